"""A table as formatted cells, and how its columns are fitted to a width."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from sourcebench.reports.tables.cells import CellText

Row = Sequence[CellText]
Block = dict[int, float]
"""The columns that are shown side by side: the width of each, by its index."""

_MIN_TEXT = 24
_MIN_HEADING = 13
"""In digits: text and the words of a heading are not broken to less than these widths."""
_MAX_HEADING_LINES = 3


@dataclass(frozen=True)
class FormattedTable:
    """What every format but CSV shows. The text has no control characters, and is not escaped."""

    title: str
    headings: Sequence[str]
    numeric: Sequence[bool]
    rows: Sequence[Row]
    foot: Sequence[Row]
    notes: Sequence[str]
    keys: int
    sections: int

    def notes_with(self, emphasis: str) -> list[str]:
        """The notes, after one that says how the format shows the best values, if there are any."""
        if not any(cell.bold for row in self.rows for cell in row):
            return list(self.notes)
        return [" ".join([f"The best is {emphasis}.", *self.notes[:1]]), *self.notes[1:]]

    def in_sections(self) -> tuple["FormattedTable", list[str]]:
        """The table without its section columns, and for each row the heading that they make."""
        count = self.sections
        rest = replace(
            self,
            headings=self.headings[count:],
            numeric=self.numeric[count:],
            rows=[row[count:] for row in self.rows],
            foot=[row[count:] for row in self.foot],
            keys=self.keys - count,
            sections=0,
        )
        return rest, [", ".join(cell.text for cell in row[:count]) for row in self.rows]

    def blocks(
        self, cells: Sequence[float], measure: Callable[[str], float], room: float, gap: float
    ) -> list[Block]:
        """Fits the columns to `room`, with `gap` between them. `cells` are their widest cells.

        Headings are wrapped first, then text, but never numbers. Columns that still do not fit go
        to further blocks, each of which repeats the key columns.
        """
        digit, count = measure("0"), len(cells)
        full = [max(cell, measure(name)) for cell, name in zip(cells, self.headings, strict=True)]
        least = []
        for cell, name, numeric in zip(cells, self.headings, self.numeric, strict=True):
            word = min(max(map(measure, name.split()), default=0), _MIN_HEADING * digit)
            lines = min(measure(name) / _MAX_HEADING_LINES, _MIN_TEXT * digit)
            least.append(max(word, lines, cell if numeric else min(cell, _MIN_TEXT * digit)))
        keys = max(0, min(self.keys, count - 1))

        def fits(columns: Sequence[int]) -> bool:
            return sum(least[n] + gap for n in columns) - gap <= room

        while keys > 0 and not all(fits([*range(keys), n]) for n in range(keys, count)):
            widest = max(range(keys), key=lambda n: least[n])
            if least[widest] > _MIN_HEADING * digit and not self.numeric[widest]:
                least[widest] -= digit
            else:
                keys -= 1
        groups = _even_groups(range(keys, count), lambda rest: fits([*range(keys), *rest]))
        wanted = [list(map(max, least, cells)), full]
        return [_widened([*range(keys), *each], least, wanted, room, gap) for each in groups]


def _even_groups(columns: range, fits: Callable[[Sequence[int]], bool]) -> list[list[int]]:
    """As few groups as will fit, and of those the ones with the most even sizes."""

    def filled(most: int) -> list[list[int]]:
        groups: list[list[int]] = [[]]
        for column in columns:
            if groups[-1] and (len(groups[-1]) == most or not fits([*groups[-1], column])):
                groups.append([])
            groups[-1].append(column)
        return groups

    fullest = filled(len(columns))
    sizes = range(1, max(map(len, fullest)))
    return next((each for each in map(filled, sizes) if len(each) == len(fullest)), fullest)


def _widened(
    columns: Sequence[int],
    least: Sequence[float],
    wanted: Sequence[Sequence[float]],
    room: float,
    gap: float,
) -> Block:
    """Shares the spare room out evenly, towards each list of widths in turn."""
    widths = {n: least[n] for n in columns}
    spare = max(0.0, room + gap - sum(width + gap for width in widths.values()))
    for goal in wanted:
        for done, n in enumerate(sorted(columns, key=lambda n: goal[n] - widths[n])):
            width = min(max(goal[n], widths[n]), widths[n] + spare / (len(columns) - done))
            spare, widths[n] = spare - (width - widths[n]), width
    return widths
