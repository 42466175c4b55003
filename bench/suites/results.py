"""The runs in a `bench` folder, scored against the best reference known now."""

import warnings
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sourcebench.bench.references.claimed import claimed_reference
from sourcebench.bench.references.store import best_known
from sourcebench.bench.runner.record import Record
from sourcebench.bench.scoring.collector import Collector, withdrawn
from sourcebench.bench.scoring.merging import bare_front, merged, reevaluated
from sourcebench.bench.scoring.score import Score, Scorer
from sourcebench.bench.scoring.trace import Trace
from sourcebench.bench.solvers.auto import AUTO
from sourcebench.bench.solvers.problem_hash import proof_source
from sourcebench.bench.suites.folder import PlannedRun, RunFolder, StoredInstances
from sourcebench.models.core.budget import Budget
from sourcebench.models.core.claim import claim_kind, rests_on_claim
from sourcebench.models.core.errors import ContradictionError, InputError
from sourcebench.models.core.front import Front
from sourcebench.models.core.problem import Problem
from sourcebench.models.core.schema import FORMAT

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class RunResult:
    """One solver on one instance with one seed."""

    instance_name: str
    instance_sha256: str
    solver: str
    """Its label, which includes the values of a grid of options."""
    options: Mapping[str, Any]
    seed: int
    budget: Budget
    """With the solver's defaults filled in."""
    front: Front
    """Without derived details, such as order quantities, which `instance.evaluate` adds."""
    trace: Trace
    score: Score
    """The score of what the run yielded, even if it then failed."""
    failure: str | None = None
    """The cause of a crash, a hang or a lack of memory; `front.stopped` says which."""
    cpu_seconds: float = 0.0
    peak_memory: int = 0
    """Resident bytes of the worker and its children."""
    environment: Mapping[str, Any] = field(default_factory=dict)
    """Versions and hardware."""

    @property
    def crashed(self) -> bool:
        """Whether it failed other than by overrunning its time limit."""
        return self.front.stopped in ("crashed", "out-of-memory")

    @property
    def is_timed(self) -> bool:
        """False for a front from elsewhere whose file states no time."""
        return not self.front.imported or self.front.seconds > 0

    def to_row(self) -> dict[str, Any]:
        """The run as a flat table row."""
        front = self.front
        return {
            "instance": self.instance_name,
            "problem": front.problem,
            "solver": self.solver,
            "seed": self.seed,
            "status": front.status,
            "stopped": front.stopped,
            "failure": self.failure,
            "points": len(front.points),
            "seconds": front.seconds if self.is_timed else None,
            "cpu_seconds": None if front.imported else self.cpu_seconds,
            "peak_memory": None if front.imported else self.peak_memory,
            "evaluations": front.evaluations or (None if front.imported else 0),
            "rejected": front.rejected,
            "reference": self.score.reference,
            **({"claim": kind} if (kind := claim_kind(front)) else {}),
            **self.score.indicators,
        }


@dataclass(frozen=True)
class MissingRun:
    """A run that was asked for and has no record."""

    instance_name: str
    solver: str
    seed: int


@dataclass(frozen=True)
class BenchResult:
    """Runs, with the instances and references that they were scored on, both by instance name."""

    instances: Mapping[str, Problem]
    """Read from the folder on demand, so go through them one at a time."""
    references: Mapping[str, Front]
    """The exact solver's front, with any better points of the runs. Without derived details."""
    runs: tuple[RunResult, ...]
    missing: tuple[MissingRun, ...] = ()
    """The runs that have not been made yet."""
    families: Mapping[str, str] = field(default_factory=dict)
    """For each instance, the generated family that it belongs to, or else its own name."""
    name: str = "bench"
    folder: Path | None = None
    reused: int = 0
    """How many runs `bench` found finished, and did not repeat."""

    @property
    def solvers(self) -> list[str]:
        """The labels, in the order asked for."""
        return list(dict.fromkeys(run.solver for run in self.runs))

    @property
    def failures(self) -> list[RunResult]:
        """The runs that crashed, hung or ran out of memory."""
        return [run for run in self.runs if run.failure is not None]

    def select(self, instance: str | None = None, solver: str | None = None) -> list[RunResult]:
        """The runs on the `instance` of that name, of the `solver` with that label, or both."""
        return [
            run
            for run in self.runs
            if instance in (None, run.instance_name) and solver in (None, run.solver)
        ]

    def to_frame(self) -> "pd.DataFrame":
        """One row per run, with a column for each indicator."""
        import pandas as pd

        return pd.DataFrame([run.to_row() for run in self.runs])

    def to_document(self) -> dict[str, Any]:
        """What `sourcebench bench --json` prints."""
        return {
            "format": FORMAT,
            "name": self.name,
            "folder": None if self.folder is None else str(self.folder),
            "reused": self.reused,
            "references": [
                {
                    "instance": name,
                    "sha256": front.instance_sha256,
                    "solver": front.solver,
                    "status": front.status,
                    "points": len(front.points),
                    "shipped": front.shipped,
                    "claimed": rests_on_claim(front),
                }
                for name, front in self.references.items()
            ],
            "runs": [run.to_row() for run in self.runs],
            "missing": [
                {"instance": run.instance_name, "solver": run.solver, "seed": run.seed}
                for run in self.missing
            ],
        }


