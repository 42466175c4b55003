"""Tables of a `dea` ranking, and of one unit's weights within their bounds."""

import numpy as np

from sourcebench.models.dea.ranking import RankedUnit, Ranking
from sourcebench.models.numeric.arrays import Floats
from sourcebench.reports.tables.cells import Column, TableValue, number_columns
from sourcebench.reports.tables.table import Table

_RELATIVE = "The bounds are relative, so they are shown rescaled to fit these weights."


def ranking_table(ranking: Ranking) -> Table:
    """The units, best first."""
    rows: list[list[TableValue]] = [
        [each.rank, each.unit, *objective_values(each), each.level, _other_levels(each)]
        for each in best_first(ranking)
    ]
    numbers = number_columns(",.4f", "efficiency", "max_deviation", "total_deviation")
    dependent = sum(each.depends_on_rule for each in ranking.units)
    note = f"The level of {dependent} of {len(rows)} units depends on the rule."
    if ranking.rule == "classical":
        note = "Ranked by efficiency alone. Epsilon and weight bounds do not apply."
    columns: list[Column | str] = ["rank", "unit", *numbers, "level", "level under other rules"]
    return Table(title(ranking), columns, rows, [note], keys=2).without_empty_columns()


def weight_table(ranking: Ranking, unit: str) -> Table:
    """A unit's chosen weights, beside the bounds in force."""
    weights, low, high = weights_and_bounds(ranking, unit)
    instance = ranking.instance
    rows: list[list[TableValue]] = [
        [name, "input" if name in instance.inputs else "output", *numbers]
        for name, numbers in zip(
            instance.criteria, np.column_stack([weights, low, high]).tolist(), strict=True
        )
    ]
    columns = number_columns(",.4f", "weight", "low", "high")
    notes = [_RELATIVE] if instance.bounds and instance.input_level is None else []
    table = Table(f"Weights of {unit}", ["criterion", "kind", *columns], rows, notes)
    return table.without_empty_columns()


def weights_and_bounds(ranking: Ranking, unit: str) -> tuple[Floats, Floats, Floats]:
    """A unit's weights, and their bounds on the same scale; NaN where there are none."""
    instance = ranking.instance
    weights = np.array(list(ranking.units[instance.find_unit(unit)].weights.values()))
    bounded = np.isfinite(instance.high)
    low, high = np.where(bounded, [instance.low, instance.high], np.nan)
    factor = 1.0
    if instance.input_level is None and (high > 0).any():
        smallest = (weights[high > 0] / high[high > 0]).max()
        largest = (weights[low > 0] / low[low > 0]).min(initial=np.inf)
        factor = smallest if np.isinf(largest) else (smallest + largest) / 2
    return weights, factor * low, factor * high


def title(ranking: Ranking) -> str:
    how = "classical efficiency" if ranking.rule == "classical" else f"rule {ranking.rule}"
    source = "" if ranking.source == "exact" else f", from the front of {ranking.source}"
    return f"{ranking.instance.name}: ranking by {how}{source}"


def best_first(ranking: Ranking) -> list[RankedUnit]:
    return sorted(ranking.units, key=lambda each: each.rank)


def objective_values(unit: RankedUnit) -> list[float]:
    return [unit.efficiency, unit.max_deviation, unit.total_deviation]


def _other_levels(unit: RankedUnit) -> str | None:
    others = (f"{rule} {level}" for rule, level in unit.levels.items() if level != unit.level)
    return ", ".join(others) or None
