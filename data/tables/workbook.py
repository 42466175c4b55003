"""Reads the sheets of an xlsx workbook."""

from io import BytesIO
from typing import Any
from zipfile import ZipFile

from sourcebench.data.tables.grid import Grid, Row, Value, clean_text
from sourcebench.data.tables.number_formats import formatted
from sourcebench.data.tables.xlsx_scan import Position, SheetScan, WorkbookScanner
from sourcebench.models.core.errors import InputError


def read_workbook(content: bytes, source: str) -> list[Grid]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        with ZipFile(BytesIO(content)) as archive:
            scans = WorkbookScanner(archive, source).sheets()
        workbook = CalamineWorkbook.from_filelike(BytesIO(content))
        grids = []
        for sheet in workbook.sheets_metadata:
            if sheet.typ == SheetTypeEnum.WorkSheet:
                place = f"{source}, sheet {sheet.name!r}"
                worksheet = workbook.get_sheet_by_name(sheet.name)
                cells = worksheet.to_python(skip_empty_area=False)
                _add_scanned(cells, scans[sheet.name])
                _fill_merged(cells, worksheet.merged_cell_ranges or [])
                rows = _rows(cells, place)
                hidden = sheet.visible != SheetVisibleEnum.Visible
                grids.append(Grid(place, sheet.name, rows, hidden=hidden))
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # calamine's Rust panics do not derive from Exception
        reason = "a part is missing" if isinstance(error, LookupError) else str(error)[:100]
        raise InputError(
            f"{source}: is not a valid xlsx workbook ({reason}). Save it again as xlsx or CSV."
        ) from None
    return grids


def _add_scanned(cells: list[list[Any]], scan: SheetScan) -> None:
    cells += [[] for _ in range(scan.rows - len(cells))]
    for (row, column), error in scan.errors.items():
        cells[row] += [""] * (column + 1 - len(cells[row]))
        cells[row][column] = error
    for (row, column), code in scan.formats.items():
        if column < len(cells[row]) and type(cells[row][column]) in (int, float):
            cells[row][column] = formatted(cells[row][column], code)


def _fill_merged(cells: list[list[Any]], merged: list[tuple[Position, Position]]) -> None:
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