def load_results(folder: str | Path) -> BenchResult:
    """Reads a `folder` that `bench` wrote. A refuted proof is left out, with a warning."""
    stored = RunFolder(folder)
    manifest = stored.read_manifest()
    instances = StoredInstances(stored, {each.name: each.sha256 for each in manifest.instances})
    planned: dict[str, list[PlannedRun]] = defaultdict(list)
    for run in manifest.runs:
        planned[run.instance].append(run)
    references, runs, missing = {}, [], []
    for name, source, claiming in ((e.name, e.source, e.reference_run) for e in manifest.instances):
        instance = instances[name]
        records = {run.key: _readable_record(stored, run.key) for run in planned[name]}
        records |= {claiming: _readable_record(stored, claiming)} if claiming else {}
        if source != proof_source(instance.problem):
            warnings.warn(
                f"{name}: the code of {instance.problem} has changed since these runs. Their "
                "solutions are evaluated again, without proofs. Run `bench` again to repeat them.",
                stacklevel=2,
            )
            records = {
                key: each and _solutions_only(instance, each) for key, each in records.items()
            }
        elif not instance.is_well_scaled:  # an earlier evaluator had a looser tolerance
            records = {key: each and _checked(instance, each) for key, each in records.items()}
        reference = best_known(instance, stored.references(fresh=manifest.fresh_references)).front
        fronts = [record.front for _, record in sorted(records.items()) if record is not None]
        reference = bare_front(instance, merged(instance, reference, fronts))
        reference = claimed_reference(instance, reference, records.get(claiming or ""))
        references[name] = replace(reference, instance_name=name)
        scorer = Scorer(instance, references[name])
        for run in planned[name]:
            if (record := records[run.key]) is None:
                missing.append(MissingRun(name, run.solver, run.seed))
            else:
                runs.append(_scored(instance, run, record, scorer))
    families = {each.name: each.family for each in manifest.instances}
    return BenchResult(
        instances, references, tuple(runs), tuple(missing), families, manifest.name, stored.path
    )


def _readable_record(folder: RunFolder, key: str) -> Record | None:
    try:
        return folder.read_record(key)
    except InputError as error:
        warnings.warn(f"{error} The run counts as missing until `bench` repeats it.", stacklevel=2)
        return None


def _checked(instance: Problem, record: Record) -> Record:
    """The record without solutions that the evaluator rejects, nor a trace that may hold them."""
    collector, front = Collector(instance), record.front
    for point in front.points:
        collector.offer(point.proposal())
    if not collector.rejected:
        return record
    warnings.warn(
        f"{instance.name}: a solution of {front.solver} fails checking, and is left out: "
        f"{collector.rejections[0]}. Run `bench` again to repeat the run.",
        stacklevel=2,
    )
    front = bare_front(instance, reevaluated(instance, front, drop_rejected=True))
    front = replace(front, rejected=front.rejected + collector.rejected)
    return replace(record, front=front, trace=Trace())


def _solutions_only(instance: Problem, record: Record) -> Record:
    front = reevaluated(instance, replace(record.front, proof=None, claim=None), drop_rejected=True)
    return replace(record, front=bare_front(instance, front), trace=Trace())


def _scored(instance: Problem, run: PlannedRun, record: Record, scorer: Scorer) -> RunResult:
    # The label `auto` would hide which solver ran, and `verify --reprove` must choose another.
    solver = record.front.solver if run.solver.partition("[")[0] == AUTO else run.solver
    front = replace(record.front, instance_name=instance.name, solver=solver)
    try:
        score = scorer.score(front)
    except ContradictionError:  # its points did not refute the reference, so one is infeasible
        front = bare_front(instance, reevaluated(instance, front, drop_rejected=True))
        score = scorer.score(front)
    if score.refuted is not None:
        front = withdrawn(front, score.refuted)
    return RunResult(
        instance_name=instance.name,
        instance_sha256=instance.sha256,
        solver=run.solver,
        options=front.options,
        seed=run.seed,
        budget=record.budget,
        front=front,
        trace=record.trace,
        score=score,
        failure=record.failure,
        cpu_seconds=record.cpu_seconds,
        peak_memory=record.peak_memory,
        environment=record.environment,
    )
