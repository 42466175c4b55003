"""Parses CSV and TSV text, and detects its delimiter."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress

from sourcebench.data.tables.grid import (
    MAX_CELLS,
    MAX_COLUMNS,
    MAX_ROWS,
    Grid,
    Row,
    Value,
    clean_text,
    too_large_error,
)
from sourcebench.models.core.errors import InputError

DELIMITERS = "\t;|,"  # in order of preference: commas also occur inside numbers
_LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+")
_SEP_LINE = re.compile(r'"?sep=([^\r\n"])"?[,;\t]*(?:\r\n?|\n)', re.IGNORECASE)
_FIELD = re.compile(r"[^\t;|,]*|[^\t;|,]*\d,\d+[^\t;|,]*")
_SAMPLE_LENGTH = 50_000


def read_delimited(
    text: str, source: str, name: str, notes: list[str], delimiter: str | None = None
) -> Grid:
    text = text.rstrip("\x1a\0")
    if "\0" in text:
        raise InputError(
            f"{source}: has NUL bytes, so it is damaged or is not text. Save it as CSV or xlsx."
        )
    declared = _SEP_LINE.match(text)
    text = text[declared.end() :] if declared else text
    delimiter = declared[1] if declared else delimiter
    delimiter = delimiter or max(DELIMITERS, key=lambda d: _count_fields(text, d))
    lines = max(text.count("\n"), text.count("\r"))
    # Excel pads a sheet with up to 2**20 empty rows, which cost nothing to skip.
    if lines > 2**21 or text.count(delimiter) > MAX_CELLS:
        raise too_large_error(source, f"has {lines:,} lines and {text.count(delimiter):,} cells")
    rows = []
    for number, record in _records(text, delimiter, source):
        if len(record) > MAX_COLUMNS:
            raise too_large_error(source, f"row {number} has {len(record):,} columns")
        values: list[Value] = [clean_text(each) for each in record]
        if any(values):
            rows.append(Row(source, number, values))
            if len(rows) > MAX_ROWS:
                raise too_large_error(source, f"has {lines:,} rows")
    is_open = not text.rstrip(" ").endswith(("\n", "\r"))
    return Grid(source, name, rows, delimiter, lacks_line_end=is_open, notes=notes, text=text)


def _count_fields(text: str, delimiter: str) -> int:
    """How many plausible fields the start of the text has, when split by the delimiter."""
    fields = 0
    with suppress(csv.Error):
        lines = _LINE.findall(text[:_SAMPLE_LENGTH])
        for record in csv.reader(lines, delimiter=delimiter, skipinitialspace=True):
            if len(record) > 1:
                fields += sum(
                    len(each) < 200 and (delimiter in each or bool(_FIELD.fullmatch(each)))
                    for each in record
                )
    return fields


def _records(text: str, delimiter: str, source: str) -> Iterator[tuple[int, list[str]]]:
    pending: list[str] = []

    def lines() -> Iterator[str]:
        for line in _LINE.finditer(text):
            pending.append(line[0])
            yield line[0]
        pending.append("")  # so that an unclosed quote on the last line is also checked

    number = 0
    try:
        for record in csv.reader(lines(), delimiter=delimiter, skipinitialspace=True):
            if len(pending) > 1:
                # An unclosed quote would merge rows, so a record of several lines is read strictly.
                next(csv.reader(pending, delimiter=delimiter, skipinitialspace=True, strict=True))
            pending.clear()
            number += 1
            yield number, record
    except csv.Error:
        raise InputError(
            f"{source}, row {number + 1}: a quotation mark is never closed, or a cell has over "
            f"{csv.field_size_limit():,} characters. Check that the file is complete."
        ) from None
