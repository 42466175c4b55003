import math

import numpy as np
import pytest
from milp_cases import milp


@pytest.mark.parametrize(
    ("costs", "step"),
    [
        ([10, 25, 0, 5], 5),
        ([0.1 * 3, 19.99, 1, 2], 0.01),
        ([1 / 3, 1 / 2, 1, 2], 1 / 6),
        ([0, 0, 0, 0], 1),
        ([math.pi, math.e, 2**0.5, 3**0.5], None),
    ],
)
def test_the_step_is_the_common_unit_of_the_coefficients(costs, step):
    scaling = milp([costs, [1, 1, 1, 1]], constants=[math.pi, 0]).scaling
    assert scaling.continuous.tolist() == [step is None, False]
    assert step is None or scaling.step[0] == pytest.approx(step)


def test_a_continuous_variable_counts_unless_it_is_fixed_or_defined_by_integers():
    # x2 = 3 x0 + 6 x1 + 1, and x3 = x2 / 2. x4 is fixed, and x5 is only bounded by x0.
    rows = [[3, 6, -1, 0, 0, 0], [0, 0, 1, -2, 0, 0], [1, 0, 0, 0, 0, -1]]
    instance = milp(
        np.eye(6)[3:] + np.eye(6)[0] * 1.5,
        rows,
        [-1, 0, -np.inf],
        [-1, 0, 0],
        lower=[0, 0, 0, 0, 0.3, 0],
        upper=[1, 1, 99, 99, 0.3, 99],
        integer=[1, 1, 0, 0, 0, 0],
    )
    scaling = instance.scaling
    assert scaling.continuous.tolist() == [False, False, True]
    assert (scaling.step[:2].tolist(), scaling.offset[:2].tolist()) == ([3, 1.5], [0.5, 0.3])


def test_steps_of_a_continuous_objective_are_relative_to_its_value():
    scaling = milp([[1.0], [2.0]], upper=np.inf, integer=False).scaling
    for value in (1e3, 1e12):
        low, high = scaling.vectors(np.array([[value], [value * (1 + 1e-6)]]))[:, 0]
        assert high - low == pytest.approx(100, abs=1)
