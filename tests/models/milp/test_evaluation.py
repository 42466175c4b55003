import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from milp_cases import assignments, milp, random_case

from sourcebench import RejectedError

MIXED = milp(
    [[3, 1], [1, 0]],
    [[-1e9, 1], [0, 1]],
    [-np.inf, 2],
    [0, np.inf],
    upper=[1, 5],
    integer=[True, False],
    senses=["min", "max"],
    constants=[10, -1],
)


@given(st.integers(0, 10**6), st.sampled_from([1, 10**9]))
def test_it_agrees_with_integer_arithmetic(seed, size):
    instance = random_case(seed, size=size)
    rows = instance.matrix.toarray().astype(np.int64)
    for x in assignments(instance)[::7].astype(np.int64):
        if ((instance.row_lower <= rows @ x) & (rows @ x <= instance.row_upper)).all():
            expected = instance.objective_matrix @ x + instance.constants
            assert instance.evaluate(instance.solution(x)).values == pytest.approx(expected)
        else:
            with pytest.raises(RejectedError, match="constraint r"):
                instance.evaluate(instance.solution(x))


def test_values_have_their_own_sign_and_zeros_are_left_out():
    point = MIXED.evaluate({"variables": {"x0": 1 - 1e-8, "x1": 5 + 1e-8}})
    assert (point.values, point.solution) == ((18, 0), {"variables": {"x0": 1, "x1": 5.0}})
    solution = milp([[1, 1], [1, 2]]).evaluate({"variables": {"x0": 0, "x1": True}}).solution
    assert repr(solution) == "{'variables': {'x1': 1}}"


@pytest.mark.parametrize(
    ("variables", "message"),
    [
        ([1, 2], "variables is"),
        ({"x00": 1}, "unknown variable 'x00'. Did you mean 'x0'"),
        ({"x0": "1"}, "x0 is '1', but must be a number"),
        ({"x0": float("nan")}, "x0 is nan"),
        ({"x0": 10**400}, "must be a number up to"),
        ({"x0": 0.5}, "x0 is 0.5, but must be a whole number"),
        ({"x0": 2}, "x0 is 2, but must be at most 1"),
        ({"x0": 1, "x1": 5.001}, "x1 is 5.001, but must be at most 5"),
        ({"x0": 1, "x1": 1.99999}, "constraint r1 is 1.99999, but must be at least 2"),
        ({"x0": 1e-7, "x1": 3}, "constraint r0 is 3, but must be at most 0"),
    ],
)
def test_a_faulty_solution_is_rejected_with_the_reason(variables, message):
    with pytest.raises(RejectedError, match=message):
        MIXED.evaluate({"variables": variables})


def test_rounded_data_is_allowed_for_but_a_cent_in_millions_is_not():
    thirds = milp([[1, 1, 1], [1, 2, 3]], [[0.333333333333] * 3], at_least=1)
    assert thirds.evaluate(thirds.solution([1, 1, 1])).values == (3, 6)
    budget = milp([[1, 1], [1, 2]], [[50_000_000.01, 50_000_000]], at_most=1e8)
    with pytest.raises(RejectedError):
        budget.evaluate(budget.solution([1, 1]))


def test_a_whole_solution_needs_no_solver(monkeypatch):
    monkeypatch.delattr("highspy.Highs")
    assert MIXED.evaluate({"variables": {"x0": 1, "x1": 4}}).values == (17, 0)
