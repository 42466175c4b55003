"""Reads a front from a JSON file, or from a table with a row per solution."""

import csv
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

from sourcebench.data.formats.files import format_suffix, read_bytes, read_json
from sourcebench.data.readers.front_header import FrontHeader, find_front_header
from sourcebench.data.readers.reading import match_key
from sourcebench.data.readers.solution_text import SolutionReader
from sourcebench.data.tables.grid import MAX_TABLE_BYTES, Cell, Row, column_name
from sourcebench.data.tables.numbers import NumberReader, is_number
from sourcebench.data.tables.reader import read_grids
from sourcebench.models.core.errors import InputError, counted, listed, short_repr
from sourcebench.models.core.point import Point, Solution
from sourcebench.models.core.problem import Problem
from sourcebench.models.core.schema import FORMAT

_JSON_START = re.compile(rb"[\xef\xbb\xbf\xfe\xff\0\s]*[{\[]")
_MARKS = dict.fromkeys(("true", "yes", "y", "x", "✓", "✔"), 1) | dict.fromkeys(
    ("false", "no", "n", "-"), 0
)
_REMARKS = re.compile(
    r"(point|solution|run|row)?(id|no|nr|number|index)?|unnamed\d+|seed|rank|gen(eration)?|iteration"
    r"|(run|cpu)?times?|seconds|evaluations|(f|z|obj|objective)\d+|total\w*|(notes?|remarks?|comments?)"
)


def read_front(path: Path, instance: Problem, *, to_verify: bool = False) -> dict[str, Any]:
    """A front file's content. The format is detected from the content, unless it is named .json.

    A table has no bounds. `to_verify` therefore leaves out its `status` and `proven` columns, and
    leaves wrong values for `verify` to report. Otherwise they give a warning.
    """
    try:
        return read_json(path)
    except InputError:
        is_file = format_suffix(path) != ".json" and path.is_file()
        if not is_file or _JSON_START.match(read_bytes(path)):
            raise
    with _long_cells():
        reader, grids = SolutionReader(instance), read_grids(path)
        headers = [
            find_front_header(g, reader) for g in [g for g in grids if not g.hidden] or grids
        ]
    fitting = [header for header in headers if header.has_solutions]
    if len(fitting) > 1:
        names = listed(header.grid.name for header in fitting)
        raise InputError(f"{path}: the sheets {names} each hold a front. Save one on its own.")
    if not fitting:
        raise _no_solutions_error(headers[0])
    return _FrontTable(fitting[0], reader).document(to_verify)


@contextmanager
def _long_cells() -> Iterator[None]:
    """One cell may hold the values of thousands of variables."""
    limit = csv.field_size_limit(MAX_TABLE_BYTES)
    try:
        yield
    finally:
        csv.field_size_limit(limit)


def _no_solutions_error(header: FrontHeader) -> InputError:
    labels = listed(short_repr(cell.text, 30) for cell in header.row.filled())
    return header.row.error(
        f"the headers {labels} include no solutions. Objective values alone cannot be scored, "
        "because each solution is evaluated again. Add a column headed solution, or one for each "
        "name or variable of the instance."
    )


