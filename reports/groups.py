"""Groups the runs of a benchmark, and computes each group's averages, ranking and rank tests."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import fmean, median, quantiles
from typing import TypeVar

from sourcebench.bench.scoring.friedman import FriedmanTest, friedman
from sourcebench.bench.scoring.statistics import Estimate, RankTest, rank_tests, stratified_interval
from sourcebench.bench.suites.results import BenchResult, RunResult
from sourcebench.models.core.errors import counted
from sourcebench.models.core.indicators import Indicator
from sourcebench.reports.indicator_labels import COMMON, reference_kind_of

Quantity = str | Callable[[RunResult], float | None]
"""The name of an indicator, or a function of a run."""
_T = TypeVar("_T")


def hypervolume_gap(run: RunResult) -> float | None:
    """Solvers are ranked by this: every problem has it, and missing points increase it."""
    ratio = run.score.indicators["hypervolume_ratio"]
    return None if ratio is None else 1 - ratio


def quality(run: RunResult) -> float:
    """Larger is better: the hypervolume ratio or, where that is 0, IGD+ mapped to [-1, 0]."""
    ratio, igd_plus = (run.score.indicators[name] for name in ("hypervolume_ratio", "igd_plus"))
    return ratio or (-1.0 if igd_plus is None else -igd_plus / (1 + igd_plus))


def comparable_groups(result: BenchResult) -> list["RunGroup"]:
    """The runs that may be averaged together: one group for each problem and kind of reference."""
    return [group for runs in problem_groups(result) for group in runs.by_reference_kind]


def problem_groups(result: BenchResult) -> list["RunGroup"]:
    """One group for each problem. Its runs may be ranked within each instance, but not averaged."""
    return [
        replace(group, own_indicators=result.instances[group.runs[0].instance_name].own_indicators)
        for group in RunGroup(result.runs).split(lambda run: run.front.problem).values()
    ]


def size_groups(result: BenchResult, group: "RunGroup") -> list[tuple[str, "RunGroup"]]:
    """A named group for each family of instances and kind of reference."""
    return [
        (family if len(part.by_instance) > 1 else part.title, part)
        for family, runs in group.split(lambda run: family_of(result, run)).items()
        for part in runs.by_reference_kind
    ]


def family_of(result: BenchResult, run: RunResult) -> str:
    return result.families.get(run.instance_name, run.instance_name)


def evenly_spaced(items: Sequence[_T], max_count: int | None) -> list[_T]:
    count = min(len(items), max_count or len(items))
    return [items[step * len(items) // count] for step in range(count)]


@dataclass(frozen=True, eq=False)
class RunGroup:
    """One or more runs on one problem."""

    runs: Sequence[RunResult]
    own_indicators: Sequence[Indicator] = ()
    """The indicators that only their problem has."""

    @property
    def problem(self) -> str:
        return self.runs[0].front.problem

    @property
    def reference_kind(self) -> str:
        """That of its first run: see `by_reference_kind`."""
        return reference_kind_of(self.runs[0].score)

    @property
    def is_exact(self) -> bool:
        return all(run.front.status != "heuristic" for run in self.runs)

    @property
    def title(self) -> str:
        """The name of its one instance, or the number of instances."""
        names = list(self.by_instance)
        return names[0] if len(names) == 1 else counted(len(names), f"{self.problem} instance")

    @property
    def seconds(self) -> float:
        return self.average(lambda run: run.front.seconds) or 0.0

    def split(self, key: Callable[[RunResult], _T]) -> dict[_T, "RunGroup"]:
        """Subgroups, in order of first appearance."""
        lists: dict[_T, list[RunResult]] = {}
        for run in self.runs:
            lists.setdefault(key(run), []).append(run)
        return {name: replace(self, runs=runs) for name, runs in lists.items()}

    @cached_property
    def by_solver(self) -> dict[str, "RunGroup"]:
        return self.split(lambda run: run.solver)

    @cached_property
    def by_instance(self) -> dict[str, "RunGroup"]:
        return self.split(lambda run: run.instance_name)

    @cached_property
    def by_reference_kind(self) -> list["RunGroup"]:
        return list(self.split(lambda run: reference_kind_of(run.score)).values())

    @property
    def ranked_solvers(self) -> list[str]:
        """Its heuristics, or else its exact solvers."""
        return [s for s, runs in self.by_solver.items() if not runs.is_exact] or [*self.by_solver]

    def values(self, quantity: Quantity) -> list[float]:
        """A value for each run that has one."""
        read = quantity if callable(quantity) else lambda run: run.score.indicators.get(quantity)
        return [value for value in map(read, self.runs) if value is not None]

    def average(self, quantity: Quantity) -> float | None:
        """The median over seeds, averaged over instances."""
        samples = self._samples(quantity)
        return fmean(map(median, samples)) if samples else None

    def spread(self, quantity: Quantity) -> float | None:
        """The interquartile range over seeds, averaged over instances. None with one seed."""
        samples = [each for each in self._samples(quantity) if len(each) > 1]
        quartiles = (quantiles(each, method="inclusive") for each in samples)
        return fmean(high - low for low, _, high in quartiles) if samples else None

    def indicator_average(self, indicator: Indicator) -> float | None:
        """`average`. For a bound, None unless the reference is bounded and every value has one."""
        if indicator not in (*COMMON.values(), *self.own_indicators):
            return None  # it is another problem's, perhaps under the same name
        if indicator.bound_of is not None and (
            self.reference_kind != "bounded"
            or len(self.values(indicator.name)) != len(self.values(indicator.bound_of))
        ):
            return None
        return self.average(indicator.name)

    def estimate(self, quantity: Quantity) -> Estimate | None:
        """`average`, with its bootstrap interval."""
        samples = self._samples(quantity)
        return stratified_interval(samples) if samples else None

    def median_run(self) -> RunResult:
        return sorted(self.runs, key=lambda run: (-quality(run), run.seed))[len(self.runs) // 2]

    @cached_property
    def rankable(self) -> "RunGroup | None":
        """The heuristics' runs, or else the exact solvers', on instances where all have scores."""
        names = set(self.ranked_solvers)
        scored = [r for r in self.runs if r.solver in names and hypervolume_gap(r) is not None]
        instances = RunGroup(scored).by_instance
        runs = [run for run in scored if set(instances[run.instance_name].by_solver) == names]
        return replace(self, runs=runs) if runs else None

    @cached_property
    def rank_key(self) -> tuple[float, float]:
        """Lower is better. Solvers with equal keys tie."""
        return self.average(hypervolume_gap) or 0.0, -(self.average(quality) or 0.0)

    @cached_property
    def ranking(self) -> list[str]:
        """Its solvers, smallest gap first. Ties are broken by the mean, and then by time."""
        keys = {
            name: (runs.rank_key, -fmean(runs.values(quality)), runs.seconds)
            for name, runs in self.by_solver.items()
        }
        return sorted(keys, key=lambda name: keys[name])

    @property
    def best_solvers(self) -> list[str]:
        """Those that tie for first, if two or more can be ranked on all its instances."""
        ranked = self.rankable
        if (
            not ranked
            or len(ranked.by_solver) < 2
            or len(ranked.by_instance) < len(self.by_instance)
        ):
            return []
        first = min(runs.rank_key for runs in ranked.by_solver.values())
        return [name for name, runs in ranked.by_solver.items() if runs.rank_key == first]

    @cached_property
    def comparisons(self) -> list[RankTest]:
        """Rank tests between its solvers, the better one first. Each must be on every instance."""
        samples = (
            {name: instance.by_solver[name].values(quality) for name in self.ranking}
            for instance in self.by_instance.values()
        )
        return rank_tests(*samples)

    @cached_property
    def friedman(self) -> FriedmanTest | None:
        """Friedman's test on `rankable`, if that has two solvers and two instances."""
        ranked = self.rankable
        if ranked is None or min(len(ranked.by_solver), len(ranked.by_instance)) < 2:
            return None
        places: dict[str, list[float]] = {name: [] for name in ranked.by_solver}
        for instance in ranked.by_instance.values():
            keys = sorted(runs.rank_key for runs in instance.by_solver.values())
            for name, runs in instance.by_solver.items():
                places[name].append(keys.index(runs.rank_key))
        return friedman(places)

    def _samples(self, quantity: Quantity) -> list[list[float]]:
        return list(filter(None, (each.values(quantity) for each in self.by_instance.values())))
