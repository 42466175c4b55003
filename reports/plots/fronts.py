"""Fronts drawn together with their reference, for any number of objectives and units."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from sourcebench.bench.scoring.normalised_reference import NormalisedReference
from sourcebench.bench.scoring.score import reference_kind
from sourcebench.models.core.claim import rests_on_claim
from sourcebench.models.core.front import Front
from sourcebench.models.core.point import minimised, signs
from sourcebench.models.core.problem import Problem
from sourcebench.models.numeric.arrays import Floats
from sourcebench.reports.plots import figures
from sourcebench.reports.text import for_plot, shortened

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MAX_UNITS = 16
_MAX_VECTOR_POINTS = 300
"""A longer series is embedded as an image, which keeps SVG and PDF files small."""
_MAX_LINES = 400


class _Series(NamedTuple):
    label: str
    values: Floats
    """One row per point, with maximised objectives not negated."""
    style: Mapping[str, Any]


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
    units = instance.front_units[:most_units]
    return units_figure(instance, fronts, reference, units, reference_name=reference_name)


def units_figure(
    instance: Problem,
    fronts: Mapping[str, Front | None],
    reference: Front | None,
    units: Sequence[str | None],
    *,
    reference_name: str = "reference",
    sampling: bool = True,
    note: str = "",
) -> "Figure":
    """`front_figure` for chosen units. Without `sampling`, parallel coordinates keep every line."""
    title, count = instance.name, len(instance.objectives)
    if len(units) < len(instance.front_units):
        first = "First " if tuple(units) == instance.front_units[: len(units)] else ""
        title = f"{first}{len(units)} of {len(instance.front_units)} units: {title}"
    width, height = {2: figures.SIZE, 3: (9.0, 3.4)}.get(count, (max(6.0, 0.95 * count), 3.9))
    height = height if len(units) == 1 else 0.8 + 2.1 * len(units)
    entries: dict[str, Any] = {}
    with figures.drawing(title, (width, height)) as figure:
        grid = figure.subplots(len(units), 3 if count == 3 else 1, squeeze=False)
        for unit, row in zip(units, grid, strict=True):
            series = _reference_series(instance, reference, reference_name, unit)
            for index, (label, front) in enumerate(fronts.items()):
                if len(values := _values(instance, front, unit)):
                    series.append(_Series(label, values, _front_style(index, len(values))))
            if unit is not None:
                row[0].set_title(for_plot(unit, 30), loc="left")
            if not series:
                row[0].text(0.5, 0.5, "no points", ha="center", transform=row[0].transAxes)
            elif count > 3:
                entries |= _parallel_coordinates(row[0], instance, series, sampling)
            else:
                for axes, pair in zip(row, _projections(instance, fronts, reference), strict=True):
                    entries |= _scatter(axes, instance, series, pair)
                if count == 2 and reference is not None:
                    entries |= _bounds(row[0], instance, reference, unit, pair)
        figures.add_legend(figure, [(artist, label) for label, artist in entries.items()], note)
    return figure


def _values(instance: Problem, front: Front | None, unit: str | None) -> Floats:
    rows = [] if front is None else [p.values for p in front.points if p.unit == unit]
    return np.array(rows, dtype=np.float64).reshape(len(rows), len(instance.objectives))


def _reference_series(
    instance: Problem, reference: Front | None, name: str, unit: str | None
) -> list[_Series]:
    if reference is None or not len(known := _values(instance, reference, unit)):
        return []
    kind: str = "sampled" if instance.front_is_sampled else reference_kind(instance, reference)
    kind = "claimed" if kind == "proven" and rests_on_claim(reference) else kind
    style = {"color": figures.GREY, "marker": "o", "markersize": 4.5 if len(known) < 150 else 2}
    series = [_Series(f"{name} ({kind})", known, style)]
    surface = NormalisedReference(instance, reference, reference.by_unit()[unit]).samples
    if len(surface) > len(known) and not instance.front_is_sampled:
        faint = style | {"markersize": 2, "markeredgewidth": 0, "alpha": 0.45}
        series.insert(0, _Series("its surface", surface * signs(instance.objectives), faint))
    return series


def _front_style(index: int, points: int) -> dict[str, Any]:
    style = {"color": figures.colour(index), "marker": figures.marker(index)}
    return {**style, "markersize": 7 if points < 60 else 4, "mfc": "none"}


def _projections(
    instance: Problem, fronts: Mapping[str, Front | None], reference: Front | None
) -> list[tuple[int, int]]:
    drawn = [front for front in (reference, *fronts.values()) if front and front.points]
    if len(instance.objectives) == 2 and instance.niche(drawn[0].points[0]) is not None:
        return [(1, 0)]  # the second objective is then a count, which is clearer on the x axis
    return list(combinations(range(len(instance.objectives)), 2))


def _axis_label(instance: Problem, index: int, width: int, separator: str = " ") -> str:
    objective = instance.objectives[index]
    return f"{for_plot(objective.name, width)}{separator}({objective.sense})"


def _scatter(
    axes: "Axes", instance: Problem, series: list[_Series], pair: tuple[int, int]
) -> dict[str, Any]:
    from matplotlib.ticker import MaxNLocator

    artists = {}
    for each in series:
        many = len(each.values) > _MAX_VECTOR_POINTS
        x, y = each.values[:, pair].T
        (artists[each.label],) = axes.plot(x, y, linestyle="none", rasterized=many, **each.style)
    every = np.vstack([each.values for each in series])
    for axis, index in zip((axes.xaxis, axes.yaxis), pair, strict=True):
        axis.set_label_text(_axis_label(instance, index, 30))
        low, high = every[:, index].min(), every[:, index].max()
        integral = bool((every[:, index] % 1 == 0).all())
        ticks = 8 if len(instance.objectives) == 2 and max(-low, high) < 1e5 else 4
        axis.set_major_locator(MaxNLocator(ticks, integer=integral, steps=[1, 2, 5, 10]))
        if high - low <= instance.ties(np.abs(every).max(axis=0))[index]:  # equal but for rounding
            margin = 0.05 * abs(high) if abs(high) > 1e-9 else 0.05
            (axes.set_xlim if axis is axes.xaxis else axes.set_ylim)(low - margin, high + margin)
    return artists


def _bounds(
    axes: "Axes", instance: Problem, reference: Front, unit: str | None, pair: tuple[int, int]
) -> dict[str, Any]:
    """Draws an unproven reference's bound set, a staircase that no solution can cross."""
    import moocore

    if reference.proof is None or reference.status == "complete":
        return {}
    bound_set = reference.proof.optimistic(reference.points, unit)
    if bound_set is None or len(bound_set) == 0:
        return {}
    senses = signs(instance.objectives)
    known = minimised(reference.by_unit().get(unit, []), instance.objectives)
    vectors = moocore.filter_dominated(np.vstack([np.nan_to_num(bound_set * senses), known]))
    corners = (vectors[vectors[:, pair[0]].argsort()] * senses)[:, pair]
    # A trivial bound, such as 0, must not squeeze the points into a corner.
    view = np.sort([axes.get_xlim(), axes.get_ylim()], axis=1)
    span = view[:, 1] - view[:, 0]
    corners = np.clip(corners, view[:, 0] - 3 * span, view[:, 1] + 3 * span)
    near = ((corners >= view[:, 0] - span) & (corners <= view[:, 1] + span)).all(axis=1)
    axes.update_datalim(corners[near])
    axes.autoscale_view()
    axes.autoscale(False)
    (line,) = axes.step(*corners.T, "--", where="post", color=figures.INK, linewidth=1)
    return {"claimed bound" if rests_on_claim(reference) else "proven bound": line}


