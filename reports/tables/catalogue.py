"""What this installation offers: problems, solvers and shipped instances."""

import re
import textwrap
from collections.abc import Iterable, Mapping
from typing import Any

from sourcebench.bench.experiments.catalogue import EXPERIMENTS
from sourcebench.bench.solvers.auto import AUTO
from sourcebench.bench.solvers.registered import all_solvers, solvers_of
from sourcebench.bench.solvers.user_solvers import installed_plugins
from sourcebench.data.loading import shipped_names
from sourcebench.models.core.registry import entry_point, package_name, problem_class
from sourcebench.models.core.solver import SolverSpec
from sourcebench.reports.tables.table import Table


def catalogue(problem: str | None = None) -> dict[str, Any]:
    """The catalogue as a JSON document, with the solvers of one problem or of all."""
    chosen = all_solvers() if problem is None else {problem: solvers_of(problem)}
    problems = [
        {
            "name": name,
            "title": problem_class(name).title,
            "package": package_name(entry_point(name)),
            "solvers": [_solver(spec) for spec in _with_auto(solvers)],
        }
        for name, solvers in chosen.items()
    ]
    plugins = [{"name": name, "function": target} for name, target in installed_plugins().items()]
    tables = [{"name": name, "title": each.title} for name, each in EXPERIMENTS.items()]
    return {
        "problems": problems,
        "plugins": plugins,
        "instances": shipped_names(),
        "tables": tables,
    }


def _with_auto(solvers: Mapping[str, SolverSpec]) -> list[SolverSpec]:
    """A problem's solvers, with `auto` after the exact ones. It has the options that they share."""
    exact = [spec for spec in solvers.values() if spec.exact]
    if not exact or AUTO in solvers:
        return list(solvers.values())
    shared = tuple(each for each in exact[0].options if all(each in s.options for s in exact))
    summary = "The default: whichever of the exact solvers suits the instance"
    auto = SolverSpec(AUTO, "", summary, shared, exact=True)
    return [*exact, auto, *(spec for spec in solvers.values() if not spec.exact)]


def _solver(spec: SolverSpec) -> dict[str, Any]:
    options = [
        {"name": each.name, "default": each.default, "help": each.help}
        | ({"choices": list(each.choices)} if each.choices else {})
        for each in spec.options
    ]
    return {"name": spec.name, "exact": spec.exact, "summary": spec.summary, "options": options}


def catalogue_tables(content: Mapping[str, Any], *, explained: bool) -> list[Table]:
    """A table for each problem, then its options if `explained`, or else the shipped names."""
    tables = [_solver_table(problem) for problem in content["problems"]]
    if content["plugins"]:
        tables.append(Table.from_records("Solvers from other packages", content["plugins"]))
    if explained:
        return [*tables, *map(_option_table, content["problems"])]
    names = [[line] for line in _abbreviated(content["instances"])]
    hint = "'sourcebench list PROBLEM' explains the options, which --set KEY=VALUE changes."
    papers = Table.from_records("Tables, for 'sourcebench reproduce'", content["tables"])
    return [*tables, papers, Table("Shipped instances", ["name"], names, [hint])]


def _solver_table(problem: Mapping[str, Any]) -> Table:
    rows = [
        [
            solver["name"],
            "exact" if solver["exact"] else "heuristic",
            solver["summary"],
            ", ".join(option["name"] for option in solver["options"]) or None,
        ]
        for solver in problem["solvers"]
    ]
    title = ": ".join(filter(None, [problem["name"], problem["title"]]))
    title += "" if problem["package"] == "sourcebench" else f" (from {problem['package']})"
    notes = [] if rows else ["It has no solver of its own: use --solver file.py:function."]
    return Table(title, ["solver", "kind", "method", "options"], rows, notes)


def _option_table(problem: Mapping[str, Any]) -> Table:
    rows = [
        [
            solver["name"],
            option["name"],
            str(option["default"]).lower() or None,
            option["help"] + (f" ({', '.join(option['choices'])})" if "choices" in option else ""),
        ]
        for solver in problem["solvers"]
        for option in solver["options"]
    ]
    return Table("Options, for --set KEY=VALUE", ["solver", "option", "default", "meaning"], rows)


def _abbreviated(names: Iterable[str]) -> list[str]:
    """A line for each numbered family, after the names that stand alone."""
    families: dict[str, list[str]] = {}
    for name in names:
        families.setdefault(re.sub(r"-\d\d$", "", name), []).append(name)
    in_order = sorted(families.values(), key=lambda family: _natural(family[0]))
    alone = ", ".join(family[0] for family in in_order if len(family) == 1)
    lines = textwrap.wrap(alone, 80, break_on_hyphens=False)
    for family in in_order:
        if len(family) > 1:
            unbroken = int(family[-1][-2:]) - int(family[0][-2:]) == len(family) - 1
            lines.append(f"{family[0]} to -{family[-1][-2:]}" if unbroken else ", ".join(family))
    return lines


def _natural(name: str) -> str:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(9), name)
