"""`sourcebench bench`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import sourcebench
from sourcebench.cli import options, output
from sourcebench.models.core.errors import InputError, counted, short_repr

if TYPE_CHECKING:
    from sourcebench.bench.suites.results import BenchResult


def command(
    instances: Annotated[
        list[str],
        typer.Argument(
            metavar="INSTANCE...|SUITE.toml", help="Files or shipped names, or a suite."
        ),
    ],
    folder: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="Keep runs and the report here.")
    ],
    solvers: Annotated[
        list[str] | None,
        typer.Option(
            "--solver",
            metavar="NAME",
            help="A name, file.py:function, exec:COMMAND or fronts:PATTERN. Repeat it.  "
            "[default: every heuristic]",
        ),
    ] = None,
    seeds: Annotated[
        str | None,
        typer.Option(metavar="N|A-B", help="How many seeds from 0, or a range.  [default: 10]"),
    ] = None,
    time_limit: options.TimeLimit = None,
    evaluations: options.Evaluations = None,
    settings: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="[SOLVER.]KEY=VALUE",
            help="An option for one solver, or for all that take it.",
        ),
    ] = None,
    memory_limit: options.MemoryLimit = None,
    reference_time_limit: Annotated[
        str | None,
        typer.Option(metavar="DURATION", help="Total time for each reference.  [default: 2h]"),
    ] = None,
    reference_solver: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="An exact solver, a plug-in whose bounds you trust, or 'none' for the best known "
            "front.  [default: auto]",
        ),
    ] = None,
    fresh_references: Annotated[
        bool, typer.Option("--fresh-references", help="Ignore stored and shipped references.")
    ] = False,
    workers: options.Workers = 1,
    scheduler: options.Scheduler = None,
    as_json: options.Json = False,
    no_sampling: options.NoSampling = False,
    against: options.Against = None,
) -> int:
    """Run solvers on instances over several seeds, and score them against the exact fronts.

    Run it again to resume: finished runs are kept, and failed ones and those of an edited solver
    are repeated. An exact solver runs once on each instance.

    Examples:
      sourcebench bench case.json --solver highs --solver mga --solver mco -o results
      sourcebench bench case.json --solver my_solver.py:search --evaluations 5000 -o results
      sourcebench bench suite.toml --workers 8 -o results
    """
    from sourcebench.reports import Report

    try:
        with output.progress("bench") as show_progress:
            result = sourcebench.bench(
                instances,
                solvers,
                output=folder,
                seeds=_seeds(seeds),
                time_limit=time_limit,
                evaluations=evaluations,
                options=options.pairs("--set", settings),
                memory_limit=memory_limit,
                reference_time_limit=reference_time_limit,
                reference_solver=reference_solver,
                fresh_references=fresh_references,
                workers=workers,
                scheduler=scheduler,
                report=False,
                against=against,
                on_progress=lambda now: show_progress(now.fraction, now.detail),
            )
            show_progress(None, "writing the report")
            report = Report(result, sampling=not no_sampling)
            page = report.write(folder)
    except KeyboardInterrupt:
        output.note(f"Finished runs are kept in {folder}. The same command resumes.")
        raise
    if as_json:
        output.emit({**report.to_document(), "report": str(page)})
    else:
        output.show(*report.overview)
    _note_failures(result)
    if result.reused:
        output.note(f"Reused {counted(result.reused, 'finished run')}.")
    output.note(f"Wrote {page}.")
    return int(any(run.crashed for run in result.runs))


def _seeds(text: str | None) -> int | range | None:
    if text is None:
        return None
    ends = [end.strip() for end in text.split("-")]
    if len(ends) <= 2 and all(end.isdecimal() and len(end) < 19 for end in ends):
        if len(ends) == 1:
            return int(ends[0])
        if int(ends[0]) <= int(ends[1]):
            return range(int(ends[0]), int(ends[1]) + 1)
    raise InputError(
        f"--seeds is {short_repr(text)}: give a count such as 10, or a range such as 10-19."
    )


def _note_failures(result: "BenchResult") -> None:
    """For each solver, its first failure and its first rejections. The report has them all."""
    for solver in result.solvers:
        runs = result.select(solver=solver)
        if failed := [run for run in runs if run.failure is not None]:
            first = failed[0]
            output.note(
                f"{'error' if any(run.crashed for run in failed) else 'warning'}: {solver} failed "
                f"in {len(failed)} of {counted(len(runs), 'run')}. On {first.instance_name}, "
                f"seed {first.seed}: {first.failure}"
            )
        if rejected := sum(run.front.rejected for run in runs):
            reason = next((text for run in runs for text in run.front.rejections), "")
            output.warn(f"{solver}: {counted(rejected, 'solution')} failed checking, as: {reason}")
