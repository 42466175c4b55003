"""Checks a scored front's own claims (bounds, status, `proven` marks) against the reference."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from sourcebench.data.formats.fronts import front_from_document
from sourcebench.models.core.bound_set import BoundSetProof
from sourcebench.models.core.errors import InputError, RejectedError
from sourcebench.models.core.front import Front
from sourcebench.models.core.point import Point, minimised, signs
from sourcebench.models.core.problem import Problem
from sourcebench.models.core.proof import Proof
from sourcebench.models.numeric.arrays import Floats

_MIN_IMPROVEMENT = 1e-7
"""Proofs are numerical, so a point refutes a `proven` mark only if better by this fraction."""


def is_whole(front: Front, reference: Front) -> bool:
    """Whether the reference's proof, and not the front's own, shows the front to be complete."""
    proof = reference.proof
    return reference.status == "complete" and proof is not None and proof.is_complete(front.points)


def proof_mismatch(instance: Problem, proof: Proof) -> str | None:
    """Why a proof from a file does not fit the instance, or None if it fits."""
    senses = signs(instance.objectives)
    if isinstance(proof, BoundSetProof) and not np.array_equal(proof.sign, senses):
        return "scales do not match the number and the senses of the instance's objectives"
    return instance.audit_proof(proof)


def claim_mismatch(instance: Problem, claim: Proof) -> str | None:
    """Why a plug-in's proof cannot be its claim on the instance, or None if it can."""
    if type(claim) is BoundSetProof and instance.front_units == (None,):
        fits = np.array_equal(claim.sign, signs(instance.objectives))
        return None if fits else "its bound set is not for the instance's objectives"
    stored = instance.read_proof(claim.to_document(()))
    if type(stored) is type(claim) is not BoundSetProof:
        return proof_mismatch(instance, claim)
    return f"a {type(claim).__name__} cannot bound a front of {instance.problem}"


def refuted_statement(
    instance: Problem, document: Mapping[str, Any], evaluated: Front, reference: Front
) -> str | None:
    """Describes a false claim in a front file, if any. `evaluated` has the file's solutions."""
    resolution, complete_to_resolution = np.zeros(len(instance.objectives)), False
    with suppress(InputError):  # a file of solutions alone has no proof
        same_problem = front_from_document(document, proof=False).problem == instance.problem
        proof = instance.read_proof(document) if same_problem else None
        if proof is not None and not proof_mismatch(instance, proof):
            if refutation := proof.contradiction(reference.points):
                return refutation
            # Such a proof claims nothing about differences smaller than its resolution.
            if isinstance(proof, BoundSetProof) and proof.resolution.any():
                resolution = proof.resolution
                complete_to_resolution = proof.is_complete(evaluated.points)
    with suppress(InputError):
        claim = front_from_document(document).claim if "claim" in document else None
        fits = claim is not None and not claim_mismatch(instance, claim)
        if claim and fits and (fault := claim.contradiction(reference.points + evaluated.points)):
            return fault
    known = reference.by_unit()
    for number, entry in enumerate(document["points"]):
        with suppress(RejectedError):
            if isinstance(entry, Mapping) and entry.get("proven") is True:
                point = instance.evaluate_proposal(entry)
                if better := _dominating(instance, known.get(point.unit, []), point, resolution):
                    return f"points[{number}] is marked proven, yet {better} dominates it"
    if document.get("status") == "infeasible" and reference.points:
        return "its status is 'infeasible', yet the reference has solutions"
    both_complete = document.get("status") == reference.status == "complete"
    if both_complete and not (complete_to_resolution or is_whole(evaluated, reference)):
        return "its status is 'complete', yet it lacks points of the reference"
    return None


def _dominating(
    instance: Problem, others: list[Point], point: Point, resolution: Floats
) -> list[float] | None:
    """The values of one of `others` that dominates `point` by more than numerical error."""
    vectors, values = minimised(others, instance.objectives), np.array(point.values, dtype=float)
    vector = values * signs(instance.objectives)
    limit = vector - _MIN_IMPROVEMENT * np.abs(values) - 1e3 * instance.ties(values) - resolution
    better = np.flatnonzero((vectors <= vector).all(axis=1) & (vectors < limit).any(axis=1))
    return list(others[better[0]].values) if len(better) else None
