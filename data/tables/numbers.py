"""Parses numbers as people write them: $1,200.50, 1.200,50 EUR, 3%, 1/3, (40), "no bid"."""

import re
import unicodedata
from collections.abc import Iterable
from functools import cached_property, lru_cache
from typing import NamedTuple

from sourcebench.data.tables.currencies import CURRENCY, currency_code, usual_currency
from sourcebench.data.tables.grid import Cell, FormattedNumber, Grid
from sourcebench.models.core.errors import InputError, short_repr
from sourcebench.models.core.schema import LARGEST_NUMBER

_NUMBER = re.compile(
    rf"(?P<sign>[-+]?) ?(?P<before>{CURRENCY})? ?(?P<inner_sign>[-+(]?) ?"
    r"(?P<digits>[0-9.,][0-9.,' ]*?)(?:E(?P<exponent>[-+]?[0-9]{1,3}))?"
    rf"(?: ?/ ?(?P<denominator>[0-9]+(?:[.,][0-9]{{1,2}})?))? ?(?P<after>%|{CURRENCY})?"
    r"(?P<end>[-)]?)",
    re.IGNORECASE,
)
_DIGITS = {
    mark: re.compile(
        rf"(?:[0-9]*|[1-9][0-9]{{0,2}}(?P<by>[{group}' ])(?:[0-9]{{2}}(?P=by))*[0-9]{{3}}"
        rf"(?:(?P=by)[0-9]{{3}})*)(?:[{mark}][0-9]*)?"
    )
    for mark, group in (".,", ",.")
}
_ABSENT = re.compile(
    rf"(?:{CURRENCY})? ?[-\u2013\u2014]* ?(?:{CURRENCY})?|n[./]? ?[abq]\.?|#n/a|null|none"
    r"|no[ -]?(?:bid|offer|quote|price|response)\.?|did not (?:bid|quote)|declined"
    r"|not (?:provided|bid|quoted|offered|available|applicable|submitted)",
    re.IGNORECASE,
)
# Most cells: a whole number, or one whose point cannot be a thousands separator.
_PLAIN = re.compile(r"[0-9]{1,15}(?:\.(?:[0-9]{1,2}|[0-9]{4,30}))?|0\.[0-9]{3}")
_LOOKALIKES = str.maketrans({"\u2212": "-", "\u2019": "'", "\u2044": "/"})
_MARK_NAMES = {"point": ".", "comma": ",", ".": ".", ",": ","}


class _Parsed(NamedTuple):
    values: dict[str, float]
    """The value under each decimal mark that the text allows."""
    currency: str | None


@lru_cache(maxsize=2**14)
def _parse(text: str) -> _Parsed | None:
    if len(text) > 60:
        return None
    if not text.isascii():
        if any(unicodedata.category(each) == "No" for each in text[1:]):
            return None  # normalising would turn 1½ into 11/2, and 10² into 102
        text = unicodedata.normalize("NFKC", text).translate(_LOOKALIKES)
    bracketed = text.startswith("(") and text.endswith(")")
    match = _NUMBER.fullmatch(text[1:-1].strip() if bracketed else text.removeprefix("'"))
    if not match or not any(map(str.isdigit, match["digits"])):
        return None
    if (match["inner_sign"] == "(") != (match["end"] == ")"):
        return None
    digits, percent = match["digits"].strip(), match["after"] == "%"
    negative = bracketed or "-" in match["sign"] + match["inner_sign"] or match["end"]
    exponent = int(match["exponent"] or 0) - 2 * percent
    denominator = float((match["denominator"] or "1").replace(",", "."))
    # Nobody groups thousands in a percentage or before an exponent.
    ungrouped = percent or match["exponent"]
    values = {}
    for mark, pattern in _DIGITS.items():
        fits = pattern.fullmatch(digits)
        if fits and denominator and not (ungrouped and fits["by"]):
            plain = re.sub(f"[^0-9{mark}]", "", digits).replace(",", ".")
            value = float(f"{plain}E{exponent}") / denominator
            values[mark] = -value if negative else value
    currency = match["before"] or (None if percent else match["after"])
    return _Parsed(values, currency and currency_code(currency)) if values else None


def is_number(cell: Cell) -> bool:
    value = cell.value
    return not isinstance(value, str) or bool(_PLAIN.fullmatch(value) or _parse(value))


def is_percentage(cell: Cell) -> bool:
    return type(cell.value) is not float and cell.text.endswith("%")


def is_amount(cell: Cell) -> bool:
    """Whether a cell holds a number other than 0."""
    if not isinstance(cell.value, str):
        return cell.value != 0
    return bool(cell.value and (parsed := _parse(cell.value)) and any(parsed.values.values()))


def currency_of(cell: Cell) -> str | None:
    """The currency that a number's text or its cell format shows."""
    value = cell.value
    if isinstance(value, str):
        parsed = None if _PLAIN.fullmatch(value) else _parse(value)
        return parsed.currency if parsed else None
    mark = value.currency if isinstance(value, FormattedNumber) else None
    return mark and currency_code(mark)


