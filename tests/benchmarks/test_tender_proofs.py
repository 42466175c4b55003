"""How soon `auto` proves a front of 30 suppliers by 200 items, on two cores.

Every offer has a minimum order and three price breaks.
"""

import numpy as np
import pytest
from measuring import once
from tender_cases import document, price_break

import sourcebench
from sourcebench.models.tender.problem import TenderInstance

SUPPLIERS, ITEMS, SECONDS = 30, 200, 300


def all_bid(seed, capacities=None):
    """Every supplier bids on every item, within 20% of a list price. Capacities are shares."""
    rng, shape = np.random.default_rng(seed), (ITEMS, SUPPLIERS)
    demand = rng.integers(50, 1000, (ITEMS, 1))
    price = (rng.uniform(2, 100, (ITEMS, 1)) * rng.uniform(0.8, 1.2, shape)).round(2)
    discount, breaks = rng.uniform(0.02, 0.05, shape), []
    for tier, share in enumerate((0.35, 0.6, 0.95), 1):
        starts = (share * demand * rng.uniform(0.8, 1.2, shape)).round().tolist()
        prices = (price * (1 - tier * discount)).round(2).tolist()
        breaks += [price_break(i, j, starts[i][j], prices[i][j]) for i, j in np.ndindex(shape)]
    content = document(demand.ravel().tolist(), price.tolist(), price_breaks=breaks)
    content["items"] = [f"I{number + 1}" for number in range(ITEMS)]
    content["min_order"] = (demand * rng.uniform(0.05, 0.3, shape)).round().tolist()
    if capacities:
        content["capacity"] = (demand * rng.uniform(*capacities, shape)).round().tolist()
        content["fixed_cost"] = rng.integers(500, 5000, SUPPLIERS).tolist()
    return TenderInstance.from_document(content)


def generated(seed, **arguments):
    return sourcebench.generate("tender", suppliers=SUPPLIERS, items=ITEMS, seed=seed, **arguments)


def solved(benchmark, instance):
    sourcebench.solve(sourcebench.generate("tender", suppliers=12, items=40))  # compiles
    front = once(benchmark, lambda: sourcebench.solve(instance, time_limit=SECONDS, workers=2))
    proven = sum(point.proven for point in front.points)
    benchmark.extra_info.update(seconds=front.seconds, points=len(front.points), proven=proven)
    return front


FAMILIES = {
    "market": generated,
    "all_bid": all_bid,
    "all_bid_with_capacities": lambda seed: all_bid(seed, (0.3, 1.2)),
}


@pytest.mark.parametrize("seed", [1, 2, 3])
@pytest.mark.parametrize("family", FAMILIES)
def test_tender_proof_time(benchmark, family, seed):
    assert solved(benchmark, FAMILIES[family](seed)).status == "complete"


def test_tender_proven_points_on_the_papers_offers(benchmark):
    front = solved(benchmark, generated(1, family="uniform"))
    assert sum(point.proven for point in front.points) >= 8
