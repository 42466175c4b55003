"""The placeholders, such as `{seed}`, in a program's command and in a pattern of front files."""

import re
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from sourcebench.models.core.errors import InputError, listed
from sourcebench.models.core.solver import Option

# Other braces are left alone, so that JSON and code can be arguments.
_PLACEHOLDER = re.compile(r"\{(\{[A-Za-z_][\w-]*\})\}|\{([A-Za-z_][\w-]*)\}")


def names_in(texts: Iterable[str]) -> list[str]:
    found = (match[2] for text in texts for match in _PLACEHOLDER.finditer(text))
    return list(dict.fromkeys(filter(None, found)))


def filled(text: str, values: Mapping[str, Any]) -> str:
    """`text` with the `values` in place. `{{name}}` stands for the text `{name}`."""
    return _PLACEHOLDER.sub(lambda match: match[1] or str(values.get(match[2], match[0])), text)


def options_in(texts: Iterable[str], built_in: Collection[str]) -> tuple[Option, ...]:
    """A text option for each placeholder that is not `built_in`."""
    return tuple(Option(name, "") for name in names_in(texts) if name not in built_in)


def check_given(solver: str, options: Mapping[str, Any], built_in: Collection[str]) -> None:
    for name, value in options.items():
        if value == "":
            raise InputError(
                f"solver {solver}: {{{name}}} has no value. Add --set {name}=VALUE, or write "
                f"{{{{{name}}}}} for that text itself. These need no --set: "
                f"{listed(f'{{{each}}}' for each in built_in)}."
            )
