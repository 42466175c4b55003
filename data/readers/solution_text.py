"""Solutions as they are written in a table, for any problem.

A problem does not declare the form of its solutions. So the key is the one that its evaluator looks
up, the names are the texts in its instance file, and the evaluator chooses among the readings.
"""

import ast
import json
import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

from sourcebench.data.tables.grid import Cell, clean_text
from sourcebench.models.core.errors import RejectedError, short_repr
from sourcebench.models.core.point import Point, Solution
from sourcebench.models.core.problem import Problem

_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|\.\d+)(e[-+]?\d+)?", re.IGNORECASE)
_SHORTENED = re.compile(r"(\.\.\.|…)\)?$| and \d+ more$")
_NOTHING = ("", "-", "none", "all 0")
_SEMICOLONS = re.compile(r"\s*[;:=]\s*")
# Weaker separators are tried only if the stronger ones do not give known names.
_SEPARATORS = (re.compile(r"\s*[,;:=|]\s*"), re.compile(r"\s*[,;:=|+&/]\s*|\s+(?:and\s+)?"))
_MAX_NAME_PARTS = 50


class _KeyRecorder(dict[str, Any]):
    """A solution that notes which absent keys are looked up."""

    def __init__(self, content: Mapping[str, Any]) -> None:
        super().__init__(content)
        self.asked: list[str] = []

    def get(self, key: str, default: Any = None) -> Any:
        return super().get(key) if key in self else default

    def __contains__(self, key: object) -> bool:
        if not (found := super().__contains__(key)):
            self.asked.append(str(key))
        return found

    def __missing__(self, key: str) -> Any:
        self.asked.append(key)
        raise RejectedError(key)


class SolutionReader:
    def __init__(self, instance: Problem) -> None:
        self.instance = instance
        self.key = _solution_key(instance)
        """The key under which a solution has its decisions, such as `suppliers`."""
        self._exact = set(_names_in(instance.to_document(), 0)) | set(instance.front_units) - {None}
        self._similar: dict[str, list[str]] = {}
        for name in map(str, self._exact):
            self._similar.setdefault(clean_text(name).casefold(), []).append(name)

    def name(self, text: str) -> str | None:
        """The instance's name that a text means, whatever its case, spacing and quotes."""
        for each in (text, text.removeprefix("'"), text.strip("\"' ")):
            if each in self._exact:
                return each
            if len(found := self._similar.get(clean_text(each).casefold(), [])) == 1:
                return found[0]
        return None

    def evaluated(self, readings: Sequence[Solution], unit: str | None) -> Point | Solution:
        """The point of the first reading that is feasible, or else the likeliest reading."""
        proposals = [each if unit is None else {**each, "unit": unit} for each in readings]
        well_formed = []
        for proposal in proposals:
            try:
                return self.instance.evaluate_proposal(proposal)
            except RejectedError as error:
                # An evaluator quotes the whole value only if it has the wrong form.
                if repr(proposal.get(self.key))[:20] not in str(error):
                    well_formed.append(proposal)
        return (well_formed or proposals)[0]

    def of_text(self, cell: Cell) -> list[Solution]:
        """What a cell may mean, the likeliest first. It has JSON, names, pairs or numbers."""
        text = cell.text
        if self.name(text) is None:
            text = re.sub(rf"^'(?=[-+=@])|^{re.escape(self.key)} ?[:=] ?", "", text, flags=re.I)
            if (data := _literal(text)) is not None:
                return self._of_data(self._with_names(data))
            if text.casefold() in _NOTHING:
                return [{self.key: []}, {self.key: {}}]
        bare = text[1:-1].strip() if text[:1] + text[-1:] in ("()", "[]", "{}") else text
        parts = self._parts(text, cell) or self._parts(bare, cell)
        if parts is None and _SHORTENED.search(text):
            raise cell.error(
                f"the solution {short_repr(text)} is shortened. Write the front with solve --csv."
            )
        if parts is None and text.startswith(('{"', '["', "[{")):
            raise cell.error(
                f"the solution {short_repr(text)} is not valid JSON. Check that it is complete, "
                "and in quotes."
            )
        parts = parts or [each for each in _SEPARATORS[0].split(bare) if each]
        return [{self.key: each} for each in self._shapes(parts, bare)]

    def _of_data(self, data: Any) -> list[Solution]:
        if isinstance(data, dict):
            is_whole = self.key in data or "solution" in data or not self.key
            return [data] if is_whole else [{self.key: data}, data]
        if data and all(isinstance(each, str) for each in data):
            return [{self.key: data}, {self.key: dict.fromkeys(data, 1)}]
        return [{self.key: self._checked_list(data)}]

    def _shapes(self, parts: list[str], text: str) -> Iterator[Any]:
        names = [self.name(part) or part for part in parts]
        numbers = [_number(part) for part in parts]
        are_names = all(self.name(p) or n is None for p, n in zip(parts, numbers, strict=True))
        has_signs = any(text.count(sign) > "".join(parts).count(sign) for sign in ":=")
        are_pairs = len(parts) % 2 == 0 and 2 * len(set(names[::2])) == len(parts)
        if not has_signs and None not in numbers:
            yield from [names] if are_names else []
            yield self._checked_list(numbers)
        elif are_pairs and (has_signs or not are_names):
            if None not in numbers[1::2]:
                yield dict(zip(names[::2], numbers[1::2], strict=True))
            yield dict(zip(names[::2], names[1::2], strict=True))
        else:
            yield names
            yield from [] if has_signs else [dict.fromkeys(names, 1)]

    def _checked_list(self, values: list[Any]) -> Any:
        """Stops a 0/1 vector from being taken as a list of indices, which ignores repeats."""
        if len(values) > 2 and all(each in (0, 1) for each in values):
            with suppress(RejectedError):
                kept = self.instance.evaluate({self.key: values}).solution.get(self.key)
                if isinstance(kept, list) and len(kept) < len(values):
                    return [index for index, value in enumerate(values) if value]
        return values

    def of_vector(self, values: list[Any]) -> list[Solution]:
        return [{self.key: self._checked_list(values)}]

    def _parts(self, text: str, cell: Cell) -> list[str] | None:
        """The text as names and numbers, or None. A name may contain separators."""
        for separator in (_SEMICOLONS, *_SEPARATORS) if ";" in text else _SEPARATORS:
            gaps = [match.span() for match in separator.finditer(text)]
            starts = [0, *(end for _, end in gaps)]
            ends = [*(start for start, _ in gaps), len(text)]
            ways, earlier = [1] + [0] * len(ends), [0] * (len(ends) + 1)
            for first in (n for n in range(len(ends)) if ways[n]):
                for last in range(first, min(first + _MAX_NAME_PARTS, len(ends))):
                    part = text[starts[first] : ends[last]]
                    if self.name(part) or (first == last and (not part or _NUMBER.fullmatch(part))):
                        ways[last + 1] = min(2, ways[last + 1] + ways[first])
                        earlier[last + 1] = first
            if ways[-1] > 1:
                raise cell.error(
                    f"the solution {short_repr(text)} can be split into names in several ways. "
                    'Separate them with semicolons, or write them as ["A", "B"].'
                )
            if ways[-1]:
                parts, end = [], len(ends)
                while end:
                    parts.append(text[starts[earlier[end]] : ends[end - 1]])
                    end = earlier[end]
                return [part for part in reversed(parts) if part]
        return None

    def _with_names(self, data: Any) -> Any:
        """JSON data with the instance's spelling of each name, and its keys in lower case."""
        if isinstance(data, dict):
            return {self._key(str(key)): self._with_names(each) for key, each in data.items()}
        if isinstance(data, list | tuple | set):
            return list(map(self._with_names, data))
        return self.name(data) or data if isinstance(data, str) else data

    def _key(self, key: str) -> str:
        if key == self.key or key in self._exact:
            return key
        if key.casefold() == self.key.casefold():
            return self.key
        return key if key.islower() and not self.name(key) else self.name(key) or key.lower()


