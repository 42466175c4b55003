"""`sourcebench verify`."""

from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import sourcebench
from sourcebench.cli import options, output
from sourcebench.models.core.errors import counted, listed

if TYPE_CHECKING:
    from sourcebench.bench.scoring.verification import Verification

_MAX_LISTED = 20


def command(
    instance: options.Instance,
    front: Annotated[Path, typer.Argument(metavar="FRONT", help="A file written by solve.")],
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
    elif outcome.ok:
        output.show(
            f"{front} passes: {counted(outcome.points, 'point')}, feasible, with correct values "
            f"and consistent with the status {outcome.status!r}."
        )
    else:
        output.show(f"{front} fails, with {counted(len(outcome.faults), 'fault')}:")
        output.show(*(f"  {fault}" for fault in outcome.faults[:_MAX_LISTED]))
        if len(outcome.faults) > _MAX_LISTED:
            output.show("  and more, which --json lists.")
    if not as_json:
        output.show(*_about_bounds(outcome))
    return 0 if outcome.ok else 1


def _about_bounds(outcome: "Verification") -> list[str]:
    if outcome.reproved_by is None:
        if outcome.faults:
            return ["Its bounds were not checked."]
        if not outcome.has_bounds:
            return ["It has no bounds to check."]
        return ["Its bounds were not checked. --reprove does that, by solving again."]
    lines = [f"Solving again with {outcome.reproved_by}:"]
    for verdict in ("confirmed", "refuted", "undecided"):
        if names := [check.bound for check in outcome.bounds if check.verdict == verdict]:
            why = f" ({outcome.undecided_because})" if verdict == "undecided" else ""
            lines.append(f"  {verdict}{why}: {listed(names, _MAX_LISTED)}")
    return lines
