"""The paired layout: a row of bidders, each above its unit prices and extensions."""

import re
from bisect import bisect
from collections.abc import Sequence

from sourcebench.data.readers.bids.layouts import Bidder, heading_of, is_bidder, labels_except
from sourcebench.data.readers.bids.terms import named_field
from sourcebench.data.readers.bids.vocabulary import SUPPLIER_VOCABULARY
from sourcebench.data.readers.options import flag
from sourcebench.data.readers.reading import checked_name, match_key
from sourcebench.data.readers.sheet_table import SheetTable
from sourcebench.data.tables.currencies import currency_alone
from sourcebench.data.tables.grid import Cell, Row, column_name
from sourcebench.data.tables.numbers import is_number
from sourcebench.models.core.errors import listed, short_repr

_NOT_A_NAME = re.compile(
    r"^(\d+(st|nd|rd|th) |apparent |second |third )?(low(est)? )?(bidder|bid|contractor)\W*"
    r"(no\W*)?\d*$|^\d+ .*\b(st|street|ave|avenue|rd|road|blvd|dr|drive|way|hwy|ln|lane)\b"
    r"|\bp\.? ?o\.? box\b|\b\d{5}(-\d{4})?$|\d{3}[-. ]\d{4}|@|(?-i:, [A-Z]{2}$)",
    re.IGNORECASE,
)


def paired_layout(table: SheetTable) -> list[Bidder]:
    """A row of bidders above repeated columns such as "Unit Price, Extension"."""
    table.check_headers()
    found = table.header.columns
    prices, demands = found["price"], found.get("demand", [])
    if demands and len(demands) != len(prices):
        demands = [demands[0]] * len(prices) if table.column("demand") is not None else []
    extensions = found.get("extension", [])
    side = -1 if prices[0] - 1 in extensions and prices[-1] + 1 not in extensions else 1
    groups = [{"price": price} for price in prices]
    for group, demand in zip(groups, demands, strict=False):
        group["demand"] = demand
    for group, end in zip(groups, [*prices[1:], prices[-1] + _block_width(prices)], strict=True):
        # Terms such as a discount may stand between a unit price and its extension.
        later = range(group["price"] + 1, end) if len(extensions) == len(prices) else []
        for column in (group["price"] + side, *(later if side == 1 else [])):
            if column in extensions:
                group.setdefault("extension", column)
    separate_demands = len(set(demands)) > 1
    spans = [
        [n for name, n in group.items() if separate_demands or name != "demand"] for group in groups
    ]
    row = _row_of_bidders(table, spans)
    if row is None:
        raise table.header.missing_error("supplier")
    _ask_about_unpaired_extensions(table, row, spans, side)
    *blocks, shared = _further_columns(table, spans, demands)
    bidders = []
    for group, span, own in zip(groups, spans, blocks, strict=True):
        cell = _name_over(row, span)
        table.reading.headers[cell.text or table.header.label(span[0])] = None
        if not any(_has_amount(each[n]) for each in table.body for n in span if n not in demands):
            continue  # unused columns of a form, or an estimate that was not published
        if not cell.text:
            raise cell.error(
                "no bidder is named above these prices. Fill the name in, or add "
                f"{flag('ignore', column_name(cell.column))}."
            )
        if is_bidder(table, cell, checked_name(cell)):
            table.reading.record_use("supplier", cell.text)
            for name, column in group.items():
                table.record_use(name, column)
            heading = heading_of(table, [*span, *own])
            bidders.append(Bidder(group, cell.text, (), own, shared, heading))
    return bidders


def _block_width(starts: Sequence[int]) -> int:
    """How many columns the last bidder has, taken to be as many as the one before it."""
    return starts[-1] - starts[-2] if len(starts) > 1 else 4


def _further_columns(
    table: SheetTable, spans: Sequence[Sequence[int]], demands: Sequence[int]
) -> list[dict[int, str]]:
    """The other columns of each bidder, and last those of the item."""
    labels = labels_except(table, {*demands, *(n for span in spans for n in span)})
    starts = [min(span) for span in spans]
    repeats: dict[str, list[int]] = {}
    for column, label in labels.items():
        repeats.setdefault(match_key(label), []).append(column)
    blocks: list[dict[int, str]] = [{} for _ in range(len(spans) + 1)]
    for columns in repeats.values():
        for count, column in enumerate(columns):
            owner = bisect(starts, column) - 1
            if len(columns) == len(spans) > 1:
                owner = count
            elif column >= starts[-1] + _block_width(starts):
                owner = -1
            blocks[owner][column] = labels[column]
    return blocks


def _ask_about_unpaired_extensions(
    table: SheetTable, names: Row, spans: Sequence[Sequence[int]], side: int
) -> None:
    """A bidder whose "Unit Price" header is misspelt or missing must not be dropped silently."""
    read = {_name_over(names, span).text for span in spans}
    header = table.header
    for column in sorted(set(header.columns.get("extension", ())).difference(*spans)):
        beside = [n for n in [column - side] if n >= 0 and n not in header.known]
        cell = _name_over(names, [column, *beside])
        if not cell.text or cell.text in read or is_number(cell):
            continue
        if any(_has_amount(r[column]) for r in table.body) and not table.reading.ignores(cell.text):
            table.reading.ask(
                cell,
                f"{short_repr(cell.text)} has amounts, but no column headed Unit Price beside "
                f"them. Add that header, or add {flag('ignore', cell.text)} to leave it out.",
            )


def _has_amount(cell: Cell) -> bool:
    return bool(cell.text.strip("$€£0.,- "))


def _name_over(row: Row, span: Sequence[int]) -> Cell:
    return next((row[column] for column in span if row[column].text), row[span[0]])


def _row_of_bidders(table: SheetTable, spans: Sequence[Sequence[int]]) -> Row | None:
    """The row with the bidders' names. Each span lists one bidder's columns."""
    chosen = table.reading.options["bidder_row"]
    if chosen is not None:
        rows = table.grid.rows
        # On later pages the names are as far above the header as on the first.
        start = next((n for n, row in enumerate(rows) if row.number == chosen), len(rows))
        for distance, row in enumerate(rows[start + 1 : start + 20], 1):
            if row.values == table.header.row.values and distance <= len(table.above):
                return table.above[-distance]
        raise table.header.row[spans[0][0]].error(
            f"--bidder-row is {chosen}, but the bidders must be in a row above this header."
        )
    candidates = []
    for row in table.above[-12:]:
        cells = [cell for span in spans if (cell := _name_over(row, span)).text]
        names = [cell for cell in cells if not is_number(cell) and not currency_alone(cell.text)]
        label = row.filled()[0]
        if label.column < spans[0][0] and named_field(label.text, SUPPLIER_VOCABULARY):
            continue
        if 2 * len(names) > len(spans) or len({cell.text for cell in names}) > 1:
            unlike_names = 2 * sum(bool(_NOT_A_NAME.search(cell.text[:200])) for cell in names)
            is_header = all(table.header.label(c.column).startswith(c.text) for c in names)
            if not is_header:
                candidates.append((row, names, unlike_names >= len(names)))
    likely = [each for each in candidates if not each[2]] or candidates
    if len(likely) > 1:
        choices = (
            f"--bidder-row {row.number} ({short_repr(n[-1].text, 30)})" for row, n, _ in likely
        )
        raise likely[0][1][0].error(
            f"{len(likely)} rows may hold the bidders' names. Choose one of: {listed(choices)}."
        )
    return likely[0][0] if likely else None
