import pytest
from bid_tables import check_question, read_every_way

TABLE = "No.,Description,Qty,Norvik,Ostra\n1,Flange,100,5,4\n{}\n3,Valve,7,9,8\n"
STEEL, PVC = "2A,Steel pipe{},200,3,2.8\n", "2B,{}PVC pipe{},300,2,2.1"


@pytest.mark.parametrize(
    "rows",
    [
        STEEL.format("") + ",OR\n" + PVC.format("", ""),
        STEEL.format("") + "- or -,,,,\n" + PVC.format("", ""),
        STEEL.format("") + PVC.format("OR ", ""),
        STEEL.format(" - OR") + PVC.format("", ""),
        STEEL.format(" option") + PVC.format("", " option"),
        STEEL.format("") + PVC.format("", " in lieu of item 2A"),
    ],
)
def test_only_one_side_of_an_or_is_bought(tmp_path, rows):
    table = TABLE.format(rows)
    check_question(tmp_path, table, "", "--ignore 2A", {"demand": [100, 300, 7]})
    check_question(tmp_path, table, "", "--keep OR", {"demand": [100, 200, 300, 7]})
    assert len(read_every_way(tmp_path, table, '--ignore "row 3"').instance.items) == 3


def test_or_equal_is_no_alternative(tmp_path):
    table = TABLE.format(STEEL.format(" or equal") + PVC.format("O-ring or ", ""))
    assert len(read_every_way(tmp_path, table).instance.items) == 4
