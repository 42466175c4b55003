"""Best, median and worst attainment surfaces of two objectives, from moocore."""

from collections.abc import Mapping, Sequence

import numpy as np

from sourcebench.models.core.front import Front
from sourcebench.models.core.point import signs
from sourcebench.models.numeric.arrays import Floats
from sourcebench.reports.plots.drawing import (
    Drawing,
    Layer,
    Panel,
    Style,
    columns_for,
    marker_layer,
    solver_style,
)
from sourcebench.reports.plots.objective_space import MAX_OVERLAID, ObjectiveSpace
from sourcebench.reports.plots.style import INK

_LINES = {"best": ("--", 0.7), "median": ("-", 1.2), "worst": (":", 0.9)}
_MARKERS = 6
_NOTE = "A surface bounds what one run, half of the runs, or every run reaches."


def attainment_surfaces(runs: Sequence[Floats]) -> dict[str, Floats]:
    """The corners of each surface, from every run's minimised points. An empty one is left out."""
    import moocore

    found = [points for points in runs if len(points)]
    sets = np.repeat(np.arange(len(found)), [len(points) for points in found])
    surfaces = {}
    for name, level in zip(_LINES, (1, -(-len(runs) // 2), len(runs)), strict=True):
        # moocore knows nothing of runs that found no point, and rounds a percentile up to a run.
        if level <= len(found):
            percentile = 100 * (level - 0.5) / len(found)
            surfaces[name] = moocore.eaf(np.vstack(found), sets, percentiles=[percentile])[:, :2]
    return surfaces


def attainment_drawing(
    space: ObjectiveSpace,
    fronts: Mapping[str, Sequence[Front]],
    solvers: Sequence[str],
    most_points: int | None = None,
) -> Drawing:
    """`fronts` has each solver's runs. The order of `solvers` sets the colours."""
    senses, notes = signs(space.objectives), [_NOTE]
    (pair,) = space.pairs([front for runs in fronts.values() for front in runs])
    surfaces = {
        solver: attainment_surfaces([space.values(front, None) * senses for front in runs])
        for solver, runs in fronts.items()
    }
    reference = [each.thinned(most_points) for each in space.reference_series(None)]
    # One very bad run must not squeeze the other surfaces into a corner.
    middles = [own.get("median", own["best"]) * senses for own in surfaces.values() if own]
    every = np.vstack([np.empty((0, 2)), *middles, *(each.values for each in reference)])
    bounds, (x, y) = space.bounds(None, pair, space.axes(every, pair))
    behind = [*(Layer(each.values[:, pair], each.style) for each in reference), *bounds.values()]
    flips = senses[list(pair)]
    far = (np.array([x.limits, y.limits]).T * flips).max(axis=0)
    own = {
        solver: _layers({n: s[:, pair] for n, s in each.items()}, far, flips, solvers.index(solver))
        for solver, each in surfaces.items()
    }
    if any((s[:, pair] > far).any() for each in surfaces.values() for s in each.values()):
        notes.append("Some go on beyond the axes.")
    if any(len(each) < len(_LINES) for each in surfaces.values()):
        notes.append("Runs that found nothing leave some surfaces out.")
    legend = [(name, Style(INK, line=line, width=width)) for name, (line, width) in _LINES.items()]
    legend += [(each.label, each.style) for each in reference]
    legend += [(name, layer.style) for name, layer in bounds.items()]
    title = f"Attainment surfaces on {space.name}"
    if len(own) <= MAX_OVERLAID:
        panel = Panel(x, y, [*behind, *(layer for layers in own.values() for layer in layers)])
        names = [(name, solver_style(solvers.index(name), line="-")) for name in own]
        return Drawing(title, [panel], [*names, *legend], notes)
    panels = [Panel(x, y, [*behind, *layers], solver) for solver, layers in own.items()]
    columns = columns_for(len(panels))
    return Drawing(title, panels, legend, notes, columns, wide=True, height=1.25, shared_y=True)


def _layers(surfaces: Mapping[str, Floats], far: Floats, flips: Floats, index: int) -> list[Layer]:
    """Each surface as a staircase that goes on to the `far` corner of the axes."""
    layers = []
    for name, corners in surfaces.items():
        corners = corners[corners[:, 0].argsort()]
        right, top = np.maximum(far, corners.max(axis=0))
        ends = [(corners[0, 0], top), *corners, (right, corners[-1, 1])]
        line, width = _LINES[name]
        style = solver_style(index, marker="", line=line, width=width)
        layers.append(Layer(np.array(ends) * flips, style, "steps"))
        if name == "median":
            layers.append(marker_layer(corners * flips, index, _MARKERS))
    return layers
