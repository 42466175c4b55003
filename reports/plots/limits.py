"""The gap to the reference at each ε-constraint limit."""

from collections.abc import Sequence

import numpy as np

from sourcebench.models.core.errors import counted
from sourcebench.models.numeric.arrays import Floats
from sourcebench.reports.groups import RunGroup
from sourcebench.reports.plots.axis import Axis, padded
from sourcebench.reports.plots.drawing import (
    Drawing,
    Layer,
    Panel,
    Style,
    marker_layer,
    solver_style,
)
from sourcebench.reports.plots.style import INK, colour

_MARKERS = 20


def profile_axes(group: RunGroup) -> tuple[str, str]:
    """The problem's names for the limit and the gap of its gap profile."""
    return next((i.profile_axes for i in group.own_indicators if i.profile_axes), ("limit", "gap"))


def limit_drawing(group: RunGroup, solvers: Sequence[str]) -> Drawing:
    """The gap profile of the runs on one instance. The order of `solvers` sets the colours."""
    bounded, layers, legend = group.reference_kind == "bounded", [], []
    for solver, runs in group.by_solver.items():
        index = solvers.index(solver)
        limits = np.array([row["limit"] for row in runs.runs[0].score.gap_profile], dtype=float)
        low, middle, high = (np.column_stack([limits, row]) for row in _quartiles(runs, "gap"))
        banded = np.isfinite(high[:, 1])
        for rows in np.split(np.arange(len(limits)), np.flatnonzero(np.diff(banded)) + 1):
            if len(rows) > 1 and banded[rows[0]]:
                band = np.vstack([low[rows], high[rows[::-1]]])
                layers.append(Layer(band, Style(colour(index), alpha=0.15), "area"))
        points = middle[np.isfinite(middle[:, 1])]
        layers.append(Layer(middle, solver_style(index, marker="", line="-")))
        layers.append(marker_layer(points, index, _MARKERS, size=3.2))
        legend.append((solver, solver_style(index, line="-")))
        if bounded:
            bounds = np.column_stack([limits, _quartiles(runs, "gap_bound")[1]])
            layers.append(Layer(bounds, Style(colour(index), line="--", width=0.8)))
    legend += [("to the bound", Style(INK, line="--", width=0.8))] * bounded
    gaps = np.nan_to_num(np.concatenate([[0.0], *(layer.xy[:, 1] for layer in layers)]))
    limit, gap = profile_axes(group)
    x = Axis(limit, padded(limits.min(), limits.max()), integer=True)
    label = f"{gap} ({group.reference_kind} reference)"
    y = Axis(label, padded(gaps.min(), gaps.max() or 0.01), percent=True)
    note = (
        f"Median and quartiles over seeds, from all {counted(len(group.runs), 'run')}. A line is "
        "missing where half the runs or more have no solution."
    )
    return Drawing(f"Gap by {limit} on {group.title}", [Panel(x, y, layers)], legend, [note])


def _quartiles(runs: RunGroup, key: str) -> Floats:
    """Three rows: the quartiles over runs at each limit. A missing gap counts as infinite."""
    rows = [[row.get(key) for row in run.score.gap_profile] for run in runs.runs]
    gaps = np.nan_to_num(np.array(rows, dtype=np.float64), nan=np.inf)
    low = np.quantile(gaps, 0.25, axis=0, method="lower")
    high = np.quantile(gaps, 0.75, axis=0, method="higher")
    quartiles = np.array([low, np.median(gaps, axis=0), high])
    return np.where(np.isfinite(quartiles), quartiles, np.nan)  # NaN is not drawn
