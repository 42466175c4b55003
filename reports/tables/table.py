"""A small table that can be written as CSV, Markdown, LaTeX or HTML, or shown in a terminal."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from numbers import Integral, Real
from pathlib import Path
from typing import TYPE_CHECKING

from sourcebench.data.formats.files import write_text
from sourcebench.models.core.display import Displayed
from sourcebench.models.core.errors import InputError, counted, short_repr
from sourcebench.reports.tables.cells import (
    CellText,
    Column,
    Marked,
    TableValue,
    cell_text,
    is_missing,
    number_of,
)
from sourcebench.reports.tables.formatted import FormattedTable
from sourcebench.reports.tables.latex import latex_table
from sourcebench.reports.tables.markup import html_table, markdown_table
from sourcebench.reports.text import for_csv, plain

if TYPE_CHECKING:
    import pandas as pd
    from rich.console import Console, ConsoleOptions, RenderResult

UNWRAPPED = 10_000
"""The width of a file or a pipe, where a row stays on one line."""


@dataclass(frozen=True)
class Table(Displayed):
    """A table to print or write. Give it raw text: each format escapes the text as it needs."""

    title: str
    columns: Sequence[Column | str]
    """A plain string is the heading of a column with the default format."""
    rows: Sequence[Sequence[TableValue]]
    """Each value is text, a number, a bool, or None if it is missing."""
    notes: Sequence[str] = ()
    """Lines to show below the table."""
    _: KW_ONLY
    foot: Sequence[Sequence[TableValue]] = ()
    """Rows of totals. They are never sorted, and CSV and data frames leave them out."""
    keys: int = 1
    """How many leading columns identify a row. Each part of a table that is split repeats them."""
    sections: int = 0
    """How many of those are shown as a heading over their rows, in LaTeX and in a terminal."""
    width: int = UNWRAPPED
    """The number of characters that it is fitted to as text, if there is no terminal to measure."""

    @classmethod
    def from_records(
        cls, title: str, records: Iterable[Mapping[str, TableValue]], notes: Sequence[str] = ()
    ) -> "Table":
        """A table with a column for each key of any record.

        Args:
            title: The table's title.
            records: One dict per row. A missing key gives an empty cell.
            notes: Lines to show below the table.
        """
        every = list(records)
        names = list(dict.fromkeys(key for record in every for key in record))
        return cls(title, names, [[record.get(name) for name in names] for record in every], notes)

    @property
    def names(self) -> list[str]:
        """The headings."""
        return [column.name for column in self._columns]

    def without_empty_columns(self) -> "Table":
        """A copy without the columns that have no value. A table with no rows keeps them all."""
        used = [not all(map(is_missing, cells)) for cells in zip(*self.rows, strict=True)]
        return self._with_columns([n for n in range(len(self.columns)) if not used or used[n]])

    def abridged(self, most: int, remedy: str) -> "Table":
        """At most `most` evenly spaced rows, with a note that says so and ends with `remedy`."""
        count = len(self.rows)
        if count <= most:
            return self
        rows = [self.rows[round(step * (count - 1) / (most - 1))] for step in range(most)]
        note = f"Showing {most} of {count:,} rows, evenly spaced. {remedy}"
        return replace(self, rows=rows, notes=[*self.notes, note])

    def write(self, path: str | Path) -> None:
        """Writes the table to `path`, in the format of its suffix: .csv, .md, .tex or .html."""
        path = Path(path)
        writers = {
            ".csv": self.to_csv,
            ".md": self.to_markdown,
            ".tex": self.to_latex,
            ".html": self.to_html,
        }
        if path.suffix.lower() not in writers:
            raise InputError(f"{path}: a table's name must end in one of {', '.join(writers)}.")
        write_text(path, writers[path.suffix.lower()]())

    def to_csv(self) -> str:
        """CSV text with the headings and rows, but no title or notes."""
        file = io.StringIO()
        names, values = self._data()
        rows: list[Sequence[TableValue]] = [names, *values]
        csv.writer(file, lineterminator="\n").writerows(map(_csv_cell, row) for row in rows)
        return file.getvalue()

    def to_markdown(self) -> str:
        """Markdown text, with the title and notes."""
        return markdown_table(self._shown()._formatted())

    def to_latex(self) -> str:
        """LaTeX floats for pdflatex and booktabs, which fit the text width and break over pages."""
        return latex_table(self._shown()._formatted())

    def to_html(self) -> str:
        """An HTML `figure` element, for a page with the report's style sheet."""
        shown = self._shown()
        return html_table(shown._formatted(), shown.rows)

    def to_frame(self) -> "pd.DataFrame":
        """The rows as a pandas data frame."""
        import pandas as pd

        names, rows = self._data()
        return pd.DataFrame(rows, columns=names)

    __html__ = to_html

    def __rich_console__(self, console: "Console", options: "ConsoleOptions") -> "RenderResult":
        from sourcebench.reports.tables.terminal import terminal_lines

        width = self.width if options.max_width == UNWRAPPED else options.max_width
        return terminal_lines(self._shown()._formatted(), width, ascii_only=options.ascii_only)

    def __str__(self) -> str:
        from sourcebench.reports.tables.terminal import terminal_lines

        lines = terminal_lines(self._shown()._formatted(), self.width, ascii_only=False)
        return "\n".join(line.plain.rstrip() for line in lines)

    def __repr__(self) -> str:
        size = f"{counted(len(self.rows), 'row')}, {counted(len(self.columns), 'column')}"
        return f"<Table {short_repr(self.title)}: {size}>"

    @property
    def _columns(self) -> list[Column]:
        return [Column(each) if isinstance(each, str) else each for each in self.columns]

    def _with_columns(self, kept: Sequence[int]) -> "Table":
        return replace(
            self,
            columns=[self.columns[n] for n in kept],
            rows=[[row[n] for n in kept] for row in self.rows],
            foot=[[row[n] for n in kept] for row in self.foot],
            keys=sum(n < self.keys for n in kept),
            sections=sum(n < self.sections for n in kept),
        )

    def _shown(self) -> "Table":
        columns = self._columns
        kept = (n for n, each in enumerate(columns) if not each.data_only)
        return self._with_columns(
            sorted(kept, key=lambda n: (n >= self.keys, n >= self.keys and not columns[n].first))
        )

    def _formatted(self) -> FormattedTable:
        columns = self._columns

        def texts(row: Sequence[TableValue]) -> list[CellText]:
            return [cell_text(*pair) for pair in zip(columns, row, strict=True)]

        return FormattedTable(
            plain(self.title),
            headings=list(map(plain, self.names)),
            numeric=[
                any(number_of(r[n]) is not None for r in self.rows) for n in range(len(columns))
            ],
            rows=list(map(texts, self.rows)),
            foot=list(map(texts, self.foot)),
            notes=list(map(plain, self.notes)),
            keys=self.keys,
            sections=self.sections,
        )

    def _data(self) -> tuple[list[str], list[list[TableValue]]]:
        """The headings and rows, with a column of its own for each spread and each outcome."""
        names: list[str] = []
        columns: list[list[TableValue]] = []
        for n, name in enumerate(self.names):
            cells = [row[n] for row in self.rows]
            names.append(name)
            columns.append([float(cell) if isinstance(cell, Marked) else cell for cell in cells])
            marked = [cell if isinstance(cell, Marked) else None for cell in cells]
            for part in ("spread", "outcome"):
                values = [getattr(cell, part, None) for cell in marked]
                if any(value is not None for value in values):
                    names.append(f"{name} {part}")
                    columns.append(values)
        return names, list(map(list, zip(*columns, strict=True)))


def write_formats(table: Table, stem: Path) -> None:
    """Writes `stem` as .csv, .md and .tex, formatting the cells only once."""
    formatted = table._shown()._formatted()
    texts = {"csv": table.to_csv(), "md": markdown_table(formatted), "tex": latex_table(formatted)}
    for suffix, text in texts.items():
        write_text(stem.with_name(f"{stem.name}.{suffix}"), text)


def _csv_cell(cell: TableValue) -> str:
    if is_missing(cell):
        return ""
    if isinstance(cell, bool):
        return str(cell).lower()
    if isinstance(cell, Real):
        return str(int(cell)) if isinstance(cell, Integral) else repr(float(cell))
    return for_csv(cell)
