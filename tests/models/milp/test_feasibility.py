import numpy as np
import pytest
from commands import run
from milp_cases import milp
from solving import run_solver

import sourcebench
from sourcebench import InfeasibleError, InputError
from sourcebench.models.milp.problem import MilpInstance

COSTS = [[1, 2], [2, 1]]
ODD = milp(COSTS, [[2, 2]], 3, 3, upper=5)


@pytest.mark.parametrize(
    ("instance", "cause"),
    [
        (milp(COSTS, lower=[0.2, 0], upper=[0.8, 1]), "x0 has no whole number from 0.2 to 0.8"),
        (milp(COSTS, [[1, 1]], at_least=3), "r0 cannot be met, .* at least 3 and at most 2"),
        (milp(COSTS, [[0, 0]], at_least=1), "r0 cannot be met"),
        (ODD, "no values of the variables meet all constraints"),
    ],
)
def test_an_infeasible_model_is_found_by_the_check_and_by_the_solver(instance, cause):
    with pytest.raises(InfeasibleError, match=cause):
        instance.check_feasible()
    with pytest.raises(InfeasibleError, match=cause):
        run_solver(instance, "highs")


def test_an_unbounded_objective_is_named():
    instance = milp(COSTS, [[1, -1]], at_most=1, upper=np.inf, senses=["min", "max"])
    for attempt in (instance.check_feasible, lambda: run_solver(instance, "highs")):
        with pytest.raises(InputError, match="the objective f1 is unbounded: it can rise"):
            attempt()


def test_infeasibility_that_the_quick_check_misses_still_gives_status_3(tmp_path, monkeypatch):
    monkeypatch.setattr(MilpInstance, "check_feasible", lambda instance: None)
    monkeypatch.chdir(tmp_path)
    sourcebench.save(ODD, "odd.json")
    assert run("solve", "odd.json", "-o", "front.json").status == 3
    assert sourcebench.verify("odd.json", "front.json").ok
