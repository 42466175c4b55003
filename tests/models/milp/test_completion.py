import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from milp_cases import assignments, best_completion, milp, random_case

from sourcebench import RejectedError

# x0 opens a plant, and x1 is its output.
PLANT = {"matrix": [[-4, 1]], "at_most": 0, "upper": [1, np.inf], "integer": [True, False]}


@settings(max_examples=10)
@given(st.integers(0, 10**6))
def test_the_lp_agrees_with_scipy(seed):
    instance = random_case(seed, objectives=2, continuous=2)
    for whole in assignments(instance)[:8]:
        given = {"variables": dict(zip(instance.variables, whole, strict=False))}
        if (x := best_completion(instance, whole, np.array([1, 0]))) is None:
            with pytest.raises(RejectedError):
                instance.evaluate(given)
        else:
            point = instance.evaluate(given)
            assert point.values == pytest.approx(instance.objective_matrix @ x + instance.constants)
            assert instance.evaluate(point.solution) == point


def test_zeros_are_replaced_only_by_a_solution_that_dominates():
    opened = {"variables": {"x0": 1}}
    profit_and_plants = milp([[-1, 2], [1, 0]], senses=["max", "min"], **PLANT)
    assert profit_and_plants.evaluate(opened).values == (7, 1)
    profit_and_emission = milp([[-1, 2], [0, 1]], senses=["max", "min"], **PLANT)
    assert profit_and_emission.evaluate(opened).values == (-1, 0)
    assert profit_and_emission.evaluate(opened | {"weights": [1, 1]}).values == (7, 4)
    assert profit_and_emission.evaluate(opened | {"weights": [1, 3]}).values == (-1, 0)


@pytest.mark.parametrize("weights", [[1], [0, 0], [-1, 2], "ab", None, [1, None], np.array(1)])
def test_bad_weights_are_rejected(weights):
    with pytest.raises(RejectedError, match="must be 2 numbers"):
        milp([[1, 2], [1, 0]], **PLANT).evaluate({"variables": {}, "weights": weights})
