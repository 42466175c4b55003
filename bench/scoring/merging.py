"""Merges fronts of one instance, evaluates a stored front again, and removes derived details."""

import warnings
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace

from sourcebench.bench.scoring.claims import proof_mismatch
from sourcebench.bench.scoring.collector import Collector, withdrawn
from sourcebench.models.core.claim import without_trust
from sourcebench.models.core.errors import ContradictionError, InputError, RejectedError
from sourcebench.models.core.front import Front
from sourcebench.models.core.point import Point
from sourcebench.models.core.problem import Problem

OnRefuted = Callable[[Front, str], None]
"""Called with a front whose proof is withdrawn, and with the reason."""


def empty_reference(instance: Problem) -> Front:
    """Its solver's name, `best-known`, stays until an exact solver's front is merged in."""
    return Collector(instance).front("best-known", exact=False)


def warn_of_refuted(front: Front, refutation: str) -> None:
    warnings.warn(
        f"{front.instance_name}: a proof by {front.solver} is wrong: {refutation}. It is "
        "withdrawn, and its solutions are kept.",
        stacklevel=2,
    )


def merged(
    instance: Problem,
    reference: Front,
    others: Iterable[Front],
    on_refuted: OnRefuted = warn_of_refuted,
) -> Front:
    """A reference with the points and proofs of other evaluated fronts added.

    If a point refutes one bound of a proof, the whole proof is left out. So is every claim.
    """
    fronts = [
        replace(without_trust(front), claim=None) if front.claim else front
        for front in (reference, *others)
    ]
    with suppress(ContradictionError):
        return _union(instance, fronts)
    # A stored point may be the faulty part, so check the points before blaming a proof.
    fronts = [reevaluated(instance, front, on_refuted, drop_rejected=True) for front in fronts]
    points = [point for front in fronts for point in front.points]
    for position, front in enumerate(fronts):
        if front.proof is not None and (refutation := front.proof.contradiction(points)):
            on_refuted(front, refutation)
            fronts[position] = replace(withdrawn(front, refutation), message=None)
    return _union(instance, fronts)


def _union(instance: Problem, fronts: list[Front]) -> Front:
    reference = fronts[0]
    if instance.front_is_sampled:  # a heuristic cannot improve on a known curve
        fronts = [front for front in fronts if front.status != "heuristic"] or fronts
    collector = Collector(instance)
    for front in fronts:
        if front.proof is not None:
            collector.prove(front.proof)
        for point in front.points:
            collector.add(point)
    exact = [front for front in fronts if front.status != "heuristic"]
    complete = next((front for front in fronts if front.status == "complete"), None)
    base = complete or max(exact, key=lambda front: front.seconds, default=reference)
    union = collector.front(base.solver, exact=bool(exact))  # raises if a proof is refuted
    if complete is not None:
        # Other points can only equal its points, or lie between the vertices of its surface.
        return complete
    return replace(
        base,
        status=union.status,
        points=union.points,
        proof=union.proof,
        dominated=(),
        shipped=any(front.shipped for front in fronts),
    )


def reevaluated(
    instance: Problem,
    front: Front,
    on_refuted: OnRefuted = warn_of_refuted,
    *,
    drop_rejected: bool = False,
) -> Front:
    """A stored front with every point evaluated again, and its status derived from its proof."""
    if front.instance_sha256 != instance.sha256:
        raise InputError(
            f"the front is of another instance ({front.instance_name}), not of {instance.name}. "
            "Give a front that was solved on this one."
        )
    collector = Collector(instance)
    for number, point in enumerate(front.points):
        try:
            collector.add(instance.evaluate_proposal(point.proposal()))
        except RejectedError as error:
            if not drop_rejected:
                raise InputError(f"points[{number}] fails checking: {error}") from None
    if front.proof is not None:
        if fault := proof_mismatch(instance, front.proof):
            raise InputError(fault)
        collector.prove(front.proof)
    new = collector.front_without_false_proof(front.solver, exact=front.status != "heuristic")
    if collector.refutation is not None:
        on_refuted(front, collector.refutation)
    front = replace(front, instance_name=instance.name, dominated=())
    return replace(front, points=new.points, status=new.status, proof=new.proof)


def bare_point(instance: Problem, point: Point) -> Point:
    return replace(point, solution=instance.bare(point.solution))


def bare_front(instance: Problem, front: Front) -> Front:
    """The front without the details that evaluation derives, such as order quantities."""
    return replace(
        front,
        points=tuple(bare_point(instance, point) for point in front.points),
        dominated=tuple(bare_point(instance, point) for point in front.dominated),
    )
