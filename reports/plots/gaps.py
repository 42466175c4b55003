"""Plots of the gap to the reference: at each limit, over time, and as distributions."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, MaxNLocator, PercentFormatter

from sourcebench.models.core.errors import counted
from sourcebench.models.core.indicators import format_percent
from sourcebench.models.numeric.arrays import Floats
from sourcebench.reports.groups import RunGroup, hypervolume_gap
from sourcebench.reports.plots import figures
from sourcebench.reports.plots.curves import MAX_CHECKPOINTS, Curves
from sourcebench.reports.text import for_plot, shortened

TARGETS = (0.3, 0.1, 0.03, 0.01, 0.003, 0.001, 0.0001)
"""The hypervolume gaps whose attainment is counted."""

_LINEAR_BELOW = 1e-4
"""Gap axes are logarithmic down to here and linear below, so that they can show a gap of 0."""
_MAX_MARKERS = 60
_Shares = Mapping[str, tuple[Floats, Floats]]


def profile_axes(group: RunGroup) -> tuple[str, str]:
    """The problem's names for the limit and the gap of its gap profile."""
    return next((i.profile_axes for i in group.own_indicators if i.profile_axes), ("limit", "gap"))


def gap_by_limit(group: RunGroup, solvers: Sequence[str], note: str = "") -> Figure:
    """The gap profile of the runs on one instance. The order of `solvers` sets the colours."""
    with figures.drawing(group.title) as figure:
        axes, entries = figure.subplots(), []
        for solver, runs in group.by_solver.items():
            index = solvers.index(solver)
            limits = np.array([row["limit"] for row in runs.runs[0].score.gap_profile])
            dots = {"marker": figures.marker(index)} if len(limits) <= _MAX_MARKERS else {}
            line = _band(axes, limits, _profile_quartiles(runs, "gap"), index, markersize=4, **dots)
            entries.append((line, solver))
            if group.reference_kind == "bounded":
                bounds = _profile_quartiles(runs, "gap_bound")[1]
                axes.plot(limits, bounds, "--", color=figures.colour(index), linewidth=1)
        if group.reference_kind == "bounded":
            entries.append((Line2D([], [], linestyle="--", color=figures.INK), "to the bound"))
        limit, gap = map(for_plot, profile_axes(group))
        axes.set(xlabel=limit, ylabel=f"{gap} ({group.reference_kind} reference)")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.yaxis.set_major_formatter(PercentFormatter(1))
        top = max(axes.get_ylim()[1], 0) if axes.dataLim.y1 > 0 else 0.01
        axes.set_ylim(-0.04 * top, top)
        sample = f"Median and quartiles over seeds, from all {counted(len(group.runs), 'run')}."
        figures.add_legend(figure, entries, f"{sample} {note}")
    return figure


def _profile_quartiles(runs: RunGroup, key: str) -> Floats:
    """Three rows: the quartiles over runs at each limit. A missing gap counts as infinite."""
    rows = [[row.get(key) for row in run.score.gap_profile] for run in runs.runs]
    gaps = np.nan_to_num(np.array(rows, dtype=np.float64), nan=np.inf)
    low = np.quantile(gaps, 0.25, axis=0, method="lower")
    high = np.quantile(gaps, 0.75, axis=0, method="higher")
    quartiles = np.array([low, np.median(gaps, axis=0), high])
    return np.where(np.isfinite(quartiles), quartiles, np.nan)  # NaN is not drawn


def gap_over_run(curves: Curves, group: RunGroup, solvers: Sequence[str]) -> Figure:
    """Each solver's hypervolume gap against seconds or evaluations."""
    with figures.drawing(group.title) as figure:
        axes, entries = figure.subplots(), []
        bands = {solver: curves.quartiles(solver) for solver in curves.gaps}
        for solver, quartiles in bands.items():
            index, end = solvers.index(solver), curves.ends[solver]
            # No run changes after `end`, so the last checkpoint holds the values there.
            before = curves.checkpoints < end
            x = np.r_[curves.checkpoints[before], end]
            rows = np.column_stack([quartiles[:, before], quartiles[:, -1]])
            style = {"marker": figures.marker(index), "markevery": [-1], "drawstyle": "steps-post"}
            line = _band(axes, x, rows, index, **style)
            entries.append((line, f"{shortened(solver, 45)}: {format_percent(rows[1, -1])}"))
        _clock_axis(axes, curves)
        _gap_axis(axes, "y", group, np.concatenate(list(bands.values())))
        averaged = ", averaged over instances" if len(group.by_instance) > 1 else ""
        note = f"Median and quartiles over seeds{averaged}. {_sample_note(curves)}"
        figures.add_legend(figure, entries, note)
    return figure


