"""The rules that turn a printed figure and ours into a verdict."""

import math
import re
from dataclasses import dataclass
from typing import Any, Literal

from sourcebench.bench.experiments.outcome import Cell, Check, Mean, Rule

_FEWEST_VALUES = 3
_CONFIDENCE = 0.95
_ROUNDING = 1e-9
_WIDEST_FACTOR = 2
_WHOLE_NUMBER_VARIANCE = 1 / 12

Kind = Literal["amount", "count", "ratio"]

RULES: dict[Rule, str] = {
    "digits": "Ours is computed, with no chance in it. It must be within one unit of the last "
    "printed digit, as the papers often truncate, plus what rounded inputs can account for. "
    "Counts must be equal.",
    "mean": "The two means must be within t * sqrt(s^2 / n + v / N) plus half a printed digit. "
    "Ours has n values and standard deviation s. The paper's has N values, and its printed "
    "variance v, or else s^2. t is Student's at 95% with n - 1 degrees of freedom. For counts, "
    "s^2 is at least 1/12. The figure is not comparable with fewer than 3 values, with a reduced "
    "budget, or if the allowance covers one mean being over twice the other (ratios are measured "
    "from 1).",
    "range": "Our mean must lie in the printed range.",
    "claim": "The paper's statement must hold of our figures.",
    "order": "The solvers must come in the printed order, with the same ties, by one-way ANOVA and "
    "Scheffe's test of every pair at 5%.",
    "none": "No comparison is possible, as with times on the authors' hardware.",
}


@dataclass(frozen=True)
class Judge:
    """Makes the checks of one subject, such as a row of a table."""

    subject: str
    basis: str = ""
    share: float = 1.0
    """Of the paper's evaluation budget."""

    def digits(
        self,
        quantity: str,
        printed: float,
        ours: float,
        places: int,
        cause: str = "",
        slack: float = 0,
    ) -> Check:
        allowed = (10.0**-places if places else 0.0) + slack
        holds = abs(ours - printed) <= allowed + _ROUNDING
        style = f".{places + 1 if places else 0}f"
        return self._check(quantity, printed, ours, "digits", holds, cause, style, allowed)

    def mean(
        self,
        quantity: str,
        printed: float,
        ours: Mean | None,
        *,
        places: int,
        of: int,
        variance: float | None = None,
        cause: str = "",
        kind: Kind = "amount",
    ) -> Check:
        """Against a printed mean `of` so many values."""
        from scipy.stats import t as student

        style = f".{places}f"
        if obstacle := self._obstacle(ours.count if ours else 0):
            return self.incomparable(quantity, printed, ours, obstacle, style)
        assert ours is not None and ours.deviation is not None
        # A few counts are often all equal, which is no evidence that they never vary.
        own = max(ours.deviation**2, _WHOLE_NUMBER_VARIANCE if kind == "count" else 0)
        error = math.sqrt(own / ours.count + (own if variance is None else variance) / of)
        critical = float(student.ppf((1 + _CONFIDENCE) / 2, ours.count - 1))
        rounding = 10.0**-places / 2
        allowed = critical * error + rounding
        holds = abs(ours.mean - printed) <= allowed
        origin = 1 if kind == "ratio" else 0
        least, most = sorted(abs(value - origin) for value in (printed, ours.mean))
        if holds and most > _WIDEST_FACTOR * (least + rounding):
            reason = "The means are far apart, but the spread is too wide to tell."
            return self.incomparable(quantity, printed, ours, reason, style)
        return self._check(quantity, printed, ours, "mean", holds, cause, style, allowed)

    def within(
        self, quantity: str, low: float | None, high: float, ours: Mean | None, cause: str = ""
    ) -> Check:
        """Against a printed range of shares."""
        printed = f"at most {high:.0%}" if low is None else f"{low:.0%} to {high:.0%}"
        if obstacle := self._obstacle(ours.count if ours else 0):
            return self.incomparable(quantity, printed, ours, obstacle, ".2%")
        assert ours is not None
        holds = (low is None or low <= ours.mean) and ours.mean <= high
        return self._check(quantity, printed, ours, "range", holds, cause, ".2%")

    def claim(
        self,
        quantity: str,
        printed: Cell,
        ours: Cell,
        holds: bool,
        cause: str = "",
        style: str = ".4g",
        runs: int | None = None,
    ) -> Check:
        """`runs` is given for a claim about means of so many."""
        if obstacle := self._obstacle(runs):
            return self.incomparable(quantity, printed, ours, obstacle, style)
        return self._check(quantity, printed, ours, "claim", holds, cause, style)

    def order(self, quantity: str, printed: str, ours: str, runs: int) -> Check:
        """Two rankings such as `a = b > c`. Ours may be overlapping letter groups, which differ."""
        if obstacle := self._obstacle(runs):
            return self.incomparable(quantity, printed, ours, obstacle)
        return self._check(quantity, printed, ours, "order", _tiers(printed) == _tiers(ours), "")

    def time(self, quantity: str, printed: Cell, ours: Cell) -> Check:
        return self.incomparable(quantity, printed, ours, "The authors' hardware and code.", ".2f")

    def incomparable(
        self, quantity: str, printed: Cell, ours: Cell, reason: str, style: str = ".4g"
    ) -> Check:
        return self._made(
            quantity, printed, ours, style, rule="none", verdict="not comparable", reason=reason
        )

    def _obstacle(self, count: int | None) -> str:
        if self.share < 1:
            return "The budget was reduced."
        if count is not None and count < _FEWEST_VALUES:
            return f"Fewer than {_FEWEST_VALUES} values."
        return ""

    def _check(
        self,
        quantity: str,
        printed: Cell,
        ours: Cell,
        rule: Rule,
        holds: bool,
        cause: str,
        style: str = ".4g",
        allowed: float | None = None,
    ) -> Check:
        verdict, reason = ("reproduced", "") if holds else ("differs", cause)
        return self._made(
            quantity,
            printed,
            ours,
            style,
            rule=rule,
            verdict=verdict,
            reason=reason,
            allowed=allowed,
        )

    def _made(self, quantity: str, printed: Cell, ours: Cell, style: str, **judged: Any) -> Check:
        return Check(
            subject=self.subject,
            quantity=quantity,
            printed=printed,
            ours=ours,
            style=style,
            basis=self.basis,
            **judged,
        )


def _tiers(ranking: str) -> list[set[str]]:
    return [{name.strip() for name in tier.split("=")} for tier in re.split("[<>]", ranking)]
