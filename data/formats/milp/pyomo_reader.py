"""Reads a Pyomo model, without changing it."""

import io
import math
from collections.abc import Iterator
from typing import Any

import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept
from pyomo.core.base.component import ActiveComponent
from pyomo.repn import generate_standard_repn

from sourcebench.data.formats.milp.builder import ModelBuilder, checked_number
from sourcebench.data.formats.milp.text import unsupported
from sourcebench.models.core.errors import InputError, short_repr
from sourcebench.models.milp.schema import check_size

_NOUNS = {pyo.Var: "variable", pyo.Objective: "objective", pyo.Constraint: "constraint"}
_UNSUPPORTED = {
    "SOSConstraint": "SOS constraints",
    "LogicalConstraint": "logical constraints",
    "Disjunct": "disjunctions",
    "Disjunction": "disjunctions",
}


def read_pyomo(model: Any) -> ModelBuilder:
    if not model.parent_component().is_constructed():
        raise InputError("is an abstract model, without data. Give its create_instance(data).")
    parts: dict[Any, list[Any]] = {kind: [] for kind in _NOUNS}
    for kind, part in _parts(model, model.active, set()):
        parts[kind].append(part)
    check_size(len(parts[pyo.Var]), len(parts[pyo.Constraint]), len(parts[pyo.Objective]), 0)
    reader = _Reader()
    adders = reader.add_variable, reader.add_objective, reader.add_constraint
    with LoggingIntercept(io.StringIO(), "pyomo"):  # Pyomo logs each error before it raises it
        for (kind, noun), add in zip(_NOUNS.items(), adders, strict=True):
            for part in parts[kind]:
                try:
                    add(part)
                except InputError as error:
                    raise InputError(f"{noun} {part.name}: {error}") from None
                except (ArithmeticError, RuntimeError, TypeError, ValueError) as error:
                    reason = " ".join(str(error).split())[:500].rstrip(".")
                    raise InputError(
                        f"{noun} {part.name}: cannot be evaluated ({reason}). Check its data."
                    ) from None
    return reader.model


def _parts(block: Any, active: bool, seen: set[int]) -> Iterator[tuple[Any, Any]]:
    """The variables, objectives and active constraints, in order of declaration."""
    for component in block.component_objects(descend_into=False):
        kind = component.ctype
        if kind is pyo.Suffix or not (kind is pyo.Var or isinstance(component, ActiveComponent)):
            continue
        for part in component.values(pyo.SortComponents.ORDERED_INDICES):
            if id(part) in seen:  # a Reference lists it again
                continue
            counts = kind in (pyo.Var, pyo.Objective) or (active and part.active)
            if counts and kind not in _NOUNS and kind is not pyo.Block:
                what = _UNSUPPORTED.get(kind.__name__, f"{kind.__name__} components")
                raise InputError(f"{part.name}: {unsupported(what)}")
            if isinstance(component, pyo.Block):
                seen.add(id(part))
                yield from _parts(part, counts, seen)
            elif counts:
                seen.add(id(part))
                yield kind, part


class _Reader:
    def __init__(self) -> None:
        self.model = ModelBuilder()
        self._columns: dict[int, int] = {}
        self._integer_domains: dict[int, bool] = {}

    def add_variable(self, variable: Any) -> None:
        name = variable.name
        column = self._columns[id(variable)] = self.model.add_variable(name)
        if variable.fixed:
            if variable.value is None:
                raise InputError("is fixed, but has no value. Give one, as in fix(0).")
            lower = upper = checked_number(float(variable.value), "its value")
            integer = variable.is_integer() and lower.is_integer()
        else:
            integer, (lower, upper) = self._is_integer(variable.domain), _ends(*variable.bounds)
        self.model.bound_variable(name, "lower", lower)
        self.model.bound_variable(name, "upper", upper)
        if integer:
            self.model.integer.add(column)

    def _is_integer(self, domain: Any) -> bool:
        if id(domain) not in self._integer_domains:
            first, last, step = domain.get_interval()
            if step != 0 and not (step == 1 and (first or last or 0) % 1 == 0):
                raise InputError(
                    f"its domain is {short_repr(str(domain))}, but must be an interval of real or "
                    "whole numbers, with no holes. Choose among its values with binary variables."
                )
            self._integer_domains[id(domain)] = step == 1
        return self._integer_domains[id(domain)]

    def add_objective(self, objective: Any) -> None:
        if objective.expr is None:
            raise InputError("has no expression. Give it one, or delete it.")
        row = self.model.add_objective(
            objective.name, "min" if objective.is_minimizing() else "max"
        )
        self.model.constants[row] = checked_number(self._terms(row, objective.expr), "the constant")

    def add_constraint(self, constraint: Any) -> None:
        lower, body, upper = constraint.to_bounded_expression(evaluate_bounds=True)
        row = self.model.add_row(constraint.name)
        self.model.bound_row(row, *_ends(lower, upper), self._terms(row, body))

    def _terms(self, row: int, expression: Any) -> float:
        """Adds the terms to `row`, and returns the constant, in which fixed variables count."""
        form = generate_standard_repn(expression, quadratic=False)
        if form.nonlinear_expr is not None:
            raise InputError(
                f"has the nonlinear term {short_repr(str(form.nonlinear_expr), 100)}, but must be "
                "linear. Linearise it, or fix a variable in it."
            )
        for variable, value in zip(form.linear_vars, form.linear_coefs, strict=True):
            if (column := self._columns.get(id(variable))) is None:
                raise InputError(f"{variable.name} is not a Var of this model. Declare it there.")
            self.model.add_term(row, column, float(value))
        return float(form.constant)


def _ends(lower: Any, upper: Any) -> tuple[float, float]:
    return -math.inf if lower is None else float(lower), math.inf if upper is None else float(upper)
