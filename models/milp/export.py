"""What `export` writes: the whole model, or one ε-constraint subproblem."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, vstack

from sourcebench.models.core.errors import InputError, short_repr
from sourcebench.models.core.schema import LARGEST_NUMBER
from sourcebench.models.milp.instance import MilpData
from sourcebench.models.mip.export_options import chosen_subproblem, limit_name


def export_model(instance: MilpData, options: Mapping[str, str]) -> MilpData:
    """With `options`, one `objective`, and bounds `max_NAME` or `min_NAME` on any."""
    if not options:
        return instance
    goal, limits = chosen_subproblem(instance.objectives, options)
    rows, kept = list(limits), [goal]
    keys = [limit_name(instance.objectives[row]) for row in rows]
    for key, limit in zip(keys, limits.values(), strict=True):
        if abs(limit) > LARGEST_NUMBER:
            raise InputError(
                f"option {key} is {short_repr(options[key])}: it must be a number up to "
                f"{LARGEST_NUMBER:g}, such as 6.5."
            )
    bounds = np.array(list(limits.values())) - instance.constants[rows]
    is_upper = np.array([key.startswith("max") for key in keys], dtype=np.bool_)
    return replace(
        instance,
        constraints=(*instance.constraints, *keys),
        matrix=vstack([instance.matrix, csr_array(instance.objective_matrix[rows])], format="csr"),
        row_lower=np.r_[instance.row_lower, np.where(is_upper, -np.inf, bounds)],
        row_upper=np.r_[instance.row_upper, np.where(is_upper, bounds, np.inf)],
        _objectives=(instance.objectives[goal],),
        objective_matrix=instance.objective_matrix[kept],
        constants=instance.constants[kept],
    )
