"""Writes a benchmark's report: one offline page, with its tables and figures as files beside it."""

import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import groupby
from pathlib import Path

from sourcebench.bench.suites.results import BenchResult
from sourcebench.models.core.errors import counted
from sourcebench.reports.contents import ReportContents
from sourcebench.reports.groups import evenly_spaced
from sourcebench.reports.indicator_labels import REFERENCE_MEANINGS
from sourcebench.reports.latex_text import for_latex
from sourcebench.reports.methods import bibtex, citations, methods
from sourcebench.reports.pages.instance_views import instance_views
from sourcebench.reports.pages.page import Plot, save_plot, write_page
from sourcebench.reports.plots.catalogue import TOPICS, FigureCatalogue
from sourcebench.reports.plots.drawing_html import HtmlWriter
from sourcebench.reports.tables.table import Table, write_formats

_MAX_ROWS = 1000
# Earlier releases named the runtime distributions `attainment`.
_OWN_FIGURES = re.compile(rf"({'|'.join(TOPICS)}|attainment)-\d+\.(svg|pdf)")
_NUMBERED_TABLES = re.compile(r"(gaps|sizes|igd)-\d+\.(csv|md|tex)")


def write_files(contents: ReportContents, folder: Path, *, pdf: bool) -> Path:
    """File names never contain a user's text."""
    result, problems = contents.result, contents.problems
    _save_tables(contents.tables, folder / "tables")
    plots = _save_figures(contents.figures, folder / "figures", pdf)
    tables = {
        name: _sampled(name, table) if contents.sampling else table
        for name, table in contents.tables.items()
    }
    sizes = {"instance": result.instances, "solver": result.solvers, "run": result.runs}
    writer, paragraph, page = HtmlWriter(), methods(result, problems), folder / "report.html"
    write_page(
        page,
        "report.html",
        title="Benchmark report" + ("" if result.name == BenchResult.name else f": {result.name}"),
        size=", ".join(counted(len(things), noun) for noun, things in sizes.items()),
        headlines=contents.headlines,
        differences=result.differences,
        reference_meanings=REFERENCE_MEANINGS,
        unfinished=len(result.failures) + len(result.missing),
        comparisons=[t for name, t in tables.items() if _NUMBERED_TABLES.match(f"{name}.csv")],
        tables=tables,
        plots=plots,
        instances=instance_views(contents, writer),
        instance_count=sum(len(runs.by_instance) for runs in problems),
        definitions=writer.definitions(),
        methods=paragraph,
        methods_latex=for_latex(paragraph),
        citations=citations(problems),
        bibtex=bibtex(),
    )
    return page


def _remove(folder: Path, names: re.Pattern[str]) -> None:
    """An earlier report may have written more such files than this one, and they would mislead."""
    for path in folder.glob("*"):
        if names.fullmatch(path.name):
            path.unlink()


def _save_tables(tables: Mapping[str, Table], folder: Path) -> None:
    _remove(folder, _NUMBERED_TABLES)
    for name, table in tables.items():
        write_formats(table, folder / name)


def _save_figures(figures: FigureCatalogue, folder: Path, pdf: bool) -> dict[str, list[Plot]]:
    _remove(folder, _OWN_FIGURES)
    plots: dict[str, list[Plot]] = {topic: [] for topic in TOPICS}
    for name, figure in figures.items():
        topic = name.partition("-")[0]
        description = f"{TOPICS[topic]}: figures/{name}.svg"
        plots[topic].append(save_plot(figure, folder / name, description, pdf=pdf))
    return plots


def _sampled(name: str, table: Table) -> Table:
    """Keeps all rows of some instances. Evenly spaced rows could all belong to one solver."""
    remedy = f"All are in tables/{name}.csv."
    blocks = [list(rows) for _, rows in groupby(table.rows, key=lambda row: row[0])]
    if len(table.rows) <= _MAX_ROWS or (longest := max(map(len, blocks))) > _MAX_ROWS:
        return table.abridged(_MAX_ROWS, remedy)
    rows = [row for block in evenly_spaced(blocks, _MAX_ROWS // longest) for row in block]
    note = f"Showing {len(rows)} of {len(table.rows):,} rows, in evenly spaced groups. {remedy}"
    return replace(table, rows=rows, notes=[*table.notes, note])
