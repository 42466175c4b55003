"""What the questionnaire readers share: the user's answers, the headers, and a table's content."""

import re
import shlex
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from sourcebench.data.tables.grid import Cell, Grid, column_letters
from sourcebench.data.tables.numbers import NumberReader, is_absent, is_number
from sourcebench.models.anp.names import key
from sourcebench.models.anp.network import Survey
from sourcebench.models.anp.pairwise import Judgement
from sourcebench.models.core.errors import InputError, short_repr

KINDS = ("pairwise", "direct", "inverse", "likert", "supermatrix")
EXPERT = r"expert|respondent|participant|judge|evaluator|decision.?maker"
WITH_RESPECT_TO = r"with[ _]respect[ _]to|w\.?r\.?t\.?"
VERSUS = r"(?i)(?:[ _](?:vs|versus|compared (?:to|with))[ _]|[ _.]vs\. ?)"
_HEADERS = {
    "expert": rf"({EXPERT})s?(name|id)?",
    "parent": r"withrespectto|w\.?r\.?t\.?|parent|matrix|context",
    "first": r"first|left|row|from|(criterion|element|item)?[a1]|i",
    "second": r"second|right|column|to|(criterion|element|item)?[b2]|j",
    "value": r"value|judge?ment|ratio|score|rating|answer|importance|intensity|likert",
    "criterion": r"(sub-?)?criteri(on|a)|elements?|nodes?",
    "cluster": r"clusters?|dimensions?",
}
WEIGHT = re.compile(r"(?i)\b(weight(s|ing)?|priorit(y|ies)|points|share|percent(age)?|direct)\b|%")
RATING = re.compile(r"(?i)\b(value|score|rating|importance)s?\b")
STATISTIC = re.compile(
    r"(?i)^(n|size|[cr]\.? ?[ir]\.?)\s*([:=(].*)?$|consisten|incons|lam[bd]{1,2}a|λ|eigen.?value"
    r"|random.*index|^l.?max|^(equal|moderate|(very )?strong|extreme)(ly)?( (more|imp|pref).*)?$"
    r"|^(year|date|round|version|page|number of .*):?$"
)
"""Labels of numbers that are not weights: consistency, the scale, the survey's date."""
_COMPUTED = re.compile(
    r"(?i)(?<![a-z])(sum(me)?|total|mean|geomean|gm|average|avg|product|root|rank(ing)?|results?"
    r"|(eigen)?vector|normal(i[sz]ed)?|ideal(i[sz]ed)?|ratio|a?w|\u03c3|∑)s?(?![a-z])"
)


def field_of(text: str) -> str | None:
    """What a column with this header holds."""
    name = key(text[:100]).rstrip(":")
    return next((field for field, form in _HEADERS.items() if re.fullmatch(form, name)), None)


def is_computed(text: str) -> bool:
    """Whether a header is that of something calculated from judgements."""
    return any(words.search(text) for words in (_COMPUTED, STATISTIC, WEIGHT))


def is_failed(cell: Cell) -> bool:
    """Whether a cell has a formula without a result."""
    return bool(re.match(r"=|#[A-Za-z/0]+[!?]", cell.text))


def is_name(cell: Cell) -> bool:
    return not (is_number(cell) or is_absent(cell) or is_failed(cell))


def is_whole(values: Iterable[float]) -> bool:
    """Whether rounded shares add up to 1 or to 100."""
    total = sum(values)
    return abs(total - 1) < 0.025 or abs(total - 100) < 2.5


def file_of(grid: Grid) -> str:
    return grid.source.removesuffix(f", sheet {grid.name!r}")


@dataclass(eq=False)
class Block:
    """A table's judgements or direct values, before its parent and its expert are settled."""

    grid: Grid
    at: Cell
    """The cell by which messages and flags refer to it."""
    elements: tuple[str, ...]
    judgements: tuple[Judgement, ...] = ()
    given: dict[str, float] | None = None
    titles: list[list[str]] = field(default_factory=list)
    """The paragraphs above it, the nearest first."""
    parent: str | None = None
    expert: str | None = None
    heading: str | None = None
    """The expert that a title seems to name."""
    header: str | None = None
    """The header of a column of direct values, if it may be something else."""
    is_extra: bool = False
    """Whether that column seems to be calculated from another."""
    cluster: str | None = None
    is_nameless: bool = False


