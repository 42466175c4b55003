"""Reads LP files with a `multi-objectives` section, in the dialects of Gurobi and CPLEX."""

import math
import re
from collections.abc import Callable

from sourcebench.data.formats.milp import lp_syntax as syntax
from sourcebench.data.formats.milp.builder import ModelBuilder, checked_number
from sourcebench.data.formats.milp.text import LineError, replaced_bound, unsupported
from sourcebench.models.core.errors import InputError, short_repr

_SIDES = {"<": ("upper",), ">": ("lower",), "": ("lower", "upper")}
"""The bounds that `x RELATION value` sets, by the relation without its `=`."""
_REVERSED = str.maketrans("<>", "><")


def read_lp(text: str) -> ModelBuilder:
    return _Reader(text).read()


class _Reader:
    def __init__(self, text: str) -> None:
        self._model, self._text = ModelBuilder(), text
        self._tokens = syntax.USUAL
        self._at = self._end = 0
        """The position in the text, and the end of its section."""
        self._counted = 0, 1
        """A position and its line, from which to count on."""
        self._names: set[str] = set()
        self._negative: dict[str, int] = {}

    def read(self) -> ModelBuilder:
        try:
            self._text = re.sub(r"\\(.*)", self._comment, self._text)
            self._at, self._counted = 0, (0, 1)
            self._sections()
        except InputError as error:
            raise LineError(self._line(), error) from None
        self._apply_defaults()
        return self._model

    def _comment(self, match: re.Match[str]) -> str:
        self._at = match.start()
        if syntax.GUROBI_COMMENT in match[1]:
            self._tokens = syntax.GUROBI
        self._model.annotations.read(match[1])
        return ""

    def _sections(self) -> None:
        text, kind = self._text, ""
        header = syntax.HEADER.search(text)
        self._end = header.start() if header else len(text)
        if self._more() or header is None:
            raise self._unexpected("Minimize or Maximize, as in the LP format of Gurobi and CPLEX")
        while header is not None:
            self._at, words = header.start(), header[0].strip()
            kind = list(syntax.SECTIONS)[(header.lastindex or 0) - 1]
            if words in self._model.columns:
                raise InputError(f"{words} is both a variable and a keyword. Rename the variable.")
            if (kind == "objectives") == bool(self._model.senses):
                raise InputError(
                    f"{short_repr(words)} is out of place: the file must start with its only "
                    "Minimize or Maximize. Give an objective of the other sense Weight=-1."
                )
            following = syntax.HEADER.search(text, header.end())
            self._end = following.start() if following and kind != "end" else len(text)
            if kind in syntax.UNSUPPORTED and text[header.end() : self._end].strip():
                raise unsupported(kind)
            self._at = header.end()
            if kind == "objectives":
                self._objectives(words.lower())
            while self._more():
                self._statement_of(kind)()
            header = following
        if kind != "end":
            raise InputError("the file ends without End. Check that it is complete.")

    def _statement_of(self, kind: str) -> Callable[[], None]:
        if kind == "constraints":
            return self._constraint
        if kind == "bounds":
            return self._bound
        if kind == "end":
            raise self._unexpected("nothing after End")
        return lambda: self._declaration(kind)

    def _objectives(self, header: str) -> None:
        model = self._model
        while not model.senses or self._more():
            if model.senses and not self._peek(self._tokens.label):
                raise self._unexpected("+ or -, the next objective's `name:`, or Subject To")
            if model.senses and "multi" not in header:
                raise InputError(
                    "a second objective needs `multi-objectives` in the header. Add it."
                )
            self._more()
            label = self._take(self._tokens.label)
            row = model.add_objective(label[1] if label else "obj", header[:3])
            given = {}
            while attribute := self._take(self._tokens.attribute):
                given[attribute[1].lower()] = _value(attribute[2])
            model.weigh(row, given.get("priority", 0), given.get("weight", 1))
            if not self._peek(self._tokens.label):
                model.constants[row] = checked_number(self._expression(row), "the constant")

    def _constraint(self) -> None:
        model, label = self._model, self._take(self._tokens.label)
        name = label[1] if label else f"R{len(model.rows) - len(model.senses)}"
        if label and name in self._names:
            self._note("repeated", f"a second constraint is named {name}. Both count.")
        self._names.add(name)
        row, left = model.add_row(name), self._take(self._tokens.left_side)
        if not row % 2**16:
            model.check_size()
        constant = self._expression(row)
        if constant and self._tokens is syntax.GUROBI:
            raise InputError(
                "a number stands alone on the left, which to Gurobi is a variable's name. Rename "
                "that variable, or move the number to the right."
            )
        if not (right := self._take(self._tokens.right_side)):
            raise self._unexpected("+ or -, or else <=, >= or = and a number")
        if not self._take(self._tokens.row_end):
            raise self._unexpected("the end of the line, since only a number may be on the right")
        bounds = _bounds(*(left.groups() if left else (None, None)), *right.groups())
        model.bound_row(
            row, bounds.get("lower", -math.inf), bounds.get("upper", math.inf), constant
        )

    def _expression(self, row: int) -> float:
        """Adds the terms to `row`, and returns the constant."""
        model, constant, first = self._model, 0.0, True
        while term := self._tokens.term.match(self._text, self._at, self._end):
            signs, digits, name = term.groups()
            if not (signs or (first and (digits or name))):
                break
            self._at, first = term.end(), False
            value = float(digits or 1)
            if "-" in signs and signs.count("-") % 2:
                value = -value
            if name:
                column = model.columns.get(name)
                model.add_term(row, self._new_variable(name) if column is None else column, value)
            elif digits:
                constant += value
            else:
                raise self._unexpected("a number or a variable after the sign")
        return constant

    def _bound(self) -> None:
        if match := self._peek(self._tokens.free):
            name, bounds = match[1], {"lower": -math.inf, "upper": math.inf}
        elif (match := self._peek(self._tokens.bound)) and (match[1] or match[4]):
            name, bounds = match[3], _bounds(*match.group(1, 2, 4, 5))
        else:
            raise self._unexpected("a bound, such as `0 <= x <= 5`, `x >= -2` or `x free`")
        self._variable(name)
        for side, value in bounds.items():
            if self._model.bound_variable(name, side, value):
                self._note("replaced", replaced_bound(name, side))
        if bounds.get("upper", 0) < 0:
            self._negative[name] = self._line()
        self._at = match.end()

    def _declaration(self, kind: str) -> None:
        if not (match := self._take(self._tokens.name)):
            raise self._unexpected("a variable's name")
        model, column = self._model, self._variable(match[1])
        (model.binary if kind == "binary" else model.integer).add(column)
        given = [each.get(column, 0) for each in model.bounds.values()]
        if kind == "binary" and any(math.isfinite(b) and not 0 <= b <= 1 for b in given):
            self._note("binary", f"{match[1]} is binary, so its bound outside 0 to 1 is narrowed.")

    def _variable(self, name: str) -> int:
        if name in self._model.columns:
            return self._model.columns[name]
        self._note("unused", f"{name} is in no objective or constraint. Check its spelling.")
        if not len(self._model.columns) % 2**16:
            self._model.check_size()
        return self._new_variable(name)

    def _new_variable(self, name: str) -> int:
        if self._tokens is syntax.GUROBI and not syntax.USUAL.name.fullmatch(name):
            self._note("name", f"{name} is one variable, since Gurobi wrote the file.")
        return self._model.add_variable(name)

    def _apply_defaults(self) -> None:
        model, (lower, upper) = self._model, self._model.bounds.values()
        for name, line in self._negative.items():
            if (column := model.columns[name]) not in lower and upper[column] < 0:
                model.note(
                    "negative",
                    f"line {line}: {name} has a negative upper bound, but its lower bound is still "
                    f"0. Write -inf <= {name}.",
                )
        ones = {
            column
            for name, column in model.columns.items()
            if lower.get(column) == upper.get(column) == 1 and syntax.CONSTANT.fullmatch(name)
        }
        if ones:
            terms = zip(model.term_rows, model.term_columns, strict=True)
            model.constant_columns = ones - {j for i, j in terms if i not in model.senses}

    def _more(self) -> bool:
        """Skips white space, and says whether the section goes on."""
        self._take(self._tokens.space)
        return self._at < self._end

    def _peek(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        return pattern.match(self._text, self._at, self._end)

    def _take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if match := pattern.match(self._text, self._at, self._end):
            self._at = match.end()
        return match

    def _line(self) -> int:
        start, line = self._counted if self._counted[0] <= self._at else (0, 1)
        self._counted = self._at, line + self._text.count("\n", start, self._at)
        return self._counted[1]

    def _note(self, topic: str, text: str) -> None:
        self._model.note(topic, f"line {self._line()}: {text}")

    def _unexpected(self, wanted: str) -> InputError:
        if not self._more():
            self._at = len(self._text[: self._end].rstrip())
            ended = "file" if self._end == len(self._text) else "section"
            return InputError(f"the {ended} ends, but needs {wanted}. Check that it is complete.")
        found = self._text[self._at : self._at + 200].partition("\n")[0].strip()
        if found.startswith(("->", "<->", "<-")):
            return unsupported("indicator constraints")
        if found.startswith(("[", "^")):
            return unsupported("quadratic terms")
        return InputError(f"found {short_repr(found)}, but expected {wanted}. Correct it.")


def _bounds(*parts: str | None) -> dict[str, float]:
    """The bounds in `value relation x relation value`, where either side may be missing."""
    left, before, after, right = parts
    bounds: dict[str, float] = {}
    for relation, text in ((before and before.translate(_REVERSED), left), (after, right)):
        if relation and text:
            for side in _SIDES[relation.strip("=")]:
                if side in bounds:
                    raise InputError(
                        "the two relations of a range must both be <= or >=. Correct it."
                    )
                bounds[side] = _value(text)
    return bounds


def _value(text: str) -> float:
    return float("".join(text.split()))
