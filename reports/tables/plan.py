"""Chooses one point of a front by limits on its objectives, and writes its order plan."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sourcebench.data.formats.files import write_text
from sourcebench.models.core.display import Displayed
from sourcebench.models.core.errors import InputError, counted, short_repr, unknown
from sourcebench.models.core.front import Front
from sourcebench.models.core.point import Point, signs
from sourcebench.models.core.problem import ROUNDING, Problem
from sourcebench.reports.tables.fronts import front_summary, front_table
from sourcebench.reports.tables.table import Table
from sourcebench.reports.tables.workbook import write_workbook

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Choice:
    """Chooses a point by its number, or as the best in one objective within limits on others."""

    point: int | None = None
    at_most: Mapping[str, float] = field(default_factory=dict)
    at_least: Mapping[str, float] = field(default_factory=dict)
    best: str | None = None
    """The objective to optimise. By default it is the first."""
    unit: str | None = None

    def check(self, instance: Problem) -> None:
        """Raises `InputError` for the mistakes that can be found before solving."""
        names = [objective.name for objective in instance.objectives]
        for name in (*self.at_most, *self.at_least, *filter(None, [self.best])):
            if name not in names:
                raise InputError("the plan is chosen by an " + unknown("objective", name, names))
        for name, limit in (*self.at_most.items(), *self.at_least.items()):
            if not isinstance(limit, int | float) or not math.isfinite(limit):
                raise InputError(
                    f"the limit on {name} is {short_repr(limit)}: give a finite number."
                )
        if self.point is not None:
            if self != Choice(self.point):
                raise InputError("--point already chooses the plan. Leave the other choices out.")
        elif self.unit not in instance.front_units:
            units = [unit for unit in instance.front_units if unit is not None]
            if self.unit is None:
                raise InputError(f"each unit has its own front. Add --unit, such as {units[0]!r}.")
            raise InputError("--unit names an " + unknown("unit", self.unit, units))

    def number_in(self, front: Front) -> int:
        """The chosen point's number in the front's table, from 1."""
        if not front.points:
            raise InputError(f"the front is {front.status} and has no points, so it has no plan.")
        if self.point is not None:
            if type(self.point) is not int or not 1 <= self.point <= len(front.points):
                raise InputError(
                    f"--point is {short_repr(self.point)}: choose from 1 to {len(front.points)}."
                )
            return self.point
        names = [objective.name for objective in front.objectives]
        points = {n: p.values for n, p in enumerate(front.points, 1) if p.unit == self.unit}
        if not points:
            raise InputError(f"the front has no point for {self.unit!r}. Solve for longer.")
        for words, sign, limits in (("at most", 1, self.at_most), ("at least", -1, self.at_least)):
            for name, limit in limits.items():
                values = {n: sign * each[names.index(name)] for n, each in points.items()}
                slack = ROUNDING * abs(limit)
                points = {n: points[n] for n in points if values[n] <= sign * limit + slack}
                if not points:
                    remark = "" if front.status == "complete" else " The front is not complete."
                    raise InputError(
                        f"no point has {name} {words} {limit:.12g} within any other limits; the "
                        f"nearest has {sign * min(values.values()):.12g}. Relax a limit.{remark}"
                    )
        first, senses = names.index(self.best or names[0]), signs(front.objectives)
        return min(points, key=lambda n: (senses[first] * points[n][first], *(senses * points[n])))


@dataclass(frozen=True, repr=False)
class OrderPlan(Displayed):
    """The decisions at one point of a front, such as what to order from whom."""

    instance: Problem
    front: Front
    """The front from which the point was chosen."""
    number: int
    """The point's number in the front's table, starting at 1."""

    @property
    def point(self) -> Point:
        """The chosen point."""
        return self.front.points[self.number - 1]

    @property
    def rows(self) -> list[dict[str, Any]]:
        """One dict per order or decision. The keys depend on the problem."""
        return self.instance.plan(self.point)

    @property
    def values(self) -> dict[str, float]:
        """The point's objective values, by name."""
        names = (objective.name for objective in self.front.objectives)
        return dict(zip(names, self.point.values, strict=True))

    @property
    def cost_by_term(self) -> dict[str, float]:
        """What each term, such as fixed costs, adds to the cost. Most problems have none."""
        return self.instance.cost_by_term(self.point)

    def table(self) -> Table:
        """The rows, with the objective values in the title and the cost by term below."""
        values = ", ".join(f"{name} {value:,.10g}" for name, value in self.values.items())
        title = f"{self.instance.name}, point {self.number} of {len(self.front.points)}: {values}"
        unproven = [] if self.point.proven else ["Feasible, but not proven Pareto-optimal."]
        return Table.from_records(title, self.rows, [*self._cost_note(), *unproven])

    def _cost_note(self) -> list[str]:
        terms = {name: amount for name, amount in self.cost_by_term.items() if amount}
        if len(terms) < 2:
            return []
        total = math.fsum(terms.values())
        parts = (
            f"{name} {amount:,.10g}" + (f" ({amount / total:.1%})" if total > 0 else "")
            for name, amount in terms.items()
        )
        return [f"Cost by term: {'; '.join(parts)}; in all {total:,.10g}."]

    def to_frame(self) -> "pd.DataFrame":
        """The rows as a pandas data frame."""
        return self.table().to_frame()

    def to_document(self) -> dict[str, Any]:
        """The plan as JSON data: `point`, `values`, `proven`, `rows` and any `cost_by_term`."""
        about = {"point": self.number, "values": self.values, "proven": self.point.proven}
        terms = self.cost_by_term
        return about | {"rows": self.rows} | ({"cost_by_term": terms} if terms else {})

    def write(self, path: str | os.PathLike[str]) -> None:
        """Writes the rows to `path`, a .csv file or an .xlsx workbook, which also has the front."""
        path = Path(path)
        check_plan_path(path)
        if path.suffix.lower() == ".csv":
            text = self.table().to_csv()
            # Without a byte-order mark, Excel reads UTF-8 as a legacy code page.
            write_text(path, text if text.isascii() else f"\ufeff{text}")
        else:
            totals = self._by_supplier() | self._by_term()
            write_workbook(path, {"Plan": self.table(), **totals, "Trade-off": self._trade_off()})

    def _by_term(self) -> dict[str, Table]:
        terms = self.cost_by_term
        total = math.fsum(terms.values())
        rows: list[Any] = [
            (name, amount, 100 * amount / total if total > 0 else None)
            for name, amount in terms.items()
        ]
        return {"By term": Table("", ["term", "cost", "% of the cost"], rows)} if rows else {}

    def _by_supplier(self) -> dict[str, Table]:
        """A sheet of totals, if the rows have a `supplier` and a `cost`."""
        costs: dict[str, list[float]] = {}
        for row in self.rows:
            if {"supplier", "cost"} <= row.keys():
                costs.setdefault(row["supplier"], []).append(row["cost"])
        rows: list[Any] = [(name, len(each), math.fsum(each)) for name, each in costs.items()]
        return {"By supplier": Table("", ["supplier", "orders", "cost"], rows)} if rows else {}

    def _trade_off(self) -> Table:
        table = front_table(self.instance, self.front)
        rows: list[Any] = [
            [None, *row[:-1], self.instance.describe(point.solution)]  # in full
            for row, point in zip(table.rows, self.front.points, strict=True)
        ]
        rows[self.number - 1][0] = "this plan"
        notes = [*table.notes, *front_summary(self.front)]
        return replace(table, columns=["chosen", *table.columns], rows=rows, notes=notes)

    def __str__(self) -> str:
        return str(self.table())

    def plot(self) -> "Figure":
        """A Matplotlib figure of the front, with the chosen point marked."""
        chosen = replace(self.front, solver="this plan", points=(self.point,))
        return chosen.plot(self.instance, self.front)

    def __repr__(self) -> str:
        place = f"point {self.number} of {len(self.front.points)}"
        rows = counted(len(self.rows), "row")
        return f"<OrderPlan for {short_repr(self.instance.name)}: {place}, {rows}>"


def check_plan_path(path: Path) -> None:
    if path.suffix.lower() not in (".csv", ".xlsx"):
        raise InputError(f"{path}: a plan's name must end in .csv or .xlsx.")
