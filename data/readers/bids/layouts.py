"""Finds each bidder's columns in the three layouts of a table of bids.

The long layout has a row per offer. The wide layout has a row per item and a column per bidder. The
paired layout has two columns per bidder: the unit price and the extension, which is the unit price
times the quantity.
"""

import re
from bisect import bisect
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from sourcebench.data.readers.bids.terms import Terms, named_field, read_columns
from sourcebench.data.readers.bids.tiers import quantities_in_header
from sourcebench.data.readers.bids.vocabulary import SUPPLIER_VOCABULARY
from sourcebench.data.readers.options import flag
from sourcebench.data.readers.reading import checked_name, match_key
from sourcebench.data.readers.sheet_table import SheetTable
from sourcebench.data.tables.currencies import currency_alone, split_currency
from sourcebench.data.tables.grid import Cell, Row, column_name
from sourcebench.data.tables.numbers import is_absent, is_number
from sourcebench.models.core.errors import listed, short_repr

_NOT_A_BIDDER = re.compile(
    r"\b(estimated?|estimates|budget(ed)?|average|avg|median|mean|baseline|benchmark|variance"
    r"|difference|savings?|engineer'?s|eng(r|ineer)?\.? est|opinion of|last year|prior year)\b"
    r"|\b(should.?cost|(list|target|reference|last|previous|current) (price|cost))\b"
    r"|^(engineer|est|ee|opc|min|max|minimum|maximum|(grand |sub)?total|target|previous|current"
    r"|spread|range|delta|diff|gap|sum|std\.? ?dev|cheapest"
    r"|(low|lowest|high|highest|best)( bid| bidder)?)\W*( ?(unit )?(price|cost))?$",
    re.IGNORECASE,
)
_NOT_A_PRICE = re.compile(
    r"\b(weight|year|date|rank|stock|lead time|days|discount|tax|vat|moq|size|index|row|page"
    r"|capacity|qty|quantity|count|score|rating|surcharge|rebate|fees?|charges?|duty)\b|%"
    r"|^unnamed|\b(id|no\.?|number|code)$",
    re.IGNORECASE,
)
_NOT_A_NAME = re.compile(
    r"^(\d+(st|nd|rd|th) |apparent |second |third )?(low(est)? )?(bidder|bid|contractor)\W*"
    r"(no\W*)?\d*$|^\d+ .*\b(st|street|ave|avenue|rd|road|blvd|dr|drive|way|hwy|ln|lane)\b"
    r"|\bp\.? ?o\.? box\b|\b\d{5}(-\d{4})?$|\d{3}[-. ]\d{4}|@|(?-i:, [A-Z]{2}$)",
    re.IGNORECASE,
)
_MALFORMED_PRICE = re.compile(r"[#=$€£]|[0-9][0-9.,]*( |$|/[a-z])|nan$|inf$", re.IGNORECASE)
_PRICE_ELSEWHERE = re.compile(r"tb[acd]|poa|see attach.*|call for .*|(price )?on request", re.I)
_OTHER_PRICE = re.compile(
    "(list|gross|base|catalog(ue)?|pack|case|box|carton)(unit)?(price|cost)"
    "|(unit)?(price|cost)(per)?([0-9]+0|hundred|thousand|dozen)(units|pcs|pieces)?"
    "|(price|cost)(per)?(pack|case|box|carton)"
)
_SUFFIX = re.compile(
    r"(.+?)[\s_:-]+\(?(?:((?:unit[ _])?(?:price|cost))"
    r"|extension|ext\.?|total|amount|(?:total|extended)[ _](?:price|cost|amount))\)?",
    re.IGNORECASE,
)


