"""`sourcebench plan`, and the options that choose a plan, which `solve` shares."""

from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import sourcebench
from sourcebench.cli import options, output

if TYPE_CHECKING:
    from sourcebench import Front, Problem
    from sourcebench.reports.tables.plan import Choice

MaxSuppliers = Annotated[
    int | None, typer.Option(metavar="N", min=1, help="The plan has at most N suppliers.")
]
AtMost = Annotated[
    list[str] | None, typer.Option(metavar="OBJECTIVE=X", help="An upper limit for the plan.")
]
AtLeast = Annotated[
    list[str] | None, typer.Option(metavar="OBJECTIVE=X", help="A lower limit for the plan.")
]
Best = Annotated[
    str | None,
    typer.Option(metavar="OBJECTIVE", help="What the plan is best on.  [default: the first]"),
]
PointNumber = Annotated[
    int | None, typer.Option(metavar="N", min=1, help="The plan of this row of the front's table.")
]
Unit = Annotated[
    str | None, typer.Option(metavar="NAME", help="Whose plan, if each unit has a front.")
]


def choice(
    point: int | None,
    max_suppliers: int | None,
    at_most: list[str] | None,
    at_least: list[str] | None,
    best: str | None,
    unit: str | None,
) -> "Choice":
    from sourcebench.reports.tables.plan import Choice

    suppliers = [] if max_suppliers is None else [f"suppliers={max_suppliers}"]
    upper = options.numbers("--at-most", [*suppliers, *(at_most or ())])
    return Choice(point, upper, options.numbers("--at-least", at_least), best, unit)


def prepare(instance: "Problem", chosen: "Choice", file: Path | None) -> Callable[["Front"], None]:
    """Validates the `--plan` options, and returns the function that writes the plan."""
    from sourcebench.reports.tables.plan import Choice, check_plan_path

    if file is None and chosen == Choice():
        return lambda front: None
    chosen.check(instance)
    if file is not None:
        check_plan_path(file)

    def write(front: "Front") -> None:
        orders = sourcebench.plan(instance, front, **asdict(chosen))
        if file is None:
            output.show("", orders.table())
        else:
            orders.write(file)
            output.note(f"Wrote the plan to {file}: {orders.table().title}.")

    return write


def command(
    instance: options.Instance,
    front: Annotated[Path, typer.Argument(metavar="FRONT", help="A file written by solve.")],
    file: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="A .csv or .xlsx file.")
    ] = None,
    max_suppliers: MaxSuppliers = None,
    at_most: AtMost = None,
    at_least: AtLeast = None,
    best: Best = None,
    point: PointNumber = None,
    unit: Unit = None,
    as_json: options.Json = False,
) -> None:
    """Show what to order from whom, at one point of a front.

    The point is the best on the first objective within the limits given. A workbook also has the
    spend by supplier, the cost by term if there are terms, and the whole front.

    Examples:
      sourcebench plan case.json front.json --max-suppliers 3 -o orders.xlsx
      sourcebench plan feng-airline front.json --at-most cost=1900 --best wait
      sourcebench plan case.json front.json --point 2 -o orders.csv
    """
    options.check_outputs(file, inputs=[instance, front])
    chosen = choice(point, max_suppliers, at_most, at_least, best, unit)
    orders = sourcebench.plan(instance, front, **asdict(chosen))
    if file is not None:
        orders.write(file)
        output.note(f"Wrote the plan to {file}.")
    if as_json:
        output.emit(orders.to_document())
    else:
        output.show(orders.table())
