from dataclasses import replace

import numpy as np
import pytest
from benches import CURVE, bench_result, graded, perfect, proven, short_by
from scipy import stats
from toy import Toy

from sourcebench import InputError
from sourcebench.reports import Report, comparison_table


def gaps(result, instance, solver):
    return [1 - run.score.hypervolume_ratio for run in result.select(instance, solver)]


def noisy(amount):
    def solver(values, seed):
        noise = np.random.default_rng([seed, int(values[0][0]), int(100 * amount)]).random()
        return short_by(amount + noise / 2)(values, 0)

    return solver


@pytest.mark.parametrize("against", ["a", "b"])
def test_every_cell_agrees_with_numpy_and_scipy(against):
    solvers = {"a": noisy(0.1), "b": noisy(0.22), "c": noisy(0.55)}
    result = bench_result([proven(f"i{n}", n) for n in range(6)], solvers, seeds=8)
    table = comparison_table(result, against=against)
    frame, others = table.to_frame().set_index("instance"), [s for s in solvers if s != against]
    for name, row in frame.iterrows():
        own = {solver: gaps(result, name, solver) for solver in solvers}
        for solver, values in own.items():
            assert row[solver] == pytest.approx(np.median(values))
            assert row[f"{solver} spread"] == pytest.approx(stats.iqr(values))
        tests = {s: stats.mannwhitneyu(own[s], own[against], method="exact") for s in others}
        smaller = min(test.pvalue for test in tests.values())
        for solver, test in tests.items():
            differs = max(test.pvalue, 2 * smaller) <= 0.05  # Holm's correction for two tests
            side = "win" if test.statistic < 32 else "loss"
            assert row[f"{solver} outcome"] == (side if differs else "tie")
    outcomes = [frame[f"{solver} outcome"].tolist() for solver in others]
    assert {"tie", "loss"} <= {*outcomes[0], *outcomes[1]}
    counts = ["/".join(str(each.count(o)) for o in ("win", "tie", "loss")) for each in outcomes]
    assert list(filter(None, table.foot[0])) == ["win/tie/loss", *counts]
    ranks = frame[list(solvers)].rank(axis=1)
    assert table.foot[1][-3:] == [f"{rank:.2f}" for rank in ranks.mean()]
    assert [[cell.best for cell in row[-3:]] for row in table.rows] == (ranks == 1).values.tolist()


def test_instances_are_grouped_by_size_and_a_size_averages_its_instances():
    result = graded("ab", ["x-1", "own", "y-1", "x-2"])
    result = replace(result, families={"x-1": "x", "x-2": "x", "y-1": "y", "own": "own"})
    tables = Report(result).tables
    names = [row[:2] for row in tables["gaps-1"].rows]
    assert names == [["x", "x-1"], ["x", "x-2"], ["y", "y-1"], ["other", "own"]]
    sizes = tables["sizes-1"].to_frame().set_index("size")
    assert sizes["instances"].to_dict() == {"x": 2, "own": 1, "y-1": 1}
    medians = [np.median(gaps(result, name, "b")) for name in ("x-1", "x-2")]
    assert sizes.loc["x", "b"] == pytest.approx(np.mean(medians))
    assert "stratified rank-sum" in tables["sizes-1"].notes[0]
    assert "stratified" not in tables["gaps-1"].notes[0]
    assert tables["comparisons"].to_frame()["test"].tolist() == ["stratified rank-sum"]


def test_a_solver_that_lacks_an_instance_has_no_average_to_win_with():
    result = replace(graded("ab", 2), families={"i0": "i", "i1": "i"})
    runs = [run for run in result.runs if (run.solver, run.instance_name) != ("a", "i1")]
    result = replace(result, runs=tuple(runs))
    (row,) = comparison_table(result, by="size").rows
    assert row[-2] is None and not row[-1].best and row[-1].outcome is None
    assert "*" not in str(Report(result).tables["summary"])


def test_mean_ranks_say_when_they_leave_an_instance_out():
    result = graded("ab", 3, seeds=1)
    assert "mean ranks" not in comparison_table(result).notes[0]
    assert (
        "over the 2 instances" in comparison_table(replace(result, runs=result.runs[1:])).notes[0]
    )


def test_too_few_seeds_and_unproven_references_are_stated():
    assert "too few seeds" in comparison_table(graded("abc", seeds=4)).notes[0]
    assert "too few seeds" not in comparison_table(graded("abc", seeds=5)).notes[0]
    cases = [proven("a"), (Toy(name="b"), Toy().front(CURVE))]
    text = str(comparison_table(bench_result(cases, {"one": perfect}, seeds=1)))
    assert "b         best-known" in text and "true gaps may be larger" in " ".join(text.split())


def test_fronts_with_no_hypervolume_are_compared_by_igd_plus():
    solvers = {"worse": short_by(40), "bad": short_by(20), "idle": lambda values, seed: []}
    report = Report(bench_result([proven()], solvers))
    for name in ("gaps-1", "igd-1"):
        worse, bad, _ = report.tables[name].rows[0][-3:]
        assert (worse.best, bad.best, bad.outcome) == (False, True, "win")
    assert report.plot().axes[0].get_xlabel() == "IGD+"
    assert "igd-1" not in Report(graded("ab", 1)).tables


def test_any_indicator_is_compared_in_its_own_direction():
    solvers = {"few": lambda values, seed: values[:2], "all": perfect}
    result = bench_result([proven()], solvers)
    for indicator, outcome in (("nns", "win"), ("seconds", "loss"), ("igd_plus", "win")):
        cell = comparison_table(result, indicator).rows[0][-1]
        assert (cell.outcome, cell.best) == (outcome, outcome == "win")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"indicator": "igd"}, "Did you mean 'igd_plus'"),
        ({"against": "c"}, "Choose from: a, b"),
        ({"by": "family"}, "Choose from: instance, size"),
        ({"problem": "feng"}, "Choose from: toy"),
    ],
)
def test_a_wrong_argument_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        comparison_table(graded("ab", 1, seeds=1), **arguments)
