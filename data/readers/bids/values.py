"""Reads the numbers of an offer: prices, lump sums, quantities, capacities and rates."""

import re
from collections.abc import Iterator, Sequence

from sourcebench.data.readers.bids.layouts import Bidder
from sourcebench.data.readers.bids.lines import LUMP_SUM, BidLine, grouped
from sourcebench.data.readers.options import ignore_row
from sourcebench.data.readers.reading import Reading
from sourcebench.data.readers.sheet_table import SheetTable
from sourcebench.data.tables.grid import Cell
from sourcebench.data.tables.numbers import UnitCheck, is_absent, is_number, is_percentage
from sourcebench.models.core.errors import short_repr

_UNLIMITED = re.compile(r"unlimited|no limit|unrestricted|∞", re.IGNORECASE)
_PERCENT = re.compile(r"%|per ?cent|pct", re.IGNORECASE)
_BIG_M = ("M", "\u039c")  # how Feng, Fan & Li (2011) print "no bid"


class OfferValues:
    """Reads numbers with the decimal mark and the unit of rates that each sheet shows."""

    def __init__(self, lines: Sequence[BidLine], reading: Reading) -> None:
        self._reading = reading
        by_sheet = grouped(lines, lambda line: line.row.source)
        self._numbers = {
            source: reading.numbers(some[0].table.grid, _samples(some))
            for source, some in by_sheet.items()
        }
        self._percent = {source: self._in_percent(some) for source, some in by_sheet.items()}
        self._units = UnitCheck()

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
            raise cell.error(f"the {field} is {short_repr(cell.text)}, but cannot be a percentage.")
        return value

    def demand(self, line: BidLine, cell: Cell) -> float | None:
        lump = LUMP_SUM.fullmatch(line.cell("unit").text if is_absent(cell) else cell.text)
        return 1.0 if lump else self.amount(cell, "demand")

    def price(self, line: BidLine, bidder: Bidder) -> float | None:
        reading, cell = self._reading, line.row[bidder.columns["price"]]
        lump = LUMP_SUM.fullmatch(cell.text)
        price = None if lump else self.amount(cell, "price")
        self._units.check_currency(cell, "the price", line.cell("currency").text)
        if "extension" in bidder.columns:
            price = self._with_extension(line, bidder, price, derive=bool(lump) or not cell.text)
        if lump and price is None:
            raise cell.error("the price is a lump sum, but no amount is beside it. Write it here.")
        if price != 0:
            return price
        if reading.options["zero_price"] is None:
            if "extension" in bidder.columns:
                reading.ask(
                    cell,
                    "the price is 0, which in a bid tabulation often means no bid. "
                    "Add --zero-price no-bid or --zero-price free.",
                    topic="zero price",
                )
            reading.note(
                f"{cell.place}: a price of 0 was taken as free; --zero-price no-bid drops it.",
                topic="zero price",
            )
        return None if reading.options["zero_price"] == "no-bid" else 0.0

    def _with_extension(
        self, line: BidLine, bidder: Bidder, price: float | None, derive: bool
    ) -> float | None:
        """The unit price, checked against the extension, or with `derive` computed from it."""
        cell = line.row[bidder.columns["extension"]]
        quantity = self.demand(line, line.row[bidder.columns["demand"]])
        if not quantity or not is_number(cell) or not (derive or price):
            return price
        extension = self.amount(cell, "extension") or 0.0
        if price is None:
            if not extension:
                return None
            line.table.record_use("extension", cell.column)
            self._units.check_currency(cell, "the price", line.cell("currency").text)
            self._reading.note(
                f"{cell.place}: with no unit price, the amount was divided by the quantity.",
                topic="lump sum",
            )
            return extension / quantity
        if abs(price * quantity - extension) > 0.01 + 0.005 * extension:
            self._reading.note(
                f"{cell.place}: {cell.text} is not the quantity times the unit price, "
                f"{price * quantity:,.2f}. The unit price was used.",
                topic="extension",
            )
        return price

    def _rate(self, cell: Cell, field: str, value: float) -> float:
        if self._percent[cell.source] and not is_percentage(cell):
            value = float(f"{value / 100:.15g}")
        if value > 1:
            raise cell.error(
                f"the {field} is {short_repr(cell.text)}, which is over 100%. "
                "Correct it, or check --rates."
            )
        return value

    def _in_percent(self, lines: Sequence[BidLine]) -> bool:
        """Whether a sheet's rates without a % sign are percentages."""
        if self._reading.options["rates"]:
            return self._reading.options["rates"] == "percent"
        signed, largest = False, None
        columns: set[tuple[SheetTable, int]] = set()
        for line in lines:
            for field, column in line.offers[0][1].columns.items():
                if not field.endswith("_rate") or not is_number(cell := line.row[column]):
                    continue
                if is_percentage(cell):
                    signed = True
                elif value := self._numbers[cell.source].required(cell, f"the {field}"):
                    if largest is None or value > largest[0]:
                        largest = value, cell
                    columns.add((line.table, column))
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


def _headed_percent(table: SheetTable, column: int) -> bool:
    units = table.body[0][column]
    return units.text.strip("()[]") == "%" or bool(_PERCENT.search(table.header.label(column)))


def _samples(lines: Sequence[BidLine]) -> Iterator[Cell]:
    """The cells of the numeric columns, also in the rows that are filtered out."""
    for table, offers in {line.table: line.offers for line in lines}.items():
        columns = {n for _, bidder in offers for n in bidder.columns.values()}
        yield from (row[column] for row in table.body for column in columns if column < len(row))
