"""Checks the amounts that a table states, for a line or for a whole bid, against its prices."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from itertools import accumulate, combinations

from sourcebench.data.readers.bids.layouts import Bidder
from sourcebench.data.readers.bids.lines import TERMS, TOTALS, BidLine
from sourcebench.data.readers.bids.offer import Offer
from sourcebench.data.readers.bids.values import OfferValues
from sourcebench.data.readers.reading import Reading
from sourcebench.data.tables.grid import Cell
from sourcebench.data.tables.numbers import is_amount, is_number
from sourcebench.models.core.errors import InputError, short_repr

_HIGHEST_TAX = 1.3
_MAX_SECTIONS = 12
_WITH_EXTRAS = re.compile(r"\b(tax|vat|gst|contingenc)", re.IGNORECASE)


def agree(extension: float, expected: float) -> bool:
    return abs(extension - expected) <= 0.01 + 0.005 * extension


class Extensions:
    """One wrong extension is a slip, and the unit price governs. A pattern has another cause."""

    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._factors: dict[Offer, float] = {}
        """Each extension divided by what the price gives, or 1 if they agree."""

    def compare(self, offer: Offer, amount: float, expected: list[float], quantity: float) -> None:
        if any(agree(amount, each) for each in expected):
            self._factors[offer] = 1
            return
        cell, nearest = offer.cell("extension"), expected[0]
        self._reading.note(
            f"{cell.place}: {cell.text} is not the quantity times the unit price, "
            f"{nearest:,.2f}. The unit price was used.",
            topic="extension",
        )
        is_rounding = abs(amount - nearest) <= 0.005 * quantity
        self._factors[offer] = float(f"{amount / nearest:.3g}") if amount and not is_rounding else 1

    def finish(self) -> None:
        wrong = {offer: factor for offer, factor in self._factors.items() if factor != 1}
        if not wrong or self._reading.options["price_from"]:
            return
        is_common = 2 * len(wrong) >= len(self._factors)
        by_item = Counter((offer.item, factor) for offer, factor in wrong.items())
        by_supplier = Counter((offer.supplier, factor) for offer, factor in wrong.items())
        lines = Counter(offer.supplier for offer in self._factors)
        for offer, factor in wrong.items():
            whole_bid = by_supplier[offer.supplier, factor] == lines[offer.supplier] > 1
            # A slip of the decimal mark also gives a factor of 10.
            is_pack = offer.bidder.named_in and factor % 1 == 0 and factor != 10
            if not (is_common or whole_bid or is_pack or by_item[offer.item, factor] > 1):
                continue
            cell = offer.cell("extension")
            text = (
                f"{cell.text} is {factor:g} times the quantity times the unit price, so the price "
                "may be for another unit, or lack a discount or a charge. Add --price-from "
                "extension to divide each amount by its quantity, or --price-from unit."
            )
            is_tax = len(wrong) == len(self._factors) and all(
                1 < each <= _HIGHEST_TAX and abs(each - factor) < 0.015 for each in wrong.values()
            )
            (self._reading.warn if is_tax and len(wrong) > 1 else self._reading.ask)(cell, text)
            return


class StatedTotals:
    """Warns of a bidder's total that no choice of its sections adds up to."""

    def __init__(self, rows: Sequence[tuple[BidLine, str | None]], values: OfferValues) -> None:
        self._rows, self._values = rows, values
        self.cells: list[tuple[str, Cell]] = []
        """Each total with its supplier. A total with tax is not comparable, and is left out."""
        for line in (line for line, reason in rows if reason == TOTALS):
            if not _WITH_EXTRAS.search(line.row.joined(range(len(line.row)))):
                for name, bidder in line.offers:
                    cells = (line.number(bidder, field) for field in ("extension", "price"))
                    self.cells += [(name, cell) for cell in filter(is_amount, cells) if name][:1]

    def take_column(self, offers: Sequence[Offer]) -> None:
        """Stops reading a column as extensions if it repeats each supplier's total on its rows."""
        totals: dict[str, Cell] = {}
        for offer in offers:
            if not (offer.bidder.named_in and "extension" in offer.bidder.columns):
                return
            cell = offer.cell("extension")
            if totals.setdefault(offer.supplier, cell).value != cell.value:
                return
        amounts = {(e.supplier, round(self._amounts(e.line, e.bidder)[0], 2)) for e in offers}
        if len(amounts) > len(totals):
            self.cells += [(name, cell) for name, cell in totals.items() if is_amount(cell)]
            for offer in offers:
                offer.bidder.columns.pop("extension", None)

    def check(self, reading: Reading) -> None:
        if any(reason == TERMS and any(map(is_amount, line.row)) for line, reason in self._rows):
            return  # a total may or may not allow for a row such as Discount
        sums = self._sections() if self.cells else {}
        for name, cell in self.cells:
            ways, total = list(zip(*sums.get(name, {}).values(), strict=True)), self._number(cell)
            if ways and total and not any(_adds_up(total, sections) for sections in ways):
                reading.warn(
                    cell,
                    f"the stated total of {short_repr(name)} is {cell.text}, but its lines add up "
                    f"to {sum(ways[0]):,.2f}. The lines were used. Check for a missing line, a "
                    "charge or a discount.",
                    topic=f"total of {name}",
                )

    def _sections(self) -> dict[str, dict[object, list[float]]]:
        """For each supplier and run of items, the sums of `_amounts`."""
        sums: dict[str, dict[object, list[float]]] = {}
        breaks = 0
        for line, reason in self._rows:
            breaks += reason is not None
            section = breaks, line.names.get("section"), line.cell("alternate").text
            for name, bidder in line.offers if reason is None else ():
                earlier = sums.setdefault(name, {}).get(section, [0.0] * 3)
                amounts = zip(earlier, self._amounts(line, bidder), strict=True)
                sums[name][section] = list(map(sum, amounts))
        return sums

    def _amounts(self, line: BidLine, bidder: Bidder) -> tuple[float, float, float]:
        """What a total may sum: the price times the quantity, the extension, or the bare price."""
        price, extension, demand = (
            self._number(line.number(bidder, field)) for field in ("price", "extension", "demand")
        )
        amount = price * (demand or 1)
        return amount or extension, extension or amount, price

    def _number(self, cell: Cell) -> float:
        """Rows that were left out need not be valid."""
        with suppress(InputError):
            return (is_number(cell) and self._values.amount(cell, "amount")) or 0.0
        return 0.0


def _adds_up(total: float, sections: Sequence[float]) -> bool:
    """Whether some sections add up to the total: any, if they are few, or else consecutive ones."""
    sums = {0.0}
    if len(sections) <= _MAX_SECTIONS:
        for each in sections:
            sums |= {other + each for other in sums}
    else:
        runs = combinations(accumulate(sections[:200], initial=0.0), 2)
        sums = {end - start + base for start, end in runs for base in (0, sections[0])}
        sums |= {sum(sections), *sections}
    return any(abs(total - each) <= 0.51 + 1e-6 * total for each in sums)
