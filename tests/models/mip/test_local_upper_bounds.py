import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from sourcebench.models.mip.local_upper_bounds import LocalUpperBounds


@given(st.lists(st.tuples(*[st.integers(0, 4)] * 3), max_size=8))
def test_the_bounds_are_the_maximal_boxes_without_a_point(points):
    bounds = LocalUpperBounds(np.full((1, 3), 5), np.zeros(1), np.zeros(3, dtype=np.int64), 100)
    for point in points:
        assert bounds.split(np.array(point), 0.0)
    for cell in np.ndindex(5, 5, 5):
        free = not any(all(np.less_equal(point, cell)) for point in points)
        assert (bounds.rows > cell).all(axis=1).any() == free
    assert (bounds.rows[:, None] <= bounds.rows).all(axis=2).sum() == len(bounds.rows)
