"""A plot as plain data, which Matplotlib draws for files and a quicker writer for the page."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from sourcebench.models.numeric.arrays import Floats
from sourcebench.reports.plots.axis import Axis
from sourcebench.reports.plots.style import colour, marker


@dataclass(frozen=True)
class Style:
    colour: str
    marker: str = ""
    size: float = 4.0
    solid: bool = False
    """Whether the marker is filled."""
    line: str = ""
    """`-`, `--`, `-.` or `:`. Without one, only markers are drawn."""
    width: float = 1.0
    alpha: float = 1.0


def solver_style(index: int, **changes: Any) -> Style:
    """The colour and marker of the solver at that position, the same in every figure."""
    return replace(Style(colour(index), marker(index)), **changes)


class Layer(NamedTuple):
    xy: Floats
    """A row for each point. A row of NaN breaks the line."""
    style: Style
    shape: str = "plain"
    """`steps` goes across and then up or down, and `area` fills the polygon."""


@dataclass(frozen=True)
class Panel:
    x: Axis
    y: Axis
    layers: Sequence[Layer]
    title: str = ""
    texts: Sequence[tuple[float, float, str]] = ()
    """Each is centred on its x and y."""
    grid: str = "xy"
    """The axes that have grid lines."""
    x_on_top: bool = False


@dataclass(frozen=True)
class Drawing:
    """Its text is raw: each writer escapes it."""

    title: str
    panels: Sequence[Panel]
    legend: Sequence[tuple[str, Style]] = ()
    notes: Sequence[str] = ()
    columns: int = 1
    wide: bool = False
    """Whether it needs both columns of a journal's page."""
    height: float = 1.9
    """Of each panel without its text, in inches."""
    shared_y: bool = False
    """Whether all panels have the same y axis, so that only the first in a row labels it."""


def marker_layer(points: Floats, index: int, most: int, **changes: Any) -> Layer:
    """A solver's marker on up to `most` of a line's points. Solvers start at different ones."""
    step = -(-len(points) // most) or 1
    return Layer(points[index % step :: step], solver_style(index, **changes))


def joined_lines(lines: Sequence[Any] | Floats) -> Floats:
    """Lines of equal length as the `xy` of one layer."""
    every = np.asarray(lines, dtype=np.float64)
    breaks = np.full((len(every), 1, 2), np.nan)
    return np.concatenate([every, breaks], axis=1).reshape(-1, 2)[:-1]


def columns_for(panels: int) -> int:
    """Small panels are set in two to four columns, with the last row as full as can be."""
    return panels if panels < 4 else 2 if panels == 4 else 3 if panels in (5, 6, 9) else 4
