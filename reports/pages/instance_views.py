"""What the page shows of each instance, when a reader chooses it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from markupsafe import Markup

from sourcebench.reports.contents import ReportContents
from sourcebench.reports.groups import evenly_spaced, family_of
from sourcebench.reports.plots.catalogue import INSTANCE_TOPICS
from sourcebench.reports.plots.drawing_html import HtmlWriter
from sourcebench.reports.plots.instances import InstanceDrawings
from sourcebench.reports.tables.cells import TableValue
from sourcebench.reports.tables.table import Table

_MAX_INSTANCES = 300
_MAX_POINTS, _MIN_POINTS = 60_000, 60
"""The fronts of a page share the first number of points, but each may have the second."""


@dataclass(frozen=True)
class InstanceView:
    name: str
    family: str | None
    reference_kind: str
    proof: TableValue
    scores: Table
    anova: Table | None
    drawings: Sequence[Markup]


def instance_views(contents: ReportContents, writer: HtmlWriter) -> list[InstanceView]:
    result, tables, sampling = contents.result, contents.tables, contents.sampling
    every = [runs for problem in contents.problems for runs in problem.by_instance.values()]
    shown = evenly_spaced(every, _MAX_INSTANCES if sampling else None)
    fronts = sum(len(runs.by_solver) + 1 for runs in shown)
    points = max(_MIN_POINTS, _MAX_POINTS // max(1, fronts)) if sampling else None
    scores, anova = _by_instance(tables["instances"]), _by_instance(tables["anova"])
    proofs = {row[0]: row[-1] for row in tables["references"].rows}
    views, solvers = [], result.solvers
    for runs in shown:
        name, family = runs.title, family_of(result, runs.runs[0])
        drawings = InstanceDrawings(result, runs, solvers, sampling, points)
        written = [writer.write(d) for t in ("boxes", *INSTANCE_TOPICS) for d in drawings.of(t)]
        about = (name, None if family == name else family, runs.reference_kind, proofs[name])
        views.append(InstanceView(*about, scores[name], anova.get(name), written))
    return views


def _by_instance(table: Table) -> dict[TableValue, Table]:
    """The rows of each instance, without the columns that name it and its reference."""
    rows = defaultdict(list)
    for row in table.rows:
        rows[row[0]].append(row[2:])
    return {
        name: Table("", table.columns[2:], own, table.notes).without_empty_columns()
        for name, own in rows.items()
    }
