"""A table's columns and values, and their text."""

import math
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from numbers import Real
from typing import Any, Literal, NamedTuple, Self

from sourcebench.reports.text import plain

TableValue = str | float | bool | None
TestOutcome = Literal["win", "tie", "loss"]
MARKS: dict[TestOutcome, str] = {"win": "+", "tie": "=", "loss": "-"}


class Marked(float):
    """A number that is shown with its spread, with a test's outcome, or as the best."""

    spread: float | None
    outcome: TestOutcome | None
    best: bool

    def __new__(
        cls,
        value: float,
        spread: float | None = None,
        outcome: TestOutcome | None = None,
        best: bool = False,
    ) -> Self:
        self = super().__new__(cls, value)
        self.spread, self.outcome, self.best = spread, outcome, best
        return self


class NumberText(str):
    """Text that is aligned and sorted as its `number`, such as a mean with its deviation."""

    number: float

    def __new__(cls, text: str, number: float = math.nan) -> Self:
        self = super().__new__(cls, text)
        self.number = number
        return self


class CellText(NamedTuple):
    """A formatted cell, not yet escaped."""

    text: str
    spread: str = ""
    mark: str = ""
    bold: bool = False


@dataclass(frozen=True)
class Column:
    """A column of a `Table`."""

    name: str
    """Its heading."""
    format: str | Callable[[float], str] = ".10g"
    """A format specification such as `.2%`, or a function. CSV ignores it, and keeps all digits."""
    _: KW_ONLY
    data_only: bool = False
    """Whether only CSV and data frames have it."""
    first: bool = False
    """Whether it is shown right after the table's key columns. CSV and data frames ignore this."""

    def show(self, cell: TableValue) -> str:
        """The text for the value `cell`, which is `-` for None and NaN."""
        if is_missing(cell):
            return "-"
        if isinstance(cell, bool):
            return "yes" if cell else "no"
        if not is_number(cell):
            return str(cell)
        number = float(cell or 0)  # never "-0"
        return self.format(number) if callable(self.format) else format(number, self.format)


def cell_text(column: Column, cell: TableValue) -> CellText:
    text = plain(column.show(cell))
    if not isinstance(cell, Marked):
        return CellText(text)
    spread = "" if cell.spread is None else plain(f"({column.show(cell.spread)})")
    return CellText(text, spread, MARKS[cell.outcome] if cell.outcome else "", cell.best)


def number_columns(format: str | Callable[[float], str], *names: str) -> list[Column]:
    return [Column(name, format) for name in names]


def is_missing(cell: Any) -> bool:
    return cell is None or (isinstance(cell, float) and math.isnan(cell))


def number_of(cell: TableValue) -> float | None:
    """What a cell is sorted by, if that is a number."""
    if isinstance(cell, NumberText):
        return cell.number
    return float(cell or 0) if is_number(cell) and not is_missing(cell) else None


def is_number(cell: Any) -> bool:
    return type(cell) is float or (isinstance(cell, Real) and type(cell) is not bool)
