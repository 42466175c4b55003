"""Finds the header row among titles and notes, and the field that each column holds."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

from sourcebench.data.readers.reading import Reading, match_key
from sourcebench.data.tables.grid import Grid, Row, as_text, column_name
from sourcebench.models.core.errors import InputError, listed, short_repr

_SEARCHED_ROWS = 200
_SEARCHED_CELLS = 50_000
_MAX_HEADER_LENGTH = 200
_UNITS = re.compile(r"\([^()]*\)|\[[^\[\]]*\]|\b(in )?(usd|eur|gbp|percent|pct|days)$", re.I)


class Vocabulary:
    """The headers that a reader knows.

    Each field has regular expressions for `match_key(header)`, the most certain first. A header row
    must have one field from each group of `required`. With `joined`, the table is one of several
    with different columns, so a --column whose header it lacks is meant for another.
    """

    def __init__(
        self,
        fields: Mapping[str, Sequence[str]],
        required: Sequence[Sequence[str]] = (),
        *,
        joined: bool = False,
    ) -> None:
        self.fields, self.required, self.joined = fields, required, joined
        ranked = sorted(
            (rank, order, name, pattern)
            for order, (name, patterns) in enumerate(fields.items())
            for rank, pattern in enumerate(patterns)
        )
        self._groups = {f"g{n}": (name, rank) for n, (rank, _, name, _) in enumerate(ranked)}
        self._pattern = re.compile("|".join(f"(?P<g{n}>{e[3]})" for n, e in enumerate(ranked)))

    @lru_cache(maxsize=2**12)  # noqa: B019 (a vocabulary is small)
    def match(self, header: str) -> tuple[str, int] | None:
        """The field that a header names, and the position of the matching pattern in its list."""
        if not 0 < len(header) <= _MAX_HEADER_LENGTH:
            return None
        bare = _UNITS.sub("", header.replace("_", " "))
        match = self._pattern.fullmatch
        found = match(match_key(header)) or match(match_key(bare))
        return self._groups[found.lastgroup] if found and found.lastgroup else None


@dataclass(frozen=True)
class Header:
    grid: Grid
    index: int
    row: Row
    labels: list[str]
    columns: dict[str, list[int]]
    """The columns that may hold each field."""
    known: set[int]
    """The columns whose header is in the vocabulary, or that the user ignores."""
    missing: list[str]
    """The required fields that it lacks."""

    def label(self, column: int) -> str:
        text = self.labels[column] if column < len(self.labels) else ""
        return text or column_name(column)

    def find(self, name: str) -> list[int]:
        return find_label(self.labels, name)

    def missing_error(self, *fields: str) -> InputError:
        labels = listed(short_repr(label, 30) for label in self.labels if label)
        return self.row.error(
            f"no column is headed {' or '.join(fields)}; the headers are {labels}. "
            f"Name it with --column {fields[0]}=HEADER."
        )


def find_label(labels: Sequence[str], name: str) -> list[int]:
    """The columns that the user means by a header, by `column C`, or by `A+B`."""
    for form in (str.strip, match_key):
        if found := [n for n, label in enumerate(labels) if label and form(label) == form(name)]:
            return found
    if match_key(name).startswith("column"):
        return [n for n in range(len(labels)) if match_key(column_name(n)) == match_key(name)]
    parts = [find_label(labels, part) for part in name.split("+")] if "+" in name else []
    return [part[0] for part in parts] if all(parts) else []


def read_header(grid: Grid, index: int, vocabulary: Vocabulary, reading: Reading) -> Header:
    """Row `index` as a header. A header may be split over it and the row above."""
    row, above = grid.rows[index], grid.rows[index - 1]
    labels = [as_text(value) for value in row.values]
    if index and len(above.filled()) > 1:
        labels += [""] * (len(above) - len(labels))
        for cell in above.filled():
            stacked = f"{cell.text} {labels[cell.column]}".strip()
            if vocabulary.match(stacked) and not labels[cell.column].startswith(("(", "[")):
                labels[cell.column] = stacked
    given = {name: find_label(labels, header) for name, header in reading.options["column"].items()}
    given = {name: found for name, found in given.items() if found or not vocabulary.joined}
    known = {column for columns in given.values() for column in columns}
    ranked: dict[str, dict[int, list[int]]] = {}
    for column, label in enumerate(labels):
        if column in known:
            continue
        if reading.options["ignore"] and reading.ignores(label, column_name(column)):
            known.add(column)
        elif match := vocabulary.match(label):
            known.add(column)
            ranked.setdefault(match[0], {}).setdefault(match[1], []).append(column)
    columns = {name: ranks[min(ranks)] for name, ranks in ranked.items()} | given
    columns = {name: found for name, found in columns.items() if found}
    missing = [group[0] for group in vocabulary.required if not columns.keys() & set(group)]
    return Header(grid, index, row, labels, columns, known, missing)


def top_rows(grid: Grid) -> Iterator[int]:
    """The indices of the rows among which a header is looked for."""
    cells = 0
    for index, row in enumerate(grid.rows[:_SEARCHED_ROWS]):
        yield index
        cells += len(row)
        if cells > _SEARCHED_CELLS:
            return


def find_header(grid: Grid, vocabulary: Vocabulary, reading: Reading) -> Header:
    """The first row with all required fields, or else the one with the most."""
    best = None
    for index in top_rows(grid):
        header = read_header(grid, index, vocabulary, reading)
        score = (-len(header.missing), sum(map(len, header.columns.values())))
        if best is None or score > best[0]:
            best = score, header
        elif not best[1].missing:
            break
    assert best is not None  # a grid has rows
    return best[1]
