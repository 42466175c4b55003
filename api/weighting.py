"""Criterion weights from experts' questionnaires, by AHP and ANP."""

import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from sourcebench.data.formats.files import located, read_json
from sourcebench.data.readers.networks import (
    add_network,
    is_weights,
    network_path,
    weights_from_document,
)
from sourcebench.data.readers.questionnaires.survey import add_questionnaires
from sourcebench.data.tables.grid import Grid
from sourcebench.data.tables.reader import is_table, read_grids
from sourcebench.files import InstanceLike, PathLike, load
from sourcebench.models.anp.apply import apply
from sourcebench.models.anp.names import matches
from sourcebench.models.anp.network import Survey
from sourcebench.models.anp.weights import Weights, weigh
from sourcebench.models.core.errors import InputError, short_repr
from sourcebench.models.core.problem import Problem

NetworkLike = PathLike | Mapping[str, Any]
WeightsLike = Weights | NetworkLike | Sequence[NetworkLike]


def weights(
    *sources: NetworkLike,
    threshold: float | None = None,
    criteria: Sequence[str] | str = (),
    decimal: str | None = None,
    encoding: str | None = None,
    instance: InstanceLike | None = None,
    parent: Mapping[str, str] | None = None,
    expert: Mapping[str, str] | None = None,
    read_as: Mapping[str, str] | str | None = None,
    ignore: Sequence[str] | str = (),
) -> Weights:
    """Each criterion's mean, minimum and maximum weight over the experts.

    An inconsistent matrix gives a warning.

    Args:
        *sources: Network files, shipped networks' names, dicts like those files, or spreadsheets.
        threshold: The lowest mean Likert answer that keeps a criterion.
        criteria: The clusters or elements to weigh.
        decimal: A spreadsheet's decimal mark, `"point"` or `"comma"`.
        encoding: A spreadsheet's code page, if it is not Unicode.
        instance: Without `criteria`, weigh this instance's, at any level of the network.
        parent: The element that a table is with respect to, by the table's first cell or its
            sheet, as in `{"A7": "Price"}` or `{"Sheet2:A7": "Goal"}`.
        expert: The expert of a table and of those below it, by cell or sheet.
        read_as: `"pairwise"`, `"direct"`, `"inverse"`, `"likert"` or `"supermatrix"`, for all
            tables that may be several of these, or by cell or sheet.
        ignore: The sheets to leave out, and the first cells of such tables, rows or columns.
    """
    problem = None if instance is None else load(instance)
    flags = {
        "parent": _by_place("parent", parent),
        "expert": _by_place("expert", expert),
        "read-as": _by_place("read_as", {"": read_as} if isinstance(read_as, str) else read_as),
        "ignore": {str(at): "" for at in ([ignore] if isinstance(ignore, str) else ignore) if at},
    }
    allow_stored = threshold is None and not criteria
    survey = _read(sources, decimal, encoding, flags, allow_stored=allow_stored)
    if isinstance(survey, Weights):
        return survey
    survey.threshold = survey.threshold if threshold is None else threshold
    survey.criteria = [criteria] if isinstance(criteria, str) else list(criteria or survey.criteria)
    found = weigh(survey)
    if problem is not None and not survey.criteria:
        needed = matches(problem.weighable_criteria, (e.criterion for e in found.in_cluster))
        if not {each.criterion for each in found.criteria}.issuperset(needed.values()):
            survey.criteria = list(needed.values())
            found = weigh(survey)
    for message in found.inconsistencies:
        warnings.warn(message, stacklevel=2)
    return found


_weights = weights  # the next function has a parameter of that name


def apply_weights(
    instance: InstanceLike,
    weights: WeightsLike,
    *,
    widen: float = 0.0,
    on_note: Callable[[str], None] = lambda note: None,
) -> Problem:
    """A `dea` instance with the weights as its bounds, or a `feng` one with their means.

    Args:
        instance: An instance, or anything that `load` takes. It loses screened-out criteria.
        weights: A result of `weights`, a file that the command wrote, or any of their sources.
        widen: The share by which the bounds are moved outwards.
        on_note: Called with each remark on how the weights were matched to the criteria.
    """
    problem = load(instance)
    if not isinstance(weights, Weights):
        sources = weights if isinstance(weights, list | tuple) else [weights]
        weights = _weights(*sources, instance=problem)
    weighted, notes = apply(problem, weights, widen)
    for note in notes:
        on_note(note)
    return weighted


def _by_place(name: str, given: object) -> dict[str, str]:
    if not isinstance(given, Mapping | None):
        raise InputError(f"{name} is {short_repr(given)}: give a dict by cell, such as 'A7'.")
    return {str(place): str(value) for place, value in (given or {}).items()}


def _read(
    sources: Sequence[Any],
    decimal: str | None,
    encoding: str | None,
    flags: Mapping[str, Mapping[str, str]],
    *,
    allow_stored: bool,
) -> Survey | Weights:
    if not sources:
        raise InputError("weights needs a network file or a spreadsheet. Name one.")
    labels = [_label(source) for source in sources]
    survey = Survey(Path(labels[0]).stem)
    grids: list[Grid] = []
    for source, label in zip(sources, labels, strict=True):
        if not isinstance(source, Mapping) and is_table(label):
            grids += read_grids(Path(label), encoding)
            continue
        document = source if isinstance(source, Mapping) else read_json(network_path(label))
        with located(label):
            if is_weights(document) and len(sources) == 1 and allow_stored:
                return weights_from_document(document)
            add_network(survey, document)
    add_questionnaires(survey, grids, decimal, flags)
    return survey


def _label(source: object) -> str:
    if isinstance(source, Mapping):
        return "network"
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"network is {short_repr(source)}: give a path, a shipped name or a dict.")
    return str(os.fspath(source))
