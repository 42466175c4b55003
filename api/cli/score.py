"""`sourcebench score`."""

from pathlib import Path
from typing import Annotated

import typer

import sourcebench
from sourcebench.cli import options, output


def command(
    instance: options.Instance,
    front: Annotated[
        Path, typer.Argument(metavar="FRONT", help="JSON or CSV; solutions are enough.")
    ],
    reference: Annotated[
        Path | None,
        typer.Option(metavar="FRONT", help="Score against this, and not the stored reference."),
    ] = None,
    reference_time_limit: options.ReferenceTimeLimit = None,
    tolerance: Annotated[
        float | None,
        typer.Option(metavar="X", help="How near the reference, in scaled units, is on it."),
    ] = None,
    plot: options.Plot = None,
    as_json: options.Json = False,
) -> None:
    """Score a front against the exact one.

    Its solutions are evaluated again. Without --reference, the stored reference is used;
    the first time, that means solving the instance exactly.

    Examples:
      sourcebench solve feng-airline --solver mots -o mots.json
      sourcebench score feng-airline mots.json --plot both.png
      sourcebench score offers.csv my-front.csv
    """
    from sourcebench.reports.tables.fronts import score_table

    options.check_outputs(plot, inputs=[instance, front, reference])
    problem = sourcebench.load(instance)
    with output.progress(f"Reference for {problem.name}") as show_progress:
        score = sourcebench.score(
            problem,
            front,
            reference,
            reference_time_limit=reference_time_limit,
            tolerance=tolerance,
            plot=plot,
            on_progress=lambda now: show_progress(now.fraction, now.detail),
        )
    output.warn_of_rejections(score)
    if as_json:
        output.emit(score.to_document())
    else:
        output.show(score_table(f"{front} on {problem.name}", score, problem.own_indicators))
    if plot is not None:
        output.note(f"Wrote {plot}.")
