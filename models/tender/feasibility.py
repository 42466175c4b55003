"""Decides with the MIP whether a tender has a solution."""

import time

import numpy as np

from sourcebench.models.mip.exclusion import Part, branches, parts_with_a_move
from sourcebench.models.mip.highs_matrix import minimise
from sourcebench.models.numeric.arrays import Bools, Floats
from sourcebench.models.tender.instance import TenderData
from sourcebench.models.tender.program import TenderProgram


def has_solution(instance: TenderData, needed: Bools, seconds: float) -> bool | None:
    """Whether the items in `needed` can be supplied. None if `seconds` do not decide that."""
    quantities, is_decided = some_solution(instance, needed, seconds)
    return quantities is not None if is_decided else None


def some_solution(
    instance: TenderData, needed: Bools | None, seconds: float
) -> tuple[Floats | None, bool]:
    """Feasible quantities or None, and whether the search came to an end."""
    program, deadline = TenderProgram(instance, needed), time.monotonic() + seconds
    whole, unlimited = program.model, np.full(len(instance.objective_names), np.inf)
    if not whole.matrix.nnz:
        return np.zeros(instance.price.shape), True
    parts = [Part(whole.lower, whole.upper)]
    while parts:
        part = parts.pop()
        model = part.of(whole)
        ending, raw = minimise(np.zeros(len(model.lower)), model, deadline - time.monotonic())
        if ending == "infeasible":
            continue
        if raw is None:
            return None, False
        checked = program.checked(raw, None, unlimited, deadline - time.monotonic())
        if checked.is_valid or checked.moves is None:
            return (checked.x, True) if checked.is_valid else (None, False)
        rest = branches(part, raw, checked.fractional)
        parts += rest or parts_with_a_move(part, np.rint(raw), *checked.moves)
    return None, True
