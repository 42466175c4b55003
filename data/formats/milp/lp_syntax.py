"""The keywords and the tokens of LP files."""

import re

CONSTANT = re.compile(r"Constant\d*")
"""Gurobi writes an objective's constant as a multiple of such a variable, which is fixed at 1."""
GUROBI_COMMENT = "LP format - for model browsing"

UNSUPPORTED = {
    "general constraints": r"general[ \t]+constraints?|gencons|g\.c\.",
    "semi-continuous and semi-integer variables": r"semi-continuous|semi-integers?|semis?",
    "SOS constraints": r"sos[12]?",
    "piecewise-linear functions": r"pwlobj|pwl",
    "scenarios": r"scenario",
}
SECTIONS = UNSUPPORTED | {
    "objectives": r"(?:min|max)(?:imi[sz]e|imum)?(?:\s+multi-?objectives?)?",
    "constraints": r"subject[ \t]+to:?|such[ \t]+that:?|s\.t\.?|st\.?"
    r"|(?:lazy[ \t]+constraints|user[ \t]+cuts)(?:[ \t]+-?\d(?=[ \t]*$))?",
    "bounds": r"bounds?",
    "binary": r"binary|binaries|bin",
    "integer": r"generals?|gen|integers?",
    "end": r"end",
}
HEADER = re.compile(
    r"^[^\S\n]*+(?:" + "|".join(f"({each})" for each in SECTIONS.values()) + r")(?!\S)"
    r"(?![ \t]*+(?:[:<>=]|free\b))",
    re.IGNORECASE | re.MULTILINE,
)
"""It has a group for each of `SECTIONS`."""

_LETTER = r"[^\s+\-*^:<>=\[\]\u2010-\u2015\u2212\u2264\u2265\xd7]"  # nor typographic operators
_BRACKETED = r"\[[^\s\]]*+\]|\([^\s()]*+\)"
_UNSIGNED = r"(?>(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)"
_VALUE = rf"[+-]?\s*+(?:{_UNSIGNED}|(?i:inf(?:inity)?)(?!{_LETTER}))"
_RELATION = r"(?><=|=<|>=|=>|==|[<>=])"


class Tokens:
    """Patterns that skip white space, then match one part of a statement."""

    space = re.compile(r"\s*")
    attribute = re.compile(rf"\s*+((?i:priority|weight|abstol|reltol))\s*=\s*({_VALUE})")
    left_side = re.compile(rf"(?m)\s*+({_VALUE})\s*+({_RELATION})(?!\s*+{_VALUE}[ \t]*$)")
    right_side = re.compile(rf"\s*+({_RELATION})\s*+({_VALUE})")

    def __init__(self, name: str, coefficient: str) -> None:
        label = rf"({name}|[^\s:<>=]++)[ \t]*+:"
        self.name = re.compile(rf"\s*+({name})(?!\S)")
        self.label = re.compile(rf"\s*+{label}")
        self.term = re.compile(
            rf"\s*+((?>[+-][\s+-]*)?)({coefficient})?(?:\s*+({name})(?![ \t]*:))?"
        )
        self.row_end = re.compile(rf"(?m)[^\S\n]*+$|(?=\s++{label})")
        self.free = re.compile(rf"\s*+({name})\s++(?i:free)(?!\S)")
        self.bound = re.compile(
            rf"\s*+(?:({_VALUE})\s*+({_RELATION})\s*+)?({name})(?:{self.right_side.pattern})?"
        )


USUAL = Tokens(rf"(?![\d.,]){_LETTER}(?>(?:{_BRACKETED}|{_LETTER})*)", _UNSIGNED)
"""An operator ends a name, except inside brackets, as in `x[1,-2]`."""
GUROBI = Tokens(rf"(?!{_UNSIGNED}(?!\S)){_LETTER}[^\s:]*+", rf"{_UNSIGNED}(?!\S)")
"""Only white space ends a name, so `a-b` and `2x` are variables."""
