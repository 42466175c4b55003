"""The sizes, colours and fonts that all figures share."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any
from unicodedata import east_asian_width

from sourcebench.reports.text import for_plot, plain, wrapped

INK = "#1f2328"
"""The colour of text and axes. A report replaces it with the page's, to support dark mode."""
GREY = "#8b929a"
COLUMN, TWO_COLUMNS = 3.3, 6.8
"""A journal's widths in inches, 84 and 173 mm."""
TITLE_SIZE, LABEL_SIZE, NOTE_SIZE = 8.5, 7.0, 6.5
LINE = 1.2 * LABEL_SIZE / 72
"""The height of a label's line, in inches."""

# The first seven follow Okabe & Ito's palette for colour-blind readers. Markers differ too, for
# print. The two lengths share no factor, so 156 solvers all look different.
_COLOURS = (
    *("#2b8cd0", "#e06a1b", "#12a57c", "#cc79a7", "#d9a400", "#8a6fd6", "#56b4e9", "#a6761d"),
    *("#d62f3f", "#7fa81c", "#d93fd0", "#4a63c9"),
)
_MARKERS = ("o", "^", "s", "D", "v", "P", "X", "<", ">", "*", "p", "d", "h")
_MAX_LINES = 3
_STYLE: dict[Any, Any] = {
    **dict.fromkeys(("text.color", "axes.labelcolor", "xtick.color", "ytick.color"), INK),
    **dict.fromkeys(("xtick.labelsize", "ytick.labelsize", "legend.fontsize"), LABEL_SIZE),
    "axes.edgecolor": GREY,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 9),
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": LABEL_SIZE,
    "figure.titlesize": TITLE_SIZE,
    "font.size": LABEL_SIZE,
    "grid.alpha": 0.25,
    "grid.color": GREY,
    "legend.frameon": False,
    "lines.linewidth": 1.2,
    "lines.markeredgewidth": 0.8,
    "lines.markersize": 4,
    "pdf.fonttype": 42,
    "savefig.dpi": 300,
    "svg.fonttype": "none",
    "svg.hashsalt": "sourcebench",
    "text.hinting": "none",  # it would make text wider than `text_width` says
}


def colour(index: int) -> str:
    return _COLOURS[index % len(_COLOURS)]


def marker(index: int) -> str:
    return _MARKERS[index % len(_MARKERS)]


@contextmanager
def styled() -> Iterator[None]:
    from matplotlib import style

    # A user's own settings, such as text.usetex, could read names as markup.
    with style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|constrained_layout not applied")
        yield


def text_width(text: str, size: float = LABEL_SIZE) -> float:
    """In inches. The font is a wide one, so the text also fits where a browser uses another."""
    return 1.01 * sum(map(_advance, text)) * size / 72


def text_lines(
    text: str, inches: float, size: float = LABEL_SIZE, most: int | None = _MAX_LINES
) -> list[str]:
    """`text` broken to a width. Beyond `most` lines the middle is cut, as names often end apart."""
    lines = wrapped(plain(text), inches, lambda part: text_width(part, size))
    if most is None or len(lines) <= most:
        return lines
    return [*lines[: most - 2], lines[most - 2][:-3] + "...", lines[-1]]


def label(text: str, inches: float, size: float = LABEL_SIZE, most: int | None = _MAX_LINES) -> str:
    """`text_lines` as a Matplotlib label."""
    return joined(text_lines(text, inches, size, most))


def joined(lines: Sequence[str]) -> str:
    return "\n".join(for_plot(line, len(line)) for line in lines)


@cache
def _advance(character: str) -> float:
    """In em."""
    from matplotlib import font_manager, get_data_path

    font = font_manager.get_font(f"{get_data_path()}/fonts/ttf/DejaVuSans.ttf")
    if east_asian_width(character) in "WF" or not font.get_char_index(ord(character)):
        return 1.15
    font.set_size(10, 72)
    return font.load_char(ord(character)).linearHoriAdvance / 65536 / 10
