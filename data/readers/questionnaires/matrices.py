"""Reads the tables that `Layout` finds: pairwise matrices, direct values and supermatrices."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, permutations

import numpy as np

from sourcebench.data.readers.questionnaires.layout import Area, Layout
from sourcebench.data.readers.questionnaires.reading import (
    EXPERT,
    RATING,
    VERSUS,
    WEIGHT,
    WITH_RESPECT_TO,
    Block,
    SurveyReading,
    field_of,
    is_computed,
    is_failed,
    is_name,
)
from sourcebench.data.tables.grid import Cell
from sourcebench.data.tables.numbers import is_absent, is_percentage
from sourcebench.models.anp.names import key
from sourcebench.models.anp.pairwise import Judgement
from sourcebench.models.core.errors import listed, short_repr
from sourcebench.models.core.schema import distinct
from sourcebench.models.numeric.arrays import Floats

EXPERT_TITLE = re.compile(
    rf"(?i)(?<![a-z])(?:{EXPERT}|dm)[ _#-]*(?:no\.? ?)?(?:\d+|(?<![a-z])[^\W\d_]+)"
)

_RESULT = re.compile(r"(?i)\b(rank(ing)?|mean|average|sum|total|global|ratio|ideal|lambda)\b")


@dataclass(eq=False)
class Shares:
    """A square table that is no pairwise matrix: a supermatrix, or a step of a calculation."""

    block: Block
    values: Floats
    clusters: list[str]
    """Each element's cluster, if the table has such labels."""


def read_areas(layout: Layout) -> Iterator[Block | Shares]:
    """Each table of a sheet. An expert's name holds for the tables below and to the right of it."""
    reading, form_parent = layout.reading, None
    carried: dict[int, tuple[str | None, str | None]] = {}
    for area in layout.areas:
        names = [reading.spelt(cell.text) for cell in area.names]
        names = names or [f"Element {number + 1}" for number in range(len(area.cells))]
        block = Block(layout.grid, area.at, tuple(names), is_nameless=not area.names)
        add_titles(block, area.above[area.footer :], area.above[: area.footer])
        left = area.at.column if carried else 0
        block.expert = reading.answer("expert", area.at) or block.expert
        if block.expert or block.heading:
            carried = {column: each for column, each in carried.items() if column < left}
            carried[left] = block.expert, block.heading
        nearest = max((column for column in carried if column <= left), default=min(carried or [0]))
        block.expert, block.heading = carried.get(nearest, (None, None))
        if (
            area.direct
        ):  # AhpAnpLib: the parent is above its first matrix, the cluster in the corner
            lines = [line[0] for line in area.above if line[0].column == area.at.column]
            texts = [cell.text for cell in lines if not re.match(r"(?i)enter .{20}", cell.text)]
            form_parent = block.parent or (texts[-1] if texts else form_parent)
            block.parent, block.cluster = form_parent, area.at.text or None
        elif area.headers and area.at not in area.headers and is_name(area.at):
            block.titles[0].append(area.at.text)
        if reading.ignores(area.at):
            continue
        if area.is_square:
            distinct(area.at.place, names)
            yield _square(layout, area, block)
        else:
            yield from _lists(layout, area, block)


def add_titles(
    block: Block, lines: Sequence[Sequence[Cell]], footer: Sequence[Sequence[Cell]] = ()
) -> None:
    """Takes the lines `Expert: name` and `With respect to: name`, and keeps the rest as titles."""
    paragraphs: list[list[str]] = [[]]
    for number, line in enumerate([*footer, *lines], -len(footer)):
        text = " ".join(cell.text for cell in line)
        label, _, rest = ":".join(cell.text.rstrip(":") for cell in line).partition(":")
        field = field_of(label) if len(line) <= 2 and rest.strip() else None
        if field == "parent":
            block.parent = rest.strip()
            continue
        if field == "expert":
            name, *more = re.split(rf"(?i)[ ,;(-]+(?=(?:{WITH_RESPECT_TO})[ :])", rest.strip())
            block.expert, text = name, "".join(more)
        elif found := EXPERT_TITLE.search(text):
            block.heading = found[0]
        if number > 0 and line[0].row > lines[number - 1][0].row + 1:
            paragraphs.append([])
        if number >= 0 and text:
            paragraphs[-1].append(text)
    block.titles = paragraphs[::-1]


