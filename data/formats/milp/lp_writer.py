"""Writes a linear model as an LP file, in what the dialects of Gurobi and CPLEX have in common."""

import math
import re
from collections.abc import Iterable, Iterator

import numpy as np

from sourcebench.data.formats.milp.layout import Layout, digits
from sourcebench.data.formats.milp.lp_syntax import CONSTANT, HEADER
from sourcebench.models.milp.instance import MilpData

_WIDTH = 100
_BRACKETS = str.maketrans("[]", "()")
_FORBIDDEN = re.compile(r"""[^\w!"#$%&(),.;?@'{}~]""")
_RESERVED = re.compile(
    r"[\d.,;(].*|e(\d.*)?|inf(inity)?|nan|free|subject|such|lazy|user|int", re.IGNORECASE
)


def lp_lines(model: MilpData) -> Iterator[str]:
    """All objectives get the first one's sense, which a weight of -1 reverses."""
    layout, sense = Layout(model, _repaired, lambda lower, upper: False), model.objectives[0].sense
    variables, several = layout.variables, len(model.objectives) > 1
    yield from (f"\\ {comment}" for comment in layout.annotations.comments())
    yield f"{sense.title()}imize{' multi-objectives' * several}"
    for row, name in enumerate(layout.objectives):
        weight = 1 if model.objectives[row].sense == sense else -1
        yield f" {name}:" + f" Priority=0 Weight={weight} AbsTol=0 RelTol=0" * several
        costs = model.objective_matrix[row]
        # A reader orders the variables as it meets them, so the first objective lists them all.
        columns = np.flatnonzero(costs).tolist() if row else range(len(costs))
        terms = _terms(variables, columns, costs[columns].tolist())
        if model.constants[row]:  # Gurobi would take a bare number for a variable's name
            terms += _terms([f"Constant{row}"], [0], [model.constants[row]])
        yield from _wrapped(terms)
    yield "Subject To"
    matrix = layout.matrix
    starts, indices, values = matrix.indptr.tolist(), matrix.indices.tolist(), matrix.data.tolist()
    for row, (lower, upper) in enumerate(layout.bounds):
        part = slice(starts[row], starts[row + 1])
        relation = "=" if lower == upper else "<=" if math.isinf(lower) else ">="
        side = f"{relation} {digits(upper if math.isinf(lower) else lower)}"
        terms = _terms(variables, indices[part], values[part])
        yield from _wrapped([f"{layout.constraints[row]}:", *terms, side])
    yield "Bounds"
    binary = model.integer & (model.lower == 0) & (model.upper == 1)
    for j in np.flatnonzero(~binary & ((model.lower != 0) | (model.upper != np.inf))):
        lower, upper = model.lower[j], model.upper[j]
        ends = ["-inf" if np.isinf(lower) else digits(lower), variables[j]]
        yield " " + " <= ".join([*ends, "+inf" if np.isinf(upper) else digits(upper)])
    yield from (f" Constant{row} = 1" for row in np.flatnonzero(model.constants))
    for header, chosen in (("Binaries", binary), ("Generals", model.integer & ~binary)):
        if chosen.any():
            yield header
            yield from _wrapped(variables[j] for j in np.flatnonzero(chosen))
    yield "End"


def _terms(variables: list[str], columns: Iterable[int], values: Iterable[float]) -> list[str]:
    pairs = zip(columns, values, strict=True)
    terms = [f"{'-' if v < 0 else '+'} {digits(abs(v))} {variables[j]}" for j, v in pairs]
    return terms or [f"0 {variables[0]}"]


def _wrapped(parts: Iterable[str]) -> Iterator[str]:
    line = ""
    for part in parts:
        if line and len(line) + len(part) >= _WIDTH:
            yield line
            line = "  "
        line += f" {part}"
    yield line


def _repaired(name: str) -> str:
    """Only Gurobi allows square brackets. The others take them for a quadratic term."""
    name = _FORBIDDEN.sub("_", name.translate(_BRACKETS))
    is_reserved = any(each.fullmatch(name) for each in (_RESERVED, HEADER, CONSTANT))
    return f"_{name}" if is_reserved else name
