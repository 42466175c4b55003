"""Writes a linear model as a free MPS file."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array, vstack

from sourcebench.data.formats.milp.layout import Layout, digits
from sourcebench.data.formats.milp.mps_reader import KEYWORDS
from sourcebench.models.milp.instance import MilpData

_RESERVED = KEYWORDS | {"BND", "RNG", "MARKER", "'MARKER'"}


def mps_lines(model: MilpData, *, attributes: bool) -> Iterator[str]:
    """All objectives get the first one's sense.

    Gurobi and CPLEX read several objectives only with `attributes`, where a weight of -1 reverses
    the sense. Readers of MOP files know no weights, so there such an objective is negated.
    """
    layout, sense = Layout(model, _repaired, _holds_range), model.objectives[0].sense
    weights = np.array([1 if each.sense == sense else -1 for each in model.objectives])
    signs = np.ones_like(weights) if attributes else weights
    layout.annotations.negated += [layout.objectives[i] for i in np.flatnonzero(signs < 0)]
    yield from (f"* {comment}" for comment in layout.annotations.comments())
    yield f"NAME          {_repaired(model.name[:60])}"
    if sense == "max":
        yield from ("OBJSENSE", "    MAX")  # CPLEX skips a value on the header's line
    yield "ROWS"
    for name, weight in zip(layout.objectives, weights, strict=True):
        yield f" N  {name:8}  0  {weight}  0  0" if attributes else f" N  {name}"
    rows = [_row(*bounds) for bounds in layout.bounds]
    yield from (f" {row[0]}  {name}" for name, row in zip(layout.constraints, rows, strict=True))
    names = [*layout.objectives, *layout.constraints]
    yield "COLUMNS"
    costs = csr_array(signs[:, None] * model.objective_matrix)
    yield from _columns(model, layout.variables, names, vstack([costs, layout.matrix]).tocsc())
    yield "RHS"
    sides = [*(-signs * model.constants), *(side for _, side, _ in rows)]
    yield from (_entry("RHS", *each) for each in zip(names, sides, strict=True) if each[1])
    if ranged := [(n, row[2]) for n, row in zip(layout.constraints, rows, strict=True) if row[2]]:
        yield "RANGES"
        yield from (_entry("RNG", *each) for each in ranged)
    yield "BOUNDS"
    bounds = model.lower.tolist(), model.upper.tolist(), model.integer.tolist()
    for name, *column in zip(layout.variables, *bounds, strict=True):
        for kind, value in _bounds(*column):
            yield f" {kind} BND       {name:8}  {'' if value is None else digits(value)}".rstrip()
    yield "ENDATA"


def _columns(
    model: MilpData, variables: list[str], rows: list[str], matrix: csr_array
) -> Iterator[str]:
    marker = "    MARKER    'MARKER'                 '{}'".format
    starts, indices, values = matrix.indptr.tolist(), matrix.indices.tolist(), matrix.data.tolist()
    inside = False
    for column, name in enumerate(variables):
        if model.integer[column] != inside:
            inside = not inside
            yield marker("INTORG" if inside else "INTEND")
        terms = range(starts[column], starts[column + 1])
        yield from (_entry(name, rows[indices[term]], values[term]) for term in terms)
        if not terms:
            yield _entry(name, rows[0], 0)
    if inside:
        yield marker("INTEND")


def _entry(first: str, row: str, value: float) -> str:
    # Short names are padded to the fixed columns, since readers guess the variant from them.
    return f"    {first:8}  {row:8}  {digits(value)}"


def _row(lower: float, upper: float) -> tuple[str, float, float]:
    """The type, the right-hand side and the range."""
    if lower == upper:
        return "E", lower, 0
    if math.isinf(width := upper - lower):
        return ("L", upper, 0) if math.isinf(lower) else ("G", lower, 0)
    return ("G", lower, width) if lower + width == upper else ("L", upper, width)


def _holds_range(lower: float, upper: float) -> bool:
    """A reader adds the range to one end, which must give the other without rounding."""
    width = upper - lower
    return width > 0 and (lower + width == upper or upper - width == lower)


def _bounds(lower: float, upper: float, integer: bool) -> Iterator[tuple[str, float | None]]:
    """They rely on none of the defaults on which solvers differ."""
    if lower == upper:
        yield "FX", lower
    elif (lower, upper) == (-math.inf, math.inf):
        yield "FR", None
    else:
        if lower != 0 or upper < 0:
            yield ("MI", None) if math.isinf(lower) else ("LO", lower)
        if integer or math.isfinite(upper):
            yield ("PL", None) if math.isinf(upper) else ("UP", upper)


def _repaired(name: str) -> str:
    if " " in name or not name.isprintable():
        name = "".join(each if each.isprintable() and each != " " else "_" for each in name)
    return f"_{name}" if name[0] in "$*" or name.upper() in _RESERVED else name
