import math

import numpy as np
import pyomo.environ as pyo
import pytest

from sourcebench.models.mip.matrix_solver import MatrixSolver
from sourcebench.models.mip.program import Answer
from sourcebench.models.mip.result import SolveResult

BEST, SECOND, TOO_HEAVY, FRACTIONAL = map(np.array, ([1, 0], [0, 1], [1, 1], [1, 0.5]))
INFEASIBLE = Answer(bound=math.inf)


class Scripted:
    """Gives the answers in turn, and then the last one again."""

    rounding = 0.0

    def __init__(self, *answers):
        self.answers, self.requests = list(answers), []

    def solve(self, program, request):
        self.requests.append(request)
        answer = self.answers.pop(0) if self.answers[1:] else self.answers[0]
        if request.on_incumbent and answer.x is not None:
            request.on_incumbent(answer.x)
        return answer


def solver_for(backend, weight=2):
    model = pyo.ConcreteModel()
    model.x = pyo.Var([0, 1], domain=pyo.Binary)
    model.row = pyo.Constraint(expr=weight * model.x[0] + 2 * model.x[1] <= 3)
    model.cost = pyo.Objective(expr=10 - 3 * model.x[0] - 2 * model.x[1])
    return MatrixSolver(model, backend)


@pytest.mark.parametrize(
    ("answers", "expected"),
    [
        ([Answer(BEST, -3)], ("optimal", 7, 7)),
        ([Answer(SECOND, -3)], ("stopped", 8, 7)),
        ([Answer(BEST)], ("stopped", 7, -math.inf)),
        ([Answer(TOO_HEAVY, -5)], ("stopped", None, 5)),
        ([Answer(FRACTIONAL, -4)], ("stopped", None, 6)),
        ([Answer(TOO_HEAVY, -5), Answer(BEST, -3)], ("optimal", 7, 7)),
        ([INFEASIBLE], ("infeasible", None, math.inf)),
        ([INFEASIBLE, Answer(BEST, -3)], ("optimal", 7, 7)),
        ([INFEASIBLE, Answer()], ("stopped", None, -math.inf)),
        ([Answer(maybe_infeasible=True)], ("stopped", None, -math.inf)),
        ([Answer(maybe_infeasible=True), INFEASIBLE], ("infeasible", None, math.inf)),
    ],
)
def test_a_claim_counts_only_as_far_as_it_is_checked(answers, expected):
    seen = []
    result = solver_for(Scripted(*answers)).solve(60, on_incumbent=seen.append)
    assert result == SolveResult(*expected)
    assert len(seen) == (result.objective is not None)


def test_a_doubtful_answer_is_tried_again_with_other_settings():
    backend = Scripted(INFEASIBLE, Answer(TOO_HEAVY, -5), Answer(BEST, -3))
    solver_for(backend).solve(60)
    first, second, third = backend.requests
    assert (first.presolve, second.presolve) == (True, False)
    assert third.tolerance < second.tolerance == 1e-6


def test_a_row_that_could_not_be_loaded_gives_no_answer():
    result = solver_for(Scripted(Answer(TOO_HEAVY, -5)), weight=1e16).solve(60)
    assert result == SolveResult("stopped", None, -math.inf)


def test_an_error_in_the_callback_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        solver_for(Scripted(Answer(BEST, -3))).solve(60, on_incumbent=lambda x: 1 / 0)
