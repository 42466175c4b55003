"""The proof of a `basnet` front: a lower bound on the cost at each supplier limit."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, Self

import numpy as np
from pydantic import ConfigDict, Field

from sourcebench.models.core.errors import InputError, short_repr
from sourcebench.models.core.point import Point
from sourcebench.models.core.problem import ROUNDING
from sourcebench.models.core.proof import BoundCheck, Proof, bound_check
from sourcebench.models.core.schema import Schema, parse
from sourcebench.models.numeric.arrays import Floats

LimitStatus = Literal["optimal", "bounded", "infeasible", "unknown"]

PROVEN_TO = 1e-9
"""The relative precision of a proof: HiGHS's LP optima and the evaluator's agree to this."""

OUT, IN, FREE = range(3)
"""A supplier's state at a node."""

_STATES = "01?"


class _LimitSchema(Schema):
    max_suppliers: int
    status: LimitStatus
    cost: float | None = None
    bound: float | None = None
    engine: str | None = None


class _SavedSearchSchema(Schema):
    max_suppliers: int
    target: float | None
    open: list[str] = Field(min_length=1)
    bounds: list[float] = Field(default_factory=list)


class _LimitProofSchema(Schema):
    model_config = ConfigDict(extra="ignore")

    limits: list[_LimitSchema] = Field(min_length=1)
    searches: list[_SavedSearchSchema] = Field(default_factory=list)


class SavedSearch(NamedTuple):
    """The open nodes of a branch-and-bound. They cover all sets that cost less than `target`."""

    limit: int
    target: float
    nodes: tuple[tuple[int, ...], ...]
    """For each node, each supplier's state: 0 for out, 1 for in, 2 for free."""
    bounds: tuple[float, ...] = ()
    """Each node's lower bound. Only the branch-and-cut keeps them."""


def precision(cost: float, base_cost: float) -> float:
    """How far a lower bound may be below `cost` and still prove it optimal."""
    return PROVEN_TO * (cost - base_cost) + ROUNDING * cost


def cutoff_below(cost: float, base_cost: float) -> float:
    """The lower bound that proves `cost` optimal."""
    return cost if cost == math.inf else cost - precision(cost, base_cost)


def least_costs(points: Sequence[Point], suppliers: int) -> Floats:
    """c(k) for k from 0 to `suppliers`: the minimum cost with at most k suppliers, or inf."""
    costs = np.full(suppliers + 1, np.inf)
    for cost, count in (point.values for point in points):
        if 0 <= count <= suppliers:
            costs[int(count)] = min(costs[int(count)], cost)
    return np.minimum.accumulate(costs)


