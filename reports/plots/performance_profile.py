"""The Dolan-Moré performance profile of exact solvers."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from sourcebench.bench.scoring.performance_profile import ExactComparison
from sourcebench.reports.headline import instances_of
from sourcebench.reports.plots import figures
from sourcebench.reports.plots.gaps import distributions

_MARGIN = 1.5
"""The curves go on beyond the largest ratio by this factor, so that their last steps show."""


def profile_figure(
    comparison: ExactComparison, solvers: Sequence[str], caveats: Sequence[str] = ()
) -> Figure:
    """A curve for each solver. The order of `solvers` sets the colours."""
    corners = {each.solver: each.profile() for each in comparison.solvers}
    end = max(2.0, _MARGIN * max(each[-1][0] for each in corners.values()))
    shares = {}
    for solver, each in corners.items():
        factors, proven = np.array([*each, (end, each[-1][1])]).T
        shares[solver] = factors, proven
    with figures.drawing(f"Performance profile on {instances_of(comparison)}") as figure:
        note = (
            "Higher is better. A curve starts at the share of instances on which its solver is "
            "fastest. A run without a proof within its time limit never counts."
        )
        axes = distributions(figure, shares, solvers, "instances proven", [note, *caveats])
        axes.set(xscale="log", xlim=(end**-0.02, end))
        axes.set_xlabel("time to proof, as a multiple of the fastest")
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if end < 300 else (1,), numticks=9))
        axes.xaxis.set_major_formatter(lambda value, _: f"{value:,.10g}")
        axes.minorticks_off()
    return figure
