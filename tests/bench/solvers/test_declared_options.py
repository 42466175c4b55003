"""The options that a plug-in declares."""

from functools import partial
from types import SimpleNamespace

import pytest
from commands import run
from processes import write_plugin

import sourcebench
from sourcebench.bench.runner.execution import Execution
from sourcebench.bench.solvers.declared_options import declared_options
from sourcebench.bench.solvers.user_solvers import choose_solver
from sourcebench.models.core.budget import Budget
from sourcebench.plugins import InputError, Option

SIZE = Option("size", 4, "How many points.", minimum=1)
PLUGIN = """
from sourcebench.plugins import Option

def solve(instance, run):
    return [{"x": [n * run.options["step"]]} for n in range(run.options["size"])]

solve.options = [Option("size", 4, "How many points.", minimum=1), Option("step", 0.5, "")]
"""


def options_seen(given):
    def solver(instance, run):
        return [{"x": [0]}]

    solver.options = [SIZE, Option("greedy", False, "")]
    spec = choose_solver("function", partial(solver)).spec
    return Execution(sourcebench.load("sch"), spec, Budget(), options=given).solve(solver)


def test_declared_options_are_typed_and_others_stay_text():
    front = options_seen({"greedy": "yes", "colour": "3"})
    assert front.options == {"size": 4, "greedy": True, "colour": "3"}
    assert front.options_read == ("greedy", "size")  # so only `colour` gets a warning
    assert options_seen({}).options_read is None


@pytest.mark.parametrize(
    ("given", "complaint"),
    [({"sise": 1}, "mean 'size'"), ({"SIZE": 1}, "'SIZE'"), ({"size": "0"}, "whole number from 1")],
)
def test_a_typo_or_a_wrong_value_is_an_error(given, complaint):
    with pytest.raises(InputError, match=complaint):
        options_seen(given)


@pytest.mark.parametrize("own", [{"size": 3}, ["fast"], "text", None])
def test_another_attribute_named_options_is_left_alone(own):
    assert declared_options(SimpleNamespace(options=own), "mine") == ()


@pytest.mark.parametrize(
    "options", [[SIZE, "step"], [SIZE, SIZE], [Option("a", None, "")], [Option("a", 0, "", 1)]]
)
def test_a_wrong_declaration_is_explained(options):
    with pytest.raises(InputError, match=r"solver mine: .*options\[\d\]"):
        declared_options(SimpleNamespace(options=options), "mine")


def test_bench_finds_a_typo_in_a_file_before_any_run(tmp_path):
    solvers = ["--solver", "mots", "--solver", write_plugin(tmp_path, PLUGIN)]
    outcome = run("bench", "sch", *solvers, "--set", "sise=3", "-o", tmp_path / "out")
    assert outcome.status == 2 and "Did you mean 'size'" in outcome.err
    assert not (tmp_path / "out" / "runs").exists()


def test_solve_gives_a_file_its_numbers(tmp_path):
    outcome = run(
        "solve", "sch", "--solver", write_plugin(tmp_path, PLUGIN), "--set=size=3", "--json"
    )
    assert (outcome.json["options"], outcome.err) == ({"size": 3, "step": 0.5}, "")
    assert len(outcome.json["points"]) == 3


@pytest.mark.slow
def test_a_default_that_is_given_repeats_no_run_and_a_failing_import_is_a_crash(tmp_path):
    settings = {"seeds": 1, "output": tmp_path / "out", "report": False}
    solver = write_plugin(tmp_path, PLUGIN)
    with pytest.raises(InputError, match="Did you mean 'size'"):
        sourcebench.solve("sch", solver, options={"sise": 3})
    sourcebench.bench("sch", solver, **settings)
    assert sourcebench.bench("sch", solver, options={"size": "4"}, **settings).reused == 1
    solver = write_plugin(tmp_path, PLUGIN + "import os; os._exit(7)")
    assert "status 7" in sourcebench.bench("sch", solver, **settings).failures[0].failure
