"""Reads a `feng` instance from bids for services, and a matrix per collaboration criterion."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from sourcebench.data.readers.bids import layouts
from sourcebench.data.readers.bids.offers import BID_OPTIONS, Offers
from sourcebench.data.readers.bids.sheets import BidTables
from sourcebench.data.readers.bids.vocabulary import HEADERS, NAME_FIELDS, PRICE_TERMS
from sourcebench.data.readers.headers import Vocabulary, find_header
from sourcebench.data.readers.matrix import read_matrix
from sourcebench.data.readers.options import TableOption
from sourcebench.data.readers.reading import Reading, match_key
from sourcebench.data.readers.sheet_table import SheetTable, find_tables, is_total, required_tables
from sourcebench.data.tables.grid import Book, Grid
from sourcebench.models.core.errors import InputError, listed, short_repr, unknown

_NUMBER_FIELDS = ("price", "wait", "demand", "max_price", "max_wait")
_WAIT = "(wait|waiting|lead|delivery|response)(time|days)|waiting"
_VOCABULARY = Vocabulary(
    {
        "service": ("services?", "servicename|process|task", "items?"),
        **HEADERS,
        "wait": ("wait", _WAIT, "time|days|duration"),
        "max_price": ("maxprice", "(max|maximum|acceptable)(unit)?price|price(limit|cap|ceiling)"),
        "max_wait": ("maxwait", f"(max|maximum|acceptable)(wait|{_WAIT})|(wait|{_WAIT})limit"),
        **PRICE_TERMS,
    },
    required=(("service", *NAME_FIELDS), ("supplier",), ("price",), ("wait",), ("demand",)),
)
_WEIGHTS = Vocabulary(
    {
        "criterion": ("criterion|criteria", "name"),
        "weight": ("weights?", "priority|mean"),
        "kind": ("kind|type",),
    },
    required=(("criterion",), ("weight",)),
)
_KINDS = ("benefit", "cost")
_MARKED = re.compile(r"(.+?)[ _]*\((benefit|cost)\)", re.IGNORECASE)

SHAPE = "service, supplier, price, wait, demand"
FIELDS = tuple(_VOCABULARY.fields)
OPTIONS = (
    *BID_OPTIONS,
    TableOption("weight", dict[str, float], "a criterion's weight", "NAME=W"),
    TableOption("kind", dict[str, str], "a criterion on which lower is better", "NAME=cost"),
    TableOption("raw_criteria", bool, "weight the criteria without normalising them"),
)


def recognises(book: Book, reading: Reading) -> bool:
    for grid in book:
        header = find_header(grid, _VOCABULARY, reading)
        labels = [match_key(header.label(column)) for column in header.columns.get("service", [])]
        if not header.missing and labels and not labels[0].startswith("item"):
            return True
    return False


def convert(books: Sequence[Book], reading: Reading) -> dict[str, Any]:
    tables = [table for book in books for table in find_tables(book, _VOCABULARY, reading)]
    bids = BidTables(tables or required_tables(books[0], _VOCABULARY, reading))
    offers = Offers(bids, _layout, "service", _NUMBER_FIELDS)
    offers.prices.exchange.finish()
    offers.require("wait")
    content: dict[str, Any] = {
        "suppliers": offers.suppliers,
        "services": offers.items,
        "demand": offers.per_item("demand"),
    }
    for field in ("price", "wait"):
        content[field] = [list(row) for row in zip(*offers.per_offer(field), strict=True)]
        if f"max_{field}" in offers.fields:
            content[f"max_{field}"] = offers.per_item(f"max_{field}")
    bid_sources = {table.grid.source for table in tables}
    return content | _collaboration(books, bid_sources, offers.suppliers, reading)


def _layout(table: SheetTable) -> list[layouts.Bidder]:
    table.record_sheet("a row per bid")
    table.check_headers(_NUMBER_FIELDS)
    return layouts.long_layout(table, _NUMBER_FIELDS)


def _collaboration(
    books: Sequence[Book], bid_sources: set[str], suppliers: Sequence[str], reading: Reading
) -> dict[str, Any]:
    """The utility or the criteria, from the sheets that do not hold bids."""
    matrices: dict[str, list[list[float]]] = {}
    weights: dict[str, float] = {}
    kinds: dict[str, str] = {}
    for book in books:
        for grid in book:
            if grid.source in bid_sources or grid.hidden or reading.ignores(grid.name):
                continue
            if _read_weights(grid, reading, weights, kinds):
                continue
            if (matrix := read_matrix(grid, suppliers, reading)) is not None:
                marked = _MARKED.fullmatch(grid.name)
                name = marked[1] if marked else grid.name
                if match_key(name) in map(match_key, matrices):
                    raise InputError(f"{grid.source}: {name!r} names two criteria. Rename one.")
                matrices[name] = matrix
                kinds |= {name: marked[2].lower()} if marked else {}
            elif len(book) == 1:
                raise InputError(
                    f"{grid.source}: holds neither bids, nor weights, nor a square table headed "
                    f"with the suppliers ({listed(suppliers, 4)}). Check its header."
                )
    weights = _by_criterion(weights, matrices) | _by_criterion(reading.options["weight"], matrices)
    kinds = _by_criterion(kinds, matrices) | _by_criterion(reading.options["kind"], matrices)
    reading.counts["criteria"] = len(matrices)
    if not matrices:
        reading.note("there is no square table of collaboration, so utility is not an objective.")
        return {}
    if list(map(match_key, matrices)) == ["utility"] and not weights and not kinds:
        return {"utility": next(iter(matrices.values()))}
    if not weights and len(matrices) > 1:
        reading.note("the criteria have equal weights; --weight NAME=W sets them.")
    weights = weights or dict.fromkeys(matrices, 1 / len(matrices))
    if missing := [name for name in matrices if name not in weights]:
        raise InputError(f"{listed(missing)}: no weight is given. Add --weight NAME=W for each.")
    if unmarked := [name for name in matrices if name not in kinds]:
        reading.note(f"higher is better in {listed(unmarked)}; --kind NAME=cost reverses one.")
    if wrong := [kind for kind in kinds.values() if kind not in _KINDS]:
        raise InputError(f"--kind is {short_repr(wrong[0])}: it must be benefit or cost.")
    criteria = [
        {"name": name, "weight": weights[name], "kind": kinds.get(name, "benefit"), "values": rows}
        for name, rows in matrices.items()
    ]
    return {"criteria": criteria, "normalise": not reading.options["raw_criteria"]}


def _by_criterion(given: Mapping[str, Any], matrices: Mapping[str, object]) -> dict[str, Any]:
    names = {match_key(name): name for name in matrices}
    for name in given:
        if match_key(name) not in names:
            raise InputError("a weight or kind is for an " + unknown("criterion", name, matrices))
    return {names[match_key(name)]: value for name, value in given.items()}


def _read_weights(
    grid: Grid, reading: Reading, weights: dict[str, float], kinds: dict[str, str]
) -> bool:
    """Adds the rows of a table of `criterion, weight[, kind]`, if the sheet is one."""
    if (header := find_header(grid, _WEIGHTS, reading)).missing:
        return False
    table = SheetTable.under(header, reading)
    table.record_sheet("criterion weights")
    name, weight = table.columns("criterion")[0], table.columns("weight")[0]
    numbers = reading.numbers(grid)
    for row in table.body:
        criterion = row[name].text
        if is_total(criterion) or reading.ignores(criterion):
            continue
        if criterion in weights:
            raise row[name].error(f"{short_repr(criterion)} has two weights. Keep one.")
        weights[criterion] = numbers.required(row[weight], "the weight")
        if weights[criterion] < 0:
            raise row[weight].error(f"the weight is {row[weight].text}, but cannot be negative.")
        for cell in (row[column] for column in table.columns("kind") if row[column].text):
            if cell.text.lower() not in _KINDS:
                raise cell.error(f"the kind is {short_repr(cell.text)}: write benefit or cost.")
            kinds[criterion] = cell.text.lower()
    return True
