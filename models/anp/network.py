"""A survey of experts, and the supermatrices built from each expert's comparisons."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

import numpy as np

from sourcebench.models.anp.limit import LimitSupermatrix, limit_of
from sourcebench.models.anp.pairwise import GOAL, Comparison, Priorities, groups, prioritise
from sourcebench.models.anp.screening import Answer
from sourcebench.models.core.errors import InputError, listed, unknown
from sourcebench.models.numeric.arrays import Floats

_DEFAULT_EXPERT = "Expert 1"
_MAX_ELEMENTS = 1000


@dataclass
class Survey:
    """All that was read from a network file or from questionnaires."""

    name: str
    clusters: dict[str, list[str]] = field(default_factory=dict)
    comparisons: list[Comparison] = field(default_factory=list)
    answers: list[Answer] = field(default_factory=list)
    threshold: float | None = None
    criteria: list[str] = field(default_factory=list)
    """The clusters or elements whose weights are wanted."""
    notes: list[str] = field(default_factory=list)
    has_supermatrix: bool = False
    """Whether priorities were given as the columns of a supermatrix."""


@dataclass(frozen=True)
class Supermatrices:
    """One expert's supermatrices. Rows and columns are in the order of `Weights.in_cluster`."""

    unweighted: Floats
    """Column j holds the local priorities with respect to element j."""
    weighted: Floats
    """`unweighted`, with each block multiplied by its cluster's weight."""
    limit: LimitSupermatrix
    """The limit of the powers of `weighted`."""
    comparisons: tuple[Priorities, ...]
    """The local priorities from each of the expert's comparison matrices."""


class Network:
    """The elements that pass the screening, their clusters, and each expert's comparisons."""

    def __init__(self, survey: Survey, dropped: Collection[str]) -> None:
        clusters = survey.clusters or _inferred_clusters(survey.comparisons)
        self.cluster_of: dict[str, str] = {}
        for cluster, names in clusters.items():
            for name in names:
                if self.cluster_of.setdefault(name, cluster) != cluster:
                    raise InputError(
                        f"clusters: {name!r} is in both {self.cluster_of[name]!r} and "
                        f"{cluster!r}. An element has one cluster. Rename or remove one."
                    )
        self._cluster_names = set(clusters)
        for comparison in survey.comparisons:
            self._check_names(comparison)
        self.cluster_of = {n: c for n, c in self.cluster_of.items() if n not in dropped}
        kept = (
            each if self._compares_clusters(each, dropped) else each.without(dropped)
            for each in survey.comparisons
            if each.parent not in dropped or self._compares_clusters(each, dropped)
        )
        self._by_expert = _by_expert([each for each in kept if each.elements])
        self.experts = tuple(self._by_expert)
        self.elements = tuple(self.cluster_of)
        if len(self.elements) > _MAX_ELEMENTS:
            raise InputError(
                f"the network has {len(self.elements):,} elements, over the limit of "
                f"{_MAX_ELEMENTS:,}. Split it."
            )
        self.position = {name: index for index, name in enumerate(self.elements)}

    def members(self, cluster: str) -> list[str]:
        return [name for name in self.elements if self.cluster_of[name] == cluster]

    def _compares_clusters(self, comparison: Comparison, dropped: Collection[str] = ()) -> bool:
        return any(n not in self.cluster_of and n not in dropped for n in comparison.elements)

    def _check_names(self, comparison: Comparison) -> None:
        of_clusters = self._compares_clusters(comparison)
        if of_clusters and not self._cluster_names.issuperset(comparison.elements):
            wrong = next(name for name in comparison.elements if name not in self.cluster_of)
            if wrong in self._cluster_names:
                raise InputError(
                    f"{comparison.place}: {wrong!r} is a cluster, but is compared with elements. "
                    "Compare clusters with clusters."
                )
            known = [*self.cluster_of, *self._cluster_names - set(self.cluster_of)]
            raise InputError(f"{comparison.place}: " + unknown("element", wrong, known))
        parent = comparison.parent
        if parent == GOAL:
            self.cluster_of.setdefault(GOAL, GOAL)
        if parent in self.cluster_of or (of_clusters and parent in self._cluster_names):
            return
        if parent in self._cluster_names:
            raise InputError(
                f"{comparison.place}: {parent!r} is a cluster, and only clusters are compared with "
                f"respect to one. Name an element, or {GOAL!r}."
            )
        raise InputError(f"{comparison.place}: " + unknown("element", parent, self.cluster_of))

    def supermatrices(self, expert: str) -> Supermatrices:
        """Each block of a column is weighted by its cluster; without a comparison, equally."""
        pairs = [(each, prioritise(each, expert)) for each in self._by_expert[expert]]
        of_clusters: dict[str, tuple[Comparison, Priorities]] = {}
        blocks: dict[str, list[tuple[Comparison, Priorities]]] = {}
        for pair in pairs:
            parent = pair[0].parent
            if not self._compares_clusters(pair[0]):
                blocks.setdefault(parent, []).append(pair)
            elif of_clusters.setdefault(parent, pair) is not pair:
                raise InputError(
                    f"{pair[0].place}: {expert} compares clusters with respect to {parent} "
                    "twice. Put them in one matrix."
                )
        unweighted, weighted = np.zeros((2, len(self.elements), len(self.elements)))
        for parent, column in blocks.items():
            clusters = of_clusters.get(parent) or of_clusters.get(self.cluster_of[parent])
            weights = self._block_weights([comparison for comparison, _ in column], clusters)
            for weight, (_, local) in zip(weights, column, strict=True):
                cells = [self.position[name] for name in local.priorities], self.position[parent]
                unweighted[cells] = list(local.priorities.values())
                weighted[cells] = weight * unweighted[cells]
        comparisons = tuple(local for _, local in pairs)
        return Supermatrices(unweighted, weighted, limit_of(weighted), comparisons)

    def _block_weights(
        self, blocks: Sequence[Comparison], clusters: tuple[Comparison, Priorities] | None
    ) -> Floats:
        """The weight of each of one parent's blocks, adding up to 1."""
        if len(blocks) == 1:
            return np.ones(1)
        names: list[str] = []
        for block in blocks:
            cluster, *others = dict.fromkeys(self.cluster_of[name] for name in block.elements)
            if others or cluster in names:
                raise InputError(
                    f"{block.place}: there are several matrices with respect to {block.parent}, so "
                    f"each must hold a cluster of its own, but {block.title} does not. Join the "
                    "matrices with a judgement, or change the clusters."
                )
            names.append(cluster)
        if clusters is None:
            return np.full(len(names), 1 / len(names))
        comparison, local = clusters
        weights = np.array([local.priorities.get(name, np.nan) for name in names])
        if not weights.sum() > 0:
            missing = [name for name in names if not local.priorities.get(name)]
            raise InputError(
                f"{comparison.place}: {comparison.title} gives no weight to {listed(missing)}, "
                f"which {blocks[0].parent} depends on. Add it."
            )
        return np.asarray(weights / weights.sum())


