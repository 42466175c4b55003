"""How soon the exact `basnet` solvers prove a front, and the gaps that they leave at a time limit.

The solvers were tuned on generator seeds from 101.
"""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from statistics import fmean

import pytest
from basnet_cases import assert_proves, costs_of, generated
from measuring import once, with_peak_memory
from solving import run_solver

import sourcebench
from sourcebench.bench.references.update_library import add_solve
from sourcebench.data.formats.fronts import front_to_document
from sourcebench.data.library import PROVENANCE
from sourcebench.models.core.budget import Budget

FIRST_RELEASE = "8eb8b8f"


def gaps_of(document):
    return [row["cost"] / row["bound"] - 1 for row in document["limits"] if row["cost"]]


def figures_of(document):
    statuses, gaps = [row["status"] for row in document["limits"]], gaps_of(document)
    counts = {status: statuses.count(status) for status in sorted(set(statuses))}
    return {"seconds": document["seconds"], "mean_gap": fmean(gaps), "max_gap": max(gaps), **counts}


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_proof_time_against_highs_plain_at_50x25(benchmark, seed):
    """The times of `highs` and `hybrid` include finding starting solutions with `local`."""
    for solver in ("hybrid", "highs", "highs-plain"):  # compiles and imports them
        run_solver(generated(12, 5), solver)
    instance = generated(50, 25, seed)
    fronts = {"hybrid": once(benchmark, lambda: run_solver(instance, "hybrid"))}
    fronts |= {solver: run_solver(instance, solver) for solver in ("highs", "highs-plain")}
    seconds = {solver: front.seconds for solver, front in fronts.items()}
    speedup = {solver: seconds["highs-plain"] / seconds[solver] for solver in ("highs", "hybrid")}
    benchmark.extra_info.update(seconds=seconds, speedup=speedup)
    for front in fronts.values():
        assert_proves(front, instance, costs_of(fronts["highs-plain"], instance))
    assert speedup["highs"] >= 4
    assert speedup["hybrid"] >= 100


@pytest.fixture(scope="module")
def first_release(tmp_path_factory):
    """A folder with that commit installed. It uses the same libraries as this code."""
    source, installed = tmp_path_factory.mktemp("source"), tmp_path_factory.mktemp("installed")
    archive = source / "source.tar"
    command = ["git", "archive", "--output", archive, FIRST_RELEASE]
    if not shutil.which("git") or subprocess.call(command, cwd=Path(__file__).parents[2]):
        pytest.skip("needs the git history")
    shutil.unpack_archive(archive, source, filter="data")
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps"]
    subprocess.run([*pip, "--target", installed, source], check=True)
    return installed


@pytest.mark.parametrize(
    ("family", "items", "speedup", "runs"),
    [("whole", 25, 5, 1), ("uniform", 25, 1, 5), ("uniform", 50, 1, 1)],
)
def test_proof_time_against_the_first_release(
    benchmark, first_release, tmp_path, family, items, speedup, runs
):
    """The first release may reach its time limit. The speed-up is then a lower bound.

    Solves of a second or two vary too much to compare once, so each side's median run is used.
    """

    def solved(path, **variables):
        command = [sys.executable, "-m", "sourcebench", "solve", path, "--solver", "hybrid"]
        command += ["--time-limit", "90"]
        variables["SOURCEBENCH_CACHE"] = str(tmp_path / f"store-{len(variables)}")
        output = subprocess.check_output([*command, "--json"], env=os.environ | variables)
        return json.loads(output)

    def pair(seed):
        path, size = tmp_path / f"{seed}.json", {"suppliers": 50, "items": items}
        sourcebench.save(sourcebench.generate("basnet", seed=seed, family=family, **size), path)
        both = [(solved(path, PYTHONPATH=str(first_release)), solved(path)) for _ in range(runs)]
        sides = zip(*both, strict=True)
        return [sorted(side, key=lambda front: front["seconds"])[runs // 2] for side in sides]

    pairs = once(benchmark, lambda: [pair(seed) for seed in (1, 2, 3)])
    ratios = [old["seconds"] / new["seconds"] for old, new in pairs]
    old_seconds, new_seconds = ([each[side]["seconds"] for each in pairs] for side in (0, 1))
    benchmark.extra_info.update(first_release=old_seconds, seconds=new_seconds, speedup=ratios)
    benchmark.extra_info["first_release_status"] = [old["status"] for old, _ in pairs]
    for old, new in pairs:
        assert new["status"] == "complete"
        assert "hull_nodes" not in old["counters"]  # it was the other code that ran
        for theirs, ours in zip(old["limits"], new["limits"], strict=True):
            if theirs["status"] in ("optimal", "infeasible"):
                assert ours["status"] == theirs["status"]
            if theirs["status"] == "optimal":
                assert ours["cost"] == pytest.approx(theirs["cost"], rel=1e-9)
    assert min(ratios) >= speedup


def solved_on_two_cores(benchmark, tmp_path, name, seconds):
    """Solves a library instance from nothing. A contradiction of its shipped front raises."""
    shipped = shutil.copytree(PROVENANCE.parent, tmp_path / "shipped")
    front = once(benchmark, lambda: add_solve(name, "hybrid", Budget(seconds), 2, shipped))
    benchmark.extra_info.update(figures_of(front_to_document(front)))
    return front


@pytest.mark.parametrize("number", range(1, 11))
def test_two_cores_on_50x100_for_15_minutes(benchmark, tmp_path, number):
    front = solved_on_two_cores(benchmark, tmp_path, f"basnet-50x100-{number:02d}", 900)
    assert max(gaps_of(front_to_document(front))) <= 0.02
    assert front.status == "complete" or number == 2  # the hardest of the ten takes longer


def test_two_cores_prove_100x50_within_10_minutes(benchmark, tmp_path):
    assert solved_on_two_cores(benchmark, tmp_path, "basnet-100x50-01", 600).status == "complete"


def test_two_cores_bound_200x400_to_3_percent_in_10_minutes(benchmark):
    command = ["solve", "basnet-200x400-01", "--solver", "hybrid", "--time-limit", 600]
    front, peak = once(benchmark, lambda: with_peak_memory(*command, "--workers", 2))
    benchmark.extra_info.update(figures_of(front), peak_mib=peak)
    assert fmean(gaps_of(front)) <= 0.03
    assert peak < 4096


@pytest.mark.parametrize(("solver", "seconds"), [("hybrid", 25), ("highs", 50)])
def test_every_limit_of_200x400_is_bounded_within_2_gib_of_memory(benchmark, solver, seconds):
    command = ["solve", "basnet-200x400-01", "--solver", solver, "--time-limit", seconds]
    front, peak = once(benchmark, lambda: with_peak_memory(*command))
    benchmark.extra_info.update(figures_of(front), peak_mib=peak)
    assert all(row["bound"] or row["status"] == "infeasible" for row in front["limits"])
    assert peak < 2048


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_one_core_proves_a_market_of_150x2000_within_a_minute(benchmark, seed):
    instance = sourcebench.generate("basnet", suppliers=150, items=2000, seed=seed, family="market")
    front = once(benchmark, lambda: sourcebench.solve(instance, "hybrid", time_limit=60))
    benchmark.extra_info.update(figures_of(front_to_document(front)))
    assert front.status == "complete"
