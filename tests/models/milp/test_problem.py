"""The commands on a `milp` instance."""

import pytest
from commands import run
from milp_cases import enumerated, knapsack, milp, sourcing, values_of
from solving import run_solver

import sourcebench
from sourcebench.testing import assert_problem_conforms

PLUGIN = """
def random_integers(instance, run):
    while not run.done:
        yield instance.solution(instance.integer * (run.rng.random(len(instance.variables)) < 0.6))
"""


def test_a_plan_adds_up_to_the_point():
    instance = milp([[3, 2], [1, 4]], [[1, 1]], at_least=3, upper=3, constants=[10, 0])
    front = run_solver(instance, "highs")
    table = sourcebench.plan(instance, front, at_most={"f1": 6}).to_frame()
    assert table.to_numpy().tolist() == [["x0", 2, 6, 2], ["x1", 1, 2, 4], ["(constant)", 1, 10, 0]]


@pytest.mark.parametrize("suffix", ["mop", "mps", "lp"])
def test_an_export_has_the_same_front(tmp_path, suffix):
    instance = milp(
        [[3, 2, 0.5], [1, 4, 0]],
        [[1, 1, 1]],
        2.5,
        4,
        upper=3,
        integer=[1, 1, 0],
        senses=["min", "max"],
        constants=[10, -1],
    )
    sourcebench.export(instance, tmp_path / f"case.{suffix}")
    front = run_solver(sourcebench.load(tmp_path / f"case.{suffix}"), "highs")
    assert values_of(front) == enumerated(instance)


@pytest.mark.slow
def test_it_keeps_the_rules_for_a_problem():
    assert_problem_conforms("milp", [knapsack(10, 3), sourcing(5, 2)])


@pytest.mark.slow
def test_a_plug_in_is_benchmarked_on_dask_and_gated(tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text(PLUGIN)
    sourcebench.save(sourcing(7, 3), "case.json")
    arguments = ["bench", "case.json", "--solver", "mine.py:random_integers", "--solver", "nsga2"]
    arguments += ["--evaluations", "100", "--seeds", "2", "-o"]
    assert run(*arguments, "here").status == 0
    options = {"host": "127.0.0.1", "dashboard_address": None, "processes": False}
    with distributed.LocalCluster(n_workers=1, protocol="tcp", **options) as cluster:
        assert run(*arguments, "there", "--scheduler", cluster.scheduler_address).status == 0
    gate = sourcebench.check("there", "here", strict=True)
    assert gate and {each.detail for each in gate.findings} == {"identical"}
    assert {each.score.reference for each in sourcebench.load_results("there").runs} == {"proven"}
