"""How reports name, format and explain a quality indicator."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

TableName = Literal["summary", "instances", "anova"]


@dataclass(frozen=True, eq=False)
class Indicator:
    """Describes a score of `Problem.indicators`. `Problem.own_indicators` lists these in order."""

    name: str
    """Its key in `Score.indicators`. It must differ from the keys that every problem has."""
    label: str
    """Its heading in a table."""
    meaning: str = ""
    """A short explanation, printed by `score` and below the summary."""
    format: str | Callable[[float], str] = ".4g"
    """A format specification for a float, or a function that returns the text."""
    larger_is_better: bool = False
    """Orders the solvers in a comparison table, and in the analysis of variance."""
    tables: tuple[TableName, ...] = ("summary", "instances")
    """The tables of a report that show it. `score` and the table of runs show every indicator."""
    bound_of: str | None = None
    """The name of the indicator whose value against the true front this one bounds. Reports
    average a bound only for a bounded reference, and `score` hides it for a proven one."""
    headline: str = ""
    """A sentence about the best solver for a report's headline, with `{solver}` and `{value}`."""
    replaces_igd_plus: bool = False
    """Whether it is this problem's usual distance from the front. The summary then omits IGD+."""
    profile_axes: tuple[str, str] | None = None
    """If it summarises `Problem.gap_profile`, the labels of the limit and the gap in that plot."""

    def show(self, value: float) -> str:
        """`value` as text, in this indicator's format."""
        return self.format(value) if callable(self.format) else format(float(value), self.format)


def format_percent(share: float) -> str:
    """`share` as a percentage. Only 0 is shown as 0, so a small gap never looks closed."""
    if share == 0:
        return "0%"
    return f"{share:.2%}" if abs(share) >= 1e-4 else f"{100 * share:.2g}%"


def format_ratio(ratio: float) -> str:
    """`ratio` with 4 decimals, or up to 12 where fewer would round it to 1."""
    return next((text for d in range(4, 13) if float(text := f"{ratio:.{d}f}") != 1), "1.0000")


def format_count(count: float) -> str:
    """`count`, with one decimal if it is an average that is not whole."""
    return f"{round(count, 1):g}"
