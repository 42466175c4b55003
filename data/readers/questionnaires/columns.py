"""Reads the questionnaires that are one table: pairs, Likert answers, values and clusters."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from sourcebench.data.readers.questionnaires.matrices import add_titles
from sourcebench.data.readers.questionnaires.pairs import (
    POOLED,
    Question,
    Reply,
    add_answers,
    by_respondent,
    check_not_likert,
    note_unused,
    questions_in,
)
from sourcebench.data.readers.questionnaires.reading import (
    RATING,
    VERSUS,
    WEIGHT,
    Block,
    SurveyReading,
    field_of,
    is_name,
    is_whole,
)
from sourcebench.data.tables.grid import Cell, Grid, Row
from sourcebench.data.tables.numbers import is_number
from sourcebench.models.anp.names import key
from sourcebench.models.anp.pairwise import Judgement, groups
from sourcebench.models.core.errors import short_repr

_SEARCHED_ROWS = 20
_SIDES = ({"a", "left", "first"}, {"b", "right", "second"}, {"", "=", "equal", "same"})


def read_columns(grid: Grid, reading: SurveyReading) -> list[Block] | None:
    """The sheet's comparisons; its answers and clusters go to the survey. None for other sheets."""
    for index, header in enumerate(grid.rows[:_SEARCHED_ROWS]):
        if len(header.filled()) > 1:
            end = _end(grid.rows, index)
            replies = _replies(grid, header, grid.rows[index + 1 : end], reading)
            if replies is not None:
                template = Block(grid, header.filled()[0], ())
                add_titles(template, [row.filled() for row in grid.rows[:index]])
                rest = read_columns(replace(grid, rows=grid.rows[end:]), reading)
                if rest is None and end < len(grid.rows):
                    raise grid.rows[end].error("the table below has no answers. Fill it in.")
                return [*_blocks(template, replies, reading), *(rest or ())]
    return None


def _end(rows: Sequence[Row], start: int) -> int:
    """Where the titles of another table with `A vs B` columns begin, or else the sheet's end."""
    for index in range(start + 2, len(rows)):
        cells = rows[index].filled()
        if any(re.search(VERSUS, cell.text) for cell in cells[1:]) and all(map(is_name, cells)):
            while len(rows[index - 1].filled()) == 1 and index > start + 2:
                index -= 1
            return index
    return len(rows)


def _replies(
    grid: Grid, header: Row, body: Sequence[Row], reading: SurveyReading
) -> list[Reply] | None:
    cells = header.filled()
    columns = {field_of(cell.text): cell.column for cell in reversed(cells)}
    if not body:
        return None
    if {"first", "second", "value"} <= columns.keys():
        return list(_listed(cells, body, columns, reading))
    if {"first", "second"} <= columns.keys() and "expert" not in columns:
        experts = [c for c in cells if not field_of(c.text) and is_number(body[0][c.column])]
        experts = [cell for cell in experts if cell.column > columns["second"]]
        if experts and not is_number(body[0][columns["first"]]):
            used = [c for c in cells if c not in experts]
            return [
                (cell.text, *reply[1:])
                for cell in experts
                if not POOLED.search(cell.text)
                for reply in _listed(used, body, columns | {"value": cell.column}, reading)
            ]
    rows = [header, *body]
    if not any(map(is_number, cells)) and (questions := questions_in(cells, reading)):
        lines = [[row[column] for column in range(len(header))] for row in rows]
        check_not_likert(lines, questions, reading)
        return list(by_respondent(lines, questions, reading))
    for column in (cell.column for cell in cells[:2] if is_name(body[0][cell.column])):
        questions = questions_in([row[column] for row in rows], reading)
        if not questions or 2 * len(questions) < len(body) or questions[0].at.row > body[0].number:
            continue
        has_header = questions[0].at.row > header.number
        if has_header and is_number(cells[1]):
            return None  # a title
        if has_header or len(questions) > 1:
            lines = [[row[each] for row in rows] for each in range(column, max(map(len, rows)))]
            return list(by_respondent(lines, questions, reading))
    levels = [cell.column for cell in cells if field_of(cell.text) == "criterion"]
    if levels and (nested := _nested(header, body, levels, reading)):
        return nested
    kind = reading.kind(cells[0])
    weights = [cell.column for cell in cells if WEIGHT.search(cell.text)]
    if "criterion" in columns and columns.keys() & {"expert", "parent"}:
        is_direct = kind == "direct" or "expert" not in columns or "value" not in columns
        if is_direct and (weights or "value" in columns):
            columns["value"] = columns["value"] if "value" in columns else weights[0]
            return list(_listed(cells, body, columns, reading))
        if {"expert", "value"} <= columns.keys():
            fields = "expert", "criterion", "value"
            add_answers(([row[columns[f]] for f in fields] for row in body), cells[0], reading)
            return []
    if columns.keys() == {"cluster", "criterion"}:
        for row in body:
            cluster = reading.name(row[columns["cluster"]], "cluster")
            members = reading.survey.clusters.setdefault(cluster, [])
            members.append(reading.name(row[columns["criterion"]], "element"))
        return []
    if field_of(cells[0].text) in ("expert", "criterion"):
        return _wide(grid, cells, body, reading)
    return None


