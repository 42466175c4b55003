"""Finds the terms of an offer, such as a discount: in its row, or among its supplier's terms."""

import dataclasses
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from sourcebench.data.readers.bids.tiers import quantities_in_header, quantity_range
from sourcebench.data.readers.bids.vocabulary import (
    CAPACITY,
    OF_SUPPLIER,
    PRICE_TERMS,
    SUPPLIER_VOCABULARY,
    TENDER_TERMS,
    yes_or_no,
)
from sourcebench.data.readers.headers import Vocabulary
from sourcebench.data.readers.options import flag, ignore_row
from sourcebench.data.readers.reading import Reading, match_key, normalised_name
from sourcebench.data.readers.sheet_table import SheetTable, is_total
from sourcebench.data.tables.currencies import currency_alone, split_currency
from sourcebench.data.tables.grid import Cell, Row, column_name
from sourcebench.data.tables.numbers import is_absent
from sourcebench.models.core.errors import listed, short_repr

OFFER_VOCABULARY = Vocabulary({**PRICE_TERMS, **TENDER_TERMS, "capacity": CAPACITY})

_MONEY = ("fixed_cost", "rebate_from", "break_price", "unit_charge", "line_charge", "unit_discount")
_WORDS = ("currency", "status", "per")
_SWITCHES = ("single_award", "splittable", "required", "excluded")
_SEVERAL = ("fixed_cost", "unit_charge", "break_quantity", "break_price", "rebate", "rebate_from")
_PLAIN_UNIT = re.compile(
    r"[(\[] ?(%|per ?cent|pct|units?|pcs|pieces|qty|optional|if any|y(es)?/no?) ?[)\]]", re.I
)
_SWITCH_STATUS = {
    "required": re.compile("required|mandatory", re.IGNORECASE),
    "excluded": re.compile("excluded", re.IGNORECASE),
}


@dataclass(eq=False)
class Series:
    """A column, or a row with a cell for each bidder."""

    name: str
    """What `--ignore` calls it."""
    label: str
    """Its header, without a bidder's name."""
    head: Cell
    rows: Sequence[Row]
    columns: Sequence[int]
    field: str | None = None
    is_certain: bool = False
    """Whether the user named its field, or its header has no other meaning."""
    is_row: bool = False

    def states(self, cell: Cell) -> bool:
        """False for a cell that is empty, or says `N/A` or the like."""
        return not is_absent(cell) or (self.field == "currency" and bool(currency_alone(cell.text)))

    @cached_property
    def cells(self) -> list[Cell]:
        """Those that state something."""
        cells = (row[column] for row in self.rows for column in self.columns)
        return [cell for cell in cells if cell.value != "" and self.states(cell)]

    @cached_property
    def has_several_values(self) -> bool:
        return len({cell.text.casefold() for cell in self.cells}) > 1


class Term(NamedTuple):
    cell: Cell
    series: Series


@dataclass
class Terms:
    """Columns, or one supplier's cells, by the field that they hold. None stands for unused."""

    series: dict[str | None, list[Series]] = dataclasses.field(default_factory=dict)

    def add(self, series: Series) -> None:
        self.series.setdefault(series.field, []).append(series)

    def in_row(self, row: Row, field: str | None) -> list[Term]:
        """The cells of `row` that state `field`."""
        if field not in self.series:
            return []
        terms = (Term(row[each.columns[0]], each) for each in self.series[field])
        return [term for term in terms if term.series.states(term.cell)]


def named_field(label: str, vocabulary: Vocabulary) -> tuple[str, int] | None:
    """The term that a header names. `Freight (per kg)` and `Minimum order ($)` name none."""
    bare, currency = split_currency(label[:200])
    match = vocabulary.match(match_key(_PLAIN_UNIT.sub("", bare)) if bare else "")
    return match if match and (not currency or match[0] in _MONEY) else None


def read_columns(
    table: SheetTable,
    labels: Mapping[int, str],
    fields: Collection[str],
    vocabulary: Vocabulary = OFFER_VOCABULARY,
) -> Terms:
    """Sorts the columns with these `labels` into the terms among `fields`, and unused ones."""
    header, reading, terms = table.header, table.reading, Terms()
    chosen = {
        n: field for field in reading.options["column"] for n in header.columns.get(field, [])
    }
    filtered = {n for name in reading.options["where"] for n in header.find(name)}
    for column, label in labels.items():
        name = header.label(column)
        if column not in chosen and reading.ignores(name, column_name(column)):
            continue
        series = Series(name, label, header.row[column], table.body, [column])
        match = (chosen[column], 0) if column in chosen else named_field(label, vocabulary)
        if not match and quantities_in_header(label):
            match = "break_price", 0
        if match and match[0] in fields and (column in chosen or _holds(series, match[0])):
            series.field, series.is_certain = match[0], match[1] == 0
        if series.field == "capacity" and "supplier" in header.columns:
            # A long table's capacity is read already, so this is a further limit.
            series.field = "total_capacity" if OF_SUPPLIER.match(match_key(label)) else "break_end"
        replaced = series.field in chosen.values() and series.field not in _SEVERAL
        if column not in chosen and (replaced or column in filtered):
            continue
        terms.add(series)
    return terms


