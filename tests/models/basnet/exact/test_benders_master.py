import numpy as np
import pytest
from basnet_cases import KINDS, assert_proves, enumerated, feasible, generated, sets_within
from solving import run_solver

from sourcebench.models.basnet.exact import benders_cuts, benders_master, epsilon_constraint
from sourcebench.models.basnet.exact.benders_master import solve_benders
from sourcebench.models.basnet.exact.cut_pool import Cuts
from sourcebench.models.basnet.exact.limit_mip import Subproblem
from sourcebench.models.basnet.proof import FREE


def solved(instance, limit, seconds, start):
    """By Benders cuts alone."""
    suppliers = len(instance.suppliers)
    no_cuts = Cuts(np.zeros(0, dtype=int), np.zeros(0), np.zeros((0, suppliers)))
    subproblem = Subproblem(limit, seconds, start, np.full(suppliers, FREE), np.inf, no_cuts, 1.0)
    return solve_benders(instance, subproblem, lambda selected: None)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seeds", [range(2), pytest.param(range(2, 30), marks=pytest.mark.slow)])
@pytest.mark.parametrize("patience", [0, 20], ids=["cuts from HiGHS alone", "searched"])
def test_bounds_are_valid_and_searched_cuts_prove_the_optimum(monkeypatch, kind, seeds, patience):
    monkeypatch.setattr(benders_master, "_MAX_PATIENCE", patience)
    proofs = []
    for seed in seeds:
        instance = feasible(kind, seed, 10, 5)
        expected, base = enumerated(instance), instance.base_cost
        for limit in range(1, 7):
            worst = max(
                sets_within(instance, limit), key=lambda members: finite_cost(instance, members)
            )
            start = worst if seed % 2 and expected[limit] < np.inf else None
            bound, best = solved(instance, limit, 60, start)
            assert bound - base <= (expected[limit] - base) * (1 + 1e-8) + 1e-11 * base + 1e-9
            assert best is None or best.sum() <= limit
            proofs.append(bound >= (np.inf if best is None else instance.evaluator.cost(best)))
    assert not patience or np.mean(proofs) > 0.9


def finite_cost(instance, selected):
    return np.nan_to_num(instance.evaluator.cost(selected), posinf=-1)


@pytest.mark.parametrize(
    ("module", "name", "value"),
    [
        (benders_master, "_MAX_ROUNDS", 4),
        (benders_master, "_MAX_ROUNDS", 0),
        (benders_cuts, "_MAX_CUTS", 3),
    ],
    ids=["cuts", "no rounds left", "too many cuts"],
)
def test_highs_proves_the_front_when_every_limit_tries_cuts(monkeypatch, module, name, value):
    monkeypatch.setattr(epsilon_constraint, "_WIDE_GAP", -1.0)
    monkeypatch.setattr(module, name, value)
    instance = generated(14, 20)
    front = run_solver(instance, "highs", starts=False)
    assert "highs" in front.proof.engines
    assert_proves(front, instance, enumerated(instance))


def test_no_time_proves_nothing():
    instance = generated(13, 12)
    expected = enumerated(instance)
    limit = int(np.isfinite(expected).argmax())
    bound, _ = solved(instance, limit, 0.0, None)
    assert bound < expected[limit]