@dataclass
class Bidder:
    """The column of each of one supplier's fields."""

    columns: dict[str, int]
    name: str = ""
    """Empty if each row names its supplier, in the columns `named_in`."""
    named_in: Sequence[int] = ()
    own: dict[int, str] = field(default_factory=dict)
    """Its further columns, each with its header less the bidder's name."""
    shared: dict[int, str] = field(default_factory=dict)
    """The further columns of an item, which hold for every bidder."""
    heading: list[Cell] = field(default_factory=list)
    """The header of its prices, then the other cells above its columns."""
    terms: Terms = field(default_factory=Terms)

    def read_terms(self, table: SheetTable, fields: Collection[str]) -> None:
        self.terms = read_columns(table, self.own, fields)
        for found in read_columns(table, self.shared, fields).series.values():
            # A limit in an item's column, such as Min Qty, may be the buyer's and not an offer's.
            for series in found:
                is_meant = series.is_certain or series.field == "pack_size"
                if is_meant and (series.field != "capacity" or "capacity" in _given(table)):
                    self.terms.add(series)


def _given(table: SheetTable) -> Collection[str]:
    return table.reading.options["column"]


def _heading(table: SheetTable, span: Sequence[int]) -> list[Cell]:
    header = table.header
    labels = [header.row[n]._replace(value=header.label(n)) for n in span]
    return labels + [row[n] for row in table.above[-12:] for n in span if row[n].text]


def _labels(table: SheetTable, taken: Collection[int]) -> dict[int, str]:
    """The header of each column that is not `taken`."""
    width = max([len(table.header.labels), *map(len, table.body)])
    return {n: table.header.label(n) for n in range(width) if n not in taken}


def is_bidder(table: SheetTable, cell: Cell, name: str) -> bool:
    """Whether a name is a supplier to be read. The user is asked about an estimate."""
    if table.reading.ignores(name):
        return False
    if _NOT_A_BIDDER.search(name[:200].replace("\u2019", "'").replace("_", " ")):
        return table.reading.confirms(cell, name, "looks like an estimate or a sum, not a bidder")
    return True


def long_layout(table: SheetTable, number_fields: Sequence[str]) -> list[Bidder]:
    header = table.header
    if "price" not in header.columns:
        table.check_headers()
        raise header.missing_error("price")
    names = table.columns("supplier")
    table.record_use("supplier", *names)
    found = {name: table.column(name) for name in number_fields}
    columns = {name: column for name, column in found.items() if column is not None}
    if len(extensions := header.columns.get("extension", [])) == 1:
        columns["extension"] = extensions[0]
    heading = [header.row[columns["price"]]._replace(value=header.label(columns["price"]))]
    own = _labels(table, {*names, *columns.values()})
    return [Bidder(columns, named_in=names, own=own, heading=heading)]


def find_other_price(table: SheetTable) -> None:
    """Takes a list price, or the first of several tiers' prices, if no other is the unit price."""
    if "price" in _given(table):
        return
    header = table.header
    labels = {n: text for n, text in enumerate(header.labels) if not table.reading.ignores(text)}
    tiers = {n: span[0] for n, text in labels.items() if (span := quantities_in_header(text))}
    prices = [n for n in header.columns.get("price", []) if n not in tiers]
    keys = {n: match_key(split_currency(text)[0]) for n, text in labels.items() if n not in tiers}
    prices = prices or [n for n, key in keys.items() if _OTHER_PRICE.fullmatch(key)]
    prices = prices or sorted(tiers, key=tiers.__getitem__)[:1]
    if prices := prices or header.columns.get("break_price", [])[:1]:
        header.columns["price"] = prices


