"""Computes each criterion's mean, minimum and maximum weight over a survey's experts."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from sourcebench.models.anp.names import matches
from sourcebench.models.anp.network import Network, Supermatrices, Survey
from sourcebench.models.anp.screening import THRESHOLD, Screened, screen
from sourcebench.models.core.display import Displayed, plot
from sourcebench.models.core.errors import InputError, counted, listed, short_repr, unknown
from sourcebench.models.core.schema import FORMAT
from sourcebench.models.numeric.arrays import Floats

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class CriterionWeight:
    """A criterion's weight: the `mean`, minimum (`least`) and maximum (`greatest`) over experts."""

    criterion: str
    cluster: str
    mean: float
    least: float
    greatest: float
    by_expert: dict[str, float]
    """Each expert's weight, by the expert's name."""


@dataclass(frozen=True)
class Weights(Displayed):
    """The result of `weights`: the criterion weights from a survey, and the steps to them."""

    name: str
    criteria: tuple[CriterionWeight, ...]
    """The weight of each criterion. Each expert's weights add up to 1."""
    screening: tuple[Screened, ...] = ()
    """The result of the screening for each criterion that has Likert answers."""
    threshold: float = THRESHOLD
    """The lowest mean Likert answer that keeps a criterion."""
    in_cluster: tuple[CriterionWeight, ...] = field(default=(), repr=False)
    """Every element's weight within its cluster, in the order of the supermatrices."""
    experts: Mapping[str, Supermatrices] = field(default_factory=dict, repr=False)
    """Each expert's supermatrices and local priorities, by the expert's name."""
    notes: tuple[str, ...] = ()
    """Remarks for the user, such as pairs that an expert did not judge."""
    method: str = ""
    """The steps by which the result was computed, in words."""

    @property
    def inconsistencies(self) -> list[str]:
        """A warning for each comparison matrix with a consistency ratio of 0.1 or more."""
        every = (local for expert in self.experts.values() for local in expert.comparisons)
        return [local.inconsistency for local in every if local.inconsistency]

    def to_document(self) -> dict[str, Any]:
        """What `sourcebench weights --json` prints."""
        return {
            "format": FORMAT,
            "kind": "weights",
            "name": self.name,
            "method": self.method,
            "criteria": [asdict(each) for each in self.criteria],
            "threshold": self.threshold,
            "screening": [asdict(each) for each in self.screening],
            "inconsistencies": self.inconsistencies,
            "notes": list(self.notes),
            "in_cluster": [asdict(each) for each in self.in_cluster],
            "elements": [each.criterion for each in self.in_cluster],
            "experts": [
                {
                    "expert": expert,
                    "comparisons": [asdict(local) for local in matrices.comparisons],
                    "unweighted": matrices.unweighted.tolist(),
                    "weighted": matrices.weighted.tolist(),
                    "limit": matrices.limit.matrix.tolist(),
                }
                for expert, matrices in self.experts.items()
            ],
        }

    def to_frame(self) -> "pd.DataFrame":
        """A table with one row per criterion."""
        import pandas as pd

        columns = ["criterion", "cluster", "mean", "least", "greatest", "by_expert"]
        return pd.DataFrame([asdict(each) for each in self.criteria], columns=columns)

    def plot(self) -> "Figure":
        """A Matplotlib figure of each criterion's mean weight, and its range over the experts."""
        return plot(self)

    def __repr__(self) -> str:
        return f"<Weights {short_repr(self.name)}: {counted(len(self.criteria), 'weight')}>"


def weigh(survey: Survey) -> Weights:
    """Screens the criteria, and computes each expert's limit supermatrix. Raises `InputError`."""
    threshold = THRESHOLD if survey.threshold is None else survey.threshold
    screening = screen(survey.answers, threshold)
    if not survey.comparisons:
        if not screening:
            raise InputError(f"{survey.name}: has no comparisons and no Likert answers. Add some.")
        notes, method = tuple(survey.notes), _method(survey, {}, threshold)
        return Weights(survey.name, (), screening, threshold, notes=notes, method=method)
    named = [name for each in survey.comparisons for name in (each.parent, *each.elements)]
    named += [name for members in survey.clusters.values() for name in members]
    dropped = set(matches(named, (each.criterion for each in screening if not each.kept)))
    network = Network(survey, dropped)
    if not network.experts:
        raise InputError(
            f"{survey.name}: no criterion has a mean answer of {threshold:g} or more, so nothing "
            "is left to weigh. Lower the threshold."
        )
    experts = {expert: network.supermatrices(expert) for expert in network.experts}
    in_cluster: dict[str, CriterionWeight] = {}
    for cluster in dict.fromkeys(network.cluster_of.values()):
        summary = _summary(network, experts, network.members(cluster))
        in_cluster |= {each.criterion: each for each in summary}
    criteria = _summary(network, experts, _criteria(survey, network, experts, dropped))
    ordered = tuple(in_cluster[name] for name in network.elements)
    notes = (*survey.notes, *_notes(survey, network, experts, screening))
    method = _method(survey, experts, threshold)
    return Weights(survey.name, criteria, screening, threshold, ordered, experts, notes, method)


