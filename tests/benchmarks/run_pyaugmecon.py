"""Solves a `milp` instance file with pyaugmecon, and prints the result as JSON.

It needs Python 3.12 and `pyaugmecon[highs]`, but not sourcebench. With `--example NAME`, it prints
one of the knapsack instances that come with pyaugmecon, and its published front.
"""

import json
import sys
import time
from importlib import metadata, resources

import numpy as np
import pyomo.environ as pyo
from pyaugmecon import PyAugmecon, PyAugmeconConfig


def model_of(document):
    variables, rows = document["variables"], document["constraints"]
    assert all(variables["integer"]) and set(variables["lower"] + variables["upper"]) == {0, 1}
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(len(variables["names"])), within=pyo.Binary)

    def total(terms, span=slice(None)):
        pairs = zip(terms["coefficients"][span], terms["columns"][span], strict=True)
        return sum(value * model.x[column] for value, column in pairs)

    model.rows, model.obj_list = pyo.ConstraintList(), pyo.ObjectiveList()
    for row, (lower, upper) in enumerate(zip(rows["lower"], rows["upper"], strict=True)):
        model.rows.add((lower, total(rows, slice(*rows["starts"][row : row + 2])), upper))
    for each in document["objectives"]:
        model.obj_list.add(total(each), sense=pyo.maximize if each["sense"] == "max" else 1)
    return model


def solve(path):
    with open(path) as file:
        model = model_of(json.load(file))
    quiet = {"write_csv": False, "progress_bar": False, "log_to_console": False}
    started = time.perf_counter()
    result = PyAugmecon(model, PyAugmeconConfig(workers=1, solver_name="highs", **quiet)).solve()
    return {"seconds": time.perf_counter() - started, "points": list(map(list, result.points))}


def example(name):
    def table(file):
        with (resources.files("pyaugmecon") / "data" / name / f"{file}.csv").open() as text:
            return np.loadtxt(text, delimiter=",", skiprows=1, ndmin=2)[:, 1:].tolist()

    return {file: table(file) for file in ("a", "b", "c", "pareto_sols")}


if __name__ == "__main__":
    if sys.argv[1] == "--versions":
        print(json.dumps({name: metadata.version(name) for name in ("pyaugmecon", "highspy")}))
    else:
        print(
            json.dumps(example(sys.argv[2]) if sys.argv[1] == "--example" else solve(sys.argv[1]))
        )