def direct_values(
    block: Block, names: Sequence[str], cells: Sequence[Cell], layout: Layout
) -> dict[str, float]:
    given = {}
    for name, cell in zip(distinct(block.at.place, names), cells, strict=True):
        given[name] = layout.numbers.required(cell, f"the value of {name}")
        if given[name] < 0:
            raise cell.error(f"the value of {name} is {cell.text}: it must be 0 or more.")
        if is_percentage(cell) != is_percentage(cells[0]) and max(given.values()) > 1:
            raise cell.error("only some of the values have a % sign. Write all in the same way.")
    return given


def _lists(layout: Layout, area: Area, block: Block) -> Iterator[Block]:
    """A block for each column of direct values."""
    _check_no_name_lacks_a_value(layout, area)
    _check_is_plain_list(layout, area)
    if area.headers and field_of(area.at.text) == "expert":
        across = tuple(layout.reading.spelt(cell.text) for cell in area.headers)
        for expert, cells in zip(block.elements, area.cells, strict=True):
            given = direct_values(block, across, cells, layout)
            yield replace(block, elements=across, given=given, expert=expert, header="rating")
        return
    values, size = layout.values(area.cells)[:, 0], len(area.cells)
    while size > 2 and re.search(r"(?i)sum|total", block.elements[size - 1]):
        if not np.isclose(values[size - 1], values[: size - 1].sum(), rtol=0.02):
            break
        size -= 1
        layout.reading.note(f"{area.names[size].place}: read as the sum of the values above it.")
    headers = [cell.text for cell in area.headers] or [""]
    names, kept = block.elements[:size], list[Floats]()
    is_result = [len(text) > 2 and bool(_RESULT.search(text)) for text in headers]
    for number, header in enumerate(headers):
        at = area.headers[number] if len(headers) > 1 else area.at
        if layout.reading.ignores(at):
            continue
        given = direct_values(block, names, [row[number] for row in area.cells[:size]], layout)
        shares = np.array([*given.values()]) / (sum(given.values()) or 1)
        is_copy = is_computed(header) and any(abs(shares - each).max() < 0.011 for each in kept)
        is_extra = is_copy or (is_result[number] and (bool(kept) or not all(is_result)))
        kept += [] if is_extra else [shares]
        yield replace(block, at=at, elements=names, given=given, header=header, is_extra=is_extra)


def _check_is_plain_list(layout: Layout, area: Area) -> None:
    """Pairs, and names in groups, must not be read as one list."""
    at, reading = area.at, layout.reading
    if reading.kind(at) == "direct":
        return
    if field_of(at.text) == "second" or any(
        re.search(VERSUS, cell.text) for cell in (*area.names, *area.headers)
    ):
        raise at.error("these are pairs, on a sheet with other tables. Give them a sheet each.")
    own = {key(cell.text) for cell in area.names}
    if any(key(cell.text) in own and not is_computed(cell.text) for cell in area.headers):
        doubt = "some names are both across and down, but this is no whole matrix"
        raise reading.which_kind(at, doubt, "direct")
    rows = [layout.rows[layout.index[cell.row]] for cell in area.names]
    for column in range(max(at.column - 2, 0), at.column):
        labels = {row[column].text for row in rows if layout.is_free(row[column])}
        if 1 < len(labels) < len(rows):
            doubt = f"the names are in the groups {listed(sorted(labels))}, but would be one list"
            raise reading.which_kind(at, doubt, "direct")


def _check_no_name_lacks_a_value(layout: Layout, area: Area) -> None:
    """A name without its value would look like a title."""
    left, after = area.at.column, layout.index[area.bottom] + 1
    lines = [line[0] for line in area.above]
    headed = [
        number
        for number, line in enumerate(area.above[:-1])
        if not area.headers and len(line) > 1 and line[1].column == left + 1
        if WEIGHT.search(line[1].text) or RATING.search(line[1].text)
    ]
    suspects = [lines[number + 1] for number in headed]
    if after < len(layout.rows) and layout.rows[after].number == area.bottom + 1:
        cell = layout.rows[after][left]
        is_title = any(cell in line for a in layout.areas for line in a.above[a.footer :])
        if layout.is_free(cell) and not (is_title or is_computed(cell.text)):
            suspects.append(cell)
    for cell in suspects:
        if not layout.reading.ignores(cell):
            raise cell.error(
                f"{short_repr(cell.text)} has no number beside it. Fill it in, or leave it out "
                f"with {layout.reading.flag('ignore', cell)}."
            )


