"""Problems and solvers from other packages, used through the commands."""

import ast
import re
import tomllib
from itertools import combinations
from pathlib import Path

import pytest
from commands import read, run, write
from packages import EXAMPLE

import sourcebench
from sourcebench.testing import assert_problem_conforms

SMALLEST = """
from sourcebench.plugins import Objective, Point, Problem

class Line(Problem):
    problem = "line"

    def __init__(self, name, points):
        self.name, self.points = name, points

    @classmethod
    def from_document(cls, document):
        return cls(document["name"], document["points"])

    def to_document(self):
        return {"points": self.points}

    @classmethod
    def sample(cls):
        return cls("sample", 3)

    objectives = (Objective("left", "min"), Objective("right", "max"))

    def evaluate(self, solution):
        return Point((solution["x"], solution["x"] ** 2), {"x": solution["x"]})

def every(instance, run):
    yield from ({"x": x} for x in range(instance.points))
"""


@pytest.fixture
def knapsack(site):
    site.add_example()
    assert run("generate", "knapsack", "--items", 9, "--seed", 4, "-o", "case.json").status == 0


@pytest.fixture
def line(site):
    (site.folder / "line.py").write_text(SMALLEST)
    points = {"sourcebench.problems": {"line": "line:Line"}}
    site.register("line", points | {"sourcebench.solvers": {"every": "line:every"}})
    write("line.json", {"format": 1, "problem": "line", "name": "four", "points": 4})


def enumerated_front(case):
    items = range(len(case["weights"]))
    vectors = {
        tuple(sum(row[item] for item in subset) for row in case["profits"])
        for size in range(len(items) + 1)
        for subset in combinations(items, size)
        if sum(case["weights"][item] for item in subset) <= case["capacity"]
    }
    return {
        v for v in vectors if not any(w != v and min(map(int.__sub__, w, v)) >= 0 for w in vectors)
    }


def values(front):
    return {tuple(point["values"]) for point in front["points"]}


def test_the_example_imports_only_sourcebench_plugins():
    nodes = [
        n for file in EXAMPLE.glob("knapsack/*.py") for n in ast.walk(ast.parse(file.read_text()))
    ]
    modules = {n.module for n in nodes if isinstance(n, ast.ImportFrom)}
    modules |= {each.name for n in nodes if isinstance(n, ast.Import) for each in n.names}
    assert {name for name in modules if "sourcebench" in name} == {"sourcebench.plugins"}


def test_every_command_works_on_the_example(knapsack):
    listing = run("list").out
    assert "knapsack: Multi-objective 0-1 knapsack (from sourcebench-knapsack)" in listing
    assert "basnet, tender, knapsack: how many items." in " ".join(
        run("generate", "--help").out.split()
    )

    front = run("solve", "case.json", "-o", "front.json", "--plot", "front.svg", "--json").json
    assert (front["status"], values(front)) == ("complete", enumerated_front(read("case.json")))
    assert run("verify", "case.json", "front.json").status == 0
    assert (
        "needs an exact solver other than dp"
        in run("verify", "case.json", "front.json", "--reprove").err
    )
    assert run("score", "case.json", "front.json", "--json").json["hypervolume_ratio"] == 1
    assert (
        run("plan", "case.json", "front.json", "--best", "profit2", "-o", "plan.xlsx").status == 0
    )

    runs = run("bench", "case.json", "-o", "good", "--json").json["runs"]
    assert {(r["solver"], r["reference"], r["evaluations"]) for r in runs} == {
        ("greedy", "proven", 180)
    }
    assert run("check", "good", "--write-baseline", "baseline.json").status == 0
    assert run("check", "good", "--baseline", "baseline.json").status == 0


def test_the_gate_notices_a_worse_heuristic_in_the_package(knapsack, site):
    sourcebench.bench("case.json", evaluations=5, output="runs", report=False)
    sourcebench.write_baseline("runs", "baseline.json")
    site.edit("knapsack/solvers.py", "argsort(-ratios)", "argsort(ratios)")
    with pytest.warns(UserWarning, match="earlier version of the code"):
        again = sourcebench.bench("case.json", evaluations=5, output="runs", report=False)
    assert again.reused == 0
    assert run("check", "runs", "--baseline", "baseline.json").status == 1


@pytest.mark.parametrize("objectives", [2, 3])
def test_the_examples_bounds_hold_at_a_time_out(site, objectives):
    site.add_example()
    site.edit("knapsack/solvers.py", "and not run.done", "and done < 6")
    case = sourcebench.generate("knapsack", items=9, objectives=objectives)
    with pytest.warns(UserWarning, match="without a proof"):
        front = sourcebench.solve(case)
    true = [sourcebench.Point(vector, {}) for vector in enumerated_front(case.to_document())]
    assert front.status == "partial"
    assert front.proof.contradiction(true) is None
    assert front.proof.contradiction([sourcebench.Point((10**4,) * objectives, {})])


