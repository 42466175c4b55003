"""Runs a program, and reads a solution from each line that it prints."""

import json
import os
import selectors
import signal
import subprocess
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing, suppress
from typing import Any, NamedTuple

from sourcebench.models.core.errors import SourcebenchError, short_repr
from sourcebench.models.core.run import Run

_MAX_LINE_BYTES = 32 * 2**20
_MAX_BAD_LINES = 100_000
"""Bad lines cost no evaluations, so without this an evaluation budget might never end a run."""
_MAX_SHOWN_BYTES = 2**20
_TAIL_BYTES, _TAIL_LINES = 1500, 10
_CHUNK_BYTES = 2**16
_POLL_SECONDS = 0.05


class ProgramError(SourcebenchError):
    """A program could not be started, or ended with a failure."""


class BadLine(NamedTuple):
    """Yielded in place of a solution. It is rejected, and costs no evaluation."""

    reason: str


def solutions_of(
    command: Sequence[str], folder: str, run: Run, *, knows_limit: bool
) -> Iterator[Any]:
    """Counts as evaluations the solutions printed, or the program's own total if that is more.

    With `knows_limit`, the program was given its time limit.
    """
    printed = reported = bad = 0
    budget = run.budget.evaluations
    with closing(_output_lines(command, folder)) as lines:
        for number, line in enumerate(lines, 1):
            if line is not None and not line.strip():
                continue
            found, total = _parsed(line, number)
            bad += isinstance(found, BadLine)
            printed += isinstance(found, dict)
            reported = max(reported, total)
            if knows_limit:
                _ = run.done  # like a plug-in that saw its time end, it may still print its front
            if budget is not None and (max(printed, reported) > budget or bad > _MAX_BAD_LINES):
                _cut_off(run, reported, bad)
                return
            run.count(max(0, reported - run.evaluations))
            if found is not None:
                yield found


def _cut_off(run: Run, reported: int, bad: int) -> None:
    run.counters["cut_off"] = 1
    if bad > _MAX_BAD_LINES:
        run.message = f"it was ended after {_MAX_BAD_LINES:,} lines that were not solutions."
    elif reported > run.evaluations + run.evaluations_left:
        run.count(int(run.evaluations_left))
        run.message = (
            f"it was ended on reporting {reported:,} evaluations, which is over its budget of "
            f"{run.evaluations:,}. Later solutions do not count."
        )


def _parsed(line: bytes | None, number: int) -> tuple[dict[str, Any] | BadLine | None, int]:
    """A line's solution, if it has one, and the total of evaluations that it reports, or 0."""
    if line is None:
        return BadLine(f"line {number} is over the limit of {_MAX_LINE_BYTES >> 20} MiB"), 0
    content = None
    with suppress(ValueError, RecursionError):
        content = json.loads(line)
    if not isinstance(content, dict):
        text = short_repr(line[:100].decode(errors="replace").strip())
        return BadLine(f"line {number} is {text}, not a JSON object. Log to standard error."), 0
    if "evaluations" not in content:
        return content, 0
    if type(total := content.pop("evaluations")) is not int or total < 0:
        given = short_repr(total)
        return BadLine(f"line {number}: evaluations is {given}, not a whole number from 0"), 0
    return content or None, total


def _output_lines(command: Sequence[str], folder: str) -> Generator[bytes | None]:
    """Each line of standard output, or None for one that is too long. Raises `ProgramError`."""
    try:
        process = subprocess.Popen(
            command,
            cwd=folder,
            env={"PYTHONUNBUFFERED": "1", **os.environ},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            process_group=0,
        )
    except (OSError, ValueError) as error:
        raise ProgramError(
            f"the program {command[0]} cannot be started ({getattr(error, 'strerror', error)}). "
            "It must be built for the worker's machine, or start with a #! line that works there."
        ) from None
    lines, errors = _LineBuffer(), _ErrorOutput()
    with process:
        try:
            for stream, chunk in _chunks(process):
                if stream is process.stdout:
                    yield from lines.completed_by(chunk)
                else:
                    errors.add(chunk)
            status = process.wait()
        finally:
            _kill_group(process)
    yield from lines.completed_by(b"\n")
    if status:
        died = f"died of signal {-status} ({signal.strsignal(-status)})" if status < 0 else None
        raise ProgramError(f"the program {died or f'exited with status {status}'}{errors.ending()}")


def _chunks(process: "subprocess.Popen[bytes]") -> Iterator[tuple[Any, bytes]]:
    """What the program writes to either stream, until it has ended and all of that is read."""
    with selectors.DefaultSelector() as selector:
        for stream in filter(None, (process.stdout, process.stderr)):
            selector.register(stream, selectors.EVENT_READ)
        ended = False
        while selector.get_map():
            # A child may keep the pipes open, so their end does not mark the program's.
            if not ended and (ended := process.poll() is not None):
                _kill_group(process)
            ready = selector.select(0 if ended else _POLL_SECONDS)
            if ended and not ready:
                return
            for key, _ in ready:
                if chunk := os.read(key.fd, _CHUNK_BYTES):
                    yield key.fileobj, chunk
                else:
                    selector.unregister(key.fileobj)


def _kill_group(process: "subprocess.Popen[bytes]") -> None:
    with suppress(OSError):
        os.killpg(process.pid, signal.SIGKILL)


class _LineBuffer:
    def __init__(self) -> None:
        self._start: bytearray | None = bytearray()
        """The unfinished line, or None while the rest of one that is too long is skipped."""

    def completed_by(self, chunk: bytes) -> Iterator[bytes | None]:
        for position, part in enumerate(chunk.split(b"\n")):
            if position:
                if self._start is not None:
                    yield bytes(self._start)
                self._start = bytearray()
            if self._start is not None:
                self._start += part
                if len(self._start) > _MAX_LINE_BYTES:
                    self._start = None
                    yield None


class _ErrorOutput:
    """Shows the start of a program's standard error, and keeps its end."""

    def __init__(self) -> None:
        self._room, self._tail = _MAX_SHOWN_BYTES, b""

    def add(self, chunk: bytes) -> None:
        self._tail = (self._tail + chunk)[-_TAIL_BYTES:]
        if self._room > 0:
            self._room -= len(chunk)
            note = b"" if self._room > 0 else b"\n[the rest of its standard error is not shown]\n"
            with suppress(OSError):
                os.write(2, chunk + note)

    def ending(self) -> str:
        lines = self._tail.decode(errors="replace").strip().splitlines()[-_TAIL_LINES:]
        return "\n  ".join([". Its standard error ended with:", *lines]) if lines else ""
