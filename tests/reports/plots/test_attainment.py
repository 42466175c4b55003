import itertools

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from toy import Toy

from sourcebench.reports.plots.attainment import attainment_drawing, attainment_surfaces
from sourcebench.reports.plots.objective_space import ObjectiveSpace

POINTS = st.lists(st.tuples(st.integers(0, 5), st.integers(0, 5)), max_size=4)


def reaches(points, target):
    return any((np.asarray(point) <= target).all() for point in points)


@given(st.lists(POINTS, min_size=1, max_size=9))
def test_a_surface_reaches_what_one_half_or_all_of_the_runs_reach(runs):
    surfaces = attainment_surfaces([np.reshape(run, (-1, 2)).astype(float) for run in runs])
    for target in itertools.product(range(6), repeat=2):
        count = sum(reaches(run, target) for run in runs)
        expected = {
            "best": count > 0,
            "median": 2 * count >= len(runs),
            "worst": count == len(runs),
        }
        assert {name: reaches(surfaces.get(name, []), target) for name in expected} == expected


def test_a_maximised_objective_keeps_its_sign_and_one_bad_run_does_not_set_the_scale():
    toy = Toy(("min", "max"))
    runs = [toy.front(each) for each in ([(1, 5), (2, 8)], [(1, 4), (3, 8)], [(900, -900)])]
    drawing = attainment_drawing(ObjectiveSpace.of(toy, None), {"a": runs}, ["a"])
    (panel,) = drawing.panels
    best, median, worst = (layer.xy[1:-1].tolist() for layer in panel.layers if layer.style.line)
    assert (best, median, worst) == ([[1, 5], [2, 8]], [[1, 4], [3, 8]], [[900, -900]])
    assert panel.layers[0].xy[[0, -1]].tolist() == [[1, panel.y.limits[0]], [panel.x.limits[1], 8]]
    assert panel.x.limits[1] < 4 and "beyond the axes" in " ".join(drawing.notes)
    assert (panel.x.label, panel.y.label) == ("f1 (minimised)", "f2 (maximised)")
