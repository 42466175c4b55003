"""The files that a program's command names, as they were when its runs were planned."""

import hashlib
import os
import re
from dataclasses import dataclass, field
from pathlib import Path

from sourcebench.models.core.errors import InputError

MAX_SENT_BYTES = 64 * 2**20
"""A larger file is in a run's key, but is not held in memory and sent with every run."""

_INTERPRETER = re.compile(
    r"(python|pypy|julia|java|node|perl|ruby|php|lua|luajit|tclsh|octave)[\d.]*"
    r"|(ba|da|k|z)?sh|Rscript|R|matlab|dotnet|mono|uv|conda"
)
_LAUNCHERS = ("env", "nice", "time", "timeout", "taskset", "stdbuf", "numactl", "mpirun", "mpiexec")
_STREAMS = ("/dev/std", "/dev/fd/", "/proc/")


@dataclass(frozen=True)
class NamedFile:
    path: str
    """Absolute, and without `..`."""
    sha256: str
    executable: bool
    content: bytes | None = field(repr=False)
    """None if it is not sent to workers."""

    @classmethod
    def read(cls, path: str, *, send: bool = True) -> "NamedFile | None":
        """None if `path` is not a regular file."""
        if path.startswith(_STREAMS) or not os.path.isfile(path):
            return None
        try:
            with open(path, "rb") as file:
                content = file.read() if send and os.path.getsize(path) <= MAX_SENT_BYTES else None
                digest = (
                    hashlib.file_digest(file, "sha256")
                    if content is None
                    else hashlib.sha256(content)
                )
        except OSError as error:
            raise InputError(f"{path}: cannot be read ({error.strerror}). Allow that.") from None
        return cls(path, digest.hexdigest(), os.access(path, os.X_OK), content)

    def is_in_place(self) -> bool:
        """Whether this machine has the same file at the same path."""
        try:
            now = NamedFile.read(self.path, send=False)
        except InputError:
            return False
        return now is not None and now.sha256 == self.sha256 and now.executable >= self.executable

    def write_copy(self, root: Path) -> None:
        copy = under(root, self.path)
        copy.parent.mkdir(parents=True, exist_ok=True)
        if self.content is not None:
            copy.write_bytes(self.content)
            copy.chmod(0o700 if self.executable else 0o600)
        elif self.is_in_place():
            copy.symlink_to(self.path)
        else:
            raise InputError(
                f"{self.path}: is over {MAX_SENT_BYTES >> 20} MiB, so it is not sent to workers, "
                "and a worker lacks it or has another version. Put it at this path on each one."
            )


def under(root: Path, path: str) -> Path:
    """Where the copy of `path` goes. Copies keep their layout, so relative paths still work."""
    return root / path.lstrip(os.sep)


def is_launcher(word: str) -> bool:
    """Whether `word` is a tool that starts the program named by a later word."""
    return os.path.basename(word) in _LAUNCHERS


def is_system_tool(word: str) -> bool:
    """Whether `word` is an interpreter or a launcher, which works only where it is installed."""
    installed = os.path.isabs(word) or os.sep not in word
    return installed and bool(is_launcher(word) or _INTERPRETER.fullmatch(os.path.basename(word)))
