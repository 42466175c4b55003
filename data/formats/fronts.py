"""Reads and writes front files."""

from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any, Literal

from pydantic import ConfigDict

from sourcebench.data.formats.files import located, read_json
from sourcebench.models.core.bound_set import BoundSetProof
from sourcebench.models.core.claim import claims_whole_front, without_trust
from sourcebench.models.core.errors import InputError
from sourcebench.models.core.front import Front, Status, Stop
from sourcebench.models.core.point import Objective, Point
from sourcebench.models.core.proof import Proof
from sourcebench.models.core.registry import problem_class
from sourcebench.models.core.schema import FORMAT, Schema, check_format, parse


class _Instance(Schema):
    name: str
    sha256: str


class _Objective(Schema):
    name: str
    sense: Literal["min", "max"]


class _Point(Schema):
    unit: str | None = None
    values: list[float]
    proven: bool = False
    engine: str | None = None
    solution: dict[str, Any]


class _Claim(Schema):
    model_config = ConfigDict(extra="ignore")  # the other keys are those of a proof

    refuted: str | None = None


class _Front(Schema):
    model_config = ConfigDict(extra="ignore")  # the other keys are the problem's proof

    problem: str
    instance: _Instance
    solver: str
    status: Status
    seconds: float = 0.0
    stopped: Stop = "finished"
    message: str | None = None
    evaluations: int = 0
    rejected: int = 0
    rejections: list[str] = []  # noqa: RUF012
    seed: int | None = None
    options: dict[str, Any] = {}  # noqa: RUF012
    counters: dict[str, float] = {}  # noqa: RUF012
    shipped: bool = False
    imported: bool = False
    options_read: list[str] | None = None
    warnings: list[str] = []  # noqa: RUF012
    claim: _Claim | None = None
    objectives: list[_Objective]
    points: list[_Point]
    dominated: list[_Point] = []  # noqa: RUF012


def front_to_document(front: Front) -> dict[str, Any]:
    front = without_trust(front)
    scalars = ("solver", "status", "seconds", "stopped", "message", "evaluations", "rejected")
    document = {
        "format": FORMAT,
        "problem": front.problem,
        "instance": {"name": front.instance_name, "sha256": front.instance_sha256},
        **{key: getattr(front, key) for key in scalars},
        "rejections": list(front.rejections),
        "seed": front.seed,
        "options": dict(front.options),
        "counters": dict(front.counters),
        "objectives": [asdict(objective) for objective in front.objectives],
        "points": [_point_to_document(point) for point in front.points],
    }
    document |= {key: True for key in ("shipped", "imported") if getattr(front, key)}
    if front.options_read is not None:
        document["options_read"] = list(front.options_read)
    if front.warnings:
        document["warnings"] = list(front.warnings)
    if front.dominated:
        document["dominated"] = [_point_to_document(point) for point in front.dominated]
    if front.claim is not None:
        bounds = front.claim.to_document(front.points)
        document["claim"] = {"complete": claims_whole_front(front), **bounds}
    elif front.claim_refuted is not None:
        document["claim"] = {"refuted": front.claim_refuted}
    return document | (front.proof.to_document(front.points) if front.proof else {})


def _point_to_document(point: Point) -> dict[str, Any]:
    unit = {} if point.unit is None else {"unit": point.unit}
    engine = {} if point.engine is None else {"engine": point.engine}
    claims = {"values": list(point.values), "proven": point.proven}
    return {**unit, **claims, **engine, "solution": dict(point.solution)}


def front_from_document(document: Mapping[str, Any], *, proof: bool = True) -> Front:
    """The front as the document states it. `verify` checks it against an instance."""
    check_format(document)
    stored = parse(_Front, document)
    fields = dict(stored)
    instance = fields.pop("instance")
    fields |= {
        "objectives": tuple(Objective(each.name, each.sense) for each in stored.objectives),
        "points": _points(stored.points),
        "proof": problem_class(stored.problem).read_proof(document) if proof else None,
        "dominated": _points(stored.dominated),
        "rejections": tuple(stored.rejections),
        "warnings": tuple(stored.warnings),
        "options_read": None if stored.options_read is None else tuple(stored.options_read),
    }
    if (claim := fields.pop("claim")) is not None and proof and stored.status == "heuristic":
        fields["claim_refuted"] = claim.refuted
        if claim.refuted is None:
            fields["claim"] = _read_claim(stored.problem, document["claim"])
    return Front(instance_name=instance.name, instance_sha256=instance.sha256, **fields)


def _read_claim(problem: str, keys: Mapping[str, Any]) -> Proof:
    """A plug-in may claim the problem's own kind of proof, or a bound set on any problem."""
    with located("claim"):
        claim = problem_class(problem).read_proof(keys) or BoundSetProof.from_document(keys)
        if claim is None:
            raise InputError("has no bounds. Remove it, or solve the instance again.")
    return claim


def _points(stored: list[_Point]) -> tuple[Point, ...]:
    return tuple(Point(tuple(e.values), e.solution, e.unit, e.proven, e.engine) for e in stored)


def load_front(path: Path) -> Front:
    document = read_json(path)
    with located(path):
        return front_from_document(document)
