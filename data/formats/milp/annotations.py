"""Comments that keep what a format cannot hold, so that an exported file reads back unchanged.

Without them the file is still the same model, so other programs lose nothing by skipping them.
"""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from sourcebench.models.core.errors import InputError, short_repr

_COMMENT = re.compile(r"\s*sourcebench: (variable|constraint|objective) (\S+) is (.*\S)\s*")


@dataclass
class Annotations:
    names: dict[tuple[str, str], str] = field(default_factory=dict)
    """The original names, by their kind and their name in the file."""
    negated: list[str] = field(default_factory=list)
    """The objectives that the file has with the opposite sign and sense."""

    def original(self, kind: str, name: str) -> str:
        return self.names.get((kind, name), name)

    def comments(self) -> Iterator[str]:
        for name in self.negated:
            yield f"sourcebench: objective {name} is negated"
        for (kind, name), original in self.names.items():
            yield f"sourcebench: {kind} {name} is {json.dumps(original)}"

    def read(self, comment: str) -> None:
        """Takes in any comment of a file, without its marker."""
        if not (match := _COMMENT.fullmatch(comment)):
            return
        kind, name, rest = match.groups()
        if (kind, rest) == ("objective", "negated"):
            self.negated.append(name)
            return
        try:
            self.names[kind, name] = json.loads(rest if rest[0] == '"' else "")
        except ValueError:
            raise InputError(
                f"the comment names {name} as {short_repr(rest)}: that must be one name in double "
                "quotes. Correct the comment, or remove it."
            ) from None
