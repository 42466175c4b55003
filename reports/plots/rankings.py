"""Plots of a `dea` ranking, and of one unit's weights within their bounds."""

import numpy as np
from matplotlib.figure import Figure

from sourcebench.models.dea.ranking import Ranking
from sourcebench.reports.plots.figures import add_legend, drawing
from sourcebench.reports.plots.style import COLUMN, GREY, TWO_COLUMNS, colour
from sourcebench.reports.tables import rankings
from sourcebench.reports.text import for_plot

_MAX_UNITS = 40
_LABELS = (
    "efficiency\n(more is better)",
    "greatest deviation\n(less is better)",
    "total deviation\n(less is better)",
)


def plot_ranking(ranking: Ranking) -> Figure:
    """One row per unit, best first, with a bar for each objective; levels alternate in colour."""
    units = rankings.best_first(ranking)[:_MAX_UNITS]
    count = len(ranking.units)
    cut = f", best {len(units)} of {count:,}" if len(units) < count else ""
    panels = 1 if ranking.rule == "classical" else 3
    values = np.transpose([rankings.objective_values(each) for each in units])
    with drawing(rankings.title(ranking) + cut, (TWO_COLUMNS, 0.9 + 0.17 * len(units))) as figure:
        axes = figure.subplots(1, panels, sharey=True, squeeze=False)[0]
        rows = np.arange(len(units))
        colours = [colour((each.level - 1) % 2) for each in units]
        for panel, lengths, label in zip(axes, values, _LABELS, strict=False):
            panel.barh(rows, lengths, height=0.7, color=colours)
            panel.set(xlabel=label, xlim=(0, None))
            panel.grid(axis="y", visible=False)
        axes[0].set_yticks(rows, [for_plot(each.unit, 28) for each in units])
        axes[0].set(xlim=(0, 1), ylim=(len(units) - 0.4, -0.6))
        for panel in axes[1:]:
            panel.tick_params(axis="y", length=0)
        levels = axes[-1].secondary_yaxis("right")
        levels.set_yticks(rows, [f"{e.level}{' *' if e.depends_on_rule else ''}" for e in units])
        levels.tick_params(length=0)
        explain = len(units) > 7 and any(each.depends_on_rule for each in units)  # where it fits
        levels.set_ylabel("level (* depends on the rule)" if explain else "level")
    return figure


def plot_weights(ranking: Ranking, unit: str) -> Figure:
    """A unit's chosen weights, each on the range that its bounds allow."""
    instance = ranking.instance
    weights, low, high = rankings.weights_and_bounds(ranking, unit)
    rows, split = np.arange(len(weights)), len(instance.inputs)
    with drawing(f"Weights of {unit} ({ranking.rule})", (COLUMN, 0.6 + 0.2 * len(rows))) as figure:
        axes = figure.subplots()
        entries: list[tuple[object, str]] = []
        if instance.bounds:
            bars = axes.barh(rows, high - low, left=low, height=0.45, color=GREY, alpha=0.35)
            entries.append((bars, "bounds" if instance.input_level else "bounds, rescaled"))
        for index, (name, part) in enumerate((("input", rows[:split]), ("output", rows[split:]))):
            dots = axes.plot(weights[part], part, "os"[index], color=colour(index), clip_on=False)
            entries.append((dots[0], name))
        axes.set_yticks(rows, [for_plot(name, 28) for name in instance.criteria])
        widest = np.nanmax([*weights, *high])
        axes.set(xlabel="weight", xlim=(0, 1.05 * widest), ylim=(len(rows) - 0.5, -0.5))
        axes.grid(axis="y", visible=False)
        add_legend(figure, entries)
    return figure
