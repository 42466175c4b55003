"""Confidence intervals and significance tests over seeds. The same runs give the same report."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, reduce
from itertools import combinations
from statistics import fmean

import numpy as np

from sourcebench.models.numeric.arrays import Floats

ALPHA = 0.05
LETTERS_NOTE = (
    "Best mean first. Two solvers differ, by Scheffe's test at 5%, if they share no letter."
)
_RESAMPLES = 2000
_MIN_VALUES = 5
"""For an interval. Even the whole range of four values misses the true median one time in eight."""
_MAX_EXACT_PAIRS = 2500
"""Pairs of runs, such as 50 seeds against 50, up to which an exact rank test is fast enough."""

Samples = Mapping[str, Sequence[float]]
"""Each solver's values, one for each seed."""


@dataclass(frozen=True)
class Estimate:
    """A median with its bootstrap interval. Too few values give no interval."""

    median: float
    low: float | None
    high: float | None


@dataclass(frozen=True)
class RankTest:
    """A two-sided rank test of two solvers."""

    first: str
    second: str
    p_value: float
    p_holm: float
    """The p-value after Holm's correction for all the pairs that were tested together."""
    effect: float
    """Vargha & Delaney's A: the chance that `first` gives the larger value; ties count half."""

    @property
    def significant(self) -> bool:
        return self.p_holm <= ALPHA


@dataclass(frozen=True)
class Anova:
    """A one-way analysis of variance, as in Tables 4 and 8 of Che & Chang."""

    f_value: float | None
    """None when no solver's values vary, so that there is no variance to compare with."""
    p_value: float | None
    ranking: str
    """Best first: `a = b > c` if that is true of every pair, and otherwise `letter_groups`."""
    letter_groups: str
    """Best first, as in `a (A), b (AB), c (B)`. Two solvers differ if they share no letter."""


def stratified_interval(groups: Sequence[Sequence[float]]) -> Estimate:
    """The mean of the groups' medians. Its percentile bootstrap resamples within each group."""
    rng = np.random.default_rng(0)
    sorted_groups = [np.sort(np.asarray(group, dtype=np.float64)) for group in groups]
    centre = fmean(float(np.median(group)) for group in sorted_groups)
    count = sum(map(len, sorted_groups))
    if count == len(groups) or count < _MIN_VALUES:
        return Estimate(centre, None, None)
    if all(group[0] == group[-1] for group in sorted_groups):
        return Estimate(centre, centre, centre)
    total = np.zeros(_RESAMPLES)
    for group in sorted_groups:
        total += np.median(rng.choice(group, (_RESAMPLES, len(group))), axis=1)
    confidence = 1 - ALPHA
    low, high = np.quantile(total / len(groups), [(1 - confidence) / 2, (1 + confidence) / 2])
    return Estimate(centre, min(float(low), centre), max(float(high), centre))


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's (1979) step-down correction, in the order given."""
    order = np.argsort(p_values, kind="stable")
    stepped = np.asarray(p_values, dtype=np.float64)[order] * np.arange(len(order), 0, -1)
    corrected = np.empty(len(order))
    corrected[order] = np.minimum(1.0, np.maximum.accumulate(stepped))
    return list(corrected.tolist())


def effect_size(first: Sequence[float], second: Sequence[float]) -> float:
    """Vargha & Delaney's (2000) A: 0.5 for no difference, 1 when `first` is always larger."""
    return float((np.sign(np.subtract.outer(first, second)).mean() + 1) / 2)


def rank_tests(*instances: Samples, against: str | None = None) -> list[RankTest]:
    """Compares every two solvers, or each with `against`, from their samples on each instance.

    On one instance this is the Mann-Whitney test. On several it is the stratified rank-sum test:
    runs are ranked within each instance, and the U statistics are added up. With the same numbers
    of runs on every instance, that is van Elteren's (1960) test. The effect size is then the mean
    over the instances.
    """
    tests, names = [], list(instances[0])
    others = [(name, against or "") for name in names if name != against]
    for first, second in combinations(names, 2) if against is None else others:
        pairs = [(samples[first], samples[second]) for samples in instances]
        p_value, effect = _rank_sum_p(pairs), fmean(effect_size(*pair) for pair in pairs)
        tests.append(RankTest(first, second, p_value, p_value, effect))
    corrected = holm([test.p_value for test in tests])
    return [replace(test, p_holm=p) for test, p in zip(tests, corrected, strict=True)]


def rank_test_name(instances: int) -> str:
    """The name of the test that `rank_tests` makes on that many instances."""
    return "Mann-Whitney" if instances == 1 else "stratified rank-sum"


