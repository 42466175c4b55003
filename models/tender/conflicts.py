"""Shows that a tender is infeasible, and finds terms that conflict by QuickXplain (Junker 2004)."""

import time
from collections.abc import Sequence
from dataclasses import fields
from typing import Any, NamedTuple

import numpy as np

from sourcebench.models.core.errors import InfeasibleError
from sourcebench.models.numeric.arrays import Bools
from sourcebench.models.tender.instance import TenderData

_EXPLAIN_SECONDS = 20.0
_MAX_NAMED = 12
_MAX_OFFERS_FOR_MIP_ALONE = 100
"""Up to here, the MIP is quicker than loading compiled code."""
_ABSENT: dict[str, Any] = {
    "required": False,
    "excluded": False,
    "demand": 0.0,
    "single_award": False,
    "max_share": np.inf,
    "max_defect_rate": np.nan,
    "max_late_rate": np.nan,
    "total_capacity": np.inf,
    "capacity": np.inf,
    "min_order": 0.0,
}
"""The keys that can make a tender infeasible, each with its value for no such term."""
_BY_SUPPLIER = ("required", "excluded", "total_capacity")


class Term(NamedTuple):
    """One entry of a key."""

    key: str
    at: tuple[int, ...]


def check_feasible(instance: TenderData, seconds: float) -> None:
    """Raises `InfeasibleError`, if `seconds` are enough to prove that."""
    if instance.usable.sum() > _MAX_OFFERS_FOR_MIP_ALONE:
        from sourcebench.models.tender.construction import Constructor

        if Constructor(instance).build(~instance.excluded) is not None:
            return
    if is_infeasible(instance, terms_of(instance), seconds):
        raise no_solution(instance)


def no_solution(instance: TenderData) -> InfeasibleError:
    """The error for an instance that is known to be infeasible."""
    conflict, is_irreducible = find_conflict(instance, _EXPLAIN_SECONDS)
    named = []
    for key in _ABSENT:
        if terms := [term for term in conflict if term.key == key]:
            entries = [_described(instance, term) for term in terms[:_MAX_NAMED]]
            more = f" and {len(terms) - _MAX_NAMED} more" * (len(terms) > _MAX_NAMED)
            named.append(f"{key} ({', '.join(entries)}{more})")
    if len(conflict) == 1:
        cause = f"there is no offer for this term: {named[0]}. Add an offer, or remove the term."
    else:
        doubt = "" if is_irreducible else " There was no time to show that each is needed."
        cause = f"these terms conflict: {'; '.join(named)}.{doubt} Relax one, or add offers."
    return InfeasibleError(f"{instance.name} is infeasible: {cause}")


def _described(instance: TenderData, term: Term) -> str:
    names = instance.suppliers if term.key in _BY_SUPPLIER else instance.items
    owner = repr(names[term.at[0]])
    if len(term.at) == 2:
        owner += f" from {instance.suppliers[term.at[1]]!r}"
    value = getattr(instance, term.key)[term.at]
    return owner if isinstance(value, np.bool_) else f"{owner}: {value:.12g}"


def terms_of(instance: TenderData) -> list[Term]:
    """Every term, with those of one item next to each other."""
    terms = []
    offered = ~np.isnan(instance.price) & (instance.demand > 0)[:, None]
    for key, absent in _ABSENT.items():
        values = getattr(instance, key)
        given = ~np.isnan(values) & (values != absent) & (offered if values.ndim == 2 else True)
        terms += [Term(key, tuple(at)) for at in np.argwhere(given).tolist()]
    return sorted(terms, key=lambda term: -1 if term.key in _BY_SUPPLIER else term.at[0])


def find_conflict(instance: TenderData, seconds: float) -> tuple[list[Term], bool]:
    """Terms that cannot all be met, and whether it is proven that all but any one of them can."""
    deadline, undecided = time.monotonic() + seconds, []

    def explain(kept: list[Term], candidates: list[Term], *, has_grown: bool) -> list[Term]:
        if has_grown:
            verdict = is_infeasible(instance, kept, (deadline - time.monotonic()) / 2)
            if verdict:
                return []
            undecided.append(verdict is None)
        if len(candidates) == 1 or time.monotonic() > deadline:
            undecided.append(len(candidates) > 1)
            return candidates
        first, second = candidates[: len(candidates) // 2], candidates[len(candidates) // 2 :]
        second = explain(kept + first, second, has_grown=True)
        return explain(kept + second, first, has_grown=bool(second)) + second

    return explain([], terms_of(instance), has_grown=False), not any(undecided)


def is_infeasible(instance: TenderData, terms: Sequence[Term], seconds: float) -> bool | None:
    """Whether `terms` alone cannot be met. None if that is not decided within `seconds`."""
    from sourcebench.models.tender.feasibility import has_solution

    if seconds <= 0:
        return None
    verdict = has_solution(*_with_only(instance, terms), seconds)
    return None if verdict is None else not verdict


def _with_only(instance: TenderData, terms: Sequence[Term]) -> tuple[TenderData, Bools]:
    """The instance with no other terms and no prices that vary, and the items it must supply."""
    kept = {key: np.full_like(getattr(instance, key), absent) for key, absent in _ABSENT.items()}
    for key, at in terms:
        kept[key][at] = getattr(instance, key)[at]
    needed = kept["demand"] > 0
    # A required supplier may also get an item that is not needed.
    price = np.where(needed[:, None] | kept["required"], instance.price, np.nan)
    data = {each.name: getattr(instance, each.name) for each in fields(TenderData)} | kept
    data |= {"demand": instance.demand, "price": price, "price_breaks": (), "rebates": ()}
    relaxed = TenderData(**data)
    vars(relaxed)["token_order"] = instance.token_order  # dropping a term must not raise it
    return relaxed, needed
