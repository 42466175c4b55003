"""Everything that a benchmark's report shows, as Python objects."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sourcebench.bench.suites.results import BenchResult
from sourcebench.bench.suites.suite import check_opponent
from sourcebench.models.core.display import Displayed
from sourcebench.models.core.errors import InputError, listed, short_repr, unknown
from sourcebench.reports.contents import ReportContents
from sourcebench.reports.groups import problem_groups
from sourcebench.reports.methods import methods
from sourcebench.reports.pages.bench_report import write_files
from sourcebench.reports.plots.catalogue import TOPICS, FigureCatalogue
from sourcebench.reports.tables.friedman import friedman_tests
from sourcebench.reports.tables.table import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Report(Displayed):
    """The tables, figures and text of a benchmark's report. Each is computed on first use."""

    def __init__(
        self, result: BenchResult, *, against: str | None = None, sampling: bool = True
    ) -> None:
        """Nothing is written until `write` is called.

        Args:
            result: What `bench` or `load_results` returned.
            against: The solver that the others are tested against. By default, the one that `bench`
                was given, or else the first heuristic.
            sampling: If false, every instance, unit and row is shown, however long that takes.
        """
        check_opponent(against, result.solvers)
        self._contents = ReportContents(
            replace(result, against=against or result.against), sampling
        )

    @property
    def tables(self) -> Mapping[str, Table]:
        """Every table, by the name of its file, such as `gaps-1` or `summary`."""
        return self._contents.tables

    @property
    def figures(self) -> Mapping[str, "Figure"]:
        """Every Matplotlib figure, by the name of its file, such as `boxes-1`."""
        return self._contents.figures

    @property
    def overview(self) -> list[Table]:
        """The few tables that `bench` prints. The notes of the last one have the headline."""
        return self._contents.overview()

    @property
    def headline(self) -> str:
        """The result in words, with a paragraph for each problem and kind of reference."""
        return "\n\n".join(" ".join(sentences) for _, sentences in self._contents.headlines)

    @cached_property
    def methods(self) -> str:
        """A paragraph for a paper: instances, seeds, budgets, references, machines and tests."""
        return methods(self._contents.result, self._contents.problems)

    def plot(self, name: str = "boxes", instance: str | None = None) -> "Figure":
        """One figure.

        Args:
            name: `boxes`, `ranks`, `fronts`, `surfaces`, `limits`, `progress`, `runtime`, `final`
                or `profile`. That gives the first such figure, and `fronts-2` the second.
            instance: The name of any instance, to draw its runs alone.
        """
        result, figures = self._contents.result, self.figures
        if instance is not None:
            if not (runs := result.select(instance=instance)):
                names = dict.fromkeys(run.instance_name for run in result.runs)
                raise InputError(unknown("instance", instance, names))
            own, sampling = replace(result, runs=tuple(runs)), self._contents.sampling
            figures = FigureCatalogue(own, problem_groups(own), result.solvers, sampling=sampling)
        if str(name).partition("-")[0] not in TOPICS:
            raise InputError(unknown("figure", name, TOPICS))
        if (key := name if "-" in name else f"{name}-1") not in figures:
            choices = f"Choose from: {listed(figures, 30)}." if figures else "They have none."
            raise InputError(f"these runs have no figure {short_repr(name)}. {choices}")
        return figures[key]

    def write(self, folder: str | Path, *, pdf: bool = False) -> Path:
        """Writes report.html, tables/ and figures/, and returns the page's path.

        Args:
            folder: Where to write. An earlier report there is replaced.
            pdf: Whether to write each figure as PDF as well as SVG.
        """
        return write_files(self._contents, Path(folder), pdf=pdf)

    def to_document(self) -> dict[str, Any]:
        """What `sourcebench report --json` prints, less the page's path."""
        tests = friedman_tests(self._contents.problems)
        return {
            **self._contents.result.to_document(),
            "friedman": [{"problem": runs.problem, **test.to_document()} for runs, test in tests],
            "methods": self.methods,
        }

    def __repr__(self) -> str:
        return f"<Report of {self._contents.result!r}>"


def write_report(
    result: BenchResult,
    folder: str | Path,
    *,
    pdf: bool = False,
    sampling: bool = True,
    against: str | None = None,
) -> Path:
    """Writes report.html, tables/ and figures/ in `folder`, and returns the page's path.

    Args:
        result: What `bench` or `load_results` returned.
        folder: Where to write. An earlier report there is replaced.
        pdf: Whether to write each figure as PDF as well as SVG.
        sampling: If false, every instance, unit and row is shown, however long that takes.
        against: The solver that the others are tested against, as for `Report`.
    """
    return Report(result, against=against, sampling=sampling).write(folder, pdf=pdf)
