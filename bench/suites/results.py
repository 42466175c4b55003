"""The runs in one or more `bench` folders, scored against the best reference known now."""

import os
import warnings
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sourcebench.bench.references.claimed import claimed_reference
from sourcebench.bench.references.store import best_known
from sourcebench.bench.runner.record import Record
from sourcebench.bench.scoring.collector import Collector, withdrawn
from sourcebench.bench.scoring.merging import bare_front, merged, reevaluated
from sourcebench.bench.scoring.performance_profile import (
    Attempt,
    ExactComparison,
    compare,
    gap_left,
)
from sourcebench.bench.scoring.score import Scorer
from sourcebench.bench.scoring.trace import Trace
from sourcebench.bench.solvers.auto import AUTO
from sourcebench.bench.solvers.problem_hash import proof_source
from sourcebench.bench.suites.folder import PlannedRun, RunFolder, StoredInstances
from sourcebench.bench.suites.matching import (
    differences,
    folder_names,
    matched_instances,
    with_distinct_labels,
)
from sourcebench.bench.suites.run_result import MissingRun, RunResult
from sourcebench.models.core.budget import POLICY_SECONDS
from sourcebench.models.core.claim import rests_on_claim
from sourcebench.models.core.display import Displayed, plot
from sourcebench.models.core.errors import ContradictionError, InputError, counted, short_repr
from sourcebench.models.core.front import Front
from sourcebench.models.core.problem import Problem
from sourcebench.models.core.schema import FORMAT

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class BenchResult(Displayed):
    """Runs, with the instances and references that they were scored on, both by instance name."""

    instances: Mapping[str, Problem]
    """Read from the folder on demand, so go through them one at a time."""
    references: Mapping[str, Front]
    """The exact solver's front, with any better points of the runs. Without derived details."""
    runs: tuple[RunResult, ...]
    missing: tuple[MissingRun, ...] = ()
    """The runs that have not been made yet."""
    families: Mapping[str, str] = field(default_factory=dict)
    """For each instance, its group in the suite, or else its generated size, or else its name."""
    name: str = "bench"
    folder: Path | None = None
    """Where it was read from, if that is one folder."""
    reused: int = 0
    """How many runs `bench` found finished, and did not repeat."""
    differences: tuple[str, ...] = ()
    """For several folders, a sentence on each difference in budgets, machines or versions."""
    against: str | None = None
    """The solver that `bench` was asked to test the others against."""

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

    def compare_exact(self) -> list[ExactComparison]:
        """For each problem on which several exact solvers ran, their times, gaps and profiles."""
        attempts: dict[str, dict[str, dict[str, list[Attempt]]]] = defaultdict(dict)
        for run in self.runs:
            if run.gap_left is not None:
                limit = run.budget.seconds or POLICY_SECONDS
                solvers = attempts[run.front.problem].setdefault(run.instance_name, {})
                attempt = Attempt(run.seconds_to_proof, limit, run.gap_left)
                solvers.setdefault(run.solver, []).append(attempt)
        return list(filter(None, (compare(*each) for each in attempts.items())))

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
            "exact_comparisons": [each.to_document() for each in self.compare_exact()],
            "differences": list(self.differences),
        }

    def plot(self, name: str = "boxes", instance: str | None = None) -> "Figure":
        """A Matplotlib figure of the report.

        Args:
            name: `boxes`, `ranks`, `fronts`, `surfaces`, `limits`, `progress`, `runtime`, `final`
                or `profile`. That gives the first such figure, and `fronts-2` the second.
            instance: The name of any instance, to draw its runs alone.
        """
        return plot(self, name, instance)

    def __repr__(self) -> str:
        sizes = {"instance": self.instances, "solver": self.solvers, "run": self.runs}
        facts = [counted(len(things), noun) for noun, things in sizes.items()]
        unfinished = {"failed": self.failures, "missing": self.missing}
        facts += [f"{len(runs)} {what}" for what, runs in unfinished.items() if runs]
        return f"<BenchResult {short_repr(self.name)}: {', '.join(facts)}>"


