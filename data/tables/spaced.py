"""Splits a text file at its spaces, for a reader that finds no table in it otherwise.

No file is split so by default, because spaces also occur in names and in numbers such as 1 200.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import pairwise

from sourcebench.data.tables.grid import (
    MAX_CELLS,
    MAX_COLUMNS,
    Cell,
    Grid,
    Row,
    clean_text,
    too_large_error,
)
from sourcebench.data.tables.numbers import is_number

ALIGNED_FIELD = re.compile(r"\S+(?:[^\S\t]\S+)*")
"""Words with single spaces between them."""
_WORD = re.compile(r'"[^"]*"|\S+')
_WORD_WITH_BRACKETS = re.compile(r'"[^"]*"|\S+(?: [(\[{][^)\]}]{0,40}[)\]}])*')
_SEPARATING_COMMA = re.compile(r"(?<!\d),|,(?!\d)")


def lines_of(grid: Grid) -> list[str]:
    return re.split(r"\r\n?|\n", grid.text)


def has_only_decimal_commas(grid: Grid) -> bool:
    """Whether a file that was split at commas looks like `1,5 2,25` instead."""
    return grid.delimiter == "," and not _SEPARATING_COMMA.search(grid.text) and " " in grid.text


def split_at_spaces(grid: Grid) -> list[Grid]:
    """The ways of splitting that give each row of numbers the same length, the likeliest first.

    If there is none, it is the split into words, so that an error can name the odd row.
    """
    if sum(1 for _ in _WORD.finditer(grid.text)) > MAX_CELLS:
        raise too_large_error(grid.source, "has too many words")
    lines = {number: line for number, line in enumerate(lines_of(grid), 1) if line.strip()}
    data = {n for n, line in lines.items() if sum(map(_is_number, _words(line))) > 1}
    regular, shifted = [], []
    for split in (_aligned, _words, _name_and_words):
        rows = {number: split(lines[number]) for number in sorted(data)}
        widths = set(map(len, rows.values()))
        if len(widths) == 1 and not any(map(_holds_numbers, (f for r in rows.values() for f in r))):
            width = widths.pop()
            if width > 1:
                regular.append(_grid(grid, lines, rows, width, _header_splits))
            if width > 2 and _are_row_names([row[0] for row in rows.values()]):
                shifted.append(_grid(grid, lines, rows, width, _shifted_splits))
    return regular + shifted or [_grid(grid, lines, {}, 0, _header_splits)]


def _grid(
    grid: Grid,
    lines: dict[int, str],
    data: dict[int, list[str]],
    width: int,
    splits: Callable[[str], Iterator[list[str]]],
) -> Grid:
    rows = []
    for number, line in lines.items():
        fitting = (fields for fields in splits(line) if len(fields) == width)
        fields = data.get(number) or next(fitting, None) or _words(line)
        if len(fields) > MAX_COLUMNS:
            raise too_large_error(grid.source, f"row {number} has {len(fields):,} columns")
        if any(fields):
            rows.append(Row(grid.source, number, list(fields)))
    return replace(grid, rows=rows, delimiter=" ")


def _fields(pattern: re.Pattern[str], line: str) -> list[str]:
    found = pattern.findall(line)
    return [clean_text(each[1:-1] if re.fullmatch('"[^"]*"', each) else each) for each in found]


def _aligned(line: str) -> list[str]:
    return _words(line) if '"' in line else _fields(ALIGNED_FIELD, line)


def _words(line: str) -> list[str]:
    return _fields(_WORD, line)


def _name_and_words(line: str) -> list[str]:
    """The words, with those before the first number as one name."""
    words = _words(line)
    count = next((n for n, word in enumerate(words) if _is_number(word)), 0)
    return [" ".join(words[:count]), *words[count:]] if count else words


def _header_splits(line: str) -> Iterator[list[str]]:
    for text in (line, line.lstrip("#% ")):  # programs write a header as a comment
        yield _aligned(text)
        yield _words(text)
        if text.rstrip().endswith((")", "]", "}")):
            yield _fields(_WORD_WITH_BRACKETS, text)


def _shifted_splits(line: str) -> Iterator[list[str]]:
    """R and pandas write no header over the rows' names."""
    return (["", *fields] for fields in _header_splits(line))


def _are_row_names(texts: list[str]) -> bool:
    if all(text.isdecimal() and len(text) < 10 for text in texts):
        return all(int(a) + 1 == int(b) for a, b in pairwise(texts))
    return not any(map(_is_number, texts))


def _holds_numbers(field: str) -> bool:
    """Whether a field is several numbers with single spaces between them."""
    return " " in field and sum(map(_is_number, field.split())) > 1 and not _is_number(field)


def _is_number(text: str) -> bool:
    return is_number(Cell(text, "", 0, 0))
