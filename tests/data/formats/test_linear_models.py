"""Exports of `milp` instances, read back by sourcebench and by other solvers."""

import gzip
import re
from pathlib import Path

import highspy
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from model_files import INF, MIXED, content, instance_of

import sourcebench

AWKWARD = "x[1] x(1) x_1 end End st bin free inf e1 2x a-b Constant0 RHS BND MARKER $a *a R0 x:y"
NAMES = st.sampled_from([*AWKWARD.split(), "x 1", "a\nb", "\\", "é" * 200, "é" * 201]) | st.text(
    'ae1_ *$#."\u2028\x85é[]', min_size=1, max_size=5
)
NUMBERS = st.integers(-3, 3) | st.floats(-1e15, 1e15)
LOWER, UPPER = NUMBERS | st.just(-INF), NUMBERS | st.just(INF)


@st.composite
def models(draw):
    def named(values, least):
        return draw(st.dictionaries(NAMES, values, min_size=least, max_size=4))

    variables = named(st.tuples(st.booleans(), LOWER, UPPER), 1)
    terms = st.dictionaries(st.sampled_from(list(variables)), NUMBERS)
    objectives = named(st.tuples(st.sampled_from(["min", "max"]), terms, NUMBERS), 2)
    return instance_of(variables, objectives, named(st.tuples(LOWER, terms, UPPER), 0))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("exports")


@pytest.fixture
def exported(folder):
    def export(suffix, **options):
        sourcebench.export(instance_of(**MIXED), folder / f"model{suffix}", options)
        return str(folder / f"model{suffix}")

    return export


@pytest.mark.filterwarnings("error::UserWarning")
@settings(max_examples=25)
@given(instance=models())
@example(instance=instance_of(**MIXED))
def test_an_export_reads_back_as_the_same_instance(instance, folder):
    for name in ("model.mop", "model.mps", "model.lp.gz"):
        sourcebench.export(instance, folder / name)
        assert sourcebench.load(folder / name).sha256 == instance.sha256


def test_names_are_kept_where_the_format_allows_and_else_made_distinct(tmp_path):
    names = ["x[1]", "x(1)", "x 1", "x_1"]
    goals = dict.fromkeys("fg", ("min", {}, 0))
    instance = instance_of(dict.fromkeys(names, (False, 0, 1)), goals, {})
    for suffix, marker, expected in [
        (".mps", "*", ("x[1]", "x(1)", "x_1#2", "x_1")),
        (".lp", "\\", ("x(1)#0", "x(1)", "x_1#2", "x_1")),
    ]:
        sourcebench.export(instance, path := tmp_path / f"model{suffix}")
        lines = path.read_text().splitlines()
        path.write_text("\n".join(line for line in lines if not line.startswith(marker)))
        assert sourcebench.load(path).variables == expected


def test_a_mop_file_needs_no_comments_to_have_the_same_solutions(exported, tmp_path):
    lines = Path(exported(".mop")).read_text().splitlines()
    (tmp_path / "bare.mop").write_text("\n".join(line for line in lines if line[0] != "*"))
    _, terms, constant = MIXED["objectives"]["risk"]
    found = content(sourcebench.load(tmp_path / "bare.mop"))["objectives"]["risk"]
    assert found == ("max", {name: -value for name, value in terms.items()}, -constant)


def test_a_pyomo_formulation_is_compressed_too(tmp_path):
    for name in ("airline.lp", "airline.lp.gz"):
        sourcebench.export("feng-airline", tmp_path / name)
    plain, packed = (each.read_bytes() for each in sorted(tmp_path.iterdir()))
    assert gzip.decompress(packed) == plain


def by_highs(path):
    highs = highspy.Highs()
    highs.silent()
    assert highs.readModel(path) == highspy.HighsStatus.kOk
    highs.run()
    return highs.getObjectiveValue()


def by_scip(path):
    model = pytest.importorskip("pyscipopt").Model()
    model.hideOutput()
    model.readProblem(path)
    model.optimize()
    return model.getObjVal()


def gurobi_model(path):
    gurobi = pytest.importorskip("gurobipy")
    return gurobi.read(path, gurobi.Env(params={"OutputFlag": 0}))


def by_gurobi(path):
    (model := gurobi_model(path)).optimize()
    return model.ObjVal


