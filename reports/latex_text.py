"""Escapes any text for pdflatex with no package, and estimates how wide it is printed."""

import re
import unicodedata
from functools import lru_cache

from sourcebench.reports.text import plain

_TEXT = {character: f"\\{character}" for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"{\`{}}",  # after ! or ?, it would give a Spanish mark
    "[": "{[}",  # after a row's \\, a bracket or a star would be read as its argument
    "]": "{]}",
    "*": "{*}",
    "\u2013": "{--}",
    "\u2014": "{---}",
    "\u2018": "{`}",
    "\u2019": "{'}",
    "\u201c": "{``}",
    "\u201d": "{''}",
}
_LETTERS = "ß ss æ ae Æ AE œ oe Œ OE ø o Ø O ł l Ł L \u0131 i § S € texteuro £ pounds © copyright"
_SYMBOLS = (
    "± pm ≤ le ≥ ge ≠ ne ≈ approx \u00d7 times ÷ div · cdot → rightarrow ← leftarrow ∞ infty "
    "∈ in √ surd † dagger ε varepsilon ϵ epsilon ϕ phi φ varphi ς varsigma λ lambda Λ Lambda"
)
_GREEK_CAPITALS = {"gamma", "delta", "theta", "xi", "pi", "sigma", "upsilon", "phi", "psi", "omega"}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327",
        "`'^~=u.\"rHvdc",
        strict=True,
    )
)
_WIDTHS = {
    character: width
    for width, characters in {
        0.28: "il.,:;'![]|",
        0.34: " fj-",
        0.4: "rst()I",
        0.5: "0123456789acegoz$/*?_{}\\~^`",
        0.56: 'bdhknpquvxyJS"',
        0.84: "m%#",
        0.92: "M",
        1.03: "W",
    }.items()
    for character in characters
}
"""In em, those of Computer Modern rounded up."""
_NUMBER = re.compile(r"-?[0-9.]*")
_OTHER_ASCII, _OTHER = 0.79, 1.12


def _commands(pairs: str, template: str) -> dict[str, str]:
    words = pairs.split()
    return {key: template % name for key, name in zip(words[::2], words[1::2], strict=True)}


_KNOWN = _TEXT | _commands(_LETTERS, r"\%s{}") | _commands(_SYMBOLS, r"\ensuremath{\%s}")
_KNOWN |= {"\u2212": r"\ensuremath{-}", "°": r"\ensuremath{^\circ}"}
_KNOWN |= {each: rf"\textsuperscript{{{n}}}" for n, each in enumerate("¹²³", 1)}


def for_latex(text: object) -> str:
    """A character that pdflatex has no font for is written as its code, such as `[U+4F9B]`."""
    if _NUMBER.fullmatch(line := str(text)):  # most cells are
        return line
    return "{}".join(map(_escaped, re.split("(?<=-)(?=-)", plain(text))))  # two hyphens are no dash


@lru_cache(maxsize=4096)
def latex_width(text: str) -> float:
    """The width of `for_latex(text)` in em, rounded up."""
    return sum(_WIDTHS.get(each) or _rare_width(each) for each in _composed(text))


def _escaped(text: str) -> str:
    return "".join(map(_character, _composed(text)))


def _composed(text: str) -> str:
    return unicodedata.normalize("NFC", text)


def _rare_width(character: str) -> float:
    if character.isascii():
        return _OTHER_ASCII
    same = unicodedata.normalize("NFKC", character)
    return _OTHER * len(same) if _printable(character) else latex_width(_code(character))


@lru_cache(maxsize=4096)
def _character(character: str) -> str:
    return _printable(character) or _escaped(_code(character))


def _code(character: str) -> str:
    return f"[U+{ord(character):04X}]"


def _printable(character: str) -> str | None:
    if character in _KNOWN or character.isascii():
        return _KNOWN.get(character, character)
    if (same := unicodedata.normalize("NFKC", character)) != character:  # such as the micro sign
        parts = [_printable(each) or "" for each in same]
        return "".join(parts) if all(parts) else None
    base, *accents = list(unicodedata.normalize("NFD", character))
    if base.isascii() and base.isalpha() and (accent := _ACCENTS.get("".join(accents))):
        return rf"\{accent}{{{base}}}"
    if "\u0391" <= character <= "\u03c9" and not accents and character.isalpha():
        name = unicodedata.name(character).split()[-1].lower()
        if character.islower():
            return "o" if name == "omicron" else rf"\ensuremath{{\{name}}}"
        if name in _GREEK_CAPITALS:
            return rf"\ensuremath{{\{name.capitalize()}}}"
        return {"eta": "H", "rho": "P", "chi": "X"}.get(name, name[0].upper())  # they look Latin
    return None
