"""The wide layout: a row per item, and a column of prices per bidder."""

import re
from collections import Counter
from collections.abc import Collection, Sequence

from sourcebench.data.readers.bids.layouts import Bidder, heading_of, is_bidder, labels_except
from sourcebench.data.readers.bids.terms import named_field
from sourcebench.data.readers.bids.vocabulary import SUPPLIER_VOCABULARY
from sourcebench.data.readers.options import flag
from sourcebench.data.readers.reading import checked_name, match_key
from sourcebench.data.readers.sheet_table import SheetTable
from sourcebench.data.tables.currencies import currency_alone, split_currency
from sourcebench.data.tables.grid import Cell
from sourcebench.data.tables.numbers import is_absent, is_number
from sourcebench.models.core.errors import short_repr

_NOT_A_PRICE = re.compile(
    r"\b(weight|year|date|rank|stock|lead time|days|discount|tax|vat|moq|size|index|row|page"
    r"|capacity|qty|quantity|count|score|rating|surcharge|rebate|fees?|charges?|duty)\b|%"
    r"|^unnamed|\b(id|no\.?|number|code)$",
    re.IGNORECASE,
)
_MALFORMED_PRICE = re.compile(r"[#=$€£]|[0-9][0-9.,]*( |$|/[a-z])|nan$|inf$", re.IGNORECASE)
_PRICE_ELSEWHERE = re.compile(r"tb[acd]|poa|see attach.*|call for .*|(price )?on request", re.I)
_SUFFIX = re.compile(
    r"(.+?)[\s_:-]+\(?(?:((?:unit[ _])?(?:price|cost))"
    r"|extension|ext\.?|total|amount|(?:total|extended)[ _](?:price|cost|amount))\)?",
    re.IGNORECASE,
)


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
    _add_repeated_columns(table, own, names)
    further = {column for columns in own.values() for column in columns}
    of_items = labels_except(
        table, {*range(width)} - header.known | {*priced, *further, *shared.values()}
    )
    bidders = []
    for column, name in names.items():
        cell, label = header.row[column], priced[column]
        unnamed = not cell.text
        if column in further or (unnamed and column == 0) or reading.ignores(label):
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
            columns, heading = {"price": column, **shared, **extension}, heading_of(table, [column])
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
    for column, label in labels_except(table, taken).items():
        for gap in re.finditer(r"[\s_:-]+", label[:200]):
            before, after = label[: gap.start()], label[gap.end() :]
            for name, rest in ((before, after), (after.strip("()"), before)):
                price = prices.get(name.casefold(), column)
                is_known = named_field(rest, SUPPLIER_VOCABULARY) or _NOT_A_PRICE.search(rest)
                is_further = column not in names or (is_known and not table.reading.keeps(label))
                if price != column and is_further:
                    own.setdefault(price, {})[column] = rest
    return own


def _add_repeated_columns(
    table: SheetTable, own: dict[int, dict[int, str]], names: dict[int, str]
) -> None:
    """A header that is repeated after the bidders' columns, such as MOQ, is each bidder's own."""
    labels = table.header.labels
    counts, price = Counter(map(match_key, labels)), None
    for column, label in enumerate(labels):
        is_further = column not in names or _NOT_A_PRICE.search(label[:200])
        if label and is_further and counts[match_key(label)] > 1 and price is not None:
            own.setdefault(price, {})[column] = label
        elif column in names:
            price = column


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
