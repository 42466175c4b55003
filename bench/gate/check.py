"""The regression gate: is any solver worse than its baseline, at equal evaluation budgets?"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import partial
from itertools import product
from statistics import fmean
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from sourcebench.bench.gate.baseline import GATED, SERVED, Baseline, SeedScores, group_runs
from sourcebench.bench.gate.rank_tests import one_sided_test
from sourcebench.bench.scoring.score import Scorer, check_tolerance
from sourcebench.bench.suites.results import BenchResult, RunResult
from sourcebench.models.core.display import Displayed
from sourcebench.models.core.errors import InputError, counted, short_repr
from sourcebench.models.core.schema import FORMAT
from sourcebench.models.numeric.arrays import Floats

if TYPE_CHECKING:
    import pandas as pd

ALPHA = 0.025
"""The limit on the probability of any false alarm: one side of the usual 5%."""
TOLERANCE = 1e-6
_NOTHING_FOUND = 1e9
"""The loss of a run with an undefined indicator: finite, but larger than any real loss."""


@dataclass(frozen=True)
class Finding:
    """The verdict on a solver on one instance, or on all of them together."""

    solver: str
    instance: str
    """The instance's name, or `(all)`."""
    verdict: Literal["ok", "worse", "failed", "missing", "new"]
    """`failed`: a run failed. `missing`: there are too few runs. `new`: the baseline has none."""
    detail: str = ""
    """The reason for the verdict, where the numbers do not show it."""
    baseline_hypervolume_ratio: float | None = None
    hypervolume_ratio: float | None = None
    baseline_igd_plus: float | None = None
    igd_plus: float | None = None
    """These four are means over the seeds. Each is None if a run has no such score."""
    p_value: float | None = None
    """The p-value after Bonferroni's correction, or None if quality was not compared."""


@dataclass(frozen=True)
class GateResult(Displayed):
    """The outcome of comparing runs with a baseline. It is true if the gate is passed."""

    findings: tuple[Finding, ...]
    strict: bool = False
    """Whether the verdict `new` also fails the gate."""
    notes: tuple[str, ...] = ()
    """Warnings about the comparison, such as too few seeds."""

    @property
    def regressions(self) -> list[Finding]:
        """The findings that fail the gate."""
        allowed = ("ok",) if self.strict else ("ok", "new")
        return [finding for finding in self.findings if finding.verdict not in allowed]

    @property
    def passed(self) -> bool:
        """Whether there are no regressions."""
        return not self.regressions

    def __bool__(self) -> bool:
        return self.passed

    def to_document(self) -> dict[str, Any]:
        """What `sourcebench check --json` prints."""
        findings, notes = [asdict(finding) for finding in self.findings], list(self.notes)
        return {"format": FORMAT, "passed": self.passed, "findings": findings, "notes": notes}

    def to_frame(self) -> "pd.DataFrame":
        """A row for each finding."""
        import pandas as pd

        return pd.DataFrame([asdict(finding) for finding in self.findings])

    def __repr__(self) -> str:
        outcome = "passed" if self.passed else f"failed {len(self.regressions)} of"
        return f"<GateResult: {outcome} {counted(len(self.findings), 'check')}>"


Pair = tuple[SeedScores, SeedScores]
"""The baseline's scores and the new ones, of one solver on one instance."""


def check_against(
    result: BenchResult, baseline: Baseline, *, alpha: float, tolerance: float, strict: bool
) -> GateResult:
    """Compares runs with a baseline. Raises `InputError` if they cannot be compared fairly."""
    if not 0 < alpha < 1:
        raise InputError(f"alpha is {short_repr(alpha)}: it must be between 0 and 1, like {ALPHA}.")
    check_tolerance(tolerance)
    groups = group_runs(result.runs)
    unfinished = Counter((run.instance_name, run.solver) for run in result.missing)
    findings, pairs, scorers = [], [], {}
    for (sha256, solver), runs in groups.items():
        name, old = runs[0].instance_name, baseline.cells.get((sha256, solver))
        if finding := _early_finding(runs, old, unfinished.pop((name, solver), 0)):
            findings.append(finding)
        elif old is not None:
            if sha256 not in scorers:  # only one is kept, to save memory
                scorers = {sha256: Scorer(result.instances[name], baseline.references[sha256])}
            scores = [scorers[sha256].score(run.front) for run in runs]
            new = SeedScores.of(runs, scores, "the new runs")
            if new.evaluations != old.evaluations:
                raise InputError(
                    f"{solver} on {name} had {new.evaluations or 'unlimited'} evaluations, but "
                    f"{old.evaluations or 'unlimited'} in the baseline. The gate needs equal "
                    "budgets: run `bench` with the baseline's, or write a new baseline."
                )
            pairs.append((old, new))
    absent = [(old.instance, old.solver) for k, old in baseline.cells.items() if k not in groups]
    ran = {(runs[0].instance_name, solver) for (_, solver), runs in groups.items()}
    for name, solver in dict.fromkeys([*absent, *unfinished]):
        changed = "the instance of this name has other content than in the baseline"
        detail = changed if (name, solver) in ran else "the solver has no run on this instance"
        findings.append(Finding(solver, name, "missing", detail))
    compared, notes = compare_pairs(pairs, alpha, tolerance)
    if baseline.left_out:
        notes += (
            f"{baseline.left_out} of the baseline's runs failed or are missing, so nothing is "
            "compared with them. Run its `bench` again.",
        )
    return GateResult((*findings, *compared), strict, notes)


