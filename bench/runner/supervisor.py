"""Runs jobs in a worker process that can be killed, and keeps the results sent until then."""

import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from multiprocessing import Pipe
from pathlib import Path
from typing import Self

from sourcebench.bench.runner import messages
from sourcebench.bench.runner.job import Job, PackedInstance
from sourcebench.bench.runner.messages import Failed, Finished
from sourcebench.bench.runner.record import Record
from sourcebench.bench.runner.resources import UsageSampler, environment
from sourcebench.bench.runner.run_log import RunLog
from sourcebench.bench.scoring.trace import Trace
from sourcebench.bench.solvers.imported_fronts import ImportedFronts
from sourcebench.bench.solvers.plugin import Plugin
from sourcebench.bench.solvers.python_plugins import IMPORT_SECONDS, PythonPlugin
from sourcebench.models.core.budget import POLICY_SECONDS
from sourcebench.models.core.errors import InfeasibleError, InputError, SourcebenchError
from sourcebench.models.core.problem import Problem

_TICK_SECONDS = 0.05
_START_SECONDS = 600.0
_THREAD_POOLS = ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMEXPR")
_ONE_THREAD = {f"{pool}_NUM_THREADS": "1" for pool in _THREAD_POOLS}
_ONE_THREAD["VECLIB_MAXIMUM_THREADS"] = "1"


def grace_seconds(limit: float) -> float:
    """How long after its time limit a solver has to return, before it is killed."""
    return min(30.0, max(2.0, 0.02 * limit))


class _Process:
    """A worker and its reaper, in their own session so that Ctrl-C does not reach them."""

    def __init__(self) -> None:
        if os.name != "posix":
            raise SourcebenchError("solvers run on Linux and macOS. On Windows, use WSL.")
        self.channel, theirs = Pipe()
        self.instance: str | None = None
        self.plugin: str | None = None
        scratch = Path(tempfile.gettempdir(), f"sourcebench-{os.urandom(8).hex()}")
        # A fixed hash seed keeps a solver that loops over a set of names repeatable.
        variables = {**os.environ, **_ONE_THREAD, "PYTHONHASHSEED": "0"}
        script = Path(__file__).with_name("reaper.py")
        with theirs:
            self._reaper = subprocess.Popen(
                [sys.executable, "-P", "-u", script, str(theirs.fileno()), scratch],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                pass_fds=[theirs.fileno()],
                env=variables,
                start_new_session=True,
            )
        self.sampler = UsageSampler(self._reaper.pid)

    @property
    def alive(self) -> bool:
        return self._reaper.poll() is None

    def end(self) -> int | None:
        """Kills the worker and all that it started. Returns the status that it ended with."""
        try:
            status, _ = self._reaper.communicate(b"\n", timeout=10)
        except subprocess.TimeoutExpired:
            with suppress(OSError):
                os.killpg(self._reaper.pid, signal.SIGKILL)
            status, _ = self._reaper.communicate()
        return int(status) if status else None


def with_declared_options(plugin: PythonPlugin) -> PythonPlugin:
    """Has a worker import a plug-in that may declare options, so that no fault reaches us."""
    if plugin.options is not None:
        return plugin
    process, answer = _Process(), None
    with process.channel as channel, suppress(EOFError, OSError):
        try:
            channel.send(plugin)
            answer = channel.recv() if channel.poll(IMPORT_SECONDS) else None
        finally:
            process.end()
    if isinstance(answer, messages.Refused):
        raise InputError(answer.message)
    return replace(plugin, options=answer.options if answer else ())


class Supervisor:
    """Runs one job at a time. The worker is reused until it fails, or the plug-in changes."""

    def __init__(self) -> None:
        self._process: _Process | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        process, self._process = self._process, None
        if process is not None:
            with process.channel:
                process.end()

    def run(
        self,
        instance: Problem,
        job: Job,
        *,
        packed: PackedInstance | None = None,
        stop: threading.Event | None = None,
        on_tick: Callable[[RunLog], None] | None = None,
    ) -> Record:
        """Runs a job to its end, or until `stop` is set. Raises `InputError` for a bad plug-in."""
        log = RunLog(instance, job)
        try:
            process = self._process_for(job)
            fresh = process.instance != instance.sha256
            with suppress(ConnectionError):  # the monitor then finds out why it died
                process.channel.send(
                    (job, packed or PackedInstance.of(instance) if fresh else None)
                )
            process.instance = instance.sha256
            monitor = _Monitor(process, log)
            ending = monitor.wait_for_end(stop or threading.Event(), on_tick)
        except BaseException:
            self.close()
            raise
        if isinstance(ending, Finished):
            front, cpu = replace(ending.front, instance_name=instance.name), ending.cpu_seconds
            if not ending.reusable:
                self.close()
        else:
            seconds, cpu = log.seconds, monitor.cpu_seconds
            self._process, status = None, process.end()
            monitor.drain()
            front = log.front(*(ending or _cause_of_exit(status)))
            front = replace(front, seconds=seconds)
        if isinstance(job.solver, ImportedFronts):  # this machine's clock says nothing about them
            return Record(job.solver.as_stated(front), Trace(), job.budget)
        front = replace(front, shipped=job.known is not None and job.known.shipped)
        return Record(front, log.trace(), job.budget, cpu, monitor.peak_memory, environment())

    def _process_for(self, job: Job) -> _Process:
        # A plug-in may have changed anything in its process, so it shares that with no other.
        plugin = job.solver.worker_key if isinstance(job.solver, Plugin) else None
        if self._process and not (self._process.alive and self._process.plugin in (None, plugin)):
            self.close()
        self._process = self._process or _Process()
        self._process.plugin = plugin
        return self._process


