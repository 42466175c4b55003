"""Runs a HiGHS object, and reads its result. Every solve goes through this."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import highspy
import numpy as np

from sourcebench.models.mip.result import Ending, SolveResult
from sourcebench.models.numeric.arrays import Floats

_STATUS = highspy.HighsModelStatus
_ENDINGS: dict[Any, Ending] = {_STATUS.kOptimal: "optimal", _STATUS.kInfeasible: "infeasible"}
_FEASIBLE = 2  # HiGHS's primal solution status
# The default gaps lose Pareto points, and threads hang in a forked or threaded process.
BASE_OPTIONS = {"mip_rel_gap": 0.0, "mip_abs_gap": 0.0, "threads": 1, "output_flag": False}
NO_HEURISTICS: dict[str, Any] = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
}
BRANCHING_ONLY: dict[str, Any] = {
    **NO_HEURISTICS,
    "mip_allow_restart": False,
    "mip_find_analytic_centre": False,
    "mip_detect_symmetry": False,
    "mip_pool_soft_limit": 1,
    "mip_lp_age_limit": 1,
    "mip_pscost_minreliable": 0,
    "mip_allow_cut_separation_at_nodes": False,
}
"""Options for small MIPs with good starts: no heuristics, no restarts, and few cuts."""


def set_options(highs: Any, options: Mapping[str, Any]) -> None:
    for name, value in options.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise ValueError(f"HiGHS refuses the option {name}={value!r}")


def run_highs(highs: Any, on_incumbent: Callable[[Floats], None] | None) -> SolveResult:
    improving = highs.cbMipImprovingSolution
    if on_incumbent is not None:
        improving.subscribe(lambda event: on_incumbent(np.array(event.data_out.mip_solution)))
    if highs.run() == highspy.HighsStatus.kError and highs.getModelStatus() == _STATUS.kNotset:
        # HiGHS keeps one pool of threads, and refuses to run if the caller has made it with
        # another size. The value 0 accepts the existing pool.
        highs.setOptionValue("threads", 0)
        highs.run()
    if on_incumbent is not None:
        improving.clear()
    status, info = highs.getModelStatus(), highs.getInfo()
    ending = _ENDINGS.get(status, "stopped")
    if ending == "infeasible":
        return SolveResult(ending, None, math.inf, info.simplex_iteration_count)
    objective = info.objective_function_value if info.primal_solution_status == _FEASIBLE else None
    bound = -math.inf
    if ending == "optimal" and objective is not None:
        bound = objective
    elif status == _STATUS.kTimeLimit and info.mip_node_count >= 0:
        bound = info.mip_dual_bound if math.isfinite(info.mip_dual_bound) else -math.inf
    return SolveResult(ending, objective, bound, info.simplex_iteration_count)
