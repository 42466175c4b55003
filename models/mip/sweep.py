"""The order in which the search regions are solved."""

import numpy as np

from sourcebench.models.core.budget import POLICY_SECONDS
from sourcebench.models.core.run import Run
from sourcebench.models.mip.epsilon_constraint import Subproblem
from sourcebench.models.mip.search_regions import SearchRegions
from sourcebench.models.mip.steps import UNBOUNDED, ObjectiveSteps
from sourcebench.models.numeric.arrays import Ints

_SECONDS_BEFORE_SPREADING = 10.0
_FEW_SOLVES = 300
_SPREAD_EVERY, _SPREAD_EVERY_IF_SLOW = 10, 2
_SHARE_OF_TIME_LEFT, _MIN_SHARE_OF_LIMIT = 0.25, 0.05
_MAX_CELLS = 20_000_000


class Sweep:
    """Sweeps from the goal's best value to its worst, and at times goes to the largest gap.

    In the sweep every bound comes from a non-dominated point, so it needs the fewest solves. The
    other solves spread the points and bounds that a time-out leaves. For the same reason, a solve
    first gets only a share of the time, and is taken up again when no other region is left.
    """

    def __init__(
        self, regions: SearchRegions, scaling: ObjectiveSteps, run: Run, goal: int
    ) -> None:
        self._scaling = scaling
        self._regions, self._run, self._goal = regions, run, goal
        self._solves = 0
        self._is_last_pass = False
        self._halves: set[bytes] = set()

    def next_subproblem(self, others_running: bool) -> Subproblem | None:
        regions, region = self._regions, None
        if self._should_spread():
            region = self._half_of_largest() if len(regions.reach) == 2 else regions.take_largest()
        if region is None:
            region = regions.take_lowest(self._goal)
        if region is None and others_running and len(regions.reach) == 2:
            region = self._half_of_largest()
        if region is None and not (others_running or self._is_last_pass):
            self._is_last_pass = True
            regions.release_all()
            region = regions.take_lowest(self._goal)
        return None if region is None else self.subproblem(region, self._goal)

    def subproblem(self, region: Ints, goal: int) -> Subproblem:
        self._solves += 1
        seconds, limit = self._run.seconds_left, self._run.budget.seconds or POLICY_SECONDS
        if not self._is_last_pass:
            seconds = min(seconds, max(_SHARE_OF_TIME_LEFT * seconds, _MIN_SHARE_OF_LIMIT * limit))
        return Subproblem(region, self._regions.best_known(region, goal), seconds)

    def _should_spread(self) -> bool:
        run = self._run
        if self._is_last_pass:
            return False
        if run.seconds_left * self._solves < _FEW_SOLVES * run.seconds:
            return self._solves % _SPREAD_EVERY_IF_SLOW == 0
        return run.seconds > _SECONDS_BEFORE_SPREADING and self._solves % _SPREAD_EVERY == 0

    def _half_of_largest(self) -> Ints | None:
        """For two objectives: the half of the largest open region that is far from the sweep."""
        regions, other = self._regions, 1 - self._goal
        uppers, corners = regions.upper_bounds(), regions.lower_bounds()
        if len(uppers) * len(corners) > _MAX_CELLS or regions.reach.max() >= UNBOUNDED:
            return None
        inside = (corners[:, 0] < uppers[:, :1]) & (corners[:, 1] < uppers[:, 1:])
        boxes = []
        for index in np.flatnonzero(inside.any(axis=1)):
            lower = corners[inside[index]].min(axis=0)
            upper = np.minimum(uppers[index], regions.reach)
            ends = self._scaling.totals(np.array([lower, upper]))
            half = uppers[index].copy()
            half[other] = self._scaling.steps(ends.mean(axis=0))[other]
            if lower[other] < half[other] < upper[other] and bytes(half) not in self._halves:
                boxes.append((float(np.diff(ends, axis=0).prod()), index, half))
        if not boxes:
            return None
        self._halves.add(bytes(half := max(boxes)[2]))
        return half
