import numpy as np
import pytest
from basnet_cases import (
    assert_proves,
    assert_valid_bounds,
    enumerated,
    generated,
)
from solving import run_solver

from sourcebench.models.basnet.exact.hull_bound import HullBound
from sourcebench.models.mip.highs import HighsSolver, SolveResult


@pytest.mark.parametrize("solver", ["highs", "highs-plain"])
@pytest.mark.parametrize("with_bound", [False, True])
def test_a_time_out_in_a_middle_subproblem_leaves_a_partial_front(monkeypatch, solver, with_bound):
    # Without the hull bound, which would leave HiGHS nothing to do.
    monkeypatch.setattr(HullBound, "_add_cuts", lambda *_, hull: 0.0)
    instance, solve = generated(12, 8), HighsSolver.solve
    expected = enumerated(instance)
    timed_out = int(np.isfinite(expected).argmax()) + 1

    def timing_out(self, seconds, **settings):
        outcome = solve(self, seconds, **settings)
        if self.model.limit.value != timed_out:
            return outcome
        return SolveResult("stopped", None, 0.99 * outcome.bound if with_bound else -np.inf)

    monkeypatch.setattr(HighsSolver, "solve", timing_out)
    front = run_solver(instance, solver, seconds=60)
    assert front.status == "partial"
    assert_valid_bounds(front, expected)
    statuses = front.proof.statuses(front.points)
    assert [k for k, status in enumerate(statuses, 1) if status == "bounded"] == [timed_out]

    monkeypatch.undo()
    assert_proves(run_solver(instance, solver, known=front), instance, expected)
