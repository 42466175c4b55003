"""Plans the exact solves for a table's reference fronts, and describes those that were made."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from sourcebench.bench.experiments.protocol import ExperimentProtocol
from sourcebench.bench.experiments.scored_runs import ScoredRuns
from sourcebench.bench.experiments.table_result import Mean, Sheet, SheetValue
from sourcebench.bench.references.policy import NO_SOLVER, ReferencePolicy
from sourcebench.bench.suites.suite import SolverConfig
from sourcebench.data.library import provenance
from sourcebench.models.core.budget import POLICY_SECONDS
from sourcebench.models.core.errors import counted

REFERENCE_NOTE = (
    "A reference front is proven, bounded (it has certified bounds) or only the best known. A run "
    "that improves an unproven front is merged into it. Shipped fronts come with the package; "
    "--fresh ignores them and solves again."
)


@dataclass(frozen=True)
class ReferenceSolve:
    """One solve that contributed to an instance's reference front."""

    instance: str
    solver: str
    proven: bool
    seconds: float
    limit: float | None
    shipped: bool = False
    workers: int = 1
    processor: str = ""
    load: float | None = None
    exact: bool = True

    def __str__(self) -> str:
        return self.solver if self.limit is None else f"{limit_text(self.limit)} of {self.solver}"


def library_reference(protocol: ExperimentProtocol) -> ReferencePolicy:
    """A policy that solves nothing. Exact solves are ordinary runs instead, so they are timed."""
    return ReferencePolicy(solver=NO_SOLVER, fresh=protocol.fresh)


def exact_configs(
    names: Sequence[str],
    solvers: Sequence[str],
    protocol: ExperimentProtocol,
    papers_own: str | None = None,
) -> list[SolverConfig]:
    """The exact solves to run. By default only the last solver runs, where no front ships.

    The full protocol always runs `papers_own`, since its time is one of the paper's results.
    """

    def is_needed(solver: str, name: str) -> bool:
        if protocol.fresh or (protocol.full and solver == papers_own):
            return True
        shipped = _shipped_solves(name)
        if not protocol.solves_again:
            return not shipped and solver == solvers[-1]
        past_limit = sum(each.limit or 0 for each in shipped if each.solver == solver)
        return not any(each.proven for each in shipped) and past_limit < protocol.exact_seconds

    return [
        SolverConfig(solver, time_limit=protocol.exact_seconds, only=only)
        for solver in solvers
        if (only := [name for name in names if is_needed(solver, name)])
    ]


def reference_solves(runs: ScoredRuns, names: Sequence[str]) -> list[ReferenceSolve]:
    """The shipped solves of these instances, then the exact solves among `runs`."""
    shipped = [] if runs.protocol.fresh else [s for name in names for s in _shipped_solves(name)]
    return shipped + [
        ReferenceSolve(
            run.instance_name,
            run.solver,
            run.front.status == "complete",
            run.front.seconds,
            run.budget.seconds,
            processor=run.environment.get("processor", ""),
        )
        for run in runs.finished
        if run.instance_name in names and run.front.status != "heuristic"
    ]


def shortened_solves(runs: ScoredRuns) -> list[str]:
    """A sentence for each time limit under the policy's that has left fronts unproven."""
    counts: Counter[tuple[str, float, str]] = Counter()
    for name, front in runs.references.items():
        if front.status != "complete" and (solves := reference_solves(runs, [name])):
            # The policy is for exact solvers, so a heuristic is named only if none of them ran.
            longest = max(reversed(solves), key=lambda each: (each.exact, each.limit or 0))
            if longest.limit is not None and longest.limit < POLICY_SECONDS:
                counts[name.rsplit("-", 2)[0], longest.limit, longest.solver] += 1
    return [
        f"{counted(count, f'unproven {family} front')} had {limit_text(limit)} of {solver}, "
        f"not {limit_text(POLICY_SECONDS)}."
        for (family, limit, solver), count in sorted(counts.items(), reverse=True)
    ]


def describe_references(runs: ScoredRuns, names: Sequence[str]) -> str:
    """For example, `3 proven by hybrid (shipped); 7 bounded after 10 s of hybrid (shipped)`."""
    counts = Counter(describe_reference(runs, name) for name in names)
    return "; ".join(f"{count} {kind}" for kind, count in sorted(counts.items(), reverse=True))


def describe_reference(runs: ScoredRuns, name: str) -> str:
    front, solves = runs.references[name], reference_solves(runs, [name])
    shipped = front.shipped or any(each.shipped and each.proven for each in solves)
    suffix = " (shipped)" if shipped else ""
    if front.status == "complete":
        solvers = sorted({each.solver for each in solves if each.proven}) or [front.solver]
        return f"proven by {' and '.join(solvers)}{suffix}"
    kinds = (run.score.reference for run in runs.finished if run.instance_name == name)
    solves.sort(key=lambda each: each.solver)
    effort = f" after {' and '.join(map(str, solves))}" if solves else ""
    return f"{next(kinds, 'best-known')}{effort}{suffix}"


def solves_sheet(by_size: Mapping[str, Sequence[ReferenceSolve]]) -> Sheet:
    rows: list[list[SheetValue]] = []
    for size, solves in by_size.items():
        groups: dict[tuple[SheetValue, ...], list[ReferenceSolve]] = {}
        for each in solves:
            limit = None if each.limit is None else limit_text(each.limit)
            source = "shipped" if each.shipped else "this run"
            key = each.solver, limit, each.workers, source, each.processor
            groups.setdefault(key, []).append(each)
        for (solver, *setting), group in groups.items():
            times = [each.seconds for each in group if each.proven]
            load = max((each.load for each in group if each.load is not None), default=None)
            rows.append([size, solver, len(group), len(times), Mean.of(times), *setting, load])
    notes = ["highs and highs-plain are Pyomo with HiGHS, and hybrid is our compiled search."]
    if any(row[-1] is not None for row in rows):
        notes.append("The load is the machine's load average during a solve, where it is known.")
    return Sheet(
        title="How the reference fronts were computed",
        columns={
            "size": "",
            "solver": "",
            "instances": ".0f",
            "proven": ".0f",
            "seconds to a proof": ".2f",
            "time limit": "",
            "workers": ".0f",
            "source": "",
            "processor": "",
            "highest load": ".1f",
        },
        rows=rows,
        notes=notes,
    )


def _shipped_solves(name: str) -> list[ReferenceSolve]:
    """Each solver's latest proof, or else its longest solve. No solve resumed an earlier one."""
    best: dict[str, ReferenceSolve] = {}
    for solve in provenance(name):
        solver, proven, limit = solve.solver, solve.status == "complete", solve.time_limit
        old = best.get(solver)
        if old is None or proven or (not old.proven and (limit or 0) >= (old.limit or 0)):
            machine = solve.workers, solve.processor, solve.load
            exact = solve.status != "heuristic"
            best[solver] = ReferenceSolve(
                name, solver, proven, solve.seconds, limit, True, *machine, exact=exact
            )
    return list(best.values())


def limit_text(seconds: float) -> str:
    for unit, size in (("h", 3600), ("min", 60)):
        if seconds >= size and seconds % size == 0:
            return f"{seconds / size:g} {unit}"
    return f"{seconds:g} s"
