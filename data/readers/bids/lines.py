"""Classifies the rows of a table of bids as items, section headings, totals or remarks."""

import dataclasses
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from sourcebench.data.readers.bids.layouts import Bidder, is_bidder
from sourcebench.data.readers.bids.terms import SupplierTerms
from sourcebench.data.readers.bids.vocabulary import NAME_FIELDS
from sourcebench.data.readers.options import flag, ignore_row
from sourcebench.data.readers.reading import checked_name
from sourcebench.data.readers.sheet_table import SheetTable, is_total
from sourcebench.data.tables.currencies import currency_alone
from sourcebench.data.tables.grid import Cell, Row
from sourcebench.data.tables.numbers import is_absent, is_amount, is_number
from sourcebench.models.core.errors import listed, short_repr

LUMP_SUM = re.compile(r"(1 ?)?(l\.? ?s\.?|l\.? ?sum|lump( ?sum)?)", re.IGNORECASE)
_ALTERNATE = re.compile(
    r"^((add|additive|deduct|deductive|bid)\W+)?(alt|alternate|alternative|option)\W*(no\W*)?"
    r"(\d+|[a-z])\b",
    re.IGNORECASE,
)
_ALTERNATE_SECTION = re.compile(r"\b(alt|alternates?|alternatives?|options?|optional)\b", re.I)
_SECTION = re.compile(r"\b(section|schedule|division|part|group|phase|lot|bid|alternate)\b", re.I)
_PAGE = re.compile(r"\b(page|sheet) \d|continued", re.IGNORECASE)
TOTALS, TERMS, REMARKS = "as totals", "as terms", "as headings or remarks"


@dataclass(slots=True, eq=False)
class BidLine:
    """A row that is an item, with the offers in it."""

    table: SheetTable
    row: Row
    names: dict[str, str]
    """The item's name, code, description, line number, section and project, where given."""
    offers: list[tuple[str, Bidder]]
    """Each supplier's name and columns. The name is empty for an item listed with no supplier."""
    joined: dict[str, Cell] = dataclasses.field(default_factory=dict)
    """The item's numbers that a table of demands gives."""

    def number(self, bidder: Bidder, field: str) -> Cell:
        """The cell of a bidder's price, demand or other number, or else an empty one."""
        if field in bidder.columns:
            return self.row[bidder.columns[field]]
        return self.joined.get(field) or self.row[len(self.row)]

    def cell(self, *fields: str) -> Cell:
        """The cell of the first of these fields that the table has, or else an empty one."""
        for field in fields:
            if columns := self.table.header.columns.get(field):
                return self.row[columns[0]]
        return self.row[len(self.row)]


