"""The indicators of a problem from another package reach every table and page."""

from dataclasses import replace

import numpy as np
import pytest
from benches import CURVE, bench_result, perfect, proven, short_by
from commands import run
from toy import Claim, Toy

from sourcebench.bench.scoring.score import COMMON_INDICATORS, Scorer
from sourcebench.models.core.indicators import Indicator
from sourcebench.reports import summary, write_report
from sourcebench.reports.indicator_labels import COMMON
from sourcebench.reports.tables.fronts import score_table

WASTE = Indicator(
    "waste",
    "food waste",
    "tonnes thrown away",
    ".1f",
    tables=("summary", "instances", "anova"),
    headline="{solver} wastes {value} tonnes {sic}.",
    replaces_igd_plus=True,
    profile_axes=("$fields$", "lost harvest"),
)
WASTE_LIMIT = Indicator("waste_limit", "waste at most", format=".2f", bound_of="waste")


class Farm(Toy):
    problem = "farm"
    own_indicators = (WASTE, WASTE_LIMIT, Indicator("rain", "rainfall", tables=()))

    def indicators(self, front, reference):
        waste = min(point.values[0] for point in front.points) + 2
        return {"waste": waste, "waste_limit": waste + 1, "rain": 5, "upper_bound": 7}

    def gap_profile(self, front, reference):
        return [{"limit": limit, "gap": 0.1 / limit} for limit in (1, 2)]


class Factory(Toy):
    """Uses the name and the label of an indicator of `Farm`, with another meaning."""

    problem = "factory"
    own_indicators = (Indicator("waste", "food waste", "share of scrap", ".0%"),)

    def indicators(self, front, reference):
        return {"waste": 0.25}


def farm(proof=None):
    return Farm(name="farm"), Farm().front(CURVE, proof or Claim(complete=True))


def header(folder, table):
    return (folder / f"tables/{table}.csv").read_text().splitlines()[0].split(",")


def test_every_common_indicator_is_described():
    assert set(COMMON_INDICATORS) <= set(COMMON)


def test_a_score_explains_them_and_names_the_undescribed():
    instance, reference = farm()
    score = Scorer(instance, reference).score(reference)
    assert score_table("", score, instance.own_indicators).rows[-4:-1] == [
        ["waste", "2.0", "tonnes thrown away"],
        ["rain", "5", ""],
        ["upper_bound", "7", ""],
    ]


def test_the_summary_shows_them_and_omits_a_bound_on_a_proven_reference():
    table = summary(bench_result([farm()], {"a": perfect}))
    assert table.names[2:] == [
        "points",
        "food waste",
        "hypervolume ratio",
        "time",
        "hypervolume gap",
    ]
    assert str(table).splitlines()[1].split()[:3] == ["solver", "hypervolume", "gap"]
    assert "ratio" not in str(table)
    assert "food waste: tonnes thrown away." in table.notes
    assert "a wastes 2.0 tonnes {sic}." in table.notes


def test_the_report_shows_them(tmp_path):
    case = farm(Claim(False, np.array(CURVE) - 0.5))
    result = bench_result([case], {"a": short_by(1), "b": short_by(2)})
    page = write_report(result, tmp_path).read_text()
    assert "a wastes 3.2 (95% interval 3.0 to 3.5) tonnes" in page
    assert "Gap by $fields$ on farm" in page and ">$fields$<" in page
    assert "lost harvest (bounded reference)" in page
    assert header(tmp_path, "summary")[4:7] == ["points", "food waste", "waste at most"]
    assert header(tmp_path, "instances")[8:10] == ["waste at most", "food waste"]
    assert "food waste" in (tmp_path / "tables/anova.csv").read_text()
    assert "rainfall" not in page and {"rain", "upper_bound"} < set(header(tmp_path, "runs"))


def test_two_problems_that_use_one_name_get_separate_columns():
    cases = [farm(), (Factory(name="factory"), Factory().proven(CURVE)), proven()]
    table = summary(bench_result(cases, {"a": perfect}, seeds=1))
    shown = table.to_frame()[["food waste (farm)", "food waste (factory)", "IGD+"]]
    assert shown.fillna(-1).to_numpy().tolist() == [[2, -1, -1], [-1, 0.25, 0], [-1, -1, 0]]
    assert "25%" in str(table) and "food waste (factory): share of scrap." in table.notes


@pytest.mark.parametrize("kind", [Toy, Farm])
def test_a_maximised_problem_with_no_exact_solver_is_reported_in_its_own_terms(kind, tmp_path):
    instance = replace(kind(), senses=("max", "max"))
    solvers = {"near": short_by(-0.1), "far": short_by(-1)}
    page = write_report(bench_result([(instance, instance.front(CURVE))], solvers), tmp_path)
    text = page.read_text().lower()
    assert "near is the best heuristic" in text and "only the best known" in text
    assert "cost" not in text and "supplier" not in text


KNAPSACK_INDICATOR = """
    own_indicators = (Indicator("items", "most items", "the size of the fullest knapsack"),)

    def indicators(self, front, reference):
        return {"items": max(len(point.solution["items"]) for point in front.points)}

    @classmethod
    def sample("""


def test_the_commands_show_the_indicators_and_fronts_of_an_installed_package(site, tmp_path):
    site.add_example()
    site.edit("knapsack/problem.py", "    InputError,", "    Indicator,\n    InputError,")
    site.edit("knapsack/problem.py", "\n    @classmethod\n    def sample(", KNAPSACK_INDICATOR)
    assert run("generate", "knapsack", "--items", 6, "-o", "case.json").status == 0
    printed = run("bench", "case.json", "--solver", "greedy", "--seeds", 1, "-o", "out").out
    assert "most items: the size of the fullest knapsack." in printed
    assert "most items" in header(tmp_path / "out", "instances")
    figure = (tmp_path / "out/figures/fronts-1.svg").read_text()
    assert all(text in figure for text in ("profit1 (maximised)", "greedy", "reference (proven)"))
    assert run("solve", "case.json", "-o", "front.json").status == 0
    assert "the size of the fullest knapsack" in run("score", "case.json", "front.json").out
