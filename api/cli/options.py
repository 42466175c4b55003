"""Arguments and options that several commands share."""

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

import typer

from sourcebench.models.core.errors import InputError, short_repr

Instance = Annotated[
    str,
    typer.Argument(
        metavar="INSTANCE",
        help="An instance file, a shipped name, a model (.mop, .mps, .lp or model.py:function), "
        "or a spreadsheet with the flags of convert.",
    ),
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON document and nothing else.")]
TimeLimit = Annotated[
    str | None,
    typer.Option(metavar="DURATION", help="Wall-clock limit: 90, 90s, 10m or 2h.  [default: 2h]"),
]
ReferenceTimeLimit = Annotated[
    str | None,
    typer.Option(metavar="DURATION", help="Time for solving a reference.  [default: 2h]"),
]
Evaluations = Annotated[
    int | None, typer.Option(metavar="N", min=1, help="A heuristic's evaluation budget.")
]
Seed = Annotated[int, typer.Option(metavar="N", min=0, help="The random seed.")]
Workers = Annotated[int, typer.Option(metavar="N", min=1, help="How many cores to use.")]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
]
MemoryLimit = Annotated[
    str | None, typer.Option(metavar="SIZE", help="Stop a run that uses more, such as 2G.")
]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="A solver's option. Repeat it for several."),
]
NoSampling = Annotated[
    bool, typer.Option("--no-sampling", help="Show every instance, unit and row in the report.")
]
Against = Annotated[
    str | None,
    typer.Option(
        metavar="SOLVER",
        help="The solver that the others are tested against.  [default: the first heuristic]",
    ),
]
Plot = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Draw it to a .png, .svg or .pdf file.")
]


def pairs(option: str, given: Iterable[str] | None) -> dict[str, str]:
    """The values of a repeatable `KEY=VALUE` option, such as `--set`."""
    found: dict[str, str] = {}
    for pair in given or ():
        key, equals, value = (part.strip() for part in pair.partition("="))
        if not (key and equals):
            raise InputError(f"{option} is {short_repr(pair)}: it must have the form KEY=VALUE.")
        if found.setdefault(key, value) != value:
            raise InputError(
                f"{option} gives {key} as both {short_repr(found[key])} and {short_repr(value)}. "
                "Keep one."
            )
    return found


def number(option: str, text: str) -> float:
    """A number or a fraction that was given to `option`."""
    from sourcebench.data.tables.numbers import parse_fraction

    try:
        return parse_fraction(text)
    except ValueError:
        raise InputError(
            f"{option} has {short_repr(text)}: write a number, such as 2.5 or 1/3."
        ) from None


def numbers(option: str, given: Iterable[str] | None) -> dict[str, float]:
    """`pairs` whose values are numbers or fractions."""
    return {key: number(f"{option} {key}", text) for key, text in pairs(option, given).items()}


def check_outputs(*outputs: Path | None, inputs: Iterable[str | Path | None] = ()) -> None:
    """Fails before any work if an output cannot be written, or would destroy another file."""
    from sourcebench.data.formats.files import check_writable
    from sourcebench.data.formats.user_code import Target

    sources = [Path(each) for each in inputs if each is not None]
    files = [target.file() if (target := Target.parse(str(each))) else each for each in sources]
    taken = {file.resolve() for file in files if file is not None and file.exists()}
    for path in filter(None, outputs):
        check_writable(path)
        if path.resolve() in taken:
            raise InputError(
                f"{path}: is also an input or another output, and would be lost. "
                "Choose another name."
            )
        taken.add(path.resolve())
