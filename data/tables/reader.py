"""Reads a text table or a workbook. The format is detected from the content, not the name."""

from pathlib import Path

from sourcebench.data.formats.files import format_suffix, read_bytes
from sourcebench.data.tables.delimited import read_delimited
from sourcebench.data.tables.encodings import decode
from sourcebench.data.tables.grid import MAX_TABLE_BYTES, Grid
from sourcebench.data.tables.workbook import is_workbook, read_workbook
from sourcebench.models.core.errors import InputError

_SUFFIXES = {".csv", ".tsv", ".tab", ".txt", ".xlsx", ".xlsm", ".xls", ".xlsb", ".ods"}
_OTHER_FORMATS = {
    b"%PDF-": "a PDF",
    b"<": "a web page or XML",
}


def is_table(path: str | Path) -> bool:
    """Whether a file's name is that of a spreadsheet."""
    return format_suffix(path) in _SUFFIXES


def read_grids(path: Path, encoding: str | None = None) -> list[Grid]:
    """The sheets of a file that are not empty; there is at least one."""
    content, source = read_bytes(path, MAX_TABLE_BYTES), str(path)
    for start, kind in _OTHER_FORMATS.items():
        if content.startswith(start) and (start != b"<" or content.rstrip().endswith(b">")):
            raise InputError(f"{source}: is {kind}. Save it as a plain xlsx or CSV file.")
    if is_workbook(content):
        grids = read_workbook(content, source)
    else:
        text, notes = decode(content, source, encoding)
        grids = [read_delimited(text, source, Path(source.removesuffix(".gz")).stem, notes)]
    if not any(grid.rows for grid in grids):
        raise InputError(f"{source}: is empty. Check that it was saved.")
    return [grid for grid in grids if grid.rows]
