"""Runs a suite: first the runs that its folder lacks, then the solves for its references."""

import threading
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from sourcebench.bench.references.solving import (
    MAX_WORKERS,
    Checkpoints,
    check_whole,
    refutes_its_start,
    uninterrupted,
)
from sourcebench.bench.references.store import ReferenceStore, best_known
from sourcebench.bench.runner.job import Job, PackedInstance
from sourcebench.bench.runner.local_pool import Backend, LocalPool, Task
from sourcebench.bench.runner.record import Record
from sourcebench.bench.runner.run_log import OnProgress, Progress, RunLog
from sourcebench.bench.solvers.user_solvers import spec_of
from sourcebench.bench.suites.folder import RunFolder, StoredInstances
from sourcebench.bench.suites.planning import PendingRun, SuitePlan, make_plan
from sourcebench.bench.suites.results import BenchResult, load_results
from sourcebench.bench.suites.suite import Suite
from sourcebench.data.formats.files import check_writable
from sourcebench.models.core.claim import without_trust
from sourcebench.models.core.errors import InputError, listed
from sourcebench.models.core.problem import Problem


def run_suite(
    suite: Suite,
    folder: str | Path,
    *,
    workers: int = 1,
    scheduler: Any = None,
    on_progress: OnProgress | None = None,
) -> BenchResult:
    """Runs a suite, or resumes it. Ctrl-C saves what is finished, then raises as usual.

    `scheduler` is a Dask address, cluster or client. `on_progress` is called from other threads.
    """
    check_whole("workers", workers, 1, MAX_WORKERS)
    stored, stop = RunFolder(folder), threading.Event()
    with _exclusive(stored):
        plan = make_plan(suite, stored)
        with closing(_backend(workers, scheduler)) as backend:
            stored.write_manifest(plan.manifest)
            runner = _SuiteRunner(suite, stored, plan, on_progress)
            result = runner.result_of(lambda: runner.run(backend, stop), stop)
            if refuted := runner.refuted():
                result = runner.result_of(
                    lambda: runner.solve_references(refuted, backend, stop), stop
                )
    if changed := {path for plugin in plan.plugins for path in plugin.changed_files()}:
        warnings.warn(
            f"a command names {listed(sorted(changed), 3)}, which changed during the runs. So the "
            "next `bench` repeats them. If the program writes a file, name it as {output:FILE}.",
            stacklevel=2,
        )
    return replace(result, reused=runner.reused)


def _backend(workers: int, scheduler: Any) -> Backend:
    if scheduler is None:
        return LocalPool(workers)
    from sourcebench.bench.runner.dask_pool import DaskPool

    return DaskPool(scheduler)


@contextmanager
def _exclusive(folder: RunFolder) -> Iterator[None]:
    if folder.path.exists() and not folder.path.is_dir():
        raise InputError(f"{folder.path}: is a file, but results need a folder. Name another.")
    check_writable(folder.manifest_path)
    lock = FileLock(folder.path / ".lock")
    try:
        lock.acquire(timeout=0)
    except Timeout:
        raise InputError(
            f"{folder.path}: another `bench` is writing to it. Wait, or choose another folder."
        ) from None
    try:
        yield
    finally:
        lock.release()


