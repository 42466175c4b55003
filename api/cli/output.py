"""Everything that a command prints: results on standard output, the rest on standard error."""

import io
import json
import os
import sys
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, redirect_stdout
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TextIO

from sourcebench.models.core.errors import counted
from sourcebench.reports.text import plain, plain_lines, shortened

if TYPE_CHECKING:
    from sourcebench import Front, Score

ShowProgress = Callable[[float | None, str], None]
"""Takes the share of the work that is done (None if unknown), and a few words on its state."""

INTERRUPTED = 130


@dataclass
class _State:
    json_stream: TextIO | None = None
    """The real standard output, while `--json` reserves it."""
    answered: bool = False
    warnings: list[str] = field(default_factory=list)
    """Those of the tables that were read. They are printed last, so that they are seen."""


_state = _State()


@contextmanager
def streams(*, as_json: bool) -> Iterator[None]:
    """Sets the streams up for one command. With `as_json`, stray prints go to standard error."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    _state.json_stream, _state.answered = sys.stdout if as_json else None, False
    _state.warnings = []
    try:
        with redirect_stdout(sys.stderr if as_json else sys.stdout), warnings.catch_warnings():
            warnings.showwarning = lambda message, *details, **more: warn(message)
            yield
            for warning in _state.warnings:
                warn(warning)
    finally:
        _state.json_stream = None


def emit(document: Mapping[str, Any]) -> None:
    """Prints the command's one JSON document, in ASCII so that any locale can carry it."""
    if _state.warnings:
        document = {**document, "warnings": _state.warnings}
    _write(_state.json_stream or sys.stdout, json.dumps(document, allow_nan=False) + "\n")
    _state.answered = True


def show(*parts: object) -> None:
    """Prints lines of text and `Table`s. With `--json` they go to standard error."""
    for earlier, part in zip(("", *parts), parts, strict=False):
        if not isinstance(earlier, str) and not isinstance(part, str):
            _write(sys.stdout, "\n")
        _write(sys.stdout, f"{plain(part)}\n" if isinstance(part, str) else _rendered(part))


def note(*messages: object) -> None:
    """Prints remarks that are not the result, such as which file was written."""
    _write(sys.stderr, "".join(f"{plain_lines(message)}\n" for message in messages))


def warn(message: object) -> None:
    note(f"warning: {message}")


def warn_with_result(messages: Sequence[str]) -> None:
    """Stores warnings for the end of the command, and for its JSON document."""
    _state.warnings += messages


def warn_of_rejections(result: "Front | Score") -> None:
    if result.rejected:
        reasons = "".join(f"\n  {plain(reason)}" for reason in result.rejections)
        warn(f"{counted(result.rejected, 'solution')} failed checking:{reasons}")


def fail(message: str, kind: str, status: int) -> None:
    """Reports an error, also as the JSON document if one is expected and none was printed."""
    note(f"error: {message}")
    if _state.json_stream is not None and not _state.answered:
        emit({"error": message, "kind": kind, "exit_status": status})


@contextmanager
def progress(label: str) -> Iterator[ShowProgress]:
    """A progress bar on standard error, if that is a terminal. It is gone afterwards."""
    if sys.stderr is None or not sys.stderr.isatty():
        yield lambda share, state: None
        return
    from rich import progress as bars
    from rich.console import Console
    from rich.table import Column

    rest_of_line = Column(ratio=1, no_wrap=True, overflow="crop")
    with bars.Progress(
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(bar_width=16),
        bars.TaskProgressColumn(),
        bars.TimeElapsedColumn(),
        bars.TextColumn("{task.fields[state]}", markup=False, table_column=rest_of_line),
        expand=True,
        console=Console(stderr=True, emoji=False),
        transient=True,
        redirect_stdout=False,
        refresh_per_second=4,
    ) as bar:
        task = bar.add_task(shortened(plain(label), 30), total=None, state="")
        yield lambda share, state: bar.update(
            task, total=None if share is None else 1, completed=share, state=plain(state)
        )


def _rendered(table: object) -> str:
    from rich.console import Console

    from sourcebench.reports.tables.table import UNWRAPPED

    console = Console(width=None if sys.stdout and sys.stdout.isatty() else UNWRAPPED)
    with console.capture() as captured:
        console.print(table, crop=False)
    return "".join(f"{line.rstrip()}\n" for line in captured.get().splitlines())


def _write(stream: TextIO | None, content: str) -> None:
    if stream is None:  # the process was started with it closed
        return
    try:
        stream.write(content)
        stream.flush()
    except BrokenPipeError:
        # The reader has closed the pipe. The command still finishes, and keeps its exit status.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
