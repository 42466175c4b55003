"""What `export` writes: the whole model, or one ε-constraint subproblem."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, vstack

from sourcebench.models.core.errors import InputError, short_repr, unknown
from sourcebench.models.core.schema import LARGEST_NUMBER
from sourcebench.models.milp.instance import MilpData


def export_model(instance: MilpData, options: Mapping[str, str]) -> MilpData:
    """With `options`, one `objective`, and bounds `max_NAME` or `min_NAME` on any."""
    if not options:
        return instance
    names = [each.name for each in instance.objectives]
    limits = {
        f"{'max' if each.sense == 'min' else 'min'}_{each.name}": row
        for row, each in enumerate(instance.objectives)
    }
    for key in options:
        if key not in ("objective", *limits):
            raise InputError(unknown("export option", key, ["objective", *limits]))
    if (goal := options.get("objective", names[0])) not in names:
        raise InputError(unknown("objective", goal, names))
    keys = [key for key in limits if key in options]
    rows, kept = [limits[key] for key in keys], [names.index(goal)]
    bounds = np.array([_number(key, options[key]) for key in keys]) - instance.constants[rows]
    is_upper = np.array([key.startswith("max") for key in keys], dtype=np.bool_)
    return replace(
        instance,
        constraints=(*instance.constraints, *keys),
        matrix=vstack([instance.matrix, csr_array(instance.objective_matrix[rows])], format="csr"),
        row_lower=np.r_[instance.row_lower, np.where(is_upper, -np.inf, bounds)],
        row_upper=np.r_[instance.row_upper, np.where(is_upper, bounds, np.inf)],
        _objectives=(instance.objectives[kept[0]],),
        objective_matrix=instance.objective_matrix[kept],
        constants=instance.constants[kept],
    )


def _number(key: str, text: str) -> float:
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not abs(number) <= LARGEST_NUMBER:
        raise InputError(
            f"option {key} is {short_repr(text)}: it must be a number up to {LARGEST_NUMBER:g}, "
            "such as 6.5."
        )
    return number
