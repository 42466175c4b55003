"""Finds the square tables and the lists of values on a sheet, and the titles above each."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby, takewhile

import numpy as np

from sourcebench.data.readers.questionnaires.reading import (
    RATING,
    STATISTIC,
    WEIGHT,
    SurveyReading,
    field_of,
    is_computed,
    is_failed,
    is_name,
)
from sourcebench.data.readers.questionnaires.totals import ends_in_totals, is_calculated
from sourcebench.data.tables.grid import Cell, Grid, Row
from sourcebench.data.tables.numbers import is_number
from sourcebench.models.anp.names import key
from sourcebench.models.core.errors import listed, short_repr
from sourcebench.models.numeric.arrays import Floats


@dataclass(eq=False)
class Area:
    """A table on a sheet: a row of `cells` for each name."""

    at: Cell
    """Its top left cell."""
    names: list[Cell]
    """Empty if it has none."""
    cells: list[list[Cell]]
    headers: list[Cell]
    is_square: bool = True
    direct: list[Cell] = field(default_factory=list)
    """A matrix's column "Direct values"."""
    above: list[list[Cell]] = field(default_factory=list)
    """The lines of text between it and the table above."""
    footer: int = 0
    """How many of those lines adjoin the table above, and not this one."""

    @property
    def bottom(self) -> int:
        return self.cells[-1][-1].row

    @property
    def right(self) -> int:
        return max(cell.column for cell in self.cells[0])