@dataclass(frozen=True)
class LimitProof(Proof):
    """What is proven about the cost at each limit on the number of suppliers."""

    bounds: tuple[float, ...]
    """The lower bound at each limit from 1: inf if the limit is infeasible, -inf if unknown."""
    engines: tuple[str | None, ...]
    """The method that gave each bound."""
    searches: tuple[SavedSearch, ...] = ()
    """The unfinished searches of `hybrid`, from which it can resume."""

    @classmethod
    def from_document(cls, document: Mapping[str, Any]) -> Self:
        stored = parse(_LimitProofSchema, document)
        rows = stored.limits
        for limit, row in enumerate(rows, 1):
            if row.max_suppliers != limit:
                raise InputError(
                    f"limits[{limit - 1}].max_suppliers is {row.max_suppliers}: limits run from 1 "
                    f"with none left out, so it must be {limit}. Solve the instance again."
                )
        absent = {"infeasible": math.inf}
        bounds = (absent.get(r.status, -math.inf) if r.bound is None else r.bound for r in rows)
        searches = tuple(_read_search(search, len(rows)) for search in stored.searches)
        return cls(tuple(bounds), tuple(row.engine for row in rows), searches)

    def statuses(self, points: Sequence[Point]) -> list[LimitStatus]:
        """The status of each limit from 1, given the `points` of the front."""
        costs = least_costs(points, len(self.bounds))[1:]
        return [_status(cost, bound) for cost, bound in zip(costs, self.bounds, strict=True)]

    def proven_by(self, points: Sequence[Point]) -> list[str | None]:
        statuses = self.statuses(points)

        def engine(cost: float, count: int) -> str | None:
            if not 1 <= count <= len(statuses) or statuses[count - 1] != "optimal":
                return None
            # The same cost with fewer suppliers must be ruled out too.
            if count > 1 and self.bounds[count - 2] <= cost:
                return None
            return self.engines[count - 1] or "unknown"

        return [engine(point.values[0], int(point.values[1])) for point in points]

    def is_complete(self, points: Sequence[Point]) -> bool:
        return bool(points) and self.progress(points) == 1

    def progress(self, points: Sequence[Point]) -> float:
        statuses = self.statuses(points)
        return sum(status in ("optimal", "infeasible") for status in statuses) / len(statuses)

    def contradiction(self, points: Sequence[Point]) -> str | None:
        return next(filter(None, self._refutations(points)), None)

    def _refutations(self, points: Sequence[Point]) -> Iterator[str | None]:
        costs = least_costs(points, len(self.bounds))[1:]
        for limit, (cost, bound) in enumerate(zip(costs, self.bounds, strict=True), 1):
            claim = "infeasible" if bound == math.inf else f"to cost at least {bound:.12g}"
            message = f"limit {limit} was proven {claim}, yet a solution costs {cost:.12g}"
            yield message if cost < bound * (1 - PROVEN_TO) else None

    def checked_against(self, other: Self, points: Sequence[Point]) -> list[BoundCheck]:
        rows = zip(self.bounds, other.bounds, self._refutations(points), strict=True)
        return [
            bound_check(f"limit {k}", refutation, confirmed=second >= first * (1 - 2 * PROVEN_TO))
            for k, (first, second, refutation) in enumerate(rows, 1)
            if first > -math.inf
        ]

    def optimistic(self, points: Sequence[Point], unit: str | None) -> Floats:
        rows = [(max(bound, 0.0), k) for k, bound in enumerate(self.bounds, 1) if bound < math.inf]
        return np.array(rows, dtype=np.float64).reshape(-1, 2)

    def merge(self, other: Self) -> Self:
        ours, theirs = (zip(each.bounds, each.engines, strict=True) for each in (self, other))
        best = [max(pair, key=lambda row: row[0]) for pair in zip(ours, theirs, strict=True)]
        bounds = tuple(row[0] for row in best)
        newest = {search.limit: search for search in self.searches + other.searches}
        searches = (
            each for _, each in sorted(newest.items()) if each.target > bounds[each.limit - 1]
        )
        return type(self)(bounds, tuple(row[1] for row in best), tuple(searches))

    def to_document(self, points: Sequence[Point]) -> dict[str, Any]:
        costs = least_costs(points, len(self.bounds))[1:]
        rows = zip(self.statuses(points), costs.tolist(), self.bounds, self.engines, strict=True)
        limits = [
            {
                "max_suppliers": limit,
                "status": status,
                "cost": cost if math.isfinite(cost) else None,
                "bound": min(bound, cost) if math.isfinite(bound) else None,
                "engine": engine,
            }
            for limit, (status, cost, bound, engine) in enumerate(rows, 1)
        ]
        searches = [
            {
                "max_suppliers": search.limit,
                "target": search.target if math.isfinite(search.target) else None,
                "open": ["".join(_STATES[state] for state in node) for node in search.nodes],
            }
            | ({"bounds": list(search.bounds)} if search.bounds else {})
            for search in self.searches
        ]
        return {"limits": limits} | ({"searches": searches} if searches else {})

    def summary(self, points: Sequence[Point]) -> str:
        counts = Counter(self.statuses(points))
        order: tuple[LimitStatus, ...] = ("optimal", "bounded", "infeasible", "unknown")
        line = "Supplier limits: " + ", ".join(f"{counts[s]} {s}" for s in order if counts[s])
        costs = least_costs(points, len(self.bounds))[1:]
        gaps = [c / b - 1 for c, b in zip(costs, self.bounds, strict=True) if 0 < b < c < math.inf]
        return line + (f"; largest gap {max(gaps):.2%}." if gaps and counts["bounded"] else ".")


def _read_search(search: _SavedSearchSchema, suppliers: int) -> SavedSearch:
    limit = search.max_suppliers
    for node in search.open:
        fits = len(node) == suppliers and set(node) <= set(_STATES)
        if not fits or not max(1, node.count("1")) <= limit <= suppliers:
            raise InputError(
                f"searches has {short_repr(node)} at limit {limit}: it needs 0, 1 or ? for each of "
                f"{suppliers} suppliers, within the limit. Remove searches to continue without it."
            )
    if len(search.bounds) not in (0, len(search.open)):
        raise InputError(
            f"searches has {len(search.bounds)} bounds at limit {limit}: it needs one for each of "
            f"its {len(search.open)} open nodes. Remove searches to continue without it."
        )
    nodes = tuple(tuple(map(_STATES.index, node)) for node in search.open)
    target = math.inf if search.target is None else search.target
    return SavedSearch(limit, target, nodes, tuple(search.bounds))


def _status(cost: float, bound: float) -> LimitStatus:
    if bound == math.inf:
        return "infeasible"
    if bound == -math.inf or cost == math.inf:
        return "unknown"
    # Allow for rounding twice: between the solver and the evaluator, and for ties on the front.
    return "optimal" if bound >= cost * (1 - 2 * ROUNDING) else "bounded"
