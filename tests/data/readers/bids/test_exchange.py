import pytest
import xlsxwriter
from bid_tables import PAIRED, PRICES, WIDE, check_question, long, question, read_every_way
from spreadsheets import content_of

import sourcebench

ONE = "Item,Supplier,Price ({}),Qty\nFlange,{},{},100\nGasket,{},{},200\n"
MIXED = [
    (WIDE.replace("Norvik,Ostra", "Norvik (USD),Ostra (EUR)"), "row 1, column D"),
    (WIDE.replace("Norvik,Ostra", "Norvik [$],Ostra €"), "row 1, column D"),
    (WIDE.replace("Norvik,Ostra", "Norvik USD,Ostra in euros"), "row 1, column D"),
    (WIDE.replace("Ostra", "Ostra (EUR)"), "row 1, column D"),
    (WIDE.replace("Norvik,Ostra", "Norvik HKD,EUR Ostra"), "row 1, column D"),
    ("Item,Qty,Norvik,Ccy,Ostra,Ccy\nA,1,5,USD,4,EUR\nB,2,3,USD,2.5,EUR\n", "row 2, column F"),
    ("All prices in USD\n" + WIDE.replace("Ostra", "Ostra (EUR)"), "row 2, column D"),
    (WIDE.replace("Flange", "Currency,,USD,EUR\nFlange"), "row 2, column D"),
    (WIDE.replace("Flange", ",,$,€\nFlange"), "row 2, column D"),
    (WIDE + "Currency:,,US dollar,Euro\n", "row 4, column D"),
    (",,USD,EUR\n" + WIDE, "row 1, column D"),
    (WIDE.replace(",5,4", ",$5,€4"), "row 2, column D"),
    (PAIRED.replace("Price,Total,Unit Price", "Price ($),Total,Unit Price (€)"), "row 2, column F"),
    (PAIRED.replace("Price,Total,Unit Price", "Price USD,Total,Unit Price EUR"), "row 2, column F"),
    (PAIRED.replace("No.,", "Currency,,,USD,,EUR,\nNo.,"), "row 2, column F"),
    (PAIRED.replace("Ostra", "Ostra (EUR)"), "row 1, column F"),
    (long("Currency", "USD", "EUR"), "row 3, column E"),
    (long("Ccy", "", "eur"), "row 3, column E"),
    (long("Quote currency", "$", "€", "", ""), "row 3, column E"),
    ([long(), "Supplier,Currency\nNorvik,USD\nOstra,EUR\n"], "t2.csv, row 3, column B"),
    (
        [ONE.format("USD", "Norvik", 5, "Norvik", 3), ONE.format("EUR", "Ostra", 4, "Ostra", 2.5)],
        "t2.csv, row 1, column C",
    ),
]


@pytest.mark.parametrize(("tables", "place"), MIXED)
def test_two_currencies_need_a_rate(tmp_path, tables, place):
    check_question(
        tmp_path, tables, place, "--exchange-rate EUR=1.5", {"price": [[5, 6], [3, 3.75]]}
    )


@pytest.mark.parametrize(
    "table",
    [
        WIDE.replace("Norvik,Ostra", "Norvik (EUR),Ostra (€)"),
        WIDE.replace("Norvik,Ostra", "CAD Services,Euro Paving"),
        WIDE.replace(",5,4", ",$5,USD 4"),
        WIDE.replace(",5,", ",$5,"),
        "Prices in CAD\n" + WIDE.replace(",5,4", ",$5,CAD 4"),
        long("Currency", "CAD").replace(",5,", ",$5,"),
    ],
)
def test_one_currency_needs_none(tmp_path, table):
    conversion = read_every_way(tmp_path, table)
    assert (content_of(conversion)["price"], conversion.summary.warnings) == (PRICES, [])


def test_dollars_of_two_countries_differ(tmp_path):
    table = WIDE.replace("Ostra", "Ostra (CAD)").replace(",5,4", ",$5,$4")
    check_question(
        tmp_path,
        table,
        "row 1, column D",
        "--exchange-rate CAD=0.5",
        {"price": [[5, 2], [3, 1.25]]},
    )


def test_cell_formats(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Item", "Qty", "Norvik", "Ostra"])
        sheet.write_row(1, 0, ["Flange", 100])
        sheet.write(1, 2, 5, book.add_format({"num_format": "[$£-809]0.00"}))
        sheet.write(1, 3, 4, book.add_format({"num_format": '0.00 "€"'}))
    with pytest.raises(sourcebench.InputError, match=r"column D: this is in EUR, .* in GBP"):
        sourcebench.convert(tmp_path / "a.xlsx")
    found = sourcebench.convert(tmp_path / "a.xlsx", exchange_rate={"£": 2})
    assert content_of(found)["price"] == [[10, 4]]


def test_a_charge_is_in_its_suppliers_currency_unless_it_shows_another(tmp_path):
    tables = [long("Currency", "USD", "EUR"), "Supplier,Freight\nNorvik,€10\nOstra,100\n"]
    found = content_of(read_every_way(tmp_path, tables, "--exchange-rate EUR=2"))
    assert found["fixed_cost"] == [20, 200]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--exchange-rate EUR=0", "must be above 0"),
        ("--exchange-rate EUR=2 --exchange-rate CHF=1", "no amount is in that currency"),
    ],
)
def test_a_wrong_rate_is_refused(tmp_path, flags, words):
    assert words in question(tmp_path, long("Currency", "USD", "EUR"), flags)