def wide_layout(table: SheetTable) -> list[Bidder]:
    """A price column per supplier, headed with its name."""
    table.check_headers()
    demand = table.column("demand")
    shared = {} if demand is None else {"demand": demand}
    header, reading = table.header, table.reading
    width = max([len(header.labels), *map(len, table.body)])
    known = header.known.union(*map(header.find, reading.options["where"]))
    priced = {}
    for column in range(width):
        label = header.label(column)
        if column in known and not reading.keeps(label):
            continue
        cells = [row[column] for row in table.body if row[column].value != ""]
        if cells and (_holds_prices(cells) or reading.keeps(label)):
            priced[column] = label
        elif cells and column > (demand or 0) and not reading.ignores(label):
            _ask_if_prices_are_elsewhere(table, label, cells)
    suffixed = {column: _SUFFIX.fullmatch(label[:200]) for column, label in priced.items()}
    names = {column: match[1] for column, match in suffixed.items() if match and match[2]}
    stems = set(names.values())
    extensions = {m[1]: n for n, m in suffixed.items() if m and not m[2] and m[1] in stems}
    names = {n: names.get(n, label) for n, label in priced.items() if n not in extensions.values()}
    own = _columns_named_after(table, names, {*known, *extensions.values()})
    of_items = {n: header.label(n) for n in sorted(header.known - priced.keys() - {demand})}
    bidders = []
    for column, name in names.items():
        cell, label = header.row[column], priced[column]
        unnamed = not cell.text
        is_further = any(column in columns for columns in own.values())
        if is_further or (unnamed and column == 0) or reading.ignores(label):
            continue
        misplaced = column < (demand or 0) < max(priced) or _NOT_A_PRICE.search(
            label[:200].replace("_", " ")
        )
        if (unnamed or misplaced) and not reading.confirms(
            cell, label, "may not be a bidder's prices"
        ):
            continue
        if is_bidder(table, cell, label) and not reading.ignores(name):
            extension = {"extension": extensions[name]} if name in extensions else {}
            table.record_use("price", column)
            table.record_use("extension", *extension.values())
            columns, heading = {"price": column, **shared, **extension}, _heading(table, [column])
            name = checked_name(cell, name)
            bidders.append(Bidder(columns, name, (), own.get(column, {}), of_items, heading))
    reading.raise_questions()
    if not bidders and table.body:
        raise header.missing_error("supplier", "price")
    return bidders


def _columns_named_after(
    table: SheetTable, names: dict[int, str], taken: Collection[int]
) -> dict[int, dict[int, str]]:
    """For the price column of each bidder, its further columns, such as `Ostra MOQ`."""
    prices = {split_currency(name)[0].casefold(): column for column, name in names.items()}
    own: dict[int, dict[int, str]] = {}
    for column, label in _labels(table, taken).items():
        for gap in re.finditer(r"[\s_:-]+", label[:200]):
            before, after = label[: gap.start()], label[gap.end() :]
            for name, rest in ((before, after), (after.strip("()"), before)):
                price = prices.get(name.casefold(), column)
                is_known = named_field(rest, SUPPLIER_VOCABULARY) or _NOT_A_PRICE.search(rest)
                is_further = column not in names or (is_known and not table.reading.keeps(label))
                if price != column and is_further:
                    own.setdefault(price, {})[column] = rest
    return own


def _ask_if_prices_are_elsewhere(table: SheetTable, label: str, cells: Sequence[Cell]) -> None:
    texts = [cell for cell in cells if not is_absent(cell)]
    if texts and all(_PRICE_ELSEWHERE.fullmatch(cell.text) for cell in texts):
        table.reading.ask(
            texts[0],
            f"{short_repr(label)} has {short_repr(texts[0].text)} here, and no price for any item. "
            f"Fill its prices in, or add {flag('ignore', label)} to go on without it.",
        )


def _holds_prices(cells: Sequence[Cell]) -> bool:
    """Malformed prices count too, so that they are reported and the bidder is not dropped."""
    if any(map(is_number, cells)):
        return True
    texts = [cell.text for cell in cells if not is_absent(cell)]
    if texts and all(map(currency_alone, texts)):
        return False
    return all(map(_MALFORMED_PRICE.match, texts))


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
            heading = _heading(table, [*span, *own])
            bidders.append(Bidder(group, cell.text, (), own, shared, heading))
    return bidders


def _block_width(starts: Sequence[int]) -> int:
    """How many columns the last bidder has, taken to be as many as the one before it."""
    return starts[-1] - starts[-2] if len(starts) > 1 else 4


def _further_columns(
    table: SheetTable, spans: Sequence[Sequence[int]], demands: Sequence[int]
) -> list[dict[int, str]]:
    """The other columns of each bidder, and last those of the item."""
    labels = _labels(table, {*demands, *(n for span in spans for n in span)})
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
