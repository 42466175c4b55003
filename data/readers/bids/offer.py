"""One supplier's offer for one item, with the cells that state it."""

from dataclasses import dataclass, field

from sourcebench.data.readers.bids.layouts import Bidder
from sourcebench.data.readers.bids.lines import BidLine
from sourcebench.data.readers.bids.terms import Term
from sourcebench.data.readers.options import flag
from sourcebench.data.tables.grid import Cell


@dataclass(slots=True, eq=False)
class Offer:
    item: str
    supplier: str
    line: BidLine
    bidder: Bidder
    supplier_terms: dict[str | None, list[Term]]
    currency: str | None = None
    values: dict[str, float | None] = field(default_factory=dict)
    """The numbers that were read. `price` is net, for one unit, and None if there is no bid."""

    @property
    def has_terms(self) -> bool:
        own = self.bidder.terms.series
        return bool(self.supplier_terms) or len(own) > (None in own)

    def cell(self, field: str) -> Cell:
        """The cell of the price, the demand or another number. It is empty if there is none."""
        return self.line.number(self.bidder, field)

    def terms(self, field: str | None) -> list[Term]:
        """The cells that state `field`: those in its own row, then those of its supplier."""
        return self.bidder.terms.in_row(self.line.row, field) + self.supplier_terms.get(field, [])

    def term(self, field: str) -> Term | None:
        """The one cell that states `field`, which is then recorded as used."""
        if not (terms := self.terms(field)):
            return None
        first = terms[0]
        # An offer's own currency or minimum order overrides its supplier's.
        if field in ("currency", "min_order"):
            terms = self.bidder.terms.in_row(self.line.row, field) or terms
        for other in terms[1:]:
            if other.cell.text != first.cell.text:
                raise other.cell.error(
                    f"the {field} of {self.supplier} is {other.cell.text} here, but "
                    f"{first.cell.text} at {relative_place(first.cell, other.cell)}. Keep one, or "
                    f"add {flag('ignore', other.series.name)}."
                )
        return self.used(first)

    def used(self, term: Term) -> Term:
        """The term, after recording it in the summary as used."""
        self.line.table.reading.record_use(term.series.field or "", term.series.name)
        return term


def relative_place(cell: Cell, other: Cell) -> str:
    """Where `cell` is, for a message about `other`."""
    return cell.address if cell.source == other.source else cell.place