class _Monitor:
    """Follows one job: its messages, its deadline and its memory."""

    def __init__(self, process: _Process, log: RunLog) -> None:
        self._process, self._log = process, log
        self._deadline = time.monotonic() + _START_SECONDS
        self._overdue = Failed("crashed", f"the worker did not start in {_START_SECONDS:g} s")
        self._cpu_at_start: float | None = None
        self._limits_memory = False
        self.cpu_seconds = 0.0
        self.peak_memory = 0

    def wait_for_end(
        self, stop: threading.Event, on_tick: Callable[[RunLog], None] | None
    ) -> Finished | Failed | None:
        """How the job ended, or None if the worker died."""
        channel = self._process.channel
        while True:
            next_tick = time.monotonic() + _TICK_SECONDS
            try:
                while (wait := next_tick - time.monotonic()) > 0 and channel.poll(wait):
                    if (ending := self._on_message(channel.recv())) is not None:
                        return ending
            except (EOFError, OSError):
                return None
            ending = self._check_memory()
            if ending is None and stop.is_set():
                ending = Failed("interrupted", "interrupted; this is what had been found")
            if ending is None and time.monotonic() > self._deadline:
                ending = self._overdue
            if ending is not None:
                return ending
            if on_tick is not None:
                before = time.monotonic()
                on_tick(self._log)
                self._deadline += time.monotonic() - before if channel.poll() else 0.0

    def drain(self) -> None:
        """Reads what the worker had sent before it was killed."""
        with self._process.channel as channel, suppress(EOFError, OSError):
            while channel.poll():
                if isinstance(message := channel.recv(), messages.Found | messages.Heartbeat):
                    self._log.on_message(message)

    def _on_message(self, message: object) -> Finished | Failed | None:
        match message:
            case messages.Found() | messages.Heartbeat():
                self._log.on_message(message)
            case messages.Preparing(what, seconds, internal):
                self._limits_memory = not internal
                self._deadline = time.monotonic() + seconds
                self._overdue = Failed(
                    "crashed", f"the solver was still {what} after {seconds:g} s"
                )
            case messages.Started():
                self._limits_memory = True
                limit = self._log.job.budget.seconds or POLICY_SECONDS
                grace = grace_seconds(limit)
                self._log.started = time.monotonic()
                self._deadline = self._log.started + limit + grace
                cause = f"killed: still running {grace:g} s after its time limit of {limit:g} s"
                self._overdue = Failed("killed", cause)
                self._cpu_at_start = self._process.sampler.sample()[1]
            case messages.Refused(text, infeasible):
                raise (InfeasibleError if infeasible else InputError)(text)
            case Finished():
                self.peak_memory = max(self.peak_memory, message.peak_memory)
                return self._check_memory() or message
            case Failed():
                self._check_memory()
                return message
        return None

    def _check_memory(self) -> Failed | None:
        if not self._limits_memory:
            return None
        resident, cpu = self._process.sampler.sample()
        self.peak_memory = max(self.peak_memory, resident)
        if self._cpu_at_start is not None:
            self.cpu_seconds = max(self.cpu_seconds, cpu - self._cpu_at_start)
        limit = self._log.job.memory_limit
        if limit is None or self.peak_memory <= limit:
            return None
        used = f"{self.peak_memory / 2**20:,.0f} MiB"
        return Failed("out-of-memory", f"used {used}, over the limit of {limit / 2**20:,.0f} MiB")


def _cause_of_exit(status: int | None) -> Failed:
    if status is None:
        return Failed("crashed", "the worker process was killed")
    if status >= 0:
        return Failed("crashed", f"the solver exited its process with status {status}")
    hint = ", as happens when the machine is out of memory" if -status == signal.SIGKILL else ""
    name = signal.strsignal(-status)
    return Failed("crashed", f"the worker process died of signal {-status} ({name}){hint}")
