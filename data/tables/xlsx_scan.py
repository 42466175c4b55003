"""Scans an xlsx file's XML before python-calamine reads it, for two reasons.

Calamine allocates a sheet's whole rectangle, so the size must be checked first. It also gives an
empty cell for an error value or an uncalculated formula, which would be read as "no bid".
"""

import posixpath
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from xml.parsers import expat
from zipfile import ZipFile

from sourcebench.data.tables.grid import (
    MAX_CELLS,
    MAX_COLUMNS,
    MAX_ROWS,
    column_letters,
    too_large_error,
)
from sourcebench.data.tables.number_formats import BUILT_IN_FORMATS, currency_of, is_meaningful
from sourcebench.models.core.errors import InputError

MAX_UNPACKED_BYTES = 256 * 2**20
MAX_PARTS = 5_000
MAX_XML_DEPTH = 50

_REFERENCE = re.compile(r"\$?([A-Za-z]{1,3})\$?([0-9]{1,9})")

Position = tuple[int, int]
Attributes = dict[str, str]


@dataclass
class SheetScan:
    """Positions count from 0."""

    rows: int = 0
    columns: int = 0
    errors: dict[Position, str] = field(default_factory=dict)
    """Error values, and formulas with no stored result."""
    formats: dict[Position, str] = field(default_factory=dict)
    """Number formats that show a percentage, leading zeros or a currency."""


