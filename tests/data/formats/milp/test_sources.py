"""A model is taken wherever an instance is."""

import runpy
from pathlib import Path

import pytest
from commands import run
from model_files import refusal

import sourcebench
from sourcebench.bench.suites.suite_file import load_suite
from sourcebench.benchmarking import _suite

MODEL = """
import pyomo.environ as pyo

def build():
    print("building")
    m = pyo.ConcreteModel()
    m.x = pyo.Var([1, 2, 3], within=pyo.Binary)
    m.two = pyo.Constraint(expr=sum(m.x.values()) == 2)
    m.cost = pyo.Objective(expr=m.x[1] + 2 * m.x[2] + 4 * m.x[3] + 10)
    m.value = pyo.Objective(expr=m.x[1] + 3 * m.x[2] + 4 * m.x[3], sense=pyo.maximize)
    return m

def nothing():
    pass

ready = build()
"""


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("cases").mkdir()
    for name in ("model.py", "cases/a.py", "cases/b.py"):
        Path(name).write_text(MODEL)


@pytest.fixture
def model():
    return runpy.run_path("model.py")["ready"]


def names(suite):
    return [instance.name for instance, _ in suite.members()]


def test_every_form_gives_the_same_instance(model):
    sources = [model, "model.py:build", "model.py:ready", "cases.a:build", Path("model.py:build")]
    for name in ("m.mop", "m.mps.gz", "m.lp"):
        assert run("export", "model.py:build", "-o", name).status == 0
        sources.append(name)
    assert len({sourcebench.load(each).sha256 for each in sources}) == 1


@pytest.mark.slow
def test_an_export_has_the_front_of_its_model():
    assert run("export", "model.py:build", "-o", "m.lp").status == 0
    assert run("solve", "m.lp", "-o", "front.json").status == 0
    assert run("verify", "model.py:build", "front.json").status == 0
    points = run("solve", "model.py:build", "--json").json["points"]
    assert sorted(point["values"] for point in points) == [[13, 4], [15, 5], [16, 7]]


def test_convert_stores_a_file_that_needs_no_code():
    result = run("convert", "model.py:build", "-o", "case:one", "--json")
    assert result.json["objectives"][1] == {"name": "value", "sense": "max"}
    assert (result.json["name"], result.json["counts"]["binary"]) == ("model-build", 3)
    assert "Objectives: cost (min), value (max)" in run("convert", "model.py:build").out
    Path("model.py").unlink()
    Path("case.py").write_text("raise SystemExit")  # what the name would mean if it were no file
    solution = {"variables": {"x[1]": 1, "x[3]": 1}}
    assert sourcebench.load("case:one").evaluate(solution).values == (15, 5)


def test_a_conversion_of_a_model_is_an_instance(model):
    conversion = sourcebench.convert(model, name="mine")
    assert sourcebench.load(conversion) is conversion.instance
    assert names(_suite([conversion])) == ["mine"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("convert model.py", "model.py: names no function"),
        ("convert model.py:nothing", "gives None, but must return a Pyomo ConcreteModel"),
        ("convert absent.mop", "absent.mop: cannot be read"),
        ("convert model.py:build --decimal comma", "--decimal is for tables"),
        ("solve model.py:build --sheet A", "is a model, but --sheet is for tables"),
        ("convert model.py:build offers.csv", "a model is converted alone"),
        ("convert model.py:build -o case.mps", "an instance is JSON, not a model"),
        ("solve model.py:build -o model.py", "is also an input"),
        ("solve cases.a:build -o cases/a.py", "is also an input"),
    ],
)
def test_bad_input(line, message):
    result = run(*line.split(), "--json")
    assert result.status == 2
    assert message in result.json["error"]


def test_a_part_of_a_model_is_no_instance(model):
    assert "give a path, a shipped name, a dict or a Pyomo model" in refusal(model.x)


def test_bench_takes_models_and_wildcards(model):
    assert names(_suite(model)) == ["model"]
    members = ["cases/*.py:build", sourcebench.Group("group", [model, "model:build"])]
    assert names(_suite(members)) == ["a-build", "b-build", "model", "model-build"]


def test_a_suite_files_models_are_relative_to_it():
    Path("cases/suite.toml").write_text('instances = ["a.py:build", "[b].py:ready", "b:build"]')
    assert names(load_suite("cases/suite.toml")) == ["a-build", "b-ready", "b-build"]
    Path("cases/suite.toml").write_text('instances = ["model:build"]')
    assert load_suite("cases/suite.toml").instances == ["model:build"]
