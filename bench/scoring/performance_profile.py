"""Compares exact solvers by their time to a proof, and by the gap that they leave without one.

The profile is that of Dolan & Moré (2002), "Benchmarking optimization software with performance
profiles". It gives the share of instances that a solver proves within a factor of the fastest time.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean, geometric_mean, median
from typing import Any, NamedTuple

from sourcebench.bench.scoring.score import score_front
from sourcebench.models.core.display import Displayed
from sourcebench.models.core.errors import counted
from sourcebench.models.core.front import Front
from sourcebench.models.core.problem import Problem

_MIN_SECONDS = 1e-3
"""Shorter times count as this, so that every ratio is finite."""


def seconds_to_proof(front: Front) -> float | None:
    """The time of a run that proved its front within its time limit, or else None."""
    return front.seconds if (front.status, front.stopped) == ("complete", "finished") else None


def gap_left(instance: Problem, front: Front) -> float | None:
    """The largest hypervolume gap that a front's own bounds allow. None for a heuristic's."""
    if front.status == "heuristic" or instance.front_is_sampled:
        return None
    if front.status == "complete":
        return 0.0
    if front.proof is None or not front.points:
        return 1.0
    return 1.0 - (score_front(instance, front, front).indicators["hypervolume_ratio_bound"] or 0.0)


class Attempt(NamedTuple):
    """One run of an exact solver."""

    seconds_to_proof: float | None
    time_limit: float
    gap_left: float


@dataclass(frozen=True)
class ExactSolverResult:
    """One solver's results, with an entry for each instance. Each is the median over seeds."""

    solver: str
    seconds_to_proof: tuple[float | None, ...]
    """None where it gave no proof."""
    ratios: tuple[float | None, ...]
    """That time, divided by the fastest solver's."""
    gaps_left: tuple[float, ...]
    mean_seconds: float
    """The geometric mean of the times. A run without a proof counts as its time limit."""

    @property
    def mean_gap_left(self) -> float:
        return fmean(self.gaps_left)

    @property
    def rank_key(self) -> tuple[int, float, float]:
        """Lower is better: by the number of proofs, then the mean gap left, then the mean time."""
        return -self.proven(), self.mean_gap_left, self.mean_seconds

    def proven(self, factor: float = math.inf) -> int:
        """How many instances it proved within `factor` times the fastest solver's time."""
        return sum(ratio is not None and ratio <= factor for ratio in self.ratios)

    def profile(self) -> list[tuple[float, float]]:
        """The corners of its performance profile: each factor from 1, and the share proven."""
        factors = sorted({1.0, *filter(None, self.ratios)})
        return [(factor, self.proven(factor) / len(self.ratios)) for factor in factors]


@dataclass(frozen=True)
class ExactComparison(Displayed):
    """A problem's exact solvers, on the instances that all of them ran on."""

    problem: str
    instances: tuple[str, ...]
    solvers: tuple[ExactSolverResult, ...]
    """Best first."""
    left_out: int = 0
    """How many instances only some of them ran on."""

    def to_document(self) -> dict[str, Any]:
        return {
            "problem": self.problem,
            "instances": list(self.instances),
            "left_out": self.left_out,
            "solvers": [
                {
                    "solver": each.solver,
                    "proven": each.proven(),
                    "fastest": each.proven(1),
                    "mean_seconds": each.mean_seconds,
                    "mean_gap_left": each.mean_gap_left,
                    "seconds_to_proof": list(each.seconds_to_proof),
                    "ratios": list(each.ratios),
                    "gaps_left": list(each.gaps_left),
                    "profile": [{"factor": f, "share": share} for f, share in each.profile()],
                }
                for each in self.solvers
            ],
        }

    def __repr__(self) -> str:
        instances = counted(len(self.instances), f"{self.problem} instance")
        return f"<ExactComparison: {counted(len(self.solvers), 'solver')} on {instances}>"


def compare(
    problem: str, attempts: Mapping[str, Mapping[str, Sequence[Attempt]]]
) -> ExactComparison | None:
    """`attempts` are by instance, then by solver. None unless two solvers share an instance."""
    names = list(dict.fromkeys(name for solvers in attempts.values() for name in solvers))
    shared = {instance: each for instance, each in attempts.items() if len(each) == len(names)}
    if len(names) < 2 or not shared:
        return None
    times = {name: [_median_time(each[name]) for each in shared.values()] for name in names}
    fastest = [min(filter(None, row), default=1.0) for row in zip(*times.values(), strict=True)]

    def result(name: str) -> ExactSolverResult:
        runs, own = [each[name] for each in shared.values()], times[name]
        limits = (max(run.time_limit for run in each) for each in runs)
        return ExactSolverResult(
            name,
            seconds_to_proof=tuple(own),
            ratios=tuple(time and time / best for time, best in zip(own, fastest, strict=True)),
            gaps_left=tuple(median(run.gap_left for run in each) for each in runs),
            mean_seconds=geometric_mean(t or limit for t, limit in zip(own, limits, strict=True)),
        )

    ranked = sorted(map(result, names), key=lambda each: each.rank_key)
    return ExactComparison(problem, tuple(shared), tuple(ranked), len(attempts) - len(shared))


def _median_time(runs: Iterable[Attempt]) -> float | None:
    """None unless more than half of the runs gave a proof."""
    time = median(math.inf if r.seconds_to_proof is None else r.seconds_to_proof for r in runs)
    return max(time, _MIN_SECONDS) if time < math.inf else None
