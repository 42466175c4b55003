"""Plots of the hypervolume gap: over time, and as distributions."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, PercentFormatter

from sourcebench.models.core.errors import counted
from sourcebench.models.core.indicators import format_percent
from sourcebench.models.numeric.arrays import Floats
from sourcebench.reports.groups import RunGroup, hypervolume_gap
from sourcebench.reports.plots import figures
from sourcebench.reports.plots.curves import MAX_CHECKPOINTS, Curves
from sourcebench.reports.plots.style import colour, marker

TARGETS = (0.3, 0.1, 0.03, 0.01, 0.003, 0.001, 0.0001)
"""The hypervolume gaps that a runtime distribution counts."""

_LINEAR_BELOW = 1e-4
"""Gap axes are logarithmic down to here and linear below, so that they can show a gap of 0."""
_Shares = Mapping[str, tuple[Floats, Floats]]


def gap_over_run(
    curves: Curves, group: RunGroup, solvers: Sequence[str], caveats: Sequence[str] = ()
) -> Figure:
    """Each solver's hypervolume gap against seconds or evaluations."""
    with figures.drawing(f"Progress on {group.title}") as figure:
        axes, entries = figure.subplots(), []
        bands = {solver: curves.quartiles(solver) for solver in curves.gaps}
        for solver, quartiles in bands.items():
            index, end = solvers.index(solver), curves.ends[solver]
            # No run changes after `end`, so the last checkpoint holds the values there.
            before = curves.checkpoints < end
            x = np.r_[curves.checkpoints[before], end]
            rows = np.column_stack([quartiles[:, before], quartiles[:, -1]])
            shade = colour(index)
            axes.fill_between(
                x, rows[0], rows[2], color=shade, alpha=0.15, linewidth=0, step="post"
            )
            (line,) = axes.step(x, rows[1], where="post", markevery=[-1], **_line_style(index))
            entries.append((line, f"{solver}: {format_percent(rows[1, -1])}"))
        _clock_axis(axes, curves)
        _gap_axis(axes, "y", group, np.concatenate(list(bands.values())))
        averaged = ", averaged over instances" if len(group.by_instance) > 1 else ""
        note = (
            f"Median and quartiles over seeds{averaged}. A marker shows when a solver's last run "
            "ended, and the legend gives its final gap."
        )
        figures.add_legend(figure, entries, [note, _sample_note(curves), *caveats])
    return figure


def _sample_note(curves: Curves) -> str:
    times = f"{len(curves.checkpoints)} times"
    if len(curves.checkpoints) < MAX_CHECKPOINTS:
        times = f"only {times} ({MAX_CHECKPOINTS} without sampling)"
    return f"All {counted(curves.runs, 'run')} of these solvers, measured at {times}."


def runtime_distribution(
    curves: Curves, group: RunGroup, solvers: Sequence[str], caveats: Sequence[str]
) -> Figure:
    """The share of (run, target) pairs in which the run has reached the target, over time."""
    shares = {}
    for solver, gaps in curves.gaps.items():
        reached = np.vstack(gaps)[:, :, None] <= np.array(TARGETS)
        shares[solver] = curves.checkpoints, reached.mean(axis=(0, 2))
    with figures.drawing(f"Runtime distribution on {group.title}") as figure:
        label = f"targets reached\n({group.reference_kind} reference)"
        targets = ", ".join(f"{100 * each:g}%" for each in TARGETS)
        note = f"The targets are hypervolume gaps of {targets}. Higher and earlier is better."
        axes = distributions(figure, shares, solvers, label, [note, _sample_note(curves), *caveats])
        _clock_axis(axes, curves)
    return figure


def final_gaps(group: RunGroup, solvers: Sequence[str], caveats: Sequence[str]) -> Figure:
    """The share of runs that ended within each gap."""
    gaps = {name: np.sort(runs.values(hypervolume_gap)) for name, runs in group.by_solver.items()}
    shares = {
        name: (np.r_[ends[0], ends, 1.0], np.r_[np.arange(len(ends) + 1) / len(ends), 1.0])
        for name, ends in gaps.items()
        if len(ends)
    }
    with figures.drawing(f"Final gaps on {group.title}") as figure:
        note = f"All {counted(sum(map(len, gaps.values())), 'run')}. Further left is better."
        label = "runs that end within the gap"
        axes = distributions(figure, shares, solvers, label, [note, *caveats])
        _gap_axis(axes, "x", group, np.concatenate(list(gaps.values())))
    return figure


def distributions(
    figure: Figure, shares: _Shares, solvers: Sequence[str], label: str, notes: Sequence[str]
) -> Axes:
    """A step curve of shares for each solver."""
    axes, entries = figure.subplots(), []
    for solver, (x, y) in shares.items():
        index = solvers.index(solver)
        style: dict[str, Any] = _line_style(index) | {"markevery": (0.07 * index % 0.25, 0.25)}
        entries.append((axes.step(x, y, where="post", **style)[0], solver))
    axes.set(ylabel=label, ylim=(-0.03, 1.03))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    figures.add_legend(figure, entries, notes)
    return axes


def _line_style(index: int) -> dict[str, Any]:
    return {"color": colour(index), "marker": marker(index), "markerfacecolor": "none"}


def _clock_axis(axes: Axes, curves: Curves) -> None:
    axes.set(xscale="log", xlabel=curves.clock)
    narrow = curves.checkpoints[-1] < 100 * curves.checkpoints[0]
    axes.xaxis.set_major_locator(
        LogLocator(subs=(1, 2, 5) if narrow else (1,), numticks=8 if narrow else 5)
    )
    axes.xaxis.set_major_formatter(lambda value, _: f"{value:,.10g}")
    axes.minorticks_off()


def _gap_axis(axes: Axes, name: str, group: RunGroup, gaps: Floats) -> None:
    """Makes the axis with this `name`, x or y, a scale of hypervolume gaps."""
    getattr(axes, f"set_{name}scale")("symlog", linthresh=_LINEAR_BELOW, linscale=0.5)
    getattr(axes, f"{name}axis").set_major_formatter(lambda value, _: f"{100 * value:g}%")
    smallest = float(gaps.min())
    lower = 10 ** np.floor(np.log10(smallest * 0.9)) if smallest > 2 * _LINEAR_BELOW else 0.0
    if lower >= 0.01:
        getattr(axes, f"{name}axis").set_major_locator(LogLocator(subs=(1, 2, 5)))
    limits = (lower or min(smallest, 0.0) - 0.2 * _LINEAR_BELOW, 1.3)
    label = f"hypervolume gap\n({group.reference_kind} reference)"
    axes.set(**{f"{name}lim": limits, f"{name}label": label})
    axes.minorticks_off()
