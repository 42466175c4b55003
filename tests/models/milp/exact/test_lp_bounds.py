import numpy as np
import pytest
from milp_cases import assignments, knapsack

from sourcebench.models.milp.exact.epsilon_constraint import _region_mip


@pytest.mark.parametrize("objectives", [2, 3])
def test_the_boxes_are_empty_and_near_the_front(objectives):
    instance = knapsack(12, objectives)
    solutions = assignments(instance)
    vectors = instance.scaling.vectors(
        solutions[(instance.matrix @ solutions.T)[0] <= instance.row_upper]
    )
    ends = np.array([vectors.min(axis=0), vectors.min(axis=0) // 2])
    boxes = np.array(_region_mip(instance, None, 0, False).relax(ends, 60).empty)
    assert len(boxes) > 30 and not (vectors < boxes[:, None]).all(axis=2).any()
    assert boxes[:, 0].max() > ends[0, 0]
