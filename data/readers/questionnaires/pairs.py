"""Reads questions such as `A vs B wrt C`, and each respondent's answers to them."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from sourcebench.data.readers.questionnaires.reading import (
    VERSUS,
    WITH_RESPECT_TO,
    SurveyReading,
    field_of,
    is_name,
)
from sourcebench.data.tables.grid import Cell
from sourcebench.data.tables.numbers import is_absent, is_number
from sourcebench.models.anp.names import key
from sourcebench.models.anp.pairwise import groups
from sourcebench.models.anp.screening import Answer
from sourcebench.models.core.errors import listed, short_repr

POOLED = re.compile(
    r"(?i)\b(aggregated?|combined|consensus|pooled|average|geomean|geometric mean)\b"
    r"|^(mean|all|sum|(grand )?totals?):?$"
)
_SEPARATORS = (
    VERSUS,
    r"(?i) v\.? ",
    r" [-\u2013\u2014] ",
    r" ?/ ?",
    r"(?i) (?:over|x) ",
    r"[-:_]",
)


class Question(NamedTuple):
    at: Cell
    first: str
    second: str | None
    """None if it asks for a direct value."""
    parent: str | None = None
    title: str = ""


Reply = tuple[str | None, Question, Cell, bool]
"""The expert, the question, the value, and whether the value is in favour of the second."""


def check_not_likert(
    lines: Sequence[Sequence[Cell]], questions: Sequence[Question], reading: SurveyReading
) -> None:
    """Asks if `A vs B` may be the name of one criterion among others."""
    asked = {each.at.column for each in questions}
    names = {key(name or "") for each in questions for name in (each.first, each.second)}
    rated = [
        cell
        for cell in lines[0][1:]
        if cell.text and cell.column not in asked and key(cell.text) not in names
        if all(line[cell.column].text in ("1", "2", "3", "4", "5") for line in lines[1:])
    ]
    if len(rated) >= len(asked) and not reading.kind(lines[0][0]):
        doubt = f"{short_repr(questions[0].at.text)} may be a pair, or one criterion"
        raise reading.which_kind(lines[0][0], doubt, "pairwise", "likert")


def add_answers(answers: Iterable[Sequence[Cell]], at: Cell, reading: SurveyReading) -> None:
    remedy = f" If these are direct values, add {reading.flag('read-as', at, 'direct')}."
    for expert, criterion, answer in answers:
        if not is_absent(answer):
            names = reading.name(expert, "expert"), reading.name(criterion, "criterion")
            reading.survey.answers.append(Answer(*names, answer.value, answer.place, remedy))


def note_unused(headers: Sequence[Cell], reading: SurveyReading) -> None:
    if headers:
        names = listed(cell.text for cell in headers)
        reading.note(f"{headers[0].source}: did not use the columns {names}.")


def questions_in(cells: Sequence[Cell], reading: SurveyReading) -> list[Question]:
    """The headers such as `A vs B`, `A vs B wrt C` and `A wrt C`, if this is a line of them."""
    at = next((cell for cell in cells if cell.text), cells[0])
    cells = [cell for cell in cells if is_name(cell)]
    for separator in _SEPARATORS:
        found = [each for cell in cells if (each := _question(cell, separator))]
        pairs = [(key(q.first), key(q.second)) for q in found if q.second]
        if not pairs and not (separator == _SEPARATORS[-1] and len(found) > 1):
            continue
        if (kind := reading.kind(at)) in ("likert", "direct") and pairs:
            return []
        # "Cost/benefit" and "Cost - freight" are criteria, unless the names form a whole matrix.
        linked = set(map(frozenset, pairs))
        is_matrix = any(
            len(names) > 2 and linked.issuperset(map(frozenset, combinations(names, 2)))
            for names in groups(pairs)
        )
        if separator in _SEPARATORS[:2] or is_matrix or kind == "pairwise" or not pairs:
            return _with_bracketed_titles(found)
        if (
            separator in _SEPARATORS[2:4]
            and len(found) >= len(cells) - 1
            and len(groups(pairs)) == 1
        ):
            doubt = f"{short_repr(found[0].at.text)} may be a pair, or one criterion"
            raise reading.which_kind(at, doubt, "pairwise", "likert")
    return []


def _question(cell: Cell, separator: str) -> Question | None:
    text, title = re.sub(r"(?i)^q?\d+[a-z]?(\.\d+)*[.):] ", "", cell.text[:500]), ""
    if found := re.fullmatch(r"(.*)\[(.*)\]|(.*[:?]) (.*)", text):
        before, inner = (each for each in found.groups() if each is not None)
        if re.search(separator, inner):
            text, title = inner, before.strip()
    text, *parent = re.split(rf"(?i)[ _]\(?(?:{WITH_RESPECT_TO}):?[ _]", text, maxsplit=1)
    if parent and parent[0].count(")") > parent[0].count("("):
        parent = [parent[0].removesuffix(")")]
    names = [name.strip() for name in re.split(separator, text)]
    if not all(names) or not (len(names) == 2 or (parent and len(names) == 1)):
        return None
    second = names[1] if len(names) == 2 else None
    return Question(cell, names[0], second, parent[0] if parent else None, title)


def _with_bracketed_titles(questions: list[Question]) -> list[Question]:
    """In `A vs B (C)`, C is a title, unless it is part of the name B elsewhere."""
    firsts = {key(each.first) for each in questions}
    for number, each in enumerate(questions):
        found = re.fullmatch(r"(.+) \((.+)\)", each.second or "")
        if found and key(found[0]) not in firsts and not any("(" in name for name in firsts):
            questions[number] = each._replace(second=found[1], title=found[2])
    return questions


def _check_all_compared(asked: dict[int, Question], line: Sequence[Cell]) -> None:
    """A pair may be left empty, but an element with only such pairs would be lost."""
    keys = {
        n: {(each.parent, each.title, key(name)) for name in (each.first, each.second) if name}
        for n, each in asked.items()
    }
    compared = {name for n in asked if not is_absent(line[n]) for name in keys[n]}
    for n, each in asked.items():
        if not keys[n] <= compared:
            raise line[n].error(f"{short_repr(each.at.text)} has no answer. Fill it in.")


def by_respondent(
    lines: Sequence[Sequence[Cell]], questions: Sequence[Question], reading: SurveyReading
) -> Iterator[Reply]:
    """`lines` are the questions, and then each respondent's values."""
    header, *body = lines
    asked = {header.index(each.at): each for each in questions}
    others = {n: cell for n, cell in enumerate(header) if n not in asked}
    columns = {field_of(cell.text): n for n, cell in reversed(others.items())}
    distinct = (n for n in others if len({line[n].text for line in body} - {""}) == len(body))
    who = columns.get("expert", next((n for n in distinct if n < min(asked)), None))
    elements = {key(name) for each in questions for name in (each.first, each.second or "") if name}
    rated = [n for n, cell in others.items() if key(cell.text) in elements]
    for n, cell in others.items():
        if n > min(asked) and not is_name(cell) and any(is_number(line[n]) for line in body):
            raise cell.error("there are answers, but no question. Fill it in.")
    used = (who, columns.get("parent"), *rated)
    note_unused([cell for n, cell in others.items() if cell.text and n not in used], reading)
    if pair := next((each for each in questions if each.second), None):
        reading.note(
            f"{pair.at.source}: under {short_repr(pair.at.text)}, 3 was read as {pair.first} being "
            f"3 times as important as {pair.second}, and 1/3 as the reverse."
        )
    answered = [line for line in body if not all(is_absent(line[n]) for n in asked)]
    if not answered:
        raise questions[0].at.error("the questionnaire is not filled in. Enter the judgements.")
    for number, line in enumerate(answered, 1):
        name = line[who] if who is not None else line[0]._replace(value=f"Expert {number}")
        is_remark = all(is_name(line[n]) or is_absent(line[n]) for n in asked) and re.match(
            r"(?i)remark|comment|note", name.text
        )
        if is_remark or (len(answered) > 1 and POOLED.search(name.text)):
            reading.note(f"{name.place}: {short_repr(name.text)} is no expert, and was not used.")
            continue
        expert = reading.name(name, "expert")
        add_answers(([name, header[n], line[n]] for n in rated), header[0], reading)
        shared = len(answered) == 1 and (who is None or field_of(expert) == "value")
        if "parent" not in columns:
            _check_all_compared(asked, line)
        for n, question in asked.items():
            if "parent" in columns:
                question = question._replace(parent=reading.name(line[columns["parent"]], "parent"))
            if not (question.second and is_absent(line[n])):
                yield None if shared else expert, question, line[n], False
