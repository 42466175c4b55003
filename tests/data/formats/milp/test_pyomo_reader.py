import io

import numpy as np
import pyomo.environ as pyo
import pytest
from model_files import INF, content, refusal
from pyomo import dae, gdp

import sourcebench


@pytest.fixture
def m():
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(bounds=(0, 4)), pyo.Var(within=pyo.Binary)
    m.f, m.g = pyo.Objective(expr=m.x), pyo.Objective(expr=m.y, sense=pyo.maximize)
    return m


def printed(model):
    model.pprint(ostream=(text := io.StringIO()))
    return text.getvalue()


def test_a_model_with_every_feature_is_read_and_left_unchanged():
    m = pyo.ConcreteModel(name="my plan")
    m.x = pyo.Var([(2, "b"), (1, "a")], within=pyo.Binary)
    m.part = pyo.Block([1])
    m.part[1].n = pyo.Var(within=pyo.RangeSet(2, 6))
    m.part[1].first = pyo.Objective(expr=m.part[1].n / 4 - 1, sense=pyo.maximize)
    m.price = pyo.Param(initialize=1, mutable=True)
    m.q = pyo.Var(within=pyo.NonNegativeReals, bounds=(-1, m.price * 2))
    m.k = pyo.Var(within=pyo.Integers)
    m.k.fix(3)
    m.again = pyo.Reference(m.part[:].n)
    m.spend = pyo.Expression(expr=m.price * m.q + np.float64(2) * m.x[1, "a"])
    m.obj_list = pyo.ObjectiveList()
    m.obj_list.add(m.spend + m.k * m.x[2, "b"] + m.k)
    m.obj_list.deactivate()
    m.band = pyo.Constraint(expr=pyo.inequality(1, m.spend + 1, 9))
    m.part[1].same = pyo.Constraint(expr=m.q == m.part[1].n + m.q * m.k)
    m.off = pyo.Constraint(expr=m.q**2 <= 1)
    m.off.deactivate()
    m.spare = pyo.Block()
    m.spare.c = pyo.Constraint(expr=m.q >= 99)
    m.spare.deactivate()
    m.dual = pyo.Suffix()
    m.price = 5
    before, instance = printed(m), sourcebench.load(m)
    assert printed(m) == before
    assert instance.name == "my plan"
    assert {key: list(part.items()) for key, part in content(instance).items()} == {
        "variables": [
            ("x[2,b]", (True, 0, 1)),
            ("x[1,a]", (True, 0, 1)),
            ("part[1].n", (True, 2, 6)),
            ("q", (False, 0, 10)),
            ("k", (True, 3, 3)),
        ],
        "objectives": [
            ("part[1].first", ("max", {"part[1].n": 0.25}, -1)),
            ("obj_list[1]", ("min", {"q": 5, "x[1,a]": 2, "x[2,b]": 3}, 3)),
        ],
        "constraints": [
            ("part[1].same", (0, {"q": -2, "part[1].n": -1}, 0)),
            ("band", (0, {"q": 5, "x[1,a]": 2}, 8)),
        ],
    }


def test_rounding_does_not_make_a_row_of_fixed_variables_infeasible(m):
    m.x.fix(0.1)
    m.c = pyo.Constraint(expr=m.x + 0.2 <= 0.3)
    assert content(sourcebench.load(m))["constraints"]["c"] == (-INF, {}, 0)


def test_a_disjunction_is_read_once_it_is_transformed(m):
    m.either = gdp.Disjunction(expr=[[m.x <= 1], [m.x >= 3]])
    assert "either: disjunctions are not supported" in refusal(m)
    pyo.TransformationFactory("gdp.bigm").apply_to(m)
    instance = sourcebench.load(m)
    low = {"either_disjuncts[0].binary_indicator_var": 1}
    assert instance.evaluate({"variables": {"x": 1, **low}}).values == (1, 0)
    with pytest.raises(sourcebench.RejectedError):
        instance.evaluate({"variables": {"x": 2, **low}})


def with_missing_value(m):
    m.p = pyo.Param([1], mutable=True)
    return pyo.Constraint(expr=m.p[1] * m.x <= 1)


def with_sos(m):
    m.v = pyo.Var([1, 2], bounds=(0, 1))
    return pyo.SOSConstraint(var=m.v, sos=1)


def with_logic(m):
    m.b = pyo.BooleanVar()
    return pyo.LogicalConstraint(expr=~m.b)


def with_derivative(m):
    m.t = dae.ContinuousSet(bounds=(0, 1))
    m.v = pyo.Var(m.t)
    m.dv = dae.DerivativeVar(m.v)
    return pyo.Constraint(expr=m.dv[0] <= 1)


@pytest.mark.parametrize(
    ("part", "message"),
    [
        (
            lambda m: pyo.Constraint(expr=m.x * m.y <= 1),
            "constraint bad: has the nonlinear term 'x*y'",
        ),
        (lambda m: pyo.Objective(expr=abs(m.x)), "objective bad: has the nonlinear term 'abs(x)'"),
        (lambda m: pyo.Objective(expr=float("nan") * m.x), "the coefficient of x is NaN"),
        (lambda m: pyo.Objective(expr=m.x + INF), "objective bad: the constant is inf"),
        (lambda m: pyo.Constraint(expr=2e15 * m.x <= 1), "bad: the coefficient of x is 2e+15"),
        (lambda m: pyo.Constraint(expr=m.x <= float("nan")), "constraint bad: "),
        (lambda m: pyo.Constraint(expr=(m.y, m.x, 3)), "constraint bad: cannot be evaluated"),
        (lambda m: pyo.Var(bounds=(0, 1e16)), "variable bad: the upper bound is 1e+16"),
        (lambda m: pyo.Var(within=pyo.Set(initialize=[0, 2, 5])), "variable bad: its domain"),
        (lambda m: pyo.Var(within=pyo.RangeSet(0, 6, 2)), "variable bad: its domain"),
        (lambda m: pyo.Var(within=pyo.RangeSet(0.5, 2.5, 1)), "variable bad: its domain"),
        (lambda m: m.x.fix(), "variable x: is fixed, but has no value"),
        (lambda m: m.del_component(m.g), "has only the objective f"),
        (
            with_missing_value,
            "constraint bad: cannot be evaluated (Error evaluating Param value (p[1])",
        ),
        (with_sos, "bad: SOS constraints are not supported"),
        (with_logic, "bad: logical constraints are not supported"),
        (with_derivative, "constraint bad: dv[0] is not a Var of this model"),
    ],
)
def test_errors_name_the_row_or_the_variable(part, message, m, capsys):
    m.bad = part(m)
    assert message in refusal(m)
    assert capsys.readouterr() == ("", "")


def test_an_abstract_model_needs_its_data():
    m = pyo.AbstractModel()
    m.x = pyo.Var()
    m.f = pyo.Objective([1, 2], rule=lambda m, i: i * m.x)
    assert "is an abstract model" in refusal(m)
    assert len(sourcebench.load(m.create_instance()).objectives) == 2
