"""Reads the sheets of an Excel 97-2003 workbook with xlrd, which keeps formats and error values.

The records are scanned first, because xlrd neither limits a sheet's size nor tells a formula that
was never calculated from an empty text.
"""

import io
import struct
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from sourcebench.data.tables.grid import Grid
from sourcebench.data.tables.number_formats import formatted
from sourcebench.data.tables.sheets import (
    UNCALCULATED,
    Position,
    SizeCheck,
    password_error,
    sheet_grid,
)

_FORMULA, _END, _PASSWORD, _SHEET, _NUMBERS, _START = 0x06, 0x0A, 0x2F, 0x85, 0xBD, 0x809
_FILLED_CELLS = {_FORMULA, _NUMBERS, 0xD6, 0xFD, 0x203, 0x204, 0x205, 0x27E}
_EMPTY_RESULT = b"\3\0\0\0\0\0\xff\xff" + bytes(6)
"""An empty text as a formula's result, with none of the flags that a spreadsheet program sets."""


def read_xls(content: bytes, source: str) -> list[Grid]:
    import xlrd

    stream = _workbook_stream(content, source)
    uncalculated = _scan(stream, source)
    book = xlrd.open_workbook(
        file_contents=stream,
        logfile=io.StringIO(),
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
    )
    codes = [getattr(book.format_map.get(xf.format_key), "format_str", "") for xf in book.xf_list]
    size, grids = SizeCheck(source), []
    for index in range(book.nsheets):
        sheet = book.sheet_by_index(index)
        size.start_sheet(sheet.name)
        filled: dict[Position, Any] = {}
        for row in range(sheet.nrows):
            for column, value in enumerate(sheet.row_values(row)):
                if value != "":
                    size.add_text(len(value) if isinstance(value, str) else 0)
                    filled[row, column] = _value(sheet.cell(row, column), codes, book.datemode)
        filled |= dict.fromkeys(uncalculated.get(index, ()), UNCALCULATED)
        for position in filled:
            size.add_cell(*position)
        cells = [[filled.get((r, c), "") for c in range(size.columns)] for r in range(size.rows)]
        merged = [
            ((top, left), (end - 1, right - 1)) for top, end, left, right in sheet.merged_cells
        ]
        grids.append(sheet_grid(source, sheet.name, cells, merged, hidden=bool(sheet.visibility)))
        book.unload_sheet(index)
    return grids


def _workbook_stream(content: bytes, source: str) -> bytes:
    from xlrd.compdoc import SIGNATURE, CompDoc

    if not content.startswith(SIGNATURE[:4]):
        return content
    file = CompDoc(content, logfile=io.StringIO())
    entries = {entry.name.lower(): entry for entry in file.dirlist}
    if "encryptedpackage" in entries:  # an xlsx file with a password
        raise password_error(source)
    entry = entries.get("workbook") or entries.get("book")
    if entry is None:
        raise ValueError("it is another kind of Office document")
    sector, seen = entry.first_SID, set()
    while entry.tot_size < file.min_size_std_stream and sector >= 0:  # xlrd would never return
        if sector in seen:
            raise ValueError("its sectors form a loop")
        seen.add(sector)
        sector = file.SSAT[sector]
    stream: bytes = file.get_named_stream(entry.name)
    if len(stream) < entry.tot_size:
        raise ValueError("it is truncated")
    return stream


def _records(stream: bytes, position: int) -> Iterator[tuple[int, bytes]]:
    """The kind and the data of each record of the part that starts at `position`."""
    depth = 0
    while position + 4 <= len(stream):
        kind, length = struct.unpack_from("<HH", stream, position)
        depth += (kind == _START) - (kind == _END)
        if kind == _END and depth <= 0:
            return
        if depth <= 1:  # deeper ones belong to a chart
            yield kind, stream[position + 4 : position + 4 + length]
        position += 4 + length
    raise ValueError("it is truncated")


def _scan(stream: bytes, source: str) -> dict[int, list[Position]]:
    """Checks the size, and returns each sheet's formulas if none of them was ever calculated."""
    starts: dict[int, str] = {}
    for kind, data in _records(stream, 0):
        if kind == _PASSWORD:
            raise password_error(source)
        if kind == _SHEET and data[5] == 0:
            start = int.from_bytes(data[:4], "little")
            if start in starts:
                raise ValueError("two sheets have the same place")
            starts[start] = _sheet_name(data[6:])
    size, is_calculated = SizeCheck(source), False
    formulas: dict[int, list[Position]] = {}
    for index, (start, name) in enumerate(starts.items()):
        size.start_sheet(name)
        for kind, data in _records(stream, start):
            if kind in _FILLED_CELLS:
                row, column = struct.unpack_from("<HH", data)
                size.add_cell(row, column + (len(data) // 6 - 2 if kind == _NUMBERS else 0))
                if kind == _FORMULA:
                    formulas.setdefault(index, []).append((row, column))
                    is_calculated |= data[6:20] != _EMPTY_RESULT
    return {} if is_calculated else formulas


def _sheet_name(data: bytes) -> str:
    """A length, then since Excel 97 a flag for two bytes a character, then the characters."""
    if len(data) == 1 + data[0]:
        return data[1:].decode("latin-1")
    return data[2:].decode("utf-16-le" if data[1] & 1 else "latin-1", errors="replace")


def _value(cell: Any, codes: list[str | None], date_mode: int) -> Any:
    import xlrd

    if cell.ctype == xlrd.XL_CELL_NUMBER:
        return formatted(float(cell.value), codes[cell.xf_index] or "")
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code.get(cell.value, "#VALUE!")
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    if cell.ctype == xlrd.XL_CELL_DATE:
        with suppress(OverflowError, ValueError):
            moment = xlrd.xldate_as_datetime(cell.value, date_mode)
            return moment.time() if cell.value < 1 else str(moment).removesuffix(" 00:00:00")
        return "#NUM!"
    return cell.value
