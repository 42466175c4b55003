import copy
import pickle

import pytest
from milp_cases import milp

import sourcebench
from sourcebench import InputError
from sourcebench.models.milp import schema
from sourcebench.models.milp.problem import MilpInstance


def changed(path, value):
    document = target = copy.deepcopy(MilpInstance.sample().to_document())
    for key in path[:-1]:
        target = target[key]
    target[path[-1]] = value(target[path[-1]]) if callable(value) else value
    return document


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        (["objectives"], lambda old: old[:1], "only the objective cost: a front needs two"),
        (["objectives"], [], "has no objective"),
        (["objectives", 1, "name"], "cost", "objectives has 'cost' 2 times"),
        (["objectives", 1, "sense"], "least", r"objectives\[1\].sense is 'least'"),
        (["objectives", 1, "columns", 2], 6, r"objectives\[1\].columns\[2\] is 6: .* 0 to 5"),
        (["objectives", 1, "columns", 2], 0, r"'risk' has the variable 'use\[A\]' twice"),
        (["variables", "names", 1], "use[A]", "names must be distinct"),
        (["variables", "upper"], [1], "variables.upper has 1 values, but needs one per variable"),
        (["constraints", "starts", 1], 6, "starts must be 5 numbers that rise from 0 to 9"),
        (["constraints", "starts"], [], "starts must be 5 numbers"),
        (["constraints", "columns", 4], 0, r"'capacity\[A\]' has the variable 'use\[A\]' twice"),
        (["constraints", "coefficients", 0], 1e16, r"coefficients\[0\] is 1e\+16"),
        (["constraints", "coefficients"], [1.0], "coefficients has 1 values"),
    ],
)
def test_a_malformed_file_is_refused_with_its_place(path, value, message):
    with pytest.raises(InputError, match=message):
        sourcebench.load(changed(path, value))


def test_a_model_over_a_limit_is_refused(monkeypatch):
    monkeypatch.setattr(schema, "MAX_COEFFICIENTS", 17)
    with pytest.raises(InputError, match="has 18 coefficients: the limit is 17"):
        MilpInstance.sample()


def test_the_checksum_ignores_zeros_and_the_order_of_terms():
    document = MilpInstance.sample().to_document()
    risk = document["objectives"][1]
    risk["columns"], risk["coefficients"] = [5, 2, 1, 0], [0, 1, 2, 3]
    rows = document["constraints"]
    rows["columns"][3:5], rows["coefficients"][3:5] = [3, 0], [1, -6]
    assert sourcebench.load(document).sha256 == MilpInstance.sample().sha256


def test_a_solver_cannot_change_the_matrices():
    instance = pickle.loads(pickle.dumps(milp([[1, 2], [3, 4]], [[5, 6]], at_most=7)))
    assert instance.matrix.toarray().tolist() == [[5, 6]]
    for array in (instance.matrix.data, instance.objective_matrix, instance.row_upper):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0
