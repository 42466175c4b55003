"""Finds a scorecard's header and its criteria. The header may be missing."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from sourcebench.data.readers.headers import Header, Vocabulary, find_label, read_header, top_rows
from sourcebench.data.readers.options import ignore_row
from sourcebench.data.readers.reading import Reading, checked_name, match_key
from sourcebench.data.tables.grid import Cell, Grid, Row, as_text, column_letters, column_name
from sourcebench.data.tables.numbers import is_absent, is_number
from sourcebench.data.tables.spaced import has_only_decimal_commas, split_at_spaces
from sourcebench.models.core.errors import short_repr

_VOCABULARY = Vocabulary(
    {
        "unit": (
            "(dmu|supplier|vendor)s?(name)?",
            "unit(name)?|name|bidder|company|contractor|firm|provider",
        )
    }
)
_CODE = r"(.*[\W_])?(id|code|key|index|no|nr|num|number)\W*|(dmu|unit|supplier|vendor)?(id|no)|#"
_KIND = "school|branch|bank|hospital|plant|store|site|office|farm|region|country|project|department"
IDENTIFIER = re.compile(f"(?P<code>{_CODE})|{_KIND}", re.IGNORECASE)
"""The header of a column that identifies the units, even if it holds numbers."""
_MARK = r"[(\[{\uff08] ?(i|o|\uff29|\uff2f|input|output) ?[)\]}\uff09]"
_MARKED = re.compile(rf"{_MARK}[ _]*(.+)|(.+?)[ _]*{_MARK}", re.IGNORECASE)
_ANY_MARK = re.compile(_MARK, re.IGNORECASE)
_POSITION = re.compile(r"(?P<word>col(?:umn|\.)?[ _]*)?(?P<at>[a-z]{1,2}|[1-9][0-9]{0,3})", re.I)
_SIDES = ("inputs", "outputs")

Criteria = dict[str, dict[str, int]]
"""For inputs and for outputs, each criterion's column."""


def scorecard_header(grid: Grid, reading: Reading) -> Header | None:
    """The header, in a grid that is split at spaces if no other delimiter gives one."""
    header = _header(grid, reading)
    is_named = bool(_names(reading)) or _ANY_MARK.search(grid.text[:50_000])
    if grid.delimiter not in (",", "\t") or not is_named:
        return header
    if header and _fits(header, reading) and not has_only_decimal_commas(grid):
        return header
    headers = list(filter(None, (_header(each, reading) for each in split_at_spaces(grid))))
    fitting = [each for each in headers if _fits(each, reading)]
    if len(fitting) > 1 and is_made_up(fitting[0]):
        cells = (cell for row in fitting[0].grid.rows[1:] for cell in row)
        for cell in (cell for cell in cells if re.fullmatch(r"[\d.,]+( [\d.,]+)+", cell.text)):
            raise cell.error(
                f"{short_repr(cell.text)} may be one number or several. Add a header row, or "
                "separate the columns with tabs."
            )
    is_unsplit = all(len(row) == 1 for row in grid.rows)
    return next(iter(fitting), None) or header or (headers[0] if headers and is_unsplit else None)


def is_made_up(header: Header) -> bool:
    """Whether the table has no header, so that its columns are called `column A` and so on."""
    return header.labels == list(map(column_name, range(len(header.labels))))


def position(name: str) -> int | None:
    """The column, from 0, that `column B`, `B` or `2` means."""
    match = _POSITION.fullmatch(name.strip())
    if not match:
        return None
    if match["at"].isdecimal():
        return int(match["at"]) - 1
    return next((n for n in range(702) if column_letters(n) == match["at"].upper()), None)


def find_criterion(labels: Sequence[str], name: str, reading: Reading) -> list[int]:
    """The columns that one name of --inputs or --outputs means.

    A bare letter or number is a position only if all the names are, and none is a header: among the
    headers A, B and Z, a C is more likely a mistake.
    """
    if found := _by_label(labels, name):
        return found
    column = position(name)
    if column is None or column >= len(labels):
        return []
    bare = [each for each in _names(reading) if not _says_column(each)]
    are_positions = all(position(each) is not None and not _by_label(labels, each) for each in bare)
    return [column] if are_positions or _says_column(name) else []


def find_criteria(labels: Sequence[str], row: Row, reading: Reading) -> Criteria:
    """The columns that --inputs and --outputs name. Where one is absent, the marked columns."""
    names = _unmarked(labels)
    columns = _columns(labels, reading, by_position=True)
    seen: set[str] = set()
    for column in (*columns["inputs"], *columns["outputs"]):
        names[column] = names[column] or column_name(column)
        if names[column] in seen:
            raise row[column].error(f"{short_repr(names[column])} is a criterion twice. Keep one.")
        seen.add(names[column])
    return {
        side: {checked_name(row[n], names[n]): n for n in each} for side, each in columns.items()
    }


def side_and_name(label: str) -> tuple[str, str] | None:
    """For a header marked (I) or (O): "inputs" or "outputs", and the name without the mark."""
    match = _MARKED.fullmatch(label[:300])
    if not match:
        return None
    side = "inputs" if match_key(match[1] or match[4]).startswith("i") else "outputs"
    return side, match[2] or match[3]


def _names(reading: Reading) -> list[str]:
    return [name for side in _SIDES for name in reading.options[side]]


