"""Finds the tables in a file, and selects their columns and rows by the user's options."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from difflib import get_close_matches

from sourcebench.data.readers.headers import Header, Vocabulary, find_header, read_header
from sourcebench.data.readers.options import flag, ignore_row, use_or_ignore
from sourcebench.data.readers.reading import Reading, match_key
from sourcebench.data.tables.grid import Book, Cell, Grid, Row, column_name
from sourcebench.data.tables.numbers import is_amount, is_number
from sourcebench.models.core.errors import InputError, listed, short_repr, unknown

_TOTAL = re.compile(
    r"^\W*(grand |sub[ -]?)?totals?\b\W*($|(bid|base|amount|price|cost|for|of|all|sched|section"
    r"|alt|part|project|contract|with|incl|excl|item|estimate|construction|tender|quot|\w\b|\d))"
    r"|\b(sub[ -]?)?totals?\W*$|^sub[ -]?total|^(sum|summe|gesamt|totaal|totale)\W*$",
    re.IGNORECASE,
)
_STATISTIC = re.compile(
    r"(overall |industry )?(average|avg|mean|median|min|max|minimum|maximum|target|benchmark"
    r"|weights?|sd|std\.? ?dev|standard deviation)\W*",
    re.IGNORECASE,
)


def is_total(text: str) -> bool:
    return bool(_TOTAL.search(text[:200]))


@dataclass(eq=False)
class SheetTable:
    """A header with its rows. Where a sheet repeats its header, each page is a table."""

    header: Header
    reading: Reading
    above: list[Row]
    body: list[Row]

    @classmethod
    def under(cls, header: Header, reading: Reading) -> "SheetTable":
        """The table of all rows below a header."""
        return cls(header, reading, [], header.grid.rows[header.index + 1 :])

    @property
    def grid(self) -> Grid:
        return self.header.grid

    def columns(self, field: str) -> list[int]:
        """A field's column, or those that the user joined with +. Empty if it has none."""
        found = self.header.columns.get(field, [])
        if len(found) > 1 and "+" not in self.reading.options["column"].get(field, ""):
            labels = [self.header.label(column) for column in found]
            if len(set(map(match_key, labels))) < len(labels):
                labels = list(map(column_name, found))
            choices = listed((flag("column", f"{field}={label}") for label in labels), 4)
            raise self.header.row[found[1]].error(
                f"{len(found)} columns may hold the {field}. Choose one of: {choices}."
            )
        return found

    def column(self, field: str) -> int | None:
        """A field's one column, which is recorded as used."""
        found = self.columns(field)
        if len(found) > 1:
            raise InputError(f"--column {field} joins columns with +, which only a name can do.")
        self.record_use(field, *found)
        return found[0] if found else None

    def record_sheet(self, shape: str) -> None:
        self.reading.record_sheet(self.grid, f"{shape}, header in row {self.header.row.number}")

    def record_use(self, field: str, *columns: int) -> None:
        for column in columns:
            self.reading.record_use(field, self.header.label(column))

    def check_headers(self, optional_fields: Sequence[str] = ()) -> None:
        """Checks that each --column exists, and asks about headers that may be misspelt."""
        for name in self.reading.options["column"].values():
            self.find(name, "--column")
        missing = {
            match_key(field): field for field in optional_fields if field not in self.header.columns
        }
        for column, label in enumerate(self.header.labels):
            if column in self.header.known or not missing or not 0 < len(label) < 100:
                continue
            words = set(re.split(r"[\W_]+", label.casefold()))
            near = get_close_matches(match_key(label), missing, n=1, cutoff=0.8) or [
                each for each, field in missing.items() if words >= set(field.split("_")) - {"rate"}
            ]
            if near:
                field = missing[near[-1]]
                fields = [each for each in missing.values() if each.endswith(field)]
                self.reading.ask(
                    self.header.row[column],
                    f"{short_repr(label)} may be the {field}. {use_or_ignore(label, fields)}",
                )

    def find(self, name: str, option: str) -> list[int]:
        """The columns with a header that the user gave in `option`, unless another table has it."""
        if (found := self.header.find(name)) or name in self.reading.found_headers:
            return found
        headers = filter(None, self.header.labels)
        raise self.header.row.error(f"{option} names an {unknown('header', name, headers)}")

    def rows(self) -> Iterator[Row]:
        """The rows that match --where and that --ignore does not name."""
        reading, width = self.reading, len(self.header.labels)
        reading.headers |= dict.fromkeys(filter(None, self.header.labels))
        filters = []
        for name, values in reading.options["where"].items():
            for column in self.find(name, "--where")[:1]:
                self.record_use("--where", column)
                filters.append((column, {" ".join(value.casefold().split()) for value in values}))
        for row in self.body:
            if reading.options["ignore"] and reading.ignores(f"row {row.number}"):
                reading.leave_out("by --ignore", row)
            elif all(row[column].text.casefold() in values for column, values in filters):
                if self.grid.delimiter:
                    self._check_width(row, width)
                yield row

    def named_rows(self, names: Sequence[int], values: Sequence[int], what: str) -> Iterator[Row]:
        """The rows that are records, given the columns of their name and values."""
        for row in self.rows():
            if reason := self._not_a_record(row, names, [row[n] for n in values], what):
                self.reading.leave_out(reason, row)
            else:
                yield row

    def _not_a_record(
        self, row: Row, names: Sequence[int], values: Sequence[Cell], what: str
    ) -> str | None:
        reading, name, cell = self.reading, row.joined(names), row[names[0]]
        if row.values == self.header.row.values:
            return "as a repeated header"
        if reading.ignores(name):
            return "by --ignore"
        if not any(map(is_number, values)):
            is_footnote = row is self.body[-1] and ":" in name and not any(c.text for c in values)
            if is_footnote or name.startswith("#") or set(name) <= set("-=_"):
                return "as headings or remarks"
        if not name:
            raise cell.error(f"the {what} has no name. Fill it in, or add {ignore_row(cell.row)}.")
        is_summary = is_total(name) or _STATISTIC.fullmatch(name)
        if is_summary and not reading.confirms(cell, name, "looks like a total or an average"):
            return "as totals"
        return None

    def _check_width(self, row: Row, width: int) -> None:
        skip = ignore_row(row.number)
        if len(row) > width and (last := row.filled()[-1]).column >= width:
            raise last.error(
                f"{short_repr(last.text)} lies beyond the header's {width} columns. Put quotes "
                f"around any value that contains {self.grid.delimiter!r}, or add {skip}."
            )
        cut = self.grid.lacks_line_end and row is self.grid.rows[-1] and len(row) < width
        cut = cut and all(len(other) >= width for other in self.body[-4:-1])
        if cut and not is_total(row.filled()[0].text):
            raise row[len(row) - 1].error(
                f"the file ends after {len(row)} of the row's {width} cells, so it may be "
                f"truncated. Save it again, or add {skip} if the row is only a remark."
            )


