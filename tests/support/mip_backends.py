"""The back ends, as test parameters that are skipped where the solver is not installed."""

import shutil
from importlib.util import find_spec

import pytest

_MODULES = {"scip": "pyscipopt", "gurobi": "gurobipy", "cplex": "cplex"}
_PROGRAMS = {"glpk": "glpsol", "cbc": "cbc"}


def needs(name):
    """A mark that skips a test without the solver that the back end `name` uses."""
    words = name.split("_")
    missing = any(word in _MODULES and not find_spec(_MODULES[word]) for word in words)
    missing |= name in _PROGRAMS and not shutil.which(_PROGRAMS[name])
    return pytest.mark.skipif(missing, reason=f"{name} is not installed")


def backends(*names, slow=()):
    return [
        *(pytest.param(name, marks=needs(name)) for name in names),
        *(pytest.param(name, marks=[needs(name), pytest.mark.slow]) for name in slow),
    ]
