import itertools
import math
import subprocess
import sys

import numpy as np
import pyomo.environ as pyo
import pytest
from mip_backends import backends, needs

from sourcebench.models.core.errors import InputError
from sourcebench.models.mip.backends import check_backend, open_solver

ADAPTED = backends("highs", "scip", "gurobi", "cplex")
OTHERS = "appsi_highs", "gurobi_direct", "gurobi_persistent", "cplex_direct", "scip_direct"
EVERY = [*ADAPTED, *backends("glpk", "cbc", slow=OTHERS)]


def knapsack(values, weights, constant=0.0):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(len(values)), domain=pyo.Binary)
    model.room = pyo.Param(mutable=True, initialize=math.inf)
    model.weight = pyo.Constraint(expr=dot(weights, model.x) <= model.room)
    model.cost = pyo.Objective(expr=constant - dot(values, model.x))
    model.cuts = pyo.ConstraintList()
    return model


def dot(numbers, variables):
    return sum(float(number) * variables[at] for at, number in enumerate(numbers))


def market_split(rows=5, columns=40, solution=None):
    """Cornuéjols and Dawande's problem: solutions are easy to find, and the bound stays at 7."""
    weights = np.random.default_rng(0).integers(0, 100, (rows, columns))
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(columns), domain=pyo.Binary)
    model.miss = pyo.Var(range(rows), (-1, 1), bounds=(0, None))
    model.rows = pyo.ConstraintList()
    sides = weights.sum(axis=1) // 2 if solution is None else weights @ solution
    for at, row in enumerate(weights):
        model.rows.add(dot(row, model.x) + model.miss[at, 1] - model.miss[at, -1] == sides[at])
    model.cost = pyo.Objective(expr=7 + sum(model.miss.values()))
    return model


@pytest.mark.parametrize("backend", EVERY)
def test_optima_agree_with_enumeration_as_a_parameter_changes(backend, capfd):
    check_backend(backend)
    rng = np.random.default_rng(1)
    weights = rng.integers(1000, 2000, 12)
    values = 100 * weights + rng.integers(0, 9, 12)  # many solutions are within a gap of 1e-4
    subsets = np.array(list(itertools.product((0, 1), repeat=12)))
    model = knapsack(values, weights, constant=1000.5)
    solver = open_solver(model, backend)
    columns = solver.columns(list(model.x.values()))
    for room in (9000, math.inf, -1, 5000):
        model.room.set_value(room)
        result = solver.solve(60, start=(columns[:3], np.ones(3)))
        best = 1000.5 - (subsets @ values)[subsets @ weights <= room].astype(float).max(
            initial=-math.inf
        )
        assert result.ending == ("infeasible" if room < 0 else "optimal")
        assert result.bound == pytest.approx(best, abs=1e-3)
        if room > 0:
            assert result.objective == pytest.approx(best, abs=1e-3)
            assert 1000.5 - solver.values(columns).round() @ values == best
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("backend", EVERY)
def test_rows_bounds_and_the_objective_can_change(backend):
    model = knapsack([5, 4, 3], [1, 1, 1])
    solver = open_solver(model, backend)
    assert solver.solve(60).objective == pytest.approx(-12)
    cut = model.cuts.add((1, model.x[0] + model.x[1] + model.x[2], 2))
    solver.add_constraints([cut])
    assert solver.solve(60).objective == pytest.approx(-9)
    model.x[0].setub(0)
    solver.update_variables([model.x[0]])
    assert solver.solve(60).objective == pytest.approx(-7)
    model.cost.expr = dot([5, 4, 3], model.x)
    solver.set_objective(model.cost)
    assert solver.solve(60).objective == pytest.approx(3)
    solver.remove_constraints([cut])
    assert solver.solve(60).objective == pytest.approx(0)
    model.cost.expr = 2.5
    solver.set_objective(model.cost)
    result = solver.solve(60)
    assert (result.ending, result.bound) == ("optimal", 2.5)


@pytest.mark.parametrize("backend", EVERY)
@pytest.mark.parametrize("domain", [pyo.Reals, pyo.Integers])
def test_an_unbounded_model_is_neither_optimal_nor_infeasible(backend, domain):
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(domain=domain), pyo.Var(bounds=(0, 0.25))
    model.top = pyo.Param(mutable=True, initialize=3)
    model.row = pyo.Constraint(expr=2 * model.x - model.y <= model.top)
    model.other = pyo.Constraint(expr=model.x + model.y >= -5)
    model.cost = pyo.Objective(expr=1 - model.x)
    solver = open_solver(model, backend)
    result = solver.solve(60)
    assert result.ending == "optimal"
    assert result.bound == pytest.approx(-0.625 if domain is pyo.Reals else 0)
    model.top.set_value(math.inf)
    result = solver.solve(60)
    assert (result.ending, result.bound) == ("stopped", -math.inf)
    model.top.set_value(-20)
    is_misread = backend == "glpk" and domain is pyo.Reals  # by Pyomo, as unknown
    assert solver.solve(60).ending == ("stopped" if is_misread else "infeasible")


