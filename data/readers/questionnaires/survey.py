"""Reads a survey from sheets of pairwise matrices, judgements, values, answers and clusters."""

import re
from collections.abc import Iterator, Mapping, Sequence

from sourcebench.data.readers.questionnaires.columns import read_columns
from sourcebench.data.readers.questionnaires.hierarchy import (
    described,
    find_parents,
    place_under_goal,
    with_experts,
)
from sourcebench.data.readers.questionnaires.layout import Layout
from sourcebench.data.readers.questionnaires.matrices import EXPERT_TITLE, Shares, read_areas
from sourcebench.data.readers.questionnaires.reading import (
    RATING,
    WEIGHT,
    Block,
    SurveyReading,
    field_of,
    is_computed,
    is_whole,
)
from sourcebench.data.readers.questionnaires.supermatrices import (
    add_member,
    add_missing_clusters,
    supermatrix_columns,
)
from sourcebench.data.tables.grid import Grid
from sourcebench.models.anp.names import key
from sourcebench.models.anp.network import Survey
from sourcebench.models.anp.pairwise import GOAL, Comparison, prioritise
from sourcebench.models.anp.screening import Answer
from sourcebench.models.core.errors import InputError, short_repr

_SHAPES = (
    "Give a pairwise matrix or a supermatrix; columns such as 'A vs B', or first, second and "
    "value; a value beside each name; Likert answers under a header that starts with expert or "
    "criterion; or columns cluster and element."
)
_LESS_IS_BETTER = re.compile(
    r"(?i)\b(rank(ing)?|price|cost|freight|time|delay|late(ness)?|defect|risk|distance)s?\b"
)
_RESULT_SHEETS = ("limitingpriorities", "localpriorities")  # AhpAnpLib's


def add_questionnaires(
    survey: Survey,
    grids: Sequence[Grid],
    decimal: str | None = None,
    flags: Mapping[str, Mapping[str, str]] | None = None,
) -> None:
    """Adds each visible sheet to a survey, according to its layout. Raises `InputError`.

    `flags` has the values of `parent`, `expert`, `read-as` and `ignore`, by cell or sheet.
    """
    reading = SurveyReading(survey, grids, decimal, {"read-as": {}, **(flags or {})})
    tables: list[Block | Shares] = []
    others = []
    for grid in grids:
        survey.notes += grid.notes
        if grid.hidden:
            reading.note(f"{grid.source} is hidden, and was not read.")
        elif key(grid.name) in _RESULT_SHEETS and len(grids) > 1:
            reading.note(f"{grid.source} holds results, and was not read.")
        elif not reading.ignores_sheet(grid):
            found = _read_sheet(grid, reading)
            tables += found or []
            others += [grid] if found is None else []
    blocks = [each for each in tables if isinstance(each, Block)]
    shares = [each for each in tables if isinstance(each, Shares)]
    for grid in others:
        _read_text(grid, [*blocks, *(each.block for each in shares)], reading)
    has_clusters = bool(survey.clusters)
    labels = {key(block.cluster) for block in blocks if block.cluster}
    for block in blocks:
        if block.cluster and not (
            len(block.elements) > 1 and labels >= {*map(key, block.elements)}
        ):
            for name in block.elements:
                add_member(reading, reading.spelt(block.cluster), name)
    columns = supermatrix_columns(shares, blocks, reading)
    blocks = [*_with_headers_as_titles(blocks, reading), *columns]
    find_parents(blocks, reading)
    blocks = [block for block in blocks if _is_comparison(block, blocks, reading)]
    place_under_goal(blocks, reading, has_clusters or bool(columns))
    survey.comparisons += map(_comparison, with_experts(blocks, reading))
    if (columns or survey.clusters) and not has_clusters:
        add_missing_clusters(reading, survey.comparisons)
    reading.check_flags_used()


def _comparison(block: Block) -> Comparison:
    parent, place = block.parent or GOAL, block.at.place
    return Comparison(block.expert, parent, block.elements, block.judgements, block.given, place)


def _read_sheet(grid: Grid, reading: SurveyReading) -> Sequence[Block | Shares] | None:
    """None if the sheet has no table."""
    layout = Layout(grid, reading)
    if not layout.areas and (blocks := read_columns(grid, reading)) is not None:
        return blocks
    layout.complete()
    return list(read_areas(layout)) if layout.areas else None


