"""Every `_bound` indicator holds for the true front, wherever the reference's solve stopped."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from basnet_cases import KINDS, feasible
from feng_cases import random_case
from hypothesis import given, settings
from hypothesis import strategies as st
from solving import execute

import sourcebench
from sourcebench.bench.references.store import ReferenceStore
from sourcebench.bench.scoring.collector import Collector
from sourcebench.bench.scoring.score import score_front
from sourcebench.bench.solvers.registered import find_solver
from sourcebench.models.basnet.proof import LimitProof
from sourcebench.models.core.budget import Budget
from sourcebench.models.core.point import Point


def front_of(instance, found, exact=True):
    collector = Collector(instance)
    for each in found:
        collector.add(each) if isinstance(each, Point) else collector.prove(each)
    return collector.front("test", exact=exact)


def history(instance, solver, **settings):
    """Every point and proof that a solver reported, in order."""
    found, spec = [], replace(find_solver(instance.problem, solver), starter=None)
    execute(instance, spec, Budget(**settings), listener=lambda each, run: found.append(each))
    return found


def assert_holds(instance, front, reference, truth):
    score, true = score_front(instance, front, reference), score_front(instance, front, truth)
    assert true.reference == "proven"
    for name, value in true.indicators.items():
        if value is None or f"{name}_bound" not in true.indicators:
            continue
        estimate, bound = score.indicators[name], score.indicators[f"{name}_bound"]
        low, high = {
            "hypervolume_ratio": (bound, 1),
            "coverage": (bound, estimate),
            "mean_gap": (estimate, bound),
            "max_gap": (estimate, bound),
        }[name]
        assert low is None or low <= value + 1e-9, name
        assert high is None or value <= high + 1e-9, name
    return score


@cache
def case(problem, seed):
    if problem == "basnet":
        instance, solver, heuristic = feasible(KINDS[seed % 6], seed, 9, 4), "highs-plain", "mco"
    elif problem == "feng":
        instance, solver, heuristic = random_case(seed, 2 + seed % 2), "highs-plain", "mots"
    else:
        instance = sourcebench.generate("dea", units=4, inputs=2, outputs=2, seed=seed)
        solver, heuristic = "highs", "nspso"
    return instance, history(instance, solver), history(instance, heuristic, evaluations=200)


@pytest.mark.parametrize("problem", ["basnet", "feng", "dea"])
@settings(max_examples=12)
@given(seed=st.integers(1, 6), share=st.floats(0, 1))
def test_bounds_hold_wherever_the_reference_stopped(monkeypatch, problem, seed, share):
    monkeypatch.setattr("sourcebench.models.dea.exact.dual_benson._SECONDS_BETWEEN_PROOFS", -1)
    monkeypatch.setattr(
        "sourcebench.models.mip.search_regions.SearchRegions.proof_if_due",
        lambda own: [own.proof()],
    )
    instance, exact, heuristic = case(problem, seed)
    truth, front = (
        front_of(instance, exact),
        front_of(instance, heuristic[: round(share * len(heuristic))], False),
    )
    for stop in range(0, len(exact) + 1, 1 + len(exact) // 25):
        assert_holds(instance, front, front_of(instance, exact[:stop]), truth)


@settings(max_examples=150)
@given(seed=st.integers(1, 6), draw=st.integers(0, 10**6))
def test_bounds_hold_for_any_valid_basnet_reference(seed, draw):
    instance, exact, heuristic = case("basnet", seed)
    truth, rng = front_of(instance, exact), np.random.default_rng(draw)
    points = [each for each in exact + heuristic if isinstance(each, Point)]
    front, known = ([p for p in points if rng.random() < 0.4] for _ in range(2))
    bounds = np.array(truth.proof.bounds)
    weaker = np.minimum(bounds, instance.highest_cost) * rng.uniform(0.7, 1, len(bounds))
    bounds = np.where(rng.random(len(bounds)) < 0.5, bounds, weaker)
    proof = LimitProof(tuple(bounds.tolist()), truth.proof.engines)
    assert_holds(
        instance, front_of(instance, front, False), front_of(instance, [*known, proof]), truth
    )


def test_limits_at_which_the_reference_has_no_point_still_count():
    instance = sourcebench.load("basnet-50x25-01")
    truth = ReferenceStore().load(instance).front
    # What highs-plain has after a few seconds: the loosest limits, and their bound for the rest.
    loose = [point for point in truth.points if point.values[1] >= truth.points[3].values[1]]
    bounds = tuple(min(bound, loose[-1].values[0]) for bound in truth.proof.bounds)
    partial = front_of(instance, [*loose, LimitProof(bounds, truth.proof.engines)])
    front = execute(instance, find_solver("basnet", "mga"))
    score, true = assert_holds(instance, front, partial, truth), score_front(instance, front, truth)
    assert (round(true.mean_gap, 4), round(true.coverage, 3)) == (0.0303, 0.935)
    assert score.mean_gap < true.mean_gap < score.mean_gap_bound
    assert score.coverage_bound < true.coverage
