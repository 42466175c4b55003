"""The tables of a front and of a score."""

import math
from collections.abc import Sequence

from sourcebench.bench.scoring.score import Score
from sourcebench.models.core.claim import claims_whole_front
from sourcebench.models.core.errors import counted
from sourcebench.models.core.front import Front
from sourcebench.models.core.indicators import Indicator
from sourcebench.models.core.problem import Problem
from sourcebench.reports.indicator_labels import COMMON, REFERENCE_MEANINGS, reference_kind_of
from sourcebench.reports.tables.cells import Column, TableValue
from sourcebench.reports.tables.table import Table
from sourcebench.reports.text import duration, shortened

_Columns = list[tuple[Column | str, Sequence[TableValue]]]
_DIGITS = 6
_MAX_SOLUTION_LENGTH = 90
_STATUSES = {
    "complete": "Complete: the whole front is proven",
    "partial": "Partial: not all of the front is proven",
    "heuristic": "Heuristic: nothing is proven",
    "infeasible": "Infeasible",
}
_STOP_REASONS = {
    "time-limit": "stopped at the time limit",
    "interrupted": "interrupted",
    "killed": "killed for overrunning its time limit",
    "crashed": "crashed",
    "out-of-memory": "out of memory",
}


def front_table(instance: Problem, front: Front) -> Table:
    """One row per point: its values, the problem's own columns, and its solution in one line."""
    points, columns = front.points, _value_columns(front)
    columns += [_number_column(name, cells, 3) for name, cells in instance.columns(points).items()]
    if front.status == "partial":
        columns.append(("proven", [point.proven for point in points]))
    described = [shortened(instance.describe(p.solution), _MAX_SOLUTION_LENGTH) for p in points]
    columns.append(("solution", described))
    return _table(f"{instance.name}, by {front.solver}", columns)


def value_table(front: Front) -> Table:
    """`front_table` for a front without its instance."""
    proven = [("proven", [point.proven for point in front.points])] * (front.status == "partial")
    return _table(
        f"{front.instance_name}, by {front.solver}", [*_value_columns(front, "imised"), *proven]
    )


def _value_columns(front: Front, ending: str = "") -> _Columns:
    """`ending` follows each objective's `min` or `max`."""
    points = front.points
    columns: _Columns = [("point", range(1, len(points) + 1))]
    if any(point.unit is not None for point in points):
        columns.append(("unit", [point.unit for point in points]))
    for index, objective in enumerate(front.objectives):
        values = [point.values[index] for point in points]
        columns.append(
            _number_column(f"{objective.name} ({objective.sense}{ending})", values, _DIGITS)
        )
    return columns


def _table(title: str, columns: _Columns) -> Table:
    headings, cells = zip(*columns, strict=True)
    return Table(title, headings, list(zip(*cells, strict=True)))


def _number_column(
    name: str, cells: Sequence[float | None], digits: int
) -> tuple[Column, Sequence[TableValue]]:
    """Shows `digits` significant digits, without decimals that are 0 in every row."""
    values = [cell for cell in cells if cell is not None and math.isfinite(cell)]
    largest = max(map(abs, values), default=0.0)
    if 0 < largest < 1e-6:
        return Column(name, ".3g"), cells
    decimals = max(2, digits - 1 - math.floor(math.log10(largest or 1)))
    needed = (d for d in range(decimals) if all(round(v, d) == round(v, decimals) for v in values))
    return Column(name, f"z.{next(needed, decimals)}f"), cells


def front_summary(front: Front) -> list[str]:
    """The run's status, size and time in one line, and its proof in another."""
    time = f" in {duration(front.seconds)}" if front.seconds or not front.imported else ""
    facts = [counted(len(front.points), "point") + time]
    if front.evaluations:
        facts.append(counted(front.evaluations, "evaluation"))
    if front.rejected:
        facts.append(f"{counted(front.rejected, 'solution')} rejected")
    if front.stopped in _STOP_REASONS and front.status != "complete":
        facts.append(_STOP_REASONS[front.stopped])
    lines = [f"{_STATUSES[front.status]}. {', '.join(facts)}."]
    if front.claim is not None:
        claimed = (
            "that this is the whole front" if claims_whole_front(front) else "bounds on the front"
        )
        lines.append(f"{front.solver} itself claims {claimed}. No known solution refutes that.")
    return lines + ([front.proof.summary(front.points)] if front.proof else [])


def score_table(title: str, score: Score, own_indicators: Sequence[Indicator] = ()) -> Table:
    """One row per indicator, with its meaning. `own_indicators` are those of the instance."""
    indicators = {name: Indicator(name, name) for name in score.indicators}
    indicators |= COMMON | {each.name: each for each in own_indicators}
    hidden = {"er", "nns"}  # the papers' names for the error ratio and the cardinality
    if score.reference == "proven":
        hidden |= {name for name, each in indicators.items() if each.bound_of}
    rows = [
        [name, Column(name, indicators[name].format).show(value), indicators[name].meaning]
        for name, value in score.indicators.items()
        if name not in hidden
    ]
    rows.append(["rejected", str(score.rejected), "solutions that failed checking"])
    kind = reference_kind_of(score)
    notes = [f"The reference is {kind}: {REFERENCE_MEANINGS[kind]}"]
    if score.hypervolume_estimated:
        notes.append("With this many objectives, hypervolume is estimated, with a fixed seed.")
    if score.refuted is not None:
        notes.append(f"The front makes a false claim: {score.refuted}.")
    return Table(title, ["indicator", "value", "meaning"], rows, notes)
