"""The data of a `milp` instance, and its conversion from and to an instance file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from sourcebench.models.core.errors import InputError, listed
from sourcebench.models.core.point import Objective, Solution, signs
from sourcebench.models.core.schema import FORMAT, distinct, nullable, parse, vector
from sourcebench.models.milp.schema import MilpSchema, check_size
from sourcebench.models.numeric.arrays import Bools, Floats, ReadOnlyData, frozen


@dataclass(frozen=True, eq=False, repr=False)
class MilpData(ReadOnlyData):
    """The objectives are `objective_matrix @ x + constants`, each in its own sense.

    The constraints are `row_lower <= matrix @ x <= row_upper` and `lower <= x <= upper`. A missing
    bound is infinite. All arrays are read-only.
    """

    problem: ClassVar[str] = "milp"

    name: str
    variables: tuple[str, ...]
    integer: Bools
    """[variable]. A binary variable is an integer one from 0 to 1."""
    lower: Floats
    upper: Floats
    constraints: tuple[str, ...]
    matrix: Any
    """[constraint, variable], as a `scipy.sparse.csr_array`."""
    row_lower: Floats
    row_upper: Floats
    _objectives: tuple[Objective, ...]
    objective_matrix: Floats
    """[objective, variable]. A maximised objective is not negated."""
    constants: Floats

    def __post_init__(self) -> None:
        super().__post_init__()
        for array in (self.matrix.data, self.matrix.indices, self.matrix.indptr):
            frozen(array)

    @property
    def objectives(self) -> tuple[Objective, ...]:
        return self._objectives

    @cached_property
    def positions(self) -> dict[str, int]:
        """Each variable's column, by its name."""
        return {name: column for column, name in enumerate(self.variables)}

    @cached_property
    def costs(self) -> Floats:
        """`objective_matrix` with each maximised objective negated."""
        return frozen(signs(self.objectives)[:, None] * self.objective_matrix)

    def solution(self, x: Floats | Sequence[float]) -> Solution:
        """The solution with the value `x[j]` for variable `j`. Zeros are left out."""
        values = np.asarray(x, dtype=np.float64)
        if values.shape != self.lower.shape:
            raise ValueError(f"x has the shape {values.shape}, not {self.lower.shape}")
        columns = np.flatnonzero(values)
        entries = zip(columns.tolist(), values[columns].tolist(), strict=True)
        return {
            "variables": {
                self.variables[j]: int(value) if self.integer[j] and value.is_integer() else value
                for j, value in entries
            }
        }

    @classmethod
    def from_document(cls, document: Mapping[str, Any]) -> Self:
        """Reads the content of an instance file, `document`. Raises `InputError`."""
        given = parse(MilpSchema, document)
        columns, rows, objectives = given.variables, given.constraints, given.objectives
        n, m = len(columns.names), len(rows.names)
        terms = len(rows.columns) + sum(len(each.columns) for each in objectives)
        check_size(n, m, len(objectives), terms)
        names = distinct("objectives", [each.name for each in objectives])
        if len(names) < 2:
            found = f"only the objective {listed(names)}" if names else "no objective"
            raise InputError(f"has {found}: a front needs two or more. Add an objective.")
        if n == 0:
            raise InputError("has no variables: a model needs at least one. Add them.")
        costs = [
            _sparse(f"objectives[{row}]", [0, len(each.columns)], each, [each.name], columns.names)
            for row, each in enumerate(objectives)
        ]
        return cls(
            name=given.name,
            variables=distinct("variables.names", columns.names),
            integer=vector("variables.integer", columns.integer, n, "variable") > 0,
            lower=vector("variables.lower", columns.lower, n, "variable", missing=-np.inf),
            upper=vector("variables.upper", columns.upper, n, "variable", missing=np.inf),
            constraints=distinct("constraints.names", rows.names),
            matrix=_sparse("constraints", rows.starts, rows, rows.names, columns.names),
            row_lower=vector("constraints.lower", rows.lower, m, "constraint", missing=-np.inf),
            row_upper=vector("constraints.upper", rows.upper, m, "constraint", missing=np.inf),
            _objectives=tuple(Objective(each.name, each.sense) for each in objectives),
            objective_matrix=np.vstack([row.toarray() for row in costs]),
            constants=np.array([each.constant for each in objectives]) + 0.0,
        )

    def to_document(self) -> dict[str, Any]:
        objectives = zip(self.objectives, self.objective_matrix, self.constants, strict=True)
        return {
            "format": FORMAT,
            "problem": self.problem,
            "name": self.name,
            "variables": {
                "names": list(self.variables),
                "integer": self.integer.tolist(),
                "lower": nullable(self.lower),
                "upper": nullable(self.upper),
            },
            "objectives": [
                {
                    "name": objective.name,
                    "sense": objective.sense,
                    "constant": float(constant),
                    "columns": np.flatnonzero(row).tolist(),
                    "coefficients": row[row != 0].tolist(),
                }
                for objective, row, constant in objectives
            ],
            "constraints": {
                "names": list(self.constraints),
                "lower": nullable(self.row_lower),
                "upper": nullable(self.row_upper),
                "starts": self.matrix.indptr.tolist(),
                "columns": self.matrix.indices.tolist(),
                "coefficients": self.matrix.data.tolist(),
            },
        }


def _sparse(
    place: str, starts: list[int], terms: Any, rows: Sequence[str], variables: Sequence[str]
) -> Any:
    """The matrix of `terms`, with sorted columns and no zeros, so that its checksum is unique."""
    from scipy.sparse import csr_array

    columns = np.array(terms.columns, dtype=np.int64)
    values = vector(f"{place}.coefficients", terms.coefficients, len(columns), "entry of columns")
    ends = len(starts) == len(rows) + 1 and (starts[0], starts[-1]) == (0, len(columns))
    if not ends or (np.diff(starts) < 0).any():
        raise InputError(
            f"{place}.starts must be {len(rows) + 1} numbers that rise from 0 to {len(columns)}: "
            "the position in columns of each row's first entry, then their count. Correct it."
        )
    for index in np.flatnonzero(columns >= len(variables))[:1]:
        raise InputError(
            f"{place}.columns[{index}] is {columns[index]}: it must be the position of a "
            f"variable, from 0 to {len(variables) - 1}. Correct it."
        )
    cells = np.sort(np.repeat(np.arange(len(rows)), np.diff(starts)) * len(variables) + columns)
    for cell in cells[1:][np.diff(cells) == 0][:1]:
        row, column = divmod(int(cell), len(variables))
        raise InputError(
            f"{place}: {rows[row]!r} has the variable {variables[column]!r} twice. "
            "Give it one coefficient."
        )
    matrix = csr_array((values.copy(), columns, starts), shape=(len(rows), len(variables)))
    matrix.eliminate_zeros()
    matrix.sort_indices()
    return matrix
