"""Scoring and reporting at the largest sizes."""

import numpy as np
import pytest
from benches import bench_result, short_by
from toy import Toy

from sourcebench.bench.scoring.score import score_front
from sourcebench.reports import write_report


def sphere(count, objectives, seed):
    points = np.abs(np.random.default_rng(seed).normal(size=(count, objectives)))
    return points / np.linalg.norm(points, axis=1, keepdims=True)


@pytest.mark.parametrize("objectives", [3, 5, 10])
def test_scoring_5000_points(benchmark, objectives):
    toy = Toy(("min",) * objectives)
    reference = toy.proven(sphere(5000, objectives, 1))
    front = toy.front(1.02 * sphere(5000, objectives, 2))
    score = benchmark.pedantic(score_front, (toy, front, reference), rounds=1)
    benchmark.extra_info["hypervolume_ratio"] = score.hypervolume_ratio
    assert 0.5 < score.hypervolume_ratio < 1


@pytest.mark.parametrize(("instances", "solvers"), [(100, 3), (25, 12)])
def test_reporting_3000_runs(benchmark, tmp_path, instances, solvers):
    cases = [(Toy(name=f"case-{n}"), Toy().proven(sphere(40, 2, n))) for n in range(instances)]
    result = bench_result(cases, {f"s{n}": short_by((1 + n) / 100) for n in range(solvers)}, 10)
    page = benchmark.pedantic(write_report, (result, tmp_path), rounds=1)
    benchmark.extra_info["page_bytes"] = page.stat().st_size
    assert page.stat().st_size < 2_000_000
