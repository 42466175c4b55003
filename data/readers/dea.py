"""Reads a `dea` instance from a scorecard: a row per unit, with input and output columns."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count, pairwise
from typing import Any

from sourcebench.data.readers.dea_header import (
    IDENTIFIER,
    find_criteria,
    find_criterion,
    is_made_up,
    position,
    scorecard_header,
    side_and_name,
)
from sourcebench.data.readers.options import DUPLICATES, TableOption, flag, ignore_row
from sourcebench.data.readers.reading import Reading, checked_name
from sourcebench.data.readers.sheet_table import SheetTable, check_filters, choose_sheets
from sourcebench.data.tables.grid import Book, Cell, Row, headers_error
from sourcebench.data.tables.numbers import NumberReader, UnitCheck, is_absent, is_number
from sourcebench.models.core.errors import InputError, short_repr

_MEASURE = re.compile(
    r"cost|price|defect|deliver|delay|late|lead|time|quality|score|rat(e|ing)|sales|revenue|profit"
    r"|staff|employee|labou?r|capital|asset|expens|hours|days|area|volume|quantity|warranty|service"
    r"|distance|input|output|%|^[xyio]\W?\d*$|(number|no\.?) of",
    re.IGNORECASE,
)

SHAPE = (
    "a row per unit, with columns marked (I) and (O), or named by header or letter as in "
    "--inputs A,B --outputs C"
)
FIELDS = ("unit",)
OPTIONS = (
    TableOption("inputs", list[str], "the input columns", "A,B"),
    TableOption("outputs", list[str], "the output columns", "C,D"),
    DUPLICATES,
)

Values = dict[tuple[str, str], float]
"""A unit's values, by the side and the name of the criterion."""


def recognises(book: Book, reading: Reading) -> bool:
    named = reading.options["inputs"] or reading.options["outputs"]
    return bool(named) or any(scorecard_header(grid, reading) for grid in book)


def convert(books: Sequence[Book], reading: Reading) -> dict[str, Any]:
    tables = [table for book in books for table in _tables(book, reading)]
    check_filters(tables)
    units: dict[str, tuple[Cell, Values]] = {}
    serial = count(1)
    for table in tables:
        for name, cell, values in _units(table, serial):
            earlier = units.setdefault(name, (cell, values))
            if values.keys() != next(iter(units.values()))[1].keys():
                raise cell.error("the tables differ in their criteria. Give them the same columns.")
            if earlier[0] is not cell and _replaces(earlier, cell, values, reading):
                units[name] = cell, values
    reading.raise_questions()
    if not units:
        raise InputError(f"{tables[0].grid.source}: has no units under its header. Add them.")
    content: dict[str, Any] = {"units": list(units), "inputs": {}, "outputs": {}}
    for _, values in units.values():
        for (side, criterion), value in values.items():
            content[side].setdefault(criterion, []).append(value)
    reading.counts |= {what: len(each) for what, each in content.items()}
    return content


def _replaces(earlier: tuple[Cell, object], cell: Cell, values: object, reading: Reading) -> bool:
    """Whether a unit's second row replaces its first."""
    rule = reading.options["duplicates"]
    if earlier[1] == values:
        reading.note(f"{cell.place} repeats row {earlier[0].row}, and was counted once.", "repeat")
    elif rule not in ("first", "last"):
        reading.ask(
            cell,
            f"{short_repr(cell.text)} is also in row {earlier[0].row}, with different values. "
            "Rename one, or add --duplicates first or --duplicates last.",
            topic="duplicates",
        )
    return rule == "last"


def _tables(book: Book, reading: Reading) -> list[SheetTable]:
    headers = {grid.source: found for grid in book if (found := scorecard_header(grid, reading))}
    grids = choose_sheets(book, reading, lambda grid: grid.source in headers)
    if not grids:
        raise headers_error(
            book,
            "do not include both inputs and outputs. Mark them (I) and (O), or name them with "
            "--inputs A,B --outputs C,D, by their headers, letters or numbers.",
        )
    return [SheetTable.under(headers[grid.source], reading) for grid in grids]


def _unit_columns(table: SheetTable, criteria: set[int]) -> list[int]:
    """The columns of the units' names. There are none if all the others hold measurements."""
    header, given = table.header, table.reading.options["column"].get("unit", "")
    column = None if header.find(given) else position(given)
    if column is not None and column < len(header.labels):
        return [column]
    table.check_headers()
    if "unit" in header.columns:
        return table.columns("unit")
    others = {
        column: cells
        for column in range(len(header.labels))
        if column not in criteria | header.known
        and (cells := [row[column] for row in table.body if row[column].text])
    }
    rows = replace(table, reading=Reading(table.reading.options)).rows()  # recorded only once
    distinct = {tuple(row.values): row for row in rows}.values()
    units = [row for row in distinct if any(is_number(row[column]) for column in criteria)]
    texts = [
        column
        for column, cells in others.items()
        if _are_texts(cells, units)
        and (column < max(criteria) or _are_unique(table, column, units))
    ]
    found = texts or [column for column in others if _holds_identifiers(table, column, units)]
    if found and len(texts or others) > 1:
        table.reading.note(
            f"units are named by {short_repr(header.label(found[0]))}; "
            "--column unit=HEADER chooses another column."
        )
    elif others and not found:
        table.reading.note(
            "no column holds names, so the units are numbered; --column unit=HEADER names them."
        )
    return found[:1]


def _are_texts(cells: Sequence[Cell], units: Sequence[Row]) -> bool:
    """Whether a column has words, other than a footnote or an n/a among numbers."""
    cells = [row[cells[0].column] for row in units] or cells
    words = [cell for cell in cells if cell.text and not is_number(cell)]
    return bool(words) and not (any(map(is_number, cells)) and all(map(is_absent, words)))


