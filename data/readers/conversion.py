"""Turns a model, or tables with the reader of the problem that they fit, into an instance."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol, runtime_checkable

from sourcebench.data.formats.files import file_stem, located
from sourcebench.data.formats.instances import instance_from_document
from sourcebench.data.formats.milp.sources import read_model
from sourcebench.data.readers.options import COMMON_OPTIONS, TableOption, flag
from sourcebench.data.readers.reading import Reading, Summary
from sourcebench.data.tables.grid import Book, headers_error
from sourcebench.data.tables.reader import read_grids
from sourcebench.models.core.display import Displayed
from sourcebench.models.core.errors import InputError, listed, short_repr, unknown
from sourcebench.models.core.problem import Problem
from sourcebench.models.core.registry import parts
from sourcebench.models.core.schema import FORMAT


@runtime_checkable
class TableReader(Protocol):
    """A problem's `table_reader`: a `PlainTableReader`, or a module with the same members.

    A reader whose tables are another problem's, with more columns, names it in `EXTENDS`. It is
    then preferred where both recognise a table. If the further columns turn out to change nothing,
    its `convert` may return that problem as `problem`.
    """

    SHAPE: str
    """The headers that it expects, in a few words, for error messages."""
    FIELDS: Sequence[str]
    """The fields that `--column FIELD=HEADER` may name."""
    OPTIONS: Sequence[TableOption]
    """The options that it takes, besides the common ones."""

    def recognises(self, book: Book, reading: Reading) -> bool:
        """Whether a file's headers certainly belong to this problem."""

    def convert(self, books: Sequence[Book], reading: Reading) -> dict[str, Any]:
        """An instance file's keys other than `format`, `problem` and `name`."""


@dataclass(frozen=True)
class Conversion(Displayed):
    """An instance that was read from tables or a model. Its `str` is the summary."""

    instance: Problem
    summary: Summary
    """What was read, left out and assumed."""
    path: Path
    """The first table, or the model's source. A conversion can be given wherever that can."""

    def __fspath__(self) -> str:
        return str(self.path)

    def warn(self) -> Problem:
        """Issues the summary's notes and warnings as Python warnings, and returns the instance."""
        for note in (*self.summary.notes, *self.summary.warnings):
            warnings.warn(note, stacklevel=3)
        return self.instance

    def __str__(self) -> str:
        return "\n".join(self.summary.lines())

    def __repr__(self) -> str:
        return f"<Conversion of {short_repr(self.path.name)} to {self.instance!r}>"


@dataclass
class ModelSummary(Summary):
    """The summary of a model, which has no columns."""

    objectives: list[dict[str, str]]
    """The `name` and `sense` of each."""

    def lines(self) -> list[str]:
        objectives = (f"{each['name']} ({each['sense']})" for each in self.objectives)
        return [
            *(f"Read {source}" for source in self.tables),
            "Found " + ", ".join(f"{what}: {count:,}" for what, count in self.counts.items()),
            f"Objectives: {listed(objectives, 20)}",
            *(f"Ignored: {what}" for what in self.ignored),
            *(f"Note: {note}" for note in self.notes),
        ]


def convert_model(source: Any, name: str | None = None, /, **given: Any) -> Conversion:
    """`source` is a Pyomo model, a function for one or a model file. It takes no table options."""
    for option in (key for key, value in given.items() if value is not None):
        raise InputError(
            f"{flag(option)} is for tables, and does not apply to a model. Leave it out."
        )
    model, place, kind, own_name = read_model(source)
    with located(place):
        document = model.document(name or own_name)
        instance = instance_from_document(document)
    variables, rows = document["variables"], document["constraints"]
    columns = list(zip(variables["integer"], variables["lower"], variables["upper"], strict=True))
    binary, whole = columns.count((True, 0, 1)), sum(variables["integer"])
    counts = {
        "objectives": len(instance.objectives),
        "variables": len(columns),
        "binary": binary,
        "integer": whole - binary,
        "continuous": len(columns) - whole,
        "constraints": len(rows["names"]),
        "coefficients": sum(len(each["columns"]) for each in [rows, *document["objectives"]]),
    }
    summary = ModelSummary(
        tables=[f"{place}: {kind}"],
        counts=counts,
        used={},
        ignored=list(model.ignored),
        left_out={},
        notes=[f"{place}: {note}" for note in model.notes()],
        objectives=[{"name": each.name, "sense": each.sense} for each in instance.objectives],
    )
    return Conversion(instance, summary, Path(place))