def cplex_model(path):
    model = pytest.importorskip("cplex").Cplex()
    for silence in (model.set_log_stream, model.set_results_stream, model.set_warning_stream):
        silence(None)
    model.read(path)
    return model


def by_cplex(path):
    (model := cplex_model(path)).solve()
    return model.solution.get_objective_value()


@pytest.mark.parametrize("optimum", [by_highs, by_scip, by_gurobi, by_cplex])
@pytest.mark.parametrize("suffix", [".mps", ".lp"])
def test_other_solvers_solve_a_subproblem(optimum, suffix, exported):
    # At best below = -2 and any = 2 count + 0.5, so risk = 3 count + signed - 0.5.
    points = [
        (x + 2.5 * count + signed / 3 + 7, 3 * count + signed - 0.5)
        for x in (0, 1)
        for count in range(4 - x)
        for signed in range(x - 2, 5)
    ]
    best = max(profit for profit, risk in points if risk <= 5)
    assert optimum(exported(suffix, max_risk=5)) == pytest.approx(best)
    best = min(risk for profit, risk in points if profit >= 11)
    assert optimum(exported(suffix, objective="risk", min_profit=11)) == pytest.approx(best)


@pytest.mark.filterwarnings("ignore:.*if this model maximised")
@pytest.mark.parametrize("suffix", [".mps", ".lp"])
@pytest.mark.parametrize("reader", [gurobi_model, cplex_model])
def test_gurobi_and_cplex_read_all_objectives_and_write_them_back(reader, suffix, folder):
    # With a minimised objective first, and no range, for which they would add a variable.
    objectives = dict(reversed(MIXED["objectives"].items()))
    rows = {name: row for name, row in MIXED["constraints"].items() if name != "band"}
    instance = instance_of(MIXED["variables"], objectives, rows)
    sourcebench.export(instance, path := folder / f"theirs{suffix}")
    reader(str(path)).write(str(path))
    path.write_text(path.read_text().replace("x(1,a)", "x[1,a]"))
    found = content(sourcebench.load(path))
    assert (found["variables"], found["constraints"]) == (MIXED["variables"], rows)
    for name, (sense, terms, constant) in objectives.items():
        assert found["objectives"][name] == (sense, pytest.approx(terms), constant)


def test_an_mps_file_that_cplex_wrote_for_a_maximising_model_gives_a_warning(exported):
    cplex_model(path := exported(".mps")).write(path)
    with pytest.warns(UserWarning, match="CPLEX has negated only its first objective"):
        assert sourcebench.load(path).objectives[1].sense != MIXED["objectives"]["risk"][0]


@pytest.mark.parametrize("suffix", [".mps", ".lp"])
def test_what_scip_and_highs_write_is_read(suffix, exported, folder):
    highs, scip = highspy.Highs(), pytest.importorskip("pyscipopt").Model()
    highs.silent()
    scip.hideOutput()
    highs.readModel(source := exported(suffix, objective="risk"))
    scip.readProblem(source)

    def with_an_empty_objective(path):
        text = path.read_text().replace("sourcebench:", "").replace("ROWS\n", "ROWS\n N  empty\n")
        path.write_text(re.sub(r"(?im)^min\w*", "min multi-objectives\n empty:", text))
        found = content(sourcebench.load(path))
        found["variables"].pop("unused", None)  # HiGHS leaves it out of an LP file
        return found["variables"], list(found["objectives"].values()), found["constraints"]

    ours = with_an_empty_objective(Path(source))
    for write in (highs.writeModel, scip.writeProblem):
        write(str(path := folder / f"theirs{suffix}"))
        assert with_an_empty_objective(path) == ours


@pytest.mark.parametrize(
    ("suffix", "options", "message"),
    [
        (".lp", {"objective": "proft"}, "unknown objective 'proft'. Did you mean 'profit'"),
        (".lp", {"max_profit": 1}, "unknown export option 'max_profit'"),
        (".lp", {"max_risk": "nan"}, "option max_risk is 'nan'"),
        (".mop", {"objective": "risk"}, "a .mop file holds several objectives"),
    ],
)
def test_wrong_options(suffix, options, message, exported):
    with pytest.raises(sourcebench.InputError, match=message):
        exported(suffix, **options)
