"""The state of an exact search: its points, its search regions and its lower bound set."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from sourcebench.models.core.bound_set import BoundSetProof
from sourcebench.models.core.point import Solution
from sourcebench.models.core.run import Run
from sourcebench.models.mip.local_upper_bounds import LocalUpperBounds, open_volume
from sourcebench.models.numeric.arrays import Floats, Ints

_PROOF_SECONDS = 2.0
_PROOF_SHARE = 0.05
_UNMEASURED, _TAKEN = np.inf, -1.0


class Scaling(Protocol):
    """A problem's objectives as minimised integers."""

    @property
    def top(self) -> Ints:
        """A strict upper bound on every solution's vector."""

    def vectors(self, solutions: Any) -> Ints:
        """The objective vector of each row of `solutions`."""

    def proof(self, corners: Ints, engines: tuple[str, ...]) -> BoundSetProof: ...


class Searchable(Protocol):
    """An instance whose solutions can be written as arrays."""

    @property
    def scaling(self) -> Scaling: ...

    def solution(self, array: Any, /) -> Solution: ...

    def as_array(self, solution: Solution) -> Ints | Floats: ...


@dataclass(frozen=True)
class RegionResult:
    """What the search of one or more regions has found."""

    solutions: list[Any]
    """Feasible solutions, as arrays."""
    empty: list[Ints]
    """The upper bounds `u` of boxes `y < u` that are proven to contain no solution."""
    work: float = 0.0
    """The effort, by a count that is the same on every machine."""


