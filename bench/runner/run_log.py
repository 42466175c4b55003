"""The messages received from a run, from which its front is rebuilt if the worker dies."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from sourcebench.bench.runner.job import Job
from sourcebench.bench.runner.messages import Found, Heartbeat
from sourcebench.bench.scoring.collector import Collector
from sourcebench.bench.scoring.trace import Trace
from sourcebench.bench.solvers.user_solvers import spec_of
from sourcebench.models.core.budget import POLICY_SECONDS
from sourcebench.models.core.front import Front, Stop
from sourcebench.models.core.point import Point
from sourcebench.models.core.problem import Problem
from sourcebench.models.core.proof import Proof

_MAX_PENDING = 500
"""Messages that are buffered before being filtered by dominance. Most short runs send fewer."""


@dataclass(frozen=True)
class Progress:
    """How far a run, or a whole `bench`, has come."""

    title: str
    fraction: float
    """The share of the budget or of the proof that is done, whichever is more."""
    detail: str
    seconds: float = 0.0
    evaluations: int = 0
    points: int = 0


OnProgress = Callable[[Progress], None]


class RunLog:
    def __init__(self, instance: Problem, job: Job) -> None:
        self.job = job
        self.spec = spec_of(instance.problem, job.solver)
        self.started: float | None = None
        self.received = 0
        """How many points and proofs have been received."""
        self._instance = instance
        self._collector = Collector(instance)
        self._pending: list[Point | Proof] = []
        self._rows: list[tuple[float, ...]] = []
        self._heartbeat = Heartbeat(0, 0, ())
        if job.known is not None:
            self._pending += [*job.known.points, *filter(None, [job.known.proof])]

    @property
    def seconds(self) -> float:
        return 0.0 if self.started is None else time.monotonic() - self.started

    @cached_property
    def _unit_numbers(self) -> dict[str | None, int]:
        return {unit: number for number, unit in enumerate(self._instance.front_units)}

    def on_message(self, message: Found | Heartbeat) -> None:
        if isinstance(message, Heartbeat):
            self._heartbeat = message
            return
        kept, seconds, evaluations = message
        self._heartbeat = self._heartbeat._replace(evaluations=evaluations)
        self.received += 1
        if isinstance(kept, Point):
            self._rows.append((seconds, evaluations, self._unit_numbers[kept.unit], *kept.values))
        self._pending.append(kept)
        if len(self._pending) >= _MAX_PENDING:
            self._collect()

    def trace(self) -> Trace:
        return Trace.from_rows(self._rows, len(self._instance.objectives))

    def front(self, stopped: Stop, message: str | None = None) -> Front:
        collector = self._collect()
        collector.rejected = self._heartbeat.rejected
        collector.rejections = list(self._heartbeat.rejections)
        return collector.front_without_false_proof(
            self.spec.name,
            exact=self.spec.exact,
            seconds=self.seconds,
            evaluations=self._heartbeat.evaluations,
            seed=self.job.seed,
            options=self.job.options,
            stopped=stopped,
            message=message,
        )

    def progress(self) -> Progress:
        title = f"{self.spec.name} on {self._instance.name}"
        if self.started is None:
            return Progress(title, 0.0, "warming up")
        collector, budget = self._collect(), self.job.budget
        points, evaluations = collector.points(), self._heartbeat.evaluations
        shares = [self.seconds / (budget.seconds or POLICY_SECONDS)]
        detail = f"{len(points):,} points"
        if budget.evaluations is not None:
            shares.append(evaluations / budget.evaluations)
        if collector.proof is not None:
            shares.append(collector.proof.progress(points) or 0.0)
            detail = collector.proof.summary(points)
        elif evaluations:
            detail += f", {evaluations:,} evaluations"
        return Progress(
            title, min(1.0, max(shares)), detail, self.seconds, evaluations, len(points)
        )

    def _collect(self) -> Collector:
        pending, self._pending = self._pending, []
        for kept in pending:
            if isinstance(kept, Point):
                self._collector.add(kept)
            elif self.spec.plugin:
                self._collector.add_claim(kept)
            else:
                self._collector.prove(kept)
        return self._collector
