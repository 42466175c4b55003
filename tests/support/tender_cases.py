"""Tiny `tender` instances, and their optima by enumeration with rational LPs.

The enumeration reads the file's keys, and shares no code with the problem.
"""

import random
from fractions import Fraction
from itertools import product

import pytest

from sourcebench.models.numeric.rational_lp import RationalLp, rational
from sourcebench.models.tender.problem import TenderInstance

TERMS = (
    *("capacity", "rates", "fixed_cost", "total_capacity", "min_order", "price_breaks"),
    *("rebates", "max_share", "single_award", "required", "excluded"),
)
_JUST_BELOW = 1 - Fraction(3, 10**10)
_RATES = {"defects": "defect_rate", "late": "late_rate"}


def document(demand, price, **keys):
    """The items are A, B, ... and the suppliers S1, S2, ..."""
    items, suppliers = list("ABCDEFGH"[: len(demand)]), [f"S{j + 1}" for j in range(len(price[0]))]
    head = {"format": 1, "problem": "tender", "name": "tiny"}
    return head | {"items": items, "suppliers": suppliers, "demand": demand, "price": price} | keys


def tender(demand, price, **keys):
    return TenderInstance.from_document(document(demand, price, **keys))


def price_break(item, supplier, start, price):
    return {"item": item, "supplier": supplier, "from": start, "price": price}


def rebate(supplier, start, rate):
    return {"supplier": supplier, "from_spend": start, "rate": rate}


def random_document(seed, terms=TERMS, chance=0.5, sizes=((1, 3), (1, 4), (2, 2), (2, 3), (3, 2))):
    """Round numbers, so that orders and spends often fall exactly on a threshold."""
    rng = random.Random(seed)
    items, suppliers = rng.choice(sizes)
    unit, money = rng.choice([1, 1, 1, 1e-4, 1e6]), rng.choice([1, 1, 1, 1e-5, 1e5])

    def some(count, *values, scale=1):
        drawn = rng.choices(values, k=count)
        return [each and float(f"{each * scale:.12g}") for each in drawn]

    def table(*values, scale=1):
        return [some(suppliers, *values, scale=scale) for _ in range(items)]

    demand = [*some(1, 10, 20, scale=unit), *some(items - 1, 0, 4, 10, 10, 20, 30, scale=unit)]
    content = document(demand, table(None, 0, *range(3, 10), *range(3, 10), scale=money))
    offers = [
        (item, supplier)
        for item, row in zip(content["items"], content["price"], strict=True)
        for supplier, price in zip(content["suppliers"], row, strict=True)
        if price is not None
    ]
    keys = {
        "capacity": table(None, None, None, 0, 5, 8, 10, 15, 25, scale=unit),
        "fixed_cost": some(suppliers, None, 0, 5, 20, 60, scale=unit * money),
        "total_capacity": some(suppliers, None, None, 10, 20, 25, 40, scale=unit),
        "min_order": table(None, 0, 0, 3, 5, 10, 12, scale=unit),
        "price_breaks": [
            price_break(*offer, start, *some(1, 0, 2, 3, 4, 5, 6, 8, scale=money))
            for offer in rng.sample(offers, min(3, len(offers)))
            for start in sorted(set(some(rng.randint(1, 2), 5, 10, 12, 20, 35, scale=unit)))
        ],
        "rebates": [
            rebate(supplier, start, rng.choice([0.05, 0.1, 0.25, 0.5]))
            for supplier in rng.sample(content["suppliers"], rng.randint(1, 2))
            for start in sorted(set(some(2, 0, 40, 60, 100, 150, scale=unit * money)))
        ],
        "max_share": some(items, None, None, 0.5, 0.6, 1),
        "single_award": rng.choices([None, False, True], k=items),
        "required": rng.sample(content["suppliers"], rng.randint(1, 2)),
        "excluded": rng.sample(content["suppliers"], rng.randint(0, 1)),
    }
    content |= {key: value for key, value in keys.items() if key in terms and rng.random() < chance}
    for key in _RATES.values():
        content[key] = table(0, 0.01, 0.02, 0.03, 0.05)
        has_limits = "rates" in terms and rng.random() < chance
        content[f"max_{key}"] = some(items, None, *[0.02, 0.03, 0.04] * has_limits)
    return content


def _entry(content, key, *at):
    value = content.get(key)
    for index in at:
        value = None if value is None else value[index]
    return None if value is None else rational(value)


def _pieces(first, steps):
    """(from, up to just below, value) for each step of a step function."""
    steps = sorted({Fraction(0): first, **{rational(a): rational(b) for a, b in steps}}.items())
    ends = [start * _JUST_BELOW for start, _ in steps[1:]] + [None]
    return [(start, end, value) for (start, value), end in zip(steps, ends, strict=True)]


