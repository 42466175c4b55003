"""Collects a model's variables, rows and coefficients as they are read, and makes the instance."""

import math
from array import array
from collections import Counter
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from sourcebench.data.formats.milp.annotations import Annotations
from sourcebench.models.core.errors import InputError, short_repr
from sourcebench.models.core.schema import FORMAT, LARGEST_NUMBER, LONGEST_NAME, nullable
from sourcebench.models.milp.schema import check_size

INFINITY = 1e20
"""A bound of this size or more is no bound, as in CPLEX, Gurobi, HiGHS and SCIP."""
OPPOSITE = {"min": "max", "max": "min"}


def checked_number(value: float, what: str) -> float:
    if math.isnan(value):
        raise InputError(f"{what} is NaN: it must be a number. Check the data.")
    if abs(value) > LARGEST_NUMBER:
        raise InputError(f"{what} is {value:g}: the limit is {LARGEST_NUMBER:g}. Rescale it.")
    return value


def checked_bound(value: float, side: str) -> float:
    """A `lower` or `upper` bound, which may be infinite on its own side."""
    absent = -math.inf if side == "lower" else math.inf
    if abs(value) >= INFINITY and (value > 0) == (absent > 0):
        return absent
    if abs(value) > LARGEST_NUMBER:
        raise InputError(
            f"the {side} bound is {value:g}: the limit is {LARGEST_NUMBER:g}. Rescale it, or "
            "leave it out if there is no bound."
        )
    return checked_number(value, f"the {side} bound")


