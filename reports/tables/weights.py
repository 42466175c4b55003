"""Tables of criterion weights, and of the steps that led to them."""

from collections.abc import Iterator, Sequence

from sourcebench.models.anp.pairwise import CONSISTENT_BELOW
from sourcebench.models.anp.weights import CriterionWeight, Weights
from sourcebench.models.core.errors import counted
from sourcebench.reports.tables.cells import Column, TableValue, number_columns
from sourcebench.reports.tables.table import Table


def summary_tables(weights: Weights) -> Iterator[Table]:
    """The screening, if there was any, and the weights."""
    if weights.screening:
        yield Table(
            f"Screening: criteria with a mean answer of {weights.threshold:g} or more are kept",
            ["criterion", Column("mean", ".2f"), "answers", "kept"],
            [[each.criterion, each.mean, each.answers, each.kept] for each in weights.screening],
        )
    if not weights.criteria:
        return
    ratios = [c.consistency_ratio for e in weights.experts.values() for c in e.comparisons]
    notes = []
    if ratios:
        notes.append(
            f"The largest consistency ratio is {max(ratios):.3f}; "
            f"{len(weights.inconsistencies)} of {len(ratios)} are {CONSISTENT_BELOW} or more."
        )
    in_cluster = {each.criterion: each.mean for each in weights.in_cluster}
    experts = counted(len(weights.criteria[0].by_expert), "expert")
    yield Table(
        f"{weights.name}: weights from {experts}",
        ["criterion", "cluster", *number_columns(".4f", "mean", "least", "greatest", "in cluster")],
        [
            [e.criterion, e.cluster, e.mean, e.least, e.greatest, in_cluster.get(e.criterion)]
            for e in weights.criteria
        ],
        notes,
    )


def detail_tables(weights: Weights) -> Iterator[Table]:
    """Each expert's weights, local priorities and three supermatrices."""
    if not weights.experts:
        return
    yield _by_expert("Weights", weights.criteria)
    yield _by_expert("Every element's share of its cluster", weights.in_cluster)
    names = [each.criterion for each in weights.in_cluster]
    columns: list[Column | str] = ["element", *number_columns(".4f", *names)]
    for expert, result in weights.experts.items():
        rows: list[list[TableValue]] = []
        for local in result.comparisons:
            shares = ", ".join(f"{name} {share:.4f}" for name, share in local.priorities.items())
            rows.append([local.with_respect_to, local.consistency_ratio, shares])
        headings = ("with respect to", Column("consistency ratio", ".3f"), "priorities")
        yield Table(f"{expert}: local priorities", headings, rows)
        matrices = (result.unweighted, result.weighted, result.limit.matrix)
        for step, matrix in zip(("unweighted", "weighted", "limit"), matrices, strict=True):
            rows = [[name, *row] for name, row in zip(names, matrix.tolist(), strict=True)]
            yield Table(f"{expert}: {step} supermatrix", columns, rows)


def _by_expert(title: str, elements: Sequence[CriterionWeight]) -> Table:
    return Table(
        f"{title}, by expert",
        ["element", "cluster", *number_columns(".4f", *elements[0].by_expert)],
        [[each.criterion, each.cluster, *each.by_expert.values()] for each in elements],
    )