class _FrontTable:
    def __init__(self, header: FrontHeader, reader: SolutionReader) -> None:
        self._header, self._reader, self._instance = header, reader, reader.instance
        self._columns = [*header.decisions, *header.numbered.values()]
        self._rows = list(self._solution_rows())
        numeric = [*self._columns, *header.objectives.values()]
        cells = [row[column] for row in self._rows for column in numeric]
        # Without any comma, 1.234 is a program's decimal and not a thousand.
        has_comma = any("," in cell.text for cell in cells if is_number(cell))
        self._numbers = NumberReader(header.grid, None if has_comma else "point", cells)
        self._wrong: list[str] = []

    def document(self, to_verify: bool) -> dict[str, Any]:
        header, instance = self._header, self._instance
        self._check_columns()
        entries: dict[str, list[dict[str, Any]]] = {"points": [], "dominated": []}
        statuses, has_proven = set(), False
        for row in self._rows:
            stated = {name: row[n].text.casefold() for name, n in header.statements.items()}
            is_proven, is_dominated = (
                stated.get(name) in ("true", "yes", "1") for name in ("proven", "dominated")
            )
            entry = self._entry(row) | {"proven": is_proven and not to_verify}
            entries["dominated" if is_dominated else "points"].append(entry)
            statuses.add(stated.get("status"))
            has_proven |= is_proven
        notes = list(header.grid.notes)
        if to_verify and (has_proven or "complete" in statuses):
            notes.append(
                f"{header.grid.source}: a table has no bounds, so it counts as a heuristic's "
                "front. What is proven is in the JSON file that solve -o writes."
            )
        if self._wrong and not to_verify:
            count = counted(len(self._wrong), "stated value")
            notes.append(f"{self._wrong[0]}. The evaluator's values replace {count}.")
        for note in notes:
            warnings.warn(note, stacklevel=2)
        return {
            "format": FORMAT,
            "problem": instance.problem,
            "instance": {"name": instance.name, "sha256": instance.sha256},
            "solver": "front",
            "status": "complete" if statuses == {"complete"} and not to_verify else "heuristic",
            "objectives": [asdict(objective) for objective in instance.objectives],
            **entries,
        }

    def _solution_rows(self) -> Iterator[Row]:
        header, width = self._header, len(self._header.row)
        columns = self._columns if header.solution is None else [header.solution]
        for row in header.body:
            cells = row.filled()
            if row.values == header.row.values or not any(c.text.strip("-=:`") for c in cells):
                continue
            lead = re.split("[,;:=]", cells[0].text)[0]
            is_comment = re.fullmatch(r"#(.*[^!?])?", lead) and not self._reader.name(lead)
            is_remark = not any(row[column].text for column in columns)
            if (is_comment or is_remark) and not any(map(self._is_value, cells)):
                continue
            yield self._within(row, width) if cells[-1].column >= width else row

    def _is_value(self, cell: Cell) -> bool:
        text = cell.text
        return is_number(cell) or text.casefold() in _MARKS or self._reader.name(text) is not None

    def _within(self, row: Row, width: int) -> Row:
        """Joins the cells of a solution whose separators lack quotes."""
        column, delimiter = self._header.solution, self._header.grid.delimiter
        if column is None or delimiter is None or column != width - 1:
            raise row.filled()[-1].error(
                f"{short_repr(row.filled()[-1].text)} lies beyond the header's {width} columns. "
                "Put quotes around a solution that contains the separator."
            )
        separator = "; " if delimiter == ";" else ", "
        joined = separator.join(cell.text for cell in row.filled() if cell.column >= column)
        return Row(row.source, row.number, [*row.values[:column], joined])

    def _check_columns(self) -> None:
        header = self._header
        if not self._rows:
            raise header.row.error("there are no solutions under the header. Add them.")
        if header.solution is not None:
            cells = [row[header.solution] for row in self._rows]
            is_serial = all(cell.text == str(number) for number, cell in enumerate(cells, 1))
            if is_serial and not isinstance(self._evaluated(self._rows[0]), Point):
                raise _no_solutions_error(header)
            return
        derived = set(map(match_key, self._instance.columns([])))
        others = [*header.others, *(header.numbered.values() if header.decisions else ())]
        for column in others:
            label = header.row[column].text
            is_known = _REMARKS.fullmatch(match_key(label)) or match_key(label) in derived
            if (not is_known or (column and not label)) and any(
                self._is_value(row[column]) for row in self._rows
            ):
                raise header.row[column].error(
                    f"{short_repr(label or column_name(column))} is neither an objective nor a "
                    f"name in {self._instance.name}. Correct it, or delete the column."
                )
        seen: set[str] = set()
        for column, name in header.decisions.items():
            if name in seen:
                raise header.row[column].error(f"{short_repr(name)} has two columns. Keep one.")
            seen.add(name)

    def _evaluated(self, row: Row) -> Point | Solution:
        unit = None if self._header.unit is None else row[self._header.unit].text
        return self._reader.evaluated(
            self._readings(row), unit and (self._reader.name(unit) or unit)
        )

    def _entry(self, row: Row) -> dict[str, Any]:
        point = self._evaluated(row)
        if not isinstance(point, Point):  # whoever reads the front reports why it is rejected
            return {"values": [0.0] * len(self._instance.objectives), "solution": dict(point)}
        values = [self._stated(row, index, value) for index, value in enumerate(point.values)]
        named = {} if point.unit is None else {"unit": point.unit}
        return {**named, "values": values, "solution": dict(point.solution)}

    def _readings(self, row: Row) -> list[Solution]:
        header, reader = self._header, self._reader
        if header.solution is not None:
            return reader.of_text(row[header.solution])
        if not header.decisions:
            return reader.of_vector(
                [self._amount(row[n]) for _, n in sorted(header.numbered.items())]
            )
        cells = {name: row[column] for column, name in header.decisions.items() if row[column].text}
        names = {name: reader.name(cell.text) or cell.text for name, cell in cells.items()}
        if not all(is_number(cell) or cell.text.casefold() in _MARKS for cell in cells.values()):
            return [{reader.key: names}]
        amounts = {name: self._amount(cell) for name, cell in cells.items()}
        shapes: list[Any] = [amounts, names]
        if set(amounts.values()) <= {0, 1}:
            shapes.append([name for name, amount in amounts.items() if amount])
        return [{reader.key: shape} for shape in shapes]

    def _amount(self, cell: Cell) -> float:
        if (mark := _MARKS.get(cell.text.casefold())) is not None or not cell.text:
            return mark or 0
        try:
            amount = self._numbers.required(cell)
        except InputError:
            raise cell.error(
                f"{short_repr(cell.text)} is not a plain number. Write it as in 1200.5."
            ) from None
        return int(amount) if amount.is_integer() else amount

    def _stated(self, row: Row, index: int, value: float) -> float:
        """The evaluator's `value`, unless the table states another, by more than its rounding."""
        column = self._header.objectives.get(index)
        if column is None or not row[column].text.strip("-"):
            return value
        cell, name, readings = row[column], self._instance.objectives[index].name, []
        for mark in ".,":
            with suppress(InputError):
                readings.append((NumberReader(self._header.grid, mark).required(cell), mark))
        if not readings:
            raise cell.error(f"the {name} is {short_repr(cell.text)}. Write a number, or nothing.")
        for stated, mark in readings:
            if abs(stated - value) <= _rounding(cell.text, mark) + 1e-9 * abs(value):
                return value
        self._wrong.append(
            f"{cell.place}: the {name} is {cell.text}, but the solution gives {value:.12g}"
        )
        return readings[0][0]


def _rounding(text: str, decimal_mark: str) -> float:
    """Half a unit of a number's last digit."""
    decimals = re.search(rf"[{decimal_mark}](\d*)", text)
    exponent = re.search(r"\de([-+]?\d{1,2})\b", text, re.IGNORECASE)
    power = (int(exponent[1]) if exponent else 0) - (len(decimals[1]) if decimals else 0)
    return 0.5 * 10.0 ** (power - 2 * text.endswith("%"))
