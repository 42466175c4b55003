"""Writes a `Drawing` as HTML with inline SVG.

Matplotlib is too slow for a page that shows every instance.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from markupsafe import Markup

from sourcebench.reports.plots import style
from sourcebench.reports.plots.axis import label_lines, x_ticks, y_axis_room, y_ticks
from sourcebench.reports.plots.drawing import Drawing, Layer, Panel, Style
from sourcebench.reports.text import for_html

_POINT = 3
"""SVG units. Coordinates are rounded to whole units, which keeps the page small."""
_INCH = 72 * _POINT
_LINE = round(style.LINE * _INCH)
_DASHES = {"-": "none", "--": "11 5", "-.": "14 4 3 4", ":": "3 5"}


class HtmlWriter:
    """Writes the drawings of one page. They share the styles and markers of `definitions`."""

    def __init__(self) -> None:
        self._classes: dict[Style, str] = {}

    def write(self, drawing: Drawing) -> Markup:
        inches = style.TWO_COLUMNS if drawing.wide else style.COLUMN
        # Every panel has its own y axis here, so that a narrow screen can stack them.
        named = bool(drawing.panels[0].y.ticks) and drawing.shared_y
        width = max(inches / drawing.columns, style.COLUMN if named else 2.2)
        panels = "".join(self._panel(each, width, drawing.height) for each in drawing.panels)
        legend = "".join(f"<li>{self._key(each)}{for_html(n)}</li>" for n, each in drawing.legend)
        return Markup(
            f'<figure class="drawing{" wide" * drawing.wide}">'
            f"<figcaption>{for_html(drawing.title)}</figcaption>"
            f'<div class="panels" style="--width:{6.2 * width:.0f}rem">{panels}</div>'
            f'<ul class="legend">{legend}</ul>'
            f'<p class="note">{for_html(" ".join(drawing.notes))}</p></figure>'
        )

    def definitions(self) -> Markup:
        """What the page must include once, after its last drawing is written."""
        rules, markers = [], []
        for each, name in self._classes.items():
            colour = "currentColor" if each.colour == style.INK else each.colour
            line = f"stroke:{colour};stroke-dasharray:{_DASHES[each.line]}" if each.line else ""
            rules.append(
                f".{name}{{fill:none;opacity:{each.alpha:.2f};stroke-width:{_POINT * each.width:g};"
                f"{f'marker:url(#{name});' if each.marker else ''}{line}}}"
                f"polygon.{name}{{fill:{colour}}}"
            )
            if each.marker:
                markers.append(
                    f'<marker id="{name}" markerUnits="userSpaceOnUse" overflow="visible"><path '
                    f'd="{_marker_path(each)}" fill="{colour if each.solid else "none"}" '
                    f'stroke="{colour}" stroke-width="{0.8 * _POINT:g}"/></marker>'
                )
        return Markup(
            f"<style>{''.join(rules)}</style>"
            f'<svg width="0" height="0" aria-hidden="true">{"".join(markers)}</svg>'
        )

    def _class(self, each: Style) -> str:
        return self._classes.setdefault(each, f"s{len(self._classes)}")

    def _key(self, each: Style) -> str:
        parts = [Style(each.colour, line=each.line), Style(each.colour, each.marker, 4, each.solid)]
        lines = (
            f'<path class="{self._class(part)}" d="{path}"/>'
            for part, path in zip(parts, ("M0 12h48", "M24 12h0"), strict=True)
            if part.line or part.marker
        )
        return f'<svg viewBox="0 0 48 24" aria-hidden="true">{"".join(lines)}</svg>'

    def _panel(self, panel: Panel, width: float, height: float) -> str:
        room = y_axis_room(panel.y, height)
        inner_width = width - room - 0.2
        left, across, up = (round(_INCH * each) for each in (room, inner_width, height))
        title = style.text_lines(panel.title, width) if panel.title else []
        x_label, y_label = label_lines(panel.x, inner_width), label_lines(panel.y, height)
        (x0, x1), (y0, y1) = panel.x.limits, panel.y.limits
        origin, scale = np.array([x0, y1]), np.array([across / (x1 - x0), up / (y0 - y1)])
        xs = {round((x - x0) * scale[0]): t for x, t in x_ticks(panel.x, inner_width).items()}
        ys = {round((y - y1) * scale[1]): t for y, t in y_ticks(panel.y, height).items()}
        top, below = _LINE * len(title) + 16, 10 + _LINE * max(map(len, xs.values()), default=0)
        grid = [f"M{x} 0V{up}" for x in xs if "x" in panel.grid]
        grid += [f"M0 {y}H{across}" for y in ys if "y" in panel.grid]
        inner: list[list[Any]] = [
            *(
                [round((x - x0) * scale[0]), round((y - y1) * scale[1]), [t]]
                for x, y, t in panel.texts
            ),
            *([x, up + 10 + _LINE * len(lines) // 2, lines] for x, lines in xs.items()),
            [across // 2, up + below + 6 + _LINE * len(x_label) // 2, x_label],
        ]
        layers = (self._layer(each, (each.xy - origin) * scale) for each in panel.layers)
        full_height = top + up + below + 12 + _LINE * len(x_label)
        turned = _text(-up // 2, _LINE * len(y_label) // 2 - left, y_label)
        described = for_html(", ".join(filter(None, [panel.title, panel.x.label, panel.y.label])))
        return (
            f'<svg viewBox="{-left} {-top} {round(_INCH * width)} {full_height}" role="img" '
            f'aria-label="{described}"><path class="grid" d="{"".join(grid)}"/>'
            f'<svg width="{across}" height="{up}">{"".join(layers)}</svg>'
            f"{''.join(_text(*each) for each in inner)}"
            f'<g class="end">{"".join(_text(-10, y, lines) for y, lines in ys.items())}</g>'
            f'<g class="start">{_text(-left, -top + _LINE * len(title) // 2, title)}</g>'
            f'<g transform="rotate(-90)">{turned}</g></svg>'
        )

    def _layer(self, layer: Layer, xy: np.ndarray) -> str:
        name, parts = self._class(layer.style), list(_unbroken(np.clip(xy, -1e4, 1e4).round()))
        if layer.shape == "area":
            return "".join(f'<polygon class="{name}" points="{_points(p)}"/>' for p in parts)
        if layer.shape == "steps":
            path = "".join(
                f"M{_points(p[:1])}" + "".join(f"H{x}V{y}" for x, y in p[1:]) for p in parts
            )
        else:
            path = "".join(f"M{_points(p)}{'h0' * (len(p) == 1)}" for p in parts)
        return f'<path class="{name}" d="{path}"/>' if path else ""


def _unbroken(xy: np.ndarray) -> Iterator[list[list[int]]]:
    """The parts between rows of NaN, without points that fall on the one before."""
    part: list[list[int]] = []
    for x, y in [*xy.tolist(), (np.nan, np.nan)]:
        if x != x or y != y:
            yield from filter(None, [part])
            part = []
        elif part[-1:] != [point := [int(x), int(y)]]:
            part.append(point)


def _points(points: list[list[int]]) -> str:
    return " ".join(f"{x} {y}" for x, y in points)


def _text(x: int, y: int, lines: list[str]) -> str:
    """The lines, centred vertically on `y`."""
    first = y - _LINE * (len(lines) - 1) // 2 + _LINE // 3
    return "".join(
        f'<text x="{x}" y="{first + _LINE * n}">{for_html(line)}</text>'
        for n, line in enumerate(lines)
    )


def _marker_path(each: Style) -> str:
    from matplotlib.markers import MarkerStyle
    from matplotlib.transforms import Affine2D

    marker = MarkerStyle(each.marker)
    # Curves become line segments, finely enough only if the marker is large.
    path = marker.get_path().transformed(marker.get_transform() + Affine2D().scale(100, -100))
    corners = np.asarray(path.to_polygons()[0]) * each.size * _POINT / 100
    return "M" + " ".join(f"{x:.1f} {y:.1f}" for x, y in corners) + "z"
