"""A benchmark's report: one offline page, with its tables and figures as files beside it."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, groupby
from pathlib import Path

from matplotlib.figure import Figure

from sourcebench.bench.suites.results import BenchResult
from sourcebench.models.core.errors import counted
from sourcebench.reports.groups import RunGroup, comparable_groups, evenly_spaced, hypervolume_gap
from sourcebench.reports.headline import headlines
from sourcebench.reports.indicator_labels import REFERENCE_MEANINGS
from sourcebench.reports.pages.page import Plot, save_plot, write_page
from sourcebench.reports.plots import gaps
from sourcebench.reports.plots.curves import progress_curves
from sourcebench.reports.plots.fronts import MAX_UNITS, units_figure
from sourcebench.reports.plots.performance_profile import profile_figure
from sourcebench.reports.tables import bench_details, exact_solvers
from sourcebench.reports.tables.bench_summary import summary_table
from sourcebench.reports.tables.table import Table

_MAX_INSTANCES_DRAWN = 6
"""How many instances get their own plots. Each group of runs gets at least one."""
_MAX_ROWS = 60
_MAX_UNITS_DRAWN = 3
_TOPICS = ("profile", "fronts", "limits", "progress", "attainment")
_LIMITS = "A line is missing where half the runs or more have no solution."
_PROGRESS = (
    "A marker shows when a solver's last run ended, and the legend gives its final gap. A solution "
    "counts from when the solver yields it."
)
_TARGETS = ", ".join(f"{100 * each:g}%" for each in gaps.TARGETS)
_ATTAINMENT = f"The targets are hypervolume gaps of {_TARGETS}. Higher and earlier is better."
_PROFILE = (
    "Higher is better. A curve starts at the share of instances on which its solver is fastest."
)
_Figures = Iterator[tuple[str, Figure, str]]
"""Each figure with its topic and its description."""


def write_report(
    result: BenchResult, folder: str | Path, *, pdf: bool = False, sampling: bool = True
) -> Path:
    """Writes report.html, tables/ and figures/ in `folder`, and returns the page's path.

    Args:
        result: What `bench` or `load_results` returned.
        folder: Where to write. An earlier report there is replaced.
        pdf: Whether to write each figure as PDF as well as SVG.
        sampling: If false, every instance, unit and row is shown, however long that takes.
    """
    folder, groups = Path(folder), comparable_groups(result)
    exact = result.compare_exact()
    tables = {
        "summary": summary_table(result, groups),
        "exact": exact_solvers.exact_table(exact),
        "proofs": exact_solvers.proof_table(exact),
        "failures": bench_details.failure_table(result),
        "comparisons": bench_details.comparison_table(groups),
        "anova": bench_details.anova_table(groups),
        "instances": bench_details.instance_table(groups),
        "references": bench_details.reference_table(result, groups),
        "settings": bench_details.setting_table(result),
        "runs": Table.from_records("Each run", (run.to_row() for run in result.runs)),
    }
    for name, table in tables.items():
        for suffix in ("csv", "md", "tex"):
            table.write(folder / "tables" / f"{name}.{suffix}")
    per_group = max(1, _MAX_INSTANCES_DRAWN // max(1, len(groups))) if sampling else None
    drawn = [runs for g in groups for runs in evenly_spaced([*g.by_instance.values()], per_group)]
    total, note = sum(len(group.by_instance) for group in groups), ""
    if len(drawn) < total:
        note = f"Drawn for {len(drawn)} of the {total:,} instances, evenly spaced."
    figures = chain(
        (("profile", profile_figure(each, result.solvers), _PROFILE) for each in exact),
        *(_instance_figures(result, runs, note, sampling) for runs in drawn),
        *(_group_figures(result, group, sampling) for group in groups),
    )
    sizes = {"instance": result.instances, "solver": result.solvers, "run": result.runs}
    limits = {gaps.profile_axes(runs)[0] for runs in drawn if runs.runs[0].score.gap_profile}
    page = folder / "report.html"
    write_page(
        page,
        "report.html",
        title="Benchmark report" + ("" if result.name == BenchResult.name else f": {result.name}"),
        size=", ".join(counted(len(things), noun) for noun, things in sizes.items()),
        headlines=headlines(result, groups),
        differences=result.differences,
        reference_meanings=REFERENCE_MEANINGS,
        limit_name=limits.pop() if len(limits) == 1 else "limit",
        unfinished=len(result.failures) + len(result.missing),
        sample_note=note,
        plots=_save_figures(figures, folder / "figures", pdf),
        tables={name: _sampled(name, t) if sampling else t for name, t in tables.items()},
    )
    return page


def _save_figures(figures: _Figures, folder: Path, pdf: bool) -> dict[str, list[Plot]]:
    """Saves them as TOPIC-NUMBER.svg. File names never contain a user's text."""
    for path in folder.glob("*"):  # an earlier report's figures would mislead
        if re.fullmatch(rf"({'|'.join(_TOPICS)})-\d+\.(svg|pdf)", path.name):
            path.unlink()
    plots: dict[str, list[Plot]] = {topic: [] for topic in _TOPICS}
    for topic, figure, description in figures:
        stem = folder / f"{topic}-{len(plots[topic]) + 1}"
        plots[topic].append(save_plot(figure, stem, description, pdf=pdf))
    return plots


def _sampled(name: str, table: Table) -> Table:
    """Keeps all rows of some instances. Evenly spaced rows could all belong to one solver."""
    remedy = f"All are in tables/{name}.csv."
    blocks = [list(rows) for _, rows in groupby(table.rows, key=lambda row: row[0])]
    if len(table.rows) <= _MAX_ROWS or (longest := max(map(len, blocks))) > _MAX_ROWS:
        return table.abridged(_MAX_ROWS, remedy)
    rows = [row for block in evenly_spaced(blocks, _MAX_ROWS // longest) for row in block]
    note = f"Showing {len(rows)} of {len(table.rows):,} rows, in evenly spaced groups. {remedy}"
    return replace(table, rows=rows, notes=[note, *table.notes])


def _instance_figures(result: BenchResult, runs: RunGroup, note: str, sampling: bool) -> _Figures:
    name, solvers = runs.title, result.solvers
    medians = {solver: each.median_run().front for solver, each in runs.by_solver.items()}
    # A complete front is the reference, which is drawn anyway.
    unproven = {solver: front for solver, front in medians.items() if front.status != "complete"}
    instance = result.instances[name]
    units = evenly_spaced(instance.front_units, _MAX_UNITS_DRAWN if sampling else None)
    for start in range(0, len(units), MAX_UNITS):
        figure = units_figure(
            instance,
            {solver: unproven.get(solver) for solver in solvers},
            result.references[name],
            units[start : start + MAX_UNITS],
            sampling=sampling,
            note=f"Each solver's median run; of two middle runs, the worse. {note}",
        )
        description = f"The median run of each solver, over the {runs.reference_kind} reference."
        yield "fronts", figure, description
    if runs.runs[0].score.gap_profile:
        yield "limits", gaps.gap_by_limit(runs, solvers, note), _LIMITS


def _group_figures(result: BenchResult, group: RunGroup, sampling: bool) -> _Figures:
    solvers, scored = result.solvers, len(group.values(hypervolume_gap))
    if not scored:
        return
    for curves in progress_curves(result, group, sampling=sampling):
        yield "progress", gaps.gap_over_run(curves, group, solvers), _PROGRESS
        yield "attainment", gaps.attainment_over_run(curves, group, solvers), _ATTAINMENT
    description = f"The final gaps of all {counted(scored, 'run')}. Further left is better."
    yield "attainment", gaps.final_gaps(group, solvers), description
