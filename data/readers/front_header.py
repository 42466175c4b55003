"""Finds the header of a table of solutions, and what each of its columns holds."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from sourcebench.data.readers.reading import match_key
from sourcebench.data.readers.solution_text import SolutionReader
from sourcebench.data.tables.delimited import DELIMITERS, read_delimited
from sourcebench.data.tables.grid import Grid, Row, Value, clean_text
from sourcebench.data.tables.numbers import is_number
from sourcebench.data.tables.spaced import ALIGNED_FIELD, lines_of, split_at_spaces
from sourcebench.models.core.errors import InputError

_SENSE = re.compile(r"\s*[(\[](min|max)(imi[sz]ed?)?[)\]]$|^(min|max)(imi[sz]ed?)?[ _]", re.I)
_SOLUTION = re.compile(r"solutions?|selection|selected|chosen")
_STATEMENTS = ("proven", "dominated", "status")
_RULE = re.compile(r"[-\u2500]{3,}")
_SEARCHED_ROWS = 20


@dataclass
class FrontHeader:
    grid: Grid
    index: int
    solution: int | None = None
    unit: int | None = None
    objectives: dict[int, int] = field(default_factory=dict)
    """The column of each objective that has one, by the objective's index."""
    statements: dict[str, int] = field(default_factory=dict)
    """The columns `proven`, `dominated` and `status`."""
    decisions: dict[int, str] = field(default_factory=dict)
    """The columns that are headed by one of the instance's names, with that name."""
    numbered: dict[int, int] = field(default_factory=dict)
    """The columns x1, x2 and so on, by their number."""
    others: list[int] = field(default_factory=list)

    @property
    def row(self) -> Row:
        return self.grid.rows[self.index]

    @property
    def body(self) -> list[Row]:
        return self.grid.rows[self.index + 1 :]

    @property
    def has_solutions(self) -> bool:
        return self.solution is not None or bool(self.decisions or self.numbered)

    @property
    def known(self) -> int:
        return len(self.row.filled()) - sum(bool(self.row[n].text) for n in self.others)


def find_front_header(grid: Grid, reader: SolutionReader) -> FrontHeader:
    """The first row that heads solutions, under the delimiter that explains most of it.

    The header decides the delimiter, because solutions are full of commas and semicolons.
    """
    found = [_first_header(each, reader) for each in _splits(grid) if each.rows]
    best = max(found, key=_rank)
    if not best.has_solutions and grid.delimiter:
        best = max([best, *(_first_header(e, reader) for e in split_at_spaces(grid))], key=_rank)
    if grid.delimiter and len(best.row) == 1 and best.solution is not None:
        whole_lines = read_delimited(grid.text, grid.source, grid.name, grid.notes, "\x1f")
        return _first_header(whole_lines, reader)
    return best


def _rank(header: FrontHeader) -> tuple[bool, int, int]:
    """A row of solutions also has known names, but comes after the header."""
    return header.has_solutions, -header.row.number * header.has_solutions, header.known


def _splits(grid: Grid) -> Iterator[Grid]:
    if printed := _printed_table(grid):
        yield printed
        return
    yield grid
    for delimiter in DELIMITERS:
        if delimiter != grid.delimiter and delimiter in grid.text:
            try:
                yield read_delimited(grid.text, grid.source, grid.name, grid.notes, delimiter)
            except InputError:
                continue


def _printed_table(grid: Grid) -> Grid | None:
    """The table that `solve` prints: a header over a rule, and rows down to an empty line."""
    lines = lines_of(grid)
    rules = (n for n in range(1, min(len(lines), 40)) if _RULE.fullmatch(lines[n].strip()))
    rule = next((n for n in rules if lines[n - 1].casefold().endswith("  solution")), None)
    if rule is None:
        return None
    rows: list[Row] = []
    width = len(ALIGNED_FIELD.findall(lines[rule - 1]))
    for number, line in enumerate(lines[rule - 1 :], rule):
        if not line.strip():
            break
        if number == rule + 1:
            continue
        values: list[Value] = list(
            map(clean_text, re.split(r"\s{2,}", line.strip(), maxsplit=width - 1))
        )
        row = Row(grid.source, number, values)
        if rows and (len(row) < width or not is_number(row[0])):
            raise row.error("the table is abridged or wrapped. Write the front with solve --csv.")
        rows.append(row)
    return replace(grid, rows=rows, delimiter=" ")


def _first_header(grid: Grid, reader: SolutionReader) -> FrontHeader:
    headers = [_header(grid, n, reader) for n in range(min(len(grid.rows), _SEARCHED_ROWS))]
    fitting = (each for each in headers if each.solution is not None or _heads_values(each))
    likeliest = max(headers, key=lambda each: len(each.objectives))
    return next(fitting, None) or replace(likeliest, decisions={}, numbered={})


def _heads_values(header: FrontHeader) -> bool:
    """Whether a row of names heads columns, and is not a title or itself a solution."""
    columns = [*header.decisions, *header.numbered.values()]
    if not columns or not (below := header.grid.rows[header.index + 1 : header.index + 20]):
        return False
    names = {header.row[column].text for column in columns}
    if any(
        row[n].text in names for row in below if row.values != header.row.values for n in columns
    ):
        return False
    is_title = len(header.row.filled()) < len(below[0].filled())
    return len(columns) > 1 or (is_number(below[0][columns[0]]) and not is_title)


def _header(grid: Grid, index: int, reader: SolutionReader) -> FrontHeader:
    header, instance = FrontHeader(grid, index), reader.instance
    objectives = [match_key(each.name) for each in instance.objectives]
    key, below = match_key(reader.key), grid.rows[index + 1 : index + 20]
    # Of "cost" and "cost (min)", the second is the objective, and the first may be a name.
    for cell in sorted(header.row, key=lambda cell: not _SENSE.search(cell.text)):
        column, label = cell.column, match_key(cell.text)
        bare = match_key(_SENSE.sub("", cell.text.removeprefix("'")))
        name, is_numeric = reader.name(cell.text), _is_numeric(below, column)
        holds_solutions = _SOLUTION.fullmatch(label.replace(key, "")) or (label and label == key)
        objective = next(
            (objectives.index(each) for each in (label, bare) if each in objectives), None
        )
        if (
            objective is not None
            and objective not in header.objectives
            and (is_numeric or not holds_solutions)
        ):
            header.objectives[objective] = column
        elif holds_solutions and (name is None or not is_numeric):
            # A column "solution" may also number the rows.
            if header.solution is None or _is_numeric(below, header.solution):
                header.solution = column
        elif label in ("unit", "dmu") and header.unit is None and instance.front_units != (None,):
            header.unit = column
        elif name is not None:
            header.decisions[column] = name
        elif label in _STATEMENTS:
            header.statements[label] = column
        elif numbered := re.fullmatch(rf"(?:{re.escape(key)}|x|var|variable)(\d{{1,6}})", label):
            header.numbered[int(numbered[1])] = column
        else:
            header.others.append(column)
    if header.solution is not None and _is_numeric(below, header.solution):
        header.solution = None if header.decisions or header.numbered else header.solution
    return header


def _is_numeric(rows: Sequence[Row], column: int) -> bool:
    """Whether the column has more numbers than texts."""
    cells = [row[column] for row in rows if row[column].text.strip("-")]
    return 2 * sum(map(is_number, cells)) >= max(len(cells), 1)