def _choices(content, i, j):
    item, supplier = content["items"][i], content["suppliers"][j]
    price = _entry(content, "price", i, j)
    if price is None or not content["demand"][i] or supplier in content.get("excluded", ()):
        return [None]
    breaks = content.get("price_breaks", ())
    own = [
        (b["from"], b["price"]) for b in breaks if (b["item"], b["supplier"]) == (item, supplier)
    ]
    return [None, *_pieces(price, own)]


def _rows(content, orders):
    """The constraints on the quantities of `orders`, a list of (item, supplier, piece)."""
    rows, demands = [], list(map(rational, content["demand"]))
    tokens = {}
    for k, (i, j, (start, end, _)) in enumerate(orders):
        share, least = _entry(content, "max_share", i), _entry(content, "min_order", i, j)
        limits = [_entry(content, "capacity", i, j), _entry(content, "total_capacity", j)]
        limits.append(None if share is None else share * demands[i])
        rows.append(({k: 1}, max(start, least or 0)))
        rows += [({k: -1}, -limit) for limit in [end, *limits] if limit is not None]
        tokens[k] = min(each for each in [1, demands[i], least, *limits] if each)
    for i, demand in enumerate(demands):
        own = {k: j for k, (item, j, _) in enumerate(orders) if item == i}
        if len(own) > 1 and _entry(content, "single_award", i):
            return None
        rows.append((dict.fromkeys(own, 1), demand))
        for key in _RATES.values():
            if (limit := _entry(content, f"max_{key}", i)) is not None:
                terms = {k: -_entry(content, key, i, j) for k, j in own.items()}
                rows.append((terms, -limit * demand))
    for j, name in enumerate(content["suppliers"]):
        own = [k for k, order in enumerate(orders) if order[1] == j]
        if (capacity := _entry(content, "total_capacity", j)) is not None:
            rows.append((dict.fromkeys(own, -1), -capacity))
        if name in content.get("required", ()):
            rows.append(({k: 1 / Fraction(tokens[k]) for k in own}, 1))
    return None if any(not terms and side > 0 for terms, side in rows) else rows


def awards(content):
    """For each choice of orders, prices and rebates: its LP, and each objective's terms."""
    offers = list(product(range(len(content["items"])), range(len(content["suppliers"]))))
    for pieces in product(*(_choices(content, *offer) for offer in offers)):
        orders = [(*offer, piece) for offer, piece in zip(offers, pieces, strict=True) if piece]
        if (rows := _rows(content, orders)) is None:
            continue
        if (lp := RationalLp(len(orders), rows)).minimise([]) is None:
            continue
        used = sorted({j for _, j, _ in orders})
        names, rebates = content["suppliers"], content.get("rebates", ())
        steps = [
            [(r["from_spend"], r["rate"]) for r in rebates if r["supplier"] == names[j]]
            for j in used
        ]
        for tiers in product(*(_pieces(Fraction(0), each) for each in steps)):
            costs, more = {}, []
            for j, (start, end, rate) in zip(used, tiers, strict=True):
                spend = {k: piece[2] for k, (_, own, piece) in enumerate(orders) if own == j}
                costs |= {k: price * (1 - rate) for k, price in spend.items()}
                more.append((spend, start))
                more += [] if end is None else [({k: -p for k, p in spend.items()}, -end)]
            fixed = sum(_entry(content, "fixed_cost", j) or 0 for j in used)
            values = {"cost": (costs, fixed), "suppliers": ({}, len(used))}
            for name, key in _RATES.items():
                rates = {k: _entry(content, key, i, j) or 0 for k, (i, j, _) in enumerate(orders)}
                values[name] = rates, 0
            yield lp.with_rows(more), values


def least(every_award, goal, **limits):
    """The least value of the objective `goal` within upper `limits` on others, or None."""
    found = []
    for lp, values in every_award:
        if values["suppliers"][1] > limits.get("suppliers", float("inf")):
            continue
        rows = [
            (
                {k: -weight for k, weight in values[name][0].items()},
                values[name][1] - Fraction(most),
            )
            for name, most in limits.items()
            if name != "suppliers"
        ]
        terms, constant = values[goal]
        if (x := lp.with_rows(rows).minimise([terms])) is not None:
            found.append(float(constant + sum(weight * x[k] for k, weight in terms.items())))
    return min(found, default=None)


def assert_front_is_enumerated(content, front, every_award=None):
    """For `suppliers` and one other objective: the same optimum at every supplier limit."""
    every_award = list(awards(content)) if every_award is None else every_award
    names = content.get("objectives", ["cost", "suppliers"])
    count = names.index("suppliers")
    assert front.status == "complete" and not front.rejected, front.message
    limits = range(1, len(content["suppliers"]) + 1)
    expected = [least(every_award, names[1 - count], suppliers=limit) for limit in limits]
    values = [point.values for point in front.points]
    found = [min((v[1 - count] for v in values if v[count] <= k), default=None) for k in limits]
    noise = 100 * TenderInstance.from_document(content).scaling.step[1 - count]
    assert found == [each and pytest.approx(each, rel=1e-6, abs=noise) for each in expected]
    assert all(point.proven for point in front.points)
