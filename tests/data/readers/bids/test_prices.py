import pytest
from bid_tables import PAIRED, PRICES, WIDE, check_question, long, question, read_every_way
from hypothesis import given, settings
from hypothesis import strategies as st
from spreadsheets import content_of

LESS_A_FIFTH = [[5, 3.2], [3, 2]]
BY_HUNDRED = [[5, 0.04], [3, 0.025]]
WITH_DISCOUNTS = """\
,,,Norvik,,,Ostra,,
No.,Description,Qty,Unit Price,Discount,Total,Unit Price,Discount,Total
1,Flange,100,5,,500,4,20%,320
2,Gasket,200,3,,600,2.5,20%,400
"""

USED = [
    *(
        (PAIRED.replace(",4,", f",{x},").replace(",2.5,", f",{x},"), PRICES)
        for x in ("N/A", "-", 0)
    ),
    (long("Line Total", 500, 400, 600, 500).replace("Ostra,4", "Ostra,Not provided"), PRICES),
    (long("Discount", "", "20%"), LESS_A_FIFTH),
    (long("Disc. (%)", 0, 20), LESS_A_FIFTH),
    (long("discount_rate", 0, 0.2), LESS_A_FIFTH),
    (long("Discount", "none", "20 %").replace("Unit Price", "List Price"), LESS_A_FIFTH),
    (long("Discount", "", "20%").replace("Unit Price", "Net Price"), PRICES),
    (long("Discount,Net Price", ",5", "20%,3.2", ",3", "20%,2"), LESS_A_FIFTH),
    (long("Discount,Total", ",500", "20%,320", ",600", "20%,400"), LESS_A_FIFTH),
    (long("Discount per unit", "", "$0.50"), [[5, 3.5], [3, 2]]),
    (WITH_DISCOUNTS, LESS_A_FIFTH),
    ("Item,Qty,Norvik,Discount,Ostra,Discount\nA,1,5,,4,20%\nB,2,3,,2.5,20%\n", LESS_A_FIFTH),
    (WITH_DISCOUNTS.replace(",4,", ",N/A,"), LESS_A_FIFTH),
    (WIDE + "Discount,,0%,20%\n", LESS_A_FIFTH),
    (PAIRED + ",Less discount,,,,,20%\n", LESS_A_FIFTH),
    ("Item,Qty,Norvik,Ostra,Ostra discount\nA,1,5,4,20%\nB,2,3,2.5,20%\n", LESS_A_FIFTH),
    ([long(), "Vendor,Discount\nNorvik,\nOSTRA,20%\n"], LESS_A_FIFTH),
    (long("Per", 1, 100), BY_HUNDRED),
    (long("Price Unit", "each", "per 100 pcs"), BY_HUNDRED),
    (long("Price per", "", "hundred"), BY_HUNDRED),
    (long("Per", "kg", "100 kg"), BY_HUNDRED),
    (long("Per", "kg"), PRICES),
    (long("Pack size", 1, 100).replace("Unit Price", "Price"), BY_HUNDRED),
    (long("Pack", "each", "box of 100").replace("Unit Price", "Price per pack"), BY_HUNDRED),
    (long("Pack size,Total", "1,500", "100,4", "1,600", "100,5"), BY_HUNDRED),
    (long("Pack size,Total", "12,500", "12,400", "6,600", "6,500"), PRICES),
    (WIDE.replace("Ostra", "Ostra (per 100)"), BY_HUNDRED),
    (long().replace("Unit Price", "Price per 100"), [[0.05, 0.04], [0.03, 0.025]]),
    (long("Freight per unit", 0, 1.5), [[5, 5.5], [3, 4]]),
    (long("Fuel surcharge", "", "50%"), [[5, 6], [3, 3.75]]),
]


@pytest.mark.parametrize(("tables", "prices"), USED)
def test_a_term_adjusts_the_price(tmp_path, tables, prices):
    conversion = read_every_way(tmp_path, tables)
    assert content_of(conversion)["price"] == prices
    assert (conversion.instance.problem, conversion.summary.warnings) == ("basnet", [])


