"""Reads what `basnet` and `tender` have in common: items to buy, and the offers for them."""

import re
from collections.abc import Collection, Sequence
from functools import partial
from typing import Any

from sourcebench.data.readers.bids import layouts
from sourcebench.data.readers.bids.offer import Offer
from sourcebench.data.readers.bids.offers import BID_OPTIONS, Offers
from sourcebench.data.readers.bids.paired import paired_layout
from sourcebench.data.readers.bids.sheets import BidTables, Sheets
from sourcebench.data.readers.bids.vocabulary import (
    CAPACITY,
    HEADERS,
    NAME_FIELDS,
    OF_SUPPLIER,
    PRICE_TERMS,
    RATES,
    TENDER_TERMS,
)
from sourcebench.data.readers.bids.wide import wide_layout
from sourcebench.data.readers.headers import Header, Vocabulary
from sourcebench.data.readers.options import TableOption, flag
from sourcebench.data.readers.reading import Reading, match_key
from sourcebench.data.readers.sheet_table import SheetTable
from sourcebench.data.tables.grid import Book
from sourcebench.models.core.errors import short_repr

RATE_FIELDS = ("defect_rate", "late_rate")
VOCABULARY = Vocabulary(
    {
        "item": ("items?", "(bid)?(item|product|part|material|article)s?(name)?", "service"),
        **HEADERS,
        "capacity": CAPACITY,
        **RATES,
        **PRICE_TERMS,
        **TENDER_TERMS,
    },
    required=(("item", *NAME_FIELDS), ("demand",)),
)
OPTIONS = (*BID_OPTIONS, TableOption("bidder_row", int, "the row with the bidders' names", "N"))

_SURPLUS_TERMS = ("min_order", "break_quantity", "break_price", "discount_from", "rebate")
_NUMBER_FIELDS = ("price", "demand", "capacity", *RATES)


def has_offers(header: Header, reading: Reading) -> bool:
    """Whether a header has items and demands. A table of services may be another problem's."""
    items = [header.label(column).casefold() for column in header.columns.get("item", [])]
    is_goods = items != ["service"] or "item" in reading.options["column"]
    return not header.missing and "demand" in header.columns and is_goods


class Purchase:
    """The offers, and the keys of `basnet`. A rate is read with its maximum, or if in `rates`."""

    def __init__(
        self, books: Sequence[Book], reading: Reading, rates: Collection[str] = ()
    ) -> None:
        self._reading = reading
        tables = Sheets(VOCABULARY, reading).find(books)
        fields = self._number_fields(tables, rates)
        layout = partial(_layout, fields=fields)
        self.offers = offers = Offers(tables, layout, "item", [*fields, *TENDER_TERMS])
        self.content: dict[str, Any] = {
            "items": offers.items,
            "suppliers": offers.suppliers,
            "demand": offers.per_item("demand"),
            "price": offers.per_offer("price"),
        }
        self._end_tiers()
        self.total_capacity = self._total_capacity()
        self.content["capacity"] = offers.per_offer("capacity")
        for rate in filter(fields.__contains__, RATE_FIELDS):
            offers.require(rate, where_limited=rate not in rates)
            limit = f"max_{rate}"
            self.content |= {rate: offers.per_offer(rate), limit: offers.per_item(limit)}

    def _number_fields(self, tables: BidTables, rates: Collection[str]) -> list[str]:
        for table in tables.bids:
            if "supplier" in table.header.columns:
                layouts.find_other_price(table)
                table.check_headers([*_NUMBER_FIELDS, "total_capacity"])
        self._reading.raise_questions()
        long = [table for table in tables.bids if "supplier" in table.header.columns]
        fields = list(_NUMBER_FIELDS)
        for rate in RATE_FIELDS:
            limit = f"max_{rate}"
            limits = [t.header for t in (*long, *tables.demands) if limit in t.header.columns]
            has_rate = any(rate in table.header.columns for table in (*long, *tables.suppliers))
            if limits and not has_rate:
                column = limits[0].columns[limit][0]
                raise (
                    limits[0]
                    .row[column]
                    .error(
                        f"there is a {limit}, but no {rate} column. Add --column {rate}=HEADER, or "
                        f"{flag('ignore', limits[0].label(column))}."
                    )
                )
            if rate in rates and not has_rate:
                raise tables.bids[0].header.missing_error(rate)
            if not limits and rate not in rates:
                fields.remove(rate)
                if has_rate:
                    self._reading.note(
                        f"{rate} has no effect without a {limit} column, and was ignored."
                    )
        return fields

    def _end_tiers(self) -> None:
        """With several tiers, the largest quantity of the last is the offer's capacity."""
        for first, *_, last in (tiers for tiers in self.offers.bids.values() if len(tiers) > 1):
            capacities = {each.values.get("capacity") for each in (first, last)} - {None}
            is_range = len(capacities) > 1 or _is_order_limit(first)
            if is_range or last.values.get("capacity") is not None:
                first.values["capacity"] = last.values.get("capacity")

    def _total_capacity(self) -> dict[str, float]:
        """Each supplier's capacity over all items, if the capacity column evidently holds that."""
        reading, offers = self._reading, [tiers[0] for tiers in self.offers.bids.values()]
        stated = [offer for offer in offers if offer.values.get("capacity") is not None]
        totals: dict[str, float] = {}
        for offer in stated:
            capacity = offer.values["capacity"] or 0.0
            if totals.setdefault(offer.supplier, capacity) != capacity:
                return {}
        demands = dict(zip(self.offers.items, self.content["demand"], strict=True))
        supply = dict.fromkeys(totals, 0.0)
        for offer in (each for each in offers if each.supplier in totals):
            supply[offer.supplier] += min(demands[offer.item], totals[offer.supplier])
        is_repeated = len(stated) > len(totals)
        # With these terms it may pay to buy more than the demand.
        has_surplus = is_repeated and any(
            e.terms(field) for e in offers for field in _SURPLUS_TERMS
        )
        binds = has_surplus or any(supply[name] > totals[name] for name in totals)
        if not binds or "capacity" in reading.options["column"] or not stated[0].bidder.named_in:
            return {}
        header = stated[0].line.table.header
        label = header.label(stated[0].cell("capacity").column)
        if OF_SUPPLIER.match(match_key(label)):
            reading.note(f"{label} has one value for each supplier, and was taken as its total.")
            return totals
        if is_repeated and not _is_order_limit(stated[0]):
            text = (
                f"{short_repr(label)} is the same on all of a supplier's rows. Add "
                f"{flag('column', f'total_capacity={label}')} if it limits all items together, or "
                f"{flag('column', f'capacity={label}')} if it limits each item."
            )
            # One value for everybody is usually a placeholder.
            report = reading.ask if len(set(totals.values())) > 1 else reading.warn
            report(stated[0].cell("capacity"), text)
        return {}


def _is_order_limit(offer: Offer) -> bool:
    """Whether its capacity has a header such as Max Qty, which can only be about this row."""
    label = offer.line.table.header.label(offer.cell("capacity").column)
    return bool(re.search("qty|quantity", label, re.IGNORECASE))


def _layout(table: SheetTable, fields: Sequence[str]) -> list[layouts.Bidder]:
    columns = table.header.columns
    if "supplier" in columns:
        table.record_sheet("a row per offer")
        return layouts.long_layout(table, fields)
    if "price" in columns:
        table.record_sheet("bidders above their unit prices")
        return paired_layout(table)
    table.record_sheet("a column of prices per supplier")
    return wide_layout(table)