def _nested(
    header: Row, body: Sequence[Row], levels: list[int], reading: SurveyReading
) -> list[Reply]:
    """Columns such as criterion, weight, sub-criterion, weight: each is under the one before."""
    weights = [c.column for c in header.filled() if WEIGHT.search(c.text)]
    has_description = weights and all(is_name(row[levels[0] + 1]) for row in body)
    if not (weights and (len(levels) > 1 or has_description)) or any(
        field_of(cell.text) in ("expert", "parent", "cluster") for cell in header.filled()
    ):
        return []
    ends = [*levels[1:], len(header)]
    values = [
        next((w for w in weights if a < w < b), None) for a, b in zip(levels, ends, strict=True)
    ]
    replies: list[Reply] = []
    path: list[str | None] = [None] * (len(levels) + 1)
    for row in body:
        if re.fullmatch(r"(?i)sum|total", row.filled()[0].text) and row is body[-1]:
            reading.note(f"{row.filled()[0].place}: the total was not used.")
            continue
        for depth, (level, column) in enumerate(zip(levels, values, strict=True)):
            name = row[level].text
            if column is not None and row[column].text:
                reading.name(row[level], "element")
            if name and key(name) != key(path[depth + 1] or ""):
                path[depth + 1 :] = [name] + [None] * (len(levels) - depth - 1)
                if column is not None:
                    question = Question(row[level], name, None, path[depth])
                    replies.append((None, question, row[column], False))
    return replies


def _wide(
    grid: Grid, header: Sequence[Cell], body: Sequence[Row], reading: SurveyReading
) -> list[Reply] | None:
    """Likert answers or direct values, with a row for each expert or for each criterion."""
    corner, across, kind = header[0], header[1:], reading.kind(header[0])
    by_row = field_of(corner.text) == "expert"
    if {key(cell.text) for cell in across} & {key(row[corner.column].text) for row in body}:
        return None  # a matrix with a misspelt name
    table = [[row[cell.column] for cell in across] for row in body]
    numbers = reading.numbers(grid, (cell for row in table for cell in row))
    values = [[numbers.required(c) if is_number(c) else 0.0 for c in row] for row in table]
    by_expert = [list(column) for column in zip(*values, strict=True)]
    if by_row:
        by_expert = [
            v
            for v, row in zip(values, body, strict=True)
            if not POOLED.search(row[corner.column].text)
        ]
    is_likert = all(value in range(6) for row in values for value in row)
    is_direct = kind == "direct" or (not is_likert and all(map(is_whole, by_expert)))
    if kind != "likert" and not by_row:
        worded = WEIGHT.search(across[0].text) or RATING.search(across[0].text)
        worded = (
            worded if len(across) == 1 or WEIGHT.search(across[0].text) or not is_likert else None
        )
        in_words = any(re.search(r"(?i)important|neutral", c.text) for row in table for c in row)
        fractions = any(0 < value < 1 for row in values for value in row)
        if (
            is_direct
            or fractions
            or (worded and is_number(table[0][0]) and len(body) > 1 and not in_words)
        ):
            return None  # left to `Layout`, as the sheet may have several such tables
    if by_row and len(across) == 1 and any(len(row.filled()) > 2 for row in body):
        return None  # the line `Expert, name` above a table
    for row in body:
        if (last := row.filled()[-1]).column > header[-1].column:
            raise last.error(f"{short_repr(last.text)} has no header. Add one.")
    if is_direct and kind != "likert":
        asked = (cell for cell in across if any(is_number(row[cell.column]) for row in body))
        questions = [
            Question(cell, cell.text, None) for cell in asked if not POOLED.search(cell.text)
        ]
        if not questions:
            return None
        lines = [list(header), *([row[cell.column] for cell in header] for row in body)]
        return list(by_respondent(lines, questions, reading))
    answers = (
        [*(row[corner.column], cell)[:: 1 if by_row else -1], row[cell.column]]
        for row in body
        for cell in across
    )
    add_answers(answers, corner, reading)
    return []


