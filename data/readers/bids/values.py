"""Reads the numbers of an offer: amounts, quantities, rates, and the cells of its terms."""

import re
from collections.abc import Iterator, Sequence

from sourcebench.data.readers.bids.lines import LUMP_SUM, BidLine, grouped
from sourcebench.data.readers.bids.terms import Series, Term
from sourcebench.data.readers.bids.vocabulary import NAME_FIELDS, yes_or_no
from sourcebench.data.readers.options import flag, ignore_row, use_or_ignore
from sourcebench.data.readers.reading import match_key
from sourcebench.data.readers.sheet_table import SheetTable
from sourcebench.data.tables.grid import Cell
from sourcebench.data.tables.numbers import currency_of, is_absent, is_number, is_percentage
from sourcebench.models.core.errors import InputError, short_repr

_UNLIMITED = re.compile(r"unlimited|no limit|unrestricted|∞", re.IGNORECASE)
_PERCENT = re.compile(r"%|per ?cent|pct", re.IGNORECASE)
_BIG_M = ("M", "\u039c")  # how Feng, Fan & Li (2011) print "no bid"
_NO_CHARGE = re.compile(r"free|incl(\.|uded)?|no( charge| minimum| moq)?|nil|waived|any", re.I)
_PACK = "(?:pack|pkg|pk|box|bx|case|cs|carton|ctn|bag|roll)"
_COUNT = re.compile(
    rf"(?:per |/ ?|x ?|{_PACK}(?: of |/| ))?(?P<number>[0-9][0-9.,' ]*?)? ?(?P<unit>/? ?[^0-9]*)",
    re.IGNORECASE,
)
_PIECES = re.compile(rf"(ea|each|units?|pcs?|pieces?|items?|ct|count)?((per)?{_PACK})?")
_NAMES = ("item", "supplier", *NAME_FIELDS)
_NAMED_COUNTS = {"hundred": 100, "thousand": 1000, "dozen": 12, "doz": 12, "dz": 12}