def load_results(folder: str | Path | Iterable[str | Path], *others: str | Path) -> BenchResult:
    """Reads what `bench` wrote. A refuted proof is left out, with a warning.

    With several folders, instances are matched by checksum and their references are merged. A label
    that clashes gets its folder's name. Differing budgets, machines and versions give warnings.

    Args:
        folder: A folder that `bench` wrote, or a list of them.
        *others: More such folders.
    """
    given = [*([folder] if isinstance(folder, str | os.PathLike) else folder), *others]
    folders = list({Path(each).resolve(): RunFolder(each) for each in given}.values())
    if not folders:
        raise InputError(
            "there are no folders to read. Name one that `sourcebench bench -o` wrote."
        )
    manifests = [each.read_manifest() for each in folders]
    planned: dict[tuple[int, str], list[PlannedRun]] = defaultdict(list)
    for position, manifest in enumerate(manifests):
        for run in manifest.runs:
            planned[position, run.instance].append(run)
    matches, names = matched_instances(manifests), folder_names([each.path for each in folders])
    instances = StoredInstances(
        {each.name: folders[min(each.entries)] for each in matches},
        {each.name: each.sha256 for each in matches},
    )
    references: dict[str, Front] = {}
    found: list[tuple[str, RunResult | MissingRun]] = []
    for match in matches:
        instance, known, records, claims = instances[match.name], [], {}, []
        for at, entry in match.entries.items():
            keys = {entry.reference_run, *(run.key for run in planned[at, entry.name])}
            own = {key: _readable_record(folders[at], key) for key in sorted(filter(None, keys))}
            records[at] = _usable(instance, own, entry.source)
            claims.append(records[at].get(entry.reference_run or ""))
            stores = folders[at].references(fresh=manifests[at].fresh_references)
            known.append(best_known(instance, stores).front)
        fronts = [*known[1:], *(r.front for own in records.values() for r in own.values() if r)]
        reference = bare_front(instance, merged(instance, known[0], fronts))
        reference = claimed_reference(instance, reference, next(filter(None, claims), None))
        references[match.name] = replace(reference, instance_name=match.name)
        scorer = Scorer(instance, references[match.name])
        for at, entry in match.entries.items():
            for run in planned[at, entry.name]:
                if (record := records[at][run.key]) is None:
                    found.append((names[at], MissingRun(match.name, run.solver, run.seed)))
                else:
                    found.append((names[at], _scored(instance, run, record, scorer)))
    runs = with_distinct_labels(found)
    labels = {run.solver for run in runs}
    notes = tuple(differences(found))
    for note in notes:
        warnings.warn(note, stacklevel=2)
    return BenchResult(
        instances,
        references,
        runs=tuple(run for run in runs if isinstance(run, RunResult)),
        missing=tuple(run for run in runs if isinstance(run, MissingRun)),
        families={each.name: each.family_in(references[each.name].problem) for each in matches},
        name=", ".join(dict.fromkeys(each.name for each in manifests)),
        folder=None if folders[1:] else folders[0].path,
        differences=notes,
        against=next((m.against for m in manifests if m.against in labels), None),
    )


def _usable(
    instance: Problem, records: dict[str, Record | None], source: str | None
) -> dict[str, Record | None]:
    """The records, less what the present code of the problem does not support."""
    if source != proof_source(instance.problem):
        warnings.warn(
            f"{instance.name}: the code of {instance.problem} has changed since these runs. Their "
            "solutions are evaluated again, without proofs. Run `bench` again to repeat them.",
            stacklevel=3,
        )
        return {key: each and _solutions_only(instance, each) for key, each in records.items()}
    if not instance.is_well_scaled:  # an earlier evaluator had a looser tolerance
        return {key: each and _checked(instance, each) for key, each in records.items()}
    return records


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
        gap_left=gap_left(instance, front),
    )