def check_filters(tables: Sequence[SheetTable]) -> None:
    """Refuses a --where whose value is in no row."""
    for name, values in tables[0].reading.options["where"].items():
        present: dict[str, str] = {}
        for table in tables:
            for column in table.find(name, "--where")[:1]:
                present |= {row[column].text.casefold(): row[column].text for row in table.body}
        for value in values:
            if " ".join(value.casefold().split()) not in present:
                choices = [text for text in present.values() if text][:1000]
                raise InputError(
                    f"{tables[0].grid.source}: --where matches no row: "
                    + unknown(name, value, choices)
                )


def has_amounts(rows: Sequence[Row], columns: Iterable[int] | None = None) -> bool:
    """Whether those columns, by default all, hold any number other than 0."""
    if columns is None:
        return any(is_amount(cell) for row in rows for cell in row)
    return any(is_amount(row[column]) for column in columns for row in rows)


def choose_sheets(
    book: Book,
    reading: Reading,
    fits: Callable[[Grid], bool],
    is_filled_in: Callable[[Grid], bool] = lambda grid: has_amounts(grid.rows),
) -> list[Grid]:
    """The sheets of the main table: those named, or else the one that fits and is no blank form."""
    named = {name.casefold() for name in reading.options["sheet"]}
    fitting = [grid for grid in book if fits(grid)]
    fitting = [grid for grid in fitting if len(book) == 1 or not reading.ignores(grid.name)]
    if chosen := [grid for grid in fitting if grid.name.casefold() in named]:
        return chosen
    if any(grid.name.casefold() in named for grid in book):
        return []
    fitting = [grid for grid in fitting if not grid.hidden]
    if len(fitting) > 1:
        fitting = list(filter(is_filled_in, fitting)) or fitting
    if len(fitting) > 1:
        choices = listed(flag("sheet", grid.name) for grid in fitting)
        raise InputError(
            f"{fitting[1].source}: {len(fitting)} sheets hold such a table. "
            f"Choose one, or give several to combine them: {choices}."
        )
    return fitting


