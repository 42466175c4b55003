"""The figures of a benchmark's report, by the names of their files."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial

from matplotlib.figure import Figure

from sourcebench.bench.suites.results import BenchResult
from sourcebench.models.core.errors import listed
from sourcebench.reports.groups import RunGroup, evenly_spaced, hypervolume_gap, size_groups
from sourcebench.reports.plots import gaps
from sourcebench.reports.plots.boxes import box_drawing
from sourcebench.reports.plots.critical_difference import critical_difference_figure
from sourcebench.reports.plots.curves import Curves, progress_curves
from sourcebench.reports.plots.drawing_figure import figure_of
from sourcebench.reports.plots.instances import InstanceDrawings
from sourcebench.reports.plots.performance_profile import profile_figure
from sourcebench.reports.provenance import caveats
from sourcebench.reports.tables.friedman import friedman_tests

TOPICS = {
    "boxes": "Box plots of the final scores",
    "ranks": "Critical difference diagram",
    "fronts": "The median run of each solver, over the reference",
    "surfaces": "Attainment surfaces",
    "limits": "The gap at each limit",
    "progress": "The hypervolume gap over the run",
    "runtime": "Runtime distribution",
    "final": "The distribution of the final gaps",
    "profile": "Performance profile",
}
INSTANCE_TOPICS = ("fronts", "surfaces", "limits")
_MAX_INSTANCES_DRAWN = 6
"""How many instances get their own figures. Each group of runs gets at least one."""
_MAX_SOLVER_PANELS = 24
"""Figures with a panel for each solver are slow to draw, so fewer instances get them."""
_MAX_PANELS = 12
_Makers = Iterator[Callable[[], Figure]]


class FigureCatalogue(Mapping[str, Figure]):
    """Maps names such as `boxes-1` to figures. Each is drawn anew when it is asked for."""

    def __init__(
        self,
        result: BenchResult,
        problems: Sequence[RunGroup],
        solvers: Sequence[str],
        *,
        sampling: bool,
    ) -> None:
        self._result, self._problems, self._solvers = result, problems, solvers
        self._groups = [group for runs in problems for group in runs.by_reference_kind]
        self._sampling = sampling
        self._topics: dict[str, dict[str, Callable[[], Figure]]] = {}

    def __getitem__(self, name: str) -> Figure:
        return self._topic(name.partition("-")[0])[name]()

    def __contains__(self, name: object) -> bool:
        return name in self._topic(str(name).partition("-")[0])

    def __iter__(self) -> Iterator[str]:
        return (name for topic in TOPICS for name in self._topic(topic))

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __repr__(self) -> str:
        return f"<figures {listed(self, 30)}>"

    def _topic(self, topic: str) -> dict[str, Callable[[], Figure]]:
        if topic not in self._topics:
            makers = enumerate(self._makers(topic), start=1)
            self._topics[topic] = {f"{topic}-{number}": maker for number, maker in makers}
        return self._topics[topic]

    def _makers(self, topic: str) -> _Makers:
        result, solvers = self._result, self._solvers
        if topic in INSTANCE_TOPICS:
            yield from self._of_instances(topic)
        elif topic == "boxes":
            yield from (partial(self._boxes, runs) for runs in self._problems if _is_scored(runs))
        elif topic == "ranks":
            for runs, test in friedman_tests(self._problems):
                notes = caveats(result, runs)
                yield partial(critical_difference_figure, test, runs.title, solvers, notes)
        elif topic in ("progress", "runtime"):
            draw = gaps.gap_over_run if topic == "progress" else gaps.runtime_distribution
            for group, curves in self._curves:
                yield partial(draw, curves, group, solvers, caveats(result, group))
        elif topic == "final":
            for group in filter(_is_scored, self._groups):
                yield partial(gaps.final_gaps, group, solvers, caveats(result, group))
        elif topic == "profile":
            for each in result.compare_exact():
                yield partial(profile_figure, each, solvers, result.differences)

    def _of_instances(self, topic: str) -> _Makers:
        groups, most = self._groups, _MAX_INSTANCES_DRAWN
        parallel = any(len(group.runs[0].front.objectives) > 3 for group in groups)
        if topic == "surfaces" or (topic == "fronts" and parallel):
            most = min(most, _MAX_SOLVER_PANELS // max(1, len(self._solvers)))
        each = max(1, most // max(1, len(groups))) if self._sampling else None
        drawn = [runs for g in groups for runs in evenly_spaced([*g.by_instance.values()], each)]
        total = sum(len(group.by_instance) for group in groups)
        sample = [f"Drawn for {len(drawn)} of the {total:,} instances, evenly spaced."]
        for runs in drawn:
            for found in InstanceDrawings(self._result, runs, self._solvers, self._sampling).of(
                topic
            ):
                notes = [*found.notes, *sample * (len(drawn) < total)]
                yield partial(figure_of, replace(found, notes=notes))

    def _boxes(self, runs: RunGroup) -> Figure:
        """A panel for each size, or each instance if there is one size, as far as they fit."""
        sizes = size_groups(self._result, runs)
        whole = [(group.title, group) for group in runs.by_reference_kind]
        choices = [sizes] if len(sizes) > 1 else [list(runs.by_instance.items()), sizes]
        parts = next((each for each in choices if len(each) <= _MAX_PANELS), whole)
        drawing = box_drawing(runs, parts, self._solvers)
        return figure_of(replace(drawing, notes=[*drawing.notes, *caveats(self._result, runs)]))

    @cached_property
    def _curves(self) -> list[tuple[RunGroup, Curves]]:
        return [
            (group, curves)
            for group in filter(_is_scored, self._groups)
            for curves in progress_curves(self._result, group, sampling=self._sampling)
        ]


def _is_scored(runs: RunGroup) -> bool:
    return bool(runs.values(hypervolume_gap))
