"""The process in which solvers run, one job after another."""

import gc
import os
import random
import sys
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from multiprocessing.connection import Connection
from pathlib import Path

import numpy as np
import psutil

from sourcebench.bench.runner import messages
from sourcebench.bench.runner.execution import Execution
from sourcebench.bench.runner.job import Job, PackedInstance
from sourcebench.bench.runner.resources import cpu_seconds, peak_memory, reset_peak_memory
from sourcebench.bench.runner.warmup import warm_up, warm_up_plugin
from sourcebench.bench.scoring.merging import bare_front, bare_point
from sourcebench.bench.solvers.declared_options import declared_options
from sourcebench.bench.solvers.plugin import Plugin
from sourcebench.bench.solvers.program_output import ProgramError
from sourcebench.bench.solvers.python_plugins import IMPORT_SECONDS, PythonPlugin
from sourcebench.bench.solvers.registered import find_solver, load_solver
from sourcebench.models.core.errors import InfeasibleError, InputError
from sourcebench.models.core.point import Point
from sourcebench.models.core.problem import Problem
from sourcebench.models.core.proof import Proof
from sourcebench.models.core.registry import is_built_in
from sourcebench.models.core.run import Run
from sourcebench.models.core.solver import Solver, SolverSpec
from sourcebench.models.mip.result import LicenceError

_COMPILE_SECONDS = 1800.0
_HEARTBEAT_SECONDS = 0.25
_MAX_GROWTH = 256 * 2**20
"""Bytes that a run may leave behind in a worker that is used again."""
_PACKAGE_FRAMES = str(Path(__file__).parents[1])


def serve(descriptor: int, scratch: str, gc_threshold: tuple[int, ...]) -> None:
    """`gc_threshold` is the garbage collector's setting during a run."""
    del sys.argv[1:]  # a plug-in may parse them when it is imported
    worker = _Worker(Connection(descriptor), Path(scratch), gc_threshold)
    with suppress(EOFError, ConnectionError):
        while True:
            worker.serve_one()
    os._exit(0)  # a solver's threads and exit handlers must not keep the process alive


class _Worker:
    def __init__(self, channel: Connection, scratch: Path, gc_threshold: tuple[int, ...]) -> None:
        self._channel, self._scratch, self._gc_threshold = channel, scratch, gc_threshold
        self._sending = threading.Lock()
        self._pid = os.getpid()
        self._instance: Problem | None = None

    def serve_one(self) -> None:
        job: Job
        packed: PackedInstance | None
        request = self._channel.recv()
        if isinstance(request, PythonPlugin):
            self._send(self._declaration(request))
            return
        job, packed = request
        ending: object
        try:
            if packed is not None:
                self._instance = packed.unpack()
            assert self._instance is not None
            try:
                spec, solver = self._prepare(self._instance, job)
            except InputError as error:
                ending = messages.Refused(str(error))
            else:
                ending = self._run(self._instance, job, spec, solver)
        except MemoryError as error:
            ending = messages.Failed("out-of-memory", _cause(error))
        except BaseException as error:
            ending = messages.Failed("crashed", _cause(error))
        if os.getpid() != self._pid:  # a process that the solver forked has returned
            os._exit(0)
        self._send(ending)

    def _send(self, message: object) -> None:
        with self._sending:
            self._channel.send(message)

    def _declaration(self, plugin: PythonPlugin) -> messages.Declared | messages.Refused:
        try:
            solver = plugin.import_solver(self._scratch)
            return messages.Declared(declared_options(solver, plugin.name))
        except InputError as error:
            return messages.Refused(str(error))
        except BaseException:  # its runs will report that, or work where its libraries are
            return messages.Declared(())

    def _prepare(self, instance: Problem, job: Job) -> tuple[SolverSpec, Solver]:
        self._send(messages.Preparing("compiling", _COMPILE_SECONDS, internal=True))
        if not isinstance(job.solver, Plugin):
            spec = find_solver(instance.problem, job.solver)
            warm_up(instance, spec)
            return spec, load_solver(spec)
        warm_up(instance, None)
        self._send(messages.Preparing("being imported", IMPORT_SECONDS))
        solver = job.solver.load(instance, self._scratch)
        spec = job.solver.spec
        spec = replace(spec, options=declared_options(solver, spec.name) or spec.options)
        settings = spec.settings(job.options)
        self._send(messages.Preparing("warming up", _COMPILE_SECONDS))
        warm_up_plugin(instance, spec, solver, settings)
        return spec, solver

    def _run(
        self, instance: Problem, job: Job, spec: SolverSpec, solver: Solver
    ) -> messages.Finished | messages.Refused:
        def send_found(kept: Point | Proof, run: Run) -> None:
            if job.bare and isinstance(kept, Point):
                kept = bare_point(instance, kept)
            self._send(messages.Found(kept, run.seconds, run.evaluations))

        process = psutil.Process()
        resident, threads = process.memory_info().rss, threading.active_count()
        gc.freeze()  # so that garbage collections during the run skip the imported objects
        gc.set_threshold(*self._gc_threshold)
        random.seed(job.seed)
        np.random.seed(job.seed % 2**32)
        reset_peak_memory()
        cpu_before = cpu_seconds()
        self._send(messages.Started())
        execution = Execution(
            instance,
            spec,
            job.budget,
            seed=job.seed,
            options=job.options,
            workers=job.workers,
            listener=send_found,
        )
        try:
            with self._heartbeats(execution):
                front = execution.solve(solver, job.known)
        except LicenceError:
            raise  # the other runs of a suite can go on
        except (InfeasibleError, InputError) as error:
            # Some faults of a model show only in a long solve. Others' solvers have crashed.
            if spec.exact and is_built_in(spec.target):
                return messages.Refused(str(error), isinstance(error, InfeasibleError))
            raise
        gc.unfreeze()
        used, peak = cpu_seconds() - cpu_before, peak_memory()
        growth = min(_MAX_GROWTH, (job.memory_limit or sys.maxsize) // 8)
        reusable = (
            threading.active_count() <= threads
            and process.memory_info().rss <= resident + growth
            and not process.children()
        )
        front = bare_front(instance, front) if job.bare else front
        return messages.Finished(front, used, peak, reusable)

    @contextmanager
    def _heartbeats(self, execution: Execution) -> Iterator[None]:
        def send_heartbeat() -> None:
            collector = execution.collector
            evaluations = execution.run.evaluations
            self._send(
                messages.Heartbeat(evaluations, collector.rejected, tuple(collector.rejections))
            )

        def send_regularly() -> None:
            with suppress(ConnectionError):
                while not over.wait(_HEARTBEAT_SECONDS):
                    send_heartbeat()

        over = threading.Event()
        thread = threading.Thread(target=send_regularly, daemon=True)
        thread.start()
        try:
            yield
        finally:
            if os.getpid() == self._pid:
                over.set()
                thread.join()
                send_heartbeat()


def _cause(error: BaseException) -> str:
    """The exception in a line, then the innermost frames that are outside `bench`."""
    if isinstance(error, ProgramError | LicenceError):
        return str(error)
    frames = [
        frame
        for frame in traceback.extract_tb(error.__traceback__)
        if not frame.filename.startswith((_PACKAGE_FRAMES + os.sep, "<frozen"))
    ]
    places = [f"\n  at {each.filename}:{each.lineno} in {each.name}" for each in frames[:-6:-1]]
    text = traceback.format_exception_only(error)[-1].strip()
    return text[:2000] + "".join(places)