def _solution_key(instance: Problem) -> str:
    unit = instance.front_units[0]
    recorder = _KeyRecorder({} if unit is None else {"unit": unit})
    with suppress(RejectedError):
        instance.evaluate(recorder)
    return next(iter(recorder.asked), "")


def _names_in(data: Any, depth: int) -> Iterator[str]:
    """The texts in an instance file's lists, and the keys of its objects at the top."""
    if isinstance(data, Mapping):
        yield from map(str, data) if depth == 1 else ()
        for value in data.values():
            yield from _names_in(value, depth + 1)
    elif isinstance(data, list | tuple):
        for value in data:
            if isinstance(value, str):
                yield value
            elif isinstance(value, Mapping | list | tuple):
                yield from _names_in(value, depth + 1)


def _literal(text: str) -> Any:
    """A list or a dict that is written as JSON, or as Python prints it. None for other text."""
    if text.startswith(("{", "[", "(")):
        for parse in (json.loads, ast.literal_eval) if len(text) < 2**20 else (json.loads,):
            with (
                suppress(ValueError, SyntaxError, TypeError, RecursionError, MemoryError),
                warnings.catch_warnings(action="ignore"),
            ):
                data = parse(text)
                if isinstance(data, dict | list | tuple | set) and _depth(data) < 20:
                    return data
    return None


def _depth(data: Any) -> int:
    if not isinstance(data, dict | list | tuple | set):
        return 0
    return 1 + max(map(_depth, data.values() if isinstance(data, dict) else data), default=0)


def _number(text: str) -> float | None:
    if len(text) > 60 or not _NUMBER.fullmatch(text):
        return None
    return int(text) if text.lstrip("+-").isdecimal() else float(text.replace(",", "."))
