"""The summary table of a benchmark, and the indicator columns that its other tables share."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from sourcebench.bench.suites.results import BenchResult
from sourcebench.models.core.errors import counted
from sourcebench.models.core.indicators import Indicator, TableName, format_count
from sourcebench.reports.groups import RunGroup, comparable_groups
from sourcebench.reports.headline import headlines
from sourcebench.reports.indicator_labels import COMMON
from sourcebench.reports.provenance import known_seconds
from sourcebench.reports.tables.exact_solvers import exact_summary
from sourcebench.reports.tables.table import Column, Table, TableValue
from sourcebench.reports.text import duration

_MAX_FAMILIES = 12
"""With more families than this, all instances of a problem share a row."""


def own_columns(groups: Sequence[RunGroup], table: TableName) -> dict[Indicator, Column]:
    """The problems' own indicators. A label that would occur twice gets its problem's name."""
    problems = {i: g.problem for g in groups for i in g.own_indicators if table in i.tables}
    uses = Counter(["time", *(each.label for each in (*problems, *COMMON.values()))])
    return {
        i: Column(i.label if uses[i.label] == 1 else f"{i.label} ({problem})", i.format)
        for i, problem in problems.items()
    }


def common_columns(*names: str) -> dict[Indicator, Column]:
    return {COMMON[name]: Column(COMMON[name].label, COMMON[name].format) for name in names}


def summaries(result: BenchResult) -> list[Table]:
    """What `bench` prints of `result`: `summary`, then any tables that compare exact solvers."""
    return [summary(result), *map(exact_summary, result.compare_exact())]


def summary(result: BenchResult) -> Table:
    """A table that compares the solvers of `result`. Its notes state the result in words."""
    groups = comparable_groups(result)
    table = summary_table(result, groups)
    if len({tuple(row[:2]) for row in table.rows}) == 1:  # two columns fewer, to fit a terminal
        instances, kind = table.rows[0][:2]
        title, rows = f"{instances}, against a {kind} reference", [row[2:] for row in table.rows]
        table = Table(title, table.columns[2:], rows, table.notes)
    notes = [*table.notes, *(each for _, lines in headlines(result, groups) for each in lines)]
    if result.missing:
        notes.append(f"{counted(len(result.missing), 'run')} not done yet.")
    return replace(table, notes=notes)


def summary_table(result: BenchResult, groups: Sequence[RunGroup]) -> Table:
    """A row for each solver, family of instances and kind of reference."""
    parts = [
        (family if len(part.by_instance) > 1 else part.title, part)
        for group in groups
        for family, part in group.split(
            lambda run: result.families.get(run.instance_name, run.instance_name)
        ).items()
    ]
    if len(parts) > _MAX_FAMILIES:
        parts = [(group.title, group) for group in groups]
    own = own_columns(groups, "summary")
    shown = {COMMON["nns"]: Column("points", format_count)} | own
    shown |= common_columns("hypervolume_ratio", "hypervolume_ratio_bound", "igd_plus")
    columns: list[Column | str] = ["instances", "reference", "solver", "runs", "failed"]
    columns += [*shown.values(), Column("time", duration)]
    rows: list[list[TableValue]] = []
    for name, part in parts:
        omitted = [COMMON["igd_plus"] for each in part.own_indicators if each.replaces_igd_plus]
        for solver, runs in part.by_solver.items():
            failed = sum(run.failure is not None for run in runs.runs)
            row: list[TableValue] = [
                name,
                part.reference_kind,
                solver,
                len(runs.runs),
                failed or None,
            ]
            row += [None if each in omitted else runs.indicator_average(each) for each in shown]
            rows.append([*row, known_seconds(runs)])
    table = Table("Summary", columns, rows).without_empty_columns()
    notes = [f"{c.name}: {i.meaning}." for i, c in own.items() if i.meaning and c in table.columns]
    averaging = "Each value is the median over seeds, averaged over instances."
    return replace(table, notes=[averaging, *notes])
