"""Small `feng` instances, their fronts by enumeration in exact fractions, and checks of fronts."""

import json
import re
from fractions import Fraction
from itertools import product

import numpy as np
from solving import run_solver

import sourcebench
from sourcebench.data.formats.fronts import front_from_document, front_to_document
from sourcebench.models.core.point import signs
from sourcebench.models.core.run import Run
from sourcebench.models.feng.problem import FengInstance

KINDS = ("decimals", "ties", "constant", "offset", "thirds", "floats", "wide")
EXACT = ("highs", "highs-plain", "hybrid")
ONES = [[1, 1], [1, 1]]
AIRLINE = [
    (1914.25, 6.8, 599 / 3),
    (1914.36, 6.6, 545 / 3),
    (1916.36, 6.5, 515 / 3),
    (1917.25, 6.6, 189),
    (1917.36, 6.4, 521 / 3),
    (1919.36, 6.3, 497 / 3),
]


def build(price, wait, **keys):
    m, n = len(price), len(price[0])
    document = {
        "format": 1,
        "problem": "feng",
        "name": "case",
        "suppliers": [f"P{i + 1}" for i in range(m)],
        "services": [f"S{s + 1}" for s in range(n)],
        "demand": [1] * n,
        "price": price,
        "wait": wait,
    }
    return FengInstance.from_document(document | keys)


def criterion(values, weight=1, kind="benefit", name="c"):
    return {"name": name, "weight": weight, "kind": kind, "values": values}


def generated(suppliers, services, objectives=3, seed=1):
    sizes = {"suppliers": suppliers, "services": services, "objectives": objectives}
    return sourcebench.generate("feng", seed=seed, **sizes)


def random_case(seed, objectives=None, kind=None, max_services=4):
    """Shared bidders, missing and unacceptable bids, and utilities of both signs, asymmetric."""
    rng = np.random.default_rng(seed)
    objectives, kind = objectives or 2 + seed % 4, kind or KINDS[seed % len(KINDS)]
    n = int(rng.integers(1, max_services + 1)) if seed % 5 == 0 else max_services - objectives // 4
    m = n + int(rng.integers(0, 4))

    def draw(*shape):
        return {
            "decimals": rng.integers(100, 1000, shape) / 100,
            "ties": rng.integers(1, 4, shape) * 1.0,
            "constant": np.full(shape, 2.0),
            "offset": (10**11 + rng.integers(1, 60, shape)) / 100,
            "thirds": rng.integers(3, 30, shape) / 3,
            "floats": rng.uniform(1, 10, shape),
            "wide": rng.integers(1, 4, shape) * 1e8 + rng.integers(0, 9, shape),
        }[kind]

    price, wait, offered = draw(m, n), draw(m, n), rng.random((m, n)) < 0.8
    feasible = rng.permutation(m)[:n], np.arange(n)
    offered[feasible] = True
    keys = {"demand": rng.integers(1, 4, n).tolist()}
    keys["max_wait"] = np.maximum(wait[feasible], np.sort(wait, axis=0)[-min(2, m)]).tolist()
    if objectives > 2:
        keys["utility"] = (draw(m, m) - 4).tolist()
    keys["extra_objectives"] = [
        {"name": f"z{k}", "sense": ("min", "max")[int(rng.integers(2))]}
        | ({"pairwise": draw(m, m).tolist()} if k % 2 else {"linear": (draw(m, n) - 4).tolist()})
        for k in range(4, objectives + 1)
    ]
    return build(*(np.where(offered, each, None).tolist() for each in (price, wait)), **keys)


def hundredths_and_thirds(x):
    """The multiple of 1/300 that `x` stands for, or else the exact value of the float."""
    near = abs(x * 300 - round(x * 300)) <= 1e-14 * (300 * abs(x) + 3000)
    return Fraction(round(x * 300), 300) if near else Fraction(x)


