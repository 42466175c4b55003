import pytest
from bid_tables import PAIRED, PRICES, WIDE, check_question, long

NORVIK = {"suppliers": ["Norvik"], "price": [[5], [3]]}


@pytest.mark.parametrize(
    ("tables", "place", "mark"),
    [
        (long("Status", "Responsive", "Disqualified"), "row 3, column E", "Disqualified"),
        (long("Bid status", "", "Expired"), "row 3, column E", "Expired"),
        (long("Status", "OK", "NR"), "row 3, column E", "NR"),
        (long("Responsive?", "Y", "N"), "row 3, column E", "N"),
        (long("Withdrawn", "FALSE", "TRUE"), "row 3, column E", "TRUE"),
        (long("Remarks", "", "Late bid"), "row 3, column E", '"Late bid"'),
        (long("Technical evaluation", "Pass", "Fail"), "row 3, column E", "Fail"),
        (PAIRED + ",Total,,,1100,,Disqualified\n", "row 5, column G", "Disqualified"),
        (WIDE + "Status,,Valid,Rejected\n", "row 4, column D", "Rejected"),
        (PAIRED + ",Responsive,,Yes,,No,\n", "row 5, column F", "No"),
        (",,,,,NON-RESPONSIVE,\n" + PAIRED, "row 1, column F", "NON-RESPONSIVE"),
        (PAIRED + "*Ostra withdrew\n", "row 5, column A", '"*Ostra withdrew"'),
        (WIDE.replace("Ostra", "Ostra (DQ)"), "row 1, column D", '"Ostra (DQ)"'),
        (
            [long(), "Bidder,Status\nNorvik,Approved\nOstra,Suspended\n"],
            "row 3, column B",
            "Suspended",
        ),
    ],
)
def test_a_bid_marked_invalid_is_asked_about(tmp_path, tables, place, mark):
    check_question(tmp_path, tables, place, f"--ignore {mark}", NORVIK)
    check_question(tmp_path, tables, place, f"--keep {mark}", {"price": PRICES})


def test_one_offer_or_the_whole_bidder_can_be_left_out(tmp_path):
    table = long("Status", "", "Non-compliant", "", "")
    place = "row 3, column E"
    check_question(
        tmp_path, table, place, "--ignore Non-compliant", {"price": [[5, None], [3, 2.5]]}
    )
    check_question(tmp_path, table, place, "--ignore Ostra", NORVIK)
