"""Runs one solver in a worker process, and keeps exact results in the reference store."""

import json
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace
from typing import Any, TypeVar

from sourcebench.bench.references.claimed import checked_against_store
from sourcebench.bench.references.store import ReferenceStore
from sourcebench.bench.runner.execution import checked_options
from sourcebench.bench.runner.job import Job
from sourcebench.bench.runner.resources import parse_memory
from sourcebench.bench.runner.run_log import OnProgress, RunLog
from sourcebench.bench.runner.supervisor import Supervisor
from sourcebench.bench.scoring.collector import withdrawn
from sourcebench.bench.scoring.merging import bare_front, merged, reevaluated
from sourcebench.bench.solvers.imported_fronts import ImportedFronts
from sourcebench.bench.solvers.plugin import Plugin
from sourcebench.bench.solvers.user_solvers import SolverChoice, choose_solver_for, spec_of
from sourcebench.models.core.budget import POLICY_SECONDS, Budget
from sourcebench.models.core.errors import InputError, short_repr
from sourcebench.models.core.front import Front
from sourcebench.models.core.problem import Problem

MAX_WORKERS = 1024
_Result = TypeVar("_Result")


def solve_instance(
    instance: Problem,
    solver: SolverChoice = None,
    budget: Budget = Budget(),  # noqa: B008
    *,
    seed: int = 0,
    options: Mapping[str, Any] | None = None,
    workers: int = 1,
    resume: bool | Front = False,
    memory_limit: str | int | None = None,
    on_progress: OnProgress | None = None,
) -> Front:
    """Runs a solver: by default `auto`.

    A time-out, crash, lack of memory or Ctrl-C returns the front found so far, with `stopped` and
    `message` set. With `resume`, an exact solver continues from the store, and from a given front.
    `on_progress` is called from another thread.
    """
    chosen = choose_solver_for(instance, solver)
    job = make_job(instance, chosen, budget, seed, options, workers, memory_limit)
    instance.check_feasible()
    spec, store = spec_of(instance.problem, chosen), ReferenceStore()
    spent = 0.0
    if resume is not False and resume is not None:
        if not spec.exact:
            raise InputError(f"{spec.name} is a heuristic, and only an exact solve can be resumed.")
        entry = store.load(instance)
        given = [_resumable(instance, resume)] if isinstance(resume, Front) else []
        known = merged(instance, entry.front, given)
        if known.status == "complete":
            return known
        job = replace(job, known=bare_front(instance, known))
        spent = entry.spent.get(spec.name, 0.0)
    if not spec.exact:
        with Supervisor() as supervisor:
            front = supervised(supervisor, instance, job, None, on_progress)
        return checked_against_store(instance, front)
    return solve_exactly(instance, job, store, spent, on_progress)


def _resumable(instance: Problem, front: Front) -> Front:
    """Drops a proof that poor scaling may have made wrong: a complete front is not solved again."""
    suspect = front.status == "complete" and instance.doubts_unscaled_proof(front.solver)
    return reevaluated(instance, replace(front, proof=None) if suspect else front)


def solve_exactly(
    instance: Problem,
    job: Job,
    store: ReferenceStore,
    spent: float,
    on_progress: OnProgress | None,
    until: Callable[[Front], bool] | None = None,
) -> Front:
    """Runs an exact job and stores the result. If that refutes the stored proof, it runs again."""
    with Supervisor() as supervisor:
        checkpoints = Checkpoints([store], instance, job, spent)
        front = supervised(supervisor, instance, job, checkpoints, on_progress, until)
        left = (job.budget.seconds or POLICY_SECONDS) - front.seconds
        if refutes_its_start(job, front) and front.stopped == "finished" and left > 0:
            known = bare_front(instance, front)
            job = replace(job, known=known, budget=replace(job.budget, seconds=left))
            checkpoints = Checkpoints([store], instance, job, 0.0)
            front = supervised(supervisor, instance, job, checkpoints, on_progress, until)
    if checkpoints.refuted and front.proof is not None:
        refutation = front.proof.contradiction(store.load(instance).front.points)
        return front if refutation is None else withdrawn(front, refutation)
    return front


def refutes_its_start(job: Job, front: Front) -> bool:
    """Whether a solve that continued from a proof has ended without one."""
    return job.known is not None and job.known.proof is not None and front.proof is None


