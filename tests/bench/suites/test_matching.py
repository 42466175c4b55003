from dataclasses import replace

import pytest
from basnet_cases import generated
from commands import run
from result_folders import write_folder
from solving import run_solver

from sourcebench import InputError, load_results
from sourcebench.bench.suites.matching import MatchedInstance
from sourcebench.models.core.budget import Budget

X, Y = replace(generated(8, 4), name="x"), replace(generated(7, 3), name="y")


@pytest.fixture(scope="module")
def mco():
    return {each.name: run_solver(each, "mco", evaluations=20) for each in (X, Y)}


def labels(result):
    return [(each.instance_name, each.solver) for each in (*result.runs, *result.missing)]


def test_instances_are_matched_by_content_and_not_by_name(tmp_path, mco):
    a = write_folder(tmp_path / "a", [(X, "one", mco["x"])])
    others = [(replace(X, name="copy"), "two", mco["x"]), (replace(Y, name="x"), "two", mco["y"])]
    result = load_results(a, write_folder(tmp_path / "b", others))
    assert labels(result) == [("x", "one"), ("x", "two"), ("x (2)", "two")]
    assert [each.sha256 for each in result.instances.values()] == [X.sha256, Y.sha256]
    assert result.families == {"x": "x", "x (2)": "x (2)"}
    assert (result.folder, result.differences) == (None, ())


def test_a_reference_in_one_folder_scores_the_runs_of_another(tmp_path, mco):
    halves = [run_solver(X, "highs-plain", limits=each) for each in ("1-4", "5-8")]
    a, b = (
        write_folder(tmp_path / name, [(X, name, mco["x"])], references=[(X, half)])
        for name, half in zip("ab", halves, strict=True)
    )
    assert {load_results(each).runs[0].score.reference for each in (a, b)} == {"bounded"}
    result = load_results([a, b])
    assert [each.score.reference for each in result.runs] == ["proven", "proven"]
    expected = [point.values for point in run_solver(X, "highs-plain").points]
    assert [point.values for point in result.references["x"].points] == expected


def test_clashing_labels_get_their_folders_names(tmp_path, mco):
    a = write_folder(tmp_path / "old/out", [(X, "mco", mco["x"]), (X, "mco (new/out)", mco["x"])])
    b = write_folder(tmp_path / "new/out", [(X, "mco", None)])
    found = [label for _, label in labels(load_results(a, b))]
    assert found == ["mco (old/out)", "mco (new/out)", "mco (new/out) (2)"]


def test_a_label_on_different_instances_is_one_solver_unless_its_options_differ(tmp_path, mco):
    a = write_folder(tmp_path / "a", [(X, "mco", mco["x"])])
    b = write_folder(tmp_path / "b", [(Y, "mco", mco["y"])])
    c = write_folder(tmp_path / "c", [(Y, "mco", replace(mco["y"], options={"k": 1}))])
    assert load_results(a, b).solvers == ["mco"]
    assert load_results(a, c).solvers == ["mco (a)", "mco (c)"]
    assert labels(load_results(a, b / ".." / "a")) == [("x", "mco")]


@pytest.mark.parametrize(
    ("change", "sentence"),
    [
        ({"budget": Budget(5, 20)}, "Time limits differ: 60 s in a; 5 s in b."),
        ({"budget": Budget(60, 30)}, "Evaluation budgets differ, as on x: 20 in a; 30 in b."),
        ({"processor": "6502"}, "Machines differ, so times are not comparable: Z80 (Linux,"),
        ({"versions": {"highspy": "2", "cplex": "1"}}, "Versions of highspy differ: 1 in a; 2 in"),
    ],
)
def test_what_differs_is_flagged(tmp_path, mco, change, sentence):
    runs, budget = [(X, "mco", mco["x"])], {"budget": Budget(60, 20)}
    a = write_folder(tmp_path / "a", runs, **budget)
    b = write_folder(tmp_path / "b", runs, **budget | change)
    with pytest.warns(UserWarning, match="differ"):
        (difference,) = load_results(a, b).differences
    assert difference.startswith(sentence)


def test_the_command_writes_one_report_and_leaves_the_folders_own_alone(tmp_path, mco):
    a = write_folder(tmp_path / "a", [(X, "mco", mco["x"])])
    b = write_folder(tmp_path / "b", [(X, "mco", mco["x"])], processor="<6502>")
    outcome = run("report", a, b, "--json")
    assert outcome.json["report"] == str(a / "combined/report.html")
    assert [each["solver"] for each in outcome.json["runs"]] == ["mco (a)", "mco (b)"]
    assert f"warning: {outcome.json['differences'][0]}" in outcome.err
    assert "&lt;6502&gt; (Linux" in (a / "combined/report.html").read_text()
    assert not (a / "report.html").exists()
    assert run("report", a, b, "-o", a / "bench.json").status == 2
    assert run("report", a, tmp_path).status == 2
    with pytest.raises(InputError, match="no folders"):
        load_results([])


@pytest.mark.parametrize(
    ("problem", "name", "stated", "family"),
    [
        ("basnet", "basnet-20x10-01", None, "basnet-20x10"),
        ("basnet", "basnet-whole-100x200-10", None, "basnet-whole-100x200"),
        ("feng", "feng-10x4x5-02", None, "feng-10x4x5"),
        ("dea", "dea-6x2x2-seed1", None, "dea-6x2x2"),
        ("basnet", "basnet-20x10-01", "mine", "mine"),
        ("basnet", "offers-2026-01", None, "offers-2026-01"),
        ("dea", "che-2015", None, "che-2015"),
    ],
)
def test_a_generated_name_gives_the_size_unless_the_suite_names_a_group(
    problem, name, stated, family
):
    assert MatchedInstance(name, stated or name, "").family_in(problem) == family
