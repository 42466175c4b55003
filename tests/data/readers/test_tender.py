from pathlib import Path

import pytest
from bid_tables import (
    HEADER,
    PAIRED,
    PRICES,
    WIDE,
    check_question,
    convert,
    keywords,
    long,
    question,
    read_every_way,
)
from hypothesis import given, settings
from hypothesis import strategies as st
from solving import run_solver
from spreadsheets import as_csv, content_of, rows_of, save_workbook

import sourcebench

FAULTS = Path(__file__).parents[2] / "faults" / "tables"
CELLS = ["", "0", "-1", "1e15", "5%", "$3", "EUR", "yes", "N/A", "1-2", "OR", "Total", "MOQ", "x"]
MINIMUMS = {"min_order": [[0, 500], [0, 500]]}
FIXED = {"fixed_cost": [0, 250]}
TOTALS = {"total_capacity": [120, 500], "capacity": None}
BREAKS = {
    "price": [[5]],
    "min_order": None,
    "price_breaks": [
        {"item": "Flange", "supplier": "Norvik", "from": 100, "price": 4.5},
        {"item": "Flange", "supplier": "Norvik", "from": 500, "price": 4},
    ],
}
REBATES = {
    "rebates": [
        {"supplier": "Ostra", "from_spend": 500, "rate": 0.02},
        {"supplier": "Ostra", "from_spend": 900, "rate": 0.05},
    ]
}


def tiers(columns, *cells):
    rows = (
        f"Flange,Norvik,{price},80,{cell}\n" for price, cell in zip((4.5, 5, 4), cells, strict=True)
    )
    return f"{HEADER},{columns}\n{''.join(rows)}"


def one_row(columns, cells):
    return f"Item,Supplier,Qty,{columns}\nFlange,Norvik,80,{cells}\n"


TERMS = [
    (long("MOQ", "", 500), MINIMUMS),
    (long("Min. order qty", "none", "500 pcs"), MINIMUMS),
    (long("Min Qty", 1, 500), MINIMUMS),
    (WIDE + "MOQ,,,500\n", MINIMUMS),
    ("Item,Qty,Norvik,Ostra,Ostra MOQ\nFlange,100,5,4,500\nGasket,200,3,2.5,500\n", MINIMUMS),
    (
        ",,Norvik,,Ostra,\nItem,Qty,Price,MOQ,Price,MOQ\nFlange,100,5,,4,500\nGasket,200,3,,2.5,500\n",
        MINIMUMS,
    ),
    (long("Freight", "free", "$250"), FIXED),
    (long("Set-up charge", "", 250, "", ""), FIXED),
    (long("Shipping cost,Setup fee", "0,0", "200,50"), FIXED),
    (PAIRED + ",Freight,,,Included,,250\n", FIXED),
    ([WIDE, "Supplier,Fixed cost\nOstra,250\nNorvik,0\n"], FIXED),
    (long("Supplier Capacity", 120, 500), TOTALS),
    (long("Vendor capacity", 120, 500, "", ""), TOTALS),
    (long("Total capacity (units)", 120, 500), TOTALS),
    (WIDE + "Capacity,,120,500\n", TOTALS),
    (long("Supplier capacity,MOQ", "400,", "900,500"), {"total_capacity": [400, 900]}),
    (long("Capacity,Supplier capacity", ",120", ",500"), TOTALS),
    ([long(), "Supplier,Capacity\nNorvik,120\nOstra,unlimited\n"], {"total_capacity": [120, None]}),
    (tiers("From qty", 100, 1, 500), BREAKS),
    (tiers("MOQ", 100, "", 500), BREAKS),
    (tiers("Tier", "100-499", "1-99", "500+"), BREAKS),
    (tiers("Min Qty,Max Qty", "100,499", "0,99", "500,"), BREAKS | {"capacity": None}),
    (tiers("Qty from,Qty to", "100,499", "1,99", "500,900"), BREAKS | {"capacity": [[900]]}),
    (tiers("Qty break", 100, 50, 500), BREAKS | {"min_order": [[50]]}),
    (tiers("Qty break,MOQ", "100,20", "1,20", "500,20"), BREAKS | {"min_order": [[20]]}),
    (one_row("Price,Price 100+,Price @ 500", "5,4.5,4"), BREAKS),
    (one_row("Price (1-99),Price (100-499),Price (500+)", "5,4.5,4"), BREAKS),
    (
        one_row("Price,Break Qty 1,Break Price 1,Break Qty 2,Break Price 2", "5,100,4.5,500,4"),
        BREAKS,
    ),
    (
        one_row(
            "Tier 1 Qty,Tier 1 Price,Tier 2 Qty,Tier 2 Price,Tier 3 Qty,Tier 3 Price",
            "1,5,100,4.5,500,4",
        ),
        BREAKS,
    ),
    (
        [
            one_row("Price", 5),
            "Item,Supplier,From,Price\nFlange,Norvik,100,4.5\nFlange,Norvik,500,4\n",
        ],
        BREAKS,
    ),
    (
        [
            "Item,Supplier,From,Price\nFlange,Norvik,1,5\nFlange,Norvik,100,4.5\nFlange,Norvik,500,4\n",
            "Item,Qty\nFlange,80\n",
        ],
        BREAKS,
    ),
    (
        one_row("Price,Discount,Discount from", "5,10%,100"),
        BREAKS | {"price_breaks": BREAKS["price_breaks"][:1]},
    ),
    ([long(), "Supplier,Rebate,From spend\nOstra,2%,$500\nOstra,5%,$900\nNorvik,,\n"], REBATES),
    (long("Rebate %,Rebate threshold", ",", "2,500", ",", "5,900"), REBATES),
    (long("Max share", "60%", "", "", ""), {"max_share": [0.6, None]}),
    (long("Single award", "yes", "yes", "no", "no"), {"single_award": [True, False]}),
    (
        [long(), "Item,Qty,Split allowed\nFlange,100,Y\nGasket,200,N\n"],
        {"single_award": [False, True]},
    ),
    (
        [long(), "Supplier,Required,Excluded\nNorvik,x,\nOstra,,yes\n"],
        {"required": ["Norvik"], "excluded": ["Ostra"]},
    ),
    (
        [long(), "Supplier,Status\nNorvik,Required\nOstra,Excluded\n"],
        {"required": ["Norvik"], "excluded": ["Ostra"]},
    ),
]


