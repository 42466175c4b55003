"""Checks a plug-in's claimed bounds against the store, and makes a reference of them on request."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from sourcebench.bench.references.store import ReferenceStore
from sourcebench.bench.runner.record import Record
from sourcebench.bench.scoring.claims import claim_mismatch
from sourcebench.bench.scoring.collector import Collector
from sourcebench.bench.scoring.verification import Verification
from sourcebench.data.formats.fronts import front_from_document
from sourcebench.models.core.claim import claim_refutation, claims_whole_front, with_claim_checked
from sourcebench.models.core.front import Front
from sourcebench.models.core.problem import Problem


def checked_against_store(instance: Problem, front: Front) -> Front:
    """`front`, without its claim if one of its own or of the stored solutions refutes that."""
    if front.claim is None:
        return front
    return with_claim_checked(front, front.points + ReferenceStore().load(instance).front.points)


def with_claim_verified(
    instance: Problem, document: Mapping[str, Any], outcome: Verification
) -> Verification:
    """`outcome`, which found no fault in a front file, with the faults of the file's claim."""
    if "claim" not in document or (front := front_from_document(document)).claim is None:
        return outcome
    if not (fault := claim_mismatch(instance, front.claim)):
        fault = checked_against_store(instance, front).claim_refuted
    if not fault and document["claim"].get("complete") != (whole := claims_whole_front(front)):
        fault = f"its points and bounds make claim.complete {str(whole).lower()}"
    faults = (f"the solver's claim is wrong: {fault}",) if fault else ()
    return replace(outcome, faults=faults, has_bounds=not faults)


def claimed_reference(instance: Problem, known: Front, record: Record | None) -> Front:
    """The `known` front with the bounds claimed in `record`, the named reference solver's run.

    `known` has that run's points. It stays as it is if only its own proof is complete.
    """
    if record is None:
        return known
    front = record.front
    solver = f"{instance.name}: the reference solver {front.solver}"
    if record.failure is not None:
        warnings.warn(f"{solver} failed: {record.failure}", stacklevel=2)
    if (refutation := claim_refutation(front, known.points)) or front.claim is None:
        fault = f"false bounds: {refutation}" if refutation else "no bounds"
        warnings.warn(f"{solver} claimed {fault}. Only its solutions are used.", stacklevel=2)
        return known
    collector = Collector(instance)
    collector.prove(front.claim)
    for point in known.points:
        collector.add(point)
    claimed = collector.front(front.solver, exact=True, seconds=front.seconds, claim=front.claim)
    return known if known.status == "complete" != claimed.status else claimed
