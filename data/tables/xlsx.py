"""Reads the sheets of an xlsx workbook."""

from io import BytesIO
from typing import Any

from sourcebench.data.tables.grid import Grid
from sourcebench.data.tables.number_formats import formatted
from sourcebench.data.tables.sheets import sheet_grid
from sourcebench.data.tables.xlsx_scan import SheetScan, WorkbookScanner
from sourcebench.data.tables.zipped_xml import ZippedXml


def read_xlsx(content: bytes, parts: ZippedXml, source: str) -> list[Grid]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    scans = WorkbookScanner(parts, source).sheets()
    workbook = CalamineWorkbook.from_filelike(BytesIO(content))
    grids = []
    for sheet in workbook.sheets_metadata:
        if sheet.typ == SheetTypeEnum.WorkSheet:
            worksheet = workbook.get_sheet_by_name(sheet.name, load_merged_cells=True)
            cells = worksheet.to_python(skip_empty_area=False)
            _add_scanned(cells, scans[sheet.name])
            merged = worksheet.merged_cell_ranges or []
            hidden = sheet.visible != SheetVisibleEnum.Visible
            grids.append(sheet_grid(source, sheet.name, cells, merged, hidden=hidden))
    return grids


def _add_scanned(cells: list[list[Any]], scan: SheetScan) -> None:
    cells += [[] for _ in range(scan.rows - len(cells))]
    for (row, column), error in scan.errors.items():
        cells[row] += [""] * (column + 1 - len(cells[row]))
        cells[row][column] = error
    for (row, column), code in scan.formats.items():
        if column < len(cells[row]) and type(cells[row][column]) in (int, float):
            cells[row][column] = formatted(cells[row][column], code)
