import pytest
from bid_tables import HEADER, check_question, read_every_way

ROWS = """\
Flange,Norvik,5,100,North
Flange,Ostra,4,100,North
Flange,Ostra,4,100,South
Flange,Norvik,5,100,South
"""


@pytest.mark.parametrize("header", ["Site", "Address", "Month"])
def test_equal_rows_for_two_sites_are_asked_about(tmp_path, header):
    table, place = f"{HEADER},{header}\n{ROWS}", "row 4, column C"
    both = {"items": ["Flange (North)", "Flange (South)"], "price": [[5, 4], [5, 4]]}
    check_question(tmp_path, table, place, f"--column section={header}", both)
    check_question(tmp_path, table, place, "--duplicates first", {"demand": [100]})


def test_in_a_wide_table_too(tmp_path):
    table = "Item,Site,Qty,Norvik,Ostra\nFlange,North,100,5,4\nFlange,South,100,5,4\n"
    check_question(
        tmp_path, table, "row 3, column D", "--column section=Site", {"demand": [100, 100]}
    )


def test_a_repeat_with_another_remark_counts_once(tmp_path):
    assert read_every_way(tmp_path, f"{HEADER},Notes\n{ROWS}").instance.items == ("Flange",)