@pytest.mark.parametrize(("tables", "terms"), TERMS)
def test_a_term_makes_a_tender(tmp_path, tables, terms):
    conversion = read_every_way(tmp_path, tables)
    content = content_of(conversion)
    assert {key: content.get(key) for key in terms} == terms
    assert (conversion.instance.problem, conversion.summary.warnings) == ("tender", [])


@pytest.mark.parametrize(("tables", "terms"), TERMS)
def test_basnet_warns_of_the_terms_that_it_drops(tmp_path, tables, terms):
    conversion = convert(tmp_path, tables, "--problem basnet")
    assert content_of(conversion)["price"] == terms.get("price", PRICES)
    assert "basnet cannot honour" in conversion.summary.warnings[0]


@pytest.mark.parametrize(
    ("tables", "place", "flags", "expected"),
    [
        (long("Capacity", 120, 500), "row 2, column E", "--column total_capacity=Capacity", TOTALS),
        (
            long("Capacity", 120, 500),
            "row 2, column E",
            "--column capacity=Capacity",
            {"capacity": [[120, 500]] * 2},
        ),
        (
            long("Annual capacity", 120, 500),
            "row 1, column E",
            '--column "total_capacity=Annual capacity"',
            TOTALS,
        ),
        (
            long("Total capacity", 1, 2, 3, 4),
            "row 4, column E",
            '--column "capacity=Total capacity"',
            {"capacity": [[1, 2], [3, 4]]},
        ),
        (
            long("Freight", 0, 100, 0, 300),
            "row 5, column E",
            "--column line_charge=Freight",
            {"price": [[5, 5], [3, 4]]},
        ),
        (
            long("Freight", 0, 0.5),
            "row 3, column E",
            "--column unit_charge=Freight",
            {"price": [[5, 4.5], [3, 3]]},
        ),
        (
            long("Freight", 0, 0.5),
            "row 3, column E",
            "--column fixed_cost=Freight",
            {"fixed_cost": [0, 0.5]},
        ),
        (
            [long(), "Supplier,Discount,Threshold\nNorvik,,\nOstra,2%,500\n"],
            "t2.csv, row 3, column C",
            "--column rebate=Discount",
            {"price": PRICES, "rebates": REBATES["rebates"][:1]},
        ),
        (
            [long(), "Supplier,Freight,Minimum order\nNorvik,0,\nOstra,0,500\n"],
            "t2.csv, row 3, column C",
            '--column "min_order=Minimum order"',
            MINIMUMS,
        ),
        (long("MOQ", "", "2 pallets"), "row 3, column E", "--ignore MOQ", {"min_order": None}),
        (
            one_row("Price,Discount,Min Qty", "5,10%,100"),
            "row 2, column F",
            '--column "discount_from=Min Qty"',
            {"price": [[5]], "min_order": None},
        ),
        (
            one_row("Price,Discount,Min Qty", "5,10%,100"),
            "row 2, column F",
            '--column "min_order=Min Qty"',
            {"price": [[4.5]], "min_order": [[100]]},
        ),
        (
            [long(), "Supplier,Freight\nNorvik,0\nOstra AB,9\n"],
            "t2.csv, row 3, column A",
            '--ignore "Ostra AB"',
            {"fixed_cost": None},
        ),
    ],
)
def test_a_term_with_two_meanings_is_asked_about(tmp_path, tables, place, flags, expected):
    check_question(tmp_path, tables, place, flags, expected)