class SearchRegions:
    """The part of the objective space that no known point dominates, as regions `y < bound`.

    A region is open while it contains a vector of the lower bound set. Regions only guide the
    search. The proof is the lower bound set, which rises only when a box is proven empty.
    """

    def __init__(
        self, instance: Searchable, run: Run, engine: str, ideal: Ints | None = None
    ) -> None:
        """`ideal` is a lower bound on every vector, by default 0, that `engine` has proven."""
        self._instance, self.scaling, self._run = instance, instance.scaling, run
        self._capacity = run.options["max_regions"]
        self.is_full = False
        """Whether the regions or the lower bounds exceed `max_regions`, which ends the search."""
        self.covered_from: Callable[[Ints], Ints] = lambda vector: vector
        """For a point's vector, the least vector that need no longer be searched for."""
        top, proof = self.scaling.top, run.proof
        self.solutions = [instance.as_array(point.solution) for point in run.starts]
        self.vectors = np.empty((0, len(top)), dtype=np.int64)
        if self.solutions:
            self.vectors = self.scaling.vectors(np.array(self.solutions))

        self._ideal = 0 * top if ideal is None else ideal
        first = self.scaling.proof(self._ideal[None], (engine,))
        if type(proof) is type(first) and first.has_same_scales(proof):
            first = proof
        corners, engines = first.corners, first.engines
        self._ideal = np.minimum(self._ideal, corners.min(axis=0))
        self._engines = list(dict.fromkeys(engines))
        tags = np.array([self._engines.index(each) for each in engines], dtype=np.float64)
        # Negated, lower bounds are local upper bounds, and an empty box acts as a new point.
        self._lower = LocalUpperBounds(-corners, tags, -top, self._capacity)
        self._regions = self._whole_space()
        self.reach = top.copy()
        """Volumes are measured up to this vector, a little beyond the known front."""
        self._empty: set[bytes] = set()
        self._proof_due = 0.0

    def split_by_starts(self) -> None:
        """Splits the whole space at all known points, or at none if space or time runs out."""
        self._regions = self._whole_space()
        if len(self.vectors):
            best, worst = self.vectors.min(axis=0), self.vectors.max(axis=0)
            self.reach = worst + (worst - best) // 10 + 1
        for vector in np.random.default_rng(0).permutation(self.vectors):
            if self._run.done or not self._split(vector):
                self._regions = self._whole_space()
                return

    def record(self, result: RegionResult, engine: str) -> None:
        """Reports the new points, and raises the lower bound set."""
        if result.solutions:
            solutions = np.array(result.solutions)
            vectors = self.scaling.vectors(solutions)
            new = np.zeros(len(solutions), dtype=np.bool_)
            for index in np.lexsort(vectors.T):
                known = (self.vectors <= vectors[index]).all(axis=1).any()
                if not known and not (vectors[new] <= vectors[index]).all(axis=1).any():
                    new[index] = True
                    self._run.report(self._instance.solution(solutions[index]))
                if not self.is_full and not self._split(vectors[index]):
                    self.mark_full()
            self.solutions.extend(solutions[new])
            self.vectors = np.vstack([self.vectors, vectors[new]])
        if engine not in self._engines:
            self._engines.append(engine)
        for box in result.empty:
            if not self._lower.split(-box, float(self._engines.index(engine))):
                self.mark_full()
                break
            self._empty.add(bytes(box))
            # With ten objectives a split takes seconds. Skipping boxes only weakens the bounds.
            if self._run.done:
                break

    def take_largest(self) -> Ints | None:
        """The open region of largest volume that has not been taken."""
        regions, volumes = self._regions.rows, self._regions.tags
        while len(volumes) and volumes.max() > 0 and not self._run.done:
            index = int(volumes.argmax())
            volume = open_volume(regions[index], self._lower.rows, self.reach)
            if volume == volumes[index]:  # volumes only fall, so old ones are upper bounds
                volumes[index] = _TAKEN
                return np.array(regions[index])
            volumes[index] = volume
        return None

    def take_lowest(self, objective: int) -> Ints | None:
        """The open region, not yet taken, with the lowest bound on `objective`."""
        regions, tags = self._regions.rows, self._regions.tags
        waiting = np.flatnonzero(tags > 0)
        for index in waiting[np.argsort(regions[waiting, objective], kind="stable")]:
            if open_volume(regions[index], self._lower.rows, self.reach) > 0:
                tags[index] = _TAKEN
                return np.array(regions[index])
            tags[index] = 0.0
        return None

    def release_all(self) -> None:
        """Lets the regions that are still open be taken again."""
        self._regions.tags[self._regions.tags == _TAKEN] = _UNMEASURED

    def lower_bounds(self) -> Ints:
        return -self._lower.rows

    def upper_bounds(self) -> Ints:
        """All regions, open or not."""
        return np.array(self._regions.rows)

    def take_containing(self, vector: Ints) -> Ints | None:
        """An open region, not yet taken, that contains `vector`."""
        if not (self._lower.rows >= -vector).all(axis=1).any():
            return None
        containing = (self._regions.rows > vector).all(axis=1) & (self._regions.tags > 0)
        for index in np.flatnonzero(containing)[:1]:
            self._regions.tags[index] = _TAKEN
            return np.array(self._regions.rows[index])
        return None

    def open_regions(self) -> Ints:
        """All open regions, or none if time runs out. Closed regions are deleted."""
        maybe_open = [bytes(row) not in self._empty for row in self._regions.rows]
        self._regions.keep(np.array(maybe_open, dtype=np.bool_))
        self._empty.clear()
        lower, volumes = self._lower.rows, []
        for row in self._regions.rows:
            if self._run.done:
                return self._regions.rows[:0]
            volumes.append(open_volume(row, lower, self.reach))
        self._regions.keep(np.array(volumes) > 0)
        return np.array(self._regions.rows)

    def best_known(self, region: Ints, objective: int) -> Any:
        """The solution that is best in `objective` among those within the region's other bounds."""
        within = np.flatnonzero(np.delete(self.vectors < region, objective, axis=1).all(axis=1))
        if len(within) == 0:
            return None
        return np.array(self.solutions[within[self.vectors[within, objective].argmin()]])

    def mark_full(self) -> None:
        self.is_full = True
        self._run.counters["max_regions_reached"] = 1
        self._run.message = (
            f"the search needs more regions than max_regions, {self._capacity:,}, so the front "
            "stays partial. Raise it with --set max_regions=N."
        )

    def proof(self) -> BoundSetProof:
        engines = tuple(self._engines[int(tag)] for tag in self._lower.tags)
        return self.proof_of(-self._lower.rows, engines)

    def proof_of(self, corners: Ints, engines: tuple[str, ...]) -> BoundSetProof:
        order = np.lexsort(corners.T[::-1])
        return self.scaling.proof(corners[order], tuple(engines[index] for index in order))

    def proof_if_due(self) -> Iterator[BoundSetProof]:
        """Yields a proof every few seconds, or less often if reporting it is slow."""
        if (started := self._run.seconds) >= self._proof_due:
            yield self.proof()
            spent = self._run.seconds - started
            self._proof_due = self._run.seconds + max(_PROOF_SECONDS, spent / _PROOF_SHARE)

    def _split(self, vector: Ints) -> bool:
        return self._regions.split(self.covered_from(vector), _UNMEASURED)

    def _whole_space(self) -> LocalUpperBounds:
        top = self.scaling.top
        return LocalUpperBounds(top[None], np.array([_UNMEASURED]), self._ideal, self._capacity)