def is_absent(cell: Cell) -> bool:
    """Whether a cell is empty, or says that there is no number."""
    return isinstance(cell.value, str) and _ABSENT.fullmatch(cell.value) is not None


class UnitCheck:
    """Checks that cells have the same unit as those that it saw before."""

    def __init__(self) -> None:
        self._first_in_column: dict[int, Cell] = {}
        self._currency: tuple[str, Cell] | None = None

    def check_percentage(self, cell: Cell, what: str) -> None:
        other = self._first_in_column.setdefault(cell.column, cell)
        if is_percentage(other) != is_percentage(cell):
            raise cell.error(
                f"{what} is {cell.text}, but row {other.row} has {other.text}. "
                "Write the whole column with % signs, or none of it."
            )

    def check_currency(self, cell: Cell, what: str) -> None:
        if mark := currency_of(cell):
            currency = usual_currency(mark)
            first, other = self._currency = self._currency or (currency, cell)
            if currency != first:
                raise cell.error(
                    f"{what} is in {currency}, but {other.address} is in {first}. "
                    "Convert all to one currency."
                )


class NumberReader:
    """Reads a sheet's numbers, with the decimal mark that they show or the user gave.

    The mark is inferred from `samples`, by default all cells. A caller that knows the numeric cells
    passes only those, because an item code such as 2021.501 would suggest a decimal point.
    """

    def __init__(
        self, grid: Grid, decimal: str | None = None, samples: Iterable[Cell] | None = None
    ) -> None:
        if decimal is not None and decimal not in _MARK_NAMES:
            raise InputError(f"--decimal is {short_repr(decimal)}: it must be point or comma.")
        self._given = _MARK_NAMES.get(decimal or "")
        self._comma_separated = grid.delimiter == ","
        self._samples = (cell for row in grid.rows for cell in row) if samples is None else samples

    @cached_property
    def _marks(self) -> set[str]:
        """The decimal marks of the samples that can be read in only one way."""
        marks: set[str] = set()
        for text in {cell.value for cell in self._samples if isinstance(cell.value, str)}:
            if _PLAIN.fullmatch(text):
                marks.update("." if "." in text else "")
            elif (parsed := _parse(text)) and len(parsed.values) == 1:
                marks.update(parsed.values)
        return marks

    def optional(self, cell: Cell, what: str = "the value") -> float | None:
        """The number in a cell, or None if it is empty or says "no bid" or the like."""
        if isinstance(cell.value, str) and self._given != "," and _PLAIN.fullmatch(cell.value):
            return float(cell.value)
        if is_absent(cell):
            return None
        value = self._read(cell, what) if isinstance(cell.value, str) else float(cell.value)
        if not abs(value) <= LARGEST_NUMBER:
            raise cell.error(
                f"{what} is {short_repr(cell.text)}, beyond the limit of {LARGEST_NUMBER:g}. "
                "Use larger units."
            )
        return value + 0.0

    def required(self, cell: Cell, what: str = "the value") -> float:
        value = self.optional(cell, what)
        if value is None:
            found = short_repr(cell.text) if cell.text else "empty"
            raise cell.error(f"{what} is {found}, but a number is needed. Fill it in.")
        return value

    def _read(self, cell: Cell, what: str) -> float:
        text = cell.text
        parsed = _parse(text)
        if parsed is None:
            remedy = "Write a plain number."
            if text.startswith(("=", "#")):
                remedy = "Have the spreadsheet calculate it, and save the file again."
            raise cell.error(
                f"{what} is {short_repr(text)}, which is not a finite number. {remedy}"
            )
        values = parsed.values
        if self._given:
            if self._given not in values:
                raise cell.error(
                    f"{what} is {short_repr(text)}, which does not fit the decimal mark "
                    f"{self._given!r}. Correct it, or change --decimal."
                )
            return values[self._given]
        if len(set(values.values())) == 1:
            return next(iter(values.values()))
        if len(self._marks) == 1:
            return values[next(iter(self._marks))]
        # In a comma-separated file, 1.234 and $1,234 almost always use a decimal point.
        usual = "," not in text or parsed.currency in ("$", "USD", "GBP")
        if self._comma_separated and usual and not self._marks:
            return values["."]
        raise cell.error(
            f"{what} is {short_repr(text)}, which may be {values['.']:g} or {values[',']:g}. "
            f"Add --decimal point for {values['.']:g}, or --decimal comma for {values[',']:g}."
        )


def parse_fraction(text: str) -> float:
    """A number such as `2.5` or `1/3`, from a flag or a JSON file. Raises `ValueError`."""
    numerator, slash, denominator = text.partition("/")
    if slash and float(denominator) == 0:
        raise ValueError("division by 0")
    return float(numerator) / (float(denominator) if slash else 1)