class ModelBuilder:
    """Objectives and constraints are both rows. Coefficients for the same cell are added."""

    def __init__(self) -> None:
        self.columns: dict[str, int] = {}
        self.integer: set[int] = set()
        self.binary: set[int] = set()
        self.bounds: dict[str, dict[int, float]] = {"lower": {}, "upper": {}}
        """The variables' bounds that were given. The others are 0 and infinity."""
        self.constant_columns: set[int] = set()
        """Variables that only stand for the 1 in an objective's constant."""
        self.rows: list[str] = []
        self.row_bounds: list[tuple[float, float]] = []
        self.senses: dict[int, str] = {}
        """By row, for the rows that are objectives."""
        self.constants: dict[int, float] = {}
        self.term_rows, self.term_columns, self.term_values = array("i"), array("i"), array("d")
        self.annotations = Annotations()
        self.ignored: dict[str, None] = {}
        """What the source states that has no effect on a front."""
        self._notes: dict[str, str] = {}
        self._repeats: Counter[str] = Counter()

    def add_variable(self, name: str) -> int:
        self.columns[_checked_name(name)] = len(self.columns)
        return len(self.columns) - 1

    def add_row(self, name: str) -> int:
        self.rows.append(_checked_name(name))
        self.row_bounds.append((-math.inf, math.inf))
        return len(self.rows) - 1

    def add_objective(self, name: str, sense: str) -> int:
        if any(self.rows[row] == name for row in self.senses):
            raise InputError(f"there are two objectives named {short_repr(name)}. Rename one.")
        row = self.add_row(name)
        self.senses[row], self.constants[row] = sense, 0.0
        self.check_size()
        return row

    def add_term(self, row: int, column: int, value: float) -> None:
        if not abs(value) <= LARGEST_NUMBER:
            checked_number(value, f"the coefficient of {list(self.columns)[column]}")
        self.term_rows.append(row)
        self.term_columns.append(column)
        self.term_values.append(value)
        if not len(self.term_values) % 2**16:
            self.check_size()

    def bound_row(self, row: int, lower: float, upper: float, constant: float = 0.0) -> None:
        """The row's terms and `constant` must add up to a value from `lower` to `upper`."""

        def moved(bound: float, side: str) -> float:
            bound = checked_bound(bound, side)
            # Otherwise 0.1 + 0.2 <= 0.3 would be infeasible.
            cancels = math.isclose(bound, constant, rel_tol=1e-14)
            return 0.0 if cancels else checked_bound(bound - constant, side)

        checked_number(constant, "the constant")
        self.row_bounds[row] = moved(lower, "lower"), moved(upper, "upper")

    def bound_variable(self, name: str, side: str, value: float) -> bool:
        """Sets a bound, and returns whether that replaced another finite one."""
        given, column, value = self.bounds[side], self.columns[name], checked_bound(value, side)
        earlier, given[column] = given.get(column, value), value
        return earlier != value and math.isfinite(earlier)

    def weigh(self, row: int, priority: float, weight: float) -> None:
        """Applies the attributes that Gurobi and CPLEX give an objective."""
        if weight < 0:
            self.senses[row] = OPPOSITE[self.senses[row]]
        if priority != 0 or abs(weight) != 1:
            self.ignored["the objectives' priorities and the sizes of their weights"] = None

    def note(self, topic: str, text: str) -> None:
        """Notes an assumption. Of many on one `topic`, the first is kept, with their count."""
        self._notes.setdefault(topic, text)
        self._repeats[topic] += 1

    def notes(self) -> list[str]:
        more = {topic: count - 1 for topic, count in self._repeats.items()}
        return [
            f"{text} The same goes for {more[topic]:,} more." if more[topic] else text
            for topic, text in self._notes.items()
        ]

    def check_size(self) -> None:
        objectives = len(self.senses)
        check_size(len(self.columns), len(self.rows) - objectives, objectives, len(self.term_rows))

    def document(self, name: str) -> dict[str, Any]:
        """The content of the instance file."""
        self.check_size()
        cells = np.asarray(self.term_rows), np.asarray(self.term_columns)
        shape = len(self.rows), len(self.columns)
        matrix = csr_array((np.asarray(self.term_values), cells), shape=shape)
        matrix.eliminate_zeros()
        constants = matrix[:, sorted(self.constant_columns)].sum(axis=1)
        kept = [j for j in range(len(self.columns)) if j not in self.constant_columns]
        matrix = matrix[:, kept]
        return {
            "format": FORMAT,
            "problem": "milp",
            "name": name,
            "variables": self._variables(kept),
            "objectives": [self._objective(i, matrix[[i]], constants[i]) for i in self.senses],
            "constraints": self._constraints(matrix),
        }

    def _variables(self, kept: list[int]) -> dict[str, Any]:
        names, binary = list(self.columns), list(self.binary)
        lower, upper = np.zeros(len(names)), np.full(len(names), np.inf)
        for values, given in ((lower, self.bounds["lower"]), (upper, self.bounds["upper"])):
            values[list(given)] = list(given.values())
        lower[binary], upper[binary] = np.maximum(lower[binary], 0), np.minimum(upper[binary], 1)
        return {
            "names": [self.annotations.original("variable", names[j]) for j in kept],
            "integer": [j in self.integer or j in self.binary for j in kept],
            "lower": nullable(lower[kept]),
            "upper": nullable(upper[kept]),
        }

    def _objective(self, row: int, terms: Any, constant: float) -> dict[str, Any]:
        sign = -1 if self.rows[row] in self.annotations.negated else 1
        return {
            "name": self.annotations.original("objective", self.rows[row]),
            "sense": self.senses[row] if sign > 0 else OPPOSITE[self.senses[row]],
            "constant": sign * float(self.constants[row] + constant),
            "columns": terms.indices.tolist(),
            "coefficients": (sign * terms.data).tolist(),
        }

    def _constraints(self, matrix: Any) -> dict[str, Any]:
        def terms(row: int) -> dict[int, float]:
            part = slice(*matrix.indptr[row : row + 2])
            return dict(zip(matrix.indices[part], matrix.data[part], strict=True))

        bounds = np.array(self.row_bounds).reshape(-1, 2)
        rows: dict[str, int] = {}
        for row, written in enumerate(self.rows):
            if row in self.senses:
                continue
            name = self.annotations.original("constraint", written)
            first = rows.setdefault(name, row)
            if first != row and terms(first) == terms(row):  # a range, written as two rows
                both = bounds[[first, row]]
                bounds[first] = both[:, 0].max(), both[:, 1].min()
            elif first != row:
                rows[f"{name}#{row}"] = row
        kept = list(rows.values())
        matrix = matrix[kept]
        return {
            "names": list(rows),
            "lower": nullable(bounds[kept, 0]),
            "upper": nullable(bounds[kept, 1]),
            "starts": matrix.indptr.tolist(),
            "columns": matrix.indices.tolist(),
            "coefficients": matrix.data.tolist(),
        }


def _checked_name(name: str) -> str:
    if len(name) > LONGEST_NAME:
        raise InputError(
            f"the name {short_repr(name)} has over {LONGEST_NAME:,} characters. Shorten it."
        )
    return name
