"""Fronts of more than three objectives, with a line for each point."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from sourcebench.models.core.point import signs
from sourcebench.reports.plots.axis import Axis
from sourcebench.reports.plots.drawing import Drawing, Layer, Panel, Style, joined_lines
from sourcebench.reports.plots.objective_space import MAX_OVERLAID, ObjectiveSpace, PointSet
from sourcebench.reports.plots.style import INK

_MAX_IN_COLUMN = 5
"""The most objectives whose labels fit the width of a journal's column."""
_MAX_MARKED = 12


def solvers_per_figure(objectives: int) -> int | None:
    """How many solvers' panels fit a page, if they have a panel each."""
    return None if objectives <= 3 else 12 if objectives <= _MAX_IN_COLUMN else 6


def parallel_coordinates(
    space: ObjectiveSpace,
    series: Mapping[str | None, tuple[Sequence[PointSet], Sequence[PointSet]]],
    most_lines: int | None,
) -> Drawing:
    """`series` has each unit's reference and its solvers' fronts."""
    panels: list[Panel] = []
    legend: dict[tuple[str, str], Style] = {}
    for unit, (reference, own) in series.items():
        apart = len(own) > MAX_OVERLAID
        for solvers in [[each] for each in own] if apart else [own]:
            shown = [each.thinned(most_lines) for each in (*reference, *solvers)]
            title = ": ".join(filter(None, [unit, shown[-1].label if apart else None]))
            panels.append(_panel(space, shown, [*reference, *own], len(reference), title))
            for number, each in enumerate(shown[: len(reference)] if apart else shown):
                marker = each.style.marker if number >= len(reference) else ""
                legend[each.label, each.style.colour] = Style(each.style.colour, marker, line="-")
    entries = [(name, each) for (name, _), each in legend.items()]
    narrow = len(space.objectives) <= _MAX_IN_COLUMN
    columns = 2 if narrow and len(panels) > 1 else 1
    note = "Each objective runs from its best value, at the bottom, to its worst."
    height = 1.8 if len(panels) == 1 else 0.85
    return Drawing("", panels, entries, [note], columns, not narrow or columns > 1, height)


def _panel(
    space: ObjectiveSpace,
    shown: Sequence[PointSet],
    every: Sequence[PointSet],
    first: int,
    title: str,
) -> Panel:
    """`every` sets the scale. The series of `shown` are solvers' from `first` on."""
    senses, places = signs(space.objectives), np.arange(len(space.objectives))
    x = Axis("", (-0.5, len(places) - 0.5), dict(enumerate(each.name for each in space.objectives)))
    y = Axis("", (-0.2, 1.2), {})
    if not every:
        return Panel(x, y, [], title, [(places.mean(), 0.5, "no points")], grid="")
    values = np.vstack([each.values for each in every]) * senses
    best, worst = values.min(axis=0), values.max(axis=0)
    rules = joined_lines([[(place, 0), (place, 1)] for place in places])
    layers = [Layer(rules, Style(INK, line="-", width=0.6))]
    for number, each in enumerate(shown):
        heights = (each.values * senses - best) / np.where(worst > best, worst - best, 1.0)
        lines = np.stack(np.broadcast_arrays(places, heights), axis=2)
        alpha = round(float(np.clip(3 / np.sqrt(len(lines)), 0.2, 0.8)), 1)
        line = Style(each.style.colour, line="-", width=0.6, alpha=alpha)
        layers.append(Layer(joined_lines(lines), line))
        if number >= first:
            marked = lines[:: -(-len(lines) // _MAX_MARKED)].reshape(-1, 2)
            layers.append(Layer(marked, replace(each.style, size=3)))
    digits = 5 if len(places) <= 10 else 3
    texts = [
        (place, height, f"{ends[place] * senses[place] + 0.0:.{digits}g}")
        for place in places.tolist()
        for height, ends in ((-0.11, best), (1.11, worst))
    ]
    return Panel(x, y, layers, title, texts, grid="")
