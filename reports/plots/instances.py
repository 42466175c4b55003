"""The drawings of one instance's runs, by topic."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

from sourcebench.bench.suites.results import BenchResult
from sourcebench.reports.groups import RunGroup, evenly_spaced
from sourcebench.reports.plots import fronts
from sourcebench.reports.plots.attainment import attainment_drawing
from sourcebench.reports.plots.boxes import box_drawing
from sourcebench.reports.plots.drawing import Drawing
from sourcebench.reports.plots.limits import limit_drawing
from sourcebench.reports.plots.objective_space import ObjectiveSpace
from sourcebench.reports.plots.parallel_coordinates import solvers_per_figure
from sourcebench.reports.provenance import caveats

_MAX_UNITS_DRAWN = 3


@dataclass(frozen=True)
class InstanceDrawings:
    result: BenchResult
    runs: RunGroup
    solvers: Sequence[str]
    """Their order sets the colours."""
    sampling: bool
    most_points: int | None = None
    """Of one front."""

    def of(self, topic: str) -> list[Drawing]:
        """Those of `boxes`, `fronts`, `surfaces` or `limits`, with the caveats of the runs."""
        found = {
            "boxes": self._boxes,
            "fronts": self._fronts,
            "surfaces": self._surfaces,
            "limits": self._limits,
        }[topic]()
        return [replace(d, notes=[*d.notes, *caveats(self.result, self.runs)]) for d in found]

    @cached_property
    def _space(self) -> ObjectiveSpace:
        name = self.runs.title
        return ObjectiveSpace.of(self.result.instances[name], self.result.references[name])

    @cached_property
    def _unproven(self) -> dict[str, RunGroup]:
        """A complete front is the reference, which is drawn anyway."""
        solvers = self.runs.by_solver.items()
        return {s: runs for s, runs in solvers if runs.median_run().front.status != "complete"}

    def _boxes(self) -> Iterator[Drawing]:
        yield box_drawing(self.runs, [(self.runs.title, self.runs)], self.solvers)

    def _fronts(self) -> Iterator[Drawing]:
        medians = {solver: runs.median_run().front for solver, runs in self._unproven.items()}
        units = evenly_spaced(self._space.units, _MAX_UNITS_DRAWN if self.sampling else None)
        lines = min(fronts.MAX_LINES, self.most_points or fronts.MAX_LINES)
        most = solvers_per_figure(len(self._space.objectives)) or len(self.solvers)
        parts = [list(medians)[n : n + most] for n in range(0, max(1, len(medians)), most)]
        for start, part in product(range(0, len(units), fronts.MAX_UNITS), parts):
            drawing = fronts.front_drawing(
                self._space,
                {solver: medians[solver] if solver in part else None for solver in self.solvers},
                units[start : start + fronts.MAX_UNITS],
                lines if self.sampling else None,
                self.most_points,
            )
            note = "Each solver's median run; of two middle runs, the worse."
            yield replace(
                drawing, title=f"Median fronts on {drawing.title}", notes=[note, *drawing.notes]
            )

    def _surfaces(self) -> Iterator[Drawing]:
        space = self._space
        runs = {solver: [run.front for run in g.runs] for solver, g in self._unproven.items()}
        if runs and len(space.objectives) == 2 and tuple(space.units) == (None,):
            yield attainment_drawing(space, runs, self.solvers, self.most_points)

    def _limits(self) -> Iterator[Drawing]:
        if self.runs.runs[0].score.gap_profile:
            yield limit_drawing(self.runs, self.solvers)
