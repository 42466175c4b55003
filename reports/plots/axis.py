"""An axis of a `Drawing`: its ticks, and the room that its text needs. Lengths are in inches."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from sourcebench.reports.plots.style import LINE, text_lines, text_width

Ticks = dict[float, list[str]]
"""The lines of text at each tick."""

_NAME_WIDTH = 1.45
_MARGIN = 0.06


class Axis(NamedTuple):
    label: str
    limits: tuple[float, float]
    ticks: Mapping[float, str] | None = None
    """Each tick's text, unless they are ordinary numbers."""
    integer: bool = False
    percent: bool = False

    def locator(self, intervals: int) -> Any:
        from matplotlib.ticker import MaxNLocator

        least = 1 if self.integer else 2
        return MaxNLocator(intervals, integer=self.integer, steps=[1, 2, 5, 10], min_n_ticks=least)

    def text(self, tick: float) -> str:
        tick = 0.0 if abs(tick) < 1e-12 * max(map(abs, self.limits)) else tick
        return f"{100 * tick:.6g}%" if self.percent else f"{tick:.10g}"

    def numbers(self, intervals: int) -> Ticks:
        low, high = self.limits
        ticks = self.locator(intervals).tick_values(low, high).tolist()
        return {tick: [self.text(tick)] for tick in ticks if low <= tick <= high}

    def intervals(self, width: float) -> int:
        """How many intervals between ticks leave room for their text along an x axis."""
        return max(2, min(8, int(width / (_widest(self.numbers(8)) + 0.1))))


def padded(low: float, high: float, tie: float = 0.0) -> tuple[float, float]:
    """Limits that leave a margin around the values. Those within `tie` count as equal."""
    margin = _MARGIN * (high - low)
    if high - low <= tie:
        margin = _MARGIN * (abs(high) if abs(high) > 1e-9 else 1)
    return low - margin, high + margin


def names_axis(names: Sequence[str]) -> tuple[Axis, float]:
    """A y axis with a row for each name from the top, and the height that the rows need."""
    row = 0.07 + max(text_height(name, _NAME_WIDTH) for name in names)
    return Axis("", (len(names) - 0.5, -0.5), dict(enumerate(names))), max(0.6, len(names) * row)


def y_intervals(height: float) -> int:
    return max(4, int(4 * height))


def x_ticks(axis: Axis, width: float) -> Ticks:
    if axis.ticks is None:
        return axis.numbers(axis.intervals(width))
    return {x: text_lines(text, width / len(axis.ticks)) for x, text in axis.ticks.items()}


def y_ticks(axis: Axis, height: float) -> Ticks:
    if axis.ticks is None:
        return axis.numbers(y_intervals(height))
    return {y: text_lines(text, _NAME_WIDTH) for y, text in axis.ticks.items()}


def label_lines(axis: Axis, length: float) -> list[str]:
    return text_lines(axis.label, length + 0.1) if axis.label else []


def x_axis_room(axis: Axis, width: float) -> float:
    lines = max(map(len, x_ticks(axis, width).values()), default=0) + len(label_lines(axis, width))
    return 0.16 + LINE * lines


def y_axis_room(axis: Axis, height: float) -> float:
    label = len(label_lines(axis, height))
    return 0.13 + _widest(y_ticks(axis, height)) + LINE * label + 0.05 * bool(label)


def text_height(text: str, width: float) -> float:
    return LINE * len(text_lines(text, width)) if text else 0.0


def _widest(ticks: Ticks) -> float:
    return max((text_width(line) for lines in ticks.values() for line in lines), default=0.0)
