"""Finds each bidder's columns in the three layouts of a table of bids.

The long layout has a row per offer. The wide layout has a row per item and a column per bidder. The
paired layout has two columns per bidder: the unit price and the extension, which is the unit price
times the quantity.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from sourcebench.data.readers.options import flag
from sourcebench.data.readers.reading import checked_name
from sourcebench.data.readers.sheet_table import SheetTable
from sourcebench.data.tables.grid import Cell, Row, column_name
from sourcebench.data.tables.numbers import is_absent, is_number
from sourcebench.models.core.errors import listed, short_repr

_NUMBER = "(no|nr|nbr|num|number|id)"
HEADERS = {
    "supplier": (
        "supplier",
        "(supplier|vendor|bidder|contractor|provider|tenderer|offeror)s?(name)?",
        "(company|firm|seller)(name)?",
        f"(supplier|vendor|bidder|contractor)(code|{_NUMBER})",
    ),
    "price": (
        "(unit)?prices?",
        "(biditem|item|bid|quoted|offered|net)?unit(bid)?(price|cost|rate)(amount|bid)?|unitbid"
        "|(bid|quoted|offer|offered|net)price|(price|cost)(each|perunit)",
        "cost|rate|bid|quote",
    ),
    "demand": (
        "demand",
        "(biditem|item|bid|est|estimated|approx|approximate|plan|contract|annual|required|total"
        "|order)?(quantity|quantities|qty|quan|quant|demand)(required|needed)?",
        "volume|required|requirement",
    ),
    "extension": (
        "ext|extension|(ext|extended|total|line|bid|item)(price|amount|cost|total|bid)"
        "|extensionamount|total|amount",
    ),
    "code": (f"(pay|bid)?(item|product|material|part)(code|{_NUMBER})|(bid)?code|sku|payitem",),
    "description": (
        "(pay|bid)?(item|product|material|work|service)?(description|desc)(ofwork|ofitem)?",
        f"spec(ification)?(ref|section|{_NUMBER})?description",
    ),
    "line": (
        f"(bid)?line(item)?{_NUMBER}?|(biditem)?seq(uence)?{_NUMBER}?|pos|position",
        f"{_NUMBER}|ref{_NUMBER}?",
    ),
    "section": ("(section|schedule)(title|name|description)?", f"(section|schedule|lot){_NUMBER}?"),
    "alternate": ("(alt|alternate|alternative)(bid)?(code)?",),
    "unit": ("units?|uo?fm|uom|um|units?ofmeasure(ment)?|measure(ment)?unit|measure",),
    "currency": ("currency",),
    "project": (
        f"(project|proposal|contract|tender|solicitation|job|rfq|rfp){_NUMBER}?|bid{_NUMBER}"
        "|(controlsectionjob)?csj",
        "(project|proposal|contract|tender|job|bid)(name|title)",
    ),
    "remark": (f"notes?|comments?|remarks?|spec(ification)?(ref|section|{_NUMBER})?|category",),
}
"""The headers that all tables of bids share."""

_NOT_A_BIDDER = re.compile(
    r"\b(estimated?|estimates|budget(ed)?|average|avg|median|mean|baseline|benchmark|variance"
    r"|difference|savings?|engineer'?s|eng(r|ineer)?\.? est|opinion of|last year|prior year)\b"
    r"|^(engineer|est|ee|opc|min|max|minimum|maximum|(grand |sub)?total|target|previous|current"
    r"|(low|lowest|high|highest|best)( bid| bidder)?)\W*( ?(unit )?(price|cost))?$",
    re.IGNORECASE,
)
_NOT_A_PRICE = re.compile(
    r"\b(weight|year|date|rank|stock|lead time|days|discount|tax|vat|moq|size|index|row|page"
    r"|capacity|qty|quantity|count|score|rating)\b|%|^unnamed|\b(id|no\.?|number|code)$",
    re.IGNORECASE,
)
_NOT_A_NAME = re.compile(
    r"^(\d+(st|nd|rd|th) |apparent |second |third )?(low(est)? )?(bidder|bid|contractor)\W*"
    r"(no\W*)?\d*$|^\d+ .*\b(st|street|ave|avenue|rd|road|blvd|dr|drive|way|hwy|ln|lane)\b"
    r"|\bp\.? ?o\.? box\b|\b\d{5}(-\d{4})?$|\d{3}[-. ]\d{4}|@|(?-i:, [A-Z]{2}$)",
    re.IGNORECASE,
)
_MALFORMED_PRICE = re.compile(r"[#=$€£]|[0-9][0-9.,]*( |$|/[a-z])|nan$|inf$", re.IGNORECASE)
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


def is_bidder(table: SheetTable, cell: Cell, name: str) -> bool:
    """Whether a name is a supplier to be read. The user is asked about an estimate."""
    if table.reading.ignores(name):
        return False
    if _NOT_A_BIDDER.search(name[:200].replace("\u2019", "'").replace("_", " ")):
        return table.reading.confirms(cell, name, "looks like an estimate or a sum, not a bidder")
    return True


def long_layout(table: SheetTable, number_fields: Sequence[str]) -> list[Bidder]:
    if "price" not in table.header.columns:
        table.check_headers()
        raise table.header.missing_error("price")
    table.record_use("supplier", *table.columns("supplier"))
    found = {name: table.column(name) for name in number_fields}
    columns = {name: column for name, column in found.items() if column is not None}
    if len(extensions := table.header.columns.get("extension", [])) == 1:
        columns["extension"] = extensions[0]
    return [Bidder(columns, named_in=table.columns("supplier"))]


def wide_layout(table: SheetTable) -> list[Bidder]:
    """A price column per supplier, headed with its name."""
    table.check_headers()
    demand = table.column("demand")
    assert demand is not None  # it is a required field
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
    suffixed = {column: _SUFFIX.fullmatch(label[:200]) for column, label in priced.items()}
    names = {column: match[1] for column, match in suffixed.items() if match and match[2]}
    stems = set(names.values())
    extensions = {m[1]: n for n, m in suffixed.items() if m and not m[2] and m[1] in stems}
    bidders = []
    for column, label in priced.items():
        cell, name = header.row[column], names.get(column, label)
        unnamed = not cell.text
        if column in extensions.values() or (unnamed and column == 0) or reading.ignores(label):
            continue
        misplaced = column < demand < max(priced) or _NOT_A_PRICE.search(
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
            bidders.append(
                Bidder({"price": column, "demand": demand, **extension}, checked_name(cell, name))
            )
    reading.raise_questions()
    if not bidders and table.body:
        raise header.missing_error("supplier", "price")
    return bidders


def _holds_prices(cells: Sequence[Cell]) -> bool:
    """Malformed prices count too, so that they are reported and the bidder is not dropped."""
    if any(map(is_number, cells)):
        return True
    return all(is_absent(cell) or _MALFORMED_PRICE.match(cell.text) for cell in cells)


def paired_layout(table: SheetTable) -> list[Bidder]:
    """A row of bidders above repeated columns such as "Unit Price, Extension"."""
    table.check_headers()
    found = table.header.columns
    prices, demands = found["price"], found["demand"]
    if len(demands) != len(prices):
        demands = [demands[0]] * len(prices) if table.column("demand") is not None else []
    extensions = set(found.get("extension", ()))
    side = -1 if prices[0] - 1 in extensions and prices[-1] + 1 not in extensions else 1
    groups = [
        {"price": price, "demand": demand}
        | ({"extension": price + side} if price + side in extensions else {})
        for price, demand in zip(prices, demands, strict=True)
    ]
    separate_demands = len(set(demands)) > 1
    spans = [
        [n for name, n in group.items() if separate_demands or name != "demand"] for group in groups
    ]
    row = _row_of_bidders(table, spans)
    if row is None:
        raise table.header.missing_error("supplier")
    _ask_about_unpaired_extensions(table, row, spans, side)
    bidders = []
    for group, span in zip(groups, spans, strict=True):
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
            bidders.append(Bidder(group, cell.text))
    return bidders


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
        names = [cell for cell in cells if not is_number(cell)]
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