def make_job(
    instance: Problem,
    solver: str | Plugin,
    budget: Budget,
    seed: int = 0,
    options: Mapping[str, Any] | None = None,
    workers: int = 1,
    memory_limit: str | int | None = None,
) -> Job:
    """Checks everything about a run that can be checked before it starts."""
    spec = spec_of(instance.problem, solver)
    settings = checked_options(instance, spec, options)
    try:
        json.dumps(settings, allow_nan=False, sort_keys=True)
    except (TypeError, ValueError):
        raise InputError(
            f"options are {short_repr(settings)}: they are stored with the front, so they must be "
            "text, finite numbers, booleans, or lists and dicts of those."
        ) from None
    check_whole("seed", seed, 0, 2**63 - 1)
    check_whole("workers", workers, 1, MAX_WORKERS)
    if isinstance(solver, Plugin):
        solver = solver.for_run(instance, seed, settings)
    # A budget would cut a file short, and its solutions were found under another.
    effective = Budget() if isinstance(solver, ImportedFronts) else spec.budget(instance, budget)
    return Job(solver, effective, seed, settings, workers, memory_limit=parse_memory(memory_limit))


def check_whole(name: str, value: object, least: int, most: int) -> None:
    if type(value) is not int or not least <= value <= most:
        raise InputError(
            f"{name} is {short_repr(value)}: give a whole number from {least} to {most:,}."
        )


class Checkpoints:
    """Saves an exact solve in the store as it goes, so that even `kill -9` loses little."""

    _MIN_SECONDS = 1.0
    _IDLE_SECONDS = 60.0
    _MAX_SHARE = 0.05
    """The largest share of the time that saving may take."""

    def __init__(
        self, stores: Sequence[ReferenceStore], instance: Problem, job: Job, spent: float
    ) -> None:
        self._stores, self._instance, self._job, self._spent = stores, instance, job, spent
        self._spec = spec_of(instance.problem, job.solver)
        self._due = self._saved = self._received = 0.0
        self.refuted = False
        """Whether a proof, this solve's or a stored one, has been refuted."""

    def tick(self, log: RunLog) -> None:
        began = log.seconds
        worthwhile = log.received > self._received or began > self._saved + self._IDLE_SECONDS
        if worthwhile and began >= self._due:
            self.save(log.front("interrupted"))
            self._received, self._saved = log.received, log.seconds
            self._due = began + max(self._MIN_SECONDS, (self._saved - began) / self._MAX_SHARE)

    def save(self, front: Front) -> None:
        # A solver that gave up early would do so again, so all of its time counts as spent.
        ran_out = front.stopped in ("finished", "time-limit", "killed")
        seconds = (self._job.budget.seconds or POLICY_SECONDS) if ran_out else front.seconds
        whole_front = self._job.options == self._spec.settings({})
        if self._instance.front_is_sampled and not whole_front:
            return  # another sample of the same curve would only make the spacing uneven
        counts = whole_front and not refutes_its_start(self._job, front)
        spent = {self._spec.name: self._spent + seconds} if counts else {}
        front = replace(front, seconds=self._spent + front.seconds)
        for store in self._stores:
            self.refuted |= bool(store.add(self._instance, [front], spent))


def supervised(
    supervisor: Supervisor,
    instance: Problem,
    job: Job,
    checkpoints: Checkpoints | None,
    on_progress: OnProgress | None,
    until: Callable[[Front], bool] | None = None,
) -> Front:
    """Runs a job until it ends, the user presses Ctrl-C, or `until` holds for its front."""
    stop = threading.Event()
    next_progress = next_test = 0.0

    def tick(log: RunLog) -> None:
        nonlocal next_progress, next_test
        if until is not None and (began := time.monotonic()) >= next_test:
            if until(log.front("interrupted")):
                stop.set()
            next_test = began + max(1.0, 20 * (time.monotonic() - began))
        if checkpoints is not None:
            checkpoints.tick(log)
        if on_progress is not None and (began := time.monotonic()) >= next_progress:
            try:
                on_progress(log.progress())
            except KeyboardInterrupt:
                stop.set()
            next_progress = began + max(0.2, 20 * (time.monotonic() - began))

    def work() -> Front:
        front = supervisor.run(instance, job, stop=stop, on_tick=tick).front
        if checkpoints is not None:
            checkpoints.save(front)
        return front

    front = uninterrupted(work, stop)
    if front.stopped in ("finished", "time-limit", "evaluations") or job.known is None or job.bare:
        return front
    return reevaluated(instance, front)  # stored points lack their derived details


def uninterrupted(work: Callable[[], _Result], stop: threading.Event) -> _Result:
    """Does `work` in a thread, so that Ctrl-C only sets `stop` and leaves no step half done."""
    with ThreadPoolExecutor(1) as thread:
        future = thread.submit(work)
        while not future.done():
            try:
                wait([future], timeout=0.2)
            except KeyboardInterrupt:
                stop.set()
            except BaseException:
                stop.set()
                raise
        return future.result()