def _inferred_clusters(comparisons: Sequence[Comparison]) -> dict[str, list[str]]:
    """Elements that are ever compared with each other form a cluster, named after a parent."""
    clusters: dict[str, list[str]] = {}
    first_parent = {name: each.parent for each in reversed(comparisons) for name in each.elements}
    for number, names in enumerate(groups(each.elements for each in comparisons), start=1):
        name = f"under {first_parent[names[0]]}"
        clusters[f"{name} ({number})" if name in clusters else name] = list(names)
    roots = list(dict.fromkeys(e.parent for e in comparisons if e.parent not in first_parent))
    if len(roots) > 1:
        wrong = next(each for each in comparisons if each.parent == roots[1])
        raise InputError(
            f"{wrong.place}: neither {roots[0]!r} nor {roots[1]!r} is compared with anything, so "
            "both would be the goal. Check the spelling, or list the clusters."
        )
    return ({GOAL: roots} if roots else {}) | clusters


def _by_expert(comparisons: Sequence[Comparison]) -> dict[str, list[Comparison]]:
    """Every expert's comparisons, shared ones included. All must answer the same questions."""
    answers: dict[str | None, dict[tuple[str, frozenset[str]], Comparison]] = {None: {}}
    for each in comparisons:
        question = each.parent, frozenset(each.elements)
        earlier = answers.setdefault(each.expert, {}).setdefault(question, each)
        if earlier is not each:
            raise InputError(
                f"{each.place}: {each.title} is also given at {earlier.place}. Keep one, or name "
                "the expert of each."
            )
    shared = answers.pop(None)
    asked = {question: c for each in answers.values() for question, c in each.items()}
    for expert, answered in answers.items():
        for key, example in asked.items():
            if key not in answered and key not in shared:
                raise InputError(
                    f"{expert} lacks {example.title}, which {example.expert} gives "
                    f"({example.place}). Every expert must compare the same elements. Add it, or "
                    "check the spelling."
                )
    experts = {str(expert): list((shared | each).values()) for expert, each in answers.items()}
    return experts or ({_DEFAULT_EXPERT: list(shared.values())} if shared else {})
