"""Friedman's test over instances, and its post-hoc tests, as Demšar (2006) describes them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from itertools import combinations
from typing import Any

import numpy as np

from sourcebench.bench.scoring.statistics import ALPHA, holm
from sourcebench.models.numeric.arrays import Floats

MAX_PERMUTED = 30
"""Up to this many instances, a permutation test decides: chi-squared can give too small a p."""
_PERMUTATIONS = 9999


@dataclass(frozen=True)
class PostHocTest:
    """Compares the mean ranks of two solvers. `first` has the better one."""

    first: str
    second: str
    difference: float
    p_value: float
    """From the normal distribution, with no correction."""
    p_holm: float
    p_nemenyi: float
    differ: bool
    """Whether both Friedman's test and Nemenyi's reject."""


@dataclass(frozen=True)
class FriedmanTest:
    """Tests whether solvers rank alike over instances."""

    instances: int
    mean_ranks: Mapping[str, float]
    """Best first. The best solver on an instance has rank 1, and ties share their mean rank."""
    statistic: float
    """With the correction for ties."""
    p_chi_squared: float
    p_permutation: float | None
    """None with more than `MAX_PERMUTED` instances on which the solvers do not all tie."""
    critical_difference: float
    """Nemenyi's, at 5%."""

    @property
    def p_value(self) -> float:
        return self.p_chi_squared if self.p_permutation is None else self.p_permutation

    @property
    def significant(self) -> bool:
        return self.p_value <= ALPHA

    def post_hoc(self) -> list[PostHocTest]:
        """A test for every two solvers."""
        from scipy.stats import studentized_range

        ranks, pairs = self.mean_ranks, list(combinations(self.mean_ranks, 2))
        gaps = np.array([ranks[second] - ranks[first] for first, second in pairs])
        z = gaps / _standard_error(len(ranks), self.instances)
        plain = [math.erfc(each / math.sqrt(2)) for each in z]
        tail = studentized_range.sf(math.sqrt(2) * z, len(ranks), np.inf)
        # Far out SciPy rounds to 0, and Bonferroni's bound is as good as exact.
        nemenyi = np.where(tail > 1e-10, tail, len(pairs) * np.array(plain)).tolist()
        rows = zip(pairs, gaps.tolist(), plain, holm(plain), nemenyi, strict=True)
        return [
            PostHocTest(*pair, gap, p, p_holm, p_nemenyi, self._separates(gap))
            for pair, gap, p, p_holm, p_nemenyi in rows
        ]

    def cliques(self) -> list[list[str]]:
        """The largest groups of two or more solvers in which no two are shown to differ."""
        ranks = self.mean_ranks
        found: list[list[str]] = []
        for start, first in enumerate(ranks):
            later = list(ranks)[start:]
            group = [name for name in later if not self._separates(ranks[name] - ranks[first])]
            if len(group) > 1 and not (found and found[-1][-1] == group[-1]):
                found.append(group)
        return found

    def to_document(self) -> dict[str, Any]:
        pairs = [asdict(each) for each in self.post_hoc()]
        return {**asdict(self), "significant": self.significant, "post_hoc": pairs}

    def _separates(self, difference: float) -> bool:
        return self.significant and difference >= self.critical_difference


def friedman(values: Mapping[str, Sequence[float]]) -> FriedmanTest:
    """`values` has each solver's value on each instance, and lower is better."""
    from scipy.stats import chi2, rankdata, studentized_range

    ranks = rankdata(np.array(list(values.values()), dtype=np.float64), axis=0)
    solvers, instances = ranks.shape
    centred = ranks - (solvers + 1) / 2
    centred = centred[:, centred.any(axis=0)]  # an instance of ties adds nothing
    # SciPy's friedmanchisquare gives the same, but refuses two solvers.
    statistic = (solvers - 1) * float(_spread(centred) / (np.square(centred).sum() or 1.0))
    means = dict(zip(values, ranks.mean(axis=1).tolist(), strict=True))
    quantile = float(studentized_range.isf(ALPHA, solvers, np.inf))
    return FriedmanTest(
        instances,
        dict(sorted(means.items(), key=lambda pair: pair[1])),
        statistic,
        p_chi_squared=float(chi2.sf(statistic, solvers - 1)),
        p_permutation=_permutation_p(centred) if centred.shape[1] <= MAX_PERMUTED else None,
        critical_difference=quantile / math.sqrt(2) * _standard_error(solvers, instances),
    )


def _standard_error(solvers: int, instances: int) -> float:
    """That of the difference between two mean ranks."""
    return math.sqrt(solvers * (solvers + 1) / (6 * instances))


def _spread(centred: Sequence[Floats] | Floats, axis: int = -1) -> Floats:
    """The sum over solvers of the squared rank sums."""
    return np.asarray(sum(np.square(each.sum(axis=axis)) for each in centred))


def _permutation_p(centred: Floats) -> float:
    """Exact if there are no more arrangements than `_PERMUTATIONS`, and else a seeded sample."""
    from scipy.stats import permutation_test

    if centred.shape[1] < 2:
        return 1.0
    test = permutation_test(
        list(centred),
        lambda *ranks, axis: _spread(ranks, axis),
        permutation_type="samples",
        vectorized=True,
        n_resamples=_PERMUTATIONS,
        alternative="greater",
        random_state=np.random.default_rng(0),
    )
    return float(test.pvalue)
