"""A lower bound set for objectives that may be continuous, and the resolution that it certifies."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import ConfigDict, Field

from sourcebench.models.core.bound_set import BoundSetProof
from sourcebench.models.core.point import Point
from sourcebench.models.core.schema import Amount, Schema, parse, vector
from sourcebench.models.numeric.arrays import Bools, Floats, Ints

RELATIVE_STEP = 1e-8
"""A continuous objective's step, relative to a large value. Front files depend on it."""
_MAX_EXPONENT = 100.0
_TINY = 1e-6
"""In steps. It replaces a resolution of 0 as a divisor."""


def to_steps(totals: Floats, continuous: Bools) -> Floats:
    """From multiples of the first step to steps, which grow for a `continuous` objective."""
    return np.where(continuous, np.arcsinh(RELATIVE_STEP * totals) / RELATIVE_STEP, totals)


def from_steps(steps: Ints, continuous: Bools) -> Floats:
    exponent = np.clip(RELATIVE_STEP * steps, -_MAX_EXPONENT, _MAX_EXPONENT)
    return np.where(continuous, np.sinh(exponent) / RELATIVE_STEP, steps)


class _Resolution(Schema):
    requested: list[Amount]
    certified: list[Annotated[float, Field(ge=0)]] | None


class _StepKeys(Schema):
    model_config = ConfigDict(extra="ignore")

    relative_step: Literal[1e-8]  # type: ignore[valid-type]
    resolution: _Resolution | None = None


@dataclass(frozen=True, eq=False)
class StepProof(BoundSetProof):
    """An objective with `slack` is continuous. With two or more of those it is never complete."""

    requested_resolution: Floats | None = None
    """The distance in each objective within which the solver did not look for further points."""

    @classmethod
    def from_document(cls, document: Mapping[str, Any]) -> Self | None:
        proof, resolution = super().from_document(document), parse(_StepKeys, document).resolution
        if proof is None or resolution is None:
            return proof
        given = vector("resolution.requested", resolution.requested, len(proof.step), "objective")
        return replace(proof, requested_resolution=given)

    def to_document(self, points: Sequence[Point]) -> dict[str, Any]:
        document = super().to_document(points) | {"relative_step": RELATIVE_STEP}
        if self.requested_resolution is not None:
            certified = self.certified_resolution(points)
            document["resolution"] = {
                "requested": self.requested_resolution.tolist(),
                "certified": None if certified is None else certified.tolist(),
            }
        return document

    def certified_resolution(self, points: Sequence[Point]) -> Floats | None:
        """For every solution, one of `points` is worse by at most this much in each objective.

        It is the smallest multiple of `requested_resolution` that the bounds prove.
        """
        if self.requested_resolution is None or not points:
            return None
        unit = self._requested_unit
        distance = self._distance(points, unit) * unit
        return np.where(
            self.slack > 0, distance, self.step * np.floor(distance / self.step + _TINY)
        )

    def is_complete(self, points: Sequence[Point]) -> bool:
        return bool(np.count_nonzero(self.slack) <= 1) and super().is_complete(points)

    def is_finished(self, points: Sequence[Point]) -> bool:
        if self.requested_resolution is None or not points:
            return self.is_complete(points)
        return self._distance(points, self._requested_unit) <= 1 + _TINY

    def optimistic(self, points: Sequence[Point], unit: str | None) -> Floats | None:
        """The open bounds without their slack, so that an objective at its optimum is not open."""
        return self._values(self.corners[self._open(points)])

    def merge(self, other: Self) -> Self:
        merged = super().merge(other)
        asked = [getattr(each, "requested_resolution", None) for each in (other, self)]
        if not isinstance(merged, StepProof):
            return merged
        latest = next((each for each in asked if each is not None), None)
        return replace(merged, requested_resolution=latest)

    def summary(self, points: Sequence[Point]) -> str:
        certified = self.certified_resolution(points)
        if certified is not None and not self.is_complete(points):
            sizes = ", ".join(map(_rounded_up, certified))
            return (
                f"certified resolution ({sizes}): each solution is at most this much better than "
                "one of the points"
            )
        line = self._counts(points)
        if self.slack.any():
            line += f", to a relative tolerance of {2 * self.slack.max() * RELATIVE_STEP:g}"
        return line

    def progress(self, points: Sequence[Point]) -> float | None:
        if len(points) < 2:
            return 0.0
        # A few open regions may still hold most of the front, so their size counts too.
        ranges = np.ptp([point.values for point in points], axis=0) + self.step
        most = super().progress(points) if self.requested_resolution is None else 1.0
        return float(np.clip(1 - 2 * self._distance(points, ranges), 0, most))

    @property
    def _requested_unit(self) -> Floats:
        assert self.requested_resolution is not None
        return np.maximum(self.requested_resolution, _TINY * self.step)

    def _distance(self, points: Sequence[Point], unit: Floats) -> float:
        """The additive ε-indicator of `points` against the bounds, in multiples of `unit`."""
        import moocore

        origin = self.sign * self.offset
        values = np.array([point.values for point in points]) - origin
        bounds = self._values(self.corners - self.slack) - origin
        factor = self.sign / unit
        return max(0.0, float(moocore.epsilon_additive(values * factor, ref=bounds * factor)))

    def _steps(self, values: Floats) -> Floats:
        return to_steps(super()._steps(values), self.slack > 0)

    def _values(self, vectors: Ints) -> Floats:
        return self.sign * (self.offset + self.step * from_steps(vectors, self.slack > 0)) + 0.0


def _rounded_up(size: float) -> str:
    """With three digits, and never less than `size`."""
    text = f"{size:.3g}"
    if float(text) < size * (1 - 1e-12):
        text = f"{float(text) + 10 ** (np.floor(np.log10(size)) - 2):.3g}"
    return text