def _holds(series: Series, field: str) -> bool:
    """Whether the values suit the field: a column headed Shipping may only say Air or Sea."""
    if field in _SWITCHES:
        return any(yes_or_no(cell.text) is not None for cell in series.cells)
    texts = (cell.text for cell in series.cells)
    if match_key(series.label) in ("from", "to", "tier", "pricetier", "pricebreak"):
        # Not a place, a date, or the number of a tier.
        return any(quantity_range(text) or re.fullmatch("[1-9][0-9,.' ]+", text) for text in texts)
    return field in _WORDS or any(re.search("[0-9]", text) for text in texts)


def supplier_key(name: str) -> str:
    return normalised_name(split_currency(name)[0])


class SupplierTerms:
    """The terms that hold for all of a supplier's offers, from rows and from sheets of terms."""

    def __init__(self, reading: Reading, fields: Collection[str]) -> None:
        self._reading, self._fields = reading, fields
        self._terms: dict[str, dict[str | None, list[Term]]] = {}
        self._listed: dict[str, Cell] = {}

    def of(self, supplier: str) -> dict[str | None, list[Term]]:
        return self._terms.get(supplier_key(supplier), {})

    def add(self, supplier: str, term: Term) -> None:
        if term.series.states(term.cell):
            terms = self._terms.setdefault(supplier_key(supplier), {})
            terms.setdefault(term.series.field, []).append(term)

    def row_field(self, label: str) -> tuple[str, int] | None:
        """The term that a row with this label states."""
        match = named_field(label, SUPPLIER_VOCABULARY)
        return match if match and match[0] in self._fields else None

    def add_row(self, row: Row, label: Cell, cells: Mapping[str, Cell]) -> bool:
        """Stores a row with a cell for each bidder. True if its label names a term."""
        columns = [cell.column for cell in cells.values()]
        series = Series(f"row {row.number}", label.text, label, [row], columns, is_row=True)
        if (match := self.row_field(label.text)) and _holds(series, match[0]):
            series.field, series.is_certain = match[0], match[1] == 0
        for supplier, cell in cells.items():
            self.add(supplier, Term(cell, series))
        return series.field is not None

    def add_sheet(self, table: SheetTable) -> None:
        """Stores a table with a row for each supplier, or for each of its rebates."""
        table.record_sheet("the suppliers' terms")
        names, header = table.columns("supplier"), table.header.row
        table.record_use("supplier", *names)
        labels = {n: text for n, text in enumerate(table.header.labels) if text and n not in names}
        terms = read_columns(table, labels, self._fields, SUPPLIER_VOCABULARY)
        for row in table.rows():
            supplier = row.joined(names)
            if is_total(supplier) or self._reading.ignores(supplier) or row.values == header.values:
                continue
            stated = [term for field in terms.series for term in terms.in_row(row, field)]
            if not supplier and any(term.series.field for term in stated):
                raise row[names[0]].error(
                    f"the supplier has no name. Fill it in, or add {ignore_row(row.number)}."
                )
            self._listed.setdefault(supplier, row[names[0]])
            for term in stated:
                self.add(supplier, self._as_switch(term))

    def _as_switch(self, term: Term) -> Term:
        """A status that says `required` or `excluded` is that term."""
        for name, pattern in _SWITCH_STATUS.items():
            if term.series.field == "status" and pattern.fullmatch(term.cell.text):
                head, label = term.series.head, term.series.label
                series = Series(term.series.name, label, head, [], [], name, is_certain=True)
                return Term(term.cell._replace(value="yes"), series)
        return term

    def check_names(self, bidders: Sequence[str]) -> None:
        """Asks about a name in a sheet of terms that may be a bidder's, spelt another way."""
        bidding, in_sheet = set(map(supplier_key, bidders)), set(map(supplier_key, self._listed))
        unlisted = [name for name in bidders if supplier_key(name) not in in_sheet]
        with_terms = {n: cell for n, cell in self._listed.items() if self.of(n).keys() - {None}}
        for name, cell in with_terms.items():
            if supplier_key(name) in bidding:
                continue
            terms = self.of(name)
            is_required = any(yes_or_no(each.cell.text) for each in terms.get("required", []))
            text = f"{short_repr(name)} has terms but no offers"
            if is_required or (unlisted and terms.keys() - {None, "status"}):
                others = f", and there are no terms for {listed(unlisted, 4)}" if unlisted else ""
                remedy = f"Spell it as in the bids, or add {flag('ignore', name)}."
                self._reading.ask(cell, f"{text}{others}. {remedy}")
            self._reading.note(f"{cell.place}: {text}.", topic="no offers")
        if unlisted and with_terms:
            first = next(iter(with_terms.values()))
            self._reading.warn(first, f"this table has no terms for {listed(unlisted)}.")
