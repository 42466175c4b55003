"""The speed, quality and memory of the `basnet` evaluator and heuristics, on one core.

The solvers were tuned on generator seeds from 101.
"""

import time
from statistics import fmean

import highspy
import numpy as np
import pytest
from basnet_cases import costs_of, generated
from measuring import once, with_peak_memory
from scipy import sparse
from solving import run_solver

import sourcebench


@pytest.fixture(scope="module", autouse=True)
def warm_up():
    """Compiles and imports the solvers before anything is timed."""
    for solver in ("local", "mga", "nsga2"):
        run_solver(generated(12, 5), solver, evaluations=500)


def lp1(instance, selected):
    """The paper's LP1 for one set of suppliers, loaded into HiGHS with its default options."""
    price, demand = instance.price[:, selected], instance.demand
    weights = (np.ones_like(price), *(rates[:, selected] for rates, _ in instance.rate_limits))
    rows = sparse.vstack([sparse.block_diag(each[:, None]) for each in weights]).tocsr()
    lower = np.concatenate([demand, np.full(2 * len(demand), -np.inf)])
    rate_totals = (limits * demand for _, limits in instance.rate_limits)
    upper = np.concatenate([np.full(len(demand), np.inf), *rate_totals])
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.addVars(price.size, np.zeros(price.size), instance.capacity[:, selected].ravel())
    highs.changeColsCost(price.size, np.arange(price.size), price.ravel())
    highs.addRows(len(lower), lower, upper, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)
    return highs


def half_of_the_suppliers(instance):
    return np.random.default_rng(1).random(len(instance.suppliers)) < 0.5


def test_the_evaluator_is_50_times_faster_than_highs_on_lp1(benchmark):
    """HiGHS is timed on its solve alone, with the model already loaded."""
    instance = generated(200, 400)
    selected, seconds = half_of_the_suppliers(instance), []
    cost = benchmark(instance.evaluator.cost, selected)
    for _ in range(5):
        highs, began = lp1(instance, selected), time.perf_counter()
        highs.run()
        seconds.append(time.perf_counter() - began)
    speedup = np.median(seconds) / benchmark.stats["median"]
    benchmark.extra_info.update(highs_seconds=np.median(seconds), speedup=speedup)
    assert cost == pytest.approx(highs.getObjectiveValue(), rel=1e-8)
    assert speedup >= 50


def test_quality_of_local_is_nearly_exact_at_50x25_in_3_seconds(benchmark):
    instances = [sourcebench.load(f"basnet-50x25-{number:02d}") for number in range(1, 11)]

    def scores(solver):
        return [sourcebench.score(each, run_solver(each, solver, seconds=3)) for each in instances]

    scored = {"local": once(benchmark, lambda: scores("local")), "nsga2": scores("nsga2")}
    gap = {solver: fmean(each.mean_gap for each in scored[solver]) for solver in scored}
    coverage = {solver: fmean(each.coverage for each in scored[solver]) for solver in scored}
    exact = sum(each.max_gap == 0 and each.coverage == 1 for each in scored["local"])
    benchmark.extra_info.update(mean_gap=gap, coverage=coverage, whole_fronts_found=exact)
    assert {each.reference for each in scored["local"]} == {"proven"}
    assert coverage["local"] == 1
    assert gap["local"] <= min(0.0002, gap["nsga2"] / 10)


def test_quality_of_local_is_no_worse_at_any_limit_at_200x400_in_60_seconds(benchmark):
    instance = generated(200, 400)

    def costs(solver):
        return costs_of(run_solver(instance, solver, seconds=60, evaluations=10**9), instance)

    ours = once(benchmark, lambda: costs("local"))
    others = {solver: costs(solver) for solver in ("mga", "nsga2")}
    benchmark.extra_info["fewest_suppliers"] = int(np.isfinite(ours).argmax())
    for solver, theirs in others.items():
        feasible = np.isfinite(theirs)
        benchmark.extra_info[solver] = {
            "fewest_suppliers": int(feasible.argmax()),
            "mean_excess": float((theirs[feasible] / ours[feasible] - 1).mean()),
            "limits_won": int((theirs < ours * (1 - 1e-12)).sum()),
        }
    assert all(benchmark.extra_info[solver]["limits_won"] == 0 for solver in others)


def test_growth_of_time_and_memory_of_the_evaluator_and_local(benchmark, tmp_path):
    def measure(suppliers, items):
        instance, path = generated(suppliers, items), tmp_path / "instance.json"
        evaluator, selected, seconds = instance.evaluator, half_of_the_suppliers(instance), []
        for _ in range(20):
            began = time.perf_counter()
            evaluator.cost(selected)
            seconds.append(time.perf_counter() - began)
        sourcebench.save(instance, path)
        front, peak = with_peak_memory("solve", path, "--solver", "local", "--evaluations", 500)
        return {
            "evaluation_seconds": float(np.median(seconds)),
            "evaluator_mib": evaluator.offers.nbytes / 2**20,
            "local_seconds": front["seconds"],
            "local_peak_mib": peak,
        }

    small, large = measure(200, 400), once(benchmark, lambda: measure(200, 4000))
    growth = {name: large[name] / small[name] for name in small}
    benchmark.extra_info.update({"200x400": small, "200x4000": large, "growth": growth})
    assert max(growth.values()) < 30
    assert large["local_peak_mib"] < 2048
