"""Builds a front from the solutions and proofs that a solver yields."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np

from sourcebench.models.core.claim import with_claim_checked, with_claim_refuted
from sourcebench.models.core.errors import ContradictionError, RejectedError
from sourcebench.models.core.front import Front, Status
from sourcebench.models.core.point import Point, signs
from sourcebench.models.core.problem import Problem
from sourcebench.models.core.proof import Proof
from sourcebench.models.numeric.archive import Archive

_MAX_REASONS = 5


class Collector:
    """Evaluates solutions, keeps the non-dominated ones, and derives what is proven about them."""

    def __init__(self, instance: Problem) -> None:
        self.instance = instance
        self.proof: Proof | None = None
        self.refutation: str | None = None
        """Why the proof is wrong, once a point has refuted it."""
        self.claim: Proof | None = None
        """A plug-in's bounds, which have no effect on the status."""
        self.rejected = 0
        self.rejections: list[str] = []
        self._signs = signs(instance.objectives)
        self._archives = {unit: Archive[Point](len(self._signs)) for unit in instance.front_units}
        self._niches: dict[Hashable, tuple[list[float], Point]] = {}

    def offer(self, solution: object) -> Point | None:
        """Evaluates a solution and adds it. Returns its point if that was kept."""
        try:
            point = self.instance.evaluate_proposal(solution)
        except RejectedError as error:
            self.reject(str(error))
            return None
        return point if self.add(point) else None

    def reject(self, reason: str) -> None:
        self.rejected += 1
        if len(self.rejections) < _MAX_REASONS and reason not in self.rejections:
            self.rejections.append(reason)

    def add(self, point: Point) -> bool:
        """Adds an evaluated point. True if it is non-dominated so far, or the best of its niche."""
        values = np.array(point.values, dtype=np.float64)
        vector = values * self._signs
        kept = self._archives[point.unit].add(point, vector, self.instance.ties(values))
        niche, key = self.instance.niche(point), vector.tolist()
        if niche is not None and (niche not in self._niches or key < self._niches[niche][0]):
            self._niches[niche] = key, point
            return True
        return kept

    def prove(self, proof: Proof) -> None:
        if self.refutation is None:  # after a false proof, a solver's later ones are not trusted
            self.proof = proof if self.proof is None else self.proof.merge(proof)

    def add_claim(self, claim: Proof) -> None:
        earlier = self.claim
        self.claim = earlier.merge(claim) if earlier and type(earlier) is type(claim) else claim

    def front_without_false_proof(self, solver: str, *, exact: bool, **details: Any) -> Front:
        """Like `front`, but withdraws a proof that a point refutes, instead of raising."""
        try:
            front = self.front(solver, exact=exact, **details)
        except ContradictionError:
            self.proof = None
            front = self.front(solver, exact=exact, **details)
        if self.claim is not None:
            front = with_claim_checked(replace(front, claim=self.claim), front.points)
        if self.refutation is None or front.stopped in ("crashed", "out-of-memory"):
            return front
        return withdrawn(front, self.refutation)

    def points(self) -> list[Point]:
        return [point for archive in self._archives.values() for point in archive.points()]

    def front(self, solver: str, *, exact: bool, **details: Any) -> Front:
        """The front so far, with further fields from `details`. Raises `ContradictionError`."""
        points = self.points()
        status: Status = "partial" if exact else "heuristic"
        engines: list[str | None] = [None] * len(points)
        if self.proof is not None:
            if contradiction := self.proof.contradiction(points):
                self.refutation = contradiction
                raise ContradictionError(
                    f"{self.instance.name}: {contradiction}. The proof is wrong, so no score based "
                    "on it can be trusted. Please send the instance to the solver's authors."
                )
            points, engines = _with_engines(self.proof, points)
            # A proof from a file may leave out a unit.
            all_units = {point.unit for point in points}.issuperset(self.instance.front_units)
            status = "complete" if all_units and self.proof.is_complete(points) else "partial"
        on_front = {self.instance.niche(point) for point in points}
        dominated = [] if exact else [v for k, v in self._niches.items() if k not in on_front]
        return Front(
            problem=self.instance.problem,
            instance_name=self.instance.name,
            instance_sha256=self.instance.sha256,
            solver=solver,
            status=status,
            objectives=self.instance.objectives,
            points=tuple(
                replace(point, proven=engine is not None, engine=engine)
                for point, engine in zip(points, engines, strict=True)
            ),
            proof=self.proof,
            dominated=tuple(point for _, point in sorted(dominated, key=lambda pair: pair[0])),
            rejected=self.rejected,
            rejections=tuple(self.rejections),
            **details,
        )


def withdrawn(front: Front, refutation: str) -> Front:
    """The front without its proof and `proven` marks. Its message gives the `refutation`."""
    if front.status == "heuristic" and (front.claim or front.claim_refuted):
        return with_claim_refuted(front, refutation)
    return replace(
        front,
        status="partial",
        points=tuple(replace(point, proven=False, engine=None) for point in front.points),
        proof=None,
        message=f"its proof is withdrawn, because {refutation}. The solutions are kept.",
    )


def _with_engines(proof: Proof, points: list[Point]) -> tuple[list[Point], list[str | None]]:
    """The points, and the engine that proved each. A finished unit loses its unproven points.

    Those are dominated by a continuous front, although none of its vertices dominates them.
    """
    pairs = list(zip(points, proof.proven_by(points), strict=True))
    with_unproven = {point.unit for point, engine in pairs if engine is None} - {None}
    proven: dict[str | None, list[Point]] = {}
    for point, engine in pairs:
        if engine is not None and point.unit in with_unproven:
            proven.setdefault(point.unit, []).append(point)
    open_bounds = {unit: proof.optimistic(proven[unit], unit) for unit in proven}
    finished = {unit for unit, rows in open_bounds.items() if rows is not None and not len(rows)}
    kept = [(point, engine) for point, engine in pairs if engine or point.unit not in finished]
    return [point for point, _ in kept], [engine for _, engine in kept]
