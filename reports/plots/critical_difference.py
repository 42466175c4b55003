"""Demšar's (2006) critical difference diagram."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from sourcebench.bench.scoring.friedman import FriedmanTest
from sourcebench.reports.plots.axis import Axis, names_axis
from sourcebench.reports.plots.drawing import Drawing, Layer, Panel, Style, solver_style
from sourcebench.reports.plots.drawing_figure import figure_of
from sourcebench.reports.plots.style import INK

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_BAR = Style(INK, line="-", width=2.2)
_RULER = Style(INK, "|", 5, line="-", width=0.8)
_BAR_STEP, _RULER_STEP = 0.075, 0.16
"""In inches."""


def critical_difference_figure(
    test: FriedmanTest, title: str, solvers: Sequence[str], caveats: Sequence[str]
) -> "Figure":
    """The order of `solvers` sets the colours."""
    ranks, cliques, count = test.mean_ranks, test.cliques(), len(test.mean_ranks)
    y, height = names_axis([f"{name}: {rank:.2f}" for name, rank in ranks.items()])
    inch = count / height  # in rows
    above = _BAR_STEP * (len(cliques) + 1)
    top = -0.5 - inch * above
    # The ruler may be longer than the range of the ranks, if there are few instances.
    end = max(count, 1 + test.critical_difference)
    start, layers = 1 - 0.05 * (end - 1), []
    for row, (name, rank) in enumerate(ranks.items()):
        elbow, index = np.array([(start, row), (rank, row), (rank, top)]), solvers.index(name)
        layers.append(Layer(elbow, solver_style(index, marker="", line="-", width=0.9)))
        layers.append(Layer(elbow[1:2], solver_style(index)))
    for number, clique in enumerate(cliques, start=1):
        level = top + inch * _BAR_STEP * number
        ends = ranks[clique[0]] - 0.01 * (end - 1), ranks[clique[-1]] + 0.01 * (end - 1)
        layers.append(Layer(np.array([(each, level) for each in ends]), _BAR))
    level = count - 0.5 + inch * _RULER_STEP / 2
    layers.append(Layer(np.array([(1, level), (1 + test.critical_difference, level)]), _RULER))
    ticks = {**(y.ticks or {}), level: f"critical difference: {test.critical_difference:.2f}"}
    y = Axis("", (count - 0.5 + inch * _RULER_STEP, top), ticks)
    x = Axis(
        "mean rank (1 is best)",
        (start, end + 1 - start),
        {n: str(n) for n in range(1, count + 1, -(-count // 8))},
    )
    method = "" if test.p_permutation is None else " by permutation"
    notes = [
        f"Friedman test: p = {test.p_value:.2g}{method}. "
        "A bar joins solvers that are not shown to differ"
        + (" by Nemenyi's test at 5%." if test.significant else "."),
        *caveats,
    ]
    panel, height = Panel(x, y, layers, grid="x", x_on_top=True), height + above + _RULER_STEP
    return figure_of(Drawing(f"Ranks on {title}", [panel], (), notes, height=height))
