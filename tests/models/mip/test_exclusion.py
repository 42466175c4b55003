import itertools

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from sourcebench.models.mip.exclusion import Part, parts_with_a_move


@given(st.integers(0, 10**6))
def test_the_parts_hold_each_solution_with_a_move_once_and_no_other(seed):
    rng = np.random.default_rng(seed)
    upper = rng.integers(0, 4, 4)
    x, (down, up) = rng.integers(upper + 1).astype(float), rng.random((2, 4)) < 0.6
    parts = parts_with_a_move(Part(np.zeros(4), upper.astype(float)), x, down, up)
    for y in map(np.array, itertools.product(*map(range, upper + 1))):
        holding = sum(
            ((part.lower <= y) & (y <= part.upper)).all() and all(a @ y >= b for a, b in part.cuts)
            for part in parts
        )
        assert holding == ((y < x) & down | (y > x) & up).any()
