"""Escapes text for each output format but LaTeX, breaks it into lines, and formats times."""

import html
import re
from collections.abc import Callable, Iterator

# Control characters, line separators, direction overrides, and what XML or UTF-8 cannot hold.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_MARKDOWN = str.maketrans({character: f"\\{character}" for character in "\\`*_[]|$~#"})
_BREAKS = (r"[^ ]+ *| +", r"[^-_/,;:=[]*[-_/,;:=[]+|.+", r".")
_FORMULA_STARTS = ("=", "+", "-", "@")


def plain(text: object) -> str:
    """One line for a terminal, with control characters written as escapes such as `\\n`."""
    line = str(text)
    return line if line.isprintable() else _UNPRINTABLE.sub(lambda m: ascii(m[0])[1:-1], line)


def plain_lines(text: object) -> str:
    """`plain` for a message that has line breaks of its own."""
    return "\n".join(map(plain, str(text).split("\n")))


def for_html(text: object) -> str:
    return html.escape(plain(text))


def for_markdown(text: object) -> str:
    return html.escape(plain(text).translate(_MARKDOWN), quote=False)


def for_csv(text: object) -> str:
    """A leading apostrophe stops a spreadsheet from running the cell as a formula."""
    line = plain(text)
    return f"'{line}" if line.lstrip().startswith(_FORMULA_STARTS) else line


def for_plot(text: object, width: int = 60) -> str:
    """A Matplotlib label of at most `width` characters, which is never read as a formula."""
    return shortened(plain(text), width).replace("$", r"\$")


def shortened(text: str, width: int) -> str:
    return text if len(text) <= width else text[: width - 3] + "..."


def wrapped(text: str, room: float, measure: Callable[[str], float]) -> list[str]:
    """Lines no wider than `room`, broken at spaces, or else after punctuation, or else anywhere."""
    if measure(text) <= room:
        return [text]
    lines = [""]
    for piece in _pieces(text, room, measure, _BREAKS):
        if lines[-1] and measure((lines[-1] + piece).rstrip()) > room:
            lines.append("")
        lines[-1] += piece
    return [line.rstrip() for line in lines]


def _pieces(
    text: str, room: float, measure: Callable[[str], float], patterns: tuple[str, ...]
) -> Iterator[str]:
    for piece in re.findall(patterns[0], text):
        if patterns[1:] and measure(piece.rstrip()) > room:
            yield from _pieces(piece, room, measure, patterns[1:])
        else:
            yield piece


def duration(seconds: float) -> str:
    """`0.25 s`, `12.3 s`, `4.5 min`, `2.00 h`."""
    if seconds >= 5400:
        return f"{seconds / 3600:.2f} h"
    if seconds >= 180:
        return f"{seconds / 60:.1f} min"
    return f"{seconds:.{1 if seconds >= 10 else 2 if seconds >= 0.1 else 3}f} s"
