"""`sourcebench verify`."""

from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

import typer

import sourcebench
from sourcebench.cli import options, output


def command(
    instance: options.Instance,
    front: Annotated[Path, typer.Argument(metavar="FRONT", help="A front, as JSON or CSV.")],
    reprove: Annotated[
        bool, typer.Option("--reprove", help="Check the bounds too, by solving again.")
    ] = False,
    solver: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The exact solver for --reprove; not the front's own."),
    ] = None,
    settings: options.Settings = None,
    time_limit: options.TimeLimit = None,
    workers: options.Workers = 1,
    as_json: options.Json = False,
) -> int:
    """Check a front against its instance; exit 1 if it is wrong.

    Every solution is evaluated again. The status and the proven marks must follow from the points
    and the bounds. The bounds themselves are checked only with --reprove, which solves again
    with another exact solver.

    Examples:
      sourcebench solve feng-airline -o front.json
      sourcebench verify feng-airline front.json
      sourcebench verify feng-airline front.json --reprove --time-limit 10m
      sourcebench verify feng-airline front.json --reprove --solver mip --set backend=scip
    """
    from sourcebench.reports.tables.verification import verification_lines

    with output.progress("Solving again") if reprove else nullcontext() as show_progress:
        outcome = sourcebench.verify(
            instance,
            front,
            reprove=reprove,
            solver=solver,
            options=options.pairs("--set", settings),
            time_limit=time_limit,
            workers=workers,
            on_progress=show_progress and (lambda now: show_progress(now.fraction, now.detail)),
        )
    if as_json:
        output.emit(outcome.to_document())
    else:
        output.show(*verification_lines(outcome, str(front)))
    return 0 if outcome.ok else 1