class Layout:
    """A sheet's tables. Each takes its cells, and what is left must be text or a calculation."""

    def __init__(self, grid: Grid, reading: SurveyReading) -> None:
        self.grid, self.reading, self.numbers = grid, reading, reading.numbers(grid)
        self.rows, self.areas = grid.rows, list[Area]()
        self.index = {row.number: index for index, row in enumerate(grid.rows)}
        self._taken: set[tuple[int, int]] = set()
        for index in range(len(self.rows) - 1):
            # From the right, so that each of several matrices side by side gets its own names.
            for cell in reversed(self.rows[index + 1].filled()):
                self._add(self._named(index, cell))

    def complete(self) -> None:
        """Finds the tables that lack names across or down, and the titles."""
        for index, cell in self._free_cells():
            self._add(self._unnamed(index, cell))
        for area in self.areas:
            self._take_sides(area)
        for index, cell in self._free_cells():
            self._add(self._list(index, cell))
        for index, row in enumerate(self.rows):
            self._take_calculations(index, row)
        for index, cell in self._free_cells():
            if self._heads_list(index, cell.column):
                self._refuse(cell)
        self.areas.sort(key=lambda area: (area.at.row, area.at.column))
        for area in self.areas:
            self._find_titles(area)

    def values(self, cells: Sequence[Sequence[Cell]]) -> Floats:
        """NaN where there is no number."""
        read = self.numbers.required
        return np.array([[read(c) if is_number(c) else np.nan for c in row] for row in cells])

    def is_free(self, cell: Cell) -> bool:
        return bool(cell.text) and (cell.row, cell.column) not in self._taken

    def _free_cells(self) -> Iterator[tuple[int, Cell]]:
        return ((i, c) for i, row in enumerate(self.rows) for c in row if self.is_free(c))

    def _take(self, cells: Iterable[Cell]) -> None:
        self._taken.update((cell.row, cell.column) for cell in cells)

    def _add(self, area: Area | None) -> None:
        if area:
            self.areas.append(area)
            self._take([*area.names, *area.headers, *(c for row in area.cells for c in row)])
            self._take([area.at])

    def _below(self, index: int) -> Iterator[Row]:
        return (self.rows[each] for each in range(index, len(self.rows)))

    def _labels(self, cells: Sequence[Cell]) -> list[Cell]:
        return list(cells) if all(self.is_free(c) and is_name(c) for c in cells) else []

    def _over(self, index: int, columns: Iterable[int]) -> list[Cell]:
        return self._labels([self.rows[index - 1][c] for c in columns]) if index else []

    def _named(self, index: int, first: Cell) -> Area | None:
        """The table with the same names across and down whose first name down is `first`."""
        header, side = self.rows[index], first.column
        if not self.is_free(first) or (
            is_number(first)
            and (is_number(header[side]) or any(self.rows[index + 1].values[:side]))
        ):
            return None
        after = [cell for cell in header.filled() if cell.column > side and self.is_free(cell)]
        across = {key(cell.text): cell for cell in reversed(after)}
        body, tops = [], []
        for row in self._below(index + 1):
            if not (top := across.pop(key(row[side].text), None)) or is_name(row[top.column]):
                break
            body.append(row)
            tops.append(top)
        cells = [[row[top.column] for top in tops] for row in body]
        while len(body) > 2 and is_computed(tops[-1].text) and ends_in_totals(self.values(cells)):
            body, tops, cells = body[:-1], tops[:-1], [row[:-1] for row in cells[:-1]]
        last = header[max((top.column for top in tops), default=side) + 1]
        direct = [row[last.column] for row in body if key(last.text).startswith("directvalue")]
        if len(body) < 2 and not direct:
            return None
        return Area(header[side], [row[side] for row in body], cells, tops, direct=direct)

    def _unnamed(self, index: int, first: Cell) -> Area | None:
        """A square of numbers that has 1 on its diagonal, or else has only shares."""

        def has_number(cell: Cell) -> bool:
            return self.is_free(cell) and is_number(cell)

        if not has_number(first):
            return None
        left, row = first.column, self.rows[index]
        diagonal = (each[left + step] for step, each in enumerate(self._below(index)))
        ones = takewhile(lambda c: has_number(c) and self.numbers.required(c) == 1, diagonal)
        size = len(list(ones))
        if not (is_pairwise := size > 1 and self.values([[row[left + 1]]]).item() != 0):
            if index and has_number(self.rows[index - 1][left]):
                return None
            size = len(list(takewhile(lambda r: has_number(r[left]), self._below(index))))
            size = min(size, len(list(takewhile(has_number, list(row)[left:]))))
        body = self.rows[index : index + size]
        cells = [[each[left + step] for step in range(size)] for each in body]
        if size < 2 or any(is_name(cell) for each in cells for cell in each):
            return None
        label = body[-1][left - 1].text if left else ""
        may_be_sums = size > 2 and is_pairwise and (is_computed(label) or not label)
        if (
            may_be_sums
            and ends_in_totals(self.values(cells), False)
            and self._is_sum_row(cells, label)
        ):
            size, body, cells = size - 1, body[:-1], [each[:-1] for each in cells[:-1]]
        down = self._labels([each[left - 1] for each in body]) if left else []
        across = self._over(index, range(left, left + size))
        shifted = self._over(index, range(left - 1, left + size - 1)) if down else []
        names = [[key(cell.text) for cell in each] for each in (down, across, shifted)]
        if names[0] == names[2] != []:  # R writes no corner cell
            across = shifted
        elif set(names[0]) & set(names[1]):
            raise self.rows[index - 1][left - 1].error(
                f"the matrix has {listed(c.text for c in across)} across, but "
                f"{listed(c.text for c in down)} down. Make them the same."
            )
        values = self.values(cells)
        if is_pairwise:
            products = (values * values.T)[np.triu_indices(size, 1)]
            if down and across and (abs(products - 1) > 0.1).mean() > 0.5:
                return None
        elif (down and across) or (left and is_number(row[left - 1])) or not (values <= 1).all():
            return None
        after = [each[left + size] for each in body]
        if not down and set(names[1]) & {key(cell.text) for cell in after}:
            raise after[0].error("a table's names must be to the left of its numbers. Move them.")
        if across and not down and all(is_computed(cell.text) for cell in across):
            return None
        at = self.rows[index - bool(across)][left - bool(down)]
        return Area(at, down or across, cells, across)

    def _is_sum_row(self, cells: list[list[Cell]], label: str) -> bool:
        """Whether a last row that equals the sums of the columns is meant as those."""
        values, at = self.values(cells), cells[-1][0]
        if label or self.reading.ignores(at) or (abs(values[-1] * values[:, -1] - 1) > 0.02).any():
            return True
        if self.reading.kind(at) != "pairwise":
            raise at.error(
                "this row may be an element's, or the sums of the columns. Add "
                f"{self.reading.flag('read-as', at, 'pairwise')} or "
                f"{self.reading.flag('ignore', at)}."
            )
        return False

    def _take_sides(self, area: Area) -> None:
        """Takes the columns that adjoin a matrix, unless one may be an element without a row."""
        top, values = self.rows[self.index[area.at.row]], self.values(area.cells)
        body = [self.rows[self.index[row[0].row]] for row in area.cells]
        self._take(area.direct)
        unused = []
        for column in range(area.at.column + 1, max(map(len, [top, *body]))):
            cells, header = [row[column] for row in body], top[column] if area.headers else None
            if not any(map(self.is_free, [top[column], *cells])):
                if column > area.right:
                    break
                continue
            name = header.text if header else ""
            if column <= area.right + 1 and not area.direct and all(map(is_number, cells)):
                where = header or cells[0]
                found = self.values([cells])[0]
                if not (is_calculated(name, found, values) or self.reading.ignores(where)):
                    raise where.error(
                        f"the column {short_repr(name)} has no row of that name, and a matrix has "
                        "the same names across and down. Add the row, check the spelling, or "
                        f"leave the column out with {self.reading.flag('ignore', where)}."
                    )
            unused += [name] if name and cells != area.direct else []
            self._take([top[column], *cells])
        if unused:
            self.reading.note(f"{self.grid.source}: did not use the columns {listed(unused)}.")

    def _heads_list(self, index: int, column: int) -> bool:
        cells = self._labels([self.rows[index][column + step] for step in (0, 1)])
        if not cells or field_of(cells[0].text) != "criterion":
            return False
        return bool(WEIGHT.search(cells[1].text) or RATING.search(cells[1].text))

    def _list(self, index: int, first: Cell) -> Area | None:
        """Names down with a number each, or with a number under each of several headers."""
        left = first.column

        def is_entry(row: Row) -> bool:
            return bool(self._labels([row[left]])) and is_number(row[left + 1])

        body = list(takewhile(is_entry, self._below(index)))
        is_headed = index > 0 and self._heads_list(index - 1, left)
        if len(body) < 2 - is_headed or 2 * sum(
            bool(STATISTIC.search(r[left].text)) for r in body
        ) > len(body):
            return None
        width = range(left + 1, max(map(len, body)))
        columns = list(takewhile(lambda c: any(is_number(row[c]) for row in body), width))
        headers = self._over(index, columns)
        corner = self.rows[index - bool(headers)][left]
        if len(columns) == 1 and field_of(corner.text) in ("expert", "parent"):
            headers, corner = [], first
        if not headers and (len(columns) > 1 or all(is_computed(r[left].text) for r in body)):
            return None
        cells = [[row[column] for column in columns] for row in body]
        return Area(corner, [row[left] for row in body], cells, headers, is_square=False)

    def _take_calculations(self, index: int, row: Row) -> None:
        """Takes the numbers that are in no table. Raises `InputError` if they may be judgements."""
        label = None
        free = filter(self.is_free, row)
        for are_names, group in groupby(free, lambda c: not (is_number(c) or is_failed(c))):
            cells = list(group)
            if are_names:
                label = cells[-1]
                continue
            headers = self._over(index, (cell.column for cell in cells))
            computed = 2 * sum(is_computed(cell.text) for cell in headers) >= len(cells)
            if len(cells) > 1 and headers and not computed:
                for column in (max(cells[0].column - 1, 0), cells[-1].column + 1):
                    if self.is_free(top := self.rows[index - 1][column]) and not row[column].text:
                        raise top.error(f"{short_repr(top.text)} has no number below it. Add one.")
                self._add(Area(headers[0], headers, [[cell] for cell in cells], [], False))
                self._take([label] if label else [])
            elif computed or (label and is_computed(label.text)):
                self._take([*cells, *headers * computed, *([label] if label else [])])
                under = ([each[c.column] for c in headers] for each in self._below(index + 1))
                for more in takewhile(lambda line: line and all(map(is_number, line)), under):
                    self._take(more)
            elif not self._adjoins(label, cells):
                below = next(self._below(index + 1), None)
                is_column = label and headers and below and is_number(below[cells[0].column])
                if len(cells) > 1 or is_column or self._continues(label, cells[0]):
                    self._refuse(label or cells[0])

    def _continues(self, label: Cell | None, cell: Cell) -> bool:
        """Whether a lone number touches a table whose size no names across confirm."""
        return not (label and field_of(label.text)) and any(
            area.at.row - 1 <= cell.row <= area.bottom + 1
            and area.cells[0][0].column - 1 <= cell.column <= area.right
            for area in self.areas
            if not (area.is_square and area.names)
        )

    def _adjoins(self, label: Cell | None, cells: list[Cell]) -> bool:
        """Whether numbers are calculated from a matrix: beside it, or its sums or priorities."""
        found = self.values([cells])[0]
        for area in self.areas:
            if (
                area.at.row <= cells[0].row <= area.bottom
                and cells[0].column > area.right
                and not label
            ):
                return True
            if area.is_square and self.index[cells[0].row] == self.index[area.bottom] + 1:
                sums = np.sort(np.nansum(self.values(area.cells), axis=0))
                own = np.sort(found[: len(sums)])
                if len(own) == len(sums) and np.allclose(own, sums, rtol=0.02):
                    self._take([*cells, *([label] if label else [])])
                    return True
        return False

    def _refuse(self, cell: Cell) -> None:
        if not self.reading.ignores(cell):
            raise cell.error(
                "this row is not part of a matrix with the same names across and down, or of "
                "another questionnaire that can be read. Check the spelling, or leave it out, with "
                f"the rows that adjoin it, by {self.reading.flag('ignore', cell)}."
            )
        for step, row in enumerate(self._below(self.index[cell.row])):
            if row.number != cell.row + step or not any(map(is_number, filter(self.is_free, row))):
                break
            self._take(row)

    def _find_titles(self, area: Area) -> None:
        at = area.at
        beside = [a.at.column for a in self.areas if a.at.row <= area.bottom and a.bottom >= at.row]
        start = at.column if min(beside) < at.column else 0
        end = min((column for column in beside if column > at.column), default=np.inf)
        over = (
            a for a in self.areas if a.bottom < at.row and a.right >= start and a.at.column < end
        )
        first = self.index.get(max((each.bottom for each in over), default=0), -1) + 1
        rows = self.rows[first : self.index[at.row]]
        lines = [[c for c in row if start <= c.column < end and self.is_free(c)] for row in rows]
        margin = [
            cell
            for row in self.rows[self.index[at.row] : self.index[area.bottom] + 1]
            for cell in list(row)[start : at.column]
            if self.is_free(cell) and is_name(cell)
        ]
        area.above = [line for line in lines if line]
        if first:
            filled = [r.number for r in rows if any(start <= c.column < end for c in r.filled())]
            gap = self.rows[first - 1].number + 1
            while gap in filled:
                gap += 1
            area.footer = sum(line[0].row < gap < at.row for line in area.above)
        if len({cell.text for cell in margin}) == 1:
            area.above.append([margin[0]._replace(row=at.row)])
