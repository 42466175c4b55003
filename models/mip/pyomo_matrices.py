"""A Pyomo model as matrices, which Pyomo's interface to HiGHS keeps up to date."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyomo.environ  # noqa: F401  (registers the plug-ins that the interface needs)
from pyomo.contrib.solver.solvers.highs import Highs


class PyomoMatrices:
    """The part of a `MipSolver` that is the same for every back end."""

    def __init__(self, model: Any) -> None:
        self.model = model
        self._pyomo = Highs()
        self._pyomo.set_instance(model)
        self._loaded = self._pyomo._solver_model
        self._loaded.setOptionValue("output_flag", False)
        self.add_constraints = self._pyomo.add_constraints
        self.remove_constraints = self._pyomo.remove_constraints
        self.set_objective = self._pyomo.set_objective
        self.update_variables = self._pyomo.update_variables

    def columns(self, variables: Sequence[Any]) -> np.ndarray:
        """The variables' positions, for `values` and `start`. Each must be in use."""
        positions = self._pyomo._pyomo_var_to_solver_var_map
        return np.array([positions[id(variable)] for variable in variables], dtype=np.int32)