def _read_text(grid: Grid, blocks: Sequence[Block], reading: SurveyReading) -> None:
    """Reads a sheet with a cluster in each row or column, and skips one that names no element."""
    known = {key(name) for block in blocks for name in (*block.elements, block.parent or GOAL)}
    known |= {key(name) for name in reading.known()}
    rows = [[cell.text for cell in row.filled()] for row in grid.rows]
    if known and known.isdisjoint(key(text) for row in rows for text in row):
        reading.note(f"{grid.source} has no questionnaire, and was not read.")
        return
    columns = [
        [text for row in grid.rows if (text := row[top.column].text)]
        for top in grid.rows[0].filled()
    ]
    for lines in (columns, rows):
        members = [key(name) for line in lines for name in line[1:]]
        rest = known - {key(line[0].lstrip("*")) for line in lines} - {key(GOAL)}
        is_list = len(set(members)) == len(members) and not any(map(str.isdigit, members))
        if len(lines) > 1 and rest and rest <= set(members) and is_list:
            for cluster, *names in lines:
                for name in names:  # pyanp marks the alternatives' cluster with a star
                    add_member(reading, reading.spelt(cluster.lstrip("*")), reading.spelt(name))
            return
    skip = f" Or leave it out with --ignore {reading.sheets[grid.source]!r}." if known else ""
    raise InputError(f"{grid.source}: is not a questionnaire that can be read. {_SHAPES}{skip}")


def _with_headers_as_titles(blocks: Sequence[Block], reading: SurveyReading) -> Iterator[Block]:
    """The header of a column of values may name its parent. Drops the calculated columns."""
    known = {key(name) for name in reading.known(blocks)}
    for block in blocks:
        header = block.header or ""
        names_parent = key(header) in known - set(map(key, block.elements))
        if block.is_extra and not names_parent:
            reading.note(f"{block.at.place}: did not use the column {short_repr(header)}.")
            continue
        if header and (
            block.is_extra or not (WEIGHT.fullmatch(header) or RATING.fullmatch(header))
        ):
            block.titles = [[header], *block.titles]
        yield block


def _is_comparison(block: Block, blocks: Sequence[Block], reading: SurveyReading) -> bool:
    """False for a list of values that holds Likert answers, or the results of the matrices."""
    header, given, names = block.header, block.given, set(block.elements)
    if header is None or given is None:
        return True
    at, kind = block.at, reading.kind(block.at)
    compared = [each for each in blocks if each.header is None]
    elsewhere = names & set(reading.known(compared))
    in_hierarchy = block.parent is not None or any(each.parent in names for each in blocks)
    is_rating = RATING.search(header) and not WEIGHT.search(header)
    if is_rating and set(given.values()) <= {1, 2, 3, 4, 5} and not kind:
        if elsewhere and block.parent is None and field_of(at.text) in ("criterion", "expert"):
            kind = "likert"
        elif not in_hierarchy and (elsewhere or "value" not in key(header)):
            doubt = "ratings from 1 to 5 may be direct values to weigh by, or Likert answers"
            raise reading.which_kind(at, doubt, "direct", "likert")
    if kind == "likert":
        expert = block.expert or header
        reading.survey.answers += [Answer(expert, *each, at.place) for each in given.items()]
        return False
    if not kind and elsewhere == names and _is_result(block, compared):
        reading.note(f"{at.place}: {described(block)} holds results, and was not used.")
        return False
    if not kind and not (WEIGHT.search(header) or is_rating or is_whole(given.values())):
        # Without a header, values over 10 are more likely measured than rated.
        what = header or (block.parent or "") * (max(given.values()) > 10)
        if _LESS_IS_BETTER.search(what):
            doubt = f"a larger number for {short_repr(what)} may deserve more weight, or less"
            raise reading.which_kind(at, doubt, "direct", "inverse")
        if header and not (in_hierarchy or EXPERT_TITLE.match(header)):
            raise at.error(
                f"{short_repr(header)} does not say that its numbers are weights, so this is not a "
                f"questionnaire that can be read. Add {reading.flag('read-as', at, 'direct')} if a "
                f"larger number deserves more weight, or {reading.flag('ignore', at)}."
            )
    if kind == "inverse":
        if not all(given.values()):
            raise at.error(f"{described(block)} has a 0, which has no inverse. Correct it.")
        block.given = {name: 1 / value for name, value in given.items()}
        reading.note(f"{at.place}: the values were inverted, so that less is better.")
    else:
        reading.note("Direct values were read as proportional to the weights: more is better.")
    return True


def _is_result(block: Block, compared: Sequence[Block]) -> bool:
    """Whether a list repeats a matrix's priorities, or is headed as a result of all of them."""
    given, header = block.given or {}, block.header or ""
    same = [each for each in compared if set(each.elements) == set(given)]
    if is_computed(header) and not WEIGHT.search(header):
        return block.parent is None or any(each.parent == block.parent for each in same)
    for each in same:
        if block.parent in (None, each.parent):
            shares, total = (
                prioritise(_comparison(each), "the expert").priorities,
                sum(given.values()),
            )
            if all(abs(given[name] - total * shares[name]) <= 0.04 * total for name in given):
                return True
    texts = " ".join([header, *(text for lines in block.titles for text in lines), block.grid.name])
    return block.parent is None and bool(re.search(r"(?i)global|final|result|overall", texts))
