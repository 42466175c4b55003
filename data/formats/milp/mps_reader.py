"""Reads MPS files, free or fixed, in which each `N` row is an objective."""

import math
import re
from array import array
from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np

from sourcebench.data.formats.milp.builder import INFINITY, ModelBuilder, checked_number
from sourcebench.data.formats.milp.text import LineError, number, replaced_bound, unsupported
from sourcebench.models.core.errors import InputError, short_repr, unknown

_SENSE_SECTIONS = ("OBJSENSE", "OBJSEN", "OBJSENS", "OBJSENCE")
_ONE_LINE_SECTIONS = ("NAME", "OBJNAME", *_SENSE_SECTIONS)
"""Their content may follow on the line of the header."""
_ROW_SECTIONS = ("ROWS", "LAZYCONS", "USERCUTS")
_SECTIONS = (*_ONE_LINE_SECTIONS, *_ROW_SECTIONS, "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA")
_UNSUPPORTED = {
    **dict.fromkeys(("QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX"), "quadratic terms"),
    **dict.fromkeys(("SOS", "SETS"), "SOS constraints"),
    "CSECTION": "cones",
    "INDICATORS": "indicator constraints",
    "GENCONS": "general constraints",
    "PWLOBJ": "piecewise-linear objectives",
    "PWL": "piecewise-linear constraints",
    "SCENARIOS": "scenarios",
}
KEYWORDS = frozenset((*_SECTIONS, *_UNSUPPORTED))
_SENSES = {
    f"{sense}{ending}".upper(): sense
    for sense in ("min", "max")
    for ending in ("", "imize", "imise", "imum")
}
_BOUNDS: dict[str, dict[str, float | None]] = {  # None stands for the line's value
    "LO": {"lower": None},
    "LI": {"lower": None},
    "UP": {"upper": None},
    "UI": {"upper": None},
    "FX": {"lower": None, "upper": None},
    "FR": {"lower": -math.inf, "upper": math.inf},
    "MI": {"lower": -math.inf},
    "PL": {"upper": math.inf},
    "BV": {},
}
_FIXED_LINE = re.compile(r" (..) (.{8})  (.{8})  (.{12})   (.{8})  (.{12}) {11}.{8}")
_LINE = re.compile(r"^.*", re.MULTILINE)


def read_mps(text: str) -> ModelBuilder:
    """Only names with spaces need the fixed columns, and those make the free reading fail."""
    errors = []
    for fixed in (False, True):
        try:
            return _Reader(fixed).read(text)
        except LineError as error:
            errors.append(error.with_traceback(None))
    raise max(errors, key=lambda error: error.line)


