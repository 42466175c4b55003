"""Runs one solver in this process. Hard deadlines need a worker process around it."""

import math
import threading
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

from sourcebench.bench.runner.budget_guard import BudgetSpent, MeteredRun
from sourcebench.bench.scoring.claims import claim_mismatch
from sourcebench.bench.scoring.collector import Collector
from sourcebench.bench.solvers.program_output import BadLine
from sourcebench.bench.solvers.registered import find_solver, load_solver
from sourcebench.bench.solvers.unread_options import RecordedOptions
from sourcebench.models.core.budget import Budget
from sourcebench.models.core.errors import short_repr
from sourcebench.models.core.front import Front, Stop
from sourcebench.models.core.point import Point
from sourcebench.models.core.problem import Problem
from sourcebench.models.core.proof import Proof
from sourcebench.models.core.registry import is_built_in
from sourcebench.models.core.run import Run
from sourcebench.models.core.solver import Solver, SolverSpec

Listener = Callable[[Point | Proof, Run], None]
"""Called at once with each point that is kept, and with each proof."""

_STARTER_SHARE = 0.25
"""The largest share of an exact solver's time that its starting heuristic may use."""


def checked_options(
    instance: Problem, spec: SolverSpec, options: Mapping[str, Any] | None
) -> dict[str, Any]:
    """Every option's value. Raises `InputError` if one does not suit the solver or instance."""
    settings = spec.settings(options or {})
    if not spec.plugin:
        instance.check_options(settings)
    return settings


class Execution:
    """One run. Its clock starts when this is made."""

    def __init__(
        self,
        instance: Problem,
        spec: SolverSpec,
        budget: Budget,
        *,
        seed: int = 0,
        options: Mapping[str, Any] | None = None,
        workers: int = 1,
        listener: Listener | None = None,
    ) -> None:
        self._instance, self._spec, self._seed, self._listener = instance, spec, seed, listener
        self._settings = checked_options(instance, spec, options)
        self._reporting = threading.Lock()  # solvers may report from several threads
        self.collector = Collector(instance)
        metered = spec.plugin or not (spec.exact or is_built_in(spec.target))
        self.run = (MeteredRun if metered else Run)(
            instance,
            spec.budget(instance, budget),
            seed=seed,
            options=self._settings,
            workers=workers,
        )
        self.run.report = self._report
        self._recorded: RecordedOptions | None = None
        declared = {option.name for option in spec.options}
        if self._settings.keys() - declared:
            self.run.options = self._recorded = RecordedOptions(self._settings)
            self._recorded.read |= declared

    def solve(self, solver: Solver, known: Front | None = None) -> Front:
        spec, run, collector = self._spec, self.run, self.collector
        if known is not None:
            for point in known.points:
                self._report(point.proposal())
            if known.proof is not None:
                self._report(known.proof)
        if spec.starter is not None and not (known is not None and known.status == "complete"):
            self._run_starter(spec.starter)
        run.starts, run.proof = tuple(collector.points()), collector.proof
        try:
            for found in _proposals(solver(self._instance, run), run):
                self._report(found)
        except BudgetSpent:
            run.counters["cut_off"] = 1
        read = None if self._recorded is None else self._recorded.read
        front = collector.front_without_false_proof(
            spec.name,
            exact=spec.exact,
            seconds=run.seconds,
            evaluations=run.evaluations,
            seed=self._seed,
            options_read=None if read is None else tuple(sorted(map(str, read))),
            options=self._settings,
            stopped=_why_stopped(run),
            message=run.message,
            counters=_numeric(run.counters),
        )
        proof = None if self._instance.front_is_sampled else front.proof
        unproven = front.status == "partial" and proof and not proof.is_finished(front.points)
        by_default = front.message is None and self._settings == spec.settings({})
        if unproven and front.stopped == "finished" and by_default:
            return replace(front, message="it stopped without a proof before its time was up.")
        return front

    def _report(self, found: object) -> None:
        with self._reporting:
            kept = self._take(found)
            if kept is not None and self._listener is not None:
                self._listener(kept, self.run)

    def _take(self, found: object) -> Point | Proof | None:
        if isinstance(self.run, MeteredRun):
            return self._take_metered(found, self.run)
        if self._spec.exact and isinstance(found, Proof):
            self.collector.prove(found)
            return found
        return self.collector.offer(found)

    def _take_metered(self, found: object, run: MeteredRun) -> Point | Proof | None:
        run.check_clock()
        if self._spec.plugin and isinstance(found, Proof):
            if fault := claim_mismatch(self._instance, found):
                self.collector.reject(fault)
                return None
            self.collector.add_claim(found)
            return found
        admitted = found.reason if isinstance(found, BadLine) else run.admit(found)
        if isinstance(admitted, str):
            self.collector.reject(admitted)
        return admitted if isinstance(admitted, Point) and self.collector.add(admitted) else None

    def _run_starter(self, name: str) -> None:
        instance, spec, run = self._instance, self._spec, self.run
        if run.done:
            return
        starter = find_solver(instance.problem, name)
        evaluations = spec.starter_evaluations or starter.evaluations
        seconds = max(_STARTER_SHARE * run.seconds_left, 1e-3)
        budget = Budget(seconds, evaluations(instance) if evaluations else None)
        shared = {o.name: run.options[o.name] for o in starter.options if o in spec.options}
        starter_run = Run(instance, budget, seed=self._seed, options=starter.settings(shared))
        starter_run.report = self._report
        for found in load_solver(starter)(instance, starter_run):
            self._report(found)


def _proposals(returned: object, run: Run) -> Iterable[object]:
    """A solver's return value as a series of solutions."""
    if isinstance(returned, Mapping):
        return [returned]
    if isinstance(returned, Iterable) and not isinstance(returned, str | bytes):
        return returned
    if returned is None and (not isinstance(run, MeteredRun) or run.has_proposed):
        return []  # it used `run.report`
    raise TypeError(
        f"the solver returned {short_repr(returned)}: it must yield solutions, or return a list"
    )


def _numeric(counters: Mapping[Any, Any]) -> dict[str, float]:
    """The counters that JSON can hold."""
    return {
        str(name): value if type(value) is int else float(value)
        for name, value in counters.items()
        if isinstance(value, Real) and math.isfinite(value)
    }


def _why_stopped(run: Run) -> Stop:
    if run.evaluations_left <= 0:
        return "evaluations"
    return "time-limit" if run.seconds_left <= 0 else "finished"