class _SuiteRunner:
    def __init__(
        self, suite: Suite, folder: RunFolder, plan: SuitePlan, on_progress: OnProgress | None
    ) -> None:
        self._suite, self._folder, self._plan = suite, folder, plan
        checksums = {each.name: each.sha256 for each in plan.manifest.instances}
        self._instances = StoredInstances(folder, checksums)
        self._distinct = list({sha256: name for name, sha256 in checksums.items()}.values())
        self._progress = _ProgressCounter(on_progress)
        self._refuted: set[str] = set()
        self.reused = 0

    def result_of(self, work: Callable[[], None], stop: threading.Event) -> BenchResult:
        uninterrupted(work, stop)
        if stop.is_set():
            raise KeyboardInterrupt
        result = load_results(self._folder.path)
        self._store_references(result)
        return result

    def refuted(self) -> list[str]:
        """The instances whose references have lost their proofs to a better solution."""
        return sorted(self._refuted)

    def run(self, backend: Backend, stop: threading.Event) -> None:
        # Runs come first, so that a faulty plug-in shows at once and not after hours of proving.
        steps = [step for step in self._plan.steps if not self._is_done(step)]
        self.reused = len(self._plan.steps) - len(steps)
        self._progress.begin("runs", len(self._plan.steps), self.reused)
        backend.run(map(self._run_task, steps), stop)
        self.solve_references(self._distinct, backend, stop)

    def solve_references(self, names: list[str], backend: Backend, stop: threading.Event) -> None:
        needed = [name for name in names if not stop.is_set() and self._lacks_reference(name)]
        self._progress.begin("references", len(needed), 0)
        cores = max(1, backend.cores // max(1, len(needed)))
        backend.run(filter(None, (self._reference_task(name, cores) for name in needed)), stop)

    def _store_references(self, result: BenchResult) -> None:
        """Stores the references that runs may have improved, for other commands to use."""
        for name in self._distinct:
            reference = without_trust(result.references[name])
            if reference.status != "complete":
                for store in self._stores():
                    if store.add(self._instances[name], [reference]):
                        self._refuted.add(name)

    def _stores(self) -> list[ReferenceStore]:
        """Where results are written: to the user's store too, even when that is not read."""
        own = self._folder.references(fresh=self._suite.reference.fresh)[0]
        return [own, ReferenceStore()]

    def _is_done(self, step: PendingRun) -> bool:
        try:
            record = self._folder.read_record(step.key)
        except InputError as error:
            warnings.warn(f"{error} The run is repeated.", stacklevel=2)
            return False
        return record is not None and record.failure is None

    def _run_task(self, step: PendingRun) -> Task:
        instance = self._instances[step.instance]
        exact = spec_of(instance.problem, step.job.solver).exact
        checkpoints = Checkpoints(self._stores(), instance, step.job, 0.0) if exact else None
        return self._task(instance, step.job, checkpoints, step.key)

    def _lacks_reference(self, name: str) -> bool:
        """Copies an instance's stored reference to the folder, and says if it needs solving."""
        instance, policy = self._instances[name], self._suite.reference
        stores = self._folder.references(fresh=policy.fresh)
        entry = best_known(instance, stores)
        stores[0].add(instance, [entry.front], entry.spent)
        return policy.job(instance, entry, 1, None) is not None

    def _reference_task(self, name: str, cores: int) -> Task | None:
        instance, stores = self._instances[name], self._stores()
        entry = stores[0].load(instance)
        job = self._suite.reference.job(instance, entry, cores, None)
        if job is None:
            return None
        job = replace(job, bare=True)
        checkpoints = Checkpoints(stores, instance, job, entry.spent.get(str(job.solver), 0.0))
        return self._task(instance, job, checkpoints, None)

    def _task(
        self, instance: Problem, job: Job, checkpoints: Checkpoints | None, key: str | None
    ) -> Task:
        def tick(log: RunLog) -> None:
            if checkpoints is not None:
                checkpoints.tick(log)
            self._progress.tick(log)

        def finish(record: Record) -> None:
            if checkpoints is not None:
                checkpoints.save(record.front)
            if refutes_its_start(job, record.front):
                self._refuted.add(instance.name)
            if record.front.stopped == "interrupted":
                return
            if key is not None:
                self._folder.write_record(key, record)
            elif record.failure is not None:
                warnings.warn(
                    f"the reference solve of {instance.name} failed, so its scores are against the "
                    f"best known front: {record.failure}",
                    stacklevel=2,
                )
            self._progress.advance(failed=record.failure is not None)

        content = self._folder.instance_path(instance.sha256).read_bytes()
        return Task(instance, PackedInstance(instance.sha256, content), job, finish, tick)


class _ProgressCounter:
    """Counts finished tasks for `on_progress`."""

    _SECONDS = 1.0

    def __init__(self, on_progress: OnProgress | None) -> None:
        self._on_progress = on_progress
        self._lock = threading.Lock()
        self._title, self._total, self._done, self._failed = "", 0, 0, 0
        self._began = self._reported = time.monotonic()

    def begin(self, title: str, total: int, done: int) -> None:
        self._title, self._total, self._done, self._failed = title, total, done, 0
        self._report()

    def advance(self, *, failed: bool) -> None:
        with self._lock:
            self._done += 1
            self._failed += failed
            self._report()

    def tick(self, log: RunLog) -> None:
        """Reports the progress within a long task."""
        if self._on_progress is not None and time.monotonic() > self._reported + self._SECONDS:
            with self._lock:
                self._report(log.progress())

    def _report(self, current: Progress | None = None) -> None:
        self._reported = time.monotonic()
        if self._on_progress is None or not self._total:
            return
        detail = f"{self._done:,} of {self._total:,} {self._title}"
        detail += f", {self._failed:,} failed" if self._failed else ""
        detail += f"; {current.title}: {current.detail}" if current else ""
        share = (self._done + (current.fraction if current else 0.0)) / self._total
        self._on_progress(
            Progress(self._title, min(1.0, share), detail, self._reported - self._began)
        )
