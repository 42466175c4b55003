"""The reference library: named instances, and the runs that found their shipped fronts."""

from functools import cache
from typing import Any

from sourcebench.data import SHIPPED
from sourcebench.data.formats.files import read_json
from sourcebench.data.generators.generation import generate_instance
from sourcebench.models.core.errors import InputError
from sourcebench.models.core.front import Status
from sourcebench.models.core.problem import Problem
from sourcebench.models.core.schema import Schema, parse

RECIPES = SHIPPED / "library.json"
PROVENANCE = SHIPPED / "provenance.json"


class Solve(Schema):
    """One run of a solver, with no earlier results, that contributed to a shipped front."""

    instance: str
    solver: str
    status: Status
    seconds: float
    time_limit: float | None
    workers: int
    processor: str
    versions: dict[str, str]


@cache
def _recipes() -> dict[str, Any]:
    return dict(read_json(RECIPES)["instances"])


def library_names() -> list[str]:
    return list(_recipes())


def in_default_family(name: str) -> bool:
    """False for a library instance whose recipe names a `family`, as `basnet-whole-50x25-01`."""
    return name not in _recipes() or "family" not in _recipes()[name]["arguments"]


def library_instance(name: str) -> Problem:
    """Generates the instance, and checks that it has the checksum of its recipe."""
    recipe = _recipes()[name]
    instance = generate_instance(recipe["problem"], **recipe["arguments"])
    if instance.sha256 != recipe["sha256"]:
        raise InputError(
            f"{name} was generated with checksum {instance.sha256}, but the library's is "
            f"{recipe['sha256']}. Install sourcebench again, and report it if that does not help."
        )
    return instance


def provenance(name: str) -> list[Solve]:
    """The runs behind the shipped front of `name`, oldest first. Empty if none ships."""
    return [solve for solve in _solves() if solve.instance == name]


@cache
def _solves() -> list[Solve]:
    return [parse(Solve, row) for row in read_json(PROVENANCE)["solves"]]
