from dataclasses import replace
from pathlib import Path

from benches import CURVE, bench_result, graded, perfect, proven
from toy import Claim, Toy

import sourcebench
from sourcebench.data.papers import papers_on
from sourcebench.models.core.budget import Budget
from sourcebench.reports import Report
from sourcebench.reports.methods import bibtex


def test_the_paragraph_states_what_the_runs_record():
    result = graded("ab", 2)
    machine = {"processor": "Z80", "cores": 2, "versions": {"numpy": "1.0"}}
    own = {"budget": Budget(90.5, 5000), "options": {"rate": 0.1}}
    runs = [replace(r, environment=machine, **own if r.solver == "b" else {}) for r in result.runs]
    text = Report(replace(result, runs=(*runs[:-1], replace(runs[-1], failure="x")))).methods
    for part in (
        "2 solvers on 2 instances (i0, i1)",
        "a ran 6 times on each instance (seeds 0 to 5), with at most 60 s a run.",
        "b ran 6 times on each instance (seeds 0 to 5), with at most 5,000 evaluations and 90.5 s",
        "rate=0.1 for b",
        "fronts of 2 instances are proven to be complete",
        "All runs took place on Z80 (2 cores), with numpy 1.0.",
        "Friedman's test",
        "1 run failed",
        "budgets differ",
        f"sourcebench {sourcebench.__version__}",
    ):
        assert part in text


def test_only_a_proven_reference_is_called_proven_and_only_tests_that_were_made_are_named():
    bounded = Toy(name="b"), Toy().front(CURVE, Claim(bounds=CURVE))
    cases = [proven("a"), bounded, (Toy(name="c"), Toy().front(CURVE))]
    text = Report(bench_result(cases, {"one": perfect}, seeds=1)).methods
    assert all(f"1 instance is {each}" in text for each in ("proven", "partial", "the best known"))
    assert "test" not in text and "budgets differ" not in text


def test_the_citations_agree_with_the_citation_file():
    stated = (Path(__file__).parents[2] / "CITATION.cff").read_text(encoding="utf-8")
    for key, text in (("title", "sourcebench"), ("name", "The sourcebench authors")):
        assert f"{key}: {text}\n" in stated and "{{" + text + "}}" in bibtex()
    assert [papers_on(each) for each in ("dea", "milp")] == [["che-2011", "che-2015"], []]
