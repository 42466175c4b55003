"""The keys of a `milp` instance file, and the limits on its size."""

from typing import Annotated, Literal

from pydantic import Field

from sourcebench.models.core.errors import InputError
from sourcebench.models.core.schema import LARGEST_NUMBER, InstanceSchema, Name, Number, Schema

MAX_OBJECTIVES = 20
MAX_VARIABLES = 1_000_000
MAX_CONSTRAINTS = 1_000_000
MAX_COEFFICIENTS = 5_000_000
"""In the constraints and the objectives together."""

_Index = Annotated[int, Field(ge=0, le=LARGEST_NUMBER)]


class _Variables(Schema):
    names: list[Name]
    integer: list[bool]
    lower: list[Number | None]
    upper: list[Number | None]


class _Constraints(Schema):
    """The matrix is in compressed sparse row form."""

    names: list[Name]
    lower: list[Number | None]
    upper: list[Number | None]
    starts: list[_Index]
    columns: list[_Index]
    coefficients: list[Number]


class _Objective(Schema):
    name: Name
    sense: Literal["min", "max"]
    constant: Number = 0.0
    columns: list[_Index]
    coefficients: list[Number]


class MilpSchema(InstanceSchema):
    variables: _Variables
    objectives: list[_Objective]
    constraints: _Constraints


def check_size(variables: int, constraints: int, objectives: int, coefficients: int) -> None:
    for count, noun, limit in (
        (variables, "variables", MAX_VARIABLES),
        (constraints, "constraints", MAX_CONSTRAINTS),
        (objectives, "objectives", MAX_OBJECTIVES),
        (coefficients, "coefficients", MAX_COEFFICIENTS),
    ):
        if count > limit:
            raise InputError(f"has {count:,} {noun}: the limit is {limit:,}. Reduce the model.")
