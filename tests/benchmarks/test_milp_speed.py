"""`highs` against pyaugmecon, on the same HiGHS and one core.

pyaugmecon needs Python 3.12. `PYAUGMECON_PYTHON` may name another interpreter that has it.
"""

import json
import os
import subprocess
import sys
import time
from importlib import metadata
from pathlib import Path
from statistics import geometric_mean

import pytest
from measuring import once
from milp_cases import PUBLIC_CASES, milp, public_case
from solving import run_solver

import sourcebench

PEER = [
    os.environ.get("PYAUGMECON_PYTHON", sys.executable),
    Path(__file__).with_name("run_pyaugmecon.py"),
]
PEER_SECONDS, PEER_BYTES = 600, 16 * 2**30


def on_one_core(command, folder, seconds=None):
    """The command's JSON, and the seconds that the whole process took."""
    import resource

    def limit():
        os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
        resource.setrlimit(resource.RLIMIT_AS, (PEER_BYTES, PEER_BYTES))

    started = time.perf_counter()
    output = subprocess.check_output(
        command, cwd=folder, timeout=seconds, preexec_fn=limit, stderr=subprocess.PIPE
    )
    return json.loads(output), time.perf_counter() - started


def example(name):
    data = json.loads(subprocess.check_output([*PEER, "--example", name]))
    capacities = [row[0] for row in data["b"]]
    instance = milp(data["c"], data["a"], at_most=capacities, senses="max", name=name)
    return instance, sorted(map(tuple, data["pareto_sols"]))


def compared(instance, published, folder):
    sourcebench.save(instance, path := folder / f"{instance.name}.json")
    front, ours = on_one_core(
        [sys.executable, "-m", "sourcebench", "solve", path, "--json"], folder
    )
    assert front["status"] == "complete"
    assert sorted(tuple(point["values"]) for point in front["points"]) == published
    figures = {"points": len(published), "ours": [front["seconds"], ours]}
    try:
        result, theirs = on_one_core([*PEER, path], folder, PEER_SECONDS)
    except subprocess.CalledProcessError as error:
        return figures | {"failure": error.stderr.decode().splitlines()[-1]}
    except subprocess.TimeoutExpired:
        return figures | {"theirs": [PEER_SECONDS] * 2, "timed_out": True}
    found = {tuple(map(round, point)) for point in result["points"]}
    return figures | {"theirs": [result["seconds"], theirs], "missed": len(set(published) - found)}


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="it needs Linux")
def test_fronts_are_3_times_faster_than_pyaugmecon(benchmark, shared, tmp_path):
    """Each pair of times is for the solve, and for the whole process."""
    asked = subprocess.run([*PEER, "--versions"], capture_output=True)
    if asked.returncode:
        pytest.skip("pyaugmecon is not installed")
    versions = json.loads(asked.stdout)
    assert versions["highspy"] == metadata.version("highspy")
    cases = [*map(example, ["2kp50", "2kp100", "3kp40"])]
    cases += [public_case(shared, name) for name in PUBLIC_CASES]
    run_solver(cases[0][0].sample(), "highs")  # compiles
    figures = once(benchmark, lambda: {case[0].name: compared(*case, tmp_path) for case in cases})
    both = [each for each in figures.values() if "theirs" in each]
    for each in both:
        each["speedup"] = [a / b for a, b in zip(each["theirs"], each["ours"], strict=True)]
    means = [geometric_mean(each["speedup"][part] for each in both) for part in (0, 1)]
    benchmark.extra_info.update(figures, versions=versions, geometric_mean=means)
    assert len(both) >= 3 and min(means) >= 3
    assert min(min(each["speedup"]) for each in both) >= 1
