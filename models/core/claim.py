"""A plug-in's claim: bounds that it yielded, which are checked but are not sourcebench's proof."""

from collections.abc import Sequence
from dataclasses import replace

from sourcebench.models.core.front import Front, Status
from sourcebench.models.core.point import Point


def claims_whole_front(front: Front) -> bool:
    return front.claim is not None and front.claim.is_complete(front.points)


def claim_kind(front: Front) -> str | None:
    """For a table: `whole front`, `bounds`, `refuted`, or None if it claims nothing."""
    if front.claim is None:
        return "refuted" if front.claim_refuted else None
    return "whole front" if claims_whole_front(front) else "bounds"


def claim_refutation(front: Front, points: Sequence[Point]) -> str | None:
    """Why the front's claim is false: as found earlier, or as one of `points` shows."""
    return front.claim.contradiction(points) if front.claim else front.claim_refuted


def with_claim_checked(front: Front, points: Sequence[Point]) -> Front:
    """`front`, without its claim if one of the feasible `points` refutes that."""
    refutation = front.claim and front.claim.contradiction(points)
    return with_claim_refuted(front, refutation) if refutation else front


def with_claim_refuted(front: Front, refutation: str) -> Front:
    message = front.message or f"its claimed bounds are false: {refutation}."
    return replace(front, claim=None, claim_refuted=refutation, message=message)


def rests_on_claim(reference: Front) -> bool:
    """Whether its status and proof come from the claim of a plug-in that the user named."""
    return reference.claim is not None and reference.status != "heuristic"


def trusting_claim(front: Front) -> Front:
    """`front` as a reference, with its claim, if it has one, in the place of a proof."""
    if front.claim is None:
        return front
    status: Status = "complete" if claims_whole_front(front) else "partial"
    return replace(front, status=status, proof=front.claim)


def without_trust(front: Front) -> Front:
    """Undoes `trusting_claim`, so that no file and no merged front has a claim as its proof."""
    if not rests_on_claim(front):
        return front
    points = tuple(replace(point, proven=False, engine=None) for point in front.points)
    return replace(front, status="heuristic", proof=None, points=points)
