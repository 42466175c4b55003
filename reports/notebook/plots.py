"""The figure behind the `plot` method of each kind of result."""

import os
from functools import singledispatch

from matplotlib.figure import Figure

from sourcebench.bench.experiments.table_result import TableResult
from sourcebench.bench.references.store import ReferenceStore
from sourcebench.bench.suites.results import BenchResult
from sourcebench.data.loading import load_instance
from sourcebench.models.anp.weights import Weights
from sourcebench.models.core.errors import InputError, counted, short_repr
from sourcebench.models.core.front import Front
from sourcebench.models.core.problem import Problem
from sourcebench.models.dea.ranking import Ranking
from sourcebench.reports.plots import fronts, rankings
from sourcebench.reports.plots.drawing_figure import figure_of
from sourcebench.reports.plots.experiments import chart_figure
from sourcebench.reports.plots.objective_space import ObjectiveSpace
from sourcebench.reports.plots.weights import weights_figure
from sourcebench.reports.report import Report


@singledispatch
def plot(result: object, *arguments: object) -> Figure:
    raise NotImplementedError(f"{type(result).__name__} has no plot")


@plot.register
def _(result: BenchResult, name: str, instance: str | None) -> Figure:
    return Report(result).plot(name, instance)


@plot.register
def _(
    front: Front, source: Problem | str | os.PathLike[str] | None, reference: Front | None
) -> Figure:
    instance = load_instance(source) if isinstance(source, str | os.PathLike) else source
    if instance is not None and getattr(instance, "sha256", None) != front.instance_sha256:
        raise InputError(
            f"instance is {short_repr(instance)}: give the one that the front was found on, "
            f"{front.instance_name}."
        )
    if reference is not None and getattr(reference, "instance_sha256", 0) != front.instance_sha256:
        raise InputError(
            f"reference is {short_repr(reference)}: give a front of {front.instance_name}."
        )
    name, own = "reference", {front.solver: front}
    if reference is None and front.status != "heuristic":
        reference, name, own = front, front.solver, {}
    if instance is None:
        units = list(front.by_unit()) or [None]
        space = ObjectiveSpace(front.instance_name, front.objectives, units, reference, name)
    else:
        space = ObjectiveSpace.of(
            instance, reference or ReferenceStore().load(instance).front, name
        )
    units = list(space.units[: fronts.MAX_UNITS])
    return figure_of(fronts.front_drawing(space, own, units, fronts.MAX_LINES))


@plot.register
def _(ranking: Ranking, unit: str | None) -> Figure:
    return rankings.plot_weights(ranking, unit) if unit else rankings.plot_ranking(ranking)


@plot.register
def _(weights: Weights) -> Figure:
    if not weights.criteria:
        raise InputError(f"{weights.name} has no weights to plot. Add comparisons to the survey.")
    return weights_figure(weights)


@plot.register
def _(table: TableResult, number: int) -> Figure:
    if number not in range(1, len(table.charts) + 1):
        count = counted(len(table.charts), "chart")
        raise InputError(f"number is {short_repr(number)}, but {table.name} has {count}.")
    chart = table.charts[number - 1]
    return chart_figure(chart, [chart.caption, *table.reduced])
