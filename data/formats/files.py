"""Reads JSON within size limits, and writes any file atomically."""

import gzip
import json
import os
import secrets
import zlib
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from platformdirs import user_cache_path

from sourcebench.data.formats.json_limits import check_shape
from sourcebench.models.core.errors import InputError, short_repr

MAX_FILE_BYTES = 256 * 2**20
"""Bytes, after decompressing. An instance of 200 suppliers and 400 items takes under 3 MiB."""


def cache_folder() -> Path:
    chosen = os.environ.get("SOURCEBENCH_CACHE")
    return Path(chosen).expanduser() if chosen else user_cache_path("sourcebench")


def format_suffix(path: str | Path) -> str:
    """The suffix that names a file's format, in lower case: `.lp` for `a.LP.gz`."""
    return Path(str(path).removesuffix(".gz")).suffix.lower()


def file_stem(path: str | Path) -> str:
    """A file's name without its suffixes, as valid text, which a file's name need not be."""
    return Path(str(path).removesuffix(".gz")).stem.encode(errors="replace").decode()


@contextmanager
def located(place: object) -> Iterator[None]:
    """Puts `place`, such as a file's name, before the message of an `InputError` in the block."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def read_bytes(path: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    """A file's content, decompressed if its name ends in `.gz`."""
    chunks: list[bytes] = []
    try:
        size = path.stat().st_size
        with gzip.open(path) if path.suffix == ".gz" else path.open("rb") as file:
            while size <= limit and (chunk := file.read(2**22)):
                chunks.append(chunk)
                size = max(size, sum(map(len, chunks)))
    except (OSError, EOFError, zlib.error) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be read ({reason}). Check the path.") from None
    if size > limit:
        raise InputError(f"{path}: is over the limit of {limit >> 20} MiB. Split or reduce it.")
    return b"".join(chunks)


def read_json(path: Path) -> dict[str, Any]:
    """The JSON object in a file, in UTF-8, UTF-16 or UTF-32."""
    content = read_bytes(path)
    with located(path):
        check_shape(content)
        try:
            document = json.loads(content, object_pairs_hook=_with_distinct_keys)
        except json.JSONDecodeError as error:
            raise InputError(
                f"line {error.lineno}, column {error.colno}: not valid JSON ({error.msg}). "
                "Check that the file is complete, with no comments or trailing commas."
            ) from None
        except UnicodeDecodeError as error:
            raise InputError(f"byte {error.start} is not UTF-8. Save the file as UTF-8.") from None
        except InputError:
            raise
        except ValueError:
            raise InputError("a number has thousands of digits. Check the file.") from None
        if not isinstance(document, dict):
            raise InputError(f"holds a JSON {type(document).__name__}, but must hold an object.")
    return document


def _with_distinct_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    document = dict(pairs)
    if len(document) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InputError(f"the key {short_repr(key)} appears twice in one object. Keep one.")
    return document


def check_writable(path: Path) -> None:
    """Fails now, rather than after a long solve, if `path` cannot be written."""
    with _temporary_beside(path):
        pass


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary file, with the same suffix, that replaces `path` if the block succeeds."""
    with _temporary_beside(path) as temporary:
        yield temporary
        with temporary.open("rb+") as file:
            os.fsync(file.fileno())
        temporary.replace(path.resolve())


@contextmanager
def _temporary_beside(path: Path) -> Iterator[Path]:
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: is a folder or a device. Name a file to write.")
        temporary = path.resolve().with_name(f".{secrets.token_hex(6)}.tmp{path.suffix}")
        temporary.parent.mkdir(parents=True, exist_ok=True)
        temporary.touch(exist_ok=False)
        try:
            yield temporary
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written ({error.strerror}). Choose another place."
        ) from None


def write_text(path: Path, text: str) -> None:
    """Writes UTF-8, compressed if the name ends in `.gz`."""
    content = text.encode("utf-8", errors="backslashreplace")
    with replacing(path) as temporary:
        temporary.write_bytes(gzip.compress(content, mtime=0) if path.suffix == ".gz" else content)


def to_json(document: dict[str, Any]) -> str:
    """JSON with a line for each key, and for each row of a list of lists or objects."""

    def in_rows(value: Any) -> str:
        if isinstance(value, list) and value and isinstance(value[0], list | dict):
            return "[\n  " + ",\n  ".join(map(line, value)) + "\n ]"
        return line(value)

    line = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode
    return "{\n" + ",\n".join(f" {line(k)}: {in_rows(v)}" for k, v in document.items()) + "\n}\n"


def write_json(path: Path, document: dict[str, Any]) -> None:
    write_text(path, to_json(document))
