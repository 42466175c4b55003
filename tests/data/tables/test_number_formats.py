import re
from zipfile import ZipFile

import pytest
from spreadsheets import save_workbook

from sourcebench.data.tables.number_formats import currency_of
from sourcebench.data.tables.reader import read_grids

CURRENCIES = {
    '"$"#,##0.00': "$",
    r"\$0.00": "$",
    "$#,##0.00_);[Red]($#,##0.00)": "$",
    '_("$"* #,##0.00_);_("$"* \\(#,##0.00\\);_("$"* "-"??_);_(@_)': "$",
    "[$$-409]#,##0.00": "$",
    "[$$-1009]#,##0.00": "CAD",
    "[$$-en-AU]#,##0.00": "AUD",
    "[$$-0C09]0": "AUD",
    r"#,##0.00\ [$€-407]": "€",
    "[$€-x-euro2] 0": "€",
    "#,##0.00 €": "€",
    '0.00" €/kg"': "€",
    "[$EUR] 0.00": "EUR",
    '"CHF"\\ 0.00': "CHF",
    '"R$" 0.00': "R$",
    r"0.00\ \k\r": "kr",
    "0.00 [$kr.-406]": "DKK",
    "[$-409]#,##0.00": None,
    '0.0 "kg"': None,
    '0 "KGS"': None,
    '0 "per crate"': None,
    r"_-* #,##0.00\ _€_-;\-* #,##0.00\ _€_-": None,
    "[Red][>100]0.00E+00": None,
    "General": None,
}


@pytest.mark.parametrize("code", CURRENCIES)
def test_the_currency_of_a_format(code):
    assert currency_of(code) == CURRENCIES[code]


def test_a_workbooks_number_has_the_currency_of_its_cell_row_or_column(tmp_path):
    def finish(book):
        sheet = book.worksheets()[0]
        sheet.write("A1", 1.5, book.add_format({"num_format": 44}))
        sheet.set_column("B:B", None, book.add_format({"num_format": "0 [$€-407]"}))
        sheet.set_row(1, None, book.add_format({"num_format": '"£"0'}))

    path = save_workbook(tmp_path / "a.xlsx", {"S": "1,2,3\n4,5,6\n"}, finish)
    # Some programs leave a cell without the style of its row or column.
    with ZipFile(path) as written, ZipFile(tmp_path / "b.xlsx", "w") as bare:
        for part in written.namelist():
            bare.writestr(part, re.sub(rb'(<c r="(?!A1)\w+") s="\d+"', rb"\1", written.read(part)))
    for name in ("a.xlsx", "b.xlsx"):
        cells = [cell for row in read_grids(tmp_path / name)[0].rows for cell in row]
        assert [cell.text for cell in cells] == ["1.5", "2", "3", "4", "5", "6"]
        marks = [getattr(cell.value, "currency", None) for cell in cells]
        assert marks == ["$", "€", None, "£", "£", "£"]
