"""Fronts drawn together with their reference, for any number of objectives and units."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from sourcebench.models.core.front import Front
from sourcebench.models.core.problem import Problem
from sourcebench.reports.plots.drawing import Drawing, Layer, Panel, Style, solver_style
from sourcebench.reports.plots.drawing_figure import figure_of
from sourcebench.reports.plots.objective_space import ObjectiveSpace, PointSet
from sourcebench.reports.plots.parallel_coordinates import parallel_coordinates

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_UNITS = 16
MAX_LINES = 400


def front_figure(
    instance: Problem,
    fronts: Mapping[str, Front | None],
    reference: Front | None = None,
    *,
    reference_name: str = "reference",
    most_units: int = MAX_UNITS,
) -> "Figure":
    """Draws fronts over their reference, and returns the Matplotlib figure.

    Two objectives give one panel, with the bounds of an unproven reference. Three give their
    pairwise projections, and more give parallel coordinates.

    Args:
        instance: The instance that the fronts belong to.
        fronts: The fronts by legend label. Their order sets the colours; None skips a colour.
        reference: The front to draw in grey behind them.
        reference_name: Its label in the legend.
        most_units: Where each unit has its own front, as in `dea`, how many units get a row.
    """
    space = ObjectiveSpace.of(instance, reference, reference_name)
    return figure_of(front_drawing(space, fronts, space.units[:most_units], MAX_LINES))


def front_drawing(
    space: ObjectiveSpace,
    fronts: Mapping[str, Front | None],
    units: Sequence[str | None],
    most_lines: int | None,
    most_points: int | None = None,
) -> Drawing:
    """A front shows at most `most_lines` in parallel coordinates, and else `most_points`."""
    title, count = space.name, len(space.objectives)
    if len(units) < len(space.units):
        first = "First " if list(units) == list(space.units[: len(units)]) else ""
        title = f"{first}{len(units)} of {len(space.units)} units of {title}"
    found: dict[str | None, tuple[list[PointSet], list[PointSet]]] = {}
    for unit in units:
        values = [space.values(front, unit) for front in fronts.values()]
        own = [
            PointSet(name, rows, solver_style(index, size=4.5 if len(rows) < 60 else 2.6))
            for index, (name, rows) in enumerate(zip(fronts, values, strict=True))
            if len(rows)
        ]
        found[unit] = space.reference_series(unit), own
    if count > 3:
        return replace(parallel_coordinates(space, found, most_lines), title=title)
    panels: list[Panel] = []
    legend: dict[tuple[str, str], Style] = {}
    notes = []
    for unit, (reference, own) in found.items():
        series = [*reference, *own]
        every = np.vstack([np.empty((0, count)), *(each.values for each in series)])
        legend |= {(each.label, each.style.colour): each.style for each in series}
        if most_points and any(len(each.values) > most_points for each in series):
            notes = [f"At most {most_points} evenly spaced points of a front are drawn."]
        for number, pair in enumerate(space.pairs(list(fronts.values()))):
            layers = [Layer(s.thinned(most_points).values[:, pair], s.style) for s in series]
            bounds, (x, y) = space.bounds(unit if series else None, pair, space.axes(every, pair))
            legend |= {(name, ""): layer.style for name, layer in bounds.items()}
            texts = [] if series else [(0.5, 0.5, "no points")]
            name = unit if unit is not None and number == 0 else ""
            panels.append(Panel(x, y, [*layers, *bounds.values()], name, texts))
    entries = [(name, each) for (name, _), each in legend.items()]
    height = 1.9 if len(panels) == 1 else 1.5
    return Drawing(title, panels, entries, notes, 3 if count == 3 else 1, count == 3, height)
