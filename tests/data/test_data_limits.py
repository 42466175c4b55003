"""Files beyond the limits are refused by a process with little memory and time."""

import gzip
import json
import subprocess
import sys
import zipfile

import pytest
from spreadsheets import LONG, ods_cell, save, save_ods, save_workbook, save_xls

import sourcebench
from sourcebench.data.formats.json_limits import MAX_DEPTH, check_shape

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's resource limits")

CAPPED = """
import json, resource, sys
import psutil, python_calamine, sourcebench
from sourcebench.data.formats.fronts import load_front
from pathlib import Path
sourcebench.load("feng-airline")
room = psutil.Process().memory_info().vms + 768 * 2**20
resource.setrlimit(resource.RLIMIT_AS, (room, room))
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
messages = {}
for path in Path(sys.argv[1]).iterdir():
    try:
        (load_front if path.name.startswith("front") else sourcebench.load)(path)
    except sourcebench.InputError as error:
        messages[path.name] = str(error)
print(json.dumps(messages))
"""
START = b'{"format": 1, "problem": "basnet", "name": "x", "items": ["a"], "suppliers": ["s"], '
SHEET = "xl/worksheets/sheet1.xml"


def sparse(path, size):
    with path.open("wb") as file:
        file.truncate(size)


def with_part(path, name, change):
    with zipfile.ZipFile(save_workbook(path, {"Bids": LONG})) as source:
        parts = {each: source.read(each) for each in source.namelist()}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target:
        for each, content in parts.items():
            with target.open(each, "w") as file:
                file.writelines(change(content) if each == name else [content])


def far_cell(address):
    return lambda path: save_workbook(
        path, {"S": LONG}, lambda b: b.worksheets()[0].write(address, 1)
    )


def repeated_text(path):
    def fill(book):
        for row in range(10, 10_000):
            book.worksheets()[0].write_string(row, 0, "x" * 32_000)

    save_workbook(path, {"Bids": LONG}, fill)


def diagonal(count):
    return "item,supplier,price,demand\n" + "".join(f"i{n},s{n},1,1\n" for n in range(count))


def wide(items, suppliers):
    header = "item,demand" + "".join(f",s{n}" for n in range(suppliers))
    return header + "".join(f"\ni{n},1" + ",1" * suppliers for n in range(items))


FILES = {
    "large.json": (lambda p: sparse(p, 2**33), "over the limit of 256 MiB"),
    "bomb.json.gz": (lambda p: save(p, gzip.compress(b" " * 2**24, 1) * 99), "limit of 256 MiB"),
    "deep.json": (lambda p: save(p, b'{"a":' * 10**5 + b"1" + b"}" * 10**5), "nested too deeply"),
    "lists.json": (lambda p: save(p, b"[" + b"[]," * 10**7 + b"[]]"), "too many values"),
    "digits.json": (lambda p: save(p, b'{"a": ' + b"9" * 10**6 + b"}"), "thousands of digits"),
    "faults.json": (
        lambda p: save(p, START + b'"price": [[1]], "demand": [' + b'"x",' * 2 * 10**6 + b"1]}"),
        "demand[0] is 'x'",
    ),
    "keys.json": (
        lambda p: save(p, START + b",".join(b'"k%d":0' % n for n in range(10**5)) + b"}"),
        "over 1,000 keys",
    ),
    "front.json": (
        lambda p: save(p, b'{"format": 1, "points": [' + b"{}," * 10**6 + b"{}]}"),
        "is missing",
    ),
    "large.csv": (lambda p: sparse(p, 2**33), "over the limit of 64 MiB"),
    "commas.csv": (lambda p: save(p, b"," * 2 * 10**7), "over the limit"),
    "columns.csv": (lambda p: save(p, b"a," * 20_000), "20,001 columns"),
    "lines.csv": (lambda p: save(p, b"a\n" * 10**7), "over the limit"),
    "cell.csv": (lambda p: save(p, b'a,"' + b"x" * 10**7), "characters"),
    "pairs.csv": (lambda p: save(p, diagonal(3000)), "5,000,000 pairs"),
    "prices.csv": (lambda p: save(p, wide(1100, 1000)), "1,000,000 prices"),
    "corner.xlsx": (far_cell("XFD1048576"), "row 1,048,576 and column XFD"),
    "sparse.xlsx": (far_cell("ZZ100000"), "row 100,000 and column ZZ"),
    "text.xlsx": (repeated_text, "too much text"),
    "rows.ods": (lambda p: save_ods(p, ods_cell(1), repeats=2**20), "row 1,048,576 and column A"),
    "cells.ods": (lambda p: save_ods(p, ods_cell(1, 16_000), repeats=400_000), "row 400,000"),
    "text.ods": (lambda p: save_ods(p, ods_cell("x" * 10**5, 99), repeats=999), "too much text"),
    "sparse.xls": (lambda p: save_xls(p, {(65_535, 255): 1}), "row 65,536 and column IV"),
    "bomb.xlsx": (lambda p: with_part(p, SHEET, lambda c: [c, *[b" " * 2**20] * 257]), "unpacks"),
    "deep.xlsx": (lambda p: with_part(p, SHEET, lambda c: [b"<a>" * 10**6]), "nested too deeply"),
    "entities.xlsx": (
        lambda p: with_part(p, SHEET, lambda c: [b'<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>']),
        "XML entities",
    ),
}


@pytest.fixture(scope="module")
def messages(tmp_path_factory):
    folder = tmp_path_factory.mktemp("limits")
    for name, (write, _) in FILES.items():
        write(folder / name)
    done = subprocess.run([sys.executable, "-c", CAPPED, folder], capture_output=True, text=True)
    for path in folder.iterdir():
        path.unlink()
    assert done.returncode == 0, done.stderr[-2000:]
    return json.loads(done.stdout)


@pytest.mark.parametrize("name", FILES)
def test_it_is_refused_in_a_few_words(messages, name):
    assert FILES[name][1] in messages[name]
    assert len(messages[name]) < 600


def test_depth_is_counted_exactly_and_not_inside_text():
    def nested(depth):
        return "[" * depth + json.dumps('\\"' + "[{" * 99 + "\\") + "]" * depth

    for encoding in ("utf-8", "utf-16"):
        check_shape(nested(MAX_DEPTH).encode(encoding))
        with pytest.raises(sourcebench.InputError, match="nested too deeply"):
            check_shape(nested(MAX_DEPTH + 1).encode(encoding))


def test_formatting_far_from_the_table_is_accepted(tmp_path):
    def paint(book):
        book.worksheets()[0].write_blank("XFD1048576", None, book.add_format({"bold": True}))

    assert sourcebench.load(save_workbook(tmp_path / "a.xlsx", {"S": LONG}, paint)).items