def _sample_note(curves: Curves) -> str:
    times = f"{len(curves.checkpoints)} times"
    if len(curves.checkpoints) < MAX_CHECKPOINTS:
        times = f"only {times} ({MAX_CHECKPOINTS} without sampling)"
    return f"All {counted(curves.runs, 'run')} of these solvers, measured at {times}."


def attainment_over_run(curves: Curves, group: RunGroup, solvers: Sequence[str]) -> Figure:
    """The share of (run, target) pairs in which the run has reached the target, over time."""
    shares = {}
    for solver, gaps in curves.gaps.items():
        reached = np.vstack(gaps)[:, :, None] <= np.array(TARGETS)
        shares[solver] = curves.checkpoints, reached.mean(axis=(0, 2))
    with figures.drawing(group.title) as figure:
        label = f"targets reached\n({group.reference_kind} reference)"
        axes = distributions(figure, shares, solvers, label, _sample_note(curves))
        _clock_axis(axes, curves)
    return figure


def final_gaps(group: RunGroup, solvers: Sequence[str]) -> Figure:
    """The share of runs that ended within each gap."""
    gaps = {name: np.sort(runs.values(hypervolume_gap)) for name, runs in group.by_solver.items()}
    shares = {
        name: (np.r_[ends[0], ends, 1.0], np.r_[np.arange(len(ends) + 1) / len(ends), 1.0])
        for name, ends in gaps.items()
        if len(ends)
    }
    with figures.drawing(group.title) as figure:
        note = f"All {counted(sum(map(len, gaps.values())), 'run')}."
        axes = distributions(figure, shares, solvers, "runs that end within the gap", note)
        _gap_axis(axes, "x", group, np.concatenate(list(gaps.values())))
    return figure


def distributions(
    figure: Figure, shares: _Shares, solvers: Sequence[str], label: str, note: str
) -> Axes:
    """A step curve of shares for each solver."""
    axes, entries = figure.subplots(), []
    for solver, (x, y) in shares.items():
        index = solvers.index(solver)
        style: dict[str, Any] = {"color": figures.colour(index), "marker": figures.marker(index)}
        style |= {"markevery": (0.04 * index, 0.25), "markersize": 5}
        entries.append((axes.step(x, y, where="post", **style)[0], solver))
    axes.set(ylabel=label, ylim=(-0.03, 1.03))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    figures.add_legend(figure, entries, note)
    return axes


def _band(axes: Axes, x: Floats, quartiles: Floats, index: int, **style: Any) -> Any:
    """The median as a line, over the band between the quartiles."""
    low, middle, high = quartiles
    shade = figures.colour(index)
    step: Any = "post" if "drawstyle" in style else None
    axes.fill_between(x, low, high, color=shade, alpha=0.18, linewidth=0, step=step)
    return axes.plot(x, middle, color=shade, **style)[0]


def _clock_axis(axes: Axes, curves: Curves) -> None:
    axes.set(xscale="log", xlabel=curves.clock)
    narrow = curves.checkpoints[-1] < 100 * curves.checkpoints[0]
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if narrow else (1,), numticks=8))
    axes.xaxis.set_major_formatter(lambda value, _: f"{value:,.10g}")
    axes.minorticks_off()


def _gap_axis(axes: Axes, name: str, group: RunGroup, gaps: Floats) -> None:
    """Makes the axis with this `name`, x or y, a scale of hypervolume gaps."""
    getattr(axes, f"set_{name}scale")("symlog", linthresh=_LINEAR_BELOW, linscale=0.5)
    getattr(axes, f"{name}axis").set_major_formatter(lambda value, _: f"{100 * value:g}%")
    smallest = float(gaps.min())
    lower = 10 ** np.floor(np.log10(smallest * 0.9)) if smallest > 2 * _LINEAR_BELOW else 0.0
    limits = (lower or min(smallest, 0.0) - 0.2 * _LINEAR_BELOW, 1.3)
    label = f"hypervolume gap\n({group.reference_kind} reference)"
    axes.set(**{f"{name}lim": limits, f"{name}label": label})
    axes.minorticks_off()
