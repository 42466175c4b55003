import json

import numpy as np
import pytest
from milp_cases import (
    assignments,
    best_completion,
    enumerated,
    knapsack,
    milp,
    signs_of,
    sourcing,
    values_of,
)
from solving import run_solver

import sourcebench
from sourcebench import InputError
from sourcebench.data.formats.fronts import front_from_document, front_to_document

# Its front is the segment from (8, 184) to (20, 160).
SEGMENT = milp([[1, 0], [3, 4]], [[5, 4]], at_most=200, upper=[20, 40], integer=False, senses="max")


def assert_covers(instance, front, others):
    """Each of `others` is within the certified resolution of a point. Returns that resolution."""
    certified = front.proof.certified_resolution(front.points)
    behind = (np.array(values_of(front)) - np.array(others)[:, None]) * signs_of(instance)
    assert (behind <= certified).all(axis=2).any(axis=1).all()
    assert front.status == "partial" and front.message is None
    assert sourcebench.verify(instance, front).ok
    return certified


@pytest.mark.parametrize(
    ("option", "most"), [("auto", [0.12, 0.24]), ("10%", [1.2, 2.4]), ("0,5", [0.01, 5])]
)
def test_a_continuous_front_is_covered_to_the_resolution(option, most):
    front = run_solver(SEGMENT, "highs", resolution=option)
    certified = assert_covers(SEGMENT, front, np.linspace([8, 184], [20, 160], 999))
    assert (certified <= most).all() and len(front.points) <= 2 + 24 / most[1] * 1.02
    first, second = np.transpose(values_of(front))
    assert 2 * first + second == pytest.approx(200)
    assert (first[0], first[-1]) == pytest.approx((8, 20))


def test_a_mixed_front_has_no_dominated_point():
    instance = sourcing(4, 2, second="defects")
    weights = [np.array([1, each]) for each in np.geomspace(1, 1e4, 6)]
    solutions = [best_completion(instance, y, w) for y in assignments(instance) for w in weights]
    others = np.array([instance.objective_matrix @ x for x in solutions if x is not None])
    front = run_solver(instance, "highs", resolution="5%")
    assert_covers(instance, front, others)
    for point in values_of(front):
        assert not (
            (others <= np.add(point, 1e-9)).all(1) & (others < np.add(point, -1e-5)).any(1)
        ).any()


def test_three_continuous_objectives():
    instance = milp(np.eye(3), [[1, 1, 1]], at_least=1, integer=False)
    front = run_solver(instance, "highs", resolution="0.25")
    triangle = np.random.default_rng(0).dirichlet(np.ones(3), 500)
    assert (assert_covers(instance, front, triangle) <= 0.25).all()
    assert np.sum(values_of(front), axis=1) == pytest.approx(1)


def test_two_continuous_objectives_are_never_complete_even_with_one_point():
    front = run_solver(milp([[1, 1], [1, 2]], lower=1, upper=2, integer=False), "highs")
    assert (values_of(front), front.status, front.message) == ([(2, 3)], "partial", None)


def test_a_finite_front_can_be_thinned():
    instance = knapsack(13, seed=5)
    front, whole = run_solver(instance, "highs", resolution="60"), enumerated(instance)
    assert (assert_covers(instance, front, whole) <= 60).all()
    assert set(values_of(front)) < set(whole)


def test_the_resolution_is_stored_and_a_false_one_fails_verification():
    front = run_solver(SEGMENT, "highs", resolution="20%")
    document = json.loads(json.dumps(front_to_document(front)))
    assert front_to_document(front_from_document(document)) == document
    document["resolution"]["certified"][0] /= 2
    assert "resolution.certified[0]" in sourcebench.verify(SEGMENT, document).faults[0]
    document = front_to_document(front) | {"status": "complete"}
    assert "make it 'partial'" in sourcebench.verify(SEGMENT, document).faults[0]


def test_a_finer_resolution_continues_from_a_coarse_one():
    coarse = run_solver(SEGMENT, "highs", resolution="20%")
    fine = run_solver(SEGMENT, "highs", resolution="5%", known=coarse)
    assert set(values_of(coarse)) < set(values_of(fine))
    assert (assert_covers(SEGMENT, fine, np.linspace([8, 184], [20, 160], 999)) <= [0.6, 1.2]).all()


@pytest.mark.parametrize("option", ["fine", "-1", "1,2,3", "nan", "1%%", "", "0"])
def test_a_bad_resolution_is_refused(option):
    with pytest.raises(InputError, match="option resolution is"):
        run_solver(SEGMENT, "highs", resolution=option)
