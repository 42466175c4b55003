"""Collects the rows of tables of bids into one offer per item and supplier."""

from collections.abc import Callable, Sequence
from typing import Any, Literal, NamedTuple

from sourcebench.data.readers.bids.layouts import Bidder
from sourcebench.data.readers.bids.lines import BidLine, RowClassifier, check_one_project
from sourcebench.data.readers.bids.names import Spellings, item_names
from sourcebench.data.readers.bids.values import OfferValues
from sourcebench.data.readers.options import DUPLICATES, TableOption, flag, ignore_row
from sourcebench.data.readers.reading import Reading, match_key
from sourcebench.data.readers.sheet_table import SheetTable, check_filters
from sourcebench.data.tables.grid import MAX_CELLS, Cell
from sourcebench.models.core.errors import InputError, listed, short_repr

MAX_OFFERS = 1_000_000
BID_OPTIONS = (
    DUPLICATES,
    TableOption("demands", Literal["largest", "smallest"], "which of two demands or limits counts"),
    TableOption("zero_price", Literal["no-bid", "free"], "what a price of 0 means"),
    TableOption("alternates", Literal["include", "exclude"], "whether alternate items are bought"),
    TableOption("fill_down", bool, "copy an empty item or supplier from the row above"),
)

Layout = Callable[[SheetTable], list[Bidder]]


class _Offer(NamedTuple):
    values: dict[str, float | None]
    line: BidLine
    cell: Cell


