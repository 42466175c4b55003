"""Scores a front against a reference. The scale comes from the reference alone."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from statistics import fmean
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from sourcebench.bench.scoring.claims import is_whole
from sourcebench.bench.scoring.normalised_reference import NormalisedReference
from sourcebench.models.core.claim import claim_refutation, rests_on_claim
from sourcebench.models.core.display import Displayed
from sourcebench.models.core.errors import ContradictionError, InputError, short_repr
from sourcebench.models.core.front import Front
from sourcebench.models.core.point import minimised, signs
from sourcebench.models.core.problem import Problem
from sourcebench.models.core.schema import FORMAT
from sourcebench.models.numeric.arrays import Floats, Ints
from sourcebench.models.numeric.hypervolume import is_estimated

if TYPE_CHECKING:
    import pandas as pd

ReferenceKind = Literal["proven", "bounded", "best-known"]

COMMON_INDICATORS = (
    "hypervolume_ratio",
    "hypervolume_ratio_bound",
    "igd_plus",
    "epsilon",
    "error_ratio",
    "sayin_coverage",
    "sayin_uniformity",
    "sayin_cardinality",
    "nns",
    "nps",
    "er",
    "dm",
    "ms",
)


@dataclass(frozen=True)
class Score(Displayed):
    """A front's indicators, each a finite number, or None where it is undefined.

    Each indicator can also be read as an attribute, as in `score.hypervolume_ratio`.
    """

    reference: ReferenceKind
    """Whether the reference is complete (`proven`), has bounds (`bounded`), or has only points."""
    indicators: Mapping[str, float | None]
    """The indicators by name: those that all problems share, then the problem's own."""
    rejected: int = 0
    """How many solutions were malformed or infeasible."""
    rejections: tuple[str, ...] = ()
    """The first few distinct reasons for rejecting a solution."""
    hypervolume_estimated: bool = False
    """Whether the hypervolume is an estimate, as it is with six or more objectives."""
    reference_sampled: bool = False
    """Whether the reference is a sample of a known curve."""
    gap_profile: Sequence[Mapping[str, float | None]] = field(default=(), repr=False)
    """The `gap` and `gap_bound` at each ε-constraint `limit`, if the problem has such limits."""
    refuted: str | None = None
    """A claim of the scored front that the reference shows to be false."""
    reference_claimed_by: str | None = None
    """The plug-in whose own claim the reference's bounds are, if it was the reference solver."""

    def __getattr__(self, name: str) -> Any:
        try:
            return vars(self)["indicators"][name]
        except KeyError:
            raise AttributeError(f"a score has no {name!r}") from None

    def to_document(self) -> dict[str, Any]:
        """What `sourcebench score --json` prints."""
        profile = {"gap_profile": list(map(dict, self.gap_profile))} if self.gap_profile else {}
        notes = {"rejections": list(self.rejections), "refuted": self.refuted}
        return {"format": FORMAT, **self._row(), **notes, **profile}

    def to_frame(self) -> "pd.DataFrame":
        """One row, with a column for each indicator."""
        import pandas as pd

        return pd.DataFrame([self._row()])

    def _row(self) -> dict[str, Any]:
        claimed = self.reference_claimed_by
        return {
            "reference": self.reference,
            **({"reference_claimed_by": claimed} if claimed else {}),
            **self.indicators,
            "rejected": self.rejected,
            "hypervolume_estimated": self.hypervolume_estimated,
            "reference_sampled": self.reference_sampled,
        }

    @classmethod
    def from_document(cls, document: Mapping[str, Any]) -> "Score":
        """Reads a `document` that `to_document` made."""
        indicators = {key: value for key, value in document.items() if key != "format"}
        rest = {f.name: indicators.pop(f.name) for f in fields(cls) if f.name in indicators}
        rest |= {name: tuple(value) for name, value in rest.items() if isinstance(value, list)}
        return cls(indicators=indicators, **rest)

    def __repr__(self) -> str:
        values = ((name, self.indicators.get(name)) for name in ("hypervolume_ratio", "igd_plus"))
        shown = "".join(f", {name}={value:.10g}" for name, value in values if value is not None)
        return f"<Score: {self.reference} reference{shown}>"


