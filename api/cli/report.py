"""`sourcebench report`."""

from pathlib import Path
from typing import Annotated

import typer

import sourcebench
from sourcebench.cli import options, output


def command(
    folders: Annotated[
        list[Path], typer.Argument(metavar="DIR...", help="One or more folders that bench wrote.")
    ],
    target: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="DIR",
            help="Write it here.  [default: DIR; for several, DIR/combined in the first]",
        ),
    ] = None,
    pdf: Annotated[bool, typer.Option("--pdf", help="Write each figure as PDF too.")] = False,
    as_json: options.Json = False,
    no_sampling: options.NoSampling = False,
    against: options.Against = None,
) -> None:
    """Write the report, tables and figures of one bench folder, or of several together.

    Nothing is solved again. Runs are scored against the best reference known now. Several
    folders are compared as one benchmark, with a warning if their budgets or machines differ.

    Examples:
      sourcebench bench feng-airline --solver mots --solver nsga2 -o results
      sourcebench report results --pdf --against nsga2
      sourcebench report before after -o comparison
    """
    from sourcebench.bench.solvers.unread_options import warn_of_unread_options
    from sourcebench.reports import Report

    with output.progress("Writing the report"):
        result = sourcebench.load_results(folders)
        target = target or result.folder or folders[0] / "combined"
        report = Report(result, against=against, sampling=not no_sampling)
        page = report.write(target, pdf=pdf)
    warn_of_unread_options([run.front for run in result.runs])
    if as_json:
        output.emit({**report.to_document(), "report": str(page)})
    else:
        output.show(*report.overview)
    output.note(f"Wrote {page}.")