@pytest.mark.parametrize("backend", [*ADAPTED, *backends(slow=("glpk", "cbc", *OTHERS))])
def test_a_time_out_gives_the_dual_bound_and_is_never_infeasible(backend):
    solver = open_solver(market_split(), backend)
    for seconds in (0, 1e-3, 0.15):
        result = solver.solve(seconds)
        assert result.ending == "stopped"
        assert result.bound <= 7 + 1e-6
        assert result.objective is None or result.objective > 7.5


@pytest.mark.parametrize("backend", ADAPTED)
def test_a_start_of_only_the_integers_is_used(backend):
    solution = np.arange(60) % 2  # no solver would find it
    solver = open_solver(model := market_split(7, 60, solution), backend)
    result = solver.solve(30, start=(solver.columns(list(model.x.values())), solution))
    assert (result.ending, result.objective) == ("optimal", pytest.approx(7))


@pytest.mark.parametrize("backend", ADAPTED)
def test_incumbents_are_reported(backend):
    rng = np.random.default_rng(2)
    weights = rng.integers(100, 200, 25)
    model = knapsack(weights + 10, weights)
    model.room.set_value(1777)
    solver, seen = open_solver(model, backend), []
    columns = solver.columns(list(model.x.values()))
    result = solver.solve(60, on_incumbent=seen.append)
    assert all(x[columns] @ weights <= 1777.001 for x in seen)
    assert max(x[columns] @ (weights + 10) for x in seen) == pytest.approx(-result.objective)


@pytest.mark.parametrize("backend", ADAPTED)
def test_a_large_row_holds_to_an_absolute_tolerance(backend):
    model = knapsack([5, 4, 3], [3_000_001, 3_000_002, 2_999_998])
    model.room.set_value(6_000_002)  # the best two are over by a relative 2e-7
    result = open_solver(model, backend).solve(60)
    assert (result.ending, result.objective) == ("optimal", pytest.approx(-8))


@pytest.mark.parametrize("backend", backends("gurobi", "cplex", slow=("gurobi_direct",)))
def test_a_size_limit_is_an_error_that_says_so(backend):
    model = knapsack(np.ones(2001), np.ones(2001))
    model.room.set_value(3)
    try:
        result = open_solver(model, backend).solve(60)
    except InputError as error:
        assert "does not cover a model of 2,001 variables" in str(error)
        assert "backend=scip" in str(error)
    else:  # a full licence
        assert (result.ending, result.objective) == ("optimal", -3)


@needs("gurobi")
def test_a_bad_licence_is_an_error_that_says_so(tmp_path, monkeypatch):
    (tmp_path / "gurobi.lic").write_text("not a licence\n")
    monkeypatch.setenv("GRB_LICENSE_FILE", str(tmp_path / "gurobi.lic"))
    with pytest.raises(InputError, match=r"Gurobi did not start .* Check its licence"):
        check_backend.__wrapped__("gurobi")


@pytest.mark.parametrize(
    ("backend", "module"), [("scip", "pyscipopt"), ("gurobi", "gurobipy"), ("cplex", "cplex")]
)
def test_a_missing_back_end_says_how_to_install_it(backend, module, monkeypatch):
    monkeypatch.setitem(sys.modules, module, None)
    monkeypatch.delitem(sys.modules, f"sourcebench.models.mip.{backend}", raising=False)
    with pytest.raises(InputError, match=rf"pip install 'sourcebench\[{backend}\]'"):
        check_backend.__wrapped__(backend)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("gurobbi", "unknown back end 'gurobbi'. Did you mean 'gurobi'"),
        ("highs,scip", "name one back end"),
        ("SCIP", "Did you mean 'scip'"),
        ("_mock_cbc", "unknown back end"),
        ("baron", "'baron' is not installed"),
        ("scipy.fsolve", "must handle integers and report its bound"),
    ],
)
def test_an_unusable_name_is_refused(name, message, capfd):
    with pytest.raises(InputError, match=message):
        check_backend(name)
    assert capfd.readouterr() == ("", "")


def test_the_default_is_checked_without_loading_pyomo():
    code = (
        "import sys; from sourcebench.models.mip.backends import check_backend; "
        "check_backend('highs'); sys.exit('pyomo' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