def _listed(
    header: Sequence[Cell],
    body: Sequence[Row],
    columns: dict[str | None, int],
    reading: SurveyReading,
) -> Iterator[Reply]:
    """A row for each judgement or direct value."""
    fields = ("first", "second") if {"first", "second"} <= columns.keys() else ("criterion",)
    used = [columns[f] for f in (*fields, "value", "expert", "parent") if f in columns]
    sides: list[int | None] = [0] * len(body)
    for cell in header:
        if cell.column not in used and len(fields) == 2:
            found = [_side(row[cell.column], [row[columns[f]] for f in fields]) for row in body]
            if 1 in found and 2 * found.count(None) < len(found):
                sides, used = found, [*used, cell.column]
                reading.note(f"{cell.place}: read as the more important of each pair.")
                if None in found:
                    wrong = body[found.index(None)][cell.column]
                    raise wrong.error(f"{short_repr(wrong.text)} is neither of the pair. Name one.")
    note_unused([cell for cell in header if cell.column not in used], reading)
    for row, side in zip(body, sides, strict=True):
        expert, parent = (
            reading.name(row[columns[f]], f) if f in columns else None for f in ("expert", "parent")
        )
        first, *second = (reading.name(row[columns[f]], "element") for f in fields)
        question = Question(row[columns[fields[0]]], first, next(iter(second), None), parent)
        yield expert, question, row[columns["value"]], side == 1


def _side(cell: Cell, pair: Sequence[Cell]) -> int | None:
    """Which of the pair a cell names: 0 or 1, or 2 for neither."""
    choices = [*({key(each.text)} for each in pair), set(), *_SIDES]
    return next((n % 3 for n, names in enumerate(choices) if key(cell.text) in names), None)


def _blocks(template: Block, replies: Sequence[Reply], reading: SurveyReading) -> Iterator[Block]:
    """A block for each expert, parent and connected set of elements."""
    numbers = reading.numbers(template.grid, (cell for _, _, cell, _ in replies))
    parts: dict[tuple[str | None, str, str, bool], list[tuple[Question, Judgement]]] = {}
    for expert, question, cell, is_reversed in replies:
        first, second = reading.spelt(question.first), reading.spelt(question.second or "")
        value = numbers.required(cell, f"{first} over {second}" if second else first)
        if value < 0 and not second:
            raise cell.error(f"the value of {first} is {cell.text}: it must be 0 or more.")
        names = (second, first) if is_reversed else (first, second)
        part = expert, key(question.parent or ""), key(question.title), not second
        parts.setdefault(part, []).append((question, Judgement(*names, value, cell.place)))
    starts: dict[tuple[object, ...], Cell] = {}
    for (expert, *where, is_direct), found in parts.items():
        links = [[j.first for _, j in found]] if is_direct else [j[:2] for _, j in found]
        for elements in groups(links):
            linked = [each for each in found if each[1].first in elements]
            question, judgements = linked[0][0], tuple(each for _, each in linked)
            given = {each.first: each.value for each in judgements}
            if is_direct and len(given) < len(linked):
                raise question.at.error("an element of this list has two values. Keep one.")
            at = starts.setdefault((*where, frozenset(elements)), question.at)
            if not reading.ignores(at):
                yield replace(
                    template,
                    at=at,
                    elements=elements,
                    judgements=() if is_direct else judgements,
                    given=given if is_direct else None,
                    titles=[[question.title], *template.titles],
                    parent=question.parent or template.parent,
                    expert=expert or reading.answer("expert", at) or template.expert,
                )
