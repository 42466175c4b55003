"""Scans an xlsx file's XML before python-calamine reads it, for two reasons.

Calamine allocates a sheet's whole rectangle, so the size must be checked first. It also gives an
empty cell for an error value or an uncalculated formula, which would be read as "no bid".
"""

import posixpath
import re
from dataclasses import dataclass, field

from sourcebench.data.tables.grid import MAX_CELLS, MAX_COLUMNS, too_large_error
from sourcebench.data.tables.number_formats import BUILT_IN_FORMATS, currency_of, is_meaningful
from sourcebench.data.tables.sheets import UNCALCULATED, Position, SizeCheck
from sourcebench.data.tables.zipped_xml import Attributes, ZippedXml

_REFERENCE = re.compile(r"\$?([A-Za-z]{1,3})\$?([0-9]{1,9})")


@dataclass
class SheetScan:
    """Positions count from 0."""

    rows: int = 0
    errors: dict[Position, str] = field(default_factory=dict)
    """Error values, and formulas with no stored result."""
    formats: dict[Position, str] = field(default_factory=dict)
    """Number formats that show a percentage, leading zeros or a currency."""


class WorkbookScanner:
    """Parses a workbook's XML, and raises an error as soon as it exceeds a limit."""

    def __init__(self, parts: ZippedXml, source: str) -> None:
        self._parts, self._source, self._size = parts, source, SizeCheck(source)

    def sheets(self) -> dict[str, SheetScan]:
        targets = {
            each.get("Id"): posixpath.normpath(posixpath.join("/xl", each.get("Target", "")))[1:]
            for each in self._parts.find("xl/_rels/workbook.xml.rels", "Relationship")
        }
        formats, lengths = self._formats(), self._string_lengths()
        scans = {}
        for sheet in self._parts.find("xl/workbook.xml", "sheet"):
            link = next(value for key, value in sheet.items() if key.split(":")[-1] == "id")
            scans[sheet["name"]] = self._sheet(sheet["name"], targets[link], formats, lengths)
        return scans

    def _formats(self) -> dict[str, str]:
        """The formats that show a percentage, leading zeros or a currency, by style number."""
        part = "xl/styles.xml"
        if part not in self._parts:
            return {}
        codes = {str(number): code for number, code in BUILT_IN_FORMATS.items()} | {
            each.get("numFmtId", ""): each.get("formatCode", "")
            for each in self._parts.find(part, "numFmt", "numFmts")
        }
        styles = (
            codes.get(xf.get("numFmtId", ""), "") for xf in self._parts.find(part, "xf", "cellXfs")
        )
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
            self._parts.walk("xl/sharedstrings.xml", start, text)
        return lengths

    def _sheet(
        self, name: str, part: str, formats: dict[str, str], lengths: list[int]
    ) -> SheetScan:
        scan = SheetScan()
        self._size.start_sheet(name)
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
                    scan.errors[row, column] = UNCALCULATED
                self._size.add_cell(row, column)

        def text(tag: str, characters: str) -> None:
            if tag != "v":
                return
            scan.errors.pop((row, column), None)
            if kind == "e":
                scan.errors[row, column] = characters
            elif kind == "s":
                self._size.add_text(lengths[int(characters)])
            elif style in formats:
                scan.formats[row, column] = formats[style]

        self._parts.walk(part, start, text)
        scan.rows = self._size.rows
        return scan


def _position(reference: str) -> Position:
    match = _REFERENCE.fullmatch(reference)
    if not match:
        raise ValueError("a cell has no valid address")
    column = 0
    for letter in match[1].upper():
        column = column * 26 + ord(letter) - ord("A") + 1
    return int(match[2]) - 1, column - 1