class OfferValues:
    """Reads numbers with the decimal mark and the unit of rates that each sheet shows."""

    def __init__(self, lines: Sequence[BidLine], others: Sequence[SheetTable]) -> None:
        """`others` are the tables of demands and of suppliers' terms."""
        self._reading = reading = lines[0].table.reading
        by_sheet = grouped(lines, lambda line: line.row.source)
        self._numbers = {
            source: reading.numbers(some[0].table.grid, _samples(some))
            for source, some in by_sheet.items()
        }
        self._largest: dict[Series, float] = {}
        for table in others:
            names = {n for f in _NAMES for n in table.header.columns.get(f, [])}
            samples = (cell for row in table.body for cell in row if cell.column not in names)
            self._numbers.setdefault(table.grid.source, reading.numbers(table.grid, list(samples)))
        rates: dict[str, list[tuple[SheetTable, Cell]]] = {source: [] for source in self._numbers}
        tables = {table.grid.source: table for table in others}
        for line in lines:
            for field, column in line.offers[0][1].columns.items():
                if field.endswith("_rate"):
                    rates[line.row.source].append((line.table, line.row[column]))
            for cell in (cell for field, cell in line.joined.items() if field.endswith("_rate")):
                rates[cell.source].append((tables[cell.source], cell))
        self._percent = {source: self._in_percent(cells) for source, cells in rates.items()}

    def amount(self, cell: Cell, field: str) -> float | None:
        """A number that cannot be negative, or None if the cell has none."""
        if cell.value in _BIG_M and field in ("price", "wait"):
            return None
        limit = isinstance(cell.value, str) and field.startswith(("max_", "capacity"))
        if limit and _UNLIMITED.fullmatch(cell.text):
            return None
        if limit and cell.text.casefold() == "none":
            raise cell.error(f"the {field} is 'none', which may be 0 or unlimited. Write which.")
        value = self._numbers[cell.source].optional(cell, f"the {field}")
        if value is None:
            return None
        if value < 0:
            raise cell.error(
                f"the {field} is {short_repr(cell.text)}, but cannot be negative. Correct it, "
                f"or add {ignore_row(cell.row)} to leave the row out."
            )
        if field.endswith("_rate"):
            return self._rate(cell, field, value)
        if is_percentage(cell):
            raise cell.error(
                f"the {field} is {short_repr(cell.text)}, but cannot be a percentage. Correct it, "
                f"or add {ignore_row(cell.row)} to leave the row out."
            )
        return value

    def demand(self, line: BidLine, cell: Cell) -> float | None:
        lump = LUMP_SUM.fullmatch(line.cell("unit").text if is_absent(cell) else cell.text)
        return 1.0 if lump else self.amount(cell, "demand")

    def money(self, term: Term) -> float:
        """A charge, or another amount of money. `free` and `included` are 0."""
        if _NO_CHARGE.fullmatch(term.cell.text):
            return 0.0
        if is_percentage(term.cell) or _PERCENT.search(term.series.label):
            raise term_error(term, "a percentage, not an amount", ["surcharge"])
        return self._number(term, term.cell)

    def count(self, term: Term) -> tuple[float, str]:
        """A number of units with their name, as in `100 kg`. The name is empty for pieces."""
        cell = term.cell
        if is_number(cell):
            if currency_of(cell) or is_percentage(cell):
                raise term_error(term, "not a number of units")
            return self._number(term, cell), ""
        if not (match := _COUNT.fullmatch(cell.text[:60])):
            raise term_error(term, "not a number of units")
        number = self._number(term, cell._replace(value=match["number"])) if match["number"] else 1
        unit = match_key(match["unit"])
        if unit in _NAMED_COUNTS:
            return number * _NAMED_COUNTS[unit], ""
        return number, "" if match["number"] and _PIECES.fullmatch(unit) else _other_unit(unit)

    def quantity(self, term: Term, line: BidLine) -> float:
        """A quantity in the item's own unit."""
        if _NO_CHARGE.fullmatch(term.cell.text):
            return 0.0
        number, unit = self.count(term)
        is_packs = re.search(rf"[0-9] ?{_PACK}$", term.cell.text, re.IGNORECASE)
        if is_packs or unit not in ("", match_key(line.cell("unit").text)):
            raise term_error(term, "not a number of the item's units")
        return number

    def limit(self, term: Term, line: BidLine) -> float | None:
        """A largest quantity, or None if there is no limit."""
        is_open = _UNLIMITED.fullmatch(term.cell.text) or term.cell.text.casefold() in ("+", "max")
        return None if is_open else self.quantity(term, line)

    def share(self, term: Term) -> float:
        """A percentage, as a fraction. The user is asked if it has no % sign and may be either."""
        cell, series = term
        if _NO_CHARGE.fullmatch(cell.text):
            return 0.0
        instead = {"discount": ["unit_discount"], "surcharge": ["unit_charge"]}.get(
            series.field or ""
        )
        if currency_of(cell) and self._number(term, cell):
            raise term_error(term, "an amount, not a percentage", instead or [])
        value = self._number(term, cell)
        if value and not is_percentage(cell) and self._is_term_in_percent(term, instead or []):
            value = float(f"{value / 100:.15g}")
        if value > 1:
            raise cell.error(
                f"the {series.field} is {short_repr(cell.text)}, which is over 100%. "
                "Correct it, or check --rates."
            )
        return value

    def switch(self, term: Term) -> bool:
        if (answer := yes_or_no(term.cell.text)) is None:
            raise term_error(term, "neither yes nor no")
        return answer

    def _number(self, term: Term, cell: Cell) -> float:
        if not is_number(cell):
            raise term_error(term, "not a number")
        value = self._numbers[cell.source].required(cell, f"the {term.series.field}")
        if value < 0:
            raise term_error(term, "negative")
        return value

    def _is_term_in_percent(self, term: Term, instead: Sequence[str]) -> bool:
        """`instead` has the fields for an amount of money, if the term may be one."""
        if rule := self._reading.options["rates"]:
            return rule == "percent"
        cell, series = term
        if series not in self._largest:
            plain = [each for each in series.cells if is_number(each)]
            unsigned = (self._number(term, each) for each in plain if not is_percentage(each))
            mixed = any(map(is_percentage, plain)) or _PERCENT.search(series.label)
            largest = max(unsigned)
            # 0 stands for a column whose 0.5 may well mean 0.5%.
            self._largest[series] = 0.0 if mixed and largest <= 1 else largest
        largest = self._largest[series]
        may_be_money = instead and not re.search("%|per ?cent|pct|rate", series.label, re.I)
        is_percent = _PERCENT.search(series.label) or series.field == "max_share"
        if not may_be_money and largest > 1 and is_percent:
            return True
        if not may_be_money and 0 < largest <= 1:
            return False
        money = ""
        if may_be_money and not series.is_row:
            money = f", or {flag('column', f'{instead[0]}={series.name}')} for an amount"
        raise cell.error(
            f"the {series.field} {cell.text} has no % sign. Add --rates percent for {cell.text}%, "
            f"or --rates fraction for a fraction of 1{money}."
        )

    def _rate(self, cell: Cell, field: str, value: float) -> float:
        if self._percent[cell.source] and not is_percentage(cell):
            value = float(f"{value / 100:.15g}")
        if value > 1:
            raise cell.error(
                f"the {field} is {short_repr(cell.text)}, which is over 100%. "
                "Correct it, or check --rates."
            )
        return value

    def _in_percent(self, rates: Sequence[tuple[SheetTable, Cell]]) -> bool:
        """Whether a sheet's rates without a % sign are percentages."""
        if self._reading.options["rates"]:
            return self._reading.options["rates"] == "percent"
        signed, largest = False, None
        columns: set[tuple[SheetTable, int]] = set()
        for table, cell in rates:
            if not is_number(cell):
                continue
            if is_percentage(cell):
                signed = True
            elif value := self._numbers[cell.source].required(cell, "the rate"):
                if largest is None or value > largest[0]:
                    largest = value, cell
                columns.add((table, cell.column))
        if largest is None:
            return False
        (value, cell), headed = largest, [_headed_percent(*each) for each in columns]
        if value > 1 and all(headed):
            return True
        if value > 1 or signed or any(headed):
            raise cell.error(
                f"the rate {cell.text} may be {value:g}% or a fraction of 1. Add --rates percent "
                "or --rates fraction; rates with a % sign are always percentages."
            )
        return False


def term_error(term: Term, fault: str, other_fields: Sequence[str] = ()) -> InputError:
    cell, series = term
    remedy = use_or_ignore(series.name, () if series.is_row else other_fields)
    return cell.error(
        f"{short_repr(series.label)} was taken as the {series.field}, but {short_repr(cell.text)} "
        f"is {fault}. Correct it, or a{remedy[1:]}"
    )


def _other_unit(unit: str) -> str:
    return "" if unit in ("ea", "each", "unit", "pc", "piece", "item") else unit


def _headed_percent(table: SheetTable, column: int) -> bool:
    units = table.body[0][column]
    return units.text.strip("()[]") == "%" or bool(_PERCENT.search(table.header.label(column)))


def _samples(lines: Sequence[BidLine]) -> Iterator[Cell]:
    """The cells of the numeric columns, also in the rows that are filtered out."""
    for table, offers in {line.table: line.offers for line in lines}.items():
        columns = {n for _, bidder in offers for n in bidder.columns.values()}
        terms = (each for _, bidder in offers for each in bidder.terms.series.items())
        columns |= {each.columns[0] for field, found in terms if field for each in found}
        yield from (row[column] for row in table.body for column in columns if column < len(row))
