"""Reads the JSON files of `sourcebench weights`: experts' networks, and stored weights."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

from pydantic import ConfigDict, Field

from sourcebench.data import SHIPPED
from sourcebench.data.tables.numbers import parse_fraction
from sourcebench.models.anp.network import Survey
from sourcebench.models.anp.pairwise import GOAL, Comparison, Judgement
from sourcebench.models.anp.screening import Answer, Screened
from sourcebench.models.anp.weights import CriterionWeight, Weights
from sourcebench.models.core.errors import InputError, short_repr, unknown
from sourcebench.models.core.schema import (
    Amount,
    Name,
    Names,
    Schema,
    check_format,
    distinct,
    parse,
)


class _Comparison(Schema):
    with_respect_to: Name = GOAL
    elements: Names | None = None
    matrix: list[list[Any]] | None = None
    judgements: Annotated[list[list[Any]], Field(min_length=1)] | None = None
    priorities: Annotated[dict[Name, Amount], Field(min_length=1)] | None = None


class _Expert(Schema):
    name: Name
    likert: dict[Name, Any] | None = None
    comparisons: list[_Comparison] | None = None


class _Network(Schema):
    format: int
    name: Name | None = None
    note: str | None = None
    clusters: dict[Name, Names] | None = None
    criteria: Names | None = None
    threshold: float | None = None
    comparisons: list[_Comparison] | None = None
    experts: list[_Expert] | None = None


class _Criterion(Schema):
    criterion: Name
    cluster: str = ""
    mean: Amount
    least: Amount
    greatest: Amount
    by_expert: dict[str, float] | None = None


class _Screened(Schema):
    criterion: Name
    mean: float
    answers: int
    kept: bool


class _Weights(Schema):
    model_config = ConfigDict(extra="ignore")  # the other keys are intermediate results

    name: Name
    criteria: list[_Criterion]
    screening: list[_Screened] | None = None
    threshold: float
    method: str = ""


def network_path(source: str | Path) -> Path:
    """The file itself, or else the shipped network of that name."""
    if Path(source).exists():
        return Path(source)
    shipped = sorted(path.stem for path in (SHIPPED / "networks").glob("*.json"))
    if str(source) not in shipped:
        raise InputError(f"{source}: no such file, and {unknown('network', str(source), shipped)}")
    return SHIPPED / "networks" / f"{source}.json"


def is_weights(document: Mapping[str, Any]) -> bool:
    return document.get("kind") == "weights"


def weights_from_document(document: Mapping[str, Any]) -> Weights:
    """The criteria and the screening that `weights` wrote."""
    check_format(document)
    stored = parse(_Weights, document)
    distinct("criteria", [each.criterion for each in stored.criteria])
    criteria = (
        CriterionWeight(e.criterion, e.cluster, e.mean, e.least, e.greatest, e.by_expert or {})
        for e in stored.criteria
    )
    screening = (Screened(**each.model_dump()) for each in stored.screening or ())
    return Weights(
        stored.name, tuple(criteria), tuple(screening), stored.threshold, method=stored.method
    )


def add_network(survey: Survey, document: Mapping[str, Any]) -> None:
    """Adds the content of a network file to a survey. Raises `InputError`."""
    check_format(document)
    if "problem" in document or is_weights(document):
        raise InputError(
            "is not a network, but an instance, a front or stored weights. Give the experts' "
            "comparisons here; --apply takes an instance."
        )
    stored = parse(_Network, document)
    survey.name = stored.name or survey.name
    survey.notes += [stored.note] if stored.note else []
    survey.criteria += stored.criteria or []
    survey.threshold = survey.threshold if stored.threshold is None else stored.threshold
    for cluster, names in (stored.clusters or {}).items():
        survey.clusters.setdefault(cluster, []).extend(distinct(f"clusters.{cluster}", names))
    for index, each in enumerate(stored.comparisons or ()):
        survey.comparisons.append(_comparison(None, each, f"comparisons[{index}]"))
    distinct("experts", [expert.name for expert in stored.experts or ()])
    for number, expert in enumerate(stored.experts or ()):
        place = f"experts[{number}]"
        survey.answers += [
            Answer(expert.name, criterion, value, f"{place}.likert")
            for criterion, value in (expert.likert or {}).items()
            if value is not None
        ]
        for index, each in enumerate(expert.comparisons or ()):
            where = f"{place}.comparisons[{index}]"
            survey.comparisons.append(_comparison(expert.name, each, where))


def _comparison(expert: str | None, stored: _Comparison, place: str) -> Comparison:
    forms = [stored.matrix, stored.judgements, stored.priorities]
    if sum(form is not None for form in forms) != 1 or (stored.matrix is None) != (
        not stored.elements
    ):
        raise InputError(
            f"{place}: give one of elements with matrix, judgements, or priorities, and no more."
        )
    parent = stored.with_respect_to
    if stored.priorities is not None:
        return Comparison(expert, parent, tuple(stored.priorities), (), stored.priorities, place)
    if stored.matrix is not None:
        names = distinct(f"{place}.elements", stored.elements or ())
        judgements = _from_matrix(names, stored.matrix, f"{place}.matrix")
    else:
        judgements = [
            _judgement(row, f"{place}.judgements[{index}]")
            for index, row in enumerate(stored.judgements or ())
        ]
        names = tuple(dict.fromkeys(name for each in judgements for name in each[:2]))
    return Comparison(expert, parent, names, tuple(judgements), None, place)


def _from_matrix(names: Sequence[str], rows: list[list[Any]], place: str) -> list[Judgement]:
    if {len(rows), *map(len, rows)} != {len(names)}:
        raise InputError(
            f"{place} must have {len(names)} rows of {len(names)} values, one per element. "
            "Write null for a value whose reciprocal is across the diagonal."
        )
    return [
        _judgement([names[i], names[j], value], f"{place}[{i}][{j}]")
        for i, row in enumerate(rows)
        for j, value in enumerate(row)
        if value is not None
    ]


def _judgement(row: list[Any], place: str) -> Judgement:
    if len(row) != 3 or not all(isinstance(name, str) and name for name in row[:2]):
        raise InputError(
            f'{place} is {short_repr(row)}: write [first, second, value], like ["a", "b", 3].'
        )
    first, second, value = row
    try:
        return Judgement(first, second, parse_fraction(str(value)), place)
    except ValueError:
        raise InputError(
            f"{place}: {first} over {second} is {short_repr(value)}: write a number, or a "
            'fraction in quotes, such as "1/3".'
        ) from None
