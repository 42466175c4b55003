"""Reads the terms of a whole supplier: its fixed cost, total capacity, rebates and standing."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from sourcebench.data.readers.bids.offer import Offer, relative_place
from sourcebench.data.readers.bids.offers import Offers
from sourcebench.data.readers.bids.terms import Series, Term
from sourcebench.data.readers.bids.values import term_error
from sourcebench.data.readers.options import flag
from sourcebench.data.readers.reading import Reading, match_key
from sourcebench.models.core.errors import short_repr

_Stated = list[tuple[Term, Offer]]
"""The cells of one column or row that are about one supplier."""

_OTHER_MEANINGS = {
    "fixed_cost": {"unit_charge": "for each unit", "line_charge": "for each line"},
    "total_capacity": {"capacity": "for each item"},
}


def read_supplier_terms(
    offers: Offers, capacities: Mapping[str, float], reading: Reading
) -> dict[str, Any]:
    """The keys that any supplier has. `capacities` are totals that were read as a capacity."""
    by_supplier: dict[str, list[Offer]] = {name: [] for name in offers.suppliers}
    for offer in offers.priced:
        by_supplier[offer.supplier].append(offer)
    suppliers = [_Supplier(name, own, offers, reading) for name, own in by_supplier.items()]
    fixed = [supplier.fixed_cost() for supplier in suppliers]
    totals = [capacities.get(each.name, each.total_capacity()) for each in suppliers]
    terms = {
        "fixed_cost": fixed if any(fixed) else None,
        "total_capacity": totals if any(each is not None for each in totals) else None,
        "rebates": [rebate for supplier in suppliers for rebate in supplier.rebates()],
        **{
            key: [each.name for each in suppliers if each.says(key)]
            for key in ("required", "excluded")
        },
    }
    return {key: value for key, value in terms.items() if value}


class _Supplier:
    def __init__(self, name: str, own: Sequence[Offer], offers: Offers, reading: Reading) -> None:
        self.name, self._reading, self._values = name, reading, offers.values
        self._offers = [offer for offer in own if offer.has_terms]
        self._exchange = offers.prices.exchange

    def fixed_cost(self) -> float:
        """The sum of its charges, such as freight and set-up."""
        charges: dict[str, float] = {}
        for series, stated in self._stated("fixed_cost").items():
            amounts = [self._money(term, offer) for term, offer in stated]
            # A charge may stand on the first row, with 0 on the others.
            charged = [each for each, amount in zip(stated, amounts, strict=True) if amount]
            if charged:
                amounts = list(filter(None, amounts))
                self._check_one_value(charged, amounts)
                self._check_not_per_unit(series, charged[0], amounts[0])
                if charges.setdefault(match_key(series.label), amounts[0]) != amounts[0]:
                    raise term_error(charged[0][0], f"not the only such charge of {self.name}")
        return sum(charges.values())

    def total_capacity(self) -> float | None:
        stated = [each for some in self._stated("total_capacity").values() for each in some]
        amounts = [self._values.limit(term, offer.line) for term, offer in stated]
        self._check_one_value(stated, amounts)
        return amounts[0] if amounts else None

    def says(self, field: str) -> bool:
        stated = [each for some in self._stated(field).values() for each in some]
        answers = [self._values.switch(term) for term, _ in stated]
        self._check_one_value(stated, answers)
        return any(answers)

    def rebates(self) -> Iterator[dict[str, Any]]:
        """Rates and thresholds are paired in order: by column, or by row."""
        rates, spends = self._stated("rebate"), self._stated("rebate_from")
        for term, offer in (stated[0] for stated in spends.values() if not rates):
            if self._values.money(term):
                labels = (each.series.name for each in offer.terms("discount"))
                use = flag("column", f"rebate={next(labels, 'HEADER')}")
                self._ask(term, f"has no rebate beside it. Add {use} for its rate, or")
        found: dict[float, float] = {}
        for index, (series, stated) in enumerate(rates.items()):
            thresholds = list(spends.values())[index : index + 1]
            by_place = {
                _place(term): (term, o) for term, o in (thresholds[0] if thresholds else [])
            }
            for term, _ in stated:
                if not (rate := self._values.share(term)):
                    continue
                threshold = by_place.get(_place(term))
                spend = self._money(*threshold) if threshold else 0.0
                if found.setdefault(spend, rate) != rate:
                    raise term_error(
                        term, f"not the only rate of {self.name} for its spend", ["discount"]
                    )
                if not threshold:
                    text = f"{series.label} has no threshold, so it holds from the first order."
                    self._reading.note(text)
        for spend in sorted(found):
            yield {"supplier": self.name, "from_spend": spend, "rate": found[spend]}

    def _stated(self, field: str) -> dict[Series, _Stated]:
        stated: dict[Series, dict[tuple[str, int, int], tuple[Term, Offer]]] = {}
        for offer in self._offers:
            for term in offer.terms(field):
                stated.setdefault(term.series, {}).setdefault(
                    term.cell[1:], (offer.used(term), offer)
                )
        return {series: list(cells.values()) for series, cells in stated.items()}

    def _money(self, term: Term, offer: Offer) -> float:
        return self._exchange.convert(self._values.money(term), offer, term)

    def _check_one_value(self, stated: _Stated, values: Sequence[object]) -> None:
        for (term, _), value in zip(stated, values, strict=True):
            if value != values[0]:
                first = stated[0][0].cell
                place = relative_place(first, term.cell)
                self._ask(
                    term,
                    f"is {term.cell.text} here, but {first.text} at {place}, so it cannot be "
                    f"one term for all of {short_repr(self.name)}. Add",
                )

    def _check_not_per_unit(
        self, series: Series, stated: tuple[Term, Offer], amount: float
    ) -> None:
        """Freight that is less than every unit price may well be charged on each unit."""
        term, offer = stated
        is_in_row = term.cell.source == offer.line.row.source and not series.is_row
        prices = (each.values["price"] or 0 for each in self._offers)
        if is_in_row and not series.is_certain and all(amount < price for price in prices):
            once = flag("column", f"fixed_cost={series.name}")
            self._ask(term, f"is less than the unit price. Add {once} if it is paid once,")

    def _ask(self, term: Term, text: str) -> None:
        cell, series = term
        meanings = {} if series.is_row else _OTHER_MEANINGS.get(series.field or "", {})
        uses = "".join(
            f" {flag('column', f'{field}={series.name}')} if it is {meaning},"
            for field, meaning in meanings.items()
        )
        ignore = f"{' or' if uses else ''} {flag('ignore', series.name)} to leave it out."
        self._reading.ask(
            cell, f"{short_repr(series.label)} {text}{uses}{ignore}", topic=series.name
        )


def _place(term: Term) -> tuple[str, int]:
    """What a rate has in common with its threshold: the row, unless each is a row of its own."""
    return term.cell.source, 0 if term.series.is_row else term.cell.row
