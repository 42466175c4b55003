"""A front as CSV, with every digit and whole solutions, which `score` reads back."""

import json
from collections.abc import Callable, Sequence
from contextlib import suppress

from sourcebench.data.readers.solution_text import SolutionReader
from sourcebench.data.tables.grid import Cell, clean_text
from sourcebench.models.core.errors import InputError
from sourcebench.models.core.front import Front
from sourcebench.models.core.point import Point, Solution
from sourcebench.models.core.problem import Problem
from sourcebench.reports.tables.cells import TableValue
from sourcebench.reports.tables.table import Table
from sourcebench.reports.text import for_csv


def front_csv(front: Front, instance: Problem | None) -> str:
    """With the `instance`, solutions lose their derived details, and are plain text if they can."""
    points = [*front.points, *front.dominated]
    columns: dict[str, Sequence[TableValue]] = {"point": range(1, len(points) + 1)}
    if any(point.unit is not None for point in points):
        columns["unit"] = [point.unit for point in points]
    for index, objective in enumerate(front.objectives):
        columns[f"{objective.name} ({objective.sense})"] = [p.values[index] for p in points]
    columns["proven"] = [point.proven for point in points]
    if front.dominated:
        columns["dominated"] = [number >= len(front.points) for number in range(len(points))]
    columns["status"] = [front.status] * len(points)
    columns["solution"] = _solutions(points, instance)
    return Table("", list(columns), list(zip(*columns.values(), strict=True))).to_csv()


def _solutions(points: Sequence[Point], instance: Problem | None) -> list[str]:
    if instance is None:
        return [_as_json(point.solution) for point in points]
    reader, bare = SolutionReader(instance), [instance.bare(point.solution) for point in points]
    for separator in (", ", "; "):
        texts = [_as_text(solution.get(reader.key), separator.join) for solution in bare]
        if all(map(lambda text, point: _reads_back(text, point, reader), texts, points)):
            return texts
    return list(map(_as_json, bare))


def _as_text(decisions: object, join: Callable[[list[str]], str]) -> str:
    """A list of names, or a name for each name. Empty for anything else."""
    if isinstance(decisions, dict) and all(isinstance(each, str) for each in decisions.values()):
        return join([f"{key}: {name}" for key, name in decisions.items()])
    if isinstance(decisions, list) and all(isinstance(each, str) for each in decisions):
        return join(decisions)
    return ""


def _reads_back(text: str, point: Point, reader: SolutionReader) -> bool:
    if any(character.isalpha() for character in text) and not text.startswith("#"):
        with suppress(InputError):
            readings = reader.of_text(Cell(clean_text(for_csv(text)), "", 0, 0))
            found = reader.evaluated(readings, point.unit)
            return isinstance(found, Point) and found.solution == point.solution
    return False


def _as_json(solution: Solution) -> str:
    """Characters that a table's reader would change are written as escapes."""
    text = json.dumps(dict(solution), ensure_ascii=False)
    if clean_text(for_csv(text)) == text:
        return text
    return json.dumps(dict(solution)).replace("  ", r" \u0020").replace("\x7f", r"\u007f")
