"""Adds supermatrices to a survey, and leaves out the square tables that are calculated."""

import re
from collections.abc import Sequence

import numpy as np

from sourcebench.data.readers.questionnaires.matrices import (
    Shares,
    has_whole_columns,
    unnormalised,
)
from sourcebench.data.readers.questionnaires.reading import Block, SurveyReading
from sourcebench.models.anp.pairwise import Comparison, groups

_STEPS = ("limit", "unweighted", "weighted")


def supermatrix_columns(
    tables: Sequence[Shares], blocks: Sequence[Block], reading: SurveyReading
) -> list[Block]:
    """Direct values with respect to each element of each supermatrix that is not calculated."""
    kept = []
    for table in tables:
        if reason := _why_unused(table, tables, blocks, reading):
            reading.note(f"{table.block.at.place}: this table {reason}, and was not used.")
        else:
            _check(table, blocks, reading)
            kept.append(table)
    for table in kept:
        for name, cluster in zip(table.block.elements, table.clusters, strict=False):
            add_member(reading, cluster, name)
    return [column for table in kept for column in _columns(table, reading)]


def add_member(reading: SurveyReading, cluster: str, name: str) -> None:
    if not any(name in members for members in reading.survey.clusters.values()):
        reading.survey.clusters.setdefault(cluster, []).append(name)


def add_missing_clusters(reading: SurveyReading, comparisons: Sequence[Comparison]) -> None:
    """Of the elements without a cluster label, those that are compared form a cluster."""
    clusters = reading.survey.clusters
    listed = {name for cluster, members in clusters.items() for name in (cluster, *members)}
    links = [part for each in comparisons for part in ([each.parent], each.elements)]
    for names in groups([name for name in part if name not in listed] for part in links):
        clusters[names[0] if len(names) == 1 else f"cluster {len(clusters) + 1}"] = list(names)


def _step(table: Shares) -> str:
    """Which of the three supermatrices its title or its sheet calls it."""
    for text in [*(t for lines in table.block.titles for t in lines), table.block.grid.name]:
        if found := re.search("|".join(_STEPS), text.casefold().replace("un-", "un")):
            return found[0]
    return ""


def _why_unused(
    table: Shares, tables: Sequence[Shares], blocks: Sequence[Block], reading: SurveyReading
) -> str | None:
    names = set(table.block.elements)
    if reading.kind(table.block.at) == "supermatrix":
        return None
    if any(_is_scaled_copy(table, block) for block in blocks):
        return "is a pairwise matrix with scaled columns"
    if names <= {name for b in blocks if b.cluster for name in (b.parent, *b.elements)}:
        return "is calculated from the questionnaire"
    steps = {_step(t) for t in tables if t is not table and set(t.block.elements) == names}
    if _step(table) == "limit" and (steps - {"limit"} or names & set(reading.known(blocks))):
        return "is a limit, which is calculated again"
    if _step(table) in ("unweighted", "") and "weighted" in steps:
        return "is also given weighted"
    if blocks and np.isin(table.values, (0, 1)).all():
        return "only shows which elements are linked"
    return None


def _is_scaled_copy(table: Shares, block: Block) -> bool:
    names = block.elements if table.block.is_nameless else table.block.elements
    if not block.judgements or len(names) != len(table.values) or set(names) != set(block.elements):
        return False
    matrix = np.eye(len(names))
    for first, second, value, _ in block.judgements:
        i, j = names.index(first), names.index(second)
        matrix[i, j], matrix[j, i] = value, 1 / (value or 1)
    scaled = matrix / matrix.sum(axis=0) * table.values.sum(axis=0)
    return np.allclose(scaled, table.values, rtol=0.02, atol=0.011)


def _check(table: Shares, blocks: Sequence[Block], reading: SurveyReading) -> None:
    at, values = table.block.at, table.values
    if (values < 0).any() or not values.any():
        raise at.error("this is no pairwise matrix, and a supermatrix has shares from 0 to 1.")
    if reading.kind(at) == "supermatrix":
        return
    remedy = (
        f"Correct it, leave it out with {reading.flag('ignore', at)}, or scale its columns with "
        f"{reading.flag('read-as', at, 'supermatrix')}."
    )
    names = set(table.block.elements)
    for each in blocks:
        # An expert's own judgements may replace some of a supermatrix's priorities.
        is_part = each.expert is not None and set(each.elements) < names
        if table.block.is_nameless or (
            each.judgements and names & {*each.elements} and not is_part
        ):
            raise at.error(f"this is no pairwise matrix, nor a normalised copy of one. {remedy}")
    only_links = np.isin(values, (0, 1)).all() and values.sum(axis=0).max() > 1
    if only_links or (values > 1).any() or not has_whole_columns(values):
        raise at.error(
            "this is neither a pairwise matrix, which has 1 on its diagonal, nor a supermatrix, "
            f"whose columns hold priorities that add up to 1. {remedy}"
        )
    if values.all() and np.ptp(values, axis=1).max() > 0.011:
        ratios = unnormalised(values)
        error = 0.006 / values  # of two decimals
        spread = error + error.T + error.diagonal() + error.diagonal()[:, None]
        if (abs(np.log(ratios * ratios.T)) <= spread).all():
            doubt = "this may be a normalised pairwise matrix, or a supermatrix"
            raise reading.which_kind(at, doubt, "pairwise", "supermatrix")


def _columns(table: Shares, reading: SurveyReading) -> list[Block]:
    """A block for each cluster of an unweighted column, and one for the whole of any other."""
    block, names = table.block, np.array(table.block.elements)
    cluster_of = {
        name: each for each, members in reading.survey.clusters.items() for name in members
    }
    labels = np.array([cluster_of.get(name, "") for name in names])
    found = []
    for parent, column in zip(block.elements, table.values.T, strict=True):
        parts = [(labels == label) & (column > 0) for label in dict.fromkeys(labels[column > 0])]
        if any(abs(column[part].sum() - 1) > 0.025 for part in parts):
            parts = [column > 0]
        for part in parts:
            given = dict(zip(names[part].tolist(), column[part].tolist(), strict=True))
            found.append(
                Block(
                    block.grid,
                    block.at,
                    tuple(given),
                    given=given,
                    parent=parent,
                    expert=block.expert,
                    heading=block.heading,
                )
            )
    reading.survey.has_supermatrix = True
    reading.note(f"{block.at.place}: read as a supermatrix, with priorities down each column.")
    if table.values.sum(axis=0).max() > 1.5:
        reading.note(
            "The supermatrix is unweighted: clusters that are not compared weigh the same."
        )
    return found
