"""Makes the option `backend` a grid, so that each back end runs under a label of its own."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from sourcebench.bench.suites.suite import SolverConfig
from sourcebench.models.core.solver import SolverSpec
from sourcebench.models.mip.backends import BACKEND


def with_backend_grid(
    config: SolverConfig, spec: SolverSpec, label: str, suite_options: Mapping[str, Any]
) -> SolverConfig:
    """`backend=highs,scip` as the grid `backend = ["highs", "scip"]`."""
    key = BACKEND.name
    given = suite_options.get(f"{label}.{key}", config.options.get(key, suite_options.get(key)))
    if given is None or BACKEND not in spec.options or key in config.grid:
        return config
    names = [name.strip() for name in str(BACKEND.read(given)).split(",")]
    if len(names) == 1 and config.label:
        return config
    return replace(config, grid={key: names, **config.grid})
