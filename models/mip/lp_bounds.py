"""Lower bounds from the LP relaxation, for a front whose MIPs are too slow to bound it in time."""

import time
from collections.abc import Iterator

import numpy as np

from sourcebench.models.mip.highs_matrix import minimise
from sourcebench.models.mip.region_program import RegionProgram
from sourcebench.models.numeric.arrays import Floats, Ints

_LP_ERROR = 1e-5
_LPS_PER_OBJECTIVE = 64
_GOLDEN = (1 + 5**0.5) / 2


def relaxed_minimum(rows: Floats, x: Floats) -> Floats:
    """`rows @ x`, less a wide allowance for the error of the LP that found `x`."""
    return rows @ x - _LP_ERROR * (np.abs(rows) @ np.abs(x) + np.abs(rows).max(axis=1))


def empty_boxes(program: RegionProgram, goal: int, ends: Ints, seconds: float) -> Iterator[Ints]:
    """Boxes `y < u` without a solution, from ε bounds spread between the two vectors `ends`."""
    model, scaling, rows, scale = program.model, program.scaling, program.rows, program.scale
    deadline, count = time.monotonic() + seconds, len(rows)
    costs: Floats = scale[:, None] * rows
    best, worst = scaling.totals(ends)
    unlimited = np.full(count, np.inf)
    relaxed = model._replace(integer=None).with_rows(costs, -unlimited, unlimited)
    # Multiples of irrational numbers are spread evenly, wherever the time runs out.
    numbers = np.arange(_LPS_PER_OBJECTIVE * (count - 1))[:, None]
    shares = numbers * _GOLDEN ** (np.arange(1, count) / (count - 1)) % 1
    for share in np.insert(1 - shares, goal, 0.0, axis=1):
        if (left := deadline - time.monotonic()) <= 0:
            return
        box = np.ceil(scaling.steps(best + share * (worst - best))).astype(np.int64)
        box[goal] = scaling.top[goal]
        limited = relaxed._replace(row_upper=np.r_[model.row_upper, scale * scaling.totals(box)])
        ending, x = minimise(costs[goal], limited, left, dual_feasibility_tolerance=1e-9)
        if ending == "optimal" and x is not None:
            box[goal] = np.floor(scaling.steps(relaxed_minimum(rows, x))[goal])
            yield box
