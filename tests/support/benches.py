"""Benchmark results on the toy problem, built without running a solver."""

from dataclasses import replace

from toy import Toy

from sourcebench.bench.scoring.score import Scorer
from sourcebench.bench.scoring.trace import Trace
from sourcebench.bench.suites.results import BenchResult, RunResult
from sourcebench.models.core.budget import Budget

CURVE = [(0, 10), (2, 6), (5, 3), (10, 0)]


def proven(name="toy", shift=0):
    """An instance with a proven reference: `CURVE`, moved along the first objective."""
    return Toy(name=name), Toy().proven([(x + shift, y) for x, y in CURVE])


def bench_result(cases, solvers, seeds=6):
    """`cases` are (instance, reference) pairs. A solver maps (reference values, seed) to values."""
    runs = []
    for instance, reference in cases:
        scorer = Scorer(instance, reference)
        for name, solver in solvers.items():
            for seed in range(seeds):
                values = solver([point.values for point in reference.points], seed)
                rows = [(0.1 * n, 10 * n, 0, *row) for n, row in enumerate(values, 1)]
                front = instance.front(values)
                front = replace(front, seconds=0.1 * len(rows), evaluations=10 * len(rows))
                trace = Trace.from_rows(rows, len(instance.objectives))
                key = (instance.name, instance.sha256, name, {}, seed, Budget(60))
                runs.append(RunResult(*key, front, trace, scorer.score(front)))
    instances = {instance.name: instance for instance, _ in cases}
    references = {instance.name: reference for instance, reference in cases}
    return BenchResult(instances, references, tuple(runs))


def perfect(values, seed):
    return values


def short_by(amount):
    return lambda values, seed: [(x + amount * (1 + seed / 10), *rest) for x, *rest in values]


LONG_NAMES = [
    "ε-MOEA with an adaptive grid archive",
    "(μ+λ) evolution strategy, self-adaptive",
    *(f"solvers/genetic.py:search[population=100,mutation=0.0{n}]" for n in range(10)),
]
HOSTILE_NAMES = [
    "</script><script>window.hacked=1</script>",
    '"><img src=x onerror="window.hacked=1">',
    r"\input{x} $a_1$ 5% & #~^",
    "{{ 7*7 }} 供应商 😀 __proto__",
]


def graded(names, instances=3, seeds=6):
    """Each solver is worse than the one before it. `instances` are a count, or their names."""
    instances = [f"i{n}" for n in range(instances)] if isinstance(instances, int) else instances
    cases = [proven(name, shift) for shift, name in enumerate(instances)]
    return bench_result(
        cases, {name: short_by(0.05 * 1.8**n) for n, name in enumerate(names)}, seeds
    )
