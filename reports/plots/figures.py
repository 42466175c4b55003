"""A new figure, its legend and notes, and its file formats. No window is ever opened."""

import io
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from sourcebench.data.formats.files import replacing
from sourcebench.models.core.errors import InputError
from sourcebench.reports.plots import style
from sourcebench.reports.text import for_html

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SIZE = (style.COLUMN, 2.3)
"""In inches, without the title, the legend and the notes."""
_KEY, _SPACING = 1.8, 1.2
"""In em: the width of a legend's sample of a line, and the space between its columns."""
_EDGES = 0.12
_NO_DATE: dict[str, dict[str, Any]] = {
    ".png": {},
    ".svg": {"Date": None},
    ".pdf": {"CreationDate": None},
}


@contextmanager
def drawing(
    title: str,
    size: tuple[float, float] = SIZE,
    layout: Literal["constrained"] | None = "constrained",
) -> Iterator["Figure"]:
    """A new figure, with the shared style in force inside the block."""
    from matplotlib.transforms import ScaledTranslation

    from sourcebench.reports.plots.styled_figure import StyledFigure

    with style.styled():
        heading = style.label(title, size[0] - 0.1, style.TITLE_SIZE)
        height = size[1] + 0.04 + 0.145 * len(heading.splitlines())
        figure = StyledFigure(figsize=(size[0], height), layout=layout)
        if heading:
            # Without a layout, it hangs just below the top edge, whatever height a legend adds.
            below = figure.transFigure + ScaledTranslation(0, -0.04, figure.dpi_scale_trans)
            place: dict[str, Any] = {} if layout else {"y": 1, "transform": below}
            figure.suptitle(heading, **place)
        yield figure


def add_legend(
    figure: "Figure", entries: Sequence[tuple[Any, str]], notes: Sequence[str] = ()
) -> None:
    """Makes room below the axes for a legend, from artists and their raw names, and for notes.

    The notes say what was drawn. They are part of the figure, so they stay with a copy of the file.
    """
    width, above = figure.get_size_inches()
    note = style.label(" ".join(notes), width - _EDGES, style.NOTE_SIZE, most=None)
    below: list[Any] = [_legend(figure, entries, width - _EDGES)] if entries else []
    text = figure.text(0.05 / width, 0, note, size=style.NOTE_SIZE, va="bottom")
    added = sum(each.get_window_extent().height / figure.dpi + 0.08 for each in (*below, text))
    height = above + added
    figure.set_figheight(height)
    text.set_y(0.04 / height)
    for legend in below:
        legend.set_bbox_to_anchor((0.5, added / height))
    if figure.get_layout_engine() is not None:
        figure.set_layout_engine("constrained", rect=(0, added / height, 1, above / height))


def _legend(figure: "Figure", entries: Sequence[tuple[Any, str]], room: float) -> Any:
    """It has as few rows as fit in `room` inches."""
    import numpy as np

    em = style.LABEL_SIZE / 72
    key = (_KEY + 0.5) * em
    labels = [style.label(name, room - key) for _, name in entries]
    widths = np.array([max(map(style.text_width, each.split("\n"))) + key for each in labels])

    def fits(columns: int) -> bool:
        parts = np.array_split(widths, columns)
        return bool(sum(map(max, parts)) + _SPACING * em * (columns - 1) <= room)

    choices = (-(-len(labels) // rows) for rows in range(1, len(labels)))
    legend = figure.legend(
        [artist for artist, _ in entries],
        ["x"] * len(labels),
        loc="upper center",
        ncols=next(filter(fits, choices), 1),
        borderpad=0,
        borderaxespad=0.3,
        labelspacing=0.3,
        handlelength=_KEY,
        handletextpad=0.5,
        columnspacing=_SPACING,
    )
    for entry, label in zip(legend.get_texts(), labels, strict=True):
        entry.set_text(label)  # `legend` itself may drop a label that starts with _
    return legend


def check_figure_path(path: Path | None) -> None:
    if path is not None and path.suffix.lower() not in _NO_DATE:
        raise InputError(f"{path}: a plot's name must end in .png, .svg or .pdf.")


def save_figure(figure: "Figure", path: str | Path) -> None:
    """Writes the Matplotlib `figure` to `path`, in the format of its suffix: .png, .svg or .pdf."""
    path = Path(path)
    check_figure_path(path)
    with style.styled(), replacing(path) as temporary:
        figure.savefig(temporary, metadata=_NO_DATE[path.suffix.lower()])


def to_svg(figure: "Figure") -> str:
    """The content of an SVG file."""
    file = io.StringIO()
    with style.styled():
        figure.savefig(file, format="svg", metadata=_NO_DATE[".svg"])
    return file.getvalue()


def inline_svg(svg: str, description: str) -> str:
    """An SVG file's content as an element of a page, taking the page's colours and width."""
    opening = re.search(r'<svg [^>]*(viewBox="[^"]*")[^>]*>', svg)
    assert opening is not None
    body = re.sub(r"(?s)<metadata>.*?</metadata>|<style.*?</style>", "", svg[opening.end() :])

    def adapt(tag: re.Match[str]) -> str:
        adapted = tag[0].replace(style.INK, "currentColor").replace("fill: #ffffff", "fill: none")
        adapted = re.sub(r"font-family: [^;\"]*;? ?", "", adapted)
        adapted = re.sub(r"^<g id=\"[^\"]*\"", "<g", adapted)  # ids repeat across figures
        return re.sub(r"\s+", " ", re.sub(r'(?<=\d\.\d\d)\d+(?=[ "])', "", adapted))

    body = re.sub(r"<[^>]*>", adapt, re.sub(r">\s+<", "><", body))
    return f'<svg {opening[1]} role="img" aria-label="{for_html(description)}">{body}'
