"""What the readers of MPS and LP files share: decoding, numbers and the places of errors."""

import json
import re
from pathlib import Path

from sourcebench.data.formats.files import read_bytes
from sourcebench.models.core.errors import InputError, short_repr

_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
_FORTRAN = r"[+-]?(\d+\.?\d*|\.\d+)[dD][+-]?\d+"


class LineError(InputError):
    def __init__(self, line: int, message: object) -> None:
        super().__init__(f"line {line}: {message}")
        self.line = line


def read_text(path: Path) -> str:
    """The text, with `\\n` between lines. What is not Unicode is ISO-8859-1, as CPLEX writes."""
    content = read_bytes(path)
    try:
        text = content.decode(json.detect_encoding(content))
    except UnicodeError:
        text = content.decode("latin-1")
    text = re.sub(r"\r?\r\n|\r", "\n", text).rstrip("\x1a \t\n")
    if not text:
        raise InputError(f"{path}: is empty. Check that it was saved.")
    if found := _CONTROL.search(text):
        line = text.count("\n", 0, found.start()) + 1
        raise InputError(
            f"{path}: line {line}: has the control character {found[0]!r}, but must be text. "
            "If the file is compressed with gzip, end its name in .gz."
        )
    return text


def number(text: str) -> float:
    """Also with Fortran's exponent, as in `1.5D3`."""
    try:
        value = float(text)
    except ValueError:
        value = float(re.sub("[dD]", "e", text) if re.fullmatch(_FORTRAN, text) else "nan")
    if value != value or "_" in text:
        raise InputError(f"{short_repr(text)} is not a number. Write one such as 2.5 or -1e6.")
    return value


def unsupported(what: str) -> InputError:
    return InputError(
        f"{what} are not supported: the model must be linear, over continuous and integer "
        "variables. Reformulate them."
    )


def replaced_bound(name: str, side: str) -> str:
    return f"{name} gets a second {side} bound, which replaces the first."
