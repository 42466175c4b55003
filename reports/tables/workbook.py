"""Tables as the sheets of an xlsx workbook."""

import io
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from sourcebench.data.formats.files import replacing
from sourcebench.reports.tables.cells import Column
from sourcebench.reports.tables.table import Table
from sourcebench.reports.text import plain

_MAX_COLUMN_WIDTH = 60


def write_workbook(path: Path, sheets: Mapping[str, Table]) -> None:
    """A sheet per table: its header in the first row, its title and notes below the last."""
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        for name, table in sheets.items():
            _write_sheet(workbook, name, table)
    with replacing(path) as temporary:
        temporary.write_bytes(content.getvalue())


def _write_sheet(workbook: Any, name: str, table: Table) -> None:
    sheet, bold = workbook.add_worksheet(name), workbook.add_format({"bold": True, "bottom": 1})
    for column, header in enumerate(table.names):
        cells = [row[column] for row in table.rows]
        numbers = [cell for cell in cells if isinstance(cell, float) and math.isfinite(cell)]
        style = workbook.add_format({"num_format": _number_format(numbers)})
        sheet.write_string(0, column, plain(header), bold)
        for row, cell in enumerate(cells, 1):
            if isinstance(cell, str | bool):  # `write` would make =A1 a formula
                sheet.write_string(row, column, plain(Column(header).show(cell)))
            elif cell is not None and math.isfinite(cell):
                sheet.write_number(row, column, cell, style)
        width = max(len(f"{c:,.4f}" if isinstance(c, float) else str(c)) for c in [header, *cells])
        sheet.set_column(column, column, min(width, _MAX_COLUMN_WIDTH) + 2)
    for row, note in enumerate(filter(None, [table.title, *table.notes]), len(table.rows) + 2):
        sheet.write_string(row, 0, plain(note))
    sheet.freeze_panes(1, 0)


def _number_format(numbers: list[float]) -> str:
    if all(number.is_integer() for number in numbers):
        return "#,##0"
    return "#,##0.00" if max(map(abs, numbers)) >= 100 else "#,##0.00####"
