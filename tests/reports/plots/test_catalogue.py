"""What holds for every figure of a report."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from benches import CURVE, LONG_NAMES, bench_result, graded, short_by
from matplotlib.backends.backend_agg import FigureCanvasAgg
from toy import Claim, Toy

from sourcebench import InputError
from sourcebench.reports import Report
from sourcebench.reports.plots import style


class Profiled(Toy):
    def gap_profile(self, front, reference):
        return [{"limit": n, "gap": front.points[0].values[0] / n} for n in (1, 2, 3)]


def bounded_report(names):
    reference = Toy().front(CURVE, Claim(bounds=np.array(CURVE) - 0.5))
    cases = [(Profiled(name=name), reference) for name in ("basnet-whole-100x200-01", "b")]
    return Report(bench_result(cases, {s: short_by(0.1 + n / 9) for n, s in enumerate(names)}, 3))


def many_objectives(names, count):
    toy = Toy(("min",) * count)
    solvers = {name: short_by(n / 9) for n, name in enumerate(names)}
    return Report(bench_result([(toy, toy.proven(1234.5 * np.eye(count)))], solvers, 1))


def text_boxes(figure):
    """The box of each text that is drawn, and of the legend."""
    with style.styled():
        figure.draw_without_rendering()
    texts = [*figure.texts, *figure.legends]
    for axes in figure.axes:
        texts += [axes._left_title, axes.xaxis.label, axes.yaxis.label, *axes.texts]
        for axis in (axes.xaxis, axes.yaxis):
            low, high = sorted(axis.get_view_interval())
            pairs = zip(axis.get_ticklocs(), axis.get_ticklabels(), strict=False)
            texts += [label for place, label in pairs if low <= place <= high]
    return {each: box for each in texts if (box := each.get_window_extent()).width}


def assert_fits(figure):
    FigureCanvasAgg(figure)
    width, height = figure.get_size_inches()
    assert width in (style.COLUMN, style.TWO_COLUMNS) and height < 9.3
    boxes = text_boxes(figure)
    for text, box in boxes.items():
        assert all(figure.bbox.padded(1).contains(*corner) for corner in box.get_points()), text
    for (a, first), (b, second) in itertools.combinations(boxes.items(), 2):
        assert not first.padded(-1).overlaps(second), (a, b)


@pytest.mark.parametrize("count", [pytest.param(n, marks=pytest.mark.slow) for n in (2, 5)] + [12])
def test_all_text_fits_and_each_figure_has_its_caveat_and_the_solvers_styles(count):
    names = LONG_NAMES[:count]
    report = bounded_report(names)
    topics = ["boxes", "ranks", "fronts", "surfaces", "limits", "progress", "runtime", "final"]
    assert list(dict.fromkeys(name.partition("-")[0] for name in report.figures)) == topics
    styles = {(style.colour(n), style.marker(n)) for n in range(count)}
    assert len({colour for colour, _ in styles}) == len({marker for _, marker in styles}) == count
    for figure in map(report.plot, topics):
        assert_fits(figure)
        assert "true gaps may be larger" in " ".join(figure.texts[-1].get_text().split())
        drawn = {(each.get_color(), each.get_marker()) for a in figure.axes for each in a.lines}
        assert styles <= drawn
        written = "".join(
            text.get_text() for text in figure.findobj(lambda x: hasattr(x, "get_text"))
        )
        assert all("".join(name.split()) in "".join(written.split()) for name in names)


@pytest.mark.parametrize(("objectives", "solvers", "figures"), [(3, 12, 1), (5, 2, 1), (9, 7, 2)])
def test_the_text_fits_with_more_objectives(objectives, solvers, figures):
    report = many_objectives(LONG_NAMES[:solvers], objectives)
    assert sum(name.startswith(("fronts", "surfaces")) for name in report.figures) == figures
    assert_fits(report.plot("fronts"))


def test_a_solver_keeps_its_style_on_an_instance_that_an_earlier_one_skipped():
    result = graded("ab", 2, seeds=2)
    runs = [run for run in result.runs if (run.solver, run.instance_name) != ("a", "i1")]
    (axes,) = replace(result, runs=tuple(runs)).plot("fronts", instance="i1").axes
    assert (axes.lines[1].get_color(), axes.lines[1].get_marker()) == (style.colour(1), "^")


def test_boxes_and_ranks_agree_with_the_table():
    report = Report(graded("abc", 8))
    table, figure = report.tables["gaps-1"], report.plot("boxes", instance="i3")
    boxes = [np.ptp(patch.get_xy()[:, 0]) for patch in figure.axes[0].patches]
    markers = [line.get_xdata()[0] for line in figure.axes[0].lines[2::3]]
    assert markers == pytest.approx(table.rows[3][-3:])
    assert boxes == pytest.approx([cell.spread for cell in table.rows[3][-3:]])
    (axes,) = report.plot("ranks").axes
    ranks = [f"{line.get_xdata()[0]:.2f}" for line in axes.lines[1:6:2]]
    assert ranks == table.foot[1][-3:] == ["1.00", "2.00", "3.00"]
    bars = [np.round(line.get_xdata()).tolist() for line in axes.lines[6:-1]]
    assert bars == [[1, 2], [2, 3]]
    assert report.tables["posthoc"].to_frame()["differ"].tolist() == [False, True, False]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["box"], "Did you mean 'boxes'"),
        (["profile"], "no figure 'profile'. Choose from: boxes-1, fronts-1"),
        (["fronts-2"], "no figure 'fronts-2'"),
        (["fronts", "i9"], "unknown instance 'i9'"),
    ],
)
def test_a_figure_that_does_not_exist_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        graded("ab", 1, seeds=1).plot(*arguments)
