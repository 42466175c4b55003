"""Lower bounds from the LP relaxation, for a front whose MIPs are too slow to bound it in time."""

import time
from collections.abc import Iterator

import numpy as np

from sourcebench.models.milp.feasibility import relaxed_minimum
from sourcebench.models.milp.integer_scaling import IntegerScaling
from sourcebench.models.milp.row_scaling import objective_scales
from sourcebench.models.mip.highs_matrix import MatrixModel, minimise
from sourcebench.models.numeric.arrays import Floats, Ints

_LPS_PER_OBJECTIVE = 64
_GOLDEN = (1 + 5**0.5) / 2


def empty_boxes(
    model: MatrixModel, scaling: IntegerScaling, goal: int, ends: Ints, seconds: float
) -> Iterator[Ints]:
    """Boxes `y < u` without a solution, from ε bounds spread between the two vectors `ends`."""
    deadline, count, scale = (
        time.monotonic() + seconds,
        len(scaling.step),
        objective_scales(scaling),
    )
    costs: Floats = scale[:, None] * scaling.rows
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
            box[goal] = np.floor(scaling.steps(relaxed_minimum(scaling.rows, x))[goal])
            yield box
