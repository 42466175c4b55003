import numpy as np
import pytest
from basnet_cases import generated, lp_cost
from commands import run

import sourcebench


def drawn(family, suppliers, items, seed=1):
    return sourcebench.generate(
        "basnet", family=family, suppliers=suppliers, items=items, seed=seed
    )


@pytest.mark.parametrize("family", ["uniform", "whole"])
@pytest.mark.parametrize("suppliers", [3, 20])
def test_the_generator_follows_the_paper_and_is_feasible(family, suppliers):
    instance = drawn(family, suppliers, 30)
    assert lp_cost(instance, np.ones(suppliers, dtype=bool)) < np.inf
    assert (instance.capacity.sum(axis=1) >= 2.5 * instance.demand).all()
    ranges = {"demand": (1, 100), "price": (1, 10), "late_rate": (0.01, 0.05)}
    for field, (low, high) in ranges.items():
        assert low <= getattr(instance, field).min() < getattr(instance, field).max() <= high
    assert drawn(family, suppliers, 30, seed=2).sha256 != instance.sha256


def test_the_default_family_is_uniform():
    instance = drawn("uniform", 5, 4)
    assert (instance.name, instance.sha256) == ("basnet-5x4-01", generated(5, 4).sha256)


def test_whole_numbers_stay_whole_when_capacities_grow():
    instance = drawn("whole", 1, 300)  # with one supplier, nearly every capacity has to grow
    assert (instance.capacity >= 2.5 * instance.demand[:, None]).all()
    for values in (instance.demand, instance.price, instance.capacity):
        assert (values == values.round()).all()
    assert set(instance.price.flat) == set(range(1, 11))


@pytest.mark.parametrize(
    ("suppliers", "items"), [(1, 1), (1, 40), (2, 9), (3, 100), (60, 1), (40, 5)]
)
def test_a_market_of_any_shape_is_feasible_and_has_enough_bids(suppliers, items):
    for seed in range(5):
        instance = drawn("market", suppliers, items, seed)
        assert instance.evaluator.min_cost < np.inf
        assert instance.usable.sum(axis=1).min() >= min(3, suppliers)
        assert instance.usable.any(axis=0).all()


def test_a_market_looks_like_real_bids():
    instance = drawn("market", 150, 2000)
    demand, price, breadth = instance.demand, instance.price, instance.usable.mean(axis=0)
    assert 0.05 < (breadth > 0.24).mean() < 0.15
    assert 0.02 < breadth.min() < np.median(breadth) < 0.2 < breadth.max() < 0.5
    assert (demand == demand.round()).all() and demand.min() == 1 and demand.max() > 9_000
    assert np.array_equal(price, price.round(2), equal_nan=True)
    typical = np.nanmedian(price, axis=1)
    assert 500 < typical.max() / typical.min() < 1_500
    assert np.corrcoef(np.log(demand), np.log(typical))[0, 1] < -0.5
    level = np.nanmean(price / typical[:, None], axis=0)
    assert 0.75 < level.min() < 0.9 and 1.1 < level.max() < 1.25
    for rates, limits in instance.rate_limits:
        assert (np.nanmax(rates, axis=0) < 1.25 * np.nanmin(rates, axis=0)).all()
        assert 0.17 < np.isfinite(limits).mean() < 0.23
    assert np.isinf(instance.capacity).all()


def test_a_market_is_the_same_on_every_platform_and_in_its_file():
    printed = run("generate", "basnet", "--family", "market", "--suppliers", 30, "--items", 200)
    instance = sourcebench.load(printed.json)
    assert instance.name == "basnet-market-30x200-01"
    assert instance.sha256 == drawn("market", 30, 200).sha256
    assert instance.sha256 == "1a3365bc65d2b22eec58e89dd786ea41378021361043575ff6186f1235c17502"


def test_an_unknown_family_is_refused():
    with pytest.raises(sourcebench.InputError, match=r"family is 'hole': give one of .*market"):
        drawn("hole", 3, 3)
