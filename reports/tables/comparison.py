"""The table of instances by solvers: medians, spreads, the best, and tests against one solver."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from sourcebench.bench.scoring.friedman import FriedmanTest
from sourcebench.bench.scoring.statistics import ALPHA, RankTest, rank_test_name, rank_tests
from sourcebench.bench.suites.results import BenchResult, RunResult
from sourcebench.bench.suites.suite import check_opponent
from sourcebench.models.core.errors import InputError, counted, listed, unknown
from sourcebench.models.core.indicators import Indicator, format_percent
from sourcebench.reports.groups import (
    RunGroup,
    family_of,
    hypervolume_gap,
    problem_groups,
    quality,
    size_groups,
)
from sourcebench.reports.indicator_labels import COMMON, HYPERVOLUME_GAP
from sourcebench.reports.provenance import caveats
from sourcebench.reports.tables.cells import MARKS, Column, Marked, TableValue, TestOutcome
from sourcebench.reports.tables.table import Table
from sourcebench.reports.text import duration

_SECONDS = Indicator("seconds", "time", format=duration)
_TERMINAL_WIDTH = 80


def comparison_table(
    result: BenchResult,
    indicator: str = "hypervolume_gap",
    *,
    against: str | None = None,
    by: Literal["instance", "size"] = "instance",
    problem: str | None = None,
) -> Table:
    """Instances by solvers: the median and interquartile range, the best, and significance marks.

    Args:
        result: What `bench` or `load_results` returned.
        indicator: What to compare: `hypervolume_gap`, `seconds`, or a score such as `igd_plus`.
        against: The solver that the others are tested against. By default, the one that `bench` was
            given, or else the first heuristic.
        by: Whether a row is an instance, or all instances of one size or group.
        problem: Which problem's runs to compare, if there are several.
    """
    groups = {group.problem: group for group in problem_groups(result)}
    if not groups:
        raise InputError("no run has ended yet, so there is nothing to compare. Run `bench` again.")
    if problem is None and len(groups) > 1:
        raise InputError(
            f"the runs are on several problems. Give problem= one of {listed(groups)}."
        )
    if (group := groups.get(next(iter(groups)) if problem is None else problem)) is None:
        raise InputError("problem names an " + unknown("problem", problem, groups))
    described = (HYPERVOLUME_GAP, _SECONDS, *COMMON.values(), *group.own_indicators)
    indicators = {each.name: each for each in described}
    if indicator not in indicators:
        raise InputError(unknown("indicator", indicator, indicators))
    if by not in ("instance", "size"):
        raise InputError("by names an " + unknown("kind of row", by, ["instance", "size"]))
    check_opponent(against, group.by_solver)
    comparison = SolverComparison(result, group, indicators[indicator], against or result.against)
    return comparison.by_instance() if by == "instance" else comparison.by_size()


@dataclass(frozen=True)
class SolverComparison:
    """Compares the solvers of one problem by one indicator."""

    result: BenchResult
    group: RunGroup
    indicator: Indicator
    chosen: str | None

    @property
    def against(self) -> str:
        ran = self.chosen is not None and self.chosen in self.group.by_solver
        return str(self.chosen) if ran else self.group.ranked_solvers[0]

    @property
    def has_sizes(self) -> bool:
        """Whether some instances share a size or a group."""
        return any(len(runs.by_instance) > 1 for runs in self._families().values())

    def by_instance(self) -> Table:
        families = self._families()
        if len(families) == 1 or not self.has_sizes:
            return self._table(["instance"], [([n], r) for n, r in self.group.by_instance.items()])
        rows = [
            (["other" if family == name else family, name], runs)
            for family, members in families.items()
            for name, runs in members.by_instance.items()
        ]
        return self._table(["size", "instance"], sorted(rows, key=lambda row: row[0][0] == "other"))

    def by_size(self) -> Table:
        sizes = size_groups(self.result, self.group)
        return self._table(["size"], [([name], runs) for name, runs in sizes])

    def _families(self) -> dict[str, RunGroup]:
        return self.group.split(lambda run: family_of(self.result, run))

    def _table(self, keys: Sequence[str], rows: Sequence[tuple[list[str], RunGroup]]) -> Table:
        solvers = list(dict.fromkeys([*self.group.ranked_solvers, *self.group.by_solver]))
        cells = [self._cells(runs) for _, runs in rows]
        kinds = [each.reference_kind for each in self.group.by_reference_kind]
        pooled = keys[-1] == "size"
        test = self.group.friedman if not pooled and self.indicator is HYPERVOLUME_GAP else None
        about: dict[Column, Callable[[RunGroup], TableValue]] = {
            Column("reference", data_only=len(kinds) == 1): lambda runs: runs.reference_kind,
            Column("instances", data_only=not pooled): lambda runs: len(runs.by_instance),
        }
        lines = [
            [*names, *(read(runs) for read in about.values()), *map(found.get, solvers)]
            for (names, runs), found in zip(rows, cells, strict=True)
        ]
        foot: list[list[TableValue]] = [
            [*[""] * (len(keys) - 1), label, *[""] * len(about), *(row.get(s, "") for s in solvers)]
            for label, row in self._totals(cells, test).items()
            if row
        ]
        label, style = self.indicator.label, self.indicator.format
        if style is format_percent:  # the title has the sign, which leaves room for more solvers
            label, style = f"{label} in %", _bare_percent
        reference = f", against a {kinds[0]} reference" if len(kinds) == 1 else ""
        return Table(
            f"{label[:1].upper()}{label[1:]}{' by size' * pooled} on {self.group.title}{reference}",
            [*keys, *about, *(Column(name, style) for name in solvers)],
            lines,
            self._notes([runs for _, runs in rows], cells, test.instances if test else 0),
            foot=foot,
            keys=len(keys),
            sections=len(keys) - 1,
            width=_TERMINAL_WIDTH,
        )

    def _value(self, run: RunResult) -> float | None:
        if self.indicator is _SECONDS:
            return run.front.seconds if run.is_timed else None
        if self.indicator is HYPERVOLUME_GAP:
            return hypervolume_gap(run)
        return run.score.indicators.get(self.indicator.name)

    def _merit(self, run: RunResult) -> float:
        """Larger is better. A run with no value is the worst."""
        if self.indicator is HYPERVOLUME_GAP:
            return quality(run)
        if (value := self._value(run)) is None:
            return -1e300  # finite, so that two such runs tie
        return value if self.indicator.larger_is_better else -value

    def _cells(self, row: RunGroup) -> dict[str, Marked]:
        """A solver has a cell only if it has a value on each of the row's instances."""
        whole = {
            name: runs
            for name, runs in row.by_solver.items()
            if len(runs.by_instance) == len(row.by_instance)
            and all(each.values(self._value) for each in runs.by_instance.values())
        }
        values = {name: runs.average(self._value) or 0.0 for name, runs in whole.items()}
        sign = -1 if self.indicator.larger_is_better else 1
        keys = {
            name: whole[name].rank_key
            if self.indicator is HYPERVOLUME_GAP
            else (sign * values[name],)
            for name in self.group.ranked_solvers
            if name in whole
        }
        best = min(keys.values()) if len(keys) > 1 else None
        outcomes = {}
        if self.against in whole:
            samples = (
                {name: each.by_solver[name].values(self._merit) for name in (*keys, self.against)}
                for each in row.by_instance.values()
            )
            outcomes = {t.first: _outcome(t) for t in rank_tests(*samples, against=self.against)}
        return {
            name: Marked(
                values[name],
                runs.spread(self._value),
                outcomes.get(name),
                best=name in keys and keys[name] == best,
            )
            for name, runs in whole.items()
        }

    def _totals(
        self, cells: Sequence[dict[str, Marked]], test: FriedmanTest | None
    ) -> dict[str, dict[str, str]]:
        counts = {
            name: Counter(row[name].outcome for row in cells if name in row and row[name].outcome)
            for name in self.group.by_solver
        }
        return {
            "win/tie/loss": {s: "/".join(str(n[o]) for o in MARKS) for s, n in counts.items() if n},
            "mean rank": {s: f"{rank:.2f}" for s, rank in test.mean_ranks.items()} if test else {},
        }

    def _notes(
        self, rows: Sequence[RunGroup], cells: Sequence[dict[str, Marked]], ranked: int
    ) -> list[str]:
        """`ranked` is the number of instances behind the mean ranks, or 0 if there are none."""
        group, counts = self.group, sorted({len(row.by_instance) for row in rows})
        averaged = ", each averaged over instances" if counts[-1] > 1 else ""
        direction = "Higher" if self.indicator.larger_is_better else "Lower"
        spread = any(cell.spread is not None for row in cells for cell in row.values())
        shown = "Median (interquartile range)" if spread else "Median"
        notes = [f"{shown} over seeds{averaged}. {direction} is better."]
        if any(cell.outcome for row in cells for cell in row.values()):
            tests = " or ".join(dict.fromkeys(map(rank_test_name, counts)))
            notes.append(
                f"Against {self.against}, + is better, - is worse, and = is not shown to differ, "
                f"by the {tests} test at 5% with Holm's correction in each row."
            )
            if few := sum(map(self._too_few_seeds, rows, cells)):
                notes.append(
                    f"In {counted(few, 'row')} there are too few seeds for any win or loss."
                )
        if self.indicator is HYPERVOLUME_GAP and 1 in group.values(hypervolume_gap):
            notes.append("Runs with a gap of 100% are ranked by IGD+.")
        elif absent := len(group.runs) - len(group.values(self._value)):
            notes.append(
                f"No value in {counted(absent, 'run')}: only the tests count those, as worst."
            )
        if len(group.ranked_solvers) < len(group.by_solver):
            notes.append("Exact solvers are not ranked.")
        if ranked and ranked < len(group.by_instance):
            notes.append(f"The mean ranks are over the {ranked} instances that all ran on.")
        return [" ".join([*notes, *caveats(self.result, group)])]

    def _too_few_seeds(self, row: RunGroup, cells: dict[str, Marked]) -> bool:
        """Whether even runs that never overlap would pass no test in this row."""
        tested = [name for name, cell in cells.items() if cell.outcome]

        def orders(name: str) -> int:
            runs = (each.by_solver for each in row.by_instance.values())
            sizes = ((len(each[name].runs), len(each[self.against].runs)) for each in runs)
            return math.prod(math.comb(own + other, own) for own, other in sizes)

        return bool(tested) and 2 * len(tested) / max(map(orders, tested)) > ALPHA


def _bare_percent(share: float) -> str:
    return format_percent(share).removesuffix("%")


def _outcome(test: RankTest) -> TestOutcome:
    return "tie" if not test.significant else "win" if test.effect > 0.5 else "loss"


def gap_tables(comparison: SolverComparison) -> dict[str, Table]:
    """The comparisons of a report, by topic. IGD+ is added where the gap cannot order solvers."""
    tables = {"sizes": comparison.by_size()} if comparison.has_sizes else {}
    tables["gaps"] = comparison.by_instance()
    if any(sum(isinstance(c, Marked) and c == 1 for c in row) > 1 for row in tables["gaps"].rows):
        tables["igd"] = replace(comparison, indicator=COMMON["igd_plus"]).by_instance()
    return tables
