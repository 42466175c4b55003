"""Scales the objectives to non-negative integers ("steps"), all minimised.

Solvers compare these integers, so dominance does not depend on a tolerance.
"""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from sourcebench.models.core.bound_set import BoundSetProof
from sourcebench.models.core.point import signs
from sourcebench.models.feng.evaluation import SUM_ERROR
from sourcebench.models.feng.instance import FengData
from sourcebench.models.feng.schema import Term
from sourcebench.models.numeric.arrays import Bools, Floats, Ints, frozen
from sourcebench.models.numeric.common_unit import common_unit

# Both are relative to the largest possible sum. A step must exceed the evaluator's tolerance.
# Data with no common unit is rounded to a step that is still far below the accuracy of any data.
_MIN_STEP = 4 * SUM_ERROR
_ROUNDED_STEP = 8 * SUM_ERROR


@dataclass(frozen=True, eq=False)
class IntegerScaling:
    """A minimised objective value is `offset + step * vector`, to within `slack` steps."""

    linear: Ints
    """[service, supplier, objective]: what a winning bid adds, with a pairwise table's diagonal."""
    pairs: Ints
    """[pairwise objective, supplier, supplier]: what two winners add, in both orders together."""
    pairwise: Ints
    """The objective of each table in `pairs`."""
    sign: Floats
    offset: Floats
    step: Floats
    slack: Ints
    """0 unless the data had to be rounded."""
    top: Ints
    """A strict upper bound on every assignment's vector."""

    def vectors(self, winners: Ints) -> Ints:
        """The integer objective vector of each row of `winners`."""
        services = winners.shape[1]
        vectors = np.zeros((len(winners), len(self.top)), dtype=np.int64)
        for service in range(services):
            vectors += self.linear[service, winners[:, service]]
            pairs = self.pairs[:, winners[:, service, None], winners[:, :service]]
            vectors[:, self.pairwise] += pairs.sum(axis=2).T
        return vectors

    def proof(self, corners: Ints, engines: tuple[str, ...]) -> BoundSetProof:
        return BoundSetProof(self.sign, self.offset, self.step, self.slack, corners, engines)


def scale_to_integers(instance: FengData) -> IntegerScaling:
    sign, acceptable = signs(instance.objectives), instance.acceptable
    m, n = acceptable.shape
    scaled = [_in_steps(*each, acceptable) for each in zip(instance.terms, sign, strict=True)]
    linear, pairs, offset, step, slack, top = zip(*scaled, strict=True)
    pairwise = [index for index, each in enumerate(pairs) if each is not None and each.any()]
    return IntegerScaling(
        linear=np.ascontiguousarray(np.stack(linear).T).reshape(n, m, len(sign)),
        pairs=np.array([pairs[index] for index in pairwise], dtype=np.int64).reshape(-1, m, m),
        pairwise=np.array(pairwise, dtype=np.int64),
        sign=frozen(sign),
        offset=frozen(np.array(offset)),
        step=frozen(np.array(step)),
        slack=frozen(np.array(slack, dtype=np.int64)),
        top=frozen(np.array(top, dtype=np.int64)),
    )


def _in_steps(
    term: Term, sign: float, acceptable: Bools
) -> tuple[Ints, Ints | None, float, float, int, int]:
    m, n = acceptable.shape
    bidding = acceptable.any(axis=1)
    table = np.where(np.outer(bidding, bidding) if term.pairwise else acceptable, term.table, 0.0)
    if term.pairwise:
        terms, error = n * n, np.full(table.shape, SUM_ERROR / 2 * np.abs(term.table).max())
        largest = terms * float(np.abs(term.table).max())
    else:
        terms, error = n, SUM_ERROR / 2 * np.abs(table)
        largest = float(np.abs(table).max(axis=0).sum())
    largest = max(largest, 1e-250)
    unit, slack = common_unit(table[table != 0], error[table != 0], _MIN_STEP * largest), 0
    if unit is None:
        # Half a unit of rounding in each term, and a unit for the error of the sum.
        unit, slack = Fraction(2) ** math.ceil(math.log2(_ROUNDED_STEP * largest)), terms // 2 + 2
    integer = np.rint(sign * table / float(unit)).astype(np.int64)

    linear = np.broadcast_to(integer.diagonal()[:, None], (m, n)) if term.pairwise else integer
    minimum = np.where(acceptable, linear, linear.max()).min(axis=0)
    linear, base = np.where(acceptable, linear - minimum, 0), int(minimum.sum())
    divisor, pairs, max_pair_sum = int(np.gcd.reduce(linear, axis=None)), None, 0
    if term.pairwise:
        possible = np.outer(bidding, bidding) & ~np.eye(m, dtype=np.bool_) & (n > 1)
        both = integer + integer.T
        min_pair = int(both[possible].min()) if possible.any() else 0
        pairs = np.where(possible, both - min_pair, 0)
        base += min_pair * math.comb(n, 2)
        divisor = math.gcd(divisor, int(np.gcd.reduce(pairs, axis=None)))
        max_pair_sum = int(pairs.max()) * math.comb(n, 2)
    divisor = 1 if slack else divisor or 1
    top = (int(linear.max(axis=0).sum()) + max_pair_sum) // divisor + 1
    pairs = None if pairs is None else pairs // divisor
    return linear // divisor, pairs, float(base * unit), float(divisor * unit), slack, top
