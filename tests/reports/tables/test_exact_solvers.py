import csv
from dataclasses import replace

import pytest
from basnet_cases import generated
from commands import run
from result_folders import write_folder
from solving import run_solver

from sourcebench import load_results
from sourcebench.reports import summaries
from sourcebench.reports.plots.performance_profile import profile_figure

SLOW = "<b>$slow$"
TIMES = {SLOW: (3.0, 1.0, None), "quick": (1.0, 1.5, 20.0)}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    runs, instance = [], generated(6, 3)
    whole, part = (run_solver(instance, "highs-plain", limits=each) for each in ("all", "6"))
    for at in range(3):
        copy = replace(instance, name=f"copy {at}")
        for label, times in TIMES.items():
            timed_out = replace(part, seconds=0.5, stopped="time-limit")
            runs.append(
                (copy, label, replace(whole, seconds=times[at]) if times[at] else timed_out)
            )
    return write_folder(tmp_path_factory.mktemp("exact"), runs)


def test_the_terminal_the_json_the_tables_and_the_page_agree(folder, monkeypatch):
    monkeypatch.setattr("sourcebench.reports.plots.catalogue._MAX_INSTANCES_DRAWN", 1)
    document = run("report", folder, "--json").json
    quick, slow = document["exact_comparisons"][0]["solvers"]
    assert (quick["ratios"], slow["ratios"]) == ([1, 1.5, 1], [3, 1, None])
    assert [each["seconds_to_proof"] for each in document["runs"]][-2:] == [None, 20]
    assert slow["gaps_left"][2] == document["runs"][-2]["gap_left"] > 0
    rows = list(csv.DictReader((folder / "tables/exact.csv").read_text().splitlines()))
    counts = [
        [row[key] for key in ("proven", "fastest", "within 2x", "within 10x")] for row in rows
    ]
    assert counts == [["3", "2", "3", "3"], ["2", "1", "1", "2"]]
    assert float(rows[1]["time"]) == slow["mean_seconds"] == pytest.approx(180 ** (1 / 3))
    page = (folder / "report.html").read_text()
    assert "quick comes first among the exact solvers" in page and SLOW not in page
    assert '<h2 id="exact">' in page and (folder / "figures/profile-1.svg").exists()
    first, second = summaries(load_results(folder))
    assert f"{SLOW} proved 2 of 3 fronts, and left a mean gap of" in str(first)
    assert str(second).splitlines()[3].split()[:5] == ["quick", "3", "2", "3", "3"]


def test_the_figure_draws_the_profile(folder):
    result = load_results(folder)
    quick, slow = profile_figure(*result.compare_exact(), result.solvers).axes[0].lines
    assert quick.get_xydata().tolist() == [[1, 2 / 3], [1.5, 1], [4.5, 1]]
    assert slow.get_xydata().tolist() == [[1, 1 / 3], [3, 2 / 3], [4.5, 2 / 3]]
    assert slow.get_drawstyle() == "steps-post"


def test_one_exact_solver_is_not_compared(folder):
    result = load_results(folder)
    assert len(summaries(replace(result, runs=tuple(result.select(solver="quick"))))) == 1
