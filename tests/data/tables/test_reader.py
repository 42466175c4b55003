"""Files as people save them give the same instance as clean ones."""

import codecs
import datetime
import gzip
import re

import pytest
from spreadsheets import LONG, LONG_CONTENT, as_csv, content_of, rows_of, save, save_workbook

import sourcebench

ROWS = rows_of(LONG)
HEADER, BODY = LONG.split("\n", 1)
CONTINENTAL = LONG.replace(",", ";").replace(".", ",")
SYNONYMS = "Product,Vendor Name,Unit Price (USD),QTY,Capacity,Defect Rate,LATE-RATE,"

FORMS = {
    "clean": LONG,
    "utf-8 byte order mark": codecs.BOM_UTF8 + LONG.encode(),
    "utf-16": LONG.encode("utf-16"),
    "utf-16 big-endian": codecs.BOM_UTF16_BE + LONG.encode("utf-16-be"),
    "utf-16 unmarked": LONG.encode("utf-16-le"),
    "utf-32": LONG.encode("utf-32"),
    "unicode text": as_csv(ROWS, delimiter="\t", lineterminator="\r\n").encode("utf-16"),
    "tabs": LONG.replace(",", "\t"),
    "pipes": LONG.replace(",", "|"),
    "semicolons": LONG.replace(",", ";"),
    "decimal commas": CONTINENTAL,
    "thousands points": CONTINENTAL.replace("1500", "1.500").replace("1250,5", "1.250,50 €"),
    "commas in titles": "Bids, spring\nAlder, Birch, Cedar\n" + CONTINENTAL,
    "declared separator": "sep=;\r\n" + CONTINENTAL,
    "bare CR": LONG.replace("\n", "\r"),
    "CRLF": LONG.replace("\n", "\r\n"),
    "no last line end": LONG.rstrip(),
    "all quoted": as_csv(ROWS, quoting=1),
    "spaces": LONG.replace(",", " , "),
    "invisible marks": LONG.replace("Alder", "\u200bAlder\u00a0"),
    "titles": f"Spring tender\nProject,P-12\n\n{LONG}",
    "empty rows": LONG.replace("\n", "\n\n,,,,,,,,\n"),
    "empty columns": as_csv([["", *row, ""] for row in ROWS]),
    "reversed columns": as_csv([row[::-1] for row in ROWS]),
    "repeated header": LONG.replace("Hinge,Alder", f"Page 2\n{HEADER}\nHinge,Alder"),
    "footer": LONG + "Total,,3710.25,,,,,,\nPrices exclude tax\n",
    "synonyms": f"{SYNONYMS}Max defect rate,max late rate\n{BODY}",
    "currency": LONG.replace(",3.5,", ",$3.50,").replace("1250.5", '"$ 1,250.50"'),
    "thousands": LONG.replace("1500", '"1,500"').replace("1100", "1\u202f100"),
    "percentages": re.sub(r"0\.0\d+", lambda rate: f"{float(rate[0]) * 100:.4g}%", LONG),
    "protected codes": LONG.replace("Rivet", '"=""Rivet"""').replace("Hinge", '="Hinge"'),
    "no bid": LONG + "Hinge,Cedar,no bid,60,,,,0.025,0.03\n",
    "not provided": LONG + "Hinge,Cedar,Not provided,60,,,,,\n",
    "unlimited": LONG.replace("1500,,", "1500,Unlimited,"),
    "demand given once": LONG.replace("3.25,1500", "3.25,"),
    "other spelling": LONG.replace("Hinge,Alder", "Hinge,ALDER."),
    "repeated row": LONG + BODY.splitlines()[0] + "\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_a_form_gives_the_clean_result(read, form):
    assert read(FORMS[form]) == LONG_CONTENT


def test_a_compressed_table_is_read(tmp_path):
    path = save(tmp_path / "offers.csv.gz", gzip.compress(LONG.encode()))
    assert sourcebench.load(path).name == "offers"


def test_names_that_look_like_something_else_stay_names(read):
    found = read(
        'item,demand,NA,007,None\nNA,1,1,2,3\n007,2,1,2,3\n"=""0021""",3,1,2,3\n1e3,4,1,2,3\n'
    )
    assert found["suppliers"] == ["NA", "007", "None"]
    assert found["items"] == ["NA", "007", "0021", "1e3"]
    assert read("item,supplier,price,demand\nnull,NA,1,1\n")["suppliers"] == ["NA"]


def test_windows_1252_is_read_and_said_to_be_assumed(convert):
    conversion = convert(LONG.replace("Alder", "Müller Café").encode("cp1252"))
    assert conversion.instance.suppliers[0] == "Müller Café"
    assert "Windows-1252" in conversion.summary.notes[0]


@pytest.mark.parametrize(
    ("name", "page"),
    [("Север", "cp1251"), ("Łódź", "cp1250"), ("鹤赖近吠", "gbk"), ("Café", "mac-roman")],
)
def test_another_code_page_is_asked_for(read, refusal, name, page):
    content = LONG.replace("Alder", name).encode(page)
    assert re.search(f"row 2: .*{page} gives '.*{name[1:]}.*--encoding", refusal(content))
    assert read(content, encoding=page)["suppliers"][0] == name


def test_a_table_on_a_later_sheet_is_found(tmp_path):
    path = save_workbook(tmp_path / "a.xlsx", {"Cover": "Tender\n", "Blank": "", "Bids": LONG})
    conversion = sourcebench.convert(path)
    assert content_of(conversion) == LONG_CONTENT
    assert conversion.summary.left_out == {"as other sheets": ["Cover"]}


def test_two_sheets_that_fit_are_asked_about_unless_one_is_hidden(tmp_path):
    sheets = {"New": LONG, "Old": LONG.replace("3.5,", "9,")}
    path = save_workbook(tmp_path / "a.xlsx", sheets)
    with pytest.raises(sourcebench.InputError, match="--sheet New, --sheet Old"):
        sourcebench.convert(path)
    assert content_of(sourcebench.convert(path, sheet="old"))["price"][0][0] == 9
    save_workbook(path, sheets, lambda book: book.worksheets()[1].hide())
    assert content_of(sourcebench.convert(path)) == LONG_CONTENT


def test_a_workbooks_formats_and_merged_cells_carry_meaning(tmp_path):
    def finish(book):
        sheet = book.worksheets()[0]
        sheet.merge_range("A2:A3", 21, book.add_format({"num_format": "0000"}))
        for cell in ("E2", "E3", "F2"):
            sheet.write(cell, 0.005, book.add_format({"num_format": "0.0%"}))

    text = "item,supplier,price,demand,Defect %,Max defect %\n,A,1,5\n,B,2,5\n"
    found = content_of(sourcebench.convert(save_workbook(tmp_path / "a.xlsx", {"S": text}, finish)))
    assert (found["items"], found["defect_rate"]) == (["0021"], [[0.005, 0.005]])


@pytest.mark.parametrize(
    ("spoil", "shown"),
    [
        (lambda s, b: s.write_formula("C3", "=1/0", None, "#DIV/0!"), "#DIV/0!"),
        (lambda s, b: s.write_formula("C3", "=C2", None, ""), "no stored result"),
        (lambda s, b: s.write_boolean("C3", True), "TRUE"),
        (
            lambda s, b: s.write("C3", datetime.date(2024, 2, 1), b.add_format({"num_format": 14})),
            "2024-02-01",
        ),
    ],
)
def test_a_broken_cell_of_a_workbook_is_not_read_as_no_bid(tmp_path, spoil, shown):
    path = save_workbook(tmp_path / "a.xlsx", {"S": LONG}, lambda b: spoil(b.worksheets()[0], b))
    with pytest.raises(sourcebench.InputError, match=f"sheet 'S', row 3, column C: .*{shown}"):
        sourcebench.convert(path)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "is empty"),
        (HEADER + "\n", "no bids are left"),
        (LONG[:-25], "row 6, column D: the file ends .* truncated"),
        (LONG + 'Hinge,"Ced', "row 7: a quotation mark is never closed"),
        (LONG.replace("Rivet,Birch", '"Rivet,Birch').replace("Hinge,B", '"Hinge",B'), "row 3: a q"),
        (LONG.replace("1250.5", "1,250.5"), "row 5, column J: .* beyond the header"),
        (LONG.encode("utf-16")[:-1], "not valid utf-16"),
        (LONG.replace("Alder", "Café").encode() + b"\xff", "UTF-8 with a few bytes"),
        (b"\xd0\xcf\x11\xe0" + bytes(100), "not a valid xls workbook"),
        (b"<html><table></table></html>", "a web page"),
        (b"PK\x03\x04 and then nothing", "not a valid xlsx"),
    ],
)
def test_a_damaged_file_is_refused(refusal, content, words):
    assert re.search(words, refusal(content))
