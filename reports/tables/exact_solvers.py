"""The tables that compare exact solvers, by time to proof and by the gap left."""

from collections.abc import Sequence

from sourcebench.bench.scoring.performance_profile import ExactComparison
from sourcebench.models.core.indicators import format_percent
from sourcebench.reports.headline import instances_of
from sourcebench.reports.tables.cells import Column, TableValue, number_columns
from sourcebench.reports.tables.table import Table
from sourcebench.reports.text import duration

_FACTORS = (2, 10)
_GAP = "The gap left is the largest hypervolume gap that a run's own bounds allow."
_NOTES = (
    "The counts are of instances: proven within the time limit, proven first, and proven within "
    "a factor of the fastest time.",
    "The time is a geometric mean, in which a run without a proof counts as its time limit.",
    _GAP,
)


def exact_table(comparisons: Sequence[ExactComparison]) -> Table:
    """A row for each solver, best first. The counts are points of the performance profile."""
    columns: list[Column | str] = ["instances", "solver", "proven", "fastest"]
    columns += [*(f"within {factor}x" for factor in _FACTORS), Column("time", duration)]
    columns += number_columns(format_percent, "mean gap left", "largest gap left")
    rows: list[list[TableValue]] = [
        [
            *(instances_of(comparison), each.solver, each.proven()),
            *map(each.proven, (1, *_FACTORS)),
            *(each.mean_seconds, each.mean_gap_left, max(each.gaps_left)),
        ]
        for comparison in comparisons
        for each in comparison.solvers
    ]
    return Table("Time to proof and gap left", columns, rows, _NOTES, keys=2, sections=1)


def exact_summary(comparison: ExactComparison) -> Table:
    """`exact_table` with the instances in the title, to fit a terminal."""
    table, title = exact_table([comparison]), f"Exact solvers on {instances_of(comparison)}"
    return Table(title, table.columns[1:], [row[1:] for row in table.rows], table.notes)


def proof_table(comparisons: Sequence[ExactComparison]) -> Table:
    columns: list[Column | str] = [
        "instance",
        "solver",
        "proven",
        Column("time to proof", duration),
    ]
    columns += [Column("ratio to fastest", ".2f"), Column("gap left", format_percent)]
    rows: list[list[TableValue]] = [
        [
            *(instance, each.solver, each.ratios[at] is not None),
            *(each.seconds_to_proof[at], each.ratios[at], each.gaps_left[at]),
        ]
        for comparison in comparisons
        for at, instance in enumerate(comparison.instances)
        for each in comparison.solvers
    ]
    return Table(
        "Proofs of each instance", columns, rows, ["Medians over seeds.", _GAP], keys=2, sections=1
    )