class Offers:
    """The bids in some tables. `item_field` is the problem's word for an item.

    A field named `demand` or `max_...` belongs to the item, and the others to the offer.
    """

    def __init__(self, tables: Sequence[SheetTable], layout: Layout, item_field: str) -> None:
        self._reading: Reading = tables[0].reading
        self._item_field = item_field
        self._offers: dict[tuple[str, str], _Offer] = {}
        self._item_values: dict[tuple[str, str], tuple[float, Cell, BidLine]] = {}
        self._first_lines: dict[str, BidLine] = {}
        self.fields: set[str] = set()
        lines = self._lines(tables, layout)
        reader, spelling = OfferValues(lines, self._reading), Spellings(self._reading)
        suppliers: dict[str, None] = {}
        for line, item in item_names(lines, item_field, self._reading).items():
            self._check_unit(item, line)
            for name, bidder in line.offers:
                self._add_to_item(item, line, bidder, reader)
                if name:
                    suppliers[spelling(name)] = None
                    self._add_offer(item, spelling(name), line, bidder, reader)
        self.items, self.suppliers = list(self._first_lines), list(suppliers)
        self._bids = {k: e for k, e in self._offers.items() if e.values["price"] is not None}
        self._reading.raise_questions()
        self._check_complete(tables[0].grid.source)

    def per_item(self, field: str) -> list[float | None]:
        found = (self._item_values.get((item, field)) for item in self.items)
        return [None if each is None else each[0] for each in found]

    def per_offer(self, field: str) -> list[list[float | None]]:
        """A row per item, and in it a value per supplier."""
        rows: dict[str, list[Any]] = {item: [None] * len(self.suppliers) for item in self.items}
        columns = {supplier: index for index, supplier in enumerate(self.suppliers)}
        for (item, supplier), offer in self._bids.items():
            rows[item][columns[supplier]] = offer.values[field]
        return list(rows.values())

    def require(self, field: str, where_limited: bool = False) -> None:
        """Checks that each bid has `field`. With `where_limited`, only for items with a maximum."""
        for (item, supplier), offer in self._bids.items():
            needed = not where_limited or (item, f"max_{field}") in self._item_values
            if needed and offer.values[field] is None:
                raise offer.line.cell(field).error(
                    f"{short_repr(supplier)} has a price for {short_repr(item)}, but no {field}. "
                    "Fill it in."
                )

    def _lines(self, tables: Sequence[SheetTable], layout: Layout) -> list[BidLine]:
        check_filters(tables)
        classifier, count = RowClassifier(self._item_field), 0
        lines: list[BidLine] = []
        for table in tables:
            bidders = layout(table)
            fields = set(bidders[0].columns) - {"extension"} if bidders else self.fields
            if self.fields and fields != self.fields:
                raise table.header.row.error(
                    f"only some of the tables have {listed(sorted(fields ^ self.fields))}. "
                    "Give them the same columns."
                )
            self.fields = fields
            for line in classifier.lines(table, bidders):
                lines.append(line)
                if (count := count + len(bidders)) > MAX_OFFERS:
                    raise line.row[0].error(
                        f"the table goes over the limit of {MAX_OFFERS:,} prices. "
                        "Choose rows with --where."
                    )
        check_one_project(lines)
        if not lines:
            self._reading.raise_questions()
            raise tables[0].header.row.error(
                "no bids are left under the header. Check that the file is complete, and any "
                "--where or --ignore."
            )
        return lines

    def _check_unit(self, item: str, line: BidLine) -> None:
        unit, first = line.cell("unit"), self._first_lines.setdefault(item, line).cell("unit")
        if unit.text and first.text and match_key(unit.text) != match_key(first.text):
            self._reading.ask(
                unit,
                f"{short_repr(item)} is priced per {unit.text} here, but per {first.text} in row "
                f"{first.row}. Convert the prices, or add "
                f"{flag('ignore', line.table.header.label(unit.column))} if these are the same.",
                topic="units",
            )

    def _add_to_item(self, item: str, line: BidLine, bidder: Bidder, reader: OfferValues) -> None:
        rule = self._reading.options["demands"]
        for field, column in bidder.columns.items():
            if not _is_item_field(field):
                continue
            cell, earlier = line.row[column], self._item_values.get((item, field))
            if earlier and earlier[1].value == cell.value and earlier[1].source == cell.source:
                continue
            value = reader.demand(line, cell) if field == "demand" else reader.amount(cell, field)
            if value is None:
                continue
            if earlier and earlier[0] != value and rule is None:
                self._reading.ask(
                    cell,
                    f"{short_repr(item)} has a {field} of {cell.text} here, but "
                    f"{earlier[1].text} at {_relative_place(earlier[1], cell)}. Add --demands "
                    f"largest or --demands smallest{self._other_remedies(earlier[2], line)}.",
                    topic=field,
                )
            if not earlier or (value > earlier[0]) == (rule == "largest"):
                self._item_values[item, field] = value, cell, line

    def _add_offer(
        self, item: str, supplier: str, line: BidLine, bidder: Bidder, reader: OfferValues
    ) -> None:
        values = {"price": reader.price(line, bidder)}
        for field, column in bidder.columns.items():
            if values["price"] is None or field in ("price", "extension") or _is_item_field(field):
                continue
            values[field] = reader.amount(line.row[column], field)
        offer = _Offer(values, line, line.row[bidder.columns["price"]])
        if earlier := self._offers.get((item, supplier)):
            subject = f"{short_repr(supplier)} bids for {short_repr(item)}"
            offer = self._choose(earlier, offer, subject)
        self._offers[item, supplier] = offer

    def _choose(self, earlier: _Offer, later: _Offer, subject: str) -> _Offer:
        """The one that counts, of a supplier's two offers for an item."""
        rule, cell = self._reading.options["duplicates"], later.cell
        if earlier.values == later.values:
            self._reading.note(
                f"{cell.place} repeats {_relative_place(earlier.cell, cell)}, and was counted "
                "once; --duplicates separate counts both.",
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
            f"{subject} here and at {_relative_place(earlier.cell, cell)}, with different values. "
            "Add --duplicates lowest, highest, first or last"
            f"{self._other_remedies(earlier.line, later.line)}.",
            topic="duplicates",
        )
        return earlier

    def _other_remedies(self, first: BidLine, second: BidLine) -> str:
        """The end of a question, with the flags that would separate two conflicting rows."""
        if first is second:
            return ""
        remedies = ""
        if {name for name, _ in first.offers} & {name for name, _ in second.offers}:
            remedies = f"; or --duplicates separate if they are two {self._item_field}s"
        header, bidder = second.table.header, second.offers[0][1]
        for column, label in enumerate(header.labels if bidder.named_in else []):
            text = first.row[column].text
            if label and column not in header.known and text not in ("", second.row[column].text):
                return f"{remedies}; or choose rows, as in {flag('where', f'{label}={text}')}"
        return remedies

    def _check_complete(self, source: str) -> None:
        if len(self.items) * len(self.suppliers) > MAX_CELLS:
            raise InputError(
                f"{source}: {len(self.items):,} {self._item_field}s by {len(self.suppliers):,} "
                f"suppliers is over the limit of {MAX_CELLS:,} pairs. Choose rows with --where."
            )
        if not self._bids:
            raise InputError(f"{source}: no row has a price. Check the file and --column.")
        with_bids = {item for item, _ in self._bids}
        for item, line in self._first_lines.items():
            if (item, "demand") not in self._item_values:
                raise line.cell("demand").error(
                    f"{short_repr(item)} has no demand. Fill it in, or add "
                    f"{ignore_row(line.row.number)} if it is not a real {self._item_field}."
                )
            if item not in with_bids:
                self._reading.note(
                    f"{line.row.source}, row {line.row.number}: no bids for {short_repr(item)}; "
                    f"{flag('ignore', line.row.filled()[0].text)} leaves it out.",
                    topic="no bids",
                )
        if not any(self.per_item("demand")):
            cell = self._first_lines[self.items[0]].cell("demand")
            raise cell.error("the demand is 0 here and in every other row. Fill the demands in.")
        self._reading.counts |= {
            f"{self._item_field}s": len(self.items),
            "suppliers": len(self.suppliers),
            "offers": len(self._bids),
        }


def _is_item_field(field: str) -> bool:
    return field == "demand" or field.startswith("max_")


def _relative_place(cell: Cell, other: Cell) -> str:
    return cell.address if cell.source == other.source else cell.place