def _method(survey: Survey, experts: Mapping[str, Supermatrices], threshold: float) -> str:
    direct = any(each.given for each in survey.comparisons)
    gaps = any(each.missing_pairs for e in experts.values() for each in e.comparisons)
    feedback = any(each.limit.on_cycle.any() for each in experts.values())
    is_network = feedback or survey.has_supermatrix
    levels = len({each.parent for each in survey.comparisons}) > 1
    steps = {
        f"Likert screening at a mean of {threshold:g}": survey.answers,
        "principal eigenvector of each pairwise matrix": any(
            each.judgements for each in survey.comparisons
        ),
        "Harker's method for missing pairs": gaps,
        "direct values normalised to add up to 1": direct and not survey.has_supermatrix,
        "given priorities normalised by column": survey.has_supermatrix,
        "priorities multiplied down the hierarchy (AHP)": levels and not is_network,
        "Cesàro limit of the weighted supermatrix (ANP)": is_network,
        f"arithmetic mean of the {len(experts)} experts' weights": len(experts) > 1,
    }
    return "; ".join(step for step, is_used in steps.items() if is_used)


def _start_vector(matrices: Supermatrices) -> Floats:
    """Equal weights on the goals or, if there is no goal, on all connected elements."""
    has_children, has_parent = matrices.weighted.any(axis=0), matrices.weighted.any(axis=1)
    goals = has_children & ~has_parent
    chosen = goals if goals.any() else has_children | has_parent
    return np.asarray(chosen / chosen.sum())


def _criteria(
    survey: Survey, network: Network, experts: Mapping[str, Supermatrices], dropped: set[str]
) -> list[str]:
    """The criteria that were asked for; by default, the elements whose limit is not 0."""
    if not survey.criteria:
        limit = sum(each.limit.matrix @ _start_vector(each) for each in experts.values())
        return [network.elements[index] for index in np.flatnonzero(limit)]
    names: list[str] = []
    for name in survey.criteria:
        members = network.members(name)
        if not (members or name in network.position or name in dropped or name in survey.clusters):
            known = dict.fromkeys([*network.elements, *network.cluster_of.values()])
            raise InputError("criteria: " + unknown("element or cluster", name, known))
        names += [name] if name in network.position else members
    if not names:
        raise InputError(f"criteria: screening drops {listed(survey.criteria)}. Name others.")
    return list(dict.fromkeys(names))


def _summary(
    network: Network, experts: Mapping[str, Supermatrices], names: Sequence[str]
) -> tuple[CriterionWeight, ...]:
    """Uses the limit if there is feedback, else the flow: a hierarchy's middle has a limit of 0."""
    rows = [network.position[name] for name in names]
    weights = []
    for matrices in experts.values():
        limit = matrices.limit.matrix[rows] @ _start_vector(matrices)
        feedback = limit[matrices.limit.on_cycle[rows]].any()
        values = limit if feedback else matrices.limit.flow[rows] @ _start_vector(matrices)
        weights.append(values / (values.sum() or 1.0))
    summary = []
    for name, column in zip(names, np.transpose(weights).tolist(), strict=True):
        low, high, by_expert = min(column), max(column), dict(zip(experts, column, strict=True))
        mean = float(np.clip(np.mean(column), low, high))
        summary.append(CriterionWeight(name, network.cluster_of[name], mean, low, high, by_expert))
    return tuple(summary)


def _notes(
    survey: Survey,
    network: Network,
    experts: Mapping[str, Supermatrices],
    screening: Sequence[Screened],
) -> list[str]:
    notes = [
        f"{expert} left out {local.missing_pairs} of the pairs of {listed(local.priorities, 6)} "
        f"with respect to {local.with_respect_to}; they are estimated from the others."
        for expert, matrices in experts.items()
        for local in matrices.comparisons
        if local.missing_pairs
    ]
    kept = [each.criterion for each in screening if each.kept]
    weighed = matches(kept, network.elements)
    if unused := [name for name in kept if name not in weighed]:
        notes.append(f"Screening keeps {listed(unused)}, which no comparison includes.")
    only_likert = [e for e in dict.fromkeys(a.expert for a in survey.answers) if e not in experts]
    if only_likert and any(each.expert for each in survey.comparisons):
        notes.append(f"Only in the screening, as they gave no comparisons: {listed(only_likert)}.")
    first = next(iter(experts.values()))
    starts = np.flatnonzero(_start_vector(first))
    if np.ptp(first.limit.matrix[:, starts], axis=1).max() > 1e-9:
        notes.append(
            "The network has no single goal, and its limit depends on the starting element: the "
            f"columns of {listed(network.elements[each] for each in starts)} were averaged."
        )
    if zero := _without_weight(network, first):
        notes.append(
            f"The limit supermatrix gives no weight to {listed(zero)}. "
            "Include them in a comparison with respect to an element that has weight."
        )
    return notes


def _without_weight(network: Network, matrices: Supermatrices) -> list[str]:
    """Elements that are not connected, or that have a limit of 0 in a cluster with feedback."""
    limit = matrices.limit.matrix @ _start_vector(matrices)
    on_cycle = np.flatnonzero(limit * matrices.limit.on_cycle)
    with_feedback = {network.cluster_of[network.elements[index]] for index in on_cycle}
    isolated = (matrices.weighted + matrices.weighted.T).sum(axis=0) == 0
    return [
        name
        for name, index in network.position.items()
        if limit[index] == 0 and (isolated[index] or network.cluster_of[name] in with_feedback)
    ]
