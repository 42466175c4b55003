import pytest
from bid_tables import PAIRED, PRICES, check_question, long, read_every_way
from spreadsheets import content_of

THREE = "Item,Qty,Norvik,Ostra,Pell,X\nA,100,5,4,7,{}\nB,200,3,2.5,2,{}\nC,10,8,9.5,8.5,{}\n"


@pytest.mark.parametrize(
    "values",
    [
        (4, 2, 8),
        (7, 3, 9.5),
        (5.33, 2.5, 8.67),
        (5, 2.5, 8.5),
        (16, 7.5, 26),
        (3, 1, 1.5),
        (1.25, 1.2, 0.84),
        (400, 400, 80),
        (500, 600, 80),
    ],
)
def test_a_column_computed_from_the_others_is_asked_about(tmp_path, values):
    table, names = THREE.format(*values), ["Norvik", "Ostra", "Pell"]
    check_question(tmp_path, table, "row 2, column F", "--ignore X", {"suppliers": names})
    check_question(tmp_path, table, "row 2, column F", "--keep X", {"suppliers": [*names, "X"]})


@pytest.mark.parametrize(
    "table",
    [
        "Item,Qty,Norvik,Ostra,X\nA,100,5,4,1\nB,200,3,2.5,0.5\n",
        "Item,Qty,X,Norvik,Ostra\nA,100,4.5,5,4\nB,200,2.75,3,2.5\n",
        long() + "Flange,X,4.5,100\nGasket,X,2.75,200\n",
    ],
)
def test_in_any_layout(tmp_path, table):
    check_question(tmp_path, table, "", "--ignore X", {"price": PRICES})


@pytest.mark.parametrize("values", [(1, 1, 1), (3, 1.5, 7), (5, 3, 8), (10, 6, 16)])
def test_a_cheapest_or_similar_bidder_is_read(tmp_path, values):
    assert "X" in read_every_way(tmp_path, THREE.format(*values)).instance.suppliers


WITHOUT = "Item,Qty,Norvik,Ostra,Pell\nFlange,100,5,4,{0}\nGasket,200,3,2.5,{0}\n"


@pytest.mark.parametrize(
    ("table", "place"),
    [
        (WITHOUT.format("Not provided"), "row 2, column E"),
        (WITHOUT.format("see attached"), "row 2, column E"),
        (WITHOUT.format("") + "Total,,1100,900,850\n", "row 4, column E"),
    ],
)
def test_a_bidder_left_with_no_offers_is_asked_about(tmp_path, table, place):
    check_question(tmp_path, table, place, "--ignore Pell", {"price": PRICES})


@pytest.mark.parametrize("mark", ["no bid", "N/A", "-"])
def test_one_that_declined_gets_a_warning(tmp_path, mark):
    conversion = read_every_way(tmp_path, WITHOUT.format(mark))
    assert content_of(conversion)["price"] == [[5, 4, None], [3, 2.5, None]]
    assert "'Pell' has no offers" in conversion.summary.warnings[0]


def test_a_total_alone_in_a_tabulation(tmp_path):
    table = PAIRED.replace("4,400", ",").replace("2.5,500", ",") + ",Total,,,1100,,900\n"
    check_question(tmp_path, table, "row 5, column G", "--ignore Ostra", {"suppliers": ["Norvik"]})
