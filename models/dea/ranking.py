"""Ranks units by one point each: from LPs, from a given front, or by classical efficiency."""

import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from fractions import Fraction
from functools import cache
from typing import TYPE_CHECKING, Any

from sourcebench.models.core.budget import POLICY_SECONDS
from sourcebench.models.core.display import Displayed, plot
from sourcebench.models.core.errors import (
    InputError,
    RejectedError,
    SourcebenchError,
    counted,
    listed,
    short_repr,
)
from sourcebench.models.core.front import Front
from sourcebench.models.core.point import Point, minimised
from sourcebench.models.core.schema import FORMAT
from sourcebench.models.dea.instance import OBJECTIVES
from sourcebench.models.dea.nondominated_sort import levels, ranks
from sourcebench.models.dea.problem import DeaInstance
from sourcebench.models.dea.rules import RULES, Rule
from sourcebench.models.dea.weighted_sum_lp_rational import RationalWeightedSumLp
from sourcebench.models.numeric.arrays import Floats

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

Progress = Callable[[float], None]
"""Called with the fraction of the units that are done."""


@dataclass(frozen=True)
class RankedUnit:
    """The point chosen for one unit: its three objective values, its weights, and its rank."""

    unit: str
    efficiency: float
    max_deviation: float
    total_deviation: float
    level: int
    """Its level in the non-dominated sorting of all units' points. 1 is best."""
    rank: int
    """One more than the number of units on better levels, as in 1, 2, 2, 4."""
    weights: dict[str, float]
    """The weight of each input and output, by name."""
    levels: dict[str, int]
    """Its level under each rule that was tried, by the rule's name."""

    @property
    def depends_on_rule(self) -> bool:
        """Whether its level differs between the rules."""
        return len(set(self.levels.values())) > 1


@dataclass(frozen=True)
class Ranking(Displayed):
    """The result of `rank`."""

    instance: DeaInstance = field(repr=False)
    """The ranked instance. In a classical ranking, it has no epsilon and no bounds."""
    rule: str
    """The name of the rule that chose each unit's point, or `classical`."""
    source: str
    """`exact`, or the solver whose front the points were chosen from."""
    units: tuple[RankedUnit, ...]
    """The result for each unit, in the instance's order."""

    def to_document(self) -> dict[str, Any]:
        """What `sourcebench rank --json` prints."""
        return {
            "format": FORMAT,
            "instance": {"name": self.instance.name, "sha256": self.instance.sha256},
            "rule": self.rule,
            "source": self.source,
            "units": [asdict(u) | {"depends_on_rule": u.depends_on_rule} for u in self.units],
        }

    def to_frame(self) -> "pd.DataFrame":
        """A table with one row per unit."""
        import pandas as pd

        return pd.DataFrame(self.to_document()["units"])

    def plot(self, unit: str | None = None) -> "Figure":
        """A Matplotlib figure of the ranking, or of the weights of the `unit` with that name."""
        return plot(self, unit)

    def __repr__(self) -> str:
        units = counted(len(self.units), "unit")
        return f"<Ranking of {short_repr(self.instance.name)}: {units}, rule {self.rule}>"


def rank_exactly(instance: DeaInstance, rule: Rule, progress: Progress | None = None) -> Ranking:
    """Solves up to three LPs for each unit and rule. No whole front is computed."""
    instance.check_feasible()
    return _ranking(instance, rule.name, "exact", _optima(instance, _all_rules(rule), progress))


def rank_classically(instance: DeaInstance, progress: Progress | None = None) -> Ranking:
    """CCR scores, with free weights. Ties between weights go to the smallest deviations."""
    free = instance.classical()
    (points,) = _optima(free, [RULES["efficiency-first"]], progress).values()
    return _ranking(free, "classical", "exact", {"classical": points}, objectives=1)


def rank_front(instance: DeaInstance, front: Front, rule: Rule) -> Ranking:
    """Chooses among the points of a front that has been evaluated."""
    points = front.by_unit()
    if missing := [unit for unit in instance.units if unit not in points]:
        why = f" ({front.rejected} rejected: {front.rejections[0]})" if front.rejections else ""
        raise InputError(
            f"the front has no feasible point for {listed(missing)}{why}: a ranking needs one for "
            "every unit. Give the solver a larger budget, or leave the front out."
        )
    vectors = {unit: minimised(points[unit], OBJECTIVES) for unit in instance.units}
    chosen = {
        each.name: [points[unit][each.choose(vectors[unit], len(vectors))] for unit in vectors]
        for each in _all_rules(rule)
    }
    return _ranking(instance, rule.name, front.solver, chosen)


def _all_rules(rule: Rule) -> list[Rule]:
    return list({rule.name: rule, **RULES}.values())


def _optima(
    instance: DeaInstance, rules: Sequence[Rule], progress: Progress | None
) -> dict[str, list[Point]]:
    from sourcebench.models.dea.exact.weighted_sum_lp import UnsolvedError, WeightedSumLp

    deadline = time.monotonic() + POLICY_SECONDS
    lp = WeightedSumLp(instance, POLICY_SECONDS, lexicographic=True)
    rational_lp = cache(lambda: RationalWeightedSumLp(instance, deadline - time.monotonic()))

    def best(unit: int, stages: Sequence[Floats]) -> Point:
        with suppress(UnsolvedError, RejectedError):
            return instance.evaluate(instance.solution(unit, lp.lexicographic(stages).weights))
        return _rational_optimum(instance, rational_lp(), unit, stages)

    directions = {rule.name: rule.directions(len(instance.units)) for rule in rules}
    chosen: dict[str, list[Point]] = {name: [] for name in directions}
    for index in range(len(instance.units)):
        lp.select(index)
        for name, stages in directions.items():
            chosen[name].append(best(index, stages))
        if progress is not None:
            progress((index + 1) / len(instance.units))
    return chosen


def _rational_optimum(
    instance: DeaInstance, lp: RationalWeightedSumLp, unit: int, stages: Sequence[Floats]
) -> Point:
    # Weights such as 1/3 must be exact, or rounding would decide a tie.
    weightings = [[Fraction(x).limit_denominator(10**15) for x in each.tolist()] for each in stages]
    try:
        optimum = lp.minimise(unit, weightings)
    except TimeoutError:
        raise SourcebenchError(
            f"{instance.name}: the 2-hour limit ran out at {instance.units[unit]}, unit {unit + 1} "
            f"of {len(instance.units)}. Rank fewer units, or use fewer criteria."
        ) from None
    return instance.evaluate(instance.solution(unit, optimum.weights))


def _ranking(
    instance: DeaInstance,
    rule: str,
    source: str,
    chosen: Mapping[str, Sequence[Point]],
    objectives: int = 3,
) -> Ranking:
    by_rule = {
        name: levels(minimised(points, OBJECTIVES)[:, :objectives])
        for name, points in chosen.items()
    }
    units = []
    for index, (point, rank) in enumerate(zip(chosen[rule], ranks(by_rule[rule]), strict=True)):
        efficiency, maximum, total = point.values
        level = {name: int(each[index]) for name, each in by_rule.items()}
        name, weights = instance.units[index], dict(point.solution["weights"])
        units.append(
            RankedUnit(name, efficiency, maximum, total, level[rule], int(rank), weights, level)
        )
    return Ranking(instance, rule, source, tuple(units))
