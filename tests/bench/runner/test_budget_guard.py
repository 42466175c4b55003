"""A plug-in's budget, and what it may still yield. These run in this process."""

import itertools
import time

import numpy as np
import pytest
from toy import Claim, Toy

from sourcebench.bench.runner.execution import Execution
from sourcebench.models.core.budget import Budget
from sourcebench.models.core.registry import problem_class, problem_names
from sourcebench.models.core.solver import SolverSpec

PLUGIN = SolverSpec("mine", "", "", plugin=True)


def run(solver, evaluations=None, seconds=None, instance=None):
    return Execution(instance or Toy(), PLUGIN, Budget(seconds, evaluations)).solve(solver)


def step(number):
    """Each is better than the one before."""
    return {"at": [-number, -number]}


def best(front):
    return -front.points[0].values[0]


def test_a_yield_costs_an_evaluation_only_if_it_was_not_evaluated():
    def solver(instance, run):
        run.evaluate(step(1))
        yield from [step(1), step(1), step(2)]

    assert run(solver).evaluations == 2


@pytest.mark.parametrize("evaluates", [False, True])
def test_one_that_ignores_done_gains_nothing_and_is_ended(evaluates):
    def solver(instance, run):
        for number in itertools.count(1):
            try:
                if evaluates:
                    run.evaluate(step(number))
            except Exception:
                continue
            yield step(number)

    front = run(solver, evaluations=20)
    assert (best(front), front.evaluations, front.stopped) == (20, 20, "evaluations")


def test_one_that_only_evaluates_is_ended():
    def solver(instance, run):
        yield step(1)
        while True:
            run.evaluate(step(2))

    assert run(solver, evaluations=5).counters == {"cut_off": 1}


def test_a_last_generation_may_overshoot_and_still_yield_what_was_counted():
    def solver(instance, run):
        seen = []
        while not run.done:
            seen += [step(len(seen) + k) for k in range(1, 9)]
            assert all(run.evaluate(each) for each in seen[-8:])
        return seen

    front = run(solver, evaluations=20)
    assert (best(front), front.evaluations, front.counters) == (20, 20, {})


def test_counted_evaluations_cover_later_yields_up_to_the_budget():
    def solver(instance, run):
        run.count(50)
        yield from map(step, range(1, 51))

    front = run(solver, evaluations=30)
    assert (best(front), front.evaluations) == (30, 30)


def test_work_after_the_time_limit_is_dropped():
    def solver(instance, run):
        yield step(1)
        time.sleep(run.seconds_left + 0.15)
        yield step(2)

    front = run(solver, seconds=0.3)
    assert (best(front), front.stopped) == (1, "time-limit")


def test_one_that_saw_its_time_run_out_may_still_yield():
    def solver(instance, run):
        while not run.done:
            time.sleep(0.01)
        time.sleep(0.15)
        yield step(2)

    assert best(run(solver, seconds=0.02)) == 2


def test_with_neither_limit_it_gets_two_hours():
    assert Execution(Toy(), PLUGIN, Budget()).run.budget == Budget(7200, None)


@pytest.mark.parametrize("returned", [step(3), [step(1), step(3)], (step(3),), iter([step(3)])])
def test_solutions_may_be_returned(returned):
    assert best(run(lambda instance, run: returned)) == 3


@pytest.mark.parametrize("returned", [None, 7, "S1"])
def test_anything_else_returned_is_explained(returned):
    with pytest.raises(TypeError, match="must yield solutions"):
        run(lambda instance, run: returned)


def test_a_solver_may_report_from_a_callback():
    assert best(run(lambda instance, run: run.report(step(4)))) == 4


def test_a_proof_that_the_problem_cannot_read_is_rejected():
    front = run(lambda instance, run: [step(1), Claim(complete=True)])
    assert (front.status, front.proof, front.rejected) == ("heuristic", None, 1)
    assert not front.points[0].proven


@pytest.mark.parametrize("problem", problem_names())
def test_malformed_solutions_are_counted_on_every_problem(problem):
    odd = [
        None,
        3,
        "S1",
        [],
        [[]],
        [None],
        {"a": []},
        {1: 2},
        float("nan"),
        np.ones((2, 2)),
        object,
    ]
    keys = ("suppliers", "assignment", "weights", "x", "unit", "solution")
    proposals = [*odd, {}, *({key: value} for key in keys for value in odd)]
    proposals += [{"unit": "A", "weights": value} for value in odd]
    front = run(lambda instance, run: proposals, instance=problem_class(problem).sample())
    assert (front.points, front.rejected) == ((), len(proposals))


def test_counters_that_json_cannot_hold_are_dropped():
    def solver(instance, run):
        run.counters.update(moves=np.int64(3), note="x", gap=float("inf"))
        yield step(1)

    assert run(solver).counters == {"moves": 3}