def _says_column(name: str) -> bool:
    match = _POSITION.fullmatch(name.strip())
    return bool(match and match["word"])


def _unmarked(labels: Sequence[str]) -> list[str]:
    return [(side_and_name(label) or ("", label))[1] for label in labels]


def _by_label(labels: Sequence[str], name: str) -> list[int]:
    if _says_column(name) and match_key(name) not in map(match_key, _unmarked(labels)):
        return []
    return find_label(labels, name) or find_label(_unmarked(labels), name)


def _columns(labels: Sequence[str], reading: Reading, *, by_position: bool) -> dict[str, list[int]]:
    def find(name: str) -> list[int]:
        return find_criterion(labels, name, reading) if by_position else _by_label(labels, name)

    columns = {side: [n for name in reading.options[side] for n in find(name)] for side in _SIDES}
    taken = {column for each in columns.values() for column in each}
    for column, mark in enumerate(map(side_and_name, labels)):
        if mark is None or reading.options[mark[0]] or column in taken:
            continue
        if not reading.ignores(labels[column], mark[1]):
            columns[mark[0]].append(column)
    return columns


def _header(grid: Grid, reading: Reading) -> Header | None:
    """The first row that has criteria by name, or else the one above the first row of numbers."""
    for index in top_rows(grid):
        row = grid.rows[index]
        labels = list(map(as_text, row.values))
        named = _columns(labels, reading, by_position=False).values()
        cells = [row[column] for each in named for column in each]
        if all(named) or (any(named) and any(map(_says_column, _names(reading)))):
            is_header = not all(map(is_number, cells)) or _has_numbers_as_labels(
                grid, index, reading
            )
            if is_header and all(_columns(labels, reading, by_position=True).values()):
                return read_header(grid, index, _VOCABULARY, reading)
    columns = [n for n in map(position, _names(reading)) if n is not None]
    if not all(reading.options[side] for side in _SIDES) or len(columns) < len(_names(reading)):
        return None
    return _header_by_position(grid, columns, reading)


def _has_numbers_as_labels(grid: Grid, index: int, reading: Reading) -> bool:
    """Whether a row with the numbers that name the criteria is a header, and not a unit."""
    row = grid.rows[index]
    columns = [position(name) for name in _names(reading) if not _says_column(name)]
    if any(sum(map(is_number, above)) > 1 for above in grid.rows[:index]):
        return False
    if _is_titled(grid, index) or all(column is None or column >= len(row) for column in columns):
        return True
    if not _counts_up(list(filter(is_number, row))):
        return False
    if all(n is not None and is_number(row[n]) for n in columns):
        if reading.ignores(f"row {row.number}"):
            return False
        raise row.error(
            "this may be the header or the first unit. Name the columns by letter, as in --inputs "
            f"A,B, and add {ignore_row(row.number)} if it is the header."
        )
    return True


def _is_titled(grid: Grid, index: int) -> bool:
    """Whether a row with numbers is evidently a header: it has a word such as DMU, or years."""
    row, below = grid.rows[index], grid.rows[min(index + 1, len(grid.rows) - 1)]
    numbers = list(filter(is_number, row))
    words = [c for c in row.filled() if not is_number(c) and c.text != below[c.column].text]
    if all(re.fullmatch(r"(19|20)\d\d", cell.text) for cell in numbers) and (
        _counts_up(numbers) or any(is_number(below[cell.column]) for cell in words)
    ):
        return True
    if _counts_up(numbers) and not row[0].text and below[0].text:
        return True
    # A unit may be called Bank or Site, but then its values hardly count up.
    matches = filter(None, (IDENTIFIER.fullmatch(cell.text[:200]) for cell in words))
    has_identifier = any(match["code"] or _counts_up(numbers) for match in matches)
    return has_identifier or any(_VOCABULARY.match(cell.text) for cell in words)


def _counts_up(cells: Sequence[Cell]) -> bool:
    if len(cells) < 2 or not all(re.fullmatch("[0-9]{1,9}", cell.text) for cell in cells):
        return False
    return all(int(a.text) + 1 == int(b.text) for a, b in pairwise(cells))


def _header_by_position(grid: Grid, columns: Sequence[int], reading: Reading) -> Header | None:
    header = None
    for index in top_rows(grid):
        row = grid.rows[index]
        cells = [row[column] for column in columns]
        numbers = sum(map(is_number, cells))
        if numbers and (header is not None or not _is_titled(grid, index)):
            if header is None and len(row) == 1:
                continue  # such as the number of units
            break
        if all(cell.text.strip("-=_:") and not is_absent(cell) for cell in cells):
            header = index
    else:
        return None
    if header is not None:
        return read_header(grid, header, _VOCABULARY, reading)
    # A row above may be a unit whose criteria are all missing.
    while index and sum(map(bool, map(as_text, grid.rows[index - 1].values))) == len(row):
        index -= 1
    labels = Row(grid.source, row.number, list(map(column_name, range(len(row)))))
    return read_header(replace(grid, rows=[labels, *grid.rows[index:]]), 0, _VOCABULARY, reading)


def _fits(header: Header, reading: Reading) -> bool:
    """Whether some row has the header's length, and numbers under all criteria."""
    columns = _columns(header.labels, reading, by_position=True).values()
    return all(columns) and any(
        len(row) == len(header.labels) and all(is_number(row[n]) for each in columns for n in each)
        for row in header.grid.rows[header.index + 1 :]
    )
