"""The files in `workbooks` are one workbook, as LibreOffice 7.4 saves it in each format.

Its sheets are Bids, which is `LONG`; Old, which is hidden; Cells; and Blank.
"""

import random
from contextlib import suppress
from pathlib import Path

import pytest
from spreadsheets import LONG_CONTENT, content_of, ods_cell, save, save_ods, save_xls, save_zip

import sourcebench
from sourcebench.data.tables.reader import read_grids
from sourcebench.data.tables.sheets import UNCALCULATED


@pytest.fixture(params=["xls", "ods"])
def saved(request):
    return Path(__file__).parent / "workbooks" / f"offers.{request.param}"


def texts(path):
    return [[cell.text for cell in row] for row in read_grids(path)[0].rows]


def test_the_visible_sheet_is_read_whatever_the_files_name(saved, read):
    assert content_of(sourcebench.convert(saved)) == read(saved.read_bytes()) == LONG_CONTENT
    assert read(saved.read_bytes(), sheet="Old")["price"][0][0] == 9


def test_cells_keep_their_meaning(saved):
    rows = {row.number: row.filled() for row in read_grids(saved)[2].rows}
    shown = {number: "|".join(cell.text for cell in cells) for number, cells in rows.items()}
    assert shown.pop(1).startswith("two words|Café 鹤|007|TRUE|2024-02-01|two lines|12:00")
    assert shown.pop(3).startswith("#DIV/0!|#N/A|42|ab|#NAME?|")
    assert shown == {
        2: "3.5%|0021|4.8|5|6|7|8|9.5|1.23456|-2|01.50",
        5: "down|across",
        6: "down|1|1|1",
        7: "down|1|1|1|3",
        **dict.fromkeys((10, 11, 12), "2|2"),
    }
    assert [cell.value for cell in rows[2][:2]] == [0.035, 21]
    marks = [getattr(cell.value, "currency", None) for cell in [*rows[2][2:], rows[7][-1]]]
    assert marks == ["€", "$", "CAD", "CHF", None, "$", None, "EUR", None, "£"]


def test_a_formula_with_no_result_is_not_an_empty_cell(tmp_path):
    formula = '<table:table-cell table:formula="of:=1" office:value-type="float"/>'
    ods = save_ods(tmp_path / "a.ods", ods_cell(2) + formula, repeats=2)
    xls = save_xls(tmp_path / "a.xls", {(0, 0): 2, (0, 1): None, (1, 0): 2, (1, 1): None})
    assert texts(ods) == texts(xls) == [["2", UNCALCULATED]] * 2


ENCRYPTED = {"content.xml": b"\x8f\x01", "META-INF/manifest.xml": "<m><m:encryption-data/></m>"}


@pytest.mark.parametrize(
    ("write", "words"),
    [
        (lambda path: save_xls(path, {}, password=True), "has a password"),
        (lambda path: save_zip(path, ENCRYPTED), "has a password"),
        (lambda path: save_zip(path, {"xl/workbook.bin": ""}), "xlsb workbook. Save it as xlsx"),
        (lambda path: save_zip(path, {"content.xml": "<text/>"}), "ods workbook .it has no sheets"),
        (lambda path: save_ods(path, ods_cell(1, -1)), "repeated -1 times"),
    ],
)
def test_a_file_that_cannot_be_read_says_why(tmp_path, write, words):
    with pytest.raises(sourcebench.InputError, match=words):
        read_grids(write(tmp_path / "a.xls"))


def test_a_damaged_file_gives_no_other_error(saved, tmp_path, capsys):
    content, rng = saved.read_bytes(), random.Random(1)
    for length in range(8, len(content) - 600, 997):
        with pytest.raises(sourcebench.InputError, match="is not a valid"):
            read_grids(save(tmp_path / "cut", content[:length]))
    for _ in range(40):
        changed = bytearray(content)
        changed[rng.randrange(len(content))] = rng.randrange(256)
        with suppress(sourcebench.InputError):
            read_grids(save(tmp_path / "changed", bytes(changed)))
    assert capsys.readouterr().out == ""