def _early_finding(
    runs: list[RunResult], old: SeedScores | None, unfinished: int
) -> Finding | None:
    """The verdict if it does not depend on scores, and otherwise None."""
    first = runs[0]
    finding = partial(Finding, first.solver, first.instance_name)
    if failures := [run.failure for run in runs if run.failure is not None]:
        cause = failures[0].partition("\n")[0]
        return finding("failed", f"{len(failures)} of {len(runs)}: {cause}")
    expected = max(len(runs) + unfinished, len(old.seeds) if old else 0)
    if len(runs) < expected:
        return finding("missing", f"only {len(runs)} of {expected} runs")
    if old is None:
        return finding("new", "not in the baseline")
    if old.exact and first.front.status != "heuristic":
        return finding("ok", "an exact solver has no evaluation budget: quality is not compared")
    if all(value is None for value in old.scores["hypervolume_ratio"]):
        return finding("ok", "the baseline's reference is empty: quality is not compared")
    return None


def compare_pairs(
    pairs: Sequence[Pair], alpha: float = ALPHA, tolerance: float = TOLERANCE
) -> tuple[list[Finding], tuple[str, ...]]:
    """Tests each pair, and each solver over its instances together. Also returns any warnings."""
    pools: dict[tuple[str, tuple[int, ...], tuple[int, ...]], list[Pair]] = defaultdict(list)
    for old, new in pairs:
        pools[new.solver, tuple(old.seeds), tuple(new.seeds)].append((old, new))
    single, pooled = [[pair] for pair in pairs], [pool for pool in pools.values() if len(pool) > 1]
    findings, too_few_seeds = [], []
    for tests in (single, pooled):
        # Bonferroni's correction, with alpha split evenly between the two kinds of test.
        factor = len(tests) * (2 if pooled else 1)
        for tested in tests:
            old, new = tested[0]
            before, after = map(np.hstack, zip(*map(_losses, tested), strict=True))
            test = one_sided_test(before, after, paired=old.seeds == new.seeds)
            worse, details = test.p_value * factor <= alpha, _remarks(tested)
            if test.min_p_value * factor > alpha:
                _check_same_seeds(old, new)
                worse = test.all_worse
                too_few_seeds.append(len(old.seeds))
                details += ["every seed is worse, but too few to test"] if worse else []
            if worse and (after.mean(axis=0) - before.mean(axis=0)).max() <= tolerance:
                worse = False
                details.append("ranked worse, but the mean loss is within the tolerance")
            findings.append(_finding(tested, worse, details, min(1.0, test.p_value * factor)))
    if not too_few_seeds:
        return findings, ()
    or_fewer = " or fewer" if len(set(too_few_seeds)) > 1 else ""
    return findings, (
        f"with only {max(too_few_seeds)} seeds{or_fewer}, {len(too_few_seeds)} of the "
        f"{len(findings)} tests cannot reach significance. In those, a solver fails if each of its "
        "runs ranks below every run of the baseline. The same scores always pass, but a harmless "
        f"change may fail more often than {100 * alpha:g}%. Use more seeds.",
    )


def _check_same_seeds(old: SeedScores, new: SeedScores) -> None:
    if not set(old.seeds) <= set(new.seeds):
        raise InputError(
            f"{new.solver} on {new.instance} has {len(new.seeds)} runs against the baseline's "
            f"{len(old.seeds)}, with other seeds. So few runs cannot separate a regression from "
            "chance: use more seeds on both sides, or the baseline's seeds."
        )


def _losses(pair: Pair) -> list[Floats]:
    """The old and new losses, with a row for each seed and a column for each indicator."""
    has_units = all(SERVED in side.scores for side in pair)  # older baselines lack this score
    losses = []
    for side in pair:
        scores = {name: np.array(values, dtype=np.float64) for name, values in side.scores.items()}
        if has_units:  # otherwise a solver could lower its IGD+ by skipping the hard units
            scores["igd_plus"] += _NOTHING_FOUND * (1 - scores[SERVED])
        columns = [sign * scores[name] for name, sign in GATED.items()]
        losses.append(np.nan_to_num(np.column_stack(columns), nan=_NOTHING_FOUND))
    return losses


def _remarks(pairs: list[Pair]) -> list[str]:
    """What the means of a finding do not show."""
    if all(old.scores[name] == new.scores[name] for old, new in pairs for name in GATED):
        return ["identical"]
    remarks = []
    for side, label in enumerate(("baseline", "new")):
        if empty := _values(pairs, side, "igd_plus").count(None):
            remarks.append(f"{empty} of the {label} runs found nothing")
        if incomplete := sum(0 < (share or 0) < 1 for share in _values(pairs, side, SERVED)):
            remarks.append(f"{incomplete} of the {label} runs left units out")
    return remarks


def _values(pairs: list[Pair], side: int, name: str) -> list[Any]:
    return [value for pair in pairs for value in pair[side].scores.get(name, ())]


def _finding(pairs: list[Pair], worse: bool, details: list[str], p_value: float) -> Finding:
    means = {}
    for (side, prefix), name in product(enumerate(("baseline_", "")), GATED):
        values = _values(pairs, side, name)
        # A mean without the runs that found nothing would improve as more of them did.
        means[prefix + name] = None if None in values else fmean(values)
    new, detail = pairs[0][1], "; ".join(details)
    where = new.instance if len(pairs) == 1 else "(all)"
    return Finding(new.solver, where, "worse" if worse else "ok", detail, p_value=p_value, **means)
