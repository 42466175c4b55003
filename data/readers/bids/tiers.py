"""Parses the quantities from which a price holds, such as `100+` or `1-99`."""

import re

_NUMBER = r"[0-9]+(?:[.,' ][0-9]{3})*"
_RANGE = re.compile(
    rf"(?P<from>from|at|@|for|>=|≥|min\.?|(?P<above>>|over|above|more than))? ?(?:qty\.? ?)?"
    rf"(?P<first>{_NUMBER}) ?(?:(?:-|\u2013|to) ?(?P<last>{_NUMBER})"
    r"|(?P<open>\+|plus|(?:or|and|&) (?:more|over|above|up)))? ?(?:units|pcs|pieces)?",
    re.IGNORECASE,
)
_PRICE = re.compile(r"\b(unit )?(prices?|cost)\b|[():]", re.IGNORECASE)


def quantity_range(text: str) -> tuple[float, float | None] | None:
    """The first and last quantity of a text that is a range. A bare number is none."""
    match = _RANGE.fullmatch(text[:60])
    if not match or not (match["from"] or match["last"] or match["open"]):
        return None
    first, last = (float(re.sub(r"\D", "", match[end] or "0")) for end in ("first", "last"))
    if match["last"] and last < first:
        return None
    return first + bool(match["above"]), last or None


def quantities_in_header(label: str) -> tuple[float, float | None] | None:
    """The range of a header such as `Price 100+`. `2024-2025` is two years."""
    found = quantity_range(" ".join(_PRICE.sub(" ", label[:100].replace("_", " ")).split()))
    return None if found and found[0] > 1900 and found[1] == found[0] + 1 else found
