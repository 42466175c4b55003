"""`fronts:` brings files from elsewhere into a comparison."""

import csv
import json
from pathlib import Path

import pytest
from commands import run, write

import sourcebench
from sourcebench.bench.solvers.user_solvers import choose_solver

PATTERN = "fronts:theirs/{instance}-{seed}.json"


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("theirs").mkdir()


def points(*xs):
    return [{"solution": {"x": [x]}, "values": [-9, -9]} for x in xs]


def test_files_are_evaluated_again_and_their_content_is_in_the_key():
    stated = {"seconds": 12, "evaluations": 700, "status": "complete"}
    write("theirs/sch-1.json", {"points": points(0, 1, 2, 3, "bad"), **stated})
    write("theirs/sch-2.json", {"points": points(1), **stated})
    write("once.json", {"points": [{"x": [0.5]}]})
    solvers = ["--solver", PATTERN, "--solver", "fronts:once.json"]
    command = ["bench", "sch", *solvers, "--seeds", "1-2", "--evaluations", 2, "-o", "out"]
    rows = run(*command, "--json").json["runs"]
    keys = ("solver", "seed", "status", "points", "rejected", "seconds", "evaluations")
    assert [[row[key] for key in keys] for row in rows] == [
        ["theirs", 1, "heuristic", 3, 1, 12, 700],
        ["theirs", 2, "heuristic", 1, 0, 12, 700],
        ["once", 1, "heuristic", 1, 0, None, None],
    ]
    direct = sourcebench.score("sch", "theirs/sch-1.json")
    assert rows[0]["hypervolume_ratio"] == direct.hypervolume_ratio
    summary = csv.DictReader(Path("out/tables/summary.csv").read_text("utf-8-sig").splitlines())
    assert [row["time"] for row in summary] == ["12.0", ""]
    assert "The fronts of theirs were computed elsewhere" in Path("out/report.html").read_text()

    write("theirs/sch-2.json", {"points": points(0, 2), **stated})
    again = sourcebench.bench("sch", PATTERN, seeds=[1, 2], output="out", report=False)
    assert again.reused == 1 and len(again.runs[1].front.points) == 2


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (None, "there is no such file"),
        ("{", "not valid JSON"),
        ("{}", "points"),
        ('{"points": [3]}', "points[0]"),
        ('{"points": [], "seconds": -1}', "seconds"),
        (json.dumps({"points": [], "instance": {"sha256": "ab"}}), "of another instance"),
    ],
)
def test_a_wrong_file_is_an_error_before_anything_runs(content, complaint):
    write("theirs/sch-0.json", {"points": []})
    if content is not None:
        Path("theirs/sch-1.json").write_text(content)
    outcome = run(
        "bench", "sch", "--solver", "mots", "--solver", PATTERN, "--seeds", 2, "-o", "out"
    )
    assert outcome.status == 2 and "sch-1.json" in outcome.err and complaint in outcome.err
    assert not Path("out/runs").exists()


@pytest.mark.parametrize(
    ("pattern", "name"),
    [("a/b/{instance}/{seed}.json", "b"), ("out/ga-{seed}.json", "ga"), ("{seed}.json", "fronts")],
)
def test_the_label_is_the_last_fixed_part_before_a_placeholder(pattern, name):
    assert choose_solver("function", f"fronts:{pattern}").name == name
