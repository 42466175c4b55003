"""Checks what a front claims against its instance, without solving it again."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from sourcebench.bench.scoring.claims import proof_mismatch
from sourcebench.bench.scoring.collector import Collector
from sourcebench.data.formats.fronts import front_from_document, front_to_document
from sourcebench.models.core.display import Displayed
from sourcebench.models.core.errors import (
    ContradictionError,
    InfeasibleError,
    InputError,
    RejectedError,
    counted,
    short_repr,
)
from sourcebench.models.core.front import Front
from sourcebench.models.core.point import Point
from sourcebench.models.core.problem import Problem
from sourcebench.models.core.proof import BoundCheck
from sourcebench.models.core.schema import FORMAT, check_format

if TYPE_CHECKING:
    import pandas as pd

_RELATIVE, _ABSOLUTE = 1e-9, 1e-12
"""Tolerances for a stored value, which allow for rounding on another platform."""


@dataclass(frozen=True)
class Verification(Displayed):
    """The outcome of checking a front. It is true when nothing is wrong."""

    faults: tuple[str, ...]
    """A description of each thing that is wrong."""
    points: int
    """How many points the front lists."""
    status: str
    """The status that the front claims."""
    has_bounds: bool = False
    """Whether the front has a proof that `reprove` can check. False if a fault was found first."""
    reproved_by: str | None = None
    """The solver that checked the bounds, or None if they were not checked."""
    bounds: tuple[BoundCheck, ...] = ()
    """That solver's verdict on each bound: `confirmed`, `refuted` or `undecided`."""
    undecided_because: str | None = None
    """Why some bounds are undecided, if any are."""

    @property
    def ok(self) -> bool:
        """Whether there are no faults."""
        return not self.faults

    def __bool__(self) -> bool:
        return self.ok

    def to_document(self) -> dict[str, Any]:
        """What `sourcebench verify --json` prints."""
        return {
            "format": FORMAT,
            "ok": self.ok,
            "status": self.status,
            "points": self.points,
            "faults": list(self.faults),
            "bounds_checked": self.reproved_by is not None,
            "reproved_by": self.reproved_by,
            "bounds": [check._asdict() for check in self.bounds],
            "undecided_because": self.undecided_because,
        }

    def to_frame(self) -> "pd.DataFrame":
        """A row for each fault."""
        import pandas as pd

        return pd.DataFrame({"fault": list(self.faults)})

    def __repr__(self) -> str:
        outcome = "ok"
        if self.faults:
            outcome = (
                f"{counted(len(self.faults), 'fault')}, first {short_repr(self.faults[0], 120)}"
            )
        return f"<Verification of {counted(self.points, 'point')}: {outcome}>"


def verify(instance: Problem, front: Front | Mapping[str, Any]) -> Verification:
    """Checks a front, or a front file's content. Raises `InputError` if it is not a front."""
    document = front_to_document(front) if isinstance(front, Front) else front
    check_format(document)
    if "points" not in document:
        raise InputError("has no points, but a front is needed here. Check the argument order.")
    stated = front_from_document(document, proof=False)
    faults = tuple(_faults(instance, stated, document))
    has_bounds = not faults and instance.read_proof(document) is not None
    return Verification(faults, len(stated.points), stated.status, has_bounds)


def reevaluate(instance: Problem, front: Front | Mapping[str, Any]) -> Front:
    """A new front from the solutions in `front`. All its other content is ignored."""
    document = front_to_document(front) if isinstance(front, Front) else front
    if "format" in document:
        check_format(document)
    collector = Collector(instance)
    for key, absent in (("points", None), ("dominated", [])):
        entries = document.get(key, absent)
        if not isinstance(entries, list | tuple):
            given = short_repr(entries) if key in document else "missing"
            example = '{"points": [{"solution": {...}}]}'
            raise InputError(f"{key} is {given}: a front needs a list of points, as in {example}.")
        for entry in entries:
            collector.offer(entry)
    solver = document.get("solver")
    return collector.front(solver if isinstance(solver, str) else "front", exact=False)