def rank_sum_tails(pairs: Sequence[tuple[Sequence[float], Sequence[float]]]) -> tuple[float, float]:
    """The exact probabilities that the first samples' rank sum is at most, and at least, as seen.

    Each pair of samples is ranked separately. SciPy's exact test supports neither that nor ties.
    """
    from scipy.stats import rankdata

    observed, distributions = 0, []
    for first, second in pairs:
        ranks = np.rint(2 * rankdata([*first, *second])).astype(int).tolist()  # ties give halves
        min_sum, probabilities = _rank_sum_distribution(tuple(sorted(ranks)), len(first))
        observed += sum(ranks[: len(first)]) - min_sum
        distributions.append(probabilities)
    total = reduce(np.convolve, distributions)
    return float(total[: observed + 1].sum()), float(total[observed:].sum())


@lru_cache(maxsize=256)
def _rank_sum_distribution(ranks: tuple[int, ...], count: int) -> tuple[int, Floats]:
    """The smallest sum of `count` of the sorted `ranks`, and each sum's probability from there."""
    min_sum, max_sum = sum(ranks[:count]), sum(ranks[-count:])
    ways = np.zeros((count + 1, max_sum + 1))  # [k, s]: the subsets of k ranks with sum s
    ways[0, 0] = 1
    for rank in ranks:
        ways[1:, rank:] += ways[:-1, :-rank].copy()
    return min_sum, ways[-1, min_sum:] / ways[-1].sum()


def _rank_sum_p(pairs: Sequence[tuple[Sequence[float], Sequence[float]]]) -> float:
    pairs = [(first, second) for first, second in pairs if len({*first, *second}) > 1]
    if not pairs:
        return 1.0
    # With few runs or many ties, the normal approximation gives p-values that are far too small.
    if sum(len(first) * len(second) for first, second in pairs) <= _MAX_EXACT_PAIRS:
        smaller_first = sum(len(first) - len(second) for first, second in pairs) <= 0
        pairs = pairs if smaller_first else [pair[::-1] for pair in pairs]  # faster
        return min(1.0, 2 * min(rank_sum_tails(pairs)))
    excess = variance = 0.0
    for first, second in pairs:
        product, count = len(first) * len(second), len(first) + len(second)
        tied = np.unique([*first, *second], return_counts=True)[1]
        excess += product * (effect_size(first, second) - 0.5)
        variance += product * (count**3 - int((tied**3).sum())) / (12 * count * (count - 1))
    return math.erfc(max(0.0, abs(excess) - 0.5) / math.sqrt(2 * variance))


def anova(samples: Samples, *, larger_is_better: bool = True) -> Anova:
    """One-way ANOVA, then Scheffe's test between every two solvers.

    Che & Chang print such a ranking without naming their post-hoc test. Scheffe's never separates
    two solvers when the F test finds no difference.
    """
    from scipy.stats import f as f_distribution

    groups = {name: np.asarray(values, dtype=np.float64) for name, values in samples.items()}
    # Measured from a group's first value, so that equal values have a variance of exactly 0.
    means = {name: float(v[0] + (v - v[0]).mean()) for name, v in groups.items()}
    pooled = np.concatenate(list(groups.values()))
    between_df, within_df = len(groups) - 1, len(pooled) - len(groups)
    within = math.fsum(float(((v - means[name]) ** 2).sum()) for name, v in groups.items())
    f_value = p_value = None
    threshold = math.inf if within_df == 0 else 0.0
    if between_df > 0 and within > 0:
        between = math.fsum(len(v) * (means[n] - pooled.mean()) ** 2 for n, v in groups.items())
        f_value = float((between / between_df) / (within / within_df))
        p_value = float(f_distribution.sf(f_value, between_df, within_df))
        critical = f_distribution.isf(ALPHA, between_df, within_df)
        threshold = between_df * critical * within / within_df
    order = sorted(means, key=lambda name: means[name], reverse=larger_is_better)
    differing = [
        (a, b)
        for a, b in combinations(order, 2)
        if (means[a] - means[b]) ** 2 > threshold * (1 / len(groups[a]) + 1 / len(groups[b]))
    ]
    alike = letter_groups(order, differing)
    lettered = ", ".join(
        f"{name} ({''.join(_letter(n) for n, group in enumerate(alike) if name in group)})"
        for name in order
    )
    disjoint = [name for group in alike for name in group] == order
    chain = (" > " if larger_is_better else " < ").join(" = ".join(group) for group in alike)
    return Anova(f_value, p_value, chain if disjoint else lettered, lettered)


def letter_groups(order: Sequence[str], differing: Collection[tuple[str, str]]) -> list[list[str]]:
    """The largest groups in which no two names differ, by Piepho's (2004) insert-and-absorb."""
    groups = {frozenset(order)}
    for pair in differing:
        broken = {group for group in groups if group.issuperset(pair)}
        groups -= broken
        halves = {group - {name} for group in broken for name in pair}
        groups |= {half for half in halves if not any(half < other for other in groups | halves)}
    positions = sorted([n for n, name in enumerate(order) if name in group] for group in groups)
    return [[order[n] for n in group] for group in positions]


def _letter(number: int) -> str:
    """A to Z, then A2 to Z2, and so on."""
    cycle, index = divmod(number, 26)
    return chr(ord("A") + index) + (str(cycle + 1) if cycle else "")