class SurveyReading:
    """A survey as it is being read, with the flags that settle what its sheets leave open."""

    def __init__(
        self,
        survey: Survey,
        grids: Sequence[Grid],
        decimal: str | None,
        flags: Mapping[str, Mapping[str, str]],
    ) -> None:
        self.survey, self.decimal = survey, decimal
        counts = Counter(key(grid.name) for grid in grids)
        self.sheets = {
            g.source: g.name if counts[key(g.name)] == 1 else f"{file_of(g)}:{g.name}"
            for g in grids
        }
        self._flags = {(f, key(at)): text for f in flags for at, text in flags[f].items()}
        self._unused = {(f, key(at)): at for f in flags for at in flags[f] if at}
        self._spellings: dict[str, str] = {}
        for name in self.known():
            self.spelt(name)
        for kind in flags["read-as"].values():
            if key(kind) not in KINDS:
                raise InputError(f"--read-as is {short_repr(kind)}: give {', '.join(KINDS)}.")

    def known(self, blocks: Iterable[Block] = ()) -> list[str]:
        """The elements and clusters."""
        names = [name for each in self.survey.comparisons for name in each.elements]
        names += [name for each in blocks for name in each.elements]
        return names + [
            n for each, members in self.survey.clusters.items() for n in (each, *members)
        ]

    def spelt(self, name: str) -> str:
        """The first spelling of a name, so that case and spacing do not matter."""
        return self._spellings.setdefault(key(name), name)

    def name(self, cell: Cell, what: str) -> str:
        if not cell.text:
            raise cell.error(f"the {what} is empty. Fill it in.")
        return self.spelt(cell.text)

    def numbers(self, grid: Grid, samples: Iterable[Cell] | None = None) -> NumberReader:
        return NumberReader(grid, self.decimal, samples)

    def note(self, text: str) -> None:
        if text not in self.survey.notes:
            self.survey.notes.append(text)

    def flag(self, flag: str, cell: Cell, value: str = "") -> str:
        """The flag as the user would type it for this cell."""
        address = self._addresses(cell)[len(self.sheets) == 1]
        return f"--{flag} {shlex.quote(f'{address}={value}' if value else address)}"

    def answer(self, flag: str, cell: Cell) -> str | None:
        """What the user gave for this cell, or for its sheet, or for all."""
        places = [*self._addresses(cell)[: 1 + (len(self.sheets) == 1)], self.sheets[cell.source]]
        return self._given(flag, [*places, ""])

    def ignores_sheet(self, grid: Grid) -> bool:
        return self._given("ignore", [self.sheets[grid.source]]) is not None

    def _given(self, flag: str, places: Iterable[str]) -> str | None:
        for place in places:
            if (found := self._flags.get((flag, key(place)))) is not None:
                self._unused.pop((flag, key(place)), None)
                return found
        return None

    def kind(self, cell: Cell) -> str:
        return key(self.answer("read-as", cell) or "")

    def ignores(self, cell: Cell) -> bool:
        return self.answer("ignore", cell) is not None

    def which_kind(self, cell: Cell, doubt: str, *kinds: str) -> InputError:
        flags = " or ".join(self.flag("read-as", cell, kind) for kind in kinds)
        return cell.error(f"{doubt}. Add {flags}.")

    def check_flags_used(self) -> None:
        for (flag, _), place in self._unused.items():
            raise InputError(
                f"--{flag} names {short_repr(place)}, which is no sheet, and no table that it "
                "applies to starts there. Give a table's first cell, such as A7 or Sheet1:A7."
            )

    def _addresses(self, cell: Cell) -> tuple[str, str]:
        address = f"{column_letters(cell.column)}{cell.row}"
        return f"{self.sheets[cell.source]}:{address}", address
