"""`milp` instances from dense arrays, and their fronts by enumeration."""

import itertools
import re

import moocore
import numpy as np
from scipy.optimize import linprog
from scipy.sparse import csr_array

import sourcebench

SMALL_PUBLIC_CASES = ["2scp11A", "KP_p-3_n-20_ins-1", "KP_p-5_n-10_ins-1"]
PUBLIC_CASES = [
    *SMALL_PUBLIC_CASES,
    "2scp41A",
    "KP_p-3_n-30_ins-1",
    "KP_p-3_n-50_ins-1",
    "KP_p-4_n-20_ins-1",
]


def milp(costs, matrix=(), at_least=None, at_most=None, *, lower=0, upper=1, **more):
    """By default the variables are binary, and the objectives are minimised."""
    costs = np.array(costs, dtype=float)
    count, n = costs.shape
    rows = csr_array(np.array(matrix, dtype=float).reshape(-1, n))

    def each(values, size):
        return [
            None if v is None or np.isinf(v) else float(v) for v in np.broadcast_to(values, size)
        ]

    senses = np.broadcast_to(more.get("senses", "min"), count).tolist()
    constants = each(more.get("constants", 0), count)
    return sourcebench.load(
        {
            "format": 1,
            "problem": "milp",
            "name": more.get("name", "case"),
            "variables": {
                "names": [f"x{j}" for j in range(n)],
                "integer": np.broadcast_to(more.get("integer", True), n).astype(bool).tolist(),
                "lower": each(lower, n),
                "upper": each(upper, n),
            },
            "objectives": [
                {
                    "name": f"f{i}",
                    "sense": senses[i],
                    "constant": constants[i],
                    "columns": list(range(n)),
                    "coefficients": costs[i].tolist(),
                }
                for i in range(count)
            ],
            "constraints": {
                "names": [f"r{i}" for i in range(rows.shape[0])],
                "lower": each(at_least, rows.shape[0]),
                "upper": each(at_most, rows.shape[0]),
                "starts": rows.indptr.tolist(),
                "columns": rows.indices.tolist(),
                "coefficients": rows.data.tolist(),
            },
        }
    )


