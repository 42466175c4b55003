"""The indicators that compare `basnet` fronts at each supplier limit."""

import math
from functools import partial
from statistics import fmean

import numpy as np

from sourcebench.models.basnet.proof import PROVEN_TO, LimitProof, least_costs
from sourcebench.models.core.front import Front
from sourcebench.models.core.indicators import Indicator, format_count, format_percent, format_ratio
from sourcebench.models.numeric.arrays import Floats

_gap_indicator = partial(Indicator, format=format_percent)
_count_indicator = partial(Indicator, format=format_count, larger_is_better=True)
_share_indicator = partial(Indicator, format=".1%", larger_is_better=True)
INDICATORS = (
    _count_indicator(
        "feasible_counts",
        "solutions",
        "the number of supplier counts for which a feasible solution was found",
        tables=("summary",),
    ),
    _count_indicator(
        "reference_feasible_counts", "reference solutions", "the same for the reference", tables=()
    ),
    _gap_indicator(
        "mean_gap",
        "mean gap",
        "the extra cost, averaged over the supplier limits with a solution",
        headline="The mean cost gap of {solver} is {value}.",
        replaces_igd_plus=True,
        profile_axes=("supplier limit", "cost gap"),
    ),
    _gap_indicator(
        "mean_gap_bound",
        "gap at most",
        "an upper bound on the true mean gap",
        bound_of="mean_gap",
        headline="The true mean cost gap is at most {value}.",
    ),
    _gap_indicator("max_gap", "max gap", "the largest gap at any limit", tables=("instances",)),
    _gap_indicator(
        "max_gap_bound",
        "max gap at most",
        "an upper bound on the true max gap",
        bound_of="max_gap",
        tables=(),
    ),
    _share_indicator(
        "coverage",
        "limits served",
        "the share of the known feasible limits for which a solution was found",
        headline="The share of known feasible limits where {solver} has a solution is {value}.",
    ),
    _share_indicator(
        "coverage_bound",
        "served at least",
        "a lower bound on the share of all feasible limits with a solution",
        bound_of="coverage",
        tables=("summary",),
    ),
    Indicator(
        "cost_ratio",
        "cost ratio",
        "the cost divided by the reference's, at equal supplier counts",
        format_ratio,
        tables=("summary",),
    ),
)


def gap_profile(front: Front, reference: Front, suppliers: int) -> list[dict[str, float | None]]:
    """A row for each limit known to be feasible. Its gaps are None if `front` has no solution."""
    costs, best = least_costs(front.points, suppliers), _best_known(front, reference, suppliers)
    bounds = _bounds(reference, suppliers)
    rows: list[dict[str, float | None]] = []
    for k in (k for k in range(1, suppliers + 1) if best[k] < math.inf):
        gap, gap_bound = _gap(costs[k], best[k]), _gap(costs[k], bounds[k])
        if gap is not None and -math.inf < bounds[k] <= 0 and best[k] > 0:
            # The optimum may be 0, where the gap counts as 1, or just over 0, where it is huge.
            gap, gap_bound = min(gap, 1.0), None if costs[k] > 0 else 0.0
        rows.append({"limit": k, "gap": gap, "gap_bound": gap_bound})
    return rows


def _best_known(front: Front, reference: Front, suppliers: int) -> Floats:
    """The reference's lowest cost at each limit, or the front's where the reference has none."""
    best = least_costs(reference.points, suppliers)
    return np.where(best < math.inf, best, least_costs(front.points, suppliers))


def _bounds(reference: Front, suppliers: int) -> tuple[float, ...]:
    """The reference's lower bound on the cost at each limit, starting at limit 0."""
    proof = reference.proof
    return math.inf, *(proof.bounds if isinstance(proof, LimitProof) else (-math.inf,) * suppliers)


def _gap(cost: float, base: float) -> float | None:
    """cost / base - 1. If `base` is 0, any positive cost counts as a gap of 1."""
    if cost == math.inf or base == -math.inf:
        return None
    if math.isclose(cost, base, rel_tol=PROVEN_TO):
        return 0.0
    return float(cost / base - 1) if base > 0 else 1.0


def scores(front: Front, reference: Front, suppliers: int) -> dict[str, float | None]:
    """The values of `INDICATORS`."""
    profile = gap_profile(front, reference, suppliers)
    gaps = [row["gap"] for row in profile if row["gap"] is not None]
    gap_bounds = [row["gap_bound"] for row in profile if row["gap_bound"] is not None]
    bounded = bool(gaps) and len(gap_bounds) == len(gaps)
    max_limits = sum(bound < math.inf for bound in _bounds(reference, suppliers))
    known = dict(enumerate(_best_known(front, reference, suppliers).tolist()))
    return {
        "coverage": len(gaps) / len(profile) if profile else None,
        "coverage_bound": len(gaps) / max_limits if reference.proof and max_limits else None,
        "mean_gap": fmean(gaps) if gaps else None,
        "max_gap": max(gaps, default=None),
        "mean_gap_bound": fmean(gap_bounds) if bounded else None,
        "max_gap_bound": max(gap_bounds) if bounded else None,
        "cost_ratio": _cost_ratio(costs_by_count(front), known),
        "feasible_counts": len(costs_by_count(front)),
        "reference_feasible_counts": len(_costs_by_limit(reference, suppliers)),
    }


def costs_by_count(front: Front) -> dict[int, float]:
    """The cost at each supplier count that a run reached, as the paper's Table 1 counts them.

    For an exact solver this is every limit with a solution, also where the cost no longer falls.
    """
    if isinstance(front.proof, LimitProof):
        return _costs_by_limit(front, len(front.proof.bounds))
    return {int(point.values[1]): point.values[0] for point in (*front.dominated, *front.points)}


def _costs_by_limit(front: Front, suppliers: int) -> dict[int, float]:
    costs = least_costs(front.points, suppliers).tolist()
    return {limit: cost for limit, cost in enumerate(costs) if cost < math.inf}


def cost_ratio(front: Front, other: Front) -> float | None:
    """The paper's ratio: `front`'s cost over `other`'s, averaged over the counts both reached."""
    return _cost_ratio(costs_by_count(front), costs_by_count(other))


def _cost_ratio(costs: dict[int, float], others: dict[int, float]) -> float | None:
    ratios = [1 + (_gap(costs[k], others[k]) or 0.0) for k in sorted(costs.keys() & others.keys())]
    return fmean(ratios) if ratios else None
