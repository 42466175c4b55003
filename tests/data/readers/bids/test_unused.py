import pytest
from bid_tables import PAIRED, PRICES, WIDE, long, question, read_every_way
from spreadsheets import content_of

WARRANTIES = """\
,,,Norvik,,,Ostra,,
No.,Description,Qty,Unit Price,Total,Warranty,Unit Price,Total,Warranty
1,Flange,100,5,500,12,4,400,12
2,Gasket,200,3,600,12,2.5,500,6
"""


@pytest.mark.parametrize(
    ("tables", "place"),
    [
        (long("Lead time", 5, 30), "row 3, column E"),
        (long("Brand", "Acme", "Bolton"), "row 3, column E"),
        (long("Shipping", "Air", "Sea"), "row 3, column E"),
        (long("Shipping (days)", 2, 9), "row 3, column E"),
        (long("Payment terms", "", "Net 30"), "row 3, column E"),
        (long("Defect rate", "1%", "9%"), "row 3, column E"),
        (long("Minimum order value", 100), "row 2, column E"),
        (long("Notes", "", "min order 5000"), "row 3, column E"),
        (WIDE + "Ostra's bid is all or none\n", "row 4, column A"),
        (WARRANTIES, "row 4, column I"),
        (WIDE + "Delivery,,next day,six weeks\n", "row 4, column D"),
        (WIDE + "Freight,1,50,20\n", "row 4, column A"),
        (
            [long(), "Supplier,Discount,Rating\nNorvik,0%,A\nOstra,0%,C\n"],
            "t2.csv, row 3, column C",
        ),
    ],
)
def test_an_unused_difference_gets_a_warning(tmp_path, tables, place):
    conversion = read_every_way(tmp_path, tables)
    assert content_of(conversion)["price"][:2] == PRICES
    [warning] = conversion.summary.warnings
    assert f"{place}:" in warning


@pytest.mark.parametrize(
    "table",
    [
        long("Remarks,Address,Vendor ID,Supplier SKU", "ok,1 Mill Rd,7,a", "call,2 Quay St,8,b"),
        long(
            "E-mail,Phone,Quote date,Tax ID,Quote Ref",
            "a@b,1,2026-01-02,5,x",
            "c@d,2,2026-01-03,6,y",
        ),
        long("Colour", "red", "red", "blue", "blue"),
        long("VAT", "20%"),
        long("VAT amount", 1, 0.8, 0.6, 0.5),
        long("Status", "Not awarded", "Awarded"),
        WIDE + "Status,,2nd low,Apparent low bidder\n",
        "Status:,Closed,Due:,Friday\n" + WIDE,
        long("Discount,MOQ,Freight", "0%,,0"),
        long("Bid total", 1100, 900),
        PAIRED + ",Bid bond,,Yes,,Yes,\nBids may be rejected as non-responsive\n",
    ],
)
def test_a_harmless_column_passes_unremarked(tmp_path, table):
    conversion = read_every_way(tmp_path, table)
    assert conversion.instance.sha256 == read_every_way(tmp_path, long()).instance.sha256
    assert conversion.summary.warnings == []


def test_ignoring_a_column_ends_its_warning(tmp_path):
    assert not read_every_way(tmp_path, long("Brand", "A", "B"), "--ignore Brand").summary.warnings


@pytest.mark.parametrize(
    "header", ["Minimum order ($)", "Freight (per kg)", "Order multiple", "In stock"]
)
def test_a_term_that_cannot_be_read_is_asked_about(tmp_path, header):
    flags = f'--ignore "{header}"' if "$" not in header else f"--ignore '{header}'"
    assert flags in question(tmp_path, long(header, 10, 500))
    assert content_of(read_every_way(tmp_path, long(header, 10, 500), flags))["price"] == PRICES
