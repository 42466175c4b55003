"""Works out the net price of one unit, from a price or an extension and the offer's terms."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from sourcebench.data.readers.bids.exchange import Exchange
from sourcebench.data.readers.bids.lines import LUMP_SUM
from sourcebench.data.readers.bids.offer import Offer
from sourcebench.data.readers.bids.terms import Series, Term, Terms
from sourcebench.data.readers.bids.totals import Extensions, agree
from sourcebench.data.readers.bids.values import OfferValues, term_error
from sourcebench.data.readers.options import flag
from sourcebench.data.readers.reading import Reading
from sourcebench.data.tables.grid import Cell
from sourcebench.data.tables.numbers import is_amount, is_number
from sourcebench.models.core.errors import short_repr

_DECLINED = re.compile(
    r"no[ -]?(bid|offer|quote)\.?|did not \w+|declined|not (bid|offered)|n/?b", re.I
)
_PER = re.compile(
    r"(?:\bper |/ ?)([0-9][0-9.,' ]*0(?![0-9])|hundred|thousand|dozen)", re.IGNORECASE
)
_NET = re.compile(r"\b(net|discounted|after discount)\b", re.IGNORECASE)
_PER_PIECE = re.compile(r"unit|each", re.IGNORECASE)
_TAX = re.compile(
    r"\b(?:(inc|incl|including|with)|ex|excl|excluding|without|plus)\W+(vat|tax|gst)", re.I
)


class Prices:
    def __init__(self, offers: Sequence[Offer], values: OfferValues, reading: Reading) -> None:
        self._offers, self._values, self._reading = offers, values, reading
        self._extensions = Extensions(reading)
        self.exchange = Exchange(offers, reading)
        self._in_header: dict[int, float] = {}
        self._units: dict[str, tuple[str, Cell]] = {}
        self._check_tax()

    def read(self, offer: Offer) -> float | None:
        """The net price of one unit, or None if there is no bid."""
        cell = offer.cell("price")
        lump = LUMP_SUM.fullmatch(cell.text)
        listed = None if lump else self._values.amount(cell, "price")
        quantity, amount = self._extension(offer)
        if amount and (not listed or self._reading.options["price_from"] == "extension"):
            return self._from_extension(offer, amount / quantity, listed)
        if lump:
            raise cell.error("the price is a lump sum, but no amount is beside it. Write it here.")
        if not listed:
            return None if listed is None else self._zero(offer)
        steps = self.steps(offer, listed)
        if amount is not None:
            charge = self._fixed_charge(offer)
            expected = [price * quantity + extra for price in steps for extra in {0, charge}]
            self._extensions.compare(offer, amount, expected, quantity)
        return steps[-1]

    def steps(self, offer: Offer, listed: float, *, is_break: bool = False) -> list[float]:
        """The price of one unit before each adjustment, and last the net price."""
        steps = [listed / self._per(offer, listed)]
        if offer.has_terms:
            later = offer.terms("discount_from") and not is_break
            steps += self._adjusted(offer, steps[0], with_discount=not later)
        else:
            steps.append(self.exchange.convert(steps[0], offer))
        return steps

    def finish(self) -> None:
        self._extensions.finish()

    def _fixed_charge(self, offer: Offer) -> float:
        """The freight and the like that an extension may include."""
        cells = (term.cell for term in offer.terms("fixed_cost"))
        amounts = (cell for cell in cells if is_amount(cell) and "%" not in cell.text)
        return sum(self._values.amount(cell, "charge") or 0 for cell in amounts)

    def _adjusted(self, offer: Offer, price: float, *, with_discount: bool) -> list[float]:
        values, steps = self._values, []

        def money(term: Term | None) -> float:
            return self.exchange.convert(values.money(term), offer, term) if term else 0.0

        is_net = (
            _NET.search(offer.bidder.heading[0].text.replace("_", " ")) and offer.bidder.named_in
        )
        applies = with_discount and not is_net
        if applies and (discount := offer.term("discount")):
            steps.append(price := price * (1 - values.share(discount)))
        if surcharge := offer.term("surcharge"):
            steps.append(price := price * (1 + values.share(surcharge)))
        price = self.exchange.convert(price, offer)
        off = offer.term("unit_discount") if applies else None
        if off and (price := price - money(off)) < 0:
            raise term_error(off, "more than the price")
        steps.append(price)
        for term in offer.terms("unit_charge"):
            offer.used(term)
            price += money(term)
        if charge := money(offer.term("line_charge")):
            price += charge / (values.demand(offer.line, offer.cell("demand")) or 1)
            self._reading.note("a charge for a line was spread over its demand.")
        return [*steps, float(f"{price:.15g}") if price != steps[-1] or len(steps) > 1 else price]

    def _extension(self, offer: Offer) -> tuple[float, float | None]:
        """The quantity and the extension, if the offer has both."""
        if "extension" not in offer.bidder.columns or not is_number(
            cell := offer.cell("extension")
        ):
            return 0, None
        quantity = self._values.demand(offer.line, offer.cell("demand"))
        return (quantity, self._values.amount(cell, "extension")) if quantity else (0, None)

    def _from_extension(self, offer: Offer, price: float, listed: float | None) -> float | None:
        cell = offer.cell("extension")
        if _DECLINED.fullmatch(refusal := offer.cell("price").text):
            text = (
                f"{short_repr(offer.supplier)} has an amount, but {short_repr(refusal)} beside it."
            )
            self._reading.warn(cell, f"{text} It was taken as no bid.", topic="declined")
            return None
        offer.line.table.record_use("extension", cell.column)
        if not listed:
            self._reading.note(
                f"{cell.place}: with no unit price, the amount was divided by the quantity.",
                topic="lump sum",
            )
        # An extension allows for the terms in its own row, but not for those of its supplier.
        bidder = replace(offer.bidder, terms=Terms())
        return self._adjusted(replace(offer, bidder=bidder), price, with_discount=True)[-1]

    def _zero(self, offer: Offer) -> float | None:
        reading, cell = self._reading, offer.cell("price")
        if reading.options["zero_price"] is None:
            if "extension" in offer.bidder.columns:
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
        return None if reading.options["zero_price"] == "no-bid" else self.steps(offer, 0.0)[-1]

    def _per(self, offer: Offer, listed: float) -> float:
        """How many units the price is for."""
        term = offer.has_terms and (offer.term("per") or offer.term("pack_size"))
        if not term:
            return self._per_in_header(offer)
        count, unit = self._values.count(term)
        if not count:
            raise term_error(term, "not above 0")
        first_unit, first = self._units.setdefault(offer.item, (unit, term.cell))
        if unit != first_unit and not (term.series.field == "pack_size" and count == 1):
            raise term_error(
                term, f"in another unit than {short_repr(first.text)} in row {first.row}"
            )
        if term.series.field == "pack_size" and count != 1:
            return count if self._is_per_pack(offer, term, listed, count, unit) else 1
        return count if count != 1 else self._per_in_header(offer)

    def _per_in_header(self, offer: Offer) -> float:
        if id(offer.bidder) not in self._in_header:
            header_row = offer.line.table.header.row.number
            cells = [c for c in offer.bidder.heading if c.row == header_row][:1]
            cells += [c for c in offer.bidder.heading if c.text == offer.bidder.name]
            found = [(c, m[1]) for c in cells if (m := _PER.search(c.text.replace("_", " ")))]
            count = 1.0
            for cell, text in found[:1]:
                series = Series(cell.text, cell.text, cell, [], [], "per")
                count = self._values.count(Term(cell._replace(value=text), series))[0]
                self._reading.note(f"{cell.place}: these prices were divided by {count:g}.")
            self._in_header[id(offer.bidder)] = count or 1
        return self._in_header[id(offer.bidder)]

    def _is_per_pack(
        self, offer: Offer, term: Term, listed: float, count: float, unit: str
    ) -> bool:
        """Whether the price is for a pack while the demand counts units. It asks if in doubt."""
        quantity, amount = self._extension(offer)
        header = offer.bidder.heading[0].text
        per_piece = _PER_PIECE.search(header) and offer.bidder.heading[0].text != offer.bidder.name
        if amount and agree(amount, listed * quantity / count):
            return True
        if amount and agree(amount, listed * quantity) and (per_piece or not self._packs_differ):
            return False
        if self._packs_differ and not (amount or unit or per_piece):
            self._reading.note(f"each price was divided by its {term.series.label}.")
            return True
        name = term.series.name
        self._reading.ask(
            term.cell,
            f"{short_repr(offer.item)} comes in packs of {term.cell.text}. Add "
            f"{flag('column', f'per={name}')} if the price is for a pack and the demand counts "
            f"units, or {flag('ignore', name)} if both count the same.",
            topic="packs",
        )
        return False

    @cached_property
    def _packs_differ(self) -> bool:
        """Whether an item comes in packs of several sizes, so its demand cannot count packs."""
        sizes: dict[str, set[str]] = {}
        for offer in self._offers:
            if is_number(offer.cell("price")):
                terms = offer.terms("pack_size")
                sizes.setdefault(offer.item, set()).add(terms[0].cell.text if terms else "1")
        return any(len(each) > 1 for each in sizes.values())

    def _check_tax(self) -> None:
        """Asks if only some bidders' prices are headed as including tax."""
        headings = {id(offer.bidder): offer.bidder.heading for offer in self._offers}
        with_tax = {
            key: cell
            for key, cells in headings.items()
            for cell in cells
            if (match := _TAX.search(cell.text[:200])) and match[1]
        }
        for cell in with_tax.values() if len(with_tax) < len(headings) else ():
            if not self._reading.keeps(cell.text):
                self._reading.ask(
                    cell,
                    "these prices include tax, but others do not say so. Give all of them without "
                    f"tax, or add {flag('keep', cell.text)} to compare them as they are.",
                )