class RowClassifier:
    """Remembers the current section, and the last item and supplier for --fill-down."""

    def __init__(self, item_field: str, terms: SupplierTerms) -> None:
        self.rows: list[tuple[BidLine, str | None]] = []
        """Every row so far, with the reason why it is no item, or None for an item."""
        self._item_field, self._terms = item_field, terms
        self._section = ""
        self._last: dict[str, str] = {}
        self._last_supplier = ""
        self._is_bidder: dict[str, bool] = {}
        self._source = ""

    def lines(self, table: SheetTable, bidders: Sequence[Bidder]) -> Iterator[BidLine]:
        if not bidders:
            return
        if table.grid.source != self._source:
            self._source, self._section = table.grid.source, ""
        found = table.header.columns
        naming = {self._item_field: table.columns(self._item_field)}
        naming |= {name: found[name][:1] for name in NAME_FIELDS if name in found}
        context = {name: found[name][0] for name in ("section", "project") if name in found}
        for row in table.above[-12:]:
            if not table.reading.ignores(f"row {row.number}"):
                self._read_terms(row, bidders, is_above=True)
        for row in table.rows():
            names = {name: row.joined(columns) for name, columns in naming.items()}
            names = {name: text for name, text in names.items() if text}
            offers = [(each.name or row.joined(each.named_in), each) for each in bidders]
            line = BidLine(table, row, names, offers)
            self.rows.append((line, reason := self._not_an_item(line)))
            if reason:
                if reason != TERMS:
                    table.reading.leave_out(reason, row)
                    for bidder in (each for each in bidders if not each.named_in):
                        bidder.remarks += (row[n] for n in bidder.span if row[n].text)
                continue
            line.names = line.names | {"section": self._section}
            line.names |= {name: row[n].text for name, n in context.items() if row[n].text}
            if reason := self._excluded(line):
                table.reading.leave_out(reason, row)
            else:
                yield line

    def _not_an_item(self, line: BidLine) -> str | None:
        """Why the row is not an item, or None if it is one."""
        row, reading = line.row, line.table.reading

        def has(field: str) -> bool:
            columns = (each.columns[field] for _, each in line.offers if field in each.columns)
            return any(is_number(row[column]) for column in columns)

        supplier, bidder = line.offers[0]
        demand = line.number(bidder, "demand")
        has_quantity = has("demand") or any(
            LUMP_SUM.fullmatch(cell.text) for cell in (demand, line.cell("unit"))
        )
        bidders = [each for _, each in line.offers]
        if not has_quantity and self._read_terms(row, bidders, has_price=has("price")):
            return TERMS
        self._warn_of_charge(line)
        texts = list(line.names.values()) or [cell.text for cell in row.filled()]
        total = next((text for text in texts if is_total(text)), None)
        if bidder.named_in and is_total(supplier) and not line.names:
            return TOTALS
        if total and not reading.keeps(total):
            if has_quantity and supplier and has("price") and not reading.ignores(total):
                cell = next(cell for cell in row.filled() if cell.text in total)
                reading.confirms(cell, total, f"looks like a total, not one {self._item_field}")
            return TOTALS
        if line.names and bidder.named_in and supplier:
            return None
        if not (has_quantity or has("price")):
            return self._heading(line, has("extension"))
        if not line.names and reading.options["fill_down"]:
            line.names = self._last
        if not line.names:
            raise line.cell(self._item_field, *NAME_FIELDS).error(
                f"the {self._item_field} is empty. Fill it in, add --fill-down if it is the one "
                f"above, or add {ignore_row(row.number)} if the row is a total."
            )
        return None

    def _read_terms(
        self,
        row: Row,
        bidders: Sequence[Bidder],
        *,
        has_price: bool = False,
        is_above: bool = False,
    ) -> bool:
        """Stores a row with a cell for each bidder, such as `Discount`. True if it is a term."""
        if bidders[0].named_in:
            return False
        cells = {bidder.name: _cell_of(row, bidder) for bidder in bidders}
        first = min(min(bidder.columns["price"], *bidder.own, len(row)) for bidder in bidders)
        labels = [cell for cell in row.filled() if cell.column < first and not is_number(cell)]
        if is_above and len(labels) > 1:
            return False  # such as "Status: Closed", which is about the whole tender
        label = next((cell for cell in labels if self._terms.row_field(cell.text)), None)
        texts = [cell.text for cell in cells.values() if cell.text]
        # An empty amount in an accounting format may be saved as a bare $.
        if label is None and set(texts) - {"$"} and all(map(currency_alone, texts)):
            label = row.filled()[0]._replace(value="currency")
        if label is None and labels and not (has_price or is_above or is_total(labels[-1].text)):
            label = labels[-1]
        return label is not None and bool(texts) and self._terms.add_row(row, label, cells)

    def _warn_of_charge(self, line: BidLine) -> None:
        """A row such as Freight has a quantity of 1 by habit, though it cannot be bought alone."""
        if line.number(line.offers[0][1], "demand").text != "1" or line.offers[0][1].named_in:
            return
        for name in line.names.values():
            if (match := self._terms.row_field(name)) and match[0] in ("fixed_cost", "discount"):
                line.table.reading.warn(
                    next(cell for cell in line.row.filled() if cell.text in name),
                    f"{short_repr(name)} was read as an item, which any one supplier may win. If "
                    "it is a term of each supplier, empty its quantity.",
                )

    def _heading(self, line: BidLine, has_amount: bool) -> str | None:
        """Classifies a row with neither a quantity nor a unit price."""
        row, reading = line.row, line.table.reading
        texts = [cell for cell in row.filled() if not is_number(cell) and not is_absent(cell)]
        title = " ".join(line.names.values()) or (texts[0].text if texts else "")
        if has_amount and line.names and not _SECTION.search(title[:200]):
            if not reading.ignores(title, *line.names.values()):
                raise line.cell("demand").error(
                    f"{short_repr(title)} has an amount but no quantity. Write 1 for a lump "
                    f"sum, or add {ignore_row(row.number)} if it is a subtotal or a tax."
                )
            return "by --ignore"
        number_columns = {n for _, each in line.offers for n in each.columns.values()}
        if line.names and any(cell.column in number_columns for cell in texts):
            # With a demand, it is an item with a malformed number, which is reported later.
            return "as remarks" if is_absent(line.cell("demand")) else None
        if title and not _PAGE.search(title[:200]):
            self._section = title[:200]
        return REMARKS

    def _excluded(self, line: BidLine) -> str | None:
        """Why the options leave this item or its supplier out, or None."""
        table, reading = line.table, line.table.reading
        self._last = {
            n: text for n, text in line.names.items() if n in (self._item_field, *NAME_FIELDS)
        }
        if reading.ignores(*line.names.values()):
            return "by --ignore"
        supplier, bidder = line.offers[0]
        if bidder.named_in:
            cell = line.row[bidder.named_in[0]]
            if not supplier and not is_absent(line.row[bidder.columns["price"]]):
                if not (reading.options["fill_down"] and self._last_supplier):
                    raise cell.error(
                        "the supplier is empty. Fill it in, or add --fill-down to use the last one."
                    )
                supplier = self._last_supplier
                line.offers = [(supplier, bidder)]
            self._last_supplier = supplier
            if supplier not in self._is_bidder:
                self._is_bidder[supplier] = is_bidder(table, cell, checked_name(cell, supplier))
            if not self._is_bidder[supplier]:
                return "by --ignore"
        return self._alternate(line)

    def _alternate(self, line: BidLine) -> str | None:
        reading, code = line.table.reading, line.cell("alternate")
        if not is_absent(code) and code.text.casefold() not in ("0", "n", "no", "false", "base"):
            name = code.text
        elif _ALTERNATE_SECTION.search(line.names["section"]):
            name = line.names["section"]
        else:
            name = next((text for text in self._last.values() if _ALTERNATE.search(text)), "")
        if not name or reading.keeps(name):
            return None
        if reading.ignores(name):
            return "by --ignore"
        if reading.options["alternates"] is None:
            reading.ask(
                line.row.filled()[0],
                f"this {self._item_field} belongs to {short_repr(name)}, an alternate that may "
                "not be bought. Add --alternates include or --alternates exclude; "
                f"{flag('keep', name)} or {flag('ignore', name)} decides only this one.",
                topic="alternates",
            )
        return None if reading.options["alternates"] == "include" else "as alternates"


