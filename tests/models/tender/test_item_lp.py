import numpy as np
import pytest

from sourcebench.models.numeric.jit import compiled
from sourcebench.models.numeric.rational_lp import RationalLp, rational
from sourcebench.models.tender.item_lp import LP_ROWS, solve_lp


@compiled
def _solved(lp, count, rows):
    return solve_lp(lp, count, rows)


@pytest.mark.parametrize("rows", [1, 3])
def test_the_optimum_is_that_of_rational_arithmetic(rows):
    rng, feasible = np.random.default_rng(rows), 0
    for count in rng.integers(1, 9, 150).tolist():
        low = rng.choice([0, 0, 0, 0.1, 0.25], count)
        high = low + rng.choice([0, 0.25, 0.5, 1], count)
        data = np.array([rng.integers(0, 6, count), low, high, *rng.integers(0, 9, (2, count)) / 4])
        lp = np.zeros((LP_ROWS, count + 3))
        lp[:5, :count] = data
        cost, low, high, *rates = ([rational(each) for each in row] for row in data)
        exact = [(dict.fromkeys(range(count), 1), 1)]
        exact += [({j: -rate for j, rate in enumerate(row)}, -1) for row in rates[: rows - 1]]
        exact += [row for j in range(count) for row in (({j: 1}, low[j]), ({j: -1}, -high[j]))]
        x = RationalLp(count, exact).minimise([dict(enumerate(cost))])
        feasible += x is not None
        assert _solved(lp, count, rows) == pytest.approx(np.inf if x is None else np.dot(cost, x))
    assert 30 < feasible < 150
