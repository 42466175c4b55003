"""Asks which of two items is bought, where a table says "or" between them."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from sourcebench.data.readers.bids.lines import BidLine
from sourcebench.data.readers.options import flag
from sourcebench.data.readers.sheet_table import SheetTable, is_total
from sourcebench.data.tables.grid import Cell, Row
from sourcebench.data.tables.numbers import is_amount
from sourcebench.models.core.errors import short_repr

_OR = re.compile(r"\W*(either\W*)?or\W*", re.IGNORECASE)
_STARTS_WITH_OR = re.compile(r"\W*or[:,)-]? [ -]*(?!equal|approved)\w", re.IGNORECASE)
_ENDS_WITH_OR = re.compile(r"[ ,(-]or\W*$", re.IGNORECASE)
_INSTEAD = re.compile(
    r"\b(in lieu of|instead of|in place of|alternat\w+ to) (bid )?(item|line|no)", re.I
)
_OPTION = re.compile(r"\b(option|alternative|alternate|alt)\b", re.IGNORECASE)
_LETTERED = re.compile(r"([0-9]+)[ .-]?[a-z]", re.IGNORECASE)


def ask_about_alternatives(lines: Sequence[BidLine]) -> None:
    by_row = {(line.row.source, line.row.number): line for line in lines}
    for table in dict.fromkeys(line.table for line in lines):
        for cell, *rows in _alternatives(table, by_row):
            first, second = (by_row.get((row.source, row.number)) for row in rows)
            if first and second and first.names != second.names and not table.reading.keeps("or"):
                names = [_own_name(first, second), _own_name(second, first)]
                table.reading.ask(
                    cell,
                    f"{short_repr(names[0])} and {short_repr(names[1])} seem to be alternatives, "
                    f"of which one is bought. Add {flag('ignore', names[0])} or "
                    f"{flag('ignore', names[1])} to leave one out, or --keep OR to buy both.",
                )


def _alternatives(
    table: SheetTable, lines: dict[tuple[str, int], BidLine]
) -> Iterator[tuple[Cell, Row, Row]]:
    """The cell that says "or", with the rows of the items before and after it."""
    items: list[tuple[Row, Cell | None]] = []
    word = None
    for row in table.body:
        line = lines.get((row.source, row.number))
        if line is None:
            cells = row.filled()
            if said := [cell for cell in cells if _OR.fullmatch(cell.text[:20])]:
                word = word if any(map(is_amount, cells)) else said[0]
            if sum(map(is_amount, cells)) < 2 or any(is_total(cell.text) for cell in cells):
                continue
        items.append((row, word))
        word = None
    for (before, _), (after, word) in pairwise(items):
        first, second = (lines.get((row.source, row.number)) for row in (before, after))
        if word or (
            first and second and first.names != second.names and _are_marked(first, second)
        ):
            yield word or after.filled()[0], before, after


def _are_marked(first: BidLine, second: BidLine) -> bool:
    """Whether their own names say so, as `2A Steel option` and `2B PVC option` do."""
    earlier, later = (
        [t[:200] for f, t in e.names.items() if f != "section"] for e in (first, second)
    )
    if any(map(_ENDS_WITH_OR.search, earlier)) or any(map(_STARTS_WITH_OR.match, later)):
        return True
    if any(map(_INSTEAD.search, later)):
        return True
    stems = [{m[1] for m in map(_LETTERED.fullmatch, texts) if m} for texts in (earlier, later)]
    is_option = all(any(map(_OPTION.search, texts)) for texts in (earlier, later))
    return is_option and bool(stems[0] & stems[1])


def _own_name(line: BidLine, other: BidLine) -> str:
    """A name for `--ignore` that the other item lacks: its section, or else its own."""
    section = line.names["section"]
    names = [section] if section != other.names["section"] and not _OR.fullmatch(section) else []
    names = names if not _OR.fullmatch(other.names["section"]) else []
    names += sorted((text for field, text in line.names.items() if field != "section"), key=len)
    return next((n for n in names if n and n not in other.names.values()), f"row {line.row.number}")
