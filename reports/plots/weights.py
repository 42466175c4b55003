"""A plot of criterion weights from a survey."""

from typing import TYPE_CHECKING

import numpy as np

from sourcebench.models.anp.weights import Weights
from sourcebench.reports.plots.axis import Axis, names_axis
from sourcebench.reports.plots.drawing import Drawing, Layer, Panel, Style, joined_lines
from sourcebench.reports.plots.drawing_figure import figure_of
from sourcebench.reports.plots.style import GREY, colour

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def weights_figure(weights: Weights) -> "Figure":
    """Each criterion's mean weight, on the range of the experts' weights."""
    criteria = sorted(weights.criteria, key=lambda each: -each.mean)
    y, height = names_axis([each.criterion for each in criteria])
    ranges = joined_lines([[(c.least, row), (c.greatest, row)] for row, c in enumerate(criteria)])
    means = np.array([(each.mean, row) for row, each in enumerate(criteria)])
    layers = {
        "least to greatest": Layer(ranges, Style(GREY, line="-", width=2.5, alpha=0.5)),
        "mean over experts": Layer(means, Style(colour(0), "o", solid=True)),
    }
    x = Axis("weight", (0, 1.05 * max(each.greatest for each in criteria)))
    legend = [(name, layer.style) for name, layer in layers.items()]
    panel = Panel(x, y, list(layers.values()), grid="x")
    return figure_of(Drawing(weights.name, [panel], legend, height=height))