def find_tables(book: Book, vocabulary: Vocabulary, reading: Reading) -> list[SheetTable]:
    """The tables of one file that have the vocabulary's required columns."""
    headers = {grid.source: find_header(grid, vocabulary, reading) for grid in book}

    def is_filled_in(grid: Grid) -> bool:
        header = headers[grid.source]
        body = grid.rows[header.index + 1 :]
        return has_amounts(body, header.columns.get("price"))

    grids = choose_sheets(book, reading, lambda g: not headers[g.source].missing, is_filled_in)
    return [page for grid in grids for page in pages(headers[grid.source], vocabulary, reading)]


def required_tables(book: Book, vocabulary: Vocabulary, reading: Reading) -> list[SheetTable]:
    """`find_tables`, or an error that says which fields the likeliest header lacks."""
    if tables := find_tables(book, vocabulary, reading):
        return tables
    named = {name.casefold() for name in reading.options["sheet"]}
    grids = [grid for grid in book if grid.name.casefold() in named] or book
    header = min((find_header(g, vocabulary, reading) for g in grids), key=lambda h: len(h.missing))
    if not header.missing:
        grid = header.grid
        raise InputError(f"{grid.source}: is hidden. Add {flag('sheet', grid.name)} to read it.")
    if header.columns:
        SheetTable(header, reading, [], []).check_headers()
    raise header.missing_error(*header.missing)


def pages(header: Header, vocabulary: Vocabulary, reading: Reading) -> list[SheetTable]:
    """Splits a sheet into tables wherever its header is repeated."""
    grid, start = header.grid, header.index
    titles = {tuple(cell.text for cell in row.filled()) for row in grid.rows[:start]}
    header_texts = {header.row[n].text for found in header.columns.values() for n in found} - {""}
    prices = min(header.columns.get("price", [len(header.labels)]))
    pages = [SheetTable(header, reading, grid.rows[:start], [])]
    for index in range(start + 1, len(grid.rows)):
        row, body = grid.rows[index], pages[-1].body
        if len(header_texts.intersection(row.values)) > 1:
            repeated = read_header(grid, index, vocabulary, reading)
            if not repeated.missing:
                above: list[Row] = []
                while body and len(above) < start and _is_title(body[-1], titles, prices):
                    above.insert(0, body.pop())
                if not any(each.filled()[-1].column >= prices for each in above):
                    above = pages[-1].above  # the bidders are not named again
                reading.leave_out("as a repeated header", row)
                pages.append(SheetTable(repeated, reading, above, []))
                continue
        body.append(row)
    return pages


def _is_title(row: Row, titles: set[tuple[str, ...]], prices: int) -> bool:
    """Whether a row belongs to the top of the next page: a title, or text over the prices."""
    if tuple(cell.text for cell in row.filled()) in titles:
        return True
    return row.filled()[-1].column >= prices and not any(map(is_number, row.filled()))
