"""Finds each offer's currency, however it is marked, and converts amounts to one currency."""

from collections.abc import Sequence
from typing import NamedTuple

from sourcebench.data.readers.bids.offer import Offer, relative_place
from sourcebench.data.readers.bids.terms import Term
from sourcebench.data.readers.options import flag
from sourcebench.data.readers.reading import Reading
from sourcebench.data.readers.sheet_table import SheetTable
from sourcebench.data.tables.currencies import (
    currency_alone,
    currency_code,
    may_mean,
    split_currency,
    usual_currency,
)
from sourcebench.data.tables.grid import Cell
from sourcebench.data.tables.numbers import currency_of, is_amount
from sourcebench.models.core.errors import InputError, listed, short_repr


class _Mark(NamedTuple):
    currency: str
    cell: Cell


class Exchange:
    """Prices are compared in the one currency for which --exchange-rate gives no rate."""

    def __init__(self, offers: Sequence[Offer], reading: Reading) -> None:
        self._reading = reading
        self._rates: dict[str, float] = {}
        for name, rate in reading.options["exchange_rate"].items():
            if isinstance(rate, bool) or not isinstance(rate, int | float) or not 0 < rate < 1e15:
                raise InputError(
                    f"--exchange-rate is {short_repr(rate)} for {name}: it must be above 0."
                )
            self._rates[usual_currency(currency_code(str(name)))] = rate
        self._seen: dict[str, Cell] = {}
        self._headings: dict[tuple[int, str], tuple[_Mark | None, _Mark | None]] = {}
        self._is_stated = False
        self._assign(offers)

    def convert(self, amount: float, offer: Offer, term: Term | None = None) -> float:
        """An amount in the offer's currency, or in the one that its `term` shows."""
        currency = offer.currency
        mark = term and (currency_of(term.cell) or split_currency(term.series.label)[1])
        if term and mark and amount and not may_mean(mark, currency or ""):
            currency = usual_currency(mark)
            self._see(currency, term.cell)
        rate = self._rates.get(currency or "")
        return amount if rate is None else float(f"{amount * rate:.15g}")

    def finish(self) -> None:
        """Checks that each rate was needed."""
        for currency in self._rates.keys() - self._seen.keys():
            raise InputError(
                f"--exchange-rate names {currency}, but no amount is in that currency. "
                f"The currencies found: {listed(self._seen) or 'none'}."
            )
        for currency, rate in self._rates.items():
            self._reading.note(f"amounts in {currency} were multiplied by {rate:g}.")

    def _assign(self, offers: Sequence[Offer]) -> None:
        marks = {offer: self._mark(offer, cell) for offer in offers if (cell := _amount(offer))}
        by_supplier: dict[str, set[str]] = {}
        for offer, mark in marks.items():
            by_supplier.setdefault(offer.supplier, set()).update([mark.currency] if mark else [])
        unmarked = None
        for offer, mark in marks.items():
            # A supplier may write its currency once, and elsewhere only $ or nothing.
            known = by_supplier[offer.supplier]
            fitting = [c for c in known if not mark or may_mean(mark.currency, c)]
            fitting = [c for c in fitting if not any(c != d and may_mean(c, d) for d in fitting)]
            if mark or len(set(map(usual_currency, fitting))) == 1:
                offer.currency = usual_currency(min(fitting))
                self._see(offer.currency, mark.cell if mark else offer.cell("price"))
            else:
                unmarked = unmarked or offer
        if unmarked and (unrated := [each for each in self._seen if each not in self._rates]):
            self._doubt(unmarked, unrated[0])

    def _see(self, currency: str, cell: Cell) -> None:
        if currency in self._seen:
            return
        unrated = [each for each in self._seen if each not in self._rates]
        self._seen[currency] = cell
        if unrated and currency not in self._rates:
            other = unrated[0]
            self._reading.ask(
                cell,
                f"this is in {currency}, but {relative_place(self._seen[other], cell)} is in "
                f"{other}. To compare them in one currency, add "
                f"{flag('exchange_rate', f'{currency}=RATE')}, where 1 {currency} is RATE {other}.",
            )

    def _doubt(self, unmarked: Offer, currency: str) -> None:
        cell, name = self._seen[currency], short_repr(unmarked.supplier)
        text = (
            f"this is in {currency}, but no currency is given for {name}. Add "
            f"{flag('exchange_rate', f'{currency}=RATE')} to convert {currency} to that of {name}, "
            "with a RATE of 1 if they are the same."
        )
        if self._is_stated or len(self._seen) > 1:
            self._reading.ask(cell, text)
        elif currency != "USD":  # spreadsheets put $ before some columns and not others
            self._reading.warn(cell, text)

    def _mark(self, offer: Offer, cell: Cell) -> _Mark | None:
        key = id(offer.bidder), offer.supplier
        if key not in self._headings:
            self._headings[key] = _in_heading(offer)
        stated, general = self._headings[key]
        if offer.has_terms and (term := offer.term("currency")):
            stated = _Mark(currency_code(term.cell.text), term.cell)
        shown = currency_of(cell)
        if stated:
            self._is_stated = True
            if shown and not (may_mean(shown, stated.currency) or may_mean(stated.currency, shown)):
                self._conflict(cell, shown, stated)
            return stated
        return (
            _Mark(shown, cell)
            if shown and not (general and may_mean(shown, general[0]))
            else general
        )

    def _conflict(self, cell: Cell, shown: str, stated: _Mark) -> None:
        text = f"this shows {shown}, but {relative_place(stated.cell, cell)} says {stated.currency}"
        # A whole column is often formatted with the spreadsheet's own currency.
        if shown != "$" and isinstance(cell.value, str):
            raise cell.error(f"{text}. Correct one of them.")
        self._reading.warn(cell, f"{text}, which was used.", topic="currency")


def _amount(offer: Offer) -> Cell | None:
    """The cell that gives the price: the unit price, or else the extension."""
    if is_amount(price := offer.cell("price")):
        return price
    return extension if is_amount(extension := offer.cell("extension")) else None


def _in_heading(offer: Offer) -> tuple[_Mark | None, _Mark | None]:
    """The currency written for this bidder, and the one written for its whole table."""
    table, bidder = offer.line.table, offer.bidder
    own = [offer.line.row[n] for n in bidder.named_in]
    own += [] if bidder.named_in else bidder.heading
    marks = (
        (
            split_currency(cell.text)[1] if _is_header(cell, offer) else currency_alone(cell.text),
            cell,
        )
        for cell in own
    )
    stated = next((_Mark(currency, cell) for currency, cell in marks if currency), None)
    return stated, _in_title(table, bidder.heading[0])


def _is_header(cell: Cell, offer: Offer) -> bool:
    """A title that happens to start above a bidder's column is not about that bidder."""
    is_name = cell.text == offer.bidder.name
    return is_name or cell.row >= offer.line.table.header.row.number


def _in_title(table: SheetTable, header: Cell) -> _Mark | None:
    if currency := split_currency(header.text)[1]:
        return _Mark(currency, header)
    for row in table.above[-12:]:
        if len(cells := row.filled()) <= 2 and (
            found := split_currency(row.joined(range(len(row))))[1]
        ):
            return _Mark(found, cells[-1]) if cells[0].column < header.column else None
    return None
