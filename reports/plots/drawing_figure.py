"""Draws a `Drawing` with Matplotlib."""

from typing import TYPE_CHECKING, Any

from sourcebench.reports.plots import figures, style
from sourcebench.reports.plots.axis import (
    Axis,
    Ticks,
    label_lines,
    text_height,
    x_axis_room,
    x_ticks,
    y_axis_room,
    y_intervals,
    y_ticks,
)
from sourcebench.reports.plots.drawing import Drawing, Layer, Panel, Style

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MAX_VECTOR_POINTS = 600
"""A larger layer is embedded as an image, which keeps SVG and PDF files small."""
_MARGIN = 0.2
"""In inches, to the right of a panel, for the text of its last tick."""


def figure_of(drawing: Drawing) -> "Figure":
    """The panels are placed from the widths of their text. Matplotlib's layout is much slower."""
    from matplotlib.lines import Line2D

    panels, columns, inner = drawing.panels, drawing.columns, drawing.height
    rows, width = -(-len(panels) // columns), style.TWO_COLUMNS if drawing.wide else style.COLUMN
    left = max(y_axis_room(panel.y, inner) for panel in panels)
    between = _MARGIN + (0 if drawing.shared_y else left)
    across = (width - left - _MARGIN - (columns - 1) * between) / columns
    titles = max(text_height(panel.title, across) for panel in panels) + 0.06
    below = max(x_axis_room(panel.x, across) for panel in panels)
    pitch = titles + inner + below
    with figures.drawing(drawing.title, (width, rows * pitch), layout=None) as figure:
        heading = figure.get_figheight() - rows * pitch
        entries = [(Line2D([], [], **_line(each)), name) for name, each in drawing.legend]
        figures.add_legend(figure, entries, drawing.notes)
        height = figure.get_figheight()
        for number, panel in enumerate(panels):
            row, column = divmod(number, columns)
            x = left + column * (across + between)
            y = height - heading - (row + 1) * pitch + (titles if panel.x_on_top else below)
            axes = figure.add_axes((x / width, y / height, across / width, inner / height))
            _draw(axes, panel, across, inner)
            if drawing.shared_y and column:
                axes.set_ylabel("")
                axes.tick_params(axis="y", labelleft=False)
    return figure


def _line(each: Style) -> dict[str, Any]:
    return {
        "color": each.colour,
        "marker": each.marker or "none",
        "markersize": each.size,
        "markerfacecolor": each.colour if each.solid else "none",
        "linestyle": each.line or "none",
        "linewidth": each.width,
        "alpha": each.alpha,
    }


def _draw(axes: "Axes", panel: Panel, width: float, height: float) -> None:
    for layer in panel.layers:
        _layer(axes, layer)
    for x, y, text in panel.texts:
        axes.text(x, y, style.label(text, width), ha="center", va="center", size=style.NOTE_SIZE)
    if panel.title:
        axes.set_title(style.label(panel.title, width), loc="left", y=1, pad=3)
    _axis(axes.xaxis, panel.x, width, x_ticks(panel.x, width), panel.x.intervals(width))
    _axis(axes.yaxis, panel.y, height, y_ticks(panel.y, height), y_intervals(height))
    if panel.x_on_top:
        axes.xaxis.tick_top()
        axes.xaxis.set_label_position("top")
        axes.spines["top"].set_visible(True)
        axes.spines["bottom"].set_visible(False)
    axes.set(xlim=panel.x.limits, ylim=panel.y.limits)
    for name, axis, side in (("x", axes.xaxis, "bottom"), ("y", axes.yaxis, "left")):
        if name not in panel.grid:
            axis.grid(False)
            axis.set_tick_params(length=0)
            axes.spines[side].set_visible(False)


def _layer(axes: "Axes", layer: Layer) -> None:
    each = layer.style
    if layer.shape == "area":
        axes.fill(*layer.xy.T, color=each.colour, alpha=each.alpha, linewidth=0)
        return
    many = len(layer.xy) > _MAX_VECTOR_POINTS and layer.shape != "steps"
    steps = "steps-post" if layer.shape == "steps" else "default"
    axes.plot(*layer.xy.T, drawstyle=steps, rasterized=many, **_line(each))


def _axis(target: Any, axis: Axis, length: float, ticks: Ticks, intervals: int) -> None:
    target.set_label_text(style.joined(label_lines(axis, length)), size=style.LABEL_SIZE)
    if axis.ticks is None:  # a locator follows the limits, if a user changes them
        target.set_major_locator(axis.locator(intervals))
        target.set_major_formatter(lambda tick, _: axis.text(tick))
    else:
        target.set_ticks(list(ticks), list(map(style.joined, ticks.values())))
