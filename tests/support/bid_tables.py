"""Reads made-up tables of bids, and follows the flags that a question offers."""

import re
import shlex

from spreadsheets import as_csv, content_of, rows_of, save

import sourcebench
from sourcebench.cli.table_flags import _parsed
from sourcebench.data.readers.conversion import table_readers

HEADER = "Item,Supplier,Unit Price,Quantity"
WIDE = "Item,Quantity,Norvik,Ostra\nFlange,100,5,4\nGasket,200,3,2.5\n"
PAIRED = """\
,,,Norvik,,Ostra,
No.,Description,Qty,Unit Price,Total,Unit Price,Total
1,Flange,100,5,500,4,400
2,Gasket,200,3,600,2.5,500
"""
PRICES = [[5, 4], [3, 2.5]]


def long(columns="", *cells):
    """The offers of WIDE, a row each, with further columns. Two cells serve for both items."""
    rows = [
        "Flange,Norvik,5,100",
        "Flange,Ostra,4,100",
        "Gasket,Norvik,3,200",
        "Gasket,Ostra,2.5,200",
    ]
    if not columns:
        return "\n".join([HEADER, *rows, ""])
    cells = cells * (4 // len(cells))
    return "\n".join([f"{HEADER},{columns}", *map("{},{}".format, rows, cells), ""])


def keywords(flags):
    """The keyword arguments for flags as they are typed."""
    words, known, given = shlex.split(flags), table_readers()[1], {}
    for name, value in zip(words[::2], words[1::2], strict=True):
        given.setdefault(name[2:].replace("-", "_"), []).append(value)
    repeatable = (name for name in given if re.match("list|dict", str(known[name].kind)))
    given = {name: values[0] for name, values in given.items()} | {n: given[n] for n in repeatable}
    return {name: _parsed(known[name], value) for name, value in given.items()}


def convert(folder, tables, flags="", saved=lambda text: text):
    tables = [tables] if isinstance(tables, str) else tables
    paths = [save(folder / f"t{n}.csv", saved(text)) for n, text in enumerate(tables, 1)]
    return sourcebench.convert(*paths, **keywords(flags))


SAVED = {
    "semicolons, UTF-16": lambda text: as_csv(rows_of(text), delimiter=";").encode("utf-16"),
    "tabs, upper case": lambda text: as_csv(rows_of(text.upper()), delimiter="\t"),
    "lower case, BOM": lambda text: text.lower().replace("\n", "\r\n").encode("utf-8-sig"),
}


def read_every_way(folder, tables, flags=""):
    """Converts the tables, after checking that it does not matter how they are saved."""
    conversion = convert(folder, tables, flags)
    for way, saved in SAVED.items():
        other = convert(folder, tables, flags, saved)
        assert str(content_of(other)).lower() == str(content_of(conversion)).lower(), way
        assert len(other.summary.warnings) == len(conversion.summary.warnings), way
    return conversion


def question(folder, tables, flags=""):
    """The message that the tables are refused with, however they are saved."""
    messages = []
    for saved in (lambda text: text, *SAVED.values()):
        try:
            convert(folder, tables, flags, saved)
        except sourcebench.InputError as error:
            messages.append(str(error).replace(f"{folder}/", ""))
    assert len(messages) == 1 + len(SAVED), "some were read with no question"
    return messages[0]


def check_question(folder, tables, place, flags, expected):
    """The question names the cell and each flag, and the flags give the `expected` keys."""
    asked = question(folder, tables)
    assert f"{place}:" in asked
    for name, value in re.findall(r'(--\S+) ("[^"]*"|\S+)', flags):
        assert f"{name} {re.sub('=[0-9.]+$', '=RATE', value)}" in asked
    content = content_of(read_every_way(folder, tables, flags))
    assert {key: content.get(key) for key in expected} == expected
