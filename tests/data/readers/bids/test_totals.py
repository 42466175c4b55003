import pytest
from bid_tables import PAIRED, WIDE, long, read_every_way

ALTERNATE = ",Base total,,,1100,,900\nAlternate 1\n3,Kerb,10,1,10,2,20\n"


@pytest.mark.parametrize(
    ("table", "place"),
    [
        (PAIRED + ",Total,,,1100,,990\n", "row 5, column G"),
        (PAIRED + ALTERNATE + ",Total bid,,,1110,,925\n", "row 8, column G"),
        (WIDE + "Grand total,,1700,900\n", "row 4, column C"),
        (long() + "Total,Ostra,990,\n", "row 6, column C"),
        (long("Bid total", 1100, 990), "row 3, column E"),
        (long("Total", 600, 480, 720, 600), "row 2, column E"),
    ],
)
def test_a_total_that_differs_gets_a_warning(tmp_path, table, place):
    [warning] = read_every_way(tmp_path, table, "--alternates exclude").summary.warnings
    assert f"{place}:" in warning


@pytest.mark.parametrize(
    "table",
    [
        PAIRED + ",Total,,,1100,,900\n,Total with tax,,,1320,,1080\n",
        PAIRED + ALTERNATE + ",Total alt 1,,,10,,20\n,Total bid,,,1110,,920\n",
        WIDE + "Total,,8,6.5\n",
    ],
)
def test_a_total_of_some_sections_gets_none(tmp_path, table):
    assert read_every_way(tmp_path, table, "--alternates exclude").summary.warnings == []
