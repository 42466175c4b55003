"""Computes each run's hypervolume gap over time from its trace."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from sourcebench.bench.scoring.score import Scorer
from sourcebench.bench.suites.results import BenchResult, RunResult
from sourcebench.models.numeric.arrays import Floats
from sourcebench.reports.groups import RunGroup, hypervolume_gap

Clock = Literal["seconds", "evaluations"]

MAX_CHECKPOINTS = 24
_MIN_CHECKPOINTS = 6
_MAX_WORK = 2e7
"""A few seconds. To fit, checkpoints are dropped but no runs, so curves agree with the tables."""
_WORK_PER_CALL = 100
_WORK_PER_POINT = {2: 0.3, 3: 1, 4: 5}
"""By the number of objectives."""
_MAX_WORK_PER_POINT = 60


@dataclass(frozen=True)
class Curves:
    clock: Clock
    checkpoints: Floats
    """The seconds or evaluation counts at which the gaps are measured."""
    gaps: Mapping[str, list[Floats]]
    """For each solver, a runs-by-checkpoints array per instance. An ended run keeps its gap."""
    ends: Mapping[str, float]
    """When each solver's last run ended."""

    @property
    def runs(self) -> int:
        return sum(len(rows) for arrays in self.gaps.values() for rows in arrays)

    def quartiles(self, solver: str) -> Floats:
        """The quartiles and the median over seeds, each averaged over instances."""
        each = [np.percentile(rows, [25, 50, 75], axis=0) for rows in self.gaps[solver]]
        return np.asarray(np.mean(each, axis=0))


def progress_curves(result: BenchResult, group: RunGroup, *, sampling: bool = True) -> list[Curves]:
    """The curves of all scored runs by seconds, and by evaluations where heuristics count them."""
    runs = [run for run in group.runs if hypervolume_gap(run) is not None]
    counting = {r.solver for r in runs if r.front.status == "heuristic" and r.front.evaluations}
    clocks: dict[Clock, list[RunResult]] = {
        "seconds": [run for run in runs if run.is_timed],
        "evaluations": [run for run in runs if run.solver in counting],
    }
    affordable = int(_MAX_WORK / max(1.0, sum(map(_work, runs)))) if sampling else MAX_CHECKPOINTS
    count = min(MAX_CHECKPOINTS, max(_MIN_CHECKPOINTS, affordable))
    names = dict.fromkeys(run.instance_name for run in runs)
    scorers = {name: Scorer(result.instances[name], result.references[name]) for name in names}
    return [
        _curves(timed, clock, scorers, count)
        for clock, timed in clocks.items()
        if any(len(run.trace) for run in timed)
    ]


def _work(run: RunResult) -> float:
    """The work needed to measure a run at one checkpoint."""
    per_point = _WORK_PER_POINT.get(len(run.front.objectives), _MAX_WORK_PER_POINT)
    return per_point * len(run.trace) + _WORK_PER_CALL * len(np.unique(run.trace.units))


def _curves(
    runs: list[RunResult], clock: Clock, scorers: Mapping[str, Scorer], count: int
) -> Curves:
    earliest = 1e-3 if clock == "seconds" else 1.0
    first = max(earliest, min(getattr(run.trace, clock)[0] for run in runs if len(run.trace)))
    ends: dict[str, float] = {}
    for run in runs:
        ended = max(getattr(run.front, clock), *getattr(run.trace, clock)[-1:], first)
        ends[run.solver] = max(ends.get(run.solver, 0.0), ended)
    checkpoints = np.geomspace(first, max(*ends.values(), 2 * first), count)

    def curve(run: RunResult) -> Floats:
        trace, scorer = run.trace, scorers[run.instance_name]
        reached = np.searchsorted(getattr(trace, clock), checkpoints * (1 + 1e-12), side="right")
        # The last step uses the final score: only that credits a complete front's whole surface.
        done = reached == len(trace) if len(trace) else checkpoints >= getattr(run.front, clock)
        gaps = np.full(count, hypervolume_gap(run))
        gaps[~done] = 1 - scorer.hypervolume_ratios(trace.values, trace.units, reached[~done])
        return gaps

    gaps = {
        solver: [np.array([*map(curve, each.runs)]) for each in group.by_instance.values()]
        for solver, group in RunGroup(runs).by_solver.items()
    }
    return Curves(clock, checkpoints, gaps, ends)