def _cell_of(row: Row, bidder: Bidder) -> Cell:
    """A bidder's cell in a row of terms: under its prices, or else under its extensions."""
    price = row[bidder.columns["price"]]
    return price if price.text else row[bidder.columns.get("extension", price.column)]


def grouped(lines: Iterable[BidLine], key: Callable[[BidLine], str]) -> dict[str, list[BidLine]]:
    groups: dict[str, list[BidLine]] = {}
    for line in lines:
        groups.setdefault(key(line), []).append(line)
    return groups


def check_rows_of_terms(rows: Sequence[tuple[BidLine, str | None]]) -> None:
    """Asks about a row such as Discount between items, since it may hold for only some of them."""
    items = grouped((line for line, reason in rows if reason is None), lambda e: e.row.source)
    for line in (
        line for line, reason in rows if reason == TERMS and any(map(is_amount, line.row))
    ):
        names = {name for name, _ in line.offers}
        numbers = [e.row.number for e in items.get(line.row.source, []) if e.offers[0][0] in names]
        if numbers and numbers[0] < line.row.number < numbers[-1]:
            line.table.reading.ask(
                cell := line.row.filled()[0],
                f"{short_repr(cell.text)} stands between items, so it may hold for only some. Move "
                f"it below the last item if it holds for all, or add {ignore_row(cell.row)}.",
            )


def check_one_project(lines: Sequence[BidLine]) -> None:
    """Asks which project is meant, if the rows cover several."""
    projects = grouped((e for e in lines if "project" in e.names), lambda e: e.names["project"])
    if len(projects) > 1:
        first, line = next(iter(projects)), list(projects.values())[1][0]
        cell, table = line.cell("project"), line.table
        header = table.header.label(cell.column)
        filters = table.reading.options["where"]
        filtered = any(cell.column in table.header.find(name) for name in filters)
        if not filtered and not table.reading.keeps(header):
            raise cell.error(
                f"{header} has {len(projects):,} values: {listed(projects)}. Choose one, as in "
                f"{flag('where', f'{header}={first}')}, or add {flag('keep', header)} to use all."
            )