def enumerated(instance, as_fraction=hundredths_and_thirds):
    """The front in natural sign, from the instance's document alone."""
    document = instance.to_document()
    n = len(document["services"])

    def exact(table):
        return [[None if x is None else as_fraction(x) for x in row] for row in table]

    price, wait = exact(document["price"]), exact(document["wait"])
    (demand,) = exact([document["demand"]])
    cost = [[p and p * d for p, d in zip(row, demand, strict=True)] for row in price]
    terms = [(1, "linear", cost), (1, "linear", wait)]
    if instance.utility is not None:
        terms.append((-1, "pairwise", exact(instance.utility.tolist())))
    for extra in document.get("extra_objectives", []):
        form = "linear" if "linear" in extra else "pairwise"
        terms.append((1 if extra["sense"] == "min" else -1, form, exact(extra[form])))

    def fits(i, s):
        limits = [document.get(f"max_{key}", [None] * n)[s] for key in ("price", "wait")]
        values = document["price"][i][s], document["wait"][i][s]
        pairs = zip(values, limits, strict=True)
        return values[0] is not None and all(limit is None or x <= limit for x, limit in pairs)

    def value(form, table, winners):
        if form == "linear":
            return sum(table[i][s] for s, i in enumerate(winners))
        return sum(table[i][j] for i in winners for j in winners)

    bidders = [[i for i in range(len(price)) if fits(i, s)] for s in range(n)]
    vectors = {
        tuple(sign * value(form, table, winners) for sign, form, table in terms)
        for winners in product(*bidders)
        if len(set(winners)) == n
    }
    front = []
    for vector in sorted(vectors):
        if not any(all(a <= b for a, b in zip(kept, vector, strict=True)) for kept in front):
            front.append(vector)
    return np.array(front, dtype=float).reshape(-1, len(terms)) * [sign for sign, _, _ in terms]


def values_of(front):
    return np.array([point.values for point in front.points])


def same_values(found, expected):
    def within(rows, others):
        near = np.isclose(rows[:, None], others[None], rtol=4e-15, atol=1e-9)
        return near.all(axis=2).any(axis=1).all()

    return found.shape == expected.shape and within(found, expected) and within(expected, found)


def assert_proves(front, expected):
    assert front.status == "complete"
    assert all(point.proven for point in front.points)
    assert same_values(values_of(front), np.array(expected))


def assert_sound(partial, expected):
    """Its proven points are on the true front, and with its open bounds they cover that front."""
    sign = signs(partial.objectives)
    proven = np.reshape([each.values for each in partial.points if each.proven], (-1, len(sign)))
    assert np.isclose(proven[:, None], expected).all(axis=2).any(axis=1).all()
    bounds = np.vstack([partial.proof.optimistic(partial.points, None), proven]) * sign
    assert (bounds[:, None] <= expected * sign + 1e-9).all(axis=2).any(axis=0).all()


def through_a_file(front):
    return front_from_document(json.loads(json.dumps(front_to_document(front))))


def cut_short(monkeypatch, instance, solver, records, **options):
    """A run whose time is up once it has recorded this many results."""
    from sourcebench.models.feng.exact import branch_and_bound
    from sourcebench.models.mip.search_regions import SearchRegions

    left, record = [records], SearchRegions.record

    def counted(regions, result, engine):
        if left[0] > 0:
            left[0] -= 1
            record(regions, result, engine)

    with monkeypatch.context() as patch:
        patch.setattr(SearchRegions, "record", counted)
        patch.setattr(Run, "seconds_left", property(lambda run: 600.0 * (left[0] > 0)))
        patch.setattr(branch_and_bound, "_BATCH", 8)
        return run_solver(instance, solver, **options)


def assignment_case(shared, name):
    """A public assignment instance, and its published front."""
    folder = shared / "outside" / "assignment"
    if name.startswith("AP"):
        count, n, *cells = map(int, re.findall(r"-?\d+", (folder / f"{name}.dat").read_text()))
        front = np.loadtxt(folder / f"EffSet_{name}.txt", ndmin=2)
    else:
        count, (n, *cells) = 2, map(int, (folder / f"{name}.raw").read_text().split())
        points = json.loads((folder / f"{name}_result.json").read_text())["points"]
        front = np.array([[point["z1"], point["z2"]] for point in points], dtype=float)
    price, wait, *others = np.reshape(cells, (count, n, n)).tolist()
    extras = [{"name": "third", "sense": "min", "linear": table} for table in others]
    return build(price, wait, extra_objectives=extras), front


def diversity_case(shared):
    rows = np.loadtxt(shared / "outside" / "diversity" / "SOM-b_1_n100_m10.txt", skiprows=1)
    distance = np.zeros((100, 100))
    distance[rows[:, 0].astype(int), rows[:, 1].astype(int)] = rows[:, 2]
    ones = np.ones((100, 10)).tolist()
    return build(ones, ones, utility=(distance + distance.T).tolist())
