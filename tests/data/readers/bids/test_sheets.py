import pytest
from bid_tables import PAIRED, PRICES, WIDE, check_question, long, question, read_every_way
from spreadsheets import BIDS, content_of, save_workbook

import sourcebench

QUOTES = (
    "sku,supplier,unit_price\nFlange,Norvik,5\nFlange,Ostra,4\nGasket,Norvik,3\nGasket,Ostra,2.5\n"
)
DEMAND = "sku,quantity\nGasket,200\nFlange,100\n"
CONTENT = {
    "items": ["Flange", "Gasket"],
    "suppliers": ["Norvik", "Ostra"],
    "demand": [100, 200],
    "price": PRICES,
}
FORM = "No.,Description,Qty,Unit Price,Total\n1,Flange,100,,$0.00\n2,Gasket,200,,$0.00\n"


@pytest.mark.parametrize(
    ("tables", "flags"),
    [
        ([QUOTES, DEMAND], ""),
        ([DEMAND, QUOTES], ""),
        (
            [QUOTES, "Needs for 2027\n\nItem,Annual demand\nFLANGE,100\ngasket,200\nTotal,300\n"],
            "--ignore Total",
        ),
        ([QUOTES, "Part,SKU,Qty,Budget\nx,Flange,100,9\ny,Gasket,200,8\nz,Valve,0,1\n"], ""),
        ([QUOTES, "sku,qty,Price\nFlange,100,9\nGasket,200,8\n"], ""),
        ([QUOTES, DEMAND.replace("quantity", "Need")], "--column demand=Need"),
        ([QUOTES.replace("sku", "Thing"), DEMAND], "--column item=Thing"),
        ([QUOTES, "sku,qty,Site\nFlange,100,N\nGasket,200,N\nFlange,7,S\n"], "--where Site=N"),
        (["Item,Norvik,Ostra\nFlange,5,4\nGasket,3,2.5\n", DEMAND], ""),
        ([",Norvik,Ostra\nItem,Price,Price\nFlange,5,4\nGasket,3,2.5\n", DEMAND], ""),
        (
            [
                "sku,vendor,price\nFlange,Norvik,5\nGasket,Norvik,3\n",
                "sku,vendor,price\nFlange,Ostra,4\nGasket,Ostra,2.5\n",
                DEMAND,
            ],
            "",
        ),
        ([long(), DEMAND], ""),
    ],
)
def test_quotes_are_joined_to_their_demands(tmp_path, tables, flags):
    conversion = read_every_way(tmp_path, tables, flags)
    assert (content_of(conversion), conversion.summary.warnings) == (CONTENT, [])


@pytest.mark.parametrize(
    "sheets",
    [
        {"Quotes": QUOTES, "Demand": DEMAND},
        {"Read me": "Prices of 2026", "Demand": DEMAND, "Form": FORM, "Quotes": QUOTES},
        {"Form": FORM, "Tab": PAIRED, "Form 2": FORM.replace(",,$0.00", ",,")},
        {"Form": FORM.replace("100,,$0.00", "100,9,900"), "Tab": PAIRED},
        {"Bids": WIDE, "Template": "Item,Quantity,Bidder 1,Bidder 2\nFlange,100,,\n"},
        {"Bids": long(), "Blank": "Item,Supplier,Unit Price,Quantity\nFlange,,,100\n"},
        {
            "Bids": WIDE,
            "Last year": QUOTES.replace("5", "7"),
            "Contacts": "Supplier,Phone\nOstra,1\n",
        },
    ],
)
def test_a_workbook_needs_no_sheet_flag(tmp_path, sheets):
    assert content_of(sourcebench.convert(save_workbook(tmp_path / "a.xlsx", sheets))) == CONTENT


def test_two_filled_sheets_still_do(tmp_path):
    path = save_workbook(tmp_path / "a.xlsx", {"A": WIDE, "B": PAIRED, "Form": FORM})
    with pytest.raises(sourcebench.InputError, match=r"--sheet A, --sheet B\."):
        sourcebench.convert(path)


def test_a_blank_form_for_services(tmp_path):
    form = BIDS.splitlines()[0] + "\nCatering,,,,10,200\n"
    path = save_workbook(tmp_path / "a.xlsx", {"Form": form, "Bids": BIDS})
    assert sourcebench.convert(path).summary.counts["offers"] == 4


def test_a_demand_with_no_quotes_is_asked_about(tmp_path):
    tables = [QUOTES, DEMAND + "Valve,5\n"]
    check_question(tmp_path, tables, "t2.csv, row 4, column A", "--ignore Valve", CONTENT)


def test_a_quote_with_no_demand_gets_a_warning(tmp_path):
    conversion = read_every_way(tmp_path, [QUOTES + "Valve,Pell,9\n", DEMAND])
    assert content_of(conversion) == CONTENT
    assert "row 6, column A: 'Valve' is quoted" in conversion.summary.warnings[0]


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (
            [QUOTES, DEMAND + "Flange,100\n"],
            "t2.csv, row 4, column A: 'Flange' has a demand here and",
        ),
        ([long(), DEMAND.replace("100", "7")], "--demands largest"),
        ([QUOTES, DEMAND.replace("100", "")], "t2.csv, row 3, column B: 'Flange' has no demand"),
        ([QUOTES, DEMAND, "a,b\n1,2\n"], "t3.csv, row 1: no column is headed item"),
        (QUOTES, "second file"),
    ],
)
def test_a_fault_is_reported(tmp_path, tables, words):
    assert words in question(tmp_path, tables)


def test_limits_and_rates_may_be_in_the_other_tables(tmp_path):
    demand = "sku,qty,max defect rate\nFlange,100,3%\nGasket,200,\n"
    found = content_of(
        read_every_way(tmp_path, [QUOTES, demand, "Supplier,Defects\nNorvik,1%\nOstra,5%\n"])
    )
    assert (found["max_defect_rate"], found["defect_rate"][0]) == ([0.03, None], [0.01, 0.05])
