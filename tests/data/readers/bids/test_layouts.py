import pytest
from spreadsheets import TABULATION, TABULATION_CONTENT, as_csv, content_of, rows_of, save_workbook

import sourcebench

TITLE, BIDDERS, HEADER, *BODY = TABULATION.splitlines(keepends=True)
ROWS = rows_of(TABULATION)
EXPORT = """\
Proposal,Line,Item,Item Description,Quantity,Unit,Vendor Name,Unit Price,Extension
P-11,0001,151006M,Bond,1,LS,Alder,"$9,000.00","$9,000.00"
P-12,0001,151006M,Bond,1,LS,Alder,"$5,000.00","$5,000.00"
P-12,0001,151006M,Bond,1,LS,Birch,"$4,000.00","$4,000.00"
P-12,0002,401009P,Milling,"1,200",SY,Alder,$2.00,"$2,400.00"
P-12,0002,401009P,MILLING 2 IN,"1,200",SY,Birch,$3.00,"$3,600.00"
P-12,0003,401009P,Milling,300,SY,Alder,$4.00,"$1,200.00"
P-12,0003,401009P,Milling,300,SY,Birch,Not provided,
"""

LAYOUTS = {
    "plain": TABULATION,
    "names beside the other headers": "".join(
        ["Item No.,Description,Unit,Quantity" + BIDDERS[3:], ",,," + HEADER[34:], *BODY]
    ),
    "names over the extensions": "".join(
        [TITLE, "," + BIDDERS.rstrip(",\n") + "\n", HEADER, *BODY]
    ),
    "ranks and addresses": "".join(
        [
            ",,,,Bidder 1,,Bidder 2,,Bidder 3,\n",
            BIDDERS,
            ",,,,12 Mill Road,,PO Box 9,,400 Quay St,\n",
            ',,,,"Ely, MN",,"Ada, MN 56510",,"Orr, MN",\n',
            HEADER,
            *BODY,
        ]
    ),
    "header in two rows": "".join(
        [
            BIDDERS,
            "Item,,,Est.,Unit,Total,Unit,Total,Unit,Total\n",
            "No.,Description,Unit,Qty" + ",Price" * 6 + "\n",
            *BODY,
        ]
    ),
    "whole heading on each page": "".join(
        [TITLE, BIDDERS, HEADER, *BODY[:5], TITLE, BIDDERS, HEADER, *BODY[5:]]
    ),
    "header alone on each page": "".join([TITLE, BIDDERS, HEADER, *BODY[:6], HEADER, *BODY[6:]]),
    "more bidders on a later page": as_csv(
        [row[:8] for row in ROWS] + [row[:4] + row[8:] for row in ROWS]
    ),
    "extension first": as_csv([[*r[:4], r[5], r[4], r[7], r[6], r[9], r[8]] for r in ROWS]),
    "quantity under each bidder": as_csv(
        [[*r[:3], r[3], *r[4:6], r[3], *r[6:8], r[3], *r[8:]] for r in ROWS]
    ),
    "names in the headers": "".join(
        [
            HEADER[:34],
            *(f',"{n} Unit Price","{n} Total"' for n in TABULATION_CONTENT["suppliers"]),
            "\n",
            *BODY,
        ]
    ),
    "subtotals in the section rows": TABULATION.replace("roadway,,,,,", "roadway,,,,,$9.00"),
    "a remark below": TABULATION + ",Bid bond,,,Yes,,Yes,,Yes,\n",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_layout_gives_the_same_bids(read, layout):
    assert read(LAYOUTS[layout]) == TABULATION_CONTENT


def test_merged_names_in_a_workbook(tmp_path):
    def merge(book):
        for column, name in zip((4, 6, 8), TABULATION_CONTENT["suppliers"], strict=True):
            book.worksheets()[0].merge_range(1, column, 1, column + 1, name)

    path = save_workbook(tmp_path / "a.xlsx", {"Tab": TABULATION}, merge)
    assert content_of(sourcebench.convert(path)) == TABULATION_CONTENT


def test_the_summary_says_what_was_used_and_left_out(convert):
    summary = convert(TABULATION).summary
    assert summary.counts == {"items": 5, "suppliers": 3, "offers": 14}
    assert summary.used["price"] == ["Unit Price"]
    assert summary.left_out["as totals"] == ["row 8 'Subtotal Schedule A'", "row 12 'Total Bid'"]
    assert convert(EXPORT, where={"Proposal": "P-11"}).summary.ignored == [
        *("Line", "Item Description", "Unit", "Extension")
    ]


def test_an_estimate_is_asked_about(read, refusal):
    table = TABULATION.replace("Alder Paving", "Engineer\u2019s Estimate")
    assert "row 2, column E" in refusal(table)
    assert read(table, ignore="Engineer's Estimate")["price"][0] == [9500, 15250]


@pytest.mark.parametrize("header", ["Each", ""])
def test_a_bidder_whose_price_header_is_unknown_is_not_lost(read, refusal, header):
    table = TABULATION.replace("Unit Price", header, 1)
    assert "row 2, column E: 'Alder Paving' has amounts, but no column" in refusal(table)
    assert read(table, ignore="Alder Paving")["price"][0] == [9500, 15250]


def test_two_rows_that_may_be_the_bidders_are_asked_about(read, refusal):
    table = "".join([BIDDERS, ",,,,Ely,,Ada,,Orr,\n", HEADER, *BODY])
    assert "--bidder-row 1 ('Cedar Civil'), --bidder-row 2 ('Orr')" in refusal(table)
    assert read(table, bidder_row=1) == TABULATION_CONTENT


def test_alternates_are_asked_about(read, refusal):
    table = TABULATION.replace("Schedule B: drainage", "Alternate 1")
    assert "row 10" in refusal(table)
    assert (
        read(table, alternates="include") == read(table, keep="Alternate 1") == TABULATION_CONTENT
    )
    assert read(table, alternates="exclude")["items"] == ["Mobilization", "Milling", "Asphalt"]
    assert read(table, ignore="Alternate 1") == read(table, alternates="exclude")


def test_a_section_above_a_repeated_header_keeps_its_meaning(refusal):
    table = "".join([TITLE, BIDDERS, HEADER, *BODY[:5], ",Alternate 1\n", HEADER, *BODY[6:]])
    assert "--alternates" in refusal(table)


def test_a_bidder_absent_from_the_first_page_is_not_lost(read):
    first = [row[:8] for row in ROWS[3:8]]
    found = read(as_csv([*ROWS[:3], *first, ROWS[2], *ROWS[8:]]))
    assert [row[2] for row in found["price"]] == [None, None, None, 1900, 49]


def test_a_filtered_column_is_not_a_bidder(read):
    table = "Item,Qty,Depot,Alder\nRivet,5,101,2\nRivet,6,102,3\n"
    assert read(table, where={"Depot": 102})["price"] == [[3]]


def test_a_price_of_zero_is_asked_about(read, refusal):
    table = TABULATION.replace("No Bid,", "$0.00,$0.00")
    assert "row 6, column I" in refusal(table)
    assert read(table, zero_price="no-bid") == TABULATION_CONTENT
    assert read(table, zero_price="free")["price"][1][2] == 0


def test_the_unit_price_is_used_if_the_extension_is_wrong(convert):
    conversion = convert(TABULATION.replace("26,040", "2,604"))
    assert content_of(conversion) == TABULATION_CONTENT
    assert any("row 6, column F" in note for note in conversion.summary.notes)


def test_an_amount_without_a_quantity_is_asked_about(read, refusal):
    table = TABULATION + ",Sales tax,,,,$90.00,,$80.00,,$70.00\n"
    assert "row 13, column D" in refusal(table)
    assert read(table, ignore="row 13") == TABULATION_CONTENT


def test_an_export_of_several_projects(read, refusal):
    assert "row 3, column A" in refusal(EXPORT)
    assert "--where Proposal=P-11" in refusal(EXPORT)
    assert read(EXPORT, where={"proposal": "P-12"}) == {
        "items": ["151006M", "401009P (0002)", "401009P (0003)"],
        "suppliers": ["Alder", "Birch"],
        "demand": [1, 1200, 300],
        "price": [[5000, 4000], [2, 3], [4, None]],
    }
    combined = read(EXPORT, keep="Proposal")
    assert combined["items"][:2] == ["151006M (P-11)", "151006M (P-12)"]
    assert combined == read(EXPORT, where={"Proposal": ["P-11", "P-12"]})


def test_columns_can_be_named_joined_or_given_by_letter(read):
    columns = {"item": "Line+Item", "supplier": "Who", "demand": "column E"}
    table = EXPORT.replace("Vendor Name", "Who").replace("Quantity", "How many")
    found = read(table, column=columns, where={"Proposal": "P-12"})
    assert found["items"] == ["0001 151006M", "0002 401009P", "0003 401009P"]
    assert found["demand"] == [1, 1200, 300]


def test_row_numbers_do_not_hide_conflicting_bids(refusal):
    table = "No.,Item,Vendor,Price,Qty\n1,Rivet,Alder,3,9\n2,Rivet,Birch,4,9\n3,Rivet,Alder,5,9\n"
    assert "--duplicates" in refusal(table)