def _faults(instance: Problem, stated: Front, document: Mapping[str, Any]) -> Iterator[str]:
    if (stated.problem, stated.instance_sha256) != (instance.problem, instance.sha256):
        yield (
            f"the front is for another instance: {stated.problem} "
            f"{short_repr(stated.instance_name)} with checksum {stated.instance_sha256[:12]}, not "
            f"{instance.problem} {short_repr(instance.name)} with checksum {instance.sha256[:12]}"
        )
    elif stated.objectives != instance.objectives:
        expected = ", ".join(f"{each.name} ({each.sense})" for each in instance.objectives)
        yield f"objectives differ from the instance's, which are {expected}"
    elif stated.status == "infeasible":
        if stated.points or stated.dominated:
            yield "status is 'infeasible', but the front lists points"
        if type(instance).check_feasible is Problem.check_feasible:
            yield f"status is 'infeasible', but {instance.problem} has no check_feasible to show it"
            return
        with suppress(InfeasibleError):
            instance.recheck_feasible()
            yield "status is 'infeasible', but the instance has feasible solutions"
    else:
        points = []
        for key, claims in (("points", stated.points), ("dominated", stated.dominated)):
            for index, claim in enumerate(claims):
                try:
                    points.append(instance.evaluate_proposal(claim.proposal()))
                except RejectedError as error:
                    yield f"{key}[{index}] is not feasible: {error}"
                else:
                    yield from _point_faults(instance, f"{key}[{index}]", claim, points[-1])
        if len(points) == len(stated.points) + len(stated.dominated):
            yield from _claim_faults(instance, stated, points[: len(stated.points)], document)


def _point_faults(instance: Problem, path: str, claim: Point, point: Point) -> Iterator[str]:
    """Compares a stored point, `claim`, with the evaluation of its solution, `point`."""
    values = np.array(point.values, dtype=np.float64)
    tolerance = np.maximum(instance.ties(values), _RELATIVE * np.abs(values))
    if claim.unit != point.unit:
        yield f"{path}.unit is {short_repr(claim.unit)}, not {short_repr(point.unit)}"
    elif len(claim.values) != len(values) or not (np.abs(claim.values - values) <= tolerance).all():
        stored = short_repr(list(claim.values), 200)
        yield f"{path}.values is {stored}, but its solution gives {list(point.values)}"
    elif fault := instance.audit(claim):
        yield f"{path}: {fault}"


def _claim_faults(
    instance: Problem, stated: Front, points: list[Point], document: Mapping[str, Any]
) -> Iterator[str]:
    """Derives the front again from its points and bounds, and compares every claim."""
    collector = Collector(instance)
    for point in points:
        collector.add(point)
    try:
        collector.proof = instance.read_proof(document)
        if collector.proof is not None and (fault := proof_mismatch(instance, collector.proof)):
            yield fault
            return
        derived = collector.front(stated.solver, exact=stated.status != "heuristic")
    except InputError as error:
        yield f"the proof cannot be read: {error}"
        return
    except ContradictionError:
        yield f"a bound is wrong: {collector.refutation}"
        return
    kept = {(point.unit, point.values): point for point in derived.points}
    for index, (claim, point) in enumerate(zip(stated.points, points, strict=True)):
        if (expected := kept.pop((point.unit, point.values), None)) is None:
            yield f"points[{index}] is dominated by another point, or repeats one"
        elif claim.proven != expected.proven:
            verdict = "prove" if expected.proven else "do not prove"
            yield f"points[{index}].proven is {claim.proven}, but the front's bounds {verdict} it"
    if stated.status != derived.status:
        yield f"status is {stated.status!r}, but its points and bounds make it {derived.status!r}"
    if derived.proof is not None:
        for key, implied in derived.proof.to_document(derived.points).items():
            yield from _differences(key, document.get(key), implied)


def _differences(path: str, stored: Any, implied: Any) -> Iterator[str]:
    if isinstance(implied, Mapping) and isinstance(stored, Mapping):
        for key, value in implied.items():
            if key in stored or key != "engine":  # the engine's name is optional
                yield from _differences(f"{path}.{key}", stored.get(key), value)
    elif isinstance(implied, list | tuple) and isinstance(stored, list | tuple):
        if len(stored) != len(implied):
            yield f"{path} has {len(stored)} entries, but should have {len(implied)}"
            return
        for index, pair in enumerate(zip(stored, implied, strict=True)):
            yield from _differences(f"{path}[{index}]", *pair)
    elif stored != implied and not (
        type(stored) in (int, float)  # other programs write 3.0 as 3
        and isinstance(implied, float)
        and math.isclose(stored, implied, rel_tol=_RELATIVE, abs_tol=_ABSOLUTE)
    ):
        given = short_repr(implied)
        yield f"{path} is {short_repr(stored)}, but the points and bounds give {given}"
