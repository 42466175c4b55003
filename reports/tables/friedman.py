"""The tables of Friedman's test, and of its post-hoc tests."""

from collections.abc import Iterator, Sequence

from sourcebench.bench.scoring.friedman import MAX_PERMUTED, FriedmanTest
from sourcebench.reports.groups import RunGroup
from sourcebench.reports.tables.cells import Column, TableValue, number_columns
from sourcebench.reports.tables.table import Table


def friedman_tests(problems: Sequence[RunGroup]) -> Iterator[tuple[RunGroup, FriedmanTest]]:
    """Each test, after the runs that it was made on."""
    return ((g.rankable, g.friedman) for g in problems if g.rankable and g.friedman)


def friedman_table(problems: Sequence[RunGroup]) -> Table:
    columns: list[Column | str] = ["instances", "solvers", Column("chi-squared", ".4g")]
    columns += number_columns(".2g", "p (chi-squared)", "p (permutation)")
    columns += ["differ", Column("critical difference", ".2f")]
    rows: list[list[TableValue]] = [
        [
            *(runs.title, len(test.mean_ranks), test.statistic, test.p_chi_squared),
            *(test.p_permutation, test.significant, test.critical_difference),
        ]
        for runs, test in friedman_tests(problems)
    ]
    note = (
        "Solvers are ranked on each instance by their median hypervolume gap, and the statistic is "
        f"corrected for ties. With up to {MAX_PERMUTED} instances, the permutation test decides, "
        "at 5%. The critical difference is Nemenyi's."
    )
    return Table("Friedman test over instances", columns, rows, [note]).without_empty_columns()


def post_hoc_table(problems: Sequence[RunGroup]) -> Table:
    columns: list[Column | str] = ["instances", "solver", "against"]
    columns += [Column("mean rank difference", ".2f")]
    columns += [*number_columns(".2g", "p", "p (Holm)", "p (Nemenyi)"), "differ"]
    rows: list[list[TableValue]] = [
        [runs.title, t.first, t.second, t.difference, t.p_value, t.p_holm, t.p_nemenyi, t.differ]
        for runs, test in friedman_tests(problems)
        for t in test.post_hoc()
    ]
    note = (
        "Two solvers differ if both Friedman's test and Nemenyi's reject at 5%, as in the critical "
        "difference diagram. Holm's correction of the z-test is given for comparison."
    )
    return Table("Post-hoc tests of mean ranks", columns, rows, [note], keys=3, sections=1)