def table_readers() -> tuple[dict[str, TableReader], dict[str, TableOption]]:
    """Each problem's reader, and all options by name. A faulty reader gives a warning."""
    readers, known = {}, {each.name: each for each in COMMON_OPTIONS}
    for problem, reader in parts("table_reader").items():
        if not isinstance(reader, TableReader):
            fault = "must be a sourcebench.plugins.PlainTableReader"
        elif taken := [e.name for e in reader.OPTIONS if known.get(e.name, e).kind != e.kind]:
            fault = f"must rename {flag(taken[0])}, which is already an option of another kind"
        else:
            readers[problem] = reader
            known = {each.name: each for each in reader.OPTIONS} | known
            continue
        warnings.warn(f"problem {problem}: its table_reader {fault}.", stacklevel=1)
    return readers, known


def convert_tables(paths: Sequence[Path], name: str | None = None, /, **given: Any) -> Conversion:
    readers, known = table_readers()
    for option in sorted(given.keys() - known.keys()):
        raise InputError(unknown("table option", option, known))
    options = {key: option.checked(given.get(key)) for key, option in known.items()}
    if not paths:
        raise InputError("no table is given. Name a CSV file or a workbook.")
    if (problem := options["problem"]) is not None and problem not in readers:
        raise InputError("--problem has no table reader: " + unknown("problem", problem, readers))
    books = [read_grids(path, options["encoding"]) for path in dict.fromkeys(paths)]
    grids = [grid for book in books for grid in book]
    sheets = {grid.name.casefold(): grid.name for grid in grids}
    for sheet in options["sheet"]:
        if sheet.casefold() not in sheets:
            raise InputError("--sheet names an " + unknown("sheet", sheet, sheets.values()))
    problem = problem or _recognise(books, readers, options)
    _check_options(options, problem, readers[problem])
    reading = Reading(options)
    content = readers[problem].convert(books, reading)
    summary = reading.finish(grids)
    name = name.encode(errors="replace").decode() if name else file_stem(paths[0])
    with located(paths[0]):
        document = {"format": FORMAT, "problem": problem, "name": name, **content}
        return Conversion(instance_from_document(document), summary, paths[0])


def _recognise(
    books: Sequence[Book], readers: Mapping[str, TableReader], options: Mapping[str, Any]
) -> str:
    """The one problem whose reader recognises the headers."""
    fitting = [p for p in readers if any(readers[p].recognises(b, Reading(options)) for b in books)]
    extended = {getattr(readers[problem], "EXTENDS", None) for problem in fitting}
    if len(widest := [problem for problem in fitting if problem not in extended]) == 1:
        return widest[0]
    verdict = "fit several problems" if fitting else "do not show which problem is meant"
    shapes = "".join(f"\n  {name}: {readers[name].SHAPE}" for name in fitting or readers)
    raise headers_error(books[0], f"{verdict}. Add --problem with one of these:{shapes}")


def _check_options(options: Mapping[str, Any], problem: str, reader: TableReader) -> None:
    allowed = {each.name for each in (*COMMON_OPTIONS, *reader.OPTIONS)}
    kind = options["problem"] or getattr(reader, "EXTENDS", problem)
    for name, value in options.items():
        if value and name not in allowed:
            raise InputError(f"{flag(name)} does not apply to {kind} tables. Leave it out.")
    for field in options["column"]:
        if field not in reader.FIELDS:
            raise InputError("--column names an " + unknown("field", field, reader.FIELDS))
