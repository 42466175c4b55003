"""Settles a supplier's several rows for one item: quantity tiers, repeats, or a conflict."""

import re

from sourcebench.data.readers.bids.lines import BidLine
from sourcebench.data.readers.bids.offer import Offer, relative_place
from sourcebench.data.readers.bids.terms import Term
from sourcebench.data.readers.bids.tiers import quantity_range
from sourcebench.data.readers.bids.values import OfferValues
from sourcebench.data.readers.options import flag
from sourcebench.data.readers.reading import Reading
from sourcebench.models.core.errors import short_repr

_RECORD = re.compile(r"^(row|record|entry|index|unnamed)\b|timestamp|\b(created|updated)\b", re.I)
"""Columns that tell records apart, and not what is bought."""


class Repeats:
    def __init__(self, item_field: str, reading: Reading) -> None:
        self._item_field, self._reading = item_field, reading
        self._offers: dict[tuple[str, str], dict[str, Offer]] = {}

    def add(self, offer: Offer) -> None:
        tiers = self._offers.setdefault((offer.item, offer.supplier), {})
        tier = term.cell.text if offer.has_terms and (term := tier_of(offer)) else ""
        tiers[tier] = self._choose(tiers[tier], offer) if tier in tiers else offer

    def bids(self, values: OfferValues) -> dict[tuple[str, str], list[Offer]]:
        """The offers with a price, by item and supplier. Tiers are in the order of quantity."""
        bids = {}
        for key, tiers in self._offers.items():
            offers = [offer for offer in tiers.values() if offer.values["price"] is not None]
            if len(offers) > 1:
                starts: dict[float, Offer] = {}
                for offer in offers:
                    start = max(1, tier_range(tier_of(offer), offer, values)[0])
                    starts[start] = self._choose(starts[start], offer) if start in starts else offer
                offers = [starts[start] for start in sorted(starts)]
            if offers:
                bids[key] = offers
        return bids

    def _choose(self, earlier: Offer, later: Offer) -> Offer:
        """The one that counts, of a supplier's two offers for an item."""
        rule, cell = self._reading.options["duplicates"], later.cell("price")
        other = relative_place(earlier.cell("price"), cell)
        subject = (
            f"{short_repr(later.supplier)} bids for {short_repr(later.item)} here and at {other}"
        )
        if earlier.values == later.values:
            if rule is None and (label := _other_column(earlier.line, later.line)):
                self._reading.ask(
                    cell,
                    f"{subject}, with another {label}. Add {flag('column', f'section={label}')} if "
                    f"they are two {self._item_field}s, or --duplicates first if one is a repeat.",
                    topic="duplicates",
                )
            self._reading.note(
                f"{cell.place} repeats {other}, and was counted once; --duplicates separate "
                "counts both.",
                topic="repeat",
            )
            return earlier
        if rule in ("first", "last"):
            return earlier if rule == "first" else later
        if rule in ("lowest", "highest"):
            priced = [each for each in (earlier, later) if each.values["price"] is not None]
            return (min if rule == "lowest" else max)(priced, key=lambda o: o.values["price"] or 0)
        self._reading.ask(
            cell,
            f"{subject}, with different values. Add --duplicates lowest, highest, first or last"
            f"{other_remedies(earlier.line, later.line, self._item_field)}.",
            topic="duplicates",
        )
        return earlier


def tier_of(offer: Offer) -> Term | None:
    """The cell with the quantity from which the price in the offer's row holds."""
    own = offer.bidder.terms
    has_columns = "break_price" in own.series
    for field in ("min_order",) if has_columns else ("break_quantity", "min_order"):
        for term in own.in_row(offer.line.row, field):
            return term
    return None


def tier_range(term: Term | None, offer: Offer, values: OfferValues) -> tuple[float, float | None]:
    """The first quantity of a tier, and its last if the cell gives one."""
    if term is None:
        return 0, None
    return quantity_range(term.cell.text) or (values.quantity(term, offer.line), None)


def other_remedies(first: BidLine, second: BidLine, item_field: str) -> str:
    """The end of a question, with the flags that would separate two conflicting rows."""
    if first is second:
        return ""
    remedies = ""
    if {name for name, _ in first.offers} & {name for name, _ in second.offers}:
        remedies = f"; or --duplicates separate if they are two {item_field}s"
    if label := _other_column(first, second):
        text = first.row[second.table.header.find(label)[0]].text
        return f"{remedies}; or choose rows, as in {flag('where', f'{label}={text}')}"
    return remedies


def _other_column(first: BidLine, second: BidLine) -> str | None:
    """The header of an unknown column in which two rows differ, such as a delivery site."""
    header, reading = second.table.header, second.table.reading
    taken = header.known.union(*map(header.find, reading.options["where"]))
    for _, bidder in second.offers:
        taken |= {*bidder.columns.values(), *(() if bidder.named_in else bidder.own)}
    for column, label in enumerate(
        header.labels if first.table.header.labels == header.labels else []
    ):
        text, other = first.row[column].text.casefold(), second.row[column].text.casefold()
        is_new = label and column not in taken and not _RECORD.search(label[:200].replace("_", " "))
        if is_new and text not in ("", other):
            return label
    return None
