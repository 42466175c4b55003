"""The detailed tables of a benchmark."""

from collections.abc import Sequence
from dataclasses import replace

from sourcebench.bench.scoring.statistics import LETTERS_NOTE, anova, rank_test_name
from sourcebench.bench.solvers.unread_options import unread_options
from sourcebench.bench.suites.results import BenchResult
from sourcebench.models.core.claim import rests_on_claim
from sourcebench.models.core.errors import counted
from sourcebench.models.core.indicators import format_percent
from sourcebench.reports.groups import RunGroup, hypervolume_gap
from sourcebench.reports.indicator_labels import COMMON
from sourcebench.reports.provenance import known_seconds
from sourcebench.reports.tables.bench_summary import (
    GAP_BOUND,
    common_columns,
    gap_bound,
    own_columns,
)
from sourcebench.reports.tables.cells import Column, TableValue, number_columns
from sourcebench.reports.tables.table import Table
from sourcebench.reports.text import duration, shortened

_ANOVA_INDICATORS = [COMMON[n] for n in ("hypervolume_ratio", "nns", "nps", "er", "dm", "ms")]
_MAX_CAUSE_LENGTH = 400


def instance_table(groups: Sequence[RunGroup]) -> Table:
    own = own_columns(groups, "instances")
    bounds = {each: column for each, column in own.items() if each.bound_of}
    shown = common_columns("hypervolume_ratio_bound") | bounds | own
    shown |= common_columns("igd_plus", "epsilon", "error_ratio")
    columns: list[Column | str] = ["instance", "reference", "solver", "runs"]
    columns += number_columns(format_percent, "hypervolume gap", "95% from", "95% to")
    columns += [*shown.values(), Column("time", duration), replace(GAP_BOUND, first=False)]
    rows: list[list[TableValue]] = []
    for group in groups:
        for instance, on_instance in group.by_instance.items():
            for solver, runs in on_instance.by_solver.items():
                gap = runs.estimate(hypervolume_gap)
                row: list[TableValue] = [instance, group.reference_kind, solver, len(runs.runs)]
                row += [gap.median, gap.low, gap.high] if gap else [None] * 3
                row += map(runs.indicator_average, shown)
                rows.append([*row, known_seconds(runs), gap_bound(runs)])
    note = "Medians over seeds. The hypervolume gap has a bootstrap interval."
    return Table("Scores", columns, rows, [note], keys=3, sections=2).without_empty_columns()


def rank_test_table(groups: Sequence[RunGroup]) -> Table:
    columns: list[Column | str] = ["instances", "reference", "solver", "against"]
    columns += [Column("effect A", ".2f"), Column("p", ".2g"), Column("p (Holm)", ".2g"), "differ"]
    rows: list[list[TableValue]] = [
        [
            *(g.title, g.reference_kind, t.first, t.second, t.effect, t.p_value, t.p_holm),
            *(t.significant, rank_test_name(len(g.by_instance))),
        ]
        for g in filter(None, (group.rankable for group in groups))
        for t in g.comparisons
    ]
    note = (
        "Tests at 5% after Holm's correction. Runs are ranked within each instance by the "
        "hypervolume gap, or by IGD+ where that is 100%. The effect A is the chance that a run of "
        "the solver beats a run of the other."
    )
    return Table("Rank tests over seeds", [*columns, "test"], rows, [note], keys=4, sections=2)


def anova_table(groups: Sequence[RunGroup]) -> Table:
    rows: list[list[TableValue]] = []
    for group in filter(None, (each.rankable for each in groups)):
        own = [each for each in group.own_indicators if "anova" in each.tables]
        for instance, on_instance in group.by_instance.items():
            for each in _ANOVA_INDICATORS + own:
                samples = {s: runs.values(each.name) for s, runs in on_instance.by_solver.items()}
                if len(samples) > 1 and min(map(len, samples.values())) > 1:
                    test = anova(samples, larger_is_better=each.larger_is_better)
                    outcome = (test.f_value, test.p_value, test.letter_groups)
                    rows.append([instance, group.reference_kind, each.label, *outcome])
    columns = ("instance", "reference", "indicator", Column("F", ".4g"), Column("p", ".2g"))
    return Table(
        "Analysis of variance", [*columns, "order"], rows, [LETTERS_NOTE], keys=3, sections=2
    )


def reference_table(result: BenchResult, groups: Sequence[RunGroup]) -> Table:
    rows: list[list[TableValue]] = []
    for group in groups:
        for name in group.by_instance:
            front = result.references[name]
            source = front.solver + (", shipped" if front.shipped else "")
            source += ", its own claim" if rests_on_claim(front) else ""
            proof = front.proof.summary(front.points) if front.proof else None
            rows.append([name, group.reference_kind, source, len(front.points), proof])
    return Table("References", ["instance", "reference", "source", "points", "proof"], rows)


def run_table(result: BenchResult) -> Table:
    return replace(Table.from_records("Each run", (run.to_row() for run in result.runs)), keys=4)


def failure_table(result: BenchResult) -> Table:
    """Runs that failed, that proposed rejected solutions, or that are not done."""
    rows: list[list[TableValue]] = []
    for run in result.runs:
        key = (run.instance_name, run.solver, run.seed)
        if run.failure is not None:
            rows.append([*key, run.front.stopped, _short_cause(run.failure)])
        if run.front.rejected:
            reasons = shortened("; ".join(run.front.rejections), _MAX_CAUSE_LENGTH)
            rows.append([*key, f"{counted(run.front.rejected, 'solution')} rejected", reasons])
    rows += [[run.instance_name, run.solver, run.seed, "missing", None] for run in result.missing]
    columns = ("instance", "solver", Column("seed", ".0f"), "what", "cause")
    return Table("Failures", columns, rows, keys=3, sections=1)


def _short_cause(cause: str) -> str:
    """The first line, which says what happened, and the last, where a traceback says why."""
    lines = cause.strip().splitlines() or [""]
    return shortened(" ".join(dict.fromkeys([lines[0], lines[-1]])), _MAX_CAUSE_LENGTH)


def setting_table(result: BenchResult) -> Table:
    """Each solver's budget and options, and the machine that it ran on."""
    rows: dict[tuple[TableValue, ...], None] = {}
    unread = unread_options(run.front for run in result.runs)
    for run in result.runs:
        options = ", ".join(
            f"{name}={value}" + (" (not read)" if name in unread.get(run.front.solver, ()) else "")
            for name, value in run.options.items()
        )
        machine = [str(run.environment.get(key, "")) for key in ("processor", "system")]
        versions = (f"{n} {v}" for n, v in run.environment.get("versions", {}).items())
        budget = (run.budget.seconds, run.budget.evaluations)
        where = ", ".join(filter(None, [*machine, *versions]))
        rows[(run.solver, *budget, options or None, where or None)] = None
    columns = ("solver", Column("time limit", duration), "evaluations", "options", "machine")
    return Table("Settings", columns, list(rows)).without_empty_columns()
