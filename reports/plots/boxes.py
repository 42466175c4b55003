"""Box plots of the hypervolume gap, or of IGD+."""

from collections.abc import Sequence

import numpy as np

from sourcebench.models.core.errors import counted
from sourcebench.reports.groups import Quantity, RunGroup, hypervolume_gap
from sourcebench.reports.plots.axis import Axis, names_axis, padded
from sourcebench.reports.plots.drawing import (
    Drawing,
    Layer,
    Panel,
    Style,
    columns_for,
    joined_lines,
    solver_style,
)
from sourcebench.reports.plots.style import colour

_HALF = 0.3
"""Of a box's height, in rows."""
_MAX_STACKED = 4.5
"""In inches: panels that are taller together are set side by side."""


def box_drawing(
    group: RunGroup, parts: Sequence[tuple[str, RunGroup]], solvers: Sequence[str]
) -> Drawing:
    """A panel for each named part of `group`. The order of `solvers` sets the colours."""
    ranked = [run for run in group.runs if run.solver in group.ranked_solvers]
    # Where most fronts have no hypervolume, the gap would show nothing.
    by_gap = 2 * sum(hypervolume_gap(run) == 1 for run in ranked) <= len(ranked)
    quantity: Quantity = hypervolume_gap if by_gap else "igd_plus"
    names = [name for name in solvers if name in group.by_solver]
    y, height = names_axis(names)
    panels, mixed = [], len(group.by_reference_kind) > 1
    for title, part in parts:
        layers = [
            layer
            for name, runs in part.by_solver.items()
            for layer in _box(runs, quantity, names.index(name), solvers.index(name))
        ]
        values = part.values(quantity) or [0.0]
        limits = padded(min(0.0, *values), max(values) or 0.01)
        x = Axis("hypervolume gap" if by_gap else "IGD+", limits, percent=by_gap)
        about = f"{title}, {part.reference_kind} reference" if mixed else title
        panels.append(Panel(x, y, layers, about if len(parts) > 1 else "", grid="x"))
    pooled = any(len(part.by_instance) > 1 for _, part in parts)
    notes = [
        f"Quartiles of {counted(len(group.values(quantity)), 'run')}, with whiskers up to 1.5 "
        "times the box. Lower is better.",
        *["A marker is the median over seeds, averaged over instances."] * pooled,
    ]
    title = group.title if len(parts) > 1 else parts[0][0]
    title += "" if mixed else f", {group.reference_kind} reference"
    columns = 1 if len(parts) * (height + 0.6) <= _MAX_STACKED else columns_for(len(parts))
    return Drawing(title, panels, (), notes, columns, columns > 1, height, shared_y=True)


def _box(runs: RunGroup, quantity: Quantity, row: int, index: int) -> list[Layer]:
    from matplotlib.cbook import boxplot_stats

    if not (values := runs.values(quantity)):
        return []
    (box,) = boxplot_stats(np.array(values))
    low, middle, high, top, bottom = box["q1"], box["med"], box["q3"], row - _HALF, row + _HALF
    corners = np.array([(low, top), (high, top), (high, bottom), (low, bottom), (low, top)])
    lines = [
        [(box["whislo"], row), (low, row)],
        [(high, row), (box["whishi"], row)],
        [(middle, top), (middle, bottom)],
    ]
    outline = np.vstack([corners, [(np.nan, np.nan)], joined_lines(lines)])
    outliers = np.column_stack([box["fliers"], np.full(len(box["fliers"]), row)])
    shade = colour(index)
    return [
        Layer(corners, Style(shade, alpha=0.2), "area"),
        Layer(outline, Style(shade, line="-", width=0.8)),
        Layer(outliers, Style(shade, "o", 1.0, solid=True)),
        Layer(np.array([(runs.average(quantity), row)]), solver_style(index)),
    ]
