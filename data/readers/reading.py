"""The state of one conversion: its options, its questions to the user, and its summary."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from sourcebench.data.readers.options import flag
from sourcebench.data.tables.grid import Cell, Grid, Row
from sourcebench.data.tables.numbers import NumberReader
from sourcebench.models.core.errors import InputError, listed, short_repr
from sourcebench.models.core.schema import LONGEST_NAME

_MAX_QUESTIONS = 10
_PUNCTUATION = re.compile(r"[.,](?![0-9])")


@lru_cache(maxsize=2**12)
def match_key(text: str) -> str:
    """Text without its case, spacing or punctuation, for matching headers."""
    normalised = unicodedata.normalize("NFKC", text).casefold().replace("#", "no")
    return re.sub(r"[\W_]", "", normalised) or normalised


def normalised_name(name: str) -> str:
    """A name without its case, full stops and commas."""
    return _PUNCTUATION.sub("", unicodedata.normalize("NFKC", name).casefold())


def checked_name(cell: Cell, text: str | None = None) -> str:
    """A cell's text, or a `text` made from it, after checking that it can be a name."""
    text = cell.text if text is None else text
    if len(text) > LONGEST_NAME:
        raise cell.error(f"the name has over {LONGEST_NAME:,} characters. Shorten it.")
    if re.fullmatch(r"#(REF!|NAME\?|VALUE!|DIV/0!|N/A|NUM!|NULL!)|=\(a formula.*", text):
        raise cell.error(f"the name is {short_repr(text)}, a spreadsheet's error. Correct it.")
    return text


@dataclass
class Summary:
    """What was read, what was left out, and what was assumed."""

    tables: list[str]
    """Each file or sheet that was read, with its layout and its header row."""
    counts: dict[str, int]
    """How many items, suppliers, offers and so on were found."""
    used: dict[str, list[str]]
    """The headers read for each field."""
    ignored: list[str]
    """The headers of the columns that were not read."""
    left_out: dict[str, list[str]]
    """The rows and sheets that were not read, by the reason."""
    notes: list[str]
    """What was assumed."""
    warnings: list[str] = field(default_factory=list, kw_only=True)
    """What the tables hold that was not used, and may bear on the result."""

    def lines(self) -> list[str]:
        """The summary as `sourcebench convert` prints it."""
        used = "; ".join(f"{name} = {listed(headers)}" for name, headers in self.used.items())
        return [
            *(f"Read {table}" for table in self.tables),
            "Found " + ", ".join(f"{what}: {count:,}" for what, count in self.counts.items()),
            f"Columns used: {used}",
            f"Columns ignored: {listed(self.ignored, 40) or 'none'}",
            *(f"Left out, {reason}: {listed(places)}" for reason, places in self.left_out.items()),
            *(f"Note: {note}" for note in self.notes),
            *(f"Warning: {warning}" for warning in self.warnings),
        ]


class _Messages:
    """The first message on each topic, with a count of the others."""

    def __init__(self) -> None:
        self._first: dict[str, str] = {}
        self._counts: Counter[str | None] = Counter()

    def add(self, text: str, topic: str | None) -> None:
        self._first.setdefault(topic or text, text)
        self._counts[topic] += 1

    def texts(self) -> list[str]:
        return [
            f"{text} The same goes for {more:,} more."
            if (more := self._counts[topic] - 1) > 0
            else text
            for topic, text in self._first.items()
        ]


class Reading:
    """Collects the summary, and questions: errors that name a flag which resolves an ambiguity."""

    def __init__(self, options: Mapping[str, Any]) -> None:
        self.options = options
        self.counts: dict[str, int] = {}
        self.headers: dict[str, None] = {}
        """The columns that were seen. Those that are not used count as ignored."""
        self.found_headers: set[str] = set()
        """Headers of --column and --where that one of several joined tables has."""
        self._left_out: dict[str, list[str]] = {}
        self._questions: dict[str, str] = {}
        self._notes, self._warnings = _Messages(), _Messages()
        self._used: dict[str, dict[str, None]] = {}
        self._shapes: dict[str, str] = {}
        self._ignored = {_normalised(name): name for name in options["ignore"]}
        self._kept = set(map(_normalised, options["keep"]))
        self._matched: set[str] = set()

    def numbers(self, grid: Grid, samples: Iterable[Cell] | None = None) -> NumberReader:
        return NumberReader(grid, self.options["decimal"], samples)

    def ignores(self, *names: str) -> bool:
        """Whether --ignore has any of the names."""
        matches = self._ignored.keys() & map(_normalised, names) if self._ignored else set()
        self._matched |= matches
        return bool(matches)

    def keeps(self, name: str) -> bool:
        return bool(self._kept) and _normalised(name) in self._kept

    def confirms(self, cell: Cell, name: str, concern: str) -> bool:
        """Whether --keep has a name that may not be data. If it does not, the user is asked."""
        if self.keeps(name):
            return True
        self.ask(
            cell,
            f"{short_repr(name)} {concern}. Add {flag('ignore', name)} to leave it out, "
            f"or {flag('keep', name)} to use it.",
        )
        return False

    def ask(self, cell: Cell, question: str, topic: str | None = None) -> None:
        """Stores a question, one for each `topic`, so that the user sees several at once."""
        self._questions.setdefault(topic or question, f"{cell.place}: {question}")
        if len(self._questions) >= _MAX_QUESTIONS:
            self.raise_questions()

    def raise_questions(self) -> None:
        if self._questions:
            raise InputError("\n".join(self._questions.values()))

    def finish(self, grids: Sequence[Grid]) -> Summary:
        """Raises the stored questions, checks that each --ignore matched, and sums up."""
        self.raise_questions()
        for name in (self._ignored[key] for key in self._ignored if key not in self._matched):
            raise InputError(
                f"{flag('ignore', name)} matches no column, row, name or sheet. Check its spelling."
            )
        tables = [f"{source}: {shape}" for source, shape in self._shapes.items()]
        if unread := [grid.name for grid in grids if grid.source not in self._shapes]:
            self._left_out["as other sheets"] = unread
        used = {name: list(headers) for name, headers in self._used.items()}
        ignored = [h for h in self.headers if not any(h in each for each in self._used.values())]
        notes = [note for grid in grids for note in grid.notes]
        notes, warnings = notes + self._notes.texts(), self._warnings.texts()
        return Summary(tables, self.counts, used, ignored, self._left_out, notes, warnings=warnings)

    def note(self, text: str, topic: str | None = None) -> None:
        """Notes an assumption. Of many on one `topic`, the first is printed, with their count."""
        self._notes.add(text, topic)

    def warn(self, cell: Cell, text: str, topic: str | None = None) -> None:
        """Stores a warning, which is shown beside the result. `topic` is as for `note`."""
        self._warnings.add(f"{cell.place}: {text}", topic)

    def record_sheet(self, grid: Grid, shape: str) -> None:
        """Records that a sheet was read, and in which layout."""
        self._shapes.setdefault(grid.source, shape)

    def record_use(self, name: str, header: str) -> None:
        self._used.setdefault(name, {})[header] = None

    def leave_out(self, reason: str, row: Row) -> None:
        label = short_repr(row.filled()[0].text, 30)
        self._left_out.setdefault(reason, []).append(f"row {row.number} {label}")


def _normalised(name: str) -> str:
    return " ".join(name.replace("\u2019", "'").casefold().split())
