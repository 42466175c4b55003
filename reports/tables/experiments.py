"""Turns the results of `reproduce` into tables."""

from collections.abc import Iterable, Sequence

from sourcebench.bench.experiments.reproduction import TimeEstimate
from sourcebench.bench.experiments.table_result import (
    VERDICTS,
    Check,
    Mean,
    Sheet,
    SheetValue,
    TableResult,
)
from sourcebench.reports.tables.cells import Column, NumberText, TableValue
from sourcebench.reports.tables.table import Table
from sourcebench.reports.text import duration

SPREAD_NOTE = "a \u00b1 b is a mean with its standard deviation."
SUMMARY_COLUMNS: tuple[str, ...] = ("table", "content", *VERDICTS, "protocol")


def sheet_table(sheet: Sheet) -> Table:
    """The sheet for display: a mean and its standard deviation share a cell."""
    styles = list(sheet.columns.values())
    rows = [[_cell(*pair) for pair in zip(row, styles, strict=True)] for row in sheet.rows]
    columns = [Column(name, style) for name, style in sheet.columns.items()]
    return Table(sheet.title, columns, rows, sheet.notes).without_empty_columns()


def sheet_data(sheet: Sheet) -> Table:
    """The sheet for CSV: a mean's standard deviation and count get their own columns."""
    records = [
        {
            name: value
            for heading, cell in zip(sheet.columns, row, strict=True)
            for name, value in _split(heading, cell).items()
        }
        for row in sheet.rows
    ]
    return Table.from_records(sheet.title, records)


def verdict_table(title: str, checks: Sequence[Check]) -> Table:
    rows: list[list[TableValue]] = [
        [
            check.subject,
            check.quantity,
            *(_text(cell, check.style) for cell in (check.printed, check.ours)),
            _text(check.allowed or None, check.style),
            check.verdict,
            None if check.rule == "none" else check.rule,
            check.basis or None,
            check.reason or None,
        ]
        for check in checks
    ]
    columns = ["subject", "figure", "printed", "ours", "allowed", "verdict", "rule", "basis", "why"]
    return Table(title, columns, rows, keys=2).without_empty_columns()


def verdict_data(checks: Sequence[Check]) -> Table:
    def record(check: Check) -> dict[str, TableValue]:
        named = {"subject": check.subject, "figure": check.quantity}
        ours = {"ours": None, "ours sd": None, "ours n": None, **_split("ours", check.ours)}
        rest = check.model_dump(include={"allowed", "verdict", "rule", "basis", "reason"})
        return {**named, **_split("printed", check.printed), **ours, **rest}

    return Table.from_records("Verdicts", map(record, checks))


def summary_table(results: Iterable[TableResult]) -> Table:
    rows: list[list[TableValue]] = [
        [each.name, each.title, *each.tally.values(), protocol_label(each)] for each in results
    ]
    return Table("Verdicts on the printed values", SUMMARY_COLUMNS, rows)


def protocol_label(table: TableResult) -> str:
    return ("reduced" if table.reduced else "full") + (", runs failed" if table.failures else "")


def estimate_table(times: Sequence[TimeEstimate], workers: int) -> Table:
    def row(name: str, seconds: float, exact: float) -> list[TableValue]:
        return [name, duration(seconds) if seconds else None, duration(exact) if exact else None]

    heuristic, exact = sum(t.seconds for t in times), sum(t.exact_seconds for t in times)
    rows = [row(t.table, t.seconds, t.exact_seconds) for t in times]
    rows = [each for each in rows if any(each[1:])] + [row("total", heuristic, exact)]
    if workers > 1:
        rows.append(row(f"with {workers} workers", heuristic / workers, exact / workers))
    note = (
        "Runs that tables share are counted once, and finished runs are not subtracted. An exact "
        "solve stops once the front is proven, which takes seconds on small instances."
    )
    columns = ["table", "heuristics, roughly", "exact solves, at most"]
    return Table("Estimated time on one core", columns, rows, [note])


def _cell(cell: SheetValue, style: str) -> TableValue:
    if not isinstance(cell, Mean):
        return cell
    if cell.deviation is None:
        return cell.mean
    return NumberText(f"{_text(cell.mean, style)} \u00b1 {_text(cell.deviation, style)}", cell.mean)


def _text(cell: SheetValue, style: str) -> str | None:
    return None if cell is None else Column("", style).show(_cell(cell, style))


def _split(name: str, cell: SheetValue) -> dict[str, TableValue]:
    if isinstance(cell, Mean):
        return {name: cell.mean, f"{name} sd": cell.deviation, f"{name} n": cell.count}
    return {name: cell}
