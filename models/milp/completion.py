"""Chooses the continuous variables by an LP, given the values of the integer ones."""

import numpy as np
from scipy.sparse import csr_array, diags_array, vstack

from sourcebench.models.core.budget import POLICY_SECONDS
from sourcebench.models.core.point import signs
from sourcebench.models.milp.evaluation import ABSOLUTE_TOLERANCE, RELATIVE_TOLERANCE
from sourcebench.models.milp.instance import MilpData
from sourcebench.models.mip.highs_matrix import MatrixEnding, MatrixModel, minimise
from sourcebench.models.numeric.arrays import Floats

_NOISE = 1e-11
_OPTIONS = {"primal_feasibility_tolerance": 1e-8, "dual_feasibility_tolerance": 1e-9}
_MIN_ROWS_FOR_PRESOLVE = 200


class Completion:
    def __init__(self, instance: MilpData) -> None:
        self._instance = instance
        self._free = ~instance.integer
        self._costs = instance.costs
        self._constants = signs(instance.objectives) * instance.constants
        # The objectives are rows too, so that they can be limited.
        matrix = vstack([instance.matrix, csr_array(self._costs)], format="csr")
        continuous = matrix[:, np.flatnonzero(self._free)]
        self._rows = np.flatnonzero(np.diff(continuous.indptr))
        self._all_columns = matrix[self._rows]
        self._scale = 1 / abs(continuous[self._rows]).max(axis=1).toarray().ravel()
        self._matrix = csr_array(diags_array(self._scale) @ continuous[self._rows])
        largest = np.abs(self._costs[:, self._free]).max(axis=1)
        self.equal_weights = np.divide(1, largest, np.zeros(len(largest)), where=largest > 0)
        """Weights that make each objective's largest continuous coefficient 1."""

    def solve(
        self,
        x: Floats,
        weights: Floats,
        limits: Floats | None = None,
        seconds: float = POLICY_SECONDS,
    ) -> tuple[MatrixEnding, Floats | None]:
        """`x` with the continuous values that minimise a weighted sum of the objectives.

        The objectives are minimised ones, and `limits` are upper bounds on them. Constraints and
        objectives without a continuous variable are ignored.
        """
        instance, free, x = self._instance, self._free, x * self._instance.integer
        unlimited = np.full(len(weights), np.inf)
        upper = np.r_[instance.row_upper, unlimited if limits is None else limits - self._constants]
        fixed = self._all_columns @ x
        lower = (np.r_[instance.row_lower, -unlimited][self._rows] - fixed) * self._scale
        upper = (upper[self._rows] - fixed) * self._scale
        costs = (weights[:, None] * self._costs[:, free]).sum(axis=0)
        if len(sizes := np.abs(costs[costs != 0])):
            costs /= np.sqrt(sizes.max() * max(sizes.min(), 1e-12 * sizes.max()))
        presolve = "on" if len(self._rows) >= _MIN_ROWS_FOR_PRESOLVE else "off"
        # Before it is called infeasible, it gets half of the evaluator's tolerance.
        for share in (0.0, 0.5):
            model = MatrixModel(
                self._matrix,
                -_widened(-lower, share),
                _widened(upper, share),
                instance.lower[free],
                instance.upper[free],
            )
            ending, values = minimise(costs, model, seconds, presolve=presolve, **_OPTIONS)
            if ending != "infeasible":
                break
        if ending != "optimal" or values is None:
            return ending, None
        whole = np.rint(values)
        x[free] = np.where(np.abs(values - whole) < _NOISE, whole, values)
        return ending, x


def _widened(upper: Floats, share: float) -> Floats:
    if share == 0:
        return upper
    return upper + share * (ABSOLUTE_TOLERANCE + RELATIVE_TOLERANCE * np.abs(upper))
