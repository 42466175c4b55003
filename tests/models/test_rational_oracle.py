"""Exact solvers against rational arithmetic, and against themselves in other units."""

import numpy as np
import pytest
from basnet_cases import costs_of
from feng_cases import values_of
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle_checks import CHECKS, is_feasible, proven_fronts
from rational import awkward_basnet, awkward_dea, awkward_feng
from scorecards import vectors_of

import sourcebench

SEEDS = st.integers(0, 10**6)
FACTORS = st.lists(
    st.sampled_from([1e-6, 1e-3, 0.125, 1.0, 12.0, 2.54, 1e3, 1e6]), min_size=3, max_size=3
)
BATCH = 500
INSTANCES = {"basnet": 5000, "dea": 2500, "feng": 2500}


@pytest.mark.parametrize("problem", CHECKS)
@given(seed=SEEDS)
def test_every_exact_solver_agrees_with_rational_arithmetic(problem, seed):
    CHECKS[problem](seed)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("problem", "first"),
    [(problem, first) for problem, count in INSTANCES.items() for first in range(0, count, BATCH)],
)
def test_ten_thousand_instances(problem, first):
    for seed in range(first, first + BATCH):
        try:
            CHECKS[problem](seed)
        except AssertionError as error:
            error.add_note(f"seed {seed}")
            raise


def times(value, factor):
    if isinstance(value, list):
        return [times(each, factor) for each in value]
    return None if value is None else value * factor


def in_other_units(instance, factors):
    document = instance.to_document()
    changed = {key: times(document[key], by) for key, by in factors.items() if key in document}
    return sourcebench.load(document | changed)


def front_pairs(instance, other):
    assert is_feasible(instance) == is_feasible(other)
    if is_feasible(instance):
        yield from zip(proven_fronts(instance, 1), proven_fronts(other, 1), strict=True)


@settings(max_examples=25)
@given(SEEDS, FACTORS)
def test_basnet_does_not_depend_on_units(seed, factors):
    instance, (quantity, money, rate) = awkward_basnet(seed), factors
    rates = dict.fromkeys(("defect_rate", "max_defect_rate"), min(rate, 12.0))
    other = in_other_units(
        instance, {"demand": quantity, "capacity": quantity, "price": money, **rates}
    )
    for front, rescaled in front_pairs(instance, other):
        expected = costs_of(front, instance) * quantity * money
        # A capacity 1e-8 short of the demand keeps only 7 digits of the remainder when rescaled.
        assert costs_of(rescaled, other) == pytest.approx(expected, rel=1e-6, abs=0)


@settings(max_examples=15)
@given(SEEDS, FACTORS)
def test_feng_does_not_depend_on_units(seed, factors):
    instance, (money, time, utility) = awkward_feng(seed), factors
    units = {"price": money, "max_price": money, "wait": time, "max_wait": time, "utility": utility}
    for front, rescaled in front_pairs(instance, in_other_units(instance, units)):
        sign = np.array([1, 1, -1])[: len(front.objectives)]
        factor = np.array(factors)[: len(sign)]
        expected, found = values_of(front) * sign, values_of(rescaled) / factor * sign
        room = front.proof.resolution + rescaled.proof.resolution / factor
        room = room + 2 * instance.ties(np.abs(expected).max(axis=0))
        for some, others in ((found, expected), (expected, found)):
            assert (some[:, None] <= others + room).all(axis=2).any(axis=0).all()


@settings(max_examples=15)
@given(SEEDS, FACTORS)
def test_dea_does_not_depend_on_units(seed, factors):
    instance = awkward_dea(seed)
    document = instance.to_document()
    for side, name, factor in zip(
        ("inputs", "inputs", "outputs"), ("x0", "x1", "y0"), factors, strict=True
    ):
        if name in document[side]:
            document[side][name] = times(document[side][name], factor)
    directions = np.random.default_rng(seed).dirichlet([0.5] * 3, 20).T
    for pair in front_pairs(instance, sourcebench.load(document)):
        for unit in instance.units:
            expected, found = ((vectors_of(each, unit) @ directions).min(axis=0) for each in pair)
            assert found == pytest.approx(expected, rel=1e-8, abs=1e-8)
