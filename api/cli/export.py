"""`sourcebench export`."""

from pathlib import Path
from typing import Annotated

import typer

import sourcebench
from sourcebench.cli import options, output


def command(
    instance: options.Instance,
    file: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="A .mps, .lp or .mop file.")
    ],
    settings: Annotated[
        list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Chooses the subproblem.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Write a model for another solver.

    It is one single-objective subproblem. A milp instance is written whole, with all its
    objectives, unless --set chooses a subproblem.

    Examples:
      sourcebench export feng-airline -o airline.lp
      sourcebench export case.json --set limit=5 -o five-suppliers.mps
      sourcebench export model.py:build -o model.mop
      sourcebench export model.mop --set objective=cost --set max_risk=4 -o step.lp
    """
    chosen = options.pairs("--set", settings)
    options.check_outputs(file, inputs=[instance])
    sourcebench.export(instance, file, chosen)
    output.note(f"Wrote {file}.")
    if as_json:
        output.emit({"file": str(file), "options": chosen})