class _Reader:
    def __init__(self, fixed: bool) -> None:
        self._fixed, self._model = fixed, ModelBuilder()
        self._line, self._section = 0, ""
        self._comment_maximises = self._by_cplex = False
        self._sense: str | None = None
        self._rows: dict[str, int] = {}
        self._kinds: list[str] = []
        self._attributes: dict[int, list[float]] = {}
        self._marker_line = 0
        """The line of the `INTORG` marker that is open, if any."""
        self._last_column = ""
        self._term_lines = array("i")
        self._unbounded: dict[str, int] = {}
        """The line of each column between markers that has no entry in BOUNDS."""
        self._negative: dict[str, int] = {}
        self._sets: dict[str, str] = {}
        self._values: dict[str, dict[int, float]] = {"RHS": {}, "RANGES": {}}

    def read(self, text: str) -> ModelBuilder:
        handle: Callable[[list[str]], None] = self._outside
        try:
            for self._line, match in enumerate(_LINE.finditer(text), 1):
                if not (fields := (line := match[0]).split()):
                    continue
                if not self._line % 2**16:
                    self._model.check_size()
                if fields[0][0] == "*" and (line[0] == "*" or not self._is_term(fields)):
                    self._comment(line.lstrip()[1:])
                elif self._is_header(line, fields):
                    handle = self._begin(fields)
                elif self._fixed and self._section not in _ONE_LINE_SECTIONS:
                    handle(self._fixed_fields(line))
                else:
                    handle(self._without_comment(fields) if "$" in line else fields)
            if self._section != "ENDATA":
                raise InputError("the file ends without ENDATA. Check that it is complete.")
        except InputError as error:
            raise LineError(self._line, error) from None
        self._check_repeats()
        self._apply_defaults()
        return self._model

    def _is_term(self, fields: list[str]) -> bool:
        """A column's name may start with `*`, like an indented comment."""
        return self._section == "COLUMNS" and len(fields) in (3, 5) and fields[1] in self._rows

    def _comment(self, comment: str) -> None:
        self._model.annotations.read(comment)
        if comment.upper().startswith("SENSE:MAX"):  # as PuLP writes
            self._comment_maximises = True
        self._by_cplex |= comment.strip().startswith("ENCODING=")

    def _without_comment(self, fields: list[str]) -> list[str]:
        """A `$` in place of a row's name starts a comment."""
        for index, field in islice(enumerate(fields), 2, None):
            if field[0] == "$" and field not in self._rows and field not in self._model.columns:
                return fields[:index]
        return fields

    def _fixed_fields(self, line: str) -> list[str]:
        line = line[:39] if line[39:40] == "$" else line
        if not (match := _FIXED_LINE.fullmatch(line.rstrip().ljust(80))):
            raise InputError("a field is outside its columns of fixed MPS. Align it.")
        fields = [field.strip() for field in match.groups()]
        if self._section == "COLUMNS":
            fields[1] = fields[1] or self._last_column
        return list(filter(None, fields))

    def _is_header(self, line: str, fields: list[str]) -> bool:
        if (word := fields[0].upper()) not in KEYWORDS:
            return len(fields) == 1 and self._section not in _ONE_LINE_SECTIONS
        if len(fields) == 1 or (word in _ONE_LINE_SECTIONS and not self._rows):
            return True
        return not line[0].isspace() and (word in _UNSUPPORTED or len(fields) == 2)

    def _begin(self, fields: list[str]) -> Callable[[list[str]], None]:
        word = fields[0].upper()
        if self._section == "ENDATA":
            self._outside(fields)
        if word in _UNSUPPORTED:
            raise unsupported(f"{_UNSUPPORTED[word]} ({word})")
        if word not in _SECTIONS:
            raise InputError(unknown("section", fields[0], _SECTIONS))
        if self._section in _SENSE_SECTIONS and self._sense is None:
            raise InputError("OBJSENSE has no value. Write MIN or MAX before this line.")
        if self._marker_line:
            self._note("marker", self._marker_line, "INTORG has no INTEND, so it holds to the end.")
        self._section, self._marker_line = word, 0
        if word in _SENSE_SECTIONS:
            if fields[1:]:
                self._objective_sense(fields[1:])
            return self._objective_sense
        if word == "OBJNAME":
            self._model.ignored["OBJNAME, since every N row is an objective"] = None
            return self._objective_name
        handlers = {"COLUMNS": self._column, "BOUNDS": self._bound}
        handlers |= dict.fromkeys(_ROW_SECTIONS, self._row)
        handlers |= dict.fromkeys(self._values, self._row_values)
        return handlers.get(word, self._outside)

    def _outside(self, fields: list[str]) -> None:
        rule = "comes before ROWS. Start a comment with *, and check that this is an MPS file."
        if self._section == "ENDATA":
            rule = "follows ENDATA, which must be the last line. Remove it."
        raise InputError(f"{short_repr(' '.join(fields))} {rule}")

    def _objective_name(self, fields: list[str]) -> None:
        if len(fields) > 1:
            self._outside(fields)

    def _objective_sense(self, fields: list[str]) -> None:
        if self._sense or len(fields) > 1 or fields[0].upper() not in _SENSES:
            raise InputError(
                f"OBJSENSE has {short_repr(' '.join(fields))}: it takes one value, MIN or MAX, for "
                "all objectives. Reverse one with a negative weight, as in `N name 0 -1 0 0`."
            )
        self._sense = _SENSES[fields[0].upper()]

    def _row(self, fields: list[str]) -> None:
        kind = fields[0].upper()
        if kind not in ("N", "L", "G", "E") or len(fields) not in ((2, 6) if kind == "N" else (2,)):
            raise _malformed(
                fields,
                "N, L, G or E and a name. An N row may add a priority, a weight and two tolerances",
            )
        if (name := fields[1]) in self._rows:
            raise InputError(f"there are two rows named {short_repr(name)}. Rename one.")
        model = self._model
        row = self._rows[name] = (
            model.add_objective(name, "") if kind == "N" else model.add_row(name)
        )
        self._kinds.append(kind)
        self._bound_row(row)
        if fields[2:]:
            self._attributes[row] = [number(each) for each in fields[2:]]

    def _column(self, fields: list[str]) -> None:
        if len(fields) > 2 and fields[-2] not in self._rows and "MARKER" in fields[-2].upper():
            self._marker(fields[-1].strip("'`\"").upper())
            return
        if len(fields) < 3 or not len(fields) % 2:
            raise _malformed(fields, "a column, then pairs of a row and a number")
        model, name = self._model, fields[0]
        if (column := model.columns.get(name)) is None:
            column = model.add_variable(name)
            if self._marker_line:
                model.integer.add(column)
                self._unbounded[name] = self._line
        elif (column in model.integer) != bool(self._marker_line):
            raise InputError(f"{name} is both inside and outside the integer markers. Move it.")
        self._last_column = name
        for row, value in self._pairs(fields, 1):
            model.add_term(row, column, value)
            self._term_lines.append(self._line)

    def _marker(self, kind: str) -> None:
        if kind.startswith("SOS"):
            raise unsupported("SOS constraints")
        if kind != (expected := "INTEND" if self._marker_line else "INTORG"):
            raise InputError(
                f"the marker is {short_repr(kind)}, but must be {expected}. Correct it."
            )
        self._marker_line = self._line if kind == "INTORG" else 0

    def _pairs(self, fields: list[str], start: int) -> Iterator[tuple[int, float]]:
        for index in range(start, len(fields), 2):
            if (row := self._rows.get(fields[index])) is None:
                raise InputError(f"there is no row {short_repr(fields[index])}. Add it to ROWS.")
            yield row, number(fields[index + 1])

    def _row_values(self, fields: list[str]) -> None:
        if len(fields) < 2:
            raise _malformed(fields, "a set's name, then pairs of a row and a number")
        start, values = len(fields) % 2, self._values[self._section]
        for row, value in self._pairs(fields, start):
            name = self._model.rows[row]
            self._check_set(fields[:start])
            if row in values:
                raise InputError(f"{self._section} has the row {name} twice. Keep one.")
            if self._section == "RANGES" and self._kinds[row] == "N":
                raise InputError(f"{name} is an objective, which has no range. Remove the entry.")
            values[row] = value
            self._bound_row(row)

    def _bound_row(self, row: int) -> None:
        kind, side = self._kinds[row], self._values["RHS"].get(row, 0.0)
        if kind == "N":
            self._model.constants[row] = -checked_number(side, "the objective's constant")
            return
        width = self._values["RANGES"].get(row, 0.0 if kind == "E" else math.inf)
        width = {"G": abs(width), "L": -abs(width), "E": width}[kind]
        other = side + width if abs(width) < INFINITY else width
        ends = (other, side) if kind == "L" or width < 0 else (side, other)
        self._model.bound_row(row, *ends)

    def _check_set(self, name: list[str]) -> None:
        if name and self._sets.setdefault(self._section, name[0]) != name[0]:
            raise InputError(
                f"{self._section} has a second set, {short_repr(name[0])}, after "
                f"{short_repr(self._sets[self._section])}: only one is supported. Keep one."
            )

    def _bound(self, fields: list[str]) -> None:
        model, kind = self._model, fields[0].upper()
        if kind in ("SC", "SI"):
            raise unsupported("semi-continuous and semi-integer variables")
        if kind not in _BOUNDS:
            raise InputError(unknown("bound type", fields[0], _BOUNDS))
        needs_value = None in _BOUNDS[kind].values()
        if not 2 + needs_value <= len(fields) <= 4:
            raise _malformed(fields, "a type, a set's name, a column and a number")
        # The set's name may be missing, and so may a value that the type does not need.
        ends_with_column = fields[-1] in model.columns or fields[1] not in model.columns
        has_value = needs_value or len(fields) == 4 or (len(fields) == 3 and not ends_with_column)
        value = number(fields[-1]) if has_value else 0.0
        *set_name, name = fields[1 : len(fields) - has_value]
        if name not in model.columns:
            raise InputError(f"there is no column {short_repr(name)}. Add it to COLUMNS.")
        self._check_set(set_name)
        self._unbounded.pop(name, None)
        for side, bound in _BOUNDS[kind].items():
            if model.bound_variable(name, side, value if bound is None else bound):
                self._note("replaced", self._line, replaced_bound(name, side))
        if kind in ("LI", "UI", "BV"):
            (model.binary if kind == "BV" else model.integer).add(model.columns[name])
        if kind in ("UP", "UI") and value < 0:
            self._negative[name] = self._line

    def _check_repeats(self) -> None:
        model = self._model
        cells = np.asarray(model.term_rows, np.int64) * len(model.columns) + model.term_columns
        order = np.argsort(cells, kind="stable")
        for term in np.sort(order[1:][np.diff(cells[order]) == 0])[:1]:
            name, row = list(model.columns)[model.term_columns[term]], model.term_rows[term]
            message = f"{name} has a second coefficient in {model.rows[row]}. Keep one."
            raise LineError(self._term_lines[term], message)

    def _apply_defaults(self) -> None:
        model = self._model
        model.senses = dict.fromkeys(model.senses, self._sense or "min")
        for row, (priority, weight, *_) in self._attributes.items():
            model.weigh(row, priority, weight)
        if self._comment_maximises and self._sense is None:
            model.note(
                "sense", "only a comment says to maximise, so it minimises. Add OBJSENSE MAX."
            )
        if self._by_cplex and self._attributes and self._sense is None:
            first = np.asarray(model.term_rows) == min(model.senses)
            if (np.asarray(model.term_values)[first] < 0).any():
                model.note(
                    "sense",
                    "if this model maximised, CPLEX has negated only its first objective, and the "
                    "others now have the wrong sense. In that case write it as an .lp file.",
                )
        for name, line in self._unbounded.items():
            model.binary.add(model.columns[name])
            text = (
                f"the integer column {name} has no bounds, so it is binary. A PL bound lifts that."
            )
            self._note("binary", line, text)
        for name, line in self._negative.items():
            column = model.columns[name]
            if column not in model.bounds["lower"] and model.bounds["upper"][column] < 0:
                model.bound_variable(name, "lower", -math.inf)
                text = f"{name} has only a negative upper bound, so its lower bound is -infinity."
                self._note("negative", line, text)

    def _note(self, topic: str, line: int, text: str) -> None:
        self._model.note(topic, f"line {line}: {text}")


def _malformed(fields: list[str], form: str) -> InputError:
    return InputError(f"{short_repr(' '.join(fields))} must be {form}. Correct it.")
