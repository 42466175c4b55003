"""Reads the sheets of an OpenDocument spreadsheet.

Calamine is not used: it gives neither merged cells nor currencies for this format, and the sizes
would have to be checked in a pass of their own.
"""

import re
from typing import Any

from sourcebench.data.tables.grid import FormattedNumber, Grid, as_text
from sourcebench.data.tables.number_formats import currency_in, formatted
from sourcebench.data.tables.sheets import (
    UNCALCULATED,
    Position,
    SizeCheck,
    password_error,
    sheet_grid,
)
from sourcebench.data.tables.zipped_xml import Attributes, ZippedXml

_CELLS = ("table-cell", "covered-table-cell")
_SPACES = ("p", "h", "s", "tab", "line-break")
_TEXT = (*_SPACES, "span", "a", "date", "time", "sheet-name", "title")
_ERROR = re.compile(r"#[^#]+|Err:\d+")
_PADDED = re.compile(r"0\d+([.,]\d+)?")
_MANIFEST = "META-INF/manifest.xml"


def read_ods(parts: ZippedXml, source: str) -> list[Grid]:
    if "encrypted-package" in parts:
        raise password_error(source)
    content = _Content(source)
    try:
        parts.walk("content.xml", content.start, content.text, content.end)
    except Exception:
        if _MANIFEST in parts and parts.find(_MANIFEST, "encryption-data"):
            raise password_error(source) from None
        raise
    if not content.grids:
        raise ValueError("it has no sheets")
    return content.grids


class _Content:
    """Builds the grids from the events of `content.xml`. Empty repeats take no memory."""

    def __init__(self, source: str) -> None:
        self.grids: list[Grid] = []
        self._source, self._size = source, SizeCheck(source)
        self._hidden_styles: set[str] = set()
        self._style = ""
        self._sheet: Attributes | None = None
        self._cell: Attributes | None = None
        self._shown: list[str] = []
        self._skipped = 0
        """The depth inside a cell's comment or drawing, whose text is not the cell's."""
        self._filled: list[tuple[range, range, Any]] = []
        self._merged: list[tuple[Position, Position]] = []
        self._rows = self._columns = range(0)

    def start(self, parent: str, tag: str, attributes: Attributes) -> None:
        if self._cell is not None:
            if self._skipped or tag not in _TEXT:
                self._skipped += 1
            elif tag in _SPACES:
                self._shown.append(" ")
            return
        named = _without_prefixes(attributes)
        if tag == "style":
            self._style = named.get("name", "")
        elif tag == "table-properties" and named.get("display") == "false":
            self._hidden_styles.add(self._style)
        elif tag == "table" and parent == "spreadsheet":
            self._sheet = {"name": f"Sheet{len(self.grids) + 1}", **named}
            self._filled, self._merged, self._rows = [], [], range(0)
            self._size.start_sheet(self._sheet["name"])
        elif self._sheet is not None and tag == "table-row":
            self._rows = _after(self._rows, named.get("number-rows-repeated", "1"))
            self._columns = range(0)
        elif self._sheet is not None and tag in _CELLS:
            self._columns = _after(self._columns, named.get("number-columns-repeated", "1"))
            self._cell, self._shown = named, []

    def text(self, tag: str, characters: str) -> None:
        if self._cell is not None and not self._skipped and tag in _TEXT:
            self._shown.append(characters)

    def end(self, tag: str) -> None:
        if self._skipped:
            self._skipped -= 1
        elif self._cell is not None:
            if tag in _CELLS:
                self._end_cell(self._cell)
        elif self._sheet is not None and tag == "table":
            self._end_sheet(self._sheet)

    def _end_cell(self, cell: Attributes) -> None:
        rows, columns, self._cell = self._rows, self._columns, None
        value = _value(cell, "".join(self._shown).strip() if self._shown else None)
        if value == "":
            return
        self._size.add_cell(rows[-1], columns[-1])
        if isinstance(value, str):
            self._size.add_text(len(value) * len(rows) * len(columns))
        self._filled.append((rows, columns, value))
        down, across = (int(cell.get(f"number-{way}-spanned", 1)) for way in ("rows", "columns"))
        if down > 1:
            self._merged += [((rows[0], n), (rows[0] + down - 1, n + across - 1)) for n in columns]

    def _end_sheet(self, sheet: Attributes) -> None:
        cells: list[list[Any]] = [[""] * self._size.columns for _ in range(self._size.rows)]
        for rows, columns, value in self._filled:
            for row in rows:
                cells[row][columns.start : columns.stop] = [value] * len(columns)
        hidden = sheet.get("style-name") in self._hidden_styles
        grid = sheet_grid(self._source, sheet["name"], cells, self._merged, hidden=hidden)
        self.grids.append(grid)
        self._sheet = None


def _without_prefixes(attributes: Attributes) -> Attributes:
    return {key.rpartition(":")[2]: value for key, value in attributes.items()}


def _after(earlier: range, repeats: str) -> range:
    if not 0 < int(repeats) < 2**40:
        raise ValueError(f"a row or cell is repeated {repeats} times")
    return range(earlier.stop, earlier.stop + int(repeats))


def _value(cell: Attributes, shown: str | None) -> str | float:
    """`shown` is the text that the cell displays, or None if the file has none."""
    kind = cell.get("value-type")
    if kind == "error" or ("formula" in cell and _ERROR.fullmatch(shown or "")):
        return shown or "#VALUE!"
    if kind in ("float", "percentage", "currency") and cell.get("value"):
        if shown in ("TRUE", "FALSE"):
            return shown
        return _number(float(cell["value"]), kind, cell.get("currency"), shown or "")
    if "date-value" in cell:
        return cell["date-value"].removesuffix("T00:00:00").replace("T", " ")
    if "boolean-value" in cell:
        return cell["boolean-value"].upper()
    text = cell.get("string-value") or shown or cell.get("time-value", "")
    has_result = kind == "string" or (kind is None and shown is not None)
    return UNCALCULATED if "formula" in cell and not (text or has_result) else text


def _number(number: float, kind: str, currency_code: str | None, shown: str) -> float:
    if kind == "percentage":
        return formatted(number, "0%")
    if _PADDED.fullmatch(shown):
        return formatted(number, re.sub(r"\d", "0", shown).replace(",", "."))
    currency = currency_in(shown, currency_code)
    return FormattedNumber(number, as_text(number), currency) if currency else number