def _square(layout: Layout, area: Area, block: Block) -> Block | Shares:
    reading, names = layout.reading, block.elements
    values, kind = layout.values(area.cells), reading.kind(area.at)
    off_diagonal = ~np.eye(len(names), dtype=bool)
    if area.direct and not all(map(is_absent, area.direct)):
        if (values[off_diagonal] > 0).any():
            reading.note(f"{area.at.place}: the direct values were used, and not the judgements.")
        return replace(block, given=direct_values(block, names, area.direct, layout))
    if not area.direct and _has_shares(reading, area.at, values):
        for cell in (cell for row in area.cells for cell in row):
            layout.numbers.optional(cell)
        if kind != "pairwise":
            return Shares(block, np.nan_to_num(values), _cluster_labels(layout, area))
        if not (values > 0).all():
            raise area.at.error("a normalised pairwise matrix has only positive numbers.")
        ratios = unnormalised(values)
        pairs = combinations(range(len(names)), 2)
        found = [
            Judgement(names[i], names[j], (ratios[i, j] / ratios[j, i]) ** 0.5, area.at.place)
            for i, j in pairs
        ]
        return replace(block, judgements=tuple(found))
    found = []
    for i, j in np.ndindex(values.shape):
        cell = area.cells[i][j]
        # The lower half of a form has formulas, which may fail or not have been calculated.
        if (is_failed(cell) and values[j, i] > 0) or (
            area.direct and i > j and (is_failed(cell) or values[i, j] == 0)
        ):
            continue
        if (value := layout.numbers.optional(cell, f"{names[i]} over {names[j]}")) is not None:
            found.append(Judgement(names[i], names[j], value, cell.place))
    if len(names) > 1 and all(each.first == each.second for each in found):
        raise area.at.error(
            f"the matrix of {listed(names, 6)} is not filled in. Enter the judgements, or leave it "
            f"out with {reading.flag('ignore', area.at)}."
        )
    return replace(block, judgements=tuple(found))


def unnormalised(values: Floats) -> Floats:
    """The pairwise matrix whose columns were scaled to give these values."""
    with np.errstate(all="ignore"):
        return np.asarray(values / values.diagonal())


def has_whole_columns(values: Floats) -> bool:
    """Whether each column adds up to a whole number, as a supermatrix's does."""
    sums = np.nansum(values, axis=0)
    return bool(sums.any() and (abs(sums - sums.round()) <= 0.025 * np.maximum(sums, 1)).all())


def _has_shares(reading: SurveyReading, at: Cell, values: Floats) -> bool:
    """Whether a square table is something else than a pairwise matrix."""
    diagonal, kind = values.diagonal(), reading.kind(at)
    if kind == "supermatrix" or (np.isfinite(diagonal) & (diagonal != 1)).mean() > 0.5:
        return True
    if kind == "pairwise" or (values > 1).any() or not has_whole_columns(values):
        return False
    if (values == 0).any() or (diagonal < 1).any() or (values * values.T < 0.9).any():
        return True
    judged = np.isfinite(values) | np.isfinite(values.T)
    if all(judged[pair] for pair in permutations(range(len(values)), 2)) or not (values < 1).any():
        return False
    doubt = "this may be a pairwise matrix with gaps, or a supermatrix"
    raise reading.which_kind(at, doubt, "pairwise", "supermatrix")


def _cluster_labels(layout: Layout, area: Area) -> list[str]:
    """The labels to the left of the names or above them, each of which holds until the next."""
    top, side = layout.index[area.at.row], area.at.column
    rows = [layout.rows[layout.index[row[0].row]] for row in area.cells]
    left = [row[side - 1] for row in rows] if side else []
    over = [layout.rows[top - 1][cell.column] for cell in area.headers] if top else []
    for cells in (left, over):
        if cells and layout.is_free(cells[0]) and len({key(c.text) for c in cells} - {""}) > 1:
            labels = [cells[0].text]
            for cell in cells[1:]:
                labels.append(cell.text or labels[-1])
            if all(is_name(cell) or not cell.text for cell in cells):
                return [layout.reading.spelt(label) for label in labels]
    return []
