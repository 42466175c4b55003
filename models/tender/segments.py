"""Splits each offer into segments: the ranges of quantity with one price that can be optimal."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from sourcebench.models.numeric.arrays import Bools, Floats
from sourcebench.models.tender.instance import TenderData

_GAP, _MAX_GAP = 3e-10, 1e-3
"""How far to stay below a threshold that is to be avoided: a share of it or of the demand, and the
largest share of it. The evaluator's tolerance does not bridge this."""
_ROUNDING = 1 + 1e-11


class Segment(NamedTuple):
    """An order of `low` to `high` units, each at `price`."""

    item: int
    supplier: int
    low: float
    high: float
    price: float


class Tier(NamedTuple):
    """A spend from `low` to `high`, of which the share `rate` is returned."""

    supplier: int
    low: float
    high: float
    rate: float


def segments_and_tiers(
    instance: TenderData, needed: Bools | None = None
) -> tuple[list[Segment], list[Tier]]:
    """For every feasible solution, one that is at least as good keeps within these.

    The segments are in order of item, supplier and quantity. Only the items in `needed` must be
    supplied, by default all.
    """
    is_whole = instance.single_award if needed is None else instance.single_award & needed
    steps: dict[int, list[tuple[float, float]]] = defaultdict(list)
    breaks: dict[tuple[int, int], list[tuple[float, float]]] = defaultdict(list)
    if "cost" in instance.objective_names:
        for supplier, start, rate in instance.rebates:
            steps[supplier].append((start, rate))
        for item, supplier, start, price in instance.price_breaks:
            breaks[item, supplier].append((start, price))
    largest, segments, tiers = _largest_orders(instance), [], []
    for supplier in range(len(instance.suppliers)):
        offers = []
        for item in np.flatnonzero(largest[:, supplier]).tolist():
            at = item, supplier
            least = max(instance.min_order[at], instance.demand[item] * is_whole[item])
            prices = [(0.0, instance.price[at]), *breaks.get(at, ())]
            # For a rebate, it can pay to stay just below a lower price.
            ranges = _ranges(
                prices, least, largest[at], instance.demand[item], avoid_all=supplier in steps
            )
            offers.append([Segment(item, supplier, *each) for each in ranges])
        if supplier in steps:
            its_segments, its_tiers = _with_rebates(instance, supplier, offers, steps[supplier])
            segments += its_segments
            tiers += its_tiers
        else:
            segments += [each for offer in offers for each in _undominated(instance, offer)]
    return sorted(segments), tiers


def _largest_orders(instance: TenderData) -> Floats:
    demand = np.where(instance.demand > 0, instance.demand, 1.0)[:, None]
    largest = np.minimum(instance.capacity, instance.max_share[:, None] * demand)
    largest = np.minimum(largest, instance.total_capacity)
    for rates, limits in instance.rate_limits:
        allowed = np.full(largest.shape, np.inf)
        with np.errstate(over="ignore"):
            np.divide(limits[:, None], rates, out=allowed, where=rates > 0)
            largest = np.fmin(largest, allowed * demand)
    return np.where(instance.usable & ~instance.excluded, largest, 0.0)


def _ranges(
    steps: Sequence[tuple[float, float]],
    least: float,
    most: float,
    demand: float = 0.0,
    *,
    avoid_all: bool = False,
) -> Iterator[tuple[float, float, float]]:
    """The parts of a step function from `least` to `most`, as (low, high, value).

    A part ends just below the next if the value rises there, or with `avoid_all`.
    """
    values = list(dict(steps).items())  # a step at 0 replaces the first
    changes = [each for k, each in enumerate(values) if k == 0 or each[1] != values[k - 1][1]]
    for (start, value), (end, following) in zip(
        changes, [*changes[1:], (math.inf, 0.0)], strict=True
    ):
        low = float(max(start, least))
        below = end * (1 - min(_GAP * max(1.0, demand / end), _MAX_GAP))
        high = float(min(most, below if avoid_all or following > value else end))
        if low < end and low <= high * _ROUNDING:
            yield low, max(low, high), float(value)


def _trimmed(segment: Segment, most: float) -> Segment:
    return segment._replace(high=min(segment.high, max(segment.low, float(most))))


def _undominated(instance: TenderData, offer: list[Segment]) -> Iterator[Segment]:
    """Without a rebate, surplus is worth buying only to reach the start of a segment."""
    if not offer:
        return
    item, supplier = offer[0][:2]
    demand, cheapest_whole = instance.demand[item], math.inf
    surplus_is_harmless = (
        set(instance.objective_names) == {"cost", "suppliers"}
        and instance.total_capacity[supplier] == math.inf
        and all(math.isnan(limits[item]) for _, limits in instance.rate_limits)
    )
    for index, segment in enumerate(offer):
        least_cost = segment.low * segment.price
        later = (each.low * each.price for each in offer[index + 1 :])
        if least_cost >= cheapest_whole:
            continue
        if surplus_is_harmless and min(later, default=math.inf) < least_cost:
            continue
        if segment.high >= demand:
            cheapest_whole = min(cheapest_whole, max(segment.low, demand) * segment.price)
        yield _trimmed(segment, demand)


def _with_rebates(
    instance: TenderData,
    supplier: int,
    offers: list[list[Segment]],
    steps: list[tuple[float, float]],
) -> tuple[list[Segment], list[Tier]]:
    """Surplus may also be bought to reach a rebate, if that can cost less than doing without."""

    def trimmed(target: float) -> tuple[list[Segment], float]:
        kept, spend = [], 0.0
        for offer in filter(None, offers):
            demand = instance.demand[offer[0].item]
            parts = [_trimmed(s, max(demand, target / s.price if s.price else 0)) for s in offer]
            kept += parts
            spend += max(each.high * each.price for each in parts)
        return kept, spend

    without_surplus = trimmed(0.0)[1]
    worthwhile = [start for start, rate in steps if start * (1 - rate) < without_surplus]
    segments, most = trimmed(max(worthwhile, default=0.0))
    # Negated, a rate that falls is a value that rises.
    ranges = list(_ranges([(0.0, 0.0), *((start, -rate) for start, rate in steps)], 0.0, most))
    tiers = [Tier(supplier, low, high, -value) for low, high, value in ranges]
    return segments, tiers if most > 0 and any(each.rate for each in tiers) else []