def test_an_edited_evaluator_makes_runs_and_proofs_stale(knapsack, site):
    def bench():
        return sourcebench.bench("case.json", seeds=2, output="runs", report=False)

    before = bench()
    assert bench().reused == 2
    # Every old solution keeps its values, so only the source shows that the proof is outdated.
    site.edit("knapsack/problem.py", "if weight > self.capacity", "if weight > self.capacity + 1")
    with pytest.warns(
        UserWarning, match="has changed since these runs|earlier version of the code"
    ):
        stale = sourcebench.load_results("runs")
    assert {each.score.reference for each in stale.runs} == {"best-known"}

    site.edit("knapsack/problem.py", "tuple(sum(row", "tuple(2 * sum(row")
    site.edit("knapsack/solvers.py", "bounds = -(", "bounds = -2 * (")
    with pytest.warns(UserWarning, match="earlier version of the code of knapsack"):
        after = bench()
    assert (after.reused, after.runs[0].score.reference) == (0, "proven")
    doubled = [tuple(2 * v for v in point.values) for point in before.runs[0].front.points]
    assert [point.values for point in after.runs[0].front.points] == doubled


def test_five_members_are_enough(line):
    listing = run("list", "--json").json
    assert listing["problems"][-1] == {
        "name": "line",
        "title": "",
        "package": "line",
        "solvers": [],
    }
    assert {"name": "every", "function": "line:every"} in listing["plugins"]
    assert "line:every" in run("list").out
    for arguments, remedy in {
        "solve line.json": "Add --solver",
        "bench line.json -o none": "Add --solver",
        "generate line": "has no generator",
        "export line.json -o line.lp": "no linear model",
    }.items():
        result = run(*arguments.split())
        assert (result.status, remedy in result.err) == (2, True), result.err

    solved = run("solve", "line.json", "--solver", "every", "-o", "front.json", "--point", "1")
    assert (solved.status, "x: 3" in solved.out) == (0, True)
    assert run("score", "line.json", "front.json").status == 0
    runs = run("bench", "line.json", "--solver", "every", "--seeds", 2, "-o", "runs", "--json").json
    assert {(r["reference"], r["hypervolume_ratio"]) for r in runs["runs"]} == {("best-known", 1)}
    assert Path("runs/report.html").is_file()
    assert run("check", "runs", "--baseline", "runs").status == 0


def test_a_fault_in_a_package_is_attributed_to_it(line):
    write("bad.json", {"format": 1, "problem": "line", "name": "no points"})
    assert "KeyError: 'points'. This is a fault in line." in run("solve", "bad.json").err


def test_a_heuristic_of_a_package_cannot_exceed_its_budget(knapsack, site):
    site.edit("knapsack/solvers.py", "    while not run.done:", "    while True:")
    front = sourcebench.solve("case.json", "greedy", evaluations=20)
    assert (front.evaluations, front.counters) == (20, {"cut_off": 1})


def test_the_manuals_example_works(site):
    from pymoo.algorithms.moo.nsga2 import NSGA2

    page = (EXAMPLE.parents[1] / "docs" / "extending.md").read_text(encoding="utf-8")
    files = dict(re.findall(r'^```\w+ title="(.*?)"\n(.*?)^```', page, re.MULTILINE | re.DOTALL))
    attributes = re.findall(r"^```text\n(\w+ = .*\n)```", page, re.MULTILINE)
    files["awards/__init__.py"] += "".join(f"    {line}" for line in attributes)
    (site.folder / "awards").mkdir()
    for name, text in files.items():
        (site.folder / name).write_text(text, encoding="utf-8")
    site.edit("awards/__init__.py", "RejectedError, parse", "RejectedError, SolverSpec, parse")
    site.register("awards", tomllib.loads(files["pyproject.toml"])["project"]["entry-points"])

    assert_problem_conforms("awards")
    Path("bids.csv").write_text("lot,bid,days\nA,5,9\nA,8,2\nB,3,6\nB,4,1\n")
    case = sourcebench.convert("bids.csv").instance
    exact = sourcebench.solve(case)
    assert exact.status == "complete"
    assert {point.values for point in exact.points} == {(8, 9), (11, 6), (12, 2)}
    found = sourcebench.solve(case, sourcebench.pymoo_solver(NSGA2, pop_size=20), evaluations=60)
    assert sourcebench.score(case, found).indicators["hypervolume_ratio"] == 1
