"""Chooses between two sets of HiGHS options by trial.

Plain branch-and-bound is several times quicker than the defaults on many small models, and far
slower on those that need cuts or heuristics. Effort is counted in simplex iterations, not in
seconds, so that the choice is the same on every machine.
"""

from typing import Any

from sourcebench.models.mip.highs_run import BRANCHING_ONLY

PLAIN, DEFAULT = 0, 1
_WORK_PER_SOLVE, _WORK_PER_ITERATION = (100, 500), (1, 4)
"""An iteration under the defaults comes with more work on cuts and heuristics."""
_MAX_SMALL_COEFFICIENTS = 20_000
_FIRST_NODES = 5_000
_WORK_BEFORE_TRIAL = 20_000
_TRIAL_SHARE = 0.05
_SMOOTHING = 0.25


class SettingsTrial:
    def __init__(self, coefficients: int) -> None:
        self._first = PLAIN if coefficients <= _MAX_SMALL_COEFFICIENTS else DEFAULT
        self._total, self._mean = [0.0, 0.0], [0.0, 0.0]

    def choose(self) -> int:
        """The setting with the lower recent mean. The other gets a small share of the work."""
        best = self._first if 0 in self._mean else int(self._mean[DEFAULT] < self._mean[PLAIN])
        cost = self._total[1 - best] + self._mean[1 - best]
        return 1 - best if cost < _TRIAL_SHARE * (self._total[best] - _WORK_BEFORE_TRIAL) else best

    def options(self, setting: int) -> dict[str, Any]:
        """Plain branch-and-bound has a node limit, after which the defaults should take over."""
        if setting == DEFAULT:
            return {}
        first = _FIRST_NODES if self._first == PLAIN else _FIRST_NODES // 10
        return {**BRANCHING_ONLY, "mip_max_nodes": int(min(first + self._mean[DEFAULT], 2e9))}

    def record(self, setting: int, iterations: dict[int, int]) -> float:
        """Charges to the `setting` that was chosen the `iterations` of each. Returns the work."""
        work = float(sum(work_of(*each) for each in iterations.items()))
        self._total[setting] += work
        mean = self._mean[setting] or work
        self._mean[setting] = mean + _SMOOTHING * (work - mean)
        return work


def work_of(setting: int, iterations: int) -> int:
    return _WORK_PER_SOLVE[setting] + _WORK_PER_ITERATION[setting] * iterations
