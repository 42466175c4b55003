import csv
from functools import partial

import pytest
from commands import run
from python_calamine import CalamineWorkbook
from spreadsheets import ODD_NAMES, save

import sourcebench


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save(tmp_path / "offers.csv", ODD_NAMES)
    return tmp_path


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    instance = sourcebench.load(save(tmp_path_factory.mktemp("plan") / "offers.csv", ODD_NAMES))
    return instance, sourcebench.solve(instance)


@pytest.mark.parametrize(
    ("choice", "cost"),
    [
        ({}, 30),
        ({"at_most": {"suppliers": 2}}, 40),
        ({"at_most": {"suppliers": 9}}, 30),
        ({"at_most": {"cost": 40}, "best": "suppliers"}, 40),
        ({"at_least": {"cost": 41}}, 70),
        ({"point": 3}, 70),
    ],
)
def test_a_plan_is_chosen_by_limits_or_by_number(solved, choice, cost):
    plan = sourcebench.plan(*solved, **choice)
    assert plan.values["cost"] == plan.to_frame()["cost"].sum() == cost


@pytest.mark.parametrize(
    ("choice", "words"),
    [
        ({"at_most": {"cost": 29}}, "the nearest has 30"),
        ({"at_most": {"supplier": 2}}, "Did you mean 'suppliers'"),
        ({"point": 4}, "from 1 to 3"),
        ({"point": 1, "best": "cost"}, "already chooses"),
    ],
)
def test_an_impossible_choice_is_explained(solved, choice, words):
    with pytest.raises(sourcebench.InputError, match=words):
        sourcebench.plan(*solved, **choice)


def test_the_workbook_keeps_names_as_text_and_shows_the_cost_of_each_dropped_supplier():
    assert run("solve", "offers.csv", "--max-suppliers", 2, "--plan", "plan.xlsx").status == 0
    workbook = CalamineWorkbook.from_path("plan.xlsx")
    sheet = partial(workbook.get_sheet_by_name, load_merged_cells=False)
    assert sheet("Plan").to_python()[1:4] == [
        ["Rivet", "=1+1", 10, 1, 10],
        ["Hinge", "007", 10, 1, 10],
        ["Latch", "007", 10, 2, 20],
    ]
    assert sheet("By supplier").to_python()[1:] == [["=1+1", 1, 10], ["007", 2, 30]]
    header, *rows = sheet("Trade-off").to_python()[:4]
    step = header.index("extra cost per supplier dropped")
    assert [(row[0], row[step]) for row in rows] == [("", ""), ("this plan", 10), ("", 30)]


def test_a_stored_front_gives_a_csv_plan_only_for_its_own_instance(folder, solved):
    sourcebench.save(solved[1], "front.json")
    assert run("plan", "offers.csv", "front.json", "-o", "plan.csv").status == 0
    with (folder / "plan.csv").open(encoding="utf-8-sig") as file:
        assert [row["supplier"] for row in csv.DictReader(file)] == ["'=1+1", "007", "Café"]
    save(folder / "offers.csv", ODD_NAMES.replace(",4,", ",5,"))
    assert run("plan", "offers.csv", "front.json").status == 2


@pytest.mark.parametrize(
    "flags", [["--plan", "a.pdf"], ["--best", "speed"], ["--at-most", "cost=x"]]
)
def test_faulty_plan_flags_are_refused_before_solving(folder, flags):
    assert run("solve", "offers.csv", "-o", "front.json", *flags).status == 2
    assert not (folder / "front.json").exists()
