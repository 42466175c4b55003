"""What the readers of xlsx, xls and ods files share: size limits, and cells made into a grid."""

from collections.abc import Iterable
from typing import Any

from sourcebench.data.tables.grid import (
    MAX_CELLS,
    MAX_COLUMNS,
    MAX_ROWS,
    Grid,
    Row,
    Value,
    clean_text,
    column_letters,
    too_large_error,
)
from sourcebench.models.core.errors import InputError

MAX_UNPACKED_BYTES = 256 * 2**20
UNCALCULATED = "=(a formula with no stored result)"

Position = tuple[int, int]
"""A row and a column, from 0."""


class SizeCheck:
    """Raises an error as soon as a workbook's sheets together exceed a limit."""

    def __init__(self, source: str) -> None:
        self._source = source
        self._name = ""
        self._earlier_cells = self._characters = 0
        self.rows = self.columns = 0
        """The size of the current sheet so far."""

    def start_sheet(self, name: str) -> None:
        self._earlier_cells += self.rows * self.columns
        self._name, self.rows, self.columns = name, 0, 0

    def add_cell(self, row: int, column: int) -> None:
        if row < self.rows and column < self.columns:
            return
        self.rows, self.columns = max(self.rows, row + 1), max(self.columns, column + 1)
        cells = self._earlier_cells + self.rows * self.columns
        if self.rows > MAX_ROWS or self.columns > MAX_COLUMNS or cells > MAX_CELLS:
            raise too_large_error(
                _place(self._source, self._name),
                f"reaches row {self.rows:,} and column {column_letters(self.columns - 1)}",
            )

    def add_text(self, length: int) -> None:
        """One long text that many cells use is copied for each of them."""
        self._characters += length
        if self._characters > MAX_UNPACKED_BYTES:
            raise too_large_error(self._source, "holds too much text")


def password_error(source: str) -> InputError:
    return InputError(f"{source}: has a password. Open it, and save a copy without one.")


def sheet_grid(
    source: str,
    name: str,
    cells: list[list[Any]],
    merged: Iterable[tuple[Position, Position]],
    *,
    hidden: bool,
) -> Grid:
    """`cells` are rows from the first, and `merged` has the corners of each merged range."""
    _fill_merged(cells, merged)
    return Grid(_place(source, name), name, _rows(cells, _place(source, name)), hidden=hidden)


def _place(source: str, name: str) -> str:
    return f"{source}, sheet {name!r}"


def _fill_merged(cells: list[list[Any]], merged: Iterable[tuple[Position, Position]]) -> None:
    """Copies the value of a cell that is merged down a column into each of its rows."""
    done: Position = (-1, -1)
    for column, top, bottom in sorted((a[1], a[0], b[0]) for a, b in merged if a[1] == b[1]):
        if (column, top) > done and top < len(cells) and column < len(cells[top]):
            for row in cells[top + 1 : bottom + 1]:
                if column < len(row):
                    row[column] = cells[top][column]
            done = column, bottom


def _rows(cells: list[list[Any]], source: str) -> list[Row]:
    return [
        Row(source, number, values)
        for number, row in enumerate(cells, 1)
        if row.count("") < len(row) and (values := list(map(_value, row))).count("") < len(row)
    ]


def _value(value: Any) -> Value:
    if isinstance(value, str):
        return clean_text(value)
    if isinstance(value, float):
        return value
    if isinstance(value, bool):
        return str(value).upper()
    return float(value) if isinstance(value, int) else str(value)  # dates and times
