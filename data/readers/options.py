"""The options for reading tables. Each is declared once, as a flag and as a keyword argument.

The command line imports this module to print its help, so it must not import NumPy.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal, get_args, get_origin

from sourcebench.models.core.errors import InputError, listed, short_repr

_KINDS = (bool, int, float, str, list[str], dict[str, str], dict[str, float], dict[str, list[str]])


@dataclass(frozen=True)
class TableOption:
    """An option of a table reader: a keyword argument of `convert`, and a command-line flag."""

    name: str
    """The keyword, such as `raw_criteria`. Its flag is `--raw-criteria`."""
    kind: Any
    """`bool`, `int`, `float`, `str` or a `Literal` of texts. For a flag that may be repeated:
    `list[str]`, or a `dict` from `str` to `str`, `float` or `list[str]`, typed as `KEY=VALUE`."""
    help: str
    """A few words for the help, in lower case and with no full stop."""
    metavar: str | None = None
    """What stands for the value in the help. With a comma, as in `A,B`, a flag takes a list."""

    def __post_init__(self) -> None:
        if not self.name.isidentifier():
            raise ValueError(f"table option {self.name!r} must be a Python name, as in fill_down")
        if self.kind not in _KINDS and get_origin(self.kind) is not Literal:
            raise TypeError(f"table option {self.name} cannot have the kind {self.kind!r}")

    def checked(self, value: Any) -> Any:
        """`value` as a reader gets it. For None, that is an empty list or dict, False or None."""
        origin, choices = get_origin(self.kind), get_args(self.kind)
        if value is None:
            return {list: [], dict: {}, bool: False}.get(origin or self.kind)
        stated = f"{flag(self.name)} is {short_repr(value)}"
        if origin is Literal and value not in choices:
            raise InputError(f"{stated}: choose from {listed(choices)}.")
        finite = isinstance(value, Real) and -math.inf < value < math.inf  # type: ignore[operator]
        if self.kind is float and not finite:
            raise InputError(f"{stated}: it must be a number.")
        if self.kind is int and not (finite and value % 1 == 0):
            raise InputError(f"{stated}: it must be a whole number.")
        if origin is dict and not isinstance(value, Mapping):
            raise InputError(f"{self.name} is {short_repr(value)}: it must be a dict.")
        if self.kind == dict[str, list[str]]:
            return {key: _texts(each) for key, each in value.items()}
        return _texts(value) if origin is list else value


def _texts(value: Any) -> list[str]:
    return list(map(str, value if isinstance(value, list | tuple | set) else [value]))


COMMON_OPTIONS = (
    TableOption("problem", str, "the problem, if the headers do not show it", "NAME"),
    TableOption("sheet", list[str], "the sheet to read. Repeat it to combine several", "NAME"),
    TableOption("column", dict[str, str], "the column that holds a field", "FIELD=HEADER"),
    TableOption("where", dict[str, list[str]], "read only these rows. Repeatable", "HEADER=VALUE"),
    TableOption("ignore", list[str], "leave out a column, name, section, sheet or 'row N'", "NAME"),
    TableOption("keep", list[str], "use something that looks like a total or an estimate", "NAME"),
    TableOption("encoding", str, "the code page of a file that is not Unicode", "NAME"),
    TableOption("decimal", Literal["point", "comma"], "the decimal mark, if it is unclear"),
)
"""Every reader takes these."""

DUPLICATES = TableOption(
    "duplicates",
    Literal["lowest", "highest", "first", "last", "separate"],
    "which of two rows for the same bid or unit counts",
)


def flag(name: str, value: str | None = None) -> str:
    """An option as it is typed, quoted for a shell if it needs to be."""
    typed = "--" + name.replace("_", "-")
    if value is None:
        return typed
    if not all(each.isalnum() or each in "=+-_./" for each in value):
        plain = not any(each in '"$`\\!' for each in value)
        value = f'"{value}"' if plain else "'" + value.replace("'", "'\\''") + "'"
    return f"{typed} {value}"


def use_or_ignore(header: str, fields: Sequence[str]) -> str:
    """The sentence that settles a column: the flag for each field that it may hold, or --ignore."""
    uses = " or ".join(flag("column", f"{field}={header}") for field in fields)
    ignore = f"{flag('ignore', header)} to leave it out."
    return f"Add {uses} to use it, or {ignore}" if uses else f"Add {ignore}"


def ignore_row(number: int) -> str:
    """The flag that leaves a row out."""
    return flag("ignore", f"row {number}")
