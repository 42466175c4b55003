"""Fills numba's cache. Otherwise each test process compiles the same solvers at the same time."""

from sourcebench.bench.runner.warmup import warm_up
from sourcebench.bench.solvers.registered import all_solvers
from sourcebench.models.core.registry import problem_class

if __name__ == "__main__":
    for problem, solvers in all_solvers().items():
        for spec in solvers.values():
            warm_up(problem_class(problem).sample(), spec)