def _are_unique(table: SheetTable, column: int, units: Sequence[Row]) -> bool:
    """Whether each unit has a text of its own in a column, unless the user expects repeats."""
    texts = {row[column].text for row in units} - {""}
    return len(texts) == len(units) or bool(table.reading.options["duplicates"])


def _holds_identifiers(table: SheetTable, column: int, units: Sequence[Row]) -> bool:
    """Whether a column of numbers names the units, and is not a criterion that was left out."""
    label, is_headed = table.header.labels[column], not is_made_up(table.header)
    is_measure = is_headed and bool(side_and_name(label) or _MEASURE.search(label[:200]))
    if is_headed and IDENTIFIER.fullmatch(label[:200]):
        return not is_measure or _are_unique(table, column, units)
    texts = [row[column].text for row in units]
    if is_measure or not all(re.fullmatch("[0-9]{1,18}", text) for text in texts):
        return False
    is_first = not any(row[n].text for row in units[:1] for n in range(column))
    if is_headed and (is_first or not label):
        return _are_unique(table, column, units)
    is_serial = all(int(a) + 1 == int(b) for a, b in pairwise(texts))
    return is_serial and (is_first or is_headed)


def _named_rows(
    table: SheetTable, names: Sequence[int], values: Sequence[int], serial: Iterator[int]
) -> Iterator[tuple[str, Row]]:
    """Each unit's name and row. Without `names`, a unit keeps its number if others are left out."""
    if names:
        yield from ((row.joined(names), row) for row in table.named_rows(names, values, "unit"))
        return
    numbered = {row.number: f"Unit {next(serial)}" for row in table.body if _is_unit(row, table)}
    for row in table.rows():
        if row.number not in numbered:
            table.reading.leave_out("as headings or remarks", row)
        elif table.reading.ignores(numbered[row.number]):
            table.reading.leave_out("by --ignore", row)
        else:
            yield numbered[row.number], row


def _is_unit(row: Row, table: SheetTable) -> bool:
    if any(map(is_number, row)):
        return row.values != table.header.row.values
    texts = [cell.text for cell in row.filled() if cell.text.strip("-=_")]
    is_remark = len(texts) < len(table.header.row.filled()) and not any(
        map(is_absent, row.filled())
    )
    return bool(texts) and not is_remark and row.values != table.header.row.values


def _is_sum(values: Values, earlier: Sequence[Values]) -> bool:
    """Whether the last row of a table without names is the total of the others."""
    return len(earlier) > 1 and all(
        math.isclose(value, sum(each[key] for each in earlier)) for key, value in values.items()
    )


def _check_first_row(table: SheetTable) -> None:
    """Asks about a row of numbers that has a header's word, or a gap, above a name."""
    first, name = table.body[0], f"row {table.body[0].number}"
    for below in (cell for row in table.body[1:2] for cell in row.filled()):
        cell = first[below.column]
        is_gap = not cell.text and (below.column == 0 or not is_number(below))
        if (is_gap or IDENTIFIER.fullmatch(cell.text[:200])) and not table.reading.ignores(name):
            table.reading.confirms(cell, name, "may be the header, and not a unit")
            return


def _units(table: SheetTable, serial: Iterator[int]) -> Iterator[tuple[str, Cell, Values]]:
    reading, header = table.reading, table.header
    for side in ("inputs", "outputs"):
        for name in reading.options[side]:
            if not find_criterion(header.labels, name, reading):
                table.find(name, flag(side))
    criteria = find_criteria(header.labels, header.row, reading)
    for side in criteria:
        table.record_use(side, *criteria[side].values())
    columns = {(side, name): n for side, each in criteria.items() for name, n in each.items()}
    name_columns = _unit_columns(table, set(columns.values()))
    table.record_use("unit", *name_columns)
    shape = "a row per unit" + ", separated by spaces" * (table.grid.delimiter == " ")
    if is_made_up(header):
        reading.record_sheet(table.grid, f"{shape}, with no header")
        _check_first_row(table)
    table.record_sheet(shape)
    samples = (row[column] for row in table.body for column in columns.values())
    numbers = reading.numbers(table.grid, samples)
    unit_check = UnitCheck()
    earlier: list[Values] = []
    for name, row in _named_rows(table, name_columns, list(columns.values()), serial):
        cell = row[name_columns[0] if name_columns else 0]
        if table.grid.delimiter == " " and len(row) < len(header.labels):
            raise row.error(
                f"has {len(row)} values for {len(header.labels)} columns, and spaces do not show "
                f"which is missing. Fill it in, or add {ignore_row(row.number)}."
            )
        values = {
            key: _value(row[column], f"{key[1]} of {short_repr(name)}", numbers, unit_check)
            for key, column in columns.items()
        }
        if not any(values["inputs", criterion] for criterion in criteria["inputs"]):
            raise cell.error(
                f"{short_repr(name)} has 0 for every input, but one must be positive. "
                f"Correct it, or add {flag('ignore', name)}."
            )
        may_be_total = not name_columns and row is table.body[-1] and _is_sum(values, earlier)
        if not may_be_total or reading.confirms(cell, name, "is the sum of the rows above it"):
            earlier.append(values)
            yield checked_name(cell, name), cell, values


def _value(cell: Cell, what: str, numbers: NumberReader, unit_check: UnitCheck) -> float:
    value = numbers.required(cell, what)
    if value < 0:
        raise cell.error(
            f"{what} is {short_repr(cell.text)}, but cannot be negative. "
            "Correct it, or add a constant to the whole column."
        )
    if value:
        unit_check.check_percentage(cell, what)
    return value
