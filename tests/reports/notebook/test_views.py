"""Every result has a short `repr` and an HTML view, and most have a figure."""

import dataclasses
import inspect
import pickle
from dataclasses import replace
from pathlib import Path

import pytest
from benches import graded

import sourcebench
from sourcebench import InputError
from sourcebench.data.formats.fronts import load_front
from sourcebench.reports import Report

SAMPLES = Path(__file__).parents[2] / "compatibility/format-1"
NAME = "<b>$x$" + "y" * 500
INPUTS = {"ReferencePolicy", "Entrant", "SolverConfig", "Family", "Group", "Suite", "Run"}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("results")
    (folder / "offers.csv").write_text("item,supplier,price,demand\nBolt,<b>,2,10\nBolt,B,3,10\n")
    instance = replace(sourcebench.load(SAMPLES / "instances/basnet.json"), name=NAME)
    bench = replace(graded([NAME, "b"], 30, seeds=2), name=NAME)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SOURCEBENCH_CACHE", str(folder / "store"))
        front = sourcebench.solve(instance, "hybrid")
        reproduction = sourcebench.reproduce(["che-2015-fig-2"], output=folder / "tables")
        every = [
            *(bench, bench.runs[0], bench.runs[0].score, Report(bench), front, reproduction),
            Report(bench).tables["runs"],
            *reproduction.tables.values(),
            sourcebench.check(bench, bench),
            sourcebench.convert(folder / "offers.csv"),
            sourcebench.plan(instance, front),
            sourcebench.rank(SAMPLES / "instances/dea.json"),
            sourcebench.verify(instance, front),
            sourcebench.weights("made-up-survey"),
        ]
    return {type(each).__name__: each for each in every}


def test_no_public_result_is_left_out(results):
    classes = (getattr(sourcebench, name) for name in set(sourcebench.__all__) - INPUTS)
    names = {
        each.__name__ for each in filter(inspect.isclass, classes) if dataclasses.is_dataclass(each)
    }
    assert names - results.keys() == {"Point"}


def test_every_repr_is_one_short_line(results):
    parts = [results["Front"].points[0], results["RunResult"].trace, results["Ranking"].instance]
    for each in [*results.values(), *parts]:
        assert len(repr(each)) < 200 and "\n" not in repr(each), type(each)
    assert repr(graded("ab")) == "<BenchResult 'bench': 3 instances, 2 solvers, 36 runs>"
    assert str(results["OrderPlan"]) == str(results["OrderPlan"].table())


def test_every_view_is_short_and_keeps_names_as_text(results):
    views = {name: each._repr_html_() for name, each in results.items()}
    for name, view in views.items():
        assert "<b>" not in view and "mathjax_ignore" in view and len(view) < 200_000, name
        assert "<table>" in view or "<p>" in view, name
    assert all("&lt;b&gt;$x$" in views[name] for name in ("BenchResult", "Front", "OrderPlan"))
    assert "win/tie/loss" in views["BenchResult"] and "Showing 24 of 30" in views["BenchResult"]


def test_figures_have_content_and_show_themselves_without_pyplot(results):
    plotted = {name: each.plot() for name, each in results.items() if hasattr(each, "plot")}
    assert plotted.keys() == {
        *("BenchResult", "RunResult", "Report", "Front", "TableResult", "OrderPlan", "Ranking"),
        "Weights",
    }
    assert all(figure.axes[0].has_data() for figure in plotted.values())
    assert plotted["Front"]._repr_png_()[0].startswith(b"\x89PNG")
    values = [list(point.values) for point in results["Front"].points]
    assert plotted["Front"].axes[0].lines[0].get_xydata().tolist() == values


def test_a_front_is_drawn_only_with_its_own_instance_and_reference(results):
    other = load_front(next(SAMPLES.glob("fronts/feng*.json")))
    with pytest.raises(InputError, match="give the one that the front was found on"):
        results["Front"].plot("feng-airline")
    with pytest.raises(InputError, match="give a front of"):
        results["Front"].plot(reference=other)


def test_a_table_with_marked_values_can_be_pickled(results):
    table = results["Report"].tables["gaps-1"]
    assert str(pickle.loads(pickle.dumps(table))) == str(table)
