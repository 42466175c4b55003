"""Computes each part of a benchmark's report once, for the page, the files and the terminal."""

from dataclasses import dataclass
from functools import cached_property

from sourcebench.bench.suites.results import BenchResult
from sourcebench.reports.groups import RunGroup, problem_groups
from sourcebench.reports.headline import headlines
from sourcebench.reports.indicator_labels import HYPERVOLUME_GAP
from sourcebench.reports.plots.catalogue import FigureCatalogue
from sourcebench.reports.tables import bench_details, exact_solvers, friedman
from sourcebench.reports.tables.bench_summary import summary_table, with_headlines
from sourcebench.reports.tables.comparison import SolverComparison, gap_tables
from sourcebench.reports.tables.table import Table

_MAX_OVERVIEW_ROWS, _MAX_SUMMARY_ROWS = 24, 16


@dataclass(frozen=True)
class ReportContents:
    result: BenchResult
    sampling: bool = True

    @cached_property
    def problems(self) -> list[RunGroup]:
        return problem_groups(self.result)

    @cached_property
    def groups(self) -> list[RunGroup]:
        return [group for runs in self.problems for group in runs.by_reference_kind]

    @cached_property
    def headlines(self) -> list[tuple[str | None, list[str]]]:
        return headlines(self.result, self.groups)

    @cached_property
    def comparisons(self) -> list[dict[str, Table]]:
        """For each problem, its tables of instances by solvers."""
        result = self.result
        each = (SolverComparison(result, g, HYPERVOLUME_GAP, result.against) for g in self.problems)
        return list(map(gap_tables, each))

    @cached_property
    def tables(self) -> dict[str, Table]:
        result, groups, exact = self.result, self.groups, self.result.compare_exact()
        numbered = enumerate(self.comparisons, start=1)
        return {
            **{f"{topic}-{n}": table for n, each in numbered for topic, table in each.items()},
            "summary": summary_table(result, groups),
            "friedman": friedman.friedman_table(self.problems),
            "posthoc": friedman.post_hoc_table(self.problems),
            "comparisons": bench_details.rank_test_table(groups),
            "anova": bench_details.anova_table(groups),
            "exact": exact_solvers.exact_table(exact),
            "proofs": exact_solvers.proof_table(exact),
            "failures": bench_details.failure_table(result),
            "instances": bench_details.instance_table(groups),
            "references": bench_details.reference_table(result, groups),
            "settings": bench_details.setting_table(result),
            "runs": bench_details.run_table(result),
        }

    @cached_property
    def figures(self) -> FigureCatalogue:
        result = self.result
        return FigureCatalogue(result, self.problems, result.solvers, sampling=self.sampling)

    def overview(self) -> list[Table]:
        leading = []
        for runs, each in zip(self.problems, self.comparisons, strict=True):
            many = len(runs.by_instance) > _MAX_OVERVIEW_ROWS
            shown = [each.get("sizes" if many else "gaps", each["gaps"]), each.get("igd")]
            if len(runs.by_solver) > 1 or len(runs.by_instance) > 1:
                remedy = "The report has them all, and the totals count them all."
                leading += [
                    table.abridged(_MAX_OVERVIEW_ROWS, remedy) for table in filter(None, shown)
                ]
        families = _MAX_SUMMARY_ROWS // max(1, len(self.result.solvers))
        exact = map(exact_solvers.exact_summary, self.result.compare_exact())
        summary = summary_table(self.result, self.groups, families)
        return [*leading, *exact, with_headlines(summary, self.result, self.headlines)]