@pytest.mark.parametrize(
    "table",
    [
        long("Supplier capacity", 120, 500, 90, 80),
        long("Capacity", 400, 500),
        long("Max Qty", 120, 500),
    ],
)
def test_a_capacity_for_each_offer_stays_one(tmp_path, table):
    conversion = read_every_way(tmp_path, table)
    assert (conversion.instance.problem, conversion.summary.warnings) == ("basnet", [])
    assert "capacity" in content_of(conversion)


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.sampled_from(TERMS), st.integers(0, 10**6), st.sampled_from(CELLS), st.booleans())
def test_a_damaged_cell_gives_no_traceback(tmp_path_factory, case, place, text, as_basnet):
    tables = [rows_of(each) for each in ([case[0]] if isinstance(case[0], str) else case[0])]
    cells = [(row, column) for rows in tables for row in rows for column in range(len(row))]
    row, column = cells[place % len(cells)]
    row[column] = text
    folder, flags = tmp_path_factory.mktemp("damaged"), "--problem basnet" * as_basnet
    try:
        instance = convert(folder, list(map(as_csv, tables)), flags).instance
    except sourcebench.InputError as error:
        assert ".csv" in str(error)
    else:
        assert sourcebench.load(instance.file_content()).sha256 == instance.sha256


def test_terms_as_flags(tmp_path):
    table = long("Defect rate", "1%", "4%")
    found = content_of(
        read_every_way(tmp_path, table, "--objectives cost,defects --required ostra")
    )
    assert (found["objectives"], found["required"]) == (["cost", "defects"], ["Ostra"])
    assert found["defect_rate"] == [[0.01, 0.04]] * 2
    assert "Did you mean 'Ostra'" in question(tmp_path, table, "--excluded Ostro")
    assert "no column is headed late_rate" in question(tmp_path, table, "--objectives cost,late")
    assert read_every_way(tmp_path, long(), "--problem tender").instance.problem == "tender"


def test_a_workbook_with_a_sheet_of_terms(tmp_path):
    sheets = {"Terms": "Supplier,Set-up charge\nNorvik,\nOstra,250\n", "Bids": PAIRED}
    path = save_workbook(tmp_path / "a.xlsx", sheets)
    assert content_of(sourcebench.convert(path))["fixed_cost"] == [0, 250]
    assert sourcebench.convert(path, ignore="Terms").instance.problem == "basnet"


@pytest.mark.parametrize(
    ("pattern", "flags", "costs"),
    [
        ("02*", "", [950]),
        *((f"03{each}*", "--exchange-rate EUR=1.05", [1088, 1092]) for each in "abcd"),
        ("04*", '--ignore "Should cost" --ignore Spread', [1060, 1100]),
        ("05a*", "--price-from extension", [600]),
        ("05b*", "", [420]),
        ("05c*", "", [440]),
        ("05d*", "", [500]),
        ("05e*", "--ignore Disqualified", [500]),
        ("06*", "--column section=Site", [1000]),
        ("07*", "--ignore 2A", [880, 900]),
        ("09*", "", [1040]),
        ("12*", "", [1060, 1100]),
        ("14*", "", [680, 900]),
    ],
)
def test_a_table_that_was_misread_gives_its_right_costs(pattern, flags, costs):
    paths = sorted(FAULTS.glob(pattern))
    if flags:
        with pytest.raises(sourcebench.InputError, match=flags.split()[0]):
            sourcebench.convert(*paths)
    conversion = sourcebench.convert(*paths, **keywords(flags))
    front = run_solver(conversion.instance, "highs", starts=False)
    assert sorted(point.values[0] for point in front.points) == pytest.approx(costs)
    assert bool(conversion.summary.warnings) == (pattern == "09*")
