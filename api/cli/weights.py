"""`sourcebench weights`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import sourcebench
from sourcebench.cli import options, output
from sourcebench.models.core.errors import InfeasibleError, InputError

if TYPE_CHECKING:
    from sourcebench.models.anp.weights import Weights
    from sourcebench.models.core.problem import Problem


def command(
    networks: Annotated[
        list[Path],
        typer.Argument(metavar="NETWORK...", help="Network files, spreadsheets or a shipped name."),
    ],
    threshold: Annotated[
        float | None,
        typer.Option(metavar="MEAN", help="The lowest Likert mean that is kept.  [default: 3.5]"),
    ] = None,
    criteria: Annotated[
        list[str] | None, typer.Option(metavar="A,B", help="The clusters or elements to weigh.")
    ] = None,
    details: Annotated[
        bool, typer.Option("--details", help="Also show each matrix and supermatrix.")
    ] = False,
    strict: Annotated[
        bool, typer.Option("--strict", help="Exit 1, and write nothing, if one is inconsistent.")
    ] = False,
    target: Annotated[
        str | None,
        typer.Option("--apply", metavar="INSTANCE", help="The dea or feng instance to weigh."),
    ] = None,
    widen: Annotated[
        float, typer.Option(metavar="SHARE", help="Move dea's bounds outwards by this share.")
    ] = 0.0,
    file: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="The weights, or that instance."),
    ] = None,
    decimal: Annotated[
        str | None, typer.Option(metavar="point|comma", help="A spreadsheet's decimal mark.")
    ] = None,
    encoding: Annotated[
        str | None, typer.Option(metavar="NAME", help="The code page, if it is not Unicode.")
    ] = None,
    as_json: options.Json = False,
    parent: Annotated[
        list[str] | None,
        typer.Option(metavar="CELL=NAME", help="What the table there is with respect to."),
    ] = None,
    expert: Annotated[
        list[str] | None,
        typer.Option(metavar="CELL=NAME", help="The expert of the tables from there on."),
    ] = None,
    read_as: Annotated[
        list[str] | None,
        typer.Option(
            metavar="[CELL=]KIND", help="pairwise, direct, inverse, likert or supermatrix."
        ),
    ] = None,
    ignore: Annotated[
        list[str] | None,
        typer.Option(metavar="CELL|SHEET", help="Leave out this table, row, column or sheet."),
    ] = None,
) -> int:
    """Turn experts' questionnaires into criterion weights, by AHP and ANP.

    Likert answers screen the criteria, and pairwise comparisons weigh those that are left. A matrix
    with a consistency ratio of 0.1 or more is reported, with its expert and its worst judgement.

    Examples:
      sourcebench weights made-up-survey
      sourcebench weights likert.csv judgements.csv -o weights.json
      sourcebench weights made-up-survey --apply made-up-suppliers -o bounded.json
    """
    from sourcebench.data.formats.files import write_json
    from sourcebench.data.tables.reader import is_table
    from sourcebench.reports.tables.weights import detail_tables, summary_tables

    if target is not None and file is None:
        raise InputError("--apply makes a new instance. Add -o FILE to say where it goes.")
    if widen and target is None:
        raise InputError("--widen moves the bounds that --apply writes. Add --apply INSTANCE.")
    if file is not None and is_table(file):
        raise InputError(f"{file}: the output is JSON, not a spreadsheet. End its name in .json.")
    options.check_outputs(file, inputs=[*networks, target])
    problem = None if target is None else sourcebench.load(target)
    names = [name.strip() for each in criteria or () for name in each.split(",") if name.strip()]
    found = sourcebench.weights(
        *networks,
        threshold=threshold,
        criteria=names,
        decimal=decimal,
        encoding=encoding,
        instance=problem,
        parent=_by_cell("--parent", parent),
        expert=_by_cell("--expert", expert),
        read_as=_by_cell("--read-as", read_as),
        ignore=ignore or (),
    )
    output.note(*found.notes)
    refused = strict and bool(found.inconsistencies)
    if file is not None and not refused:
        if problem is None:
            write_json(file, found.to_document())
        else:
            sourcebench.save(weighted(problem, found, widen), file)
        output.note(f"Wrote {file}.")
    if as_json:
        output.emit(found.to_document())
    else:
        tables = [*summary_tables(found), *(detail_tables(found) if details else ())]
        method = ["", f"Method: {found.method}."] if found.method else []
        output.show(*[part for table in tables for part in ("", table)][1:], *method)
    return int(refused)


def _by_cell(flag: str, values: list[str] | None) -> dict[str, str]:
    found = {}
    for each in values or ():
        cell, _, value = each.rpartition("=")
        if not value or not (cell or flag == "--read-as"):
            raise InputError(f"{flag} is {each!r}: give a table's first cell and a name, as A7=X.")
        found[cell] = value
    return found


def weighted(problem: "Problem", weights: "Weights", widen: float) -> "Problem":
    """The instance with the weights. Raises `InfeasibleError` if they leave no solution."""
    problem = sourcebench.apply_weights(problem, weights, widen=widen, on_note=output.note)
    try:
        problem.check_feasible()
    except InfeasibleError as error:
        raise InfeasibleError(f"{error} --widen SHARE loosens the experts' bounds.") from None
    return problem