class WorkbookScanner:
    """Parses a workbook's XML, and raises an error as soon as it exceeds a limit."""

    def __init__(self, archive: ZipFile, source: str) -> None:
        parts = archive.infolist()
        unpacked = sum(part.file_size for part in parts)
        if unpacked > MAX_UNPACKED_BYTES or len(parts) > MAX_PARTS:
            raise InputError(
                f"{source}: unpacks to {unpacked >> 20:,} MiB in {len(parts):,} parts, over the "
                f"limit of {MAX_UNPACKED_BYTES >> 20} MiB and {MAX_PARTS:,} parts. "
                "Copy the sheets you need to a new workbook."
            )
        self._archive, self._source = archive, source
        self._parts = {part.filename.replace("\\", "/").lower(): part for part in parts}
        self._elements = self._cells = self._characters = 0

    def sheets(self) -> dict[str, SheetScan]:
        targets = {
            each.get("Id"): posixpath.normpath(posixpath.join("/xl", each.get("Target", "")))[1:]
            for each in self._find("xl/_rels/workbook.xml.rels", "Relationship")
        }
        formats, lengths = self._formats(), self._string_lengths()
        scans = {}
        for sheet in self._find("xl/workbook.xml", "sheet"):
            link = next(value for key, value in sheet.items() if key.split(":")[-1] == "id")
            scans[sheet["name"]] = self._sheet(sheet["name"], targets[link], formats, lengths)
        return scans

    def _walk(
        self,
        part: str,
        start: Callable[[str, str, Attributes], None],
        text: Callable[[str, str], None] = lambda tag, characters: None,
    ) -> None:
        """Calls `start(parent, tag, attributes)` and `text(tag, characters)`."""
        path = [""]

        def opened(name: str, attributes: Attributes) -> None:
            tag = name.rpartition(":")[2]
            self._elements += 1
            if self._elements > MAX_CELLS:
                raise too_large_error(self._source, "holds too many cells and values")
            if len(path) > MAX_XML_DEPTH:
                raise ValueError("its XML is nested too deeply")
            start(path[-1], tag, attributes)
            path.append(tag)

        def refuse(*_: object) -> None:
            raise ValueError("it declares XML entities")

        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler = opened
        parser.EndElementHandler = lambda name: path.pop()
        parser.CharacterDataHandler = lambda characters: text(path[-1], characters)
        parser.StartDoctypeDeclHandler = refuse
        with self._archive.open(self._parts[part.lower()]) as file:
            fed = 0
            while chunk := file.read(2**20):
                parser.Parse(chunk)
                fed += len(chunk)
                if fed - parser.CurrentByteIndex > 2**21:
                    raise ValueError("it has an XML tag of several megabytes")
            parser.Parse(b"", True)

    def _find(self, part: str, wanted: str, inside: str | None = None) -> list[Attributes]:
        found = []

        def start(parent: str, tag: str, attributes: Attributes) -> None:
            if tag == wanted and inside in (None, parent):
                found.append(attributes)
                if len(found) > 2**16:
                    raise ValueError(f"it has too many {wanted} entries")

        self._walk(part, start)
        return found

    def _formats(self) -> dict[str, str]:
        """The formats that show a percentage, leading zeros or a currency, by style number."""
        part = "xl/styles.xml"
        if part not in self._parts:
            return {}
        codes = {str(number): code for number, code in BUILT_IN_FORMATS.items()} | {
            each.get("numFmtId", ""): each.get("formatCode", "")
            for each in self._find(part, "numFmt", "numFmts")
        }
        styles = (codes.get(xf.get("numFmtId", ""), "") for xf in self._find(part, "xf", "cellXfs"))
        return {str(n): c for n, c in enumerate(styles) if is_meaningful(c)}

    def _string_lengths(self) -> list[int]:
        lengths: list[int] = []

        def start(parent: str, tag: str, attributes: Attributes) -> None:
            if tag == "si":
                lengths.append(0)
            elif tag == "sst" and int(attributes.get("uniqueCount", 0)) > MAX_CELLS:
                raise too_large_error(self._source, "declares too many texts")

        def text(tag: str, characters: str) -> None:
            if tag == "t" and lengths:
                lengths[-1] += len(characters)

        if "xl/sharedstrings.xml" in self._parts:
            self._walk("xl/sharedstrings.xml", start, text)
        return lengths

    def _sheet(
        self, name: str, part: str, formats: dict[str, str], lengths: list[int]
    ) -> SheetScan:
        scan = SheetScan()
        row, column, kind, style = -1, -1, "", ""
        row_style: str | None = None
        column_styles: list[str] = []

        def inherited_currency() -> str:
            """The style of the cell's row or column, if it shows a currency."""
            found = row_style or (column_styles[column] if column < len(column_styles) else "")
            return found if currency_of(formats.get(found, "")) else ""

        def start(parent: str, tag: str, attributes: Attributes) -> None:
            nonlocal row, column, kind, style, row_style
            if tag == "col":
                first, last = (
                    min(int(attributes.get(end, 0)), MAX_COLUMNS) for end in ("min", "max")
                )
                column_styles.extend([""] * (first - 1 - len(column_styles)))
                column_styles.extend([attributes.get("style", "")] * (last - len(column_styles)))
            elif tag == "row":
                row, column = int(attributes.get("r", row + 2)) - 1, -1
                is_styled = attributes.get("customFormat") in ("1", "true")
                row_style = attributes.get("s") if is_styled else None
            elif tag == "c":
                row, column = _position(attributes["r"]) if "r" in attributes else (row, column + 1)
                kind, style = attributes.get("t", ""), attributes.get("s") or inherited_currency()
            elif parent == "c":
                if tag == "f" and kind != "str":
                    scan.errors[row, column] = "=(a formula with no stored result)"
                if row >= scan.rows or column >= scan.columns:
                    self._extend(name, scan, row, column)

        def text(tag: str, characters: str) -> None:
            if tag != "v":
                return
            scan.errors.pop((row, column), None)
            if kind == "e":
                scan.errors[row, column] = characters
            elif kind == "s":
                # One long text used by many cells is copied for each of them.
                self._characters += lengths[int(characters)]
                if self._characters > MAX_UNPACKED_BYTES:
                    raise too_large_error(self._source, "holds too much text")
            elif style in formats:
                scan.formats[row, column] = formats[style]

        self._walk(part, start, text)
        self._cells += scan.rows * scan.columns
        return scan

    def _extend(self, name: str, scan: SheetScan, row: int, column: int) -> None:
        scan.rows, scan.columns = max(scan.rows, row + 1), max(scan.columns, column + 1)
        if scan.rows > MAX_ROWS or self._cells + scan.rows * scan.columns > MAX_CELLS:
            raise too_large_error(
                f"{self._source}, sheet {name!r}",
                f"reaches row {scan.rows:,} and column {column_letters(scan.columns - 1)}",
            )


def _position(reference: str) -> Position:
    match = _REFERENCE.fullmatch(reference)
    if not match:
        raise ValueError("a cell has no valid address")
    column = 0
    for letter in match[1].upper():
        column = column * 26 + ord(letter) - ord("A") + 1
    return int(match[2]) - 1, column - 1