def reference_kind(instance: Problem, reference: Front) -> ReferenceKind:
    """Whether a reference is the whole front, comes with bounds, or is only the best seen."""
    if reference.status == "complete":
        return "proven"
    proof = reference.proof
    bounded = proof is not None and any(
        proof.optimistic(reference.points, unit) is not None for unit in instance.front_units
    )
    return "bounded" if bounded else "best-known"


def check_tolerance(tolerance: float | None) -> None:
    if tolerance is not None and not 0 <= tolerance < math.inf:
        raise InputError(
            f"tolerance is {short_repr(tolerance)}: it must be 0 or more, such as 0.001."
        )


class Scorer:
    """Scores many fronts against one verified reference, which is prepared once."""

    def __init__(self, instance: Problem, reference: Front, tolerance: float | None = None) -> None:
        """`tolerance` is the scaled distance within which a point counts as on the reference."""
        check_tolerance(tolerance)
        self._instance, self._reference, self._tolerance = instance, reference, tolerance
        self._kind = reference_kind(instance, reference)
        self._normalised = {
            unit: NormalisedReference(instance, reference, points)
            for unit, points in reference.by_unit().items()
        }

    def score(self, front: Front) -> Score:
        """Scores a front whose points are already evaluated."""
        instance, reference = self._instance, self._reference
        if reference.proof is not None and (fault := reference.proof.contradiction(front.points)):
            raise ContradictionError(
                f"{instance.name}: {fault}. The reference's proof is wrong, so no score "
                "based on it can be trusted. Solve the instance again, or leave the reference out."
            )
        refuted = None if front.proof is None else front.proof.contradiction(reference.points)
        if refuted:
            front = replace(front, status="heuristic", proof=None)
        # A front stands for a whole surface only if the reference's proof finds every vertex in it.
        complete = front.status == "complete" and is_whole(front, reference)
        points, units = front.by_unit(), []
        for unit, normalised in self._normalised.items():
            vectors = minimised(points.get(unit, []), instance.objectives)
            units.append(normalised.measure(vectors, complete=complete, tolerance=self._tolerance))
        indicators = {name: _mean([unit.get(name) for unit in units]) for name in COMMON_INDICATORS}
        bounded_units = sum(unit["hypervolume_ratio_bound"] is not None for unit in units)
        if bounded_units < len(instance.front_units):
            indicators["hypervolume_ratio_bound"] = None  # a mean over only some units is no bound
        if instance.front_units != (None,):
            indicators["units_served"] = len(points) / len(instance.front_units)
        indicators |= instance.indicators(front, reference)
        return Score(
            reference=self._kind,
            indicators=_finite(indicators),
            rejected=front.rejected,
            rejections=front.rejections,
            hypervolume_estimated=is_estimated(len(instance.objectives)),
            reference_sampled=instance.front_is_sampled,
            gap_profile=tuple(map(_finite, instance.gap_profile(front, reference))),
            refuted=refuted or claim_refutation(front, reference.points),
            reference_claimed_by=reference.solver if rests_on_claim(reference) else None,
        )

    def hypervolume_ratios(self, values: Floats, units: Floats, prefixes: Ints) -> Floats:
        """The hypervolume ratio of `values[:n]` for each n of `prefixes`: a run's progress.

        `values` and `units` are those of a `Trace`. The reference must have a point.
        """
        senses, total = signs(self._instance.objectives), np.zeros(len(prefixes))
        for position, unit in enumerate(self._instance.front_units):
            rows = np.flatnonzero(units == position)
            if len(rows) and unit in self._normalised:
                # A unit is measured again only when it has gained a point.
                sizes, order = np.unique(np.searchsorted(rows, prefixes), return_inverse=True)
                vectors = values[rows] * senses
                total += self._normalised[unit].hypervolume_ratios(vectors, sizes)[order]
        return total / len(self._normalised)


def score_front(
    instance: Problem, front: Front, reference: Front, tolerance: float | None = None
) -> Score:
    """Scores an evaluated front against a verified reference. `Scorer` does it for many."""
    return Scorer(instance, reference, tolerance).score(front)


def _mean(values: Sequence[float | None]) -> float | None:
    defined = [value for value in values if value is not None]
    return fmean(defined) if len(defined) > 1 else next(iter(defined), None)  # a count stays an int


def _finite(values: Mapping[str, float | None]) -> dict[str, float | None]:
    return {
        name: np.asarray(value).item() if value is not None and math.isfinite(value) else None
        for name, value in values.items()
    }
