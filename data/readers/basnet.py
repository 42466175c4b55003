"""Reads a `basnet` instance from offers in long or wide form, or from a bid tabulation."""

from collections.abc import Sequence
from typing import Any, Literal

from sourcebench.data.readers.bids import layouts
from sourcebench.data.readers.bids.lines import NAME_FIELDS
from sourcebench.data.readers.bids.offers import BID_OPTIONS, Offers
from sourcebench.data.readers.headers import Vocabulary, find_header
from sourcebench.data.readers.options import TableOption, flag
from sourcebench.data.readers.reading import Reading
from sourcebench.data.readers.sheet_table import SheetTable, required_tables
from sourcebench.data.tables.grid import Book

_RATE_FIELDS = ("defect_rate", "late_rate")
_NUMBER_FIELDS = ("price", "demand", "capacity", *_RATE_FIELDS, "max_defect_rate", "max_late_rate")
_DEFECT = "(defects?|defective|rejects?|rejection)(rate|share|percent|percentage)?"
_LATE = "(late|lateness)(delivery|deliveries)?(rate|share|percent|percentage)?"
_VOCABULARY = Vocabulary(
    {
        "item": ("items?", "(bid)?(item|product|part|material|article)s?(name)?", "service"),
        **layouts.HEADERS,
        "capacity": ("capacity", "(supplier|vendor|max|maximum)(capacity|quantity|qty|supply)"),
        "defect_rate": ("defectrate", _DEFECT),
        "late_rate": ("laterate", _LATE),
        "max_defect_rate": ("maxdefectrate", f"(max|maximum|allowed){_DEFECT}|{_DEFECT}limit"),
        "max_late_rate": ("maxlaterate", f"(max|maximum|allowed){_LATE}|{_LATE}limit"),
    },
    required=(("item", *NAME_FIELDS), ("demand",)),
)

SHAPE = "item, supplier, price, demand, or item, demand and a column per supplier"
FIELDS = tuple(_VOCABULARY.fields)
OPTIONS = (
    *BID_OPTIONS,
    TableOption("rates", Literal["percent", "fraction"], "how to read a rate that has no % sign"),
    TableOption("bidder_row", int, "the row with the bidders' names", "N"),
)


def recognises(book: Book, reading: Reading) -> bool:
    for grid in book:
        header = find_header(grid, _VOCABULARY, reading)
        items = [header.label(column).casefold() for column in header.columns.get("item", [])]
        if not header.missing and (items != ["service"] or "item" in reading.options["column"]):
            return True
    return False


def convert(books: Sequence[Book], reading: Reading) -> dict[str, Any]:
    tables = [table for book in books for table in required_tables(book, _VOCABULARY, reading)]
    offers = Offers(tables, _layout, "item")
    content: dict[str, Any] = {
        "items": offers.items,
        "suppliers": offers.suppliers,
        "demand": offers.per_item("demand"),
        "price": offers.per_offer("price"),
    }
    if "capacity" in offers.fields:
        content["capacity"] = offers.per_offer("capacity")
    for rate in filter(offers.fields.__contains__, _RATE_FIELDS):
        offers.require(rate, where_limited=True)
        content |= {rate: offers.per_offer(rate), f"max_{rate}": offers.per_item(f"max_{rate}")}
    return content


def _layout(table: SheetTable) -> list[layouts.Bidder]:
    columns = table.header.columns
    if "supplier" in columns:
        table.record_sheet("a row per offer")
        return layouts.long_layout(table, _number_fields(table))
    if "price" in columns:
        table.record_sheet("bidders above their unit prices")
        return layouts.paired_layout(table)
    table.record_sheet("a column of prices per supplier")
    return layouts.wide_layout(table)


def _number_fields(table: SheetTable) -> list[str]:
    """The numeric fields to read. A rate is used only together with its maximum."""
    table.check_headers(_NUMBER_FIELDS)
    table.reading.raise_questions()
    columns, fields = table.header.columns, list(_NUMBER_FIELDS)
    for rate in _RATE_FIELDS:
        limit = f"max_{rate}"
        if limit in columns and rate not in columns:
            label = table.header.label(columns[limit][0])
            raise table.header.row[columns[limit][0]].error(
                f"there is a {limit}, but no {rate} column. "
                f"Add --column {rate}=HEADER, or {flag('ignore', label)}."
            )
        if rate in columns and limit not in columns:
            table.reading.note(f"{rate} has no effect without a {limit} column, and was ignored.")
            fields.remove(rate)
    return fields
