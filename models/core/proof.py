"""What an exact solver has established about the solutions that it did not report."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, Literal, NamedTuple, Self

from sourcebench.models.core.point import Point
from sourcebench.models.numeric.arrays import Floats

Verdict = Literal["confirmed", "refuted", "undecided"]


class BoundCheck(NamedTuple):
    """What a second solve has shown about one part of a proof."""

    bound: str
    """Which part, such as `limit 5`."""
    verdict: Verdict
    refutation: str | None = None


def bound_check(bound: str, refutation: str | None, *, confirmed: bool) -> BoundCheck:
    if refutation is not None:
        return BoundCheck(bound, "refuted", refutation)
    return BoundCheck(bound, "confirmed" if confirmed else "undecided")


class Proof(ABC):
    """An immutable snapshot of bounds, from which a solver can also resume.

    A proof does not declare a front complete. That follows from its bounds and from the evaluated
    points, so a point that is lost, or whose values the solver got wrong, leaves the front partial.
    """

    @abstractmethod
    def proven_by(self, points: Sequence[Point]) -> list[str | None]:
        """For each of a front's `points`, the method that proved it non-dominated, or None."""

    @abstractmethod
    def is_complete(self, points: Sequence[Point]) -> bool:
        """Whether `points` are proven to be the whole front."""

    @abstractmethod
    def contradiction(self, points: Sequence[Point]) -> str | None:
        """Describes one of the feasible `points` that the proof rules out, if there is one."""

    @abstractmethod
    def optimistic(self, points: Sequence[Point], unit: str | None) -> Floats | None:
        """Objective vectors that, with `points`, weakly dominate every solution of `unit`.

        They give the certified bound on hypervolume. None when the proof bounds nothing.
        """

    @abstractmethod
    def merge(self, other: Self) -> Self:
        """A proof as strong as both this and `other`, which is of the same instance."""

    @abstractmethod
    def to_document(self, points: Sequence[Point]) -> dict[str, Any]:
        """The keys that it adds to the file of a front with these `points`."""

    @abstractmethod
    def summary(self, points: Sequence[Point]) -> str:
        """One line on what is proven and what is open, given the front's `points`."""

    def is_finished(self, points: Sequence[Point]) -> bool:
        """Whether its solver had nothing more to prove, given the front's `points`."""
        return self.is_complete(points)

    def checked_against(self, other: Self, points: Sequence[Point]) -> list[BoundCheck]:
        """A verdict on each of its bounds, from another solve's proof, `other`, and `points`."""
        confirmed = other.is_complete(points)
        return [bound_check("the front", self.contradiction(points), confirmed=confirmed)]

    def progress(self, points: Sequence[Point]) -> float | None:
        """The share of the work that is done with these `points`, if it is known."""
        return None
