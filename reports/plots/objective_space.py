"""The axes of an instance's objectives, and its reference front as it is drawn on them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np

from sourcebench.bench.scoring.normalised_reference import NormalisedReference
from sourcebench.bench.scoring.score import reference_kind
from sourcebench.models.core.claim import rests_on_claim
from sourcebench.models.core.front import Front
from sourcebench.models.core.point import Objective, minimised, signs
from sourcebench.models.core.problem import ROUNDING, Problem
from sourcebench.models.numeric.arrays import Floats
from sourcebench.reports.plots.axis import Axis, padded
from sourcebench.reports.plots.drawing import Layer, Style
from sourcebench.reports.plots.style import GREY, INK

MAX_OVERLAID = 3
"""With more solvers than this, each has a panel of its own wherever it has many lines."""
_BOUND = Style(INK, line="-.", width=0.8)


class PointSet(NamedTuple):
    label: str
    values: Floats
    """One row per point, with maximised objectives not negated."""
    style: Style

    def thinned(self, most: int | None) -> "PointSet":
        """At most that many evenly spaced points. The label then says so."""
        count = len(self.values)
        if most is None or count <= most:
            return self
        rows = np.linspace(0, count - 1, most).round().astype(int)
        return PointSet(f"{self.label}, {most} of {count:,}", self.values[rows], self.style)


@dataclass(frozen=True)
class ObjectiveSpace:
    name: str
    objectives: Sequence[Objective]
    units: Sequence[str | None]
    reference: Front | None = None
    reference_name: str = "reference"
    instance: Problem | None = None
    """A front can be drawn without it, but then has no surface between its points."""

    @classmethod
    def of(
        cls, instance: Problem, reference: Front | None, reference_name: str = "reference"
    ) -> "ObjectiveSpace":
        about = (instance.name, instance.objectives, instance.front_units)
        return cls(*about, reference, reference_name, instance)

    def values(self, front: Front | None, unit: str | None) -> Floats:
        rows = [] if front is None else [p.values for p in front.points if p.unit == unit]
        return np.array(rows, dtype=np.float64).reshape(len(rows), len(self.objectives))

    def pairs(self, fronts: Sequence[Front | None]) -> list[tuple[int, int]]:
        """The objectives on the x and y axes of each projection."""
        point = next((f.points[0] for f in (self.reference, *fronts) if f and f.points), None)
        counts = self.instance and point and self.instance.niche(point) is not None
        if len(self.objectives) == 2 and counts:
            return [(1, 0)]  # the second objective is then a count, which is clearer on the x axis
        return list(combinations(range(len(self.objectives)), 2))

    def axis_label(self, index: int) -> str:
        # In full, since "wait (min)" would read as minutes.
        return f"{self.objectives[index].name} ({self.objectives[index].sense}imised)"

    def axes(self, values: Floats, pair: tuple[int, int]) -> list[Axis]:
        """The x and y axes that hold `values`."""
        if not len(values):
            return [Axis(self.axis_label(index), (0, 1), {}) for index in pair]
        sizes = np.abs(values).max(axis=0)
        ties = self.instance.ties(sizes) if self.instance else ROUNDING * sizes
        return [
            Axis(
                self.axis_label(index),
                padded(values[:, index].min(), values[:, index].max(), ties[index]),
                integer=bool((values[:, index] % 1 == 0).all()),
            )
            for index in pair
        ]

    def reference_series(self, unit: str | None) -> list[PointSet]:
        instance, reference = self.instance, self.reference
        if reference is None or not len(known := self.values(reference, unit)):
            return []
        style = Style(GREY, "o", 2.6 if len(known) < 150 else 1.2, solid=True)
        series = [PointSet(f"{self.reference_name} ({self._kind})", known, style)]
        if instance is not None and not instance.front_is_sampled:
            surface = NormalisedReference(instance, reference, reference.by_unit()[unit]).samples
            if len(surface) > len(known):
                faint = Style(GREY, "o", 0.6, solid=True, alpha=0.45)
                series.insert(0, PointSet("its surface", surface * signs(self.objectives), faint))
        return series

    def bounds(
        self, unit: str | None, pair: tuple[int, int], axes: Sequence[Axis]
    ) -> tuple[dict[str, Layer], list[Axis]]:
        """An unproven reference's bounds, a staircase that no solution can cross, by its label.

        The axes are widened to show the part of it that is near.
        """
        import moocore

        reference = self.reference
        if reference is None or reference.proof is None or reference.status == "complete":
            return {}, list(axes)
        bound_set = reference.proof.optimistic(reference.points, unit)
        if bound_set is None or len(bound_set) == 0 or len(self.objectives) > 2:
            return {}, list(axes)
        senses = signs(self.objectives)
        known = minimised(reference.by_unit().get(unit, []), self.objectives)
        vectors = moocore.filter_dominated(np.vstack([np.nan_to_num(bound_set * senses), known]))
        corners = (vectors[vectors[:, pair[0]].argsort()] * senses)[:, pair]
        # A trivial bound, such as 0, must not squeeze the points into a corner.
        low, high = np.array([axis.limits for axis in axes]).T
        span = high - low
        corners = np.clip(corners, low - 3 * span, high + 3 * span)
        near = corners[((corners >= low - span) & (corners <= high + span)).all(axis=1)]
        low = np.vstack([low, near - 0.04 * span]).min(axis=0)
        high = np.vstack([high, near + 0.04 * span]).max(axis=0)
        name = "claimed bound" if rests_on_claim(reference) else "proven bound"
        widened = [axis._replace(limits=(low[n], high[n])) for n, axis in enumerate(axes)]
        return {name: Layer(corners, _BOUND, "steps")}, widened

    @cached_property
    def _kind(self) -> str:
        assert self.reference is not None
        if self.instance is None:
            return self.reference.status
        if self.instance.front_is_sampled:
            return "sampled"
        kind = reference_kind(self.instance, self.reference)
        return "claimed" if kind == "proven" and rests_on_claim(self.reference) else kind
