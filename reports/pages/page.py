"""Writes an offline HTML page, and the figures that are saved beside it."""

import base64
import hashlib
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sourcebench.data.formats.files import write_text
from sourcebench.reports.plots import figures, style
from sourcebench.reports.text import for_html, plain_lines

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_TEMPLATES = Path(__file__).parent / "templates"


@dataclass(frozen=True)
class Plot:
    """A drawn figure, which a template places with `{{ plot }}`."""

    svg: str
    description: str
    wide: bool

    def __html__(self) -> str:
        picture = figures.inline_svg(self.svg, self.description)
        return (
            f'<figure class="plot{" wide" if self.wide else ""}"><div class="scroll">{picture}'
            f'</div><p class="note">{for_html(self.description)}</p></figure>'
        )


def save_plot(figure: "Figure", stem: Path, description: str, *, pdf: bool = False) -> Plot:
    """Writes `stem` as .svg, and as .pdf if asked."""
    svg = figures.to_svg(figure)
    write_text(stem.with_name(f"{stem.name}.svg"), svg)
    if pdf:
        figures.save_figure(figure, stem.with_name(f"{stem.name}.pdf"))
    return Plot(svg, description, wide=figure.get_figwidth() > style.COLUMN)


def write_page(path: Path, template: str, *, title: str, **content: Any) -> None:
    """Fills a template that extends `base.html`. All text is escaped."""
    import jinja2
    from markupsafe import Markup

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_TEMPLATES),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=lambda value: value if hasattr(value, "__html__") else plain_lines(value),
        trim_blocks=True,
        lstrip_blocks=True,
    )
    page = environment.get_template(template)
    script = (_TEMPLATES / "page.js").read_text(encoding="utf-8")
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    about = {"version": version("sourcebench"), "script": Markup(script), "script_digest": digest}
    write_text(path, page.render(title=title, **about, **content))
