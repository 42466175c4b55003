"""The summary table of a benchmark, and the indicator columns that its other tables share."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from sourcebench.bench.suites.results import BenchResult
from sourcebench.models.core.errors import counted
from sourcebench.models.core.indicators import Indicator, TableName, format_count, format_percent
from sourcebench.reports.groups import RunGroup, comparable_groups, hypervolume_gap, size_groups
from sourcebench.reports.headline import headlines
from sourcebench.reports.indicator_labels import COMMON, HYPERVOLUME_GAP
from sourcebench.reports.provenance import known_seconds
from sourcebench.reports.tables.cells import Column, Marked, TableValue
from sourcebench.reports.tables.exact_solvers import exact_summary
from sourcebench.reports.tables.table import Table
from sourcebench.reports.text import duration

_MAX_FAMILIES = 12
"""With more families than this, all instances of a problem share a row."""
GAP_BOUND = Column("true gap at most", format_percent, first=True)
_RATIOS = ("hypervolume_ratio", "hypervolume_ratio_bound")


def gap_bound(runs: RunGroup) -> float | None:
    ratio = runs.indicator_average(COMMON["hypervolume_ratio_bound"])
    return None if ratio is None else 1 - ratio


def own_columns(groups: Sequence[RunGroup], table: TableName) -> dict[Indicator, Column]:
    """The problems' own indicators. A label that would occur twice gets its problem's name."""
    problems = {i: g.problem for g in groups for i in g.own_indicators if table in i.tables}
    uses = Counter(["time", *(each.label for each in (*problems, *COMMON.values()))])
    return {
        i: Column(i.label if uses[i.label] == 1 else f"{i.label} ({problem})", i.format)
        for i, problem in problems.items()
    }


def common_columns(*names: str) -> dict[Indicator, Column]:
    """Only the data has the hypervolume ratios, since tables show the gaps."""
    return {
        COMMON[name]: Column(COMMON[name].label, COMMON[name].format, data_only=name in _RATIOS)
        for name in names
    }


def summaries(result: BenchResult) -> list[Table]:
    """The `summary` of `result`, then any tables that compare exact solvers."""
    return [summary(result), *map(exact_summary, result.compare_exact())]


def summary(result: BenchResult) -> Table:
    """A table that compares the solvers of `result`. Its notes state the result in words."""
    groups = comparable_groups(result)
    return with_headlines(summary_table(result, groups), result, headlines(result, groups))


def with_headlines(
    table: Table, result: BenchResult, found: Sequence[tuple[str | None, list[str]]]
) -> Table:
    """A `summary_table` that stands alone, with the sentences of `headlines` as notes."""
    if len({tuple(row[:2]) for row in table.rows}) == 1:
        instances, kind = table.rows[0][:2]
        title, rows = f"{instances}, against a {kind} reference", [row[2:] for row in table.rows]
        table = Table(title, table.columns[2:], rows, table.notes)
    notes = [*table.notes, *(each for _, lines in found for each in lines)]
    if result.missing:
        notes.append(f"{counted(len(result.missing), 'run')} not done yet.")
    return replace(table, notes=notes)


def summary_table(
    result: BenchResult, groups: Sequence[RunGroup], max_families: int = _MAX_FAMILIES
) -> Table:
    """A row for each solver, family of instances and kind of reference."""
    parts = [each for group in groups for each in size_groups(result, group)]
    if len(parts) > max_families:
        parts = [(group.title, group) for group in groups]
    own = own_columns(groups, "summary")
    shown = {COMMON["nns"]: Column("points", format_count)} | own
    shown |= common_columns(*_RATIOS, "igd_plus")
    columns: list[Column | str] = ["instances", "reference", "solver", "runs", "failed"]
    columns += [*shown.values(), Column("time", duration)]
    columns += [Column(HYPERVOLUME_GAP.label, format_percent, first=True), GAP_BOUND]
    rows: list[list[TableValue]] = []
    for name, part in parts:
        omitted = [COMMON["igd_plus"] for each in part.own_indicators if each.replaces_igd_plus]
        best = part.best_solvers
        for solver, runs in part.by_solver.items():
            failed = sum(run.failure is not None for run in runs.runs) or None
            row: list[TableValue] = [name, part.reference_kind, solver, len(runs.runs), failed]
            row += [None if each in omitted else runs.indicator_average(each) for each in shown]
            gap = runs.average(hypervolume_gap)
            marked = None if gap is None else Marked(gap, best=solver in best)
            rows.append([*row, known_seconds(runs), marked, gap_bound(runs)])
    table = Table("Summary", columns, rows, keys=3, sections=2).without_empty_columns()
    notes = [f"{c.name}: {i.meaning}." for i, c in own.items() if i.meaning and c in table.columns]
    averaging = "Each value is the median over seeds, averaged over instances."
    return replace(table, notes=[averaging, *notes])