def _parallel_coordinates(
    axes: "Axes", instance: Problem, series: list[_Series], sampling: bool
) -> dict[str, Any]:
    """Each objective runs from its best value, at the bottom, to its worst."""
    from matplotlib.collections import LineCollection
    from matplotlib.lines import Line2D

    senses = signs(instance.objectives)
    every = np.vstack([each.values for each in series]) * senses
    best, worst = every.min(axis=0), every.max(axis=0)
    places = np.arange(len(senses))
    artists = {}
    for each in series:
        count = _MAX_LINES if sampling else len(each.values)
        rows = np.unique(np.linspace(0, len(each.values) - 1, count).round().astype(int))
        heights = (each.values[rows] * senses - best) / np.where(worst > best, worst - best, 1.0)
        lines = [np.column_stack([places, row]) for row in heights]
        shade, alpha = each.style["color"], float(np.clip(4 / np.sqrt(len(rows) * 3), 0.1, 0.9))
        drawn = LineCollection(lines, colors=shade, linewidths=0.9, alpha=alpha)
        drawn.set_rasterized(len(rows) > _MAX_VECTOR_POINTS / 4)
        axes.add_collection(drawn)
        label = each.label
        if len(rows) < len(each.values):
            label = f"{shortened(label, 45)}, {len(rows)} of {len(each.values):,}"
        artists[label] = Line2D([], [], color=shade)
    for place in places.tolist():
        axes.axvline(place, 0.1, 0.9, color=figures.INK, linewidth=0.7)
        for height, ends in ((-0.07, best), (1.07, worst)):
            label = f"{ends[place] * senses[place] + 0.0:.6g}"
            axes.text(place, height, label, ha="center", va="center", fontsize=8)
    labels = [_axis_label(instance, index, 12, "\n") for index in places.tolist()]
    axes.set_xticks(places, labels, fontsize=8)
    axes.set_yticks([0, 1], ["best", "worst"])
    axes.set(xlim=(-0.4, len(places) - 0.6), ylim=(-0.125, 1.125))
    axes.grid(False)
    axes.spines[:].set_visible(False)
    axes.tick_params(length=0)
    return artists
