"""Gets a reference front: from the store, or by an exact solve under the 2-hour policy."""

from dataclasses import dataclass, replace

from sourcebench.bench.references.solving import make_job, solve_exactly
from sourcebench.bench.references.store import Entry, ReferenceStore
from sourcebench.bench.runner.job import Job
from sourcebench.bench.runner.run_log import OnProgress
from sourcebench.bench.scoring.merging import bare_front, empty_reference
from sourcebench.bench.solvers.auto import AUTO, auto_solver, means_auto
from sourcebench.bench.solvers.registered import solvers_of
from sourcebench.bench.solvers.user_solvers import EXEC, FRONTS, SolverChoice, installed_plugins
from sourcebench.models.core.budget import POLICY_SECONDS, Budget, parse_duration
from sourcebench.models.core.errors import InputError, short_repr, unknown
from sourcebench.models.core.front import Front
from sourcebench.models.core.problem import Problem

NO_SOLVER = "none"
"""As the reference solver: solve nothing, and score against the best known front."""

_MIN_SECONDS = 1e-3


@dataclass(frozen=True)
class ReferencePolicy:
    """How a missing reference is computed."""

    time_limit: float | str | None = None
    """The total time for an instance, over all commands. None is 2 hours, or 0 if one ships."""
    solver: SolverChoice = None
    """An exact solver, a plug-in whose claimed bounds you trust, `"none"`, or `"auto"` (None)."""
    fresh: bool = False
    """Whether to ignore both stored and shipped references."""

    def __post_init__(self) -> None:
        if self.time_limit is not None:
            object.__setattr__(self, "time_limit", parse_duration(self.time_limit))

    def names_plugin(self, problem: str) -> bool:
        """Whether the solver is a plug-in on `problem`. `bench` runs that, not for the store."""
        solver = self.solver
        if not isinstance(solver, str):
            return callable(solver)
        if solver.startswith((EXEC, FRONTS)):
            raise InputError(
                f"the reference solver is {short_repr(solver)}, which cannot claim bounds. Give it "
                "as a --solver, with --reference-solver none: its solutions join the reference."
            )
        if solver in (AUTO, NO_SOLVER, *solvers_of(problem)):
            return False
        return ":" in solver or solver.endswith(".py") or solver in installed_plugins()

    def solver_for(self, problem: str) -> str | None:
        """The exact solver to use on `problem`, or None if nothing is to be solved.

        For `auto` it is the problem's first, which `job` replaces if an instance prefers another.
        """
        if self.names_plugin(problem):
            return None
        exact = [name for name, spec in solvers_of(problem).items() if spec.exact]
        if means_auto(problem, self.solver):
            return next(iter(exact), None)
        if self.solver not in (NO_SOLVER, *exact):
            choices = [*exact, AUTO, NO_SOLVER]
            raise InputError(unknown(f"{problem} reference solver", self.solver, choices))
        return None if self.solver == NO_SOLVER else str(self.solver)

    def job(
        self, instance: Problem, entry: Entry, workers: int, memory_limit: str | int | None
    ) -> Job | None:
        """The solve still needed for `instance`, given its stored `entry`, or None.

        It may use `workers` cores, and memory up to `memory_limit`.
        """
        solver, known = self.solver_for(instance.problem), entry.front
        if solver is None or known.status == "complete":
            return None
        if known.shipped and self.time_limit is None:
            return None
        counted = {solver}
        if means_auto(instance.problem, self.solver):
            # The first solver's time counts too: a store from release 0.1.0 has that solver's
            # time-outs at every size, and they must not be solved again unasked.
            solver = auto_solver(instance)
            counted.add(solver)
        spent = [entry.spent[name] for name in counted if name in entry.spent]
        seconds = float(self.time_limit or POLICY_SECONDS) - sum(spent)
        if seconds < _MIN_SECONDS and spent:
            return None
        job = make_job(instance, solver, Budget(seconds), 0, None, workers, memory_limit)
        return replace(job, known=bare_front(instance, known))


def reference_for(
    instance: Problem,
    time_limit: float | str | None = None,
    *,
    solver: str | None = None,
    fresh: bool = False,
    on_progress: OnProgress | None = None,
    scored: Front | None = None,
) -> Front:
    """The best reference available within `time_limit`; see `ReferencePolicy` for the arguments.

    Its `shipped` says whether it came with the package. If the solve that this call made crashed
    or was interrupted, its `stopped` and `message` say so. If `scored`, an evaluated front,
    refutes a stored proof, that proof is withdrawn and made again.
    """
    policy, store = ReferencePolicy(time_limit, solver, fresh), ReferenceStore()
    policy.solver_for(instance.problem)
    instance.check_feasible()
    entry = Entry(empty_reference(instance)) if fresh else store.load(instance)
    if scored and entry.front.proof and entry.front.proof.contradiction(scored.points):
        store.add(instance, [replace(scored, status="heuristic", proof=None)])
        entry = store.load(instance)
    job = policy.job(instance, entry, 1, None)
    if job is None:
        return entry.front
    return solve_exactly(instance, job, store, entry.spent.get(str(job.solver), 0.0), on_progress)
