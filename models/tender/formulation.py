"""The Pyomo model: a multiple-choice model of the offers' segments and the rebates' tiers.

A quantity is a percentage of its item's demand, and a spend of the largest in its tier. So a
solver's absolute tolerances mean the same whatever the user's units.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

import numpy as np
import pyomo.environ as pyo

from sourcebench.models.mip.export_options import chosen_subproblem
from sourcebench.models.numeric.arrays import Bools, Floats
from sourcebench.models.tender.instance import RATE_KEYS, TenderData
from sourcebench.models.tender.segments import segments_and_tiers

WHOLE = 100.0
_ROUNDING = 1e-9


class Formulation:
    """`model` has the constraints, and an expression `value[name]` for each objective.

    Only the items in `needed` must be supplied, by default all that have a demand.
    """

    def __init__(self, instance: TenderData, needed: Bools | None = None) -> None:
        self._instance = instance
        self._needed = instance.demand > 0 if needed is None else needed
        self.segments, self.tiers = segments_and_tiers(instance, needed)
        self._unit = [float(instance.demand[each.item]) / WHOLE for each in self.segments]
        self._of_item = _groups(each.item for each in self.segments)
        self._of_supplier = _groups(each.supplier for each in self.segments)
        self._of_offer = _groups((each.item, each.supplier) for each in self.segments)
        self.model = pyo.ConcreteModel(name="tender")
        self._add_orders()
        self._add_item_terms()
        self._add_supplier_terms()
        self._add_rebates()
        self._add_objectives()

    def _add_orders(self) -> None:
        """An order lies in at most one segment, and only a supplier in use gets one."""
        model, instance = self.model, self._instance
        model.use = pyo.Var(range(len(instance.suppliers)), domain=pyo.Binary)
        model.choose = pyo.Var(pyo.Any, dense=False, bounds=(0, 1))
        # The quantity above the segment's start: first up to the demand, and then beyond it.
        model.more, model.beyond = (pyo.Var(pyo.Any, dense=False) for _ in range(2))
        model.within, model.one_segment = pyo.Constraint(pyo.Any), pyo.Constraint(pyo.Any)
        self.chosen, self.quantity, self._covered = [], [], []
        for s, (item, supplier, low, high, _) in enumerate(self.segments):
            low, high = low / self._unit[s], high / self._unit[s]
            if low > 0 or instance.single_award[item]:
                chosen = model.choose[s]
                chosen.domain = pyo.Binary
            else:  # the order may be 0 anyway, so this segment needs no binary of its own
                is_alone = len(self._of_offer[item, supplier]) == 1
                chosen = model.use[supplier] if is_alone else model.choose[s]
            quantity, covered = low * chosen, min(low, WHOLE) * chosen
            widths = min(high, WHOLE) - low, high - max(low, WHOLE)
            for part, width in zip((model.more, model.beyond), widths, strict=True):
                if width > 1e-14 * high:
                    part[s].bounds = 0, width
                    model.within[s, part.name] = part[s] <= width * chosen
                    quantity = quantity + part[s]
                    covered = covered + part[s] if part is model.more else covered
            self.chosen.append(chosen)
            self.quantity.append(quantity)
            self._covered.append(covered)
        for (item, supplier), offer in self._of_offer.items():
            if offer[0] in model.choose:
                model.one_segment[item, supplier] = self._count(offer) <= model.use[supplier]

    def _add_item_terms(self) -> None:
        model, instance = self.model, self._instance
        needed = np.flatnonzero(self._needed).tolist()
        model.spare = pyo.Var(needed, bounds=(0, WHOLE * len(instance.suppliers)))
        model.demand, model.cover, model.single_award, model.rate = (
            pyo.Constraint(pyo.Any) for _ in range(4)
        )
        for item in needed:
            # An order counts for at most the whole demand, which tightens the relaxation.
            covered = pyo.quicksum(self._covered[s] for s in self._of_item[item])
            model.demand[item] = covered - model.spare[item] == WHOLE
            if self._of_item[item] and (fewest := self._fewest_orders(item)) > 1:
                model.cover[item] = self._count(self._of_item[item]) >= fewest
        for item, segments in self._of_item.items():
            if segments and instance.single_award[item]:
                model.single_award[item] = self._count(segments) <= 1
            for name, (rates, limits) in zip(RATE_KEYS, instance.rate_limits, strict=True):
                if any(rates[self.segments[s][:2]] * limits[item] > 0 for s in segments):
                    weights = (rates[item, self.segments[s].supplier] for s in segments)
                    faulty = self._sum(segments, (each / limits[item] for each in weights))
                    model.rate[item, name] = faulty <= WHOLE

    def _fewest_orders(self, item: int) -> int:
        largest = {self.segments[s].supplier: self.segments[s].high for s in self._of_item[item]}
        supply = np.cumsum(sorted(largest.values(), reverse=True))
        return 1 + int((supply < self._instance.demand[item] * (1 - _ROUNDING)).sum())

    def _add_supplier_terms(self) -> None:
        model, instance = self.model, self._instance
        model.total_capacity, model.required = pyo.Constraint(pyo.Any), pyo.Constraint(pyo.Any)
        for supplier, use in model.use.items():
            segments, capacity = self._of_supplier[supplier], instance.total_capacity[supplier]
            if capacity < sum(self.segments[s].high for s in segments):
                shares = (WHOLE * self._unit[s] / capacity for s in segments)
                model.total_capacity[supplier] = self._sum(segments, shares) <= WHOLE * use
            if instance.required[supplier]:
                use.setlb(1)
                model.required[supplier] = pyo.quicksum(map(self._tokens, segments)) >= use

    def _tokens(self, s: int) -> Any:
        """How far a segment's order goes towards what a required supplier must get."""
        token = float(self._instance.token_order[self.segments[s][:2]])
        if self.segments[s].low >= token:
            return self.chosen[s]
        return self._unit[s] / token * self.quantity[s]

    def _add_rebates(self) -> None:
        """A supplier's whole spend lies in one tier."""
        model, tiers = self.model, self.tiers
        model.tier = pyo.Var(range(len(tiers)), domain=pyo.Binary)
        model.spend = pyo.Var(range(len(tiers)), bounds=(0, WHOLE))
        model.in_tier, model.one_tier, model.all_spend = (pyo.Constraint(pyo.Any) for _ in range(3))
        for t, (_, low, high, _) in enumerate(tiers):
            model.in_tier[t, "low"] = model.spend[t] >= WHOLE * low / high * model.tier[t]
            model.in_tier[t, "high"] = model.spend[t] <= WHOLE * model.tier[t]
        for supplier, its_tiers in _groups(each.supplier for each in tiers).items():
            model.one_tier[supplier] = sum(model.tier[t] for t in its_tiers) == model.use[supplier]
            segments, unit = self._of_supplier[supplier], tiers[its_tiers[0]].high / WHOLE
            prices = (self.segments[s].price * self._unit[s] / unit for s in segments)
            spend = sum(tiers[t].high / WHOLE / unit * model.spend[t] for t in its_tiers)
            model.all_spend[supplier] = self._sum(segments, prices) == spend

    def _add_objectives(self) -> None:
        model, instance = self.model, self._instance

        def per_unit(weights: Iterable[float]) -> Any:
            scaled = (weight * unit for weight, unit in zip(weights, self._unit, strict=True))
            return self._sum(range(len(self.segments)), scaled)

        def cost() -> Any:
            fixed = sum(float(instance.fixed_cost[j]) * use for j, use in model.use.items())
            rebates = (e.rate * e.high / WHOLE * model.spend[t] for t, e in enumerate(self.tiers))
            return per_unit(each.price for each in self.segments) + fixed - sum(rebates)

        values: dict[str, Callable[[], Any]] = {
            "cost": cost,
            "suppliers": lambda: sum(model.use.values()),
            "defects": lambda: per_unit(instance.defect_rate[each[:2]] for each in self.segments),
            "late": lambda: per_unit(instance.late_rate[each[:2]] for each in self.segments),
        }
        model.value = pyo.Expression(instance.objective_names, rule=lambda _, name: values[name]())

    def _count(self, segments: Iterable[int]) -> Any:
        return pyo.quicksum(self.chosen[s] for s in segments)

    def _sum(self, segments: Iterable[int], weights: Iterable[float]) -> Any:
        terms = zip(segments, weights, strict=True)
        return pyo.quicksum(float(weight) * self.quantity[s] for s, weight in terms)

    def assignments(self, quantities: Floats) -> Iterator[tuple[Any, float]]:
        """The variables that are not 0 for some orders. An order outside all segments has none."""
        model, covered, spends = (
            self.model,
            np.zeros(len(quantities)),
            np.zeros(len(self.model.use)),
        )
        for item, supplier in np.argwhere(quantities).tolist():
            amount = quantities[item, supplier]
            yield model.use[supplier], 1.0
            offer = self._of_offer.get((item, supplier), [])
            for s in [s for s in offer if self.segments[s].low <= amount * (1 + 1e-11)][-1:]:
                _, _, low, high, price = self.segments[s]
                low, percent = low / self._unit[s], min(amount, high) / self._unit[s]
                yield self.chosen[s], 1.0
                if s in model.more:
                    yield model.more[s], max(min(percent, WHOLE) - low, 0.0)
                if s in model.beyond:
                    yield model.beyond[s], max(percent - max(low, WHOLE), 0.0)
                covered[item] += min(percent, WHOLE)
                spends[supplier] += price * percent * self._unit[s]
        yield from ((spare, max(covered[item] - WHOLE, 0.0)) for item, spare in model.spare.items())
        reached = {e.supplier: t for t, e in enumerate(self.tiers) if e.low <= spends[e.supplier]}
        for supplier, t in reached.items():
            yield model.tier[t], float(quantities[:, supplier].any())
            yield model.spend[t], WHOLE * spends[supplier] / self.tiers[t].high


def _groups(keys: Iterable[Any]) -> dict[Any, list[int]]:
    groups = defaultdict(list)
    for index, key in enumerate(keys):
        groups[key].append(index)
    return groups


def exported_model(instance: Any, options: Mapping[str, str]) -> Any:
    """The ε-constraint subproblem that `options` choose, for `sourcebench export`."""
    goal, limits = chosen_subproblem(instance.objectives, options)
    model, names = Formulation(instance).model, instance.objective_names
    model.objective = pyo.Objective(expr=model.value[names[goal]])
    model.limit = pyo.Constraint(pyo.Any)
    for index, limit in limits.items():
        model.limit[names[index]] = model.value[names[index]] <= limit
    return model