def knapsack(n, objectives=2, seed=0):
    rng = np.random.default_rng(seed)
    weights = rng.integers(1, 100, n)
    profits = rng.integers(1, 100, (objectives, n))
    return milp(profits, [weights], at_most=weights.sum() // 2, senses="max")


def sourcing(suppliers, items, seed=0, *, second="count"):
    """Fixed costs and capacities, with continuous quantities. `second` is `count` or `defects`."""
    rng = np.random.default_rng(seed)
    demand, n = rng.integers(5, 20, items), suppliers * items
    capacity = rng.uniform(0.35, 0.8, suppliers).round(2) * demand.sum()
    cost = np.r_[rng.integers(10, 60, suppliers), rng.uniform(1, 9, n).round(2)]
    other = np.r_[rng.integers(1, 6, suppliers), np.zeros(n)]
    if second == "defects":
        other = np.r_[np.zeros(suppliers), rng.uniform(0.01, 0.1, n).round(3)]
    supply = np.c_[-np.diag(capacity), np.kron(np.eye(suppliers), np.ones(items))]
    need = np.c_[np.zeros((items, suppliers)), np.tile(np.eye(items), suppliers)]
    return milp(
        [cost, other],
        np.r_[supply, need],
        np.r_[np.full(suppliers, -np.inf), demand],
        np.r_[np.zeros(suppliers), np.full(items, np.inf)],
        upper=np.r_[np.ones(suppliers), np.full(n, np.inf)],
        integer=np.arange(suppliers + n) < suppliers,
    )


def random_case(seed, *, objectives=None, size=1, continuous=0):
    """Bounded integers, rows of every kind, and objectives of both senses. It may be infeasible.

    Coefficients reach `9 * size`, and may differ by 1. Only the first objective has a term in the
    `continuous` variables.
    """
    rng = np.random.default_rng(seed)
    objectives, n, m = objectives or rng.integers(2, 5), rng.integers(3, 8), rng.integers(1, 4)
    n -= 2 * (continuous > 0)
    lower = np.r_[rng.choice([0, 0, 0, -1, 2], n), np.zeros(continuous)]
    upper = lower + np.r_[rng.choice([1, 1, 1, 1, 2, 3, 0], n), rng.integers(1, 6, continuous)]
    integer = np.arange(n + continuous) < n

    def draw(rows):
        shape = rows, len(lower)
        return rng.integers(-9, 10, shape) * size + (size > 1) * rng.integers(-2, 3, shape)

    costs, matrix = draw(objectives) * rng.choice([1, 0.25, 0.1], (objectives, 1)), draw(m)
    costs[1:, ~integer] = 0
    totals = matrix @ rng.integers(lower, upper + 1)
    kind = rng.choice(["<", "<", ">", ">", "=", "range"], m)
    at_least = np.where(
        kind == "<", -np.inf, totals - (kind != "=") * size * rng.integers(-2, 9, m)
    )
    at_most = np.where(kind == ">", np.inf, totals + (kind != "=") * size * rng.integers(-2, 9, m))
    senses, constants = rng.choice(["min", "max"], objectives), rng.integers(-50, 50, objectives)
    more = {"integer": integer, "senses": senses, "constants": constants / 4}
    return milp(costs, matrix, at_least, at_most, lower=lower, upper=upper, **more)


def signs_of(instance):
    return np.array([1 if each.sense == "min" else -1 for each in instance.objectives])


def assignments(instance):
    whole = instance.integer
    ranges = map(np.arange, instance.lower[whole], instance.upper[whole] + 1)
    return np.array(list(itertools.product(*ranges)))


def best_completion(instance, assignment, weights):
    """The solution that is best in a weighted sum, by SciPy's LP solver, or None."""
    lower, upper, rows = instance.lower.copy(), instance.upper.copy(), instance.matrix.toarray()
    lower[instance.integer] = upper[instance.integer] = assignment
    limits = np.r_[instance.row_upper, -instance.row_lower]
    finite = np.isfinite(limits)
    costs = (weights * signs_of(instance)) @ instance.objective_matrix
    return linprog(costs, np.r_[rows, -rows][finite], limits[finite], bounds=np.c_[lower, upper]).x


def enumerated(instance):
    """The sorted front. Continuous variables may be in the first objective only."""
    solutions = assignments(instance)
    if instance.integer.all():
        totals = solutions @ instance.matrix.toarray().T
        solutions = solutions[
            ((instance.row_lower <= totals) & (totals <= instance.row_upper)).all(1)
        ]
    else:
        first = np.eye(len(instance.objectives))[0]
        completed = (best_completion(instance, each, first) for each in solutions)
        solutions = np.array([x for x in completed if x is not None])
    if len(solutions) == 0:
        return []
    values = solutions @ instance.objective_matrix.T + instance.constants
    values = np.unique(values.round(2 if instance.integer.all() else 7), axis=0)
    return sorted(map(tuple, values[moocore.is_nondominated(values * signs_of(instance))].tolist()))


def values_of(front):
    return sorted(point.values for point in front.points)


def assert_proves(front, expected):
    assert front.status == "complete", front.message
    assert all(point.proven for point in front.points) and front.rejected == 0
    found = sorted(tuple(round(value, 5) for value in each) for each in values_of(front))
    rounded = sorted(tuple(round(value, 5) for value in each) for each in expected)
    assert len(found) == len(rounded)
    np.testing.assert_allclose(found, rounded, rtol=1e-14, atol=2e-3)


def public_case(shared, name):
    """An instance of knapsack (`KP_*`) or set covering (`2scp*`), and its published front."""
    if name.startswith("KP"):
        folder = shared / "outside" / "knapsack"
        count, n, capacity, *rest = map(
            int, re.findall(r"\d+", (folder / f"{name}.dat").read_text())
        )
        rows = np.reshape(rest, (count + 1, n))
        instance = milp(rows[:-1], rows[-1:], at_most=capacity, senses="max", name=name)
        front = -np.loadtxt(folder / f"EffSet_{name}.txt")
    else:
        folder = shared / "outside" / "covering"
        numbers = map(int, re.findall(r"\d+", (folder / f"{name}.txt").read_text()))
        count, m, n = itertools.islice(numbers, 3)
        costs, matrix = (
            np.reshape(list(itertools.islice(numbers, count * n)), (count, n)),
            np.zeros((m, n)),
        )
        for row in matrix:
            row[np.array(list(itertools.islice(numbers, next(numbers)))) - 1] = 1
        instance, front = (
            milp(costs, matrix, at_least=1, name=name),
            np.loadtxt(folder / f"{name}.front.txt"),
        )
    return instance, sorted(map(tuple, front.tolist()))