PACKS = long("Line Item Value", 30000, 24000, 600, 500)
ASKED = [
    (long("Unit", "each", "per 100"), "row 3, column E", "--column per=Unit", BY_HUNDRED),
    (long("Insurance", 1, 2), "row 3, column E", "--ignore Insurance", PRICES),
    (long("Line value", 500, 4800, 600, 500), "row 3, column E", "--price-from unit", PRICES),
    (
        long("Lump sum", "", 400, "", "").replace("Ostra,4", "Ostra,"),
        "row 3, column E",
        '--column "extension=Lump sum"',
        PRICES,
    ),
    (
        "Item,Qty,Norvik,Ostra,Discount\nA,1,10,8,50%\nB,2,6,5,50%\n",
        "row 1, column E",
        "--column discount=Discount",
        PRICES,
    ),
    (long("Discount", 0, 20), "row 3, column E", "--rates percent", LESS_A_FIFTH),
    (long("Discount %", 0, 0.2), "row 3, column E", "--rates fraction", LESS_A_FIFTH),
    (
        long("Discount", 0, 1),
        "row 3, column E",
        "--column unit_discount=Discount",
        [[5, 3], [3, 1.5]],
    ),
    (long("Discount", "", "$1"), "row 3, column E", "--ignore Discount", PRICES),
    (
        long("Cash discount", "", "20%"),
        "row 3, column E",
        '--column "discount=Cash discount"',
        LESS_A_FIFTH,
    ),
    (long("Discont", "", "20%"), "row 3, column E", "--column discount=Discont", LESS_A_FIFTH),
    (
        long("Net Price", 5, 3.2, 3, 2),
        "row 3, column E",
        '--column "price=Net Price"',
        LESS_A_FIFTH,
    ),
    (long("Duty", "0%", "50%"), "row 3, column E", "--column surcharge=Duty", [[5, 6], [3, 3.75]]),
    (long("VAT included", "yes", "no"), "row 3, column E", '--ignore "VAT included"', PRICES),
    (long("Pack size", 1, 100), "row 3, column E", '--column "per=Pack size"', BY_HUNDRED),
    (long("Pack size", 12), "row 2, column E", '--ignore "Pack size"', PRICES),
    (long("Per", "kg", "lb"), "row 3, column E", "--ignore Per", PRICES),
    (PACKS, "row 2, column E", "--price-from extension", [[300, 240], [3, 2.5]]),
    (PACKS, "row 2, column E", "--price-from unit", PRICES),
    (
        PAIRED.replace("4,400", "4,320").replace("5,500\n", "5,400\n"),
        "row 3, column G",
        "--price-from extension",
        LESS_A_FIFTH,
    ),
    (
        WIDE.replace("Ostra", "Ostra (incl. VAT)"),
        "row 1, column D",
        '--keep "Ostra (incl. VAT)"',
        PRICES,
    ),
]


@pytest.mark.parametrize(("tables", "place", "flags", "prices"), ASKED)
def test_a_doubtful_term_is_asked_about(tmp_path, tables, place, flags, prices):
    check_question(tmp_path, tables, place, flags, {"price": prices})


def test_a_discount_between_items_may_be_for_only_some(tmp_path):
    table = WIDE.replace("Gasket", "Discount,,0%,20%\nGasket")
    assert '--ignore "row 3"' in question(tmp_path, table)


def test_an_amount_beside_no_bid_is_no_offer(tmp_path):
    conversion = read_every_way(tmp_path, PAIRED.replace(",4,", ",No Bid,"))
    assert content_of(conversion)["price"] == [[5, None], [3, 2.5]]
    assert "row 3, column G" in conversion.summary.warnings[0]


def test_services_are_adjusted_too(tmp_path):
    bids = "Service,Vendor,Price,Wait,Demand,Discount\nCatering,Alder,120,3,10,25%\n"
    assert content_of(read_every_way(tmp_path, bids))["price"] == [[90]]
    assert "--ignore MOQ" in question(
        tmp_path, bids.replace("Discount", "MOQ").replace("25%", "5") + "Catering,Birch,9,3,10,7\n"
    )


@settings(max_examples=25, derandomize=True, deadline=None)
@given(
    st.integers(0, 99),
    st.sampled_from([1, 10, 100]),
    st.integers(1, 300),
    st.permutations(range(7)),
)
def test_terms_combine_in_any_order_of_columns(tmp_path_factory, percent, per, cents, order):
    table = long("Discount,Per,Currency", "0%,1,USD", f"{percent}%,{per},EUR")
    table = "".join(",".join(row.split(",")[n] for n in order) + "\n" for row in table.splitlines())
    folder = tmp_path_factory.mktemp("terms")
    found = content_of(read_every_way(folder, table, f"--exchange-rate EUR={cents / 100}"))
    assert found["price"][0] == pytest.approx([5, 4 * (100 - percent) * cents / per / 10_000])
