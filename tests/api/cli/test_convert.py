import json

import pytest
from bid_tables import long
from commands import run
from spreadsheets import BIDS, LONG, LONG_CONTENT, ODD_NAMES, SCORECARD, TRUST, save

import sourcebench
from sourcebench.data.formats.fronts import load_front


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    tables = {"long": LONG, "offers": ODD_NAMES, "bids": BIDS, "trust": TRUST, "scores": SCORECARD}
    for name, text in tables.items():
        save(tmp_path / f"{name}.csv", text)
    return tmp_path


def test_convert_writes_an_instance_and_prints_a_summary(folder):
    outcome = run(
        "convert", "long.csv", "--problem", "basnet", "--ignore", "capacity", "-o", "a.json"
    )
    assert outcome.status == 0
    assert "items: 2, suppliers: 3, offers: 5" in outcome.out
    assert "Columns ignored: capacity" in outcome.out
    assert json.loads((folder / "a.json").read_text())["price"] == LONG_CONTENT["price"]


def test_flags_reach_the_reader():
    where = ["--where", "supplier=Alder", "--where", "supplier=Cedar"]
    assert run("convert", "long.csv", *where, "--json").json["counts"]["suppliers"] == 2
    scores = run("convert", "scores.csv", "--inputs", "Cost, Defects", "--json").json
    assert (scores["problem"], scores["ignored"]) == ("dea", ["Region"])
    run("convert", "bids.csv", "trust.csv", "--weight", "trust=1/2", "-o", "a.json")
    assert sourcebench.load("a.json").to_document()["criteria"][0]["weight"] == 0.5


@pytest.mark.parametrize(
    "arguments",
    [
        ["convert", "long.csv", "-o", "long.csv"],
        ["convert", "offers.csv", "-o", "long.csv"],
        ["solve", "long.csv", "--plan", "long.csv"],
        ["solve", "bids.csv", "--table", "trust.csv", "--plan", "trust.csv"],
        ["rank", "scores.csv", "-o", "scores.csv"],
    ],
)
def test_a_table_is_never_overwritten(folder, arguments):
    before = {path: path.read_bytes() for path in folder.iterdir()}
    assert run(*arguments).status == 2
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_commands_take_tables_directly():
    front = run("solve", "offers.csv", "--ignore", "Café", "--json")
    assert [point["values"] for point in front.json["points"]] == [[40, 2], [70, 1]]
    assert "Columns ignored: Café" in front.err
    units = run("rank", "scores.csv", "--where", "Region=East", "--classical", "--json").json
    assert [each["unit"] for each in units["units"]] == ["Alder", "007"]
    assert "is not a table" in run("solve", "feng-airline", "--decimal", "comma").err


def test_bench_takes_tables_and_their_flags():
    arguments = ["--solver", "highs", "--ignore", "Café", "-o", "results"]
    outcome = run("bench", "offers.csv", *arguments)
    assert outcome.status == 0
    assert "suppliers: 2" in outcome.err


def test_load_warns_of_what_it_assumed(folder):
    path = save(folder / "legacy.csv", ODD_NAMES.encode("cp1252"))
    with pytest.warns(UserWarning, match="Windows-1252"):
        assert sourcebench.load(path).suppliers[2] == "Café"
    assert sourcebench.load(path, encoding="cp1252").suppliers[2] == "Café"


def test_a_tables_warning_stands_beside_the_result_and_in_its_json(folder):
    path = save(folder / "brands.csv", long("Brand", "Acme", "Bolton"))
    solved = run("solve", "brands.csv", "-o", "front.json", "--json")
    [warning] = solved.json["warnings"]
    assert "row 3, column E: 'Brand' differs" in warning
    assert solved.err.endswith(f"warning: {warning}\n")
    assert solved.err.count(warning) == 1
    assert load_front(folder / "front.json").warnings == (warning,)
    for command in (["convert"], ["plan", "front.json"], ["verify", "front.json"]):
        assert run(command[0], "brands.csv", *command[1:], "--json").json["warnings"] == [warning]
    with pytest.warns(UserWarning, match="'Brand' differs"):
        assert len(sourcebench.solve(path).warnings) == 1
    assert (
        "warnings"
        not in run("verify", "brands.csv", "front.json", "--ignore", "Brand", "--json").json
    )
