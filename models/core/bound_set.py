"""A proof in the form of a lower bound set (Ehrgott & Gandibleux 2007)."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import ConfigDict, Field

from sourcebench.models.core.errors import InputError, short_repr
from sourcebench.models.core.point import Objective, Point, signs
from sourcebench.models.core.proof import BoundCheck, Proof, bound_check
from sourcebench.models.core.schema import Schema, matrix, parse
from sourcebench.models.numeric.arrays import Bools, Floats, Ints

_MAX_STEPS = 1e12  # beyond this, one step is within the tolerance for equal objective values
_MAX_INTEGER = 2.0**60
_MAX_MERGE_CELLS = 4_000_000


class _Scale(Schema):
    sense: Literal["min", "max"]
    origin: float
    step: Annotated[float, Field(gt=0)]
    resolution: Annotated[float, Field(ge=0)]


class _Bound(Schema):
    values: list[float]
    engine: str
    open: bool


class _BoundSetKeys(Schema):
    model_config = ConfigDict(extra="ignore")

    scales: Annotated[list[_Scale], Field(min_length=2)]
    bounds: Annotated[list[_Bound], Field(min_length=1)]
    strict_steps: bool = False


@dataclass(frozen=True, eq=False)
class BoundSetProof(Proof):
    """A lower bound set: vectors such that one of them weakly dominates each feasible solution.

    A point that equals one of the vectors is proven non-dominated. Any other vector bounds an
    *open* region, which may hold further points. The front is complete when none is open.
    Build one with `of`.
    """

    sign: Floats
    """1 for each minimised objective, and -1 for each maximised one."""
    offset: Floats
    step: Floats
    """`k` steps stand for the objective value `sign * (offset + step * k)`."""
    slack: Ints
    """The largest rounding error of each objective, in steps. 0 unless the data was rounded."""
    corners: Ints
    """The vectors, one per row, in steps. None dominates another."""
    engines: tuple[str, ...]
    """The algorithm that proved each vector."""
    strict_steps: bool = False
    """Whether a point between two steps stays unproven. If not, it is rounded to the nearer."""

    @classmethod
    def of(
        cls,
        objectives: Sequence[Objective],
        vectors: Iterable[Sequence[float]] | Floats,
        *,
        engine: str,
        step: float | Sequence[float] = 1,
    ) -> Self:
        """The proof for an exact solver to yield. Raises `InputError` for a bad argument.

        A solver that has finished passes its points' values, which makes the front complete.
        At a time-out it passes optimistic vectors, which gives a partial front with bounds.

        Args:
            objectives: The instance's objectives.
            vectors: Objective values, each in its own sign, such that every feasible solution is
                weakly dominated by one vector. Dominated and repeated vectors are dropped.
            engine: The name of the algorithm, which each proven point records.
            step: The unit of which all objective values of the instance are whole multiples, such
                as 0.01 for cents: one number, or one per objective. A point with another value
                is never proven.
        """
        import moocore

        if not isinstance(engine, str) or not engine:
            raise InputError(f"engine is {short_repr(engine)}: it must be a name, such as 'mine'.")
        sign = signs(objectives)
        units = _numbers("step", step if np.iterable(step) else [step] * len(sign), len(sign))
        if (units <= 0).any():
            raise InputError(f"step is {short_repr(step)}: it must be above 0. Use 0.01 for cents.")
        rows = [_numbers(f"vectors[{row}]", each, len(sign)) for row, each in enumerate(vectors)]
        if not rows:
            raise InputError(
                "vectors is empty: a bound set needs at least one. Give the values of the front's "
                "points, or a vector that is at least as good as every solution."
            )
        too_large = np.abs(rows) / _MAX_STEPS > units
        steps = sign * np.where(too_large, 0.0, rows) / units
        for wrong, rule, remedy in (
            (too_large, f"be at most {_MAX_STEPS:g} times", "Use a larger step"),
            (~_is_integer(steps), "be a whole multiple of", "Use a smaller step, such as 0.01"),
        ):
            for row, column in np.argwhere(wrong)[:1]:
                raise InputError(
                    f"vectors[{row}][{column}] ({objectives[column].name}) is {rows[row][column]}: "
                    f"to be counted exactly, it must {rule} step, {units[column]:g}. {remedy}, "
                    "or correct the value."
                )
        corners = np.unique(_rounded(steps), axis=0)
        corners = corners[moocore.is_nondominated(corners.astype(np.float64))]
        offset, slack = np.zeros(len(sign)), np.zeros(len(sign), dtype=np.int64)
        return cls(sign, offset, units, slack, corners, (engine,) * len(corners), strict_steps=True)

    @classmethod
    def from_document(cls, document: Mapping[str, Any]) -> Self | None:
        """The proof in a front file's content, `document`, or None if it has none."""
        if "bounds" not in document and "scales" not in document:
            return None
        keys = parse(_BoundSetKeys, document)
        count, stated = len(keys.scales), document.get("objectives")
        if isinstance(stated, list) and len(stated) != count:
            raise InputError(
                f"scales has {count} entries, but needs one per objective, which is {len(stated)}. "
                "Solve the instance again."
            )
        rows = [each.values for each in keys.bounds]
        values = matrix("bounds", rows, (len(rows), count), ("bound", "objective"))
        sign = np.array([1.0 if each.sense == "min" else -1.0 for each in keys.scales])
        scales = [(each.origin, each.step, each.resolution) for each in keys.scales]
        origin, step, resolution = np.transpose(scales)
        slack = _rounded(resolution / (2 * step))
        engines = tuple(each.engine for each in keys.bounds)
        proof = cls(sign, sign * origin, step, slack, slack[None], engines, keys.strict_steps)
        return replace(proof, corners=_rounded(proof._steps(values)))

    def to_document(self, points: Sequence[Point]) -> dict[str, Any]:
        scales = zip(self.sign, self.offset, self.step, self.resolution, strict=True)
        bounds = zip(self._values(self.corners), self.engines, self._open(points), strict=True)
        return {
            "scales": [
                {
                    "sense": "min" if sign > 0 else "max",
                    "origin": float(sign * offset) + 0.0,
                    "step": float(step),
                    "resolution": float(resolution),
                }
                for sign, offset, step, resolution in scales
            ],
            "bounds": [
                {"values": values.tolist(), "engine": engine, "open": bool(is_open)}
                for values, engine, is_open in bounds
            ],
        } | ({"strict_steps": True} if self.strict_steps else {})

    @property
    def resolution(self) -> Floats:
        """By how much a solution may be better than a complete front. 0 unless data was rounded."""
        return 2 * self.slack * self.step

    def proven_by(self, points: Sequence[Point]) -> list[str | None]:
        vectors, on_step = self._in_steps(points)
        matches = np.where(on_step, _matches(vectors, self.corners, self.slack), -1)
        return [self.engines[index] if index >= 0 else None for index in matches]

    def is_complete(self, points: Sequence[Point]) -> bool:
        return not self._open(points).any()

    def contradiction(self, points: Sequence[Point]) -> str | None:
        vectors, _ = self._in_steps(points)
        for index in np.flatnonzero(~covered(vectors + self.slack, self.corners))[:1]:
            values = list(points[index].values)
            return f"the feasible point {values} is better than the bounds allow"
        return None

    def checked_against(self, other: Self, points: Sequence[Point]) -> list[BoundCheck]:
        """One verdict for the whole set, from the proof `other` and the `points` of a new solve."""
        comparable = self.has_same_scales(other)
        implied = comparable and bool(covered(other.corners + self.slack, self.corners).all())
        confirmed = implied or other.is_complete(points)
        return [bound_check("all regions", self.contradiction(points), confirmed=confirmed)]

    def optimistic(self, points: Sequence[Point], unit: str | None) -> Floats | None:
        return self._values(self.corners[self._open(points)] - self.slack)

    def merge(self, other: Self) -> Self:
        if not other.has_same_scales(self) or other.strict_steps != self.strict_steps:
            return other
        weaker = ~covered(other.corners, self.corners)
        if not weaker.any():
            return other
        stronger = covered(self.corners, other.corners)
        if stronger.all():
            return self
        import moocore

        # A solution is no better than a corner of each proof, nor than their maximum.
        corners = np.vstack([self.corners[stronger], other.corners[~weaker]])
        engines = np.r_[np.array(self.engines)[stronger], np.array(other.engines)[~weaker]]
        theirs, their_engines = other.corners[weaker], np.array(other.engines)[weaker]
        ours = self.corners[~stronger]
        parts = min(len(ours), 1 + len(ours) * theirs.size // _MAX_MERGE_CELLS)
        for part in np.array_split(ours, parts):
            maxima = np.maximum(part[:, None], theirs).reshape(-1, len(self.step))
            corners = np.vstack([corners, maxima])
            engines = np.r_[engines, np.tile(their_engines, len(part))]
            keep = moocore.is_nondominated(corners.astype(np.float64))
            corners, engines = corners[keep], engines[keep]
        return replace(self, corners=corners, engines=tuple(engines.tolist()))

    def summary(self, points: Sequence[Point]) -> str:
        line = self._counts(points)
        if self.slack.any():
            line += f", to a resolution of {', '.join(f'{each:.2g}' for each in self.resolution)}"
        return line

    def progress(self, points: Sequence[Point]) -> float | None:
        attained = int((~self._open(points)).sum())
        return attained / max(len(points), len(self.corners))

    def has_same_scales(self, other: Any) -> bool:
        """Whether `other` has the same `sign`, `offset`, `step` and `slack`."""
        names = ("sign", "offset", "step", "slack")
        return all(np.array_equal(getattr(self, name), getattr(other, name)) for name in names)

    def _counts(self, points: Sequence[Point]) -> str:
        proven = sum(engine is not None for engine in self.proven_by(points))
        still_open = int(self._open(points).sum())
        return f"{proven} of {len(points)} points proven, {still_open} regions open"

    def _in_steps(self, points: Sequence[Point]) -> tuple[Ints, Bools]:
        """The points' vectors, and which of the points can equal a corner."""
        values = np.array([point.values for point in points]).reshape(-1, len(self.step))
        steps = self._steps(values)
        on_step = _is_integer(steps) | (not self.strict_steps)
        # Rounding down does not change which corners dominate a point that is between two steps.
        return _rounded(np.where(on_step, steps, np.floor(steps))), np.asarray(on_step.all(axis=1))

    def _steps(self, values: Floats) -> Floats:
        """The inverse of `_values`. A subclass may override both, for steps of unequal size."""
        return (values * self.sign - self.offset) / self.step

    def _values(self, vectors: Ints) -> Floats:
        return self.sign * (self.offset + self.step * vectors) + 0.0

    def _open(self, points: Sequence[Point]) -> Bools:
        vectors, on_step = self._in_steps(points)
        if self.slack.any():
            return ~covered(self.corners + self.slack, vectors[on_step])
        return _matches(self.corners, vectors[on_step], self.slack) < 0


def covered(vectors: Ints, by: Ints) -> Bools:
    """Which vectors are weakly dominated by a row of `by`."""
    found = _matches(vectors, by, np.zeros(by.shape[1], dtype=np.int64)) >= 0
    columns = np.ascontiguousarray(by[np.argsort(by[:, 0])].T)
    for index in np.flatnonzero(~found):
        near = columns[:, : np.searchsorted(columns[0], vectors[index, 0], side="right")]
        found[index] = (near[1:] <= vectors[index, 1:, None]).all(axis=0).any()
    return found


def _matches(vectors: Ints, among: Ints, slack: Ints) -> Ints:
    """For each vector, the index of a row of `among` within `slack` of it, or -1."""
    if slack.any() and len(vectors):
        from scipy.spatial import KDTree

        width = slack + 0.5
        distances, nearest = KDTree(among / width).query(vectors / width, p=np.inf)
        return np.where(distances < 1, nearest, -1)
    index = {row: place for place, row in enumerate(map(tuple, among.tolist()))}
    return np.array([index.get(row, -1) for row in map(tuple, vectors.tolist())], dtype=np.int64)


def _rounded(steps: Floats) -> Ints:
    return np.rint(np.clip(steps, -_MAX_INTEGER, _MAX_INTEGER)).astype(np.int64)


def _is_integer(steps: Floats) -> Bools:
    """Allows for the rounding errors of a floating-point sum, up to a hundredth of a step."""
    return np.asarray(np.abs(steps - np.rint(steps)) <= np.clip(1e-12 * np.abs(steps), 1e-9, 0.01))


def _numbers(place: str, values: Any, count: int) -> Floats:
    with suppress(TypeError, ValueError, OverflowError):
        numbers = np.array(values, dtype=np.float64)
        if numbers.shape == (count,) and np.isfinite(numbers).all():
            return numbers
    raise InputError(
        f"{place} is {short_repr(values)}: it must be {count} finite numbers. "
        "Give one for each objective, in their order."
    )
