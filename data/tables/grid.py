"""Sheets, rows and cells. Each cell has its file, sheet, row and column, for error messages."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from sourcebench.models.core.errors import InputError, listed, short_repr

MAX_TABLE_BYTES = 64 * 2**20
"""Bytes of one file. A long table of 200 suppliers and 400 items takes about 5 MiB."""
MAX_CELLS = 5_000_000
MAX_ROWS = 500_000
MAX_COLUMNS = 16_384

_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]")


class FormattedNumber(float):
    """A workbook's number with the text that its format shows, such as 3% or 0021."""

    text: str
    """Without the currency."""
    currency: str | None
    """The mark that the format shows, such as $, € or CHF. It is an ISO code, such as CAD, where
    the format's locale tells apart currencies with the same mark."""

    def __new__(cls, value: float, text: str, currency: str | None = None) -> "FormattedNumber":
        number = super().__new__(cls, value)
        number.text, number.currency = text, currency
        return number


Value = str | float


def clean_text(text: str) -> str:
    """Text without invisible characters, extra spaces, or the `="..."` that Excel users add."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    text = " ".join(text.split())
    if text.startswith('="') and text.endswith('"') and text.count('"') == 2:
        return text[2:-1].strip()
    return text


def as_text(value: Value) -> str:
    if isinstance(value, str):
        return value
    return value.text if isinstance(value, FormattedNumber) else f"{value:.15g}"


def column_letters(index: int) -> str:
    """A for 0, Z for 25, AA for 26."""
    quotient, remainder = divmod(index, 26)
    return (column_letters(quotient - 1) if quotient else "") + chr(ord("A") + remainder)


def column_name(index: int) -> str:
    return f"column {column_letters(index)}"


class Cell(NamedTuple):
    value: Value
    """Cleaned text, which is empty for an empty cell, or a workbook's own number."""
    source: str
    row: int
    """From 1, as a spreadsheet shows it."""
    column: int
    """From 0."""

    @property
    def text(self) -> str:
        return as_text(self.value)

    @property
    def address(self) -> str:
        return f"row {self.row}, {column_name(self.column)}"

    @property
    def place(self) -> str:
        return f"{self.source}, {self.address}"

    def error(self, message: str) -> InputError:
        return InputError(f"{self.place}: {message}")


@dataclass(frozen=True, slots=True)
class Row:
    """A row that is not empty. Indexing past its end gives an empty cell."""

    source: str
    number: int
    values: list[Value]

    def __getitem__(self, column: int) -> Cell:
        value = self.values[column] if column < len(self.values) else ""
        return Cell(value, self.source, self.number, column)

    def __len__(self) -> int:
        return len(self.values)

    def __iter__(self) -> Iterator[Cell]:
        return (self[column] for column in range(len(self.values)))

    def filled(self) -> list[Cell]:
        return [self[column] for column, value in enumerate(self.values) if value != ""]

    def error(self, message: str) -> InputError:
        return InputError(f"{self.source}, row {self.number}: {message}")

    def joined(self, columns: Iterable[int]) -> str:
        return " ".join(filter(None, (self[column].text for column in columns)))


@dataclass(frozen=True)
class Grid:
    """One sheet, or one CSV file, without its empty rows."""

    source: str
    """The file, and the sheet if it has sheets, for messages."""
    name: str
    """The sheet's name, or the file's without its suffix."""
    rows: list[Row]
    delimiter: str | None = None
    """None for a workbook's sheet."""
    hidden: bool = False
    lacks_line_end: bool = False
    """Whether the last row lacks a line end, as it would in a truncated file."""
    notes: list[str] = field(default_factory=list)
    """What was assumed in reading it."""
    text: str = field(default="", repr=False)
    """A text file's content, for a reader that must split it in another way."""


Book = Sequence[Grid]
"""The sheets of one file."""


def headers_error(book: Book, message: str) -> InputError:
    """An error that lists the likeliest header row of a file, and goes on with `message`."""
    row = max(book[0].rows[:20], key=lambda row: len(row.filled()))
    labels = listed(short_repr(cell.text, 30) for cell in row.filled())
    return row.error(f"the headers {labels} {message}")


def too_large_error(source: object, what: str) -> InputError:
    return InputError(
        f"{source}: {what}, over the limit of {MAX_ROWS:,} rows, {MAX_COLUMNS:,} columns and "
        f"{MAX_CELLS:,} cells. Delete unused cells, or copy the part you need to a new file."
    )
