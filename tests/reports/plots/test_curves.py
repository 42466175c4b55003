import numpy as np
import pytest
from benches import bench_result, perfect, proven, short_by

from sourcebench.reports import summary
from sourcebench.reports.groups import comparable_groups
from sourcebench.reports.plots import curves
from sourcebench.reports.plots.curves import progress_curves
from sourcebench.reports.plots.gaps import gap_over_run


def test_progress_falls_to_the_final_gap():
    result = bench_result([proven()], {"a": perfect}, seeds=1)
    by_time, by_count = progress_curves(result, comparable_groups(result)[0])
    assert (by_time.clock, by_count.checkpoints[0], by_count.checkpoints[-1]) == ("seconds", 10, 40)
    ((gaps,),) = by_count.gaps["a"]
    assert (gaps[0], gaps[-1]) == pytest.approx((1 - 0.11 / 0.68, 0))
    assert (np.diff(gaps) <= 0).all()


@pytest.fixture(scope="module")
def easy_and_hard():
    """`a` solves two instances of three, and `b` often finds nothing."""
    cases = [proven(f"i{n}", shift=n) for n in range(3)]
    solvers = {
        "a": lambda values, seed: values if values[0][0] else short_by(2)(values, seed),
        "b": lambda values, seed: values[:2] if seed % 3 else [],
    }
    return bench_result(cases, solvers, seeds=4)


@pytest.mark.parametrize(("sampling", "checkpoints"), [(True, 6), (False, 24)])
def test_every_curve_ends_at_the_tables_value(easy_and_hard, monkeypatch, sampling, checkpoints):
    monkeypatch.setattr(curves, "_MAX_WORK", 1)
    (group,) = comparable_groups(easy_and_hard)
    gaps = 1 - summary(easy_and_hard).to_frame().groupby("solver")["hypervolume ratio"].mean()
    assert 0 < gaps["a"] < gaps["b"] < 1
    both = progress_curves(easy_and_hard, group, sampling=sampling)
    assert [(each.runs, len(each.checkpoints)) for each in both] == [(24, checkpoints)] * 2
    for each in both:
        figure = gap_over_run(each, group, ["a", "b"])
        ends = np.array([line.get_xydata()[-1] for line in figure.axes[0].lines])
        assert ends[:, 1] == pytest.approx(list(gaps))
        assert ends[:, 0] == pytest.approx([0.4, 0.2] if each.clock == "seconds" else [40, 20])
        (legend,) = figure.legends
        assert legend.get_texts()[0].get_text() == f"a: {gaps['a']:.2%}"
        assert ("only 6 times" in " ".join(figure.texts[-1].get_text().split())) == sampling
