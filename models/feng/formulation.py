"""The paper's model (6)-(13) in Pyomo, with the products in (8) linearised."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import combinations
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import LinearExpression

from sourcebench.models.core.errors import InputError, unknown
from sourcebench.models.feng.feasibility import check_assignable
from sourcebench.models.feng.instance import FengData
from sourcebench.models.mip.export_options import chosen_subproblem
from sourcebench.models.numeric.arrays import Floats

_BID_PAIRS_PER_SUPPLIER_PAIR = 4
_FEW_BID_PAIRS = 5_000
MAX_PRODUCTS = 250_000  # with more, Pyomo needs over 2 GiB


class Formulation:
    """Constraints (9)-(13), and a variable `y` for each product of two binary variables.

    The textbook form keeps every bid and bounds each product by its factors. The tight form drops
    unacceptable bids and multiplies (10) by each variable: the level-1 reformulation-linearisation
    technique (RLT; Adams & Sherali 1986).
    """

    def __init__(self, instance: FengData, *, tight: bool, products: bool) -> None:
        offered = instance.acceptable if tight else ~np.isnan(instance.price)
        self.bids = [(supplier, service) for service, supplier in np.argwhere(offered.T).tolist()]
        self.model = model = pyo.ConcreteModel(name="feng")
        model.x = pyo.Var(self.bids, domain=pyo.Binary)
        self._of_supplier: dict[int, list[Any]] = defaultdict(list)
        of_service = defaultdict(list)
        for supplier, service in self.bids:
            self._of_supplier[supplier].append(model.x[supplier, service])
            of_service[service].append(model.x[supplier, service])
        model.one_service, model.one_supplier = pyo.ConstraintList(), pyo.ConstraintList()
        for bids in self._of_supplier.values():
            if len(bids) > 1 or not tight:
                model.one_service.add(LinearExpression(bids) <= 1)
        for bids in of_service.values():
            model.one_supplier.add(LinearExpression(bids) == 1)
        if not tight:
            self._add_price_and_wait_limits(instance)

        self._products: list[tuple[int, int, Any]] = []
        model.products = pyo.ConstraintList()
        if products and tight and _use_bid_products(instance):
            self._multiply_bids(len(instance.services))
        elif products:
            self._multiply_suppliers(len(instance.services), tight)

    def expression(self, linear: Floats, pairs: Floats | None) -> Any:
        """The sum of `linear[supplier, service]` over winning bids, and of `pairs` over pairs."""
        terms = [(linear[bid], self.model.x[bid]) for bid in self.bids]
        if pairs is not None:
            terms += [(pairs[one, other], product) for one, other, product in self._products]
        return _sum([term for term in terms if term[0]] or terms[:1])

    def _add_price_and_wait_limits(self, instance: FengData) -> None:
        self.model.acceptable = pyo.ConstraintList()
        levels = ((instance.price, instance.max_price), (instance.wait, instance.max_wait))
        for values, limits in levels:
            for service in np.flatnonzero(np.isfinite(limits)).tolist():
                # Any value over the limit excludes its bid, so a huge value can be capped.
                limit = float(limits[service])
                ratios = np.minimum(values[:, service] / (limit or 1.0), 1e3)
                terms = [(ratios[i], self.model.x[i, s]) for i, s in self.bids if s == service]
                self.model.acceptable.add(_sum(terms) <= (1.0 if limit else 0.0))

    def _multiply_bids(self, services: int) -> None:
        model = self.model
        pairs = [(*a, *b) for a, b in combinations(self.bids, 2) if a[0] != b[0] and a[1] != b[1]]
        model.y = pyo.Var(pairs, bounds=(0, 1))
        partners = defaultdict(list)
        for (one, service, other, other_service), product in model.y.items():
            self._products.append((one, other, product))
            partners[one, service, other_service].append(product)
            partners[other, other_service, service].append(product)
        for supplier, service in self.bids:
            for other in range(services):
                if other != service:
                    row = [*partners[supplier, service, other], -1 * model.x[supplier, service]]
                    model.products.add(LinearExpression(row) == 0)

    def _multiply_suppliers(self, services: int, tight: bool) -> None:
        model, suppliers = self.model, sorted(self._of_supplier)
        model.wins = pyo.Var(suppliers, bounds=(0, 1))
        model.y = pyo.Var(list(combinations(suppliers, 2)), bounds=(0, 1))
        partners = defaultdict(list)
        for (one, other), product in model.y.items():
            self._products.append((one, other, product))
            partners[one].append(product)
            partners[other].append(product)
            model.products.add(product <= model.wins[one])
            model.products.add(product <= model.wins[other])
            if not tight:
                model.products.add(product >= model.wins[one] + model.wins[other] - 1)
        for supplier, wins in model.wins.items():
            model.products.add(LinearExpression(self._of_supplier[supplier]) == wins)
            if tight:
                model.products.add(LinearExpression(partners[supplier]) == (services - 1) * wins)


def _use_bid_products(instance: FengData) -> bool:
    """Products of bids give a tighter model than products of suppliers, but may be too many."""
    bid_pairs = math.comb(int(instance.acceptable.sum()), 2)
    supplier_pairs = math.comb(int(instance.acceptable.any(axis=1).sum()), 2)
    worthwhile = max(_FEW_BID_PAIRS, _BID_PAIRS_PER_SUPPLIER_PAIR * supplier_pairs)
    return bid_pairs <= min(worthwhile, MAX_PRODUCTS)


def _sum(terms: Iterable[tuple[Any, Any]]) -> Any:
    return LinearExpression([float(factor) * variable for factor, variable in terms])


def export_model(instance: FengData, options: Mapping[str, str]) -> Any:
    """An ε-constraint model: one objective, with bounds `max_NAME` or `min_NAME` on any."""
    check_assignable(instance)
    terms = instance.terms
    goal, limits = chosen_subproblem([term.objective for term in terms], options, ["formulation"])
    form = options.get("formulation", "tight")
    if form not in ("tight", "plain"):
        raise InputError(unknown("formulation", form, ("tight", "plain")))
    products = (
        any(terms[index].pairwise for index in (goal, *limits)) and len(instance.services) > 1
    )
    built = Formulation(instance, tight=form == "tight", products=products)

    def expression(index: int) -> Any:
        table = terms[index].table
        if not terms[index].pairwise:
            return built.expression(table, None)
        diagonal = np.broadcast_to(table.diagonal()[:, None], instance.price.shape)
        return built.expression(diagonal, table + table.T)

    sense = pyo.minimize if terms[goal].objective.sense == "min" else pyo.maximize
    built.model.objective = pyo.Objective(expr=expression(goal), sense=sense)
    built.model.limits = pyo.ConstraintList()
    for index, bound in limits.items():
        total, is_upper = expression(index), terms[index].objective.sense == "min"
        built.model.limits.add(total <= bound if is_upper else total >= bound)
    return built.model
