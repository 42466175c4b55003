"""Settles what each table of a questionnaire is with respect to, and whose it is."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from pathlib import Path

from sourcebench.data.readers.questionnaires.matrices import EXPERT_TITLE
from sourcebench.data.readers.questionnaires.pairs import POOLED
from sourcebench.data.readers.questionnaires.reading import (
    RATING,
    WEIGHT,
    WITH_RESPECT_TO,
    Block,
    SurveyReading,
    file_of,
)
from sourcebench.models.anp.names import key
from sourcebench.models.anp.pairwise import GOAL, Comparison
from sourcebench.models.core.errors import InputError, listed, short_repr, unknown

_CUE = re.compile(rf"(?i)(?<![a-z])(?:{WITH_RESPECT_TO}|under|regarding|in terms of)(?![a-z])")
_CAPTION = re.compile(r"(?i)(?<![a-z])(?:table|matrix|sheet|step|level|part)[ _]?[\d.]+")
_GOAL = re.compile(r"(?i)(?<![a-z])(?:goal|overall|main|top.?level)(?![a-z])")


def _words(text: str) -> list[str]:
    words = re.findall(r"[^\W_]+", text[:1000].casefold())
    return [word.removesuffix("s") if len(word) > 3 else word for word in words]


class Mentions:
    """Finds the elements that a title names, in whole words, or by their code or without it."""

    def __init__(self, names: Collection[str]) -> None:
        self.exact = {key(name): name for name in names}
        self._forms: dict[str, set[str]] = {}
        for name in names:
            for part in re.split(r"[():]|^\d+[. ]*|(?<=\d)\.? (?:- )?", name):
                self._forms.setdefault("".join(_words(part)), set()).add(name)
        self._forms = {form: found for form, found in self._forms.items() if len(found) == 1}
        whole: dict[str, set[str]] = {}
        for name in names:
            whole.setdefault("".join(_words(name)), set()).add(name)
        self._forms |= whole

    def __call__(self, text: str, own: Collection[str]) -> tuple[set[str], bool]:
        """The names, and whether the text says outright that they are the parent.

        A table's `own` elements count only if it does.
        """
        cued = _CUE.split(text)[-1].strip(" :.")
        if name := self.exact.get(key(text)) or self.exact.get(key(cued)):
            return {name}, True
        if _CUE.search(text) and (found := self._named(cued) - set(own)):
            return found, True
        return self._named(text) - set(own), False

    def _named(self, text: str) -> set[str]:
        words = _words(_CAPTION.sub(" ", re.sub(r"^[\d.]+[.):]? ", "", text)))
        words = _words(EXPERT_TITLE.sub(self._without_expert, " ".join(words)))
        found, start = set(), 0
        while start < len(words):
            for end in range(min(len(words), start + 12), start, -1):
                form = "".join(words[start:end])
                is_article = form == "a" and end < len(words) and words[end] != "sub"
                if form in self._forms and not is_article:
                    found |= self._forms[form]
                    break
            start = end
        return found

    @staticmethod
    def _without_expert(found: re.Match[str]) -> str:
        """Takes out "Expert A" and "Expert 2", which do not name the element A or 2."""
        return " " if re.search(r"\d|\b\w$", found[0]) else found[0]


def described(block: Block) -> str:
    return f"the {'list' if block.given else 'matrix'} of {listed(block.elements, 6)}"


def _texts(block: Block) -> list[str]:
    return [*(text for lines in block.titles for text in lines), block.grid.name]


def find_parents(blocks: Sequence[Block], reading: SurveyReading) -> None:
    """Sets the parent of each block whose flag, title, corner, sheet or file names one."""
    known = dict.fromkeys(reading.known(blocks))
    mentions = Mentions(known)
    inferred = [b for b in blocks if not (b.parent or reading.answer("parent", b.at))]
    guessed: dict[Block, str | None] = {}

    def search(block: Block, sources: Iterable[Sequence[str]], taken: Collection[object]) -> None:
        for texts in sources:
            found = [mentions(text, block.elements) for text in texts]
            names = sorted({name for each, _ in found for name in each if name not in taken})
            if len(names) > 1:
                title = short_repr(" / ".join(texts), 80)
                doubt = f"{title} names {listed(names)}, but {described(block)} has one parent"
                raise _which_parent(block, doubt, names[0], reading)
            if names:
                if not any(each and outright for each, outright in found):
                    guessed[block] = block.parent
                block.parent = names[0]
                return

    for block in blocks:
        if given := reading.answer("parent", block.at):
            block.parent = ({key(GOAL): GOAL} | mentions.exact).get(key(given))
            if block.parent is None:
                raise InputError("--parent: " + unknown("element", given, [GOAL, *known]))
        elif block.parent and (key(block.parent) in mentions.exact or block.cluster):
            block.parent = reading.spelt(block.parent)
        elif block.parent:
            block.parent = GOAL if key(block.parent) == key(GOAL) else reading.spelt(block.parent)
            search(block, [[block.parent]] if block.parent != GOAL else [], ())
        else:
            search(block, block.titles, ())
    titled = [(block.grid.source, block.parent) for block in blocks]
    for block in blocks:
        if block.parent is None:
            taken = {parent for source, parent in titled if source == block.grid.source}
            search(block, [[block.grid.name], [Path(file_of(block.grid)).stem]], taken)
    _check_own_parents(
        [block for block in inferred if block.parent in block.elements], blocks, reading
    )
    reached = _reached([*blocks, *reading.survey.comparisons], known)
    once = [
        b for b in guessed if b.parent not in reached and len(_parents_of_twins(b, blocks)) == 1
    ]
    if once:
        # No goal leads to these tables, so a title may name an element by chance.
        block = once[0]
        if not (guessed[block] or any(map(_GOAL.search, _texts(block)))):
            doubt = f"a title puts {described(block)} under {block.parent}, which leaves no goal"
            raise _which_parent(block, doubt, GOAL, reading)
        block.parent = guessed[block]


def _reached(tables: Sequence[Block | Comparison], known: Collection[str]) -> set[str | None]:
    """The goals, and the elements under them."""
    reached = {each.parent for each in tables if each.parent not in known}
    while new := {n for each in tables if each.parent in reached for n in each.elements} - reached:
        reached |= new
    return reached


def _parents_of_twins(block: Block, blocks: Sequence[Block]) -> set[str | None]:
    return {each.parent for each in blocks if set(each.elements) == set(block.elements)}


def _check_own_parents(
    own: Sequence[Block], blocks: Sequence[Block], reading: SurveyReading
) -> None:
    """An element can be the parent of its own matrix only in a network."""
    for block, parents in [(block, _parents_of_twins(block, blocks)) for block in own]:
        if block.parent in reading.known(b for b in blocks if {*b.elements} != {*block.elements}):
            continue
        if parents == {block.parent}:
            block.parent = None
        elif parents == {block.parent, None} and not any(map(_CUE.search, _texts(block))):
            doubt = f"{described(block)} is headed {block.parent}, which is one of its elements"
            raise _which_parent(block, doubt, GOAL, reading)


def _which_parent(block: Block, doubt: str, example: str, reading: SurveyReading) -> InputError:
    return block.at.error(
        f"{doubt}. Name the element that it is with respect to, or {GOAL}, as in "
        f"{reading.flag('parent', block.at, example)}, or leave it out with "
        f"{reading.flag('ignore', block.at)}."
    )


def place_under_goal(blocks: Sequence[Block], reading: SurveyReading, has_clusters: bool) -> None:
    """Puts the blocks without a parent under the goal. Asks if there would be several such."""
    known = dict.fromkeys(reading.known(blocks))
    parents = {block.parent for block in blocks}
    tops = [block for block in blocks if block.parent not in known]
    tops.sort(key=lambda block: (block.parent is None, parents.isdisjoint(block.elements)))
    for block in blocks:
        if block.is_nameless and block.parent in known:
            raise block.at.error(f"the matrix under {block.parent} has no names. Add them.")
    for block in () if has_clusters else tops[1:]:
        top = tops[0]
        if block.parent is None:
            cued, top_cued = _cued(block), _cued(top)
            is_twin = set(block.elements) == set(top.elements)
            fits = cued == top_cued if cued and top_cued else is_twin
        else:
            fits = block.parent == top.parent or block.cluster is not None
        if not (fits and (block.parent or top.parent in (None, GOAL))):
            doubt = (
                f"no title names an element that {described(block)} belongs under, and "
                f"{described(top)} is already under the goal"
            )
            example = next((name for name in top.elements if name not in parents), GOAL)
            raise _which_parent(block, doubt, example, reading)
    if has_clusters and len({frozenset(b.elements) for b in tops if b.parent is None}) > 1:
        reading.note("The tables whose titles name no element were all put under the goal.")
    for block in blocks:
        block.parent = block.parent or GOAL


def _cued(block: Block) -> str:
    """What follows "with respect to" in a title."""
    texts = (_CUE.split(text)[-1] for text in _texts(block) if _CUE.search(text))
    return next((GOAL if _GOAL.search(text) else key(text) for text in texts), "")


def _question(block: Block) -> tuple[str | None, frozenset[str]]:
    return block.parent, frozenset(block.elements)


def with_experts(blocks: Sequence[Block], reading: SurveyReading) -> list[Block]:
    """Tells apart the experts of tables that repeat a comparison, and drops their average."""
    asked, kept = Counter(map(_question, blocks)), []
    for block in blocks:
        if asked[_question(block)] > 2 and any(map(POOLED.search, _texts(block))):
            others = (b for b in blocks if _question(b) == _question(block))
            if sum(not any(map(POOLED.search, _texts(b))) for b in others) > 1:
                reading.note(f"{block.at.place}: pools the experts' tables, and was not used.")
                continue
        block.expert = block.expert and reading.spelt(block.expert)
        kept.append(block)
    unnamed = [block for block in kept if block.expert is None]
    if _repeated(unnamed, [None] * len(unnamed)):
        ways = [way for way in _groupings(unnamed) if not _repeated(unnamed, way[1])]
        complete = (way for way in ways if _is_complete(unnamed, way[1]))
        if ways:
            what, experts = next(complete, ways[0])
            for block, expert in zip(unnamed, experts, strict=True):
                block.expert = expert and reading.spelt(expert)
            found = dict.fromkeys(block.expert for block in unnamed if block.expert)
            reading.note(f"Each {what} was read as an expert: {listed(found)}.")
    if pair := _repeated(kept, [block.expert for block in kept]):
        first, at = pair[0].at, pair[1].at
        raise at.error(
            f"{described(pair[1])} with respect to {pair[1].parent} is also given at "
            f"{first.place}. Name the experts with {reading.flag('expert', first, 'NAME')} "
            f"{reading.flag('expert', at, 'OTHER')}, or the parent with "
            f"{reading.flag('parent', at, 'ELEMENT')}, or add {reading.flag('ignore', at)}."
        )
    return kept


def _repeated(blocks: Sequence[Block], experts: Sequence[str | None]) -> tuple[Block, Block] | None:
    seen: dict[object, Block] = {}
    for block, expert in zip(blocks, experts, strict=True):
        if (first := seen.setdefault((key(expert or ""), _question(block)), block)) is not block:
            return first, block
    return None


def _is_complete(blocks: Sequence[Block], experts: Sequence[str | None]) -> bool:
    named = [(key(e), _question(b)) for b, e in zip(blocks, experts, strict=True) if e]
    return len(named) == len({e for e, _ in named}) * len({question for _, question in named})


def _groupings(blocks: Sequence[Block]) -> Iterator[tuple[str, list[str | None]]]:
    """The ways in which the tables may be divided among experts, the likeliest first."""
    sheets = Counter(name for name, _ in {(b.grid.name, b.grid.source) for b in blocks})

    def in_sheet_name(block: Block) -> str | None:
        found = EXPERT_TITLE.search(block.grid.name)
        return found[0] if found else None

    def word(position: int) -> Callable[[Block], str]:
        return lambda block: re.split(r"[ _-]+", block.grid.name)[position]

    headers = [block.header for block in blocks if block.header]
    by_column = not any(WEIGHT.fullmatch(text) or RATING.fullmatch(text) for text in headers)
    ways: list[tuple[str, Callable[[Block], str | None]]] = [
        ("sheet", lambda b: b.grid.name if sheets[b.grid.name] == 1 else b.grid.source),
        ("title", lambda b: b.heading or in_sheet_name(b)),
        ("column", lambda b: b.header if by_column else None),
        ("file", lambda b: Path(file_of(b.grid)).stem),
        ("file", lambda b: file_of(b.grid)),
        ("folder", lambda b: str(Path(file_of(b.grid)).parent)),
        ("group of sheets", word(0)),
        ("group of sheets", word(-1)),
    ]
    for what, expert_of in ways:
        yield what, [expert_of(block) for block in blocks]
    size = len(set(map(_question, blocks)))
    if size > 1 and len({block.grid.source for block in blocks}) == 1:
        yield "repeat of the hierarchy", [f"Expert {n // size + 1}" for n in range(len(blocks))]
