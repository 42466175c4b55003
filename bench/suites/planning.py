"""Turns a suite into runs, each with its key. It finds every input error before a run starts."""

import hashlib
import json
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from typing import Any, NamedTuple

from sourcebench.bench.references.solving import make_job
from sourcebench.bench.runner.job import Job
from sourcebench.bench.runner.supervisor import with_declared_options
from sourcebench.bench.solvers.auto import AUTO, auto_solver
from sourcebench.bench.solvers.plugin import Plugin
from sourcebench.bench.solvers.problem_hash import proof_source, source_of
from sourcebench.bench.solvers.python_plugins import PythonPlugin
from sourcebench.bench.solvers.registered import all_solvers, solvers_of
from sourcebench.bench.solvers.unread_options import warn_if_misspelt
from sourcebench.bench.solvers.user_solvers import (
    choose_solver,
    installed_plugins,
    is_auto,
    spec_of,
)
from sourcebench.bench.suites.backend_grid import with_backend_grid
from sourcebench.bench.suites.folder import Manifest, PlannedInstance, PlannedRun, RunFolder
from sourcebench.bench.suites.suite import (
    MAX_RUNS,
    SolverConfig,
    Suite,
    check_opponent,
    combinations,
    seed_list,
)
from sourcebench.data.formats.files import located
from sourcebench.models.core.budget import Budget
from sourcebench.models.core.errors import InputError, listed, short_repr, unknown
from sourcebench.models.core.problem import Problem
from sourcebench.models.core.solver import Option, SolverSpec


@dataclass(frozen=True)
class PendingRun:
    """A run to make, unless its record exists."""

    key: str
    instance: str
    job: Job
    order: tuple[bool, int]
    """Exact solvers come first, and a solver's runs stay together so that workers are reused."""


@dataclass(frozen=True)
class SuitePlan:
    manifest: Manifest
    steps: list[PendingRun]
    plugins: list[Plugin]


def make_plan(suite: Suite, folder: RunFolder) -> SuitePlan:
    """Checks a suite, and copies its instances to the folder, holding one at a time."""
    planner = _Planner(suite)
    for instance, family in suite.members():
        if planner.add(instance, family):
            folder.write_instance(instance)
    return planner.finish()


def run_key(instance_sha256: str, source: str, job: Job) -> str:
    solver = job.solver.digest if isinstance(job.solver, Plugin) else job.solver
    budget = [job.budget.seconds, job.budget.evaluations]
    identity = [instance_sha256, source, solver, job.options, job.seed, budget]
    return hashlib.sha256(json.dumps(identity, sort_keys=True).encode()).hexdigest()[:32]


class _Choice(NamedTuple):
    """A configuration that suits a problem."""

    config: SolverConfig
    solver: str | Plugin | None
    """None for `auto`, which depends on the instance."""
    label: str


class _Planner:
    def __init__(self, suite: Suite) -> None:
        self._suite = suite
        self._configs = [
            s if isinstance(s, SolverConfig) else SolverConfig(s) for s in suite.solvers
        ]
        self._seeds = seed_list(suite.seeds)
        self._instances: dict[str, PlannedInstance] = {}
        self._problems: dict[str, list[_Choice]] = {}
        self._sources: dict[tuple[str, str, str], str] = {}
        self._declared: dict[str, tuple[Option, ...] | None] = {}
        self._reference_plugins: dict[str, str | Plugin | None] = {}
        self._runs: dict[tuple[str, str, int], PlannedRun] = {}
        self._steps: dict[str, PendingRun] = {}
        self._labels: dict[str, int] = {}
        self._configs_used: set[int] = set()
        self._options_used: set[str] = set()
        self._options_known: set[str] = set()

    def add(self, instance: Problem, family: str | None) -> bool:
        """Plans an instance's runs, unless it is a repeat."""
        name, copy = instance.name, 1
        while name in self._instances:
            if self._instances[name].sha256 == instance.sha256:
                return False
            name = f"{instance.name} ({(copy := copy + 1)})"
        family = family or name
        self._instances[name] = PlannedInstance(
            name=name,
            sha256=instance.sha256,
            family=family,
            source=proof_source(instance.problem),
            reference_run=self._plan_reference(instance, name),
        )
        for config, fixed, label in self._solvers_for(instance.problem):
            names = (instance.problem, family, name)
            if config.only and not any(fnmatchcase(n, p) for n in names for p in config.only):
                continue
            self._configs_used.add(id(config))
            solver = fixed or auto_solver(instance)
            source = self._source(instance.problem, solver)
            with located(f"{label} on {name}"):
                spec = spec_of(instance.problem, solver)
                config = with_backend_grid(config, spec, label, self._suite.options)
                for full_label, job in self._jobs(instance, config, solver, label):
                    key = run_key(instance.sha256, source, job)
                    self._add_run(
                        PlannedRun(instance=name, solver=full_label, seed=job.seed, key=key)
                    )
                    order = not spec.exact, self._labels[full_label]
                    self._steps.setdefault(key, PendingRun(key, name, job, order))
        instance.check_feasible()
        return True

    def finish(self) -> SuitePlan:
        if not self._instances:
            raise InputError("there are no instances to run on. Name a file or a shipped instance.")
        for config in self._configs:
            if id(config) not in self._configs_used:
                self._chosen(next(iter(self._problems)), config)
                raise InputError(
                    f"solver {config.label or config.solver}: only is {short_repr(config.only)}, "
                    f"which fits none of {listed([*self._problems, *self._instances])}."
                )
        self._check_options()
        check_opponent(self._suite.against, self._labels)
        manifest = Manifest(
            name=self._suite.name,
            fresh_references=self._suite.reference.fresh,
            instances=list(self._instances.values()),
            solvers=list(self._labels),
            runs=list(self._runs.values()),
            against=self._suite.against,
        )
        steps = sorted(self._steps.values(), key=lambda step: step.order)
        solvers = (choice.solver for choices in self._problems.values() for choice in choices)
        return SuitePlan(manifest, steps, [each for each in solvers if isinstance(each, Plugin)])

    def _plan_reference(self, instance: Problem, name: str) -> str | None:
        """Checks the reference solver. For a plug-in, it plans the run and returns its key."""
        policy, problem = self._suite.reference, instance.problem
        if problem not in self._reference_plugins:
            policy.solver_for(problem)
            config = policy.solver and policy.names_plugin(problem) and SolverConfig(policy.solver)
            self._reference_plugins[problem] = self._chosen(problem, config) if config else None
        if not isinstance(plugin := self._reference_plugins[problem], Plugin):
            return None
        # Without the options for all solvers, so that a change in those repeats no long solve.
        prefix = f"{plugin.name}."
        given = {k: value for k, value in self._suite.options.items() if k.startswith(prefix)}
        self._options_used.update(given)
        options = {key.removeprefix(prefix): value for key, value in given.items()}
        job = make_job(instance, plugin, Budget.of(policy.time_limit), 0, options)
        key = run_key(instance.sha256, self._source(problem, plugin), job)
        last = True, MAX_RUNS
        self._steps.setdefault(key, PendingRun(key, name, replace(job, bare=True), last))
        return key

    def _check_options(self) -> None:
        for key in self._suite.options:
            for_label = key.rpartition(".")[0]
            if key in self._options_used:
                if not for_label:
                    warn_if_misspelt(key, self._options_known)
            elif for_label:
                labels = [each.label for own in self._problems.values() for each in own]
                raise InputError(
                    f"option {key}: " + unknown("solver", for_label, dict.fromkeys(labels))
                )
            else:
                known = sorted(self._options_known)
                raise InputError("no solver takes it: " + unknown("option", key, known))

    def _add_run(self, run: PlannedRun) -> None:
        self._labels.setdefault(run.solver, len(self._labels))
        if self._runs.setdefault((run.instance, run.solver, run.seed), run) != run:
            raise InputError("two different solvers have this label. Give each a label of its own.")
        if len(self._runs) > MAX_RUNS:
            raise InputError(f"there are over {MAX_RUNS:,} runs. Split the suite.")

    def _solvers_for(self, problem: str) -> list[_Choice]:
        if problem not in self._problems:
            specs = solvers_of(problem)
            default = [name for name, spec in specs.items() if not spec.exact] or list(specs)
            configs = self._configs or [SolverConfig(name) for name in default]
            if not configs:
                choose_solver(problem, None)  # raises the error that says how to name a solver
            chosen = [
                (each, self._chosen(problem, each))
                for each in configs
                if not _belongs_elsewhere(each.solver, problem)
            ]
            distinct = {(_name(problem, s), getattr(s, "digest", s)) for _, s in chosen}
            uses = Counter(name for name, _ in distinct)
            self._problems[problem] = []
            for config, solver in chosen:
                name = _name(problem, solver)
                label = config.solver if uses[name] > 1 and isinstance(config.solver, str) else name
                self._problems[problem].append(_Choice(config, solver, config.label or label))
        return self._problems[problem]

    def _chosen(self, problem: str, config: SolverConfig) -> str | Plugin | None:
        if is_auto(problem, config.solver):
            return None
        solver = choose_solver(problem, config.solver, config.files, config.folder)
        if not isinstance(solver, PythonPlugin):
            return solver
        if solver.digest not in self._declared:
            self._declared[solver.digest] = with_declared_options(solver).options
        return replace(solver, options=self._declared[solver.digest])

    def _source(self, problem: str, solver: str | Plugin) -> str:
        """The checksum of the source behind a solver, computed once."""
        spec = spec_of(problem, solver)
        if (key := (problem, spec.name, spec.target)) not in self._sources:
            self._sources[key] = source_of(problem, spec)
        return self._sources[key]

    def _jobs(
        self, instance: Problem, config: SolverConfig, solver: str | Plugin, label: str
    ) -> Iterator[tuple[str, Job]]:
        suite, spec = self._suite, spec_of(instance.problem, solver)
        evaluations = _first(config.evaluations, suite.evaluations)
        budget = Budget(
            _first(config.time_limit, suite.time_limit),
            evaluations(instance) if callable(evaluations) else evaluations,
        )
        once = spec.exact or (isinstance(solver, Plugin) and not solver.varies_with_seed)
        seeds = self._seeds[:1] if once else self._seeds
        seeds = seeds if config.seeds is None else seed_list(config.seeds)
        shared, own = self._suite_options(label, spec)
        for values in combinations(config.grid, "grid"):
            options = {**shared, **config.options, **own, **values}
            for seed in seeds:
                job = make_job(instance, solver, budget, seed, options, 1, suite.memory_limit)
                yield _labelled(label, values), replace(job, bare=True)

    def _suite_options(self, label: str, spec: SolverSpec) -> tuple[dict[str, Any], dict[str, Any]]:
        """Those of the suite's options that a solver takes, and those addressed to it."""
        shared, own = {}, {}
        self._options_known |= {option.name for option in spec.options}
        for key, value in self._suite.options.items():
            for_label, _, name = key.rpartition(".")
            if for_label == label:
                own[name] = value
            elif not for_label and spec.takes(name):
                shared[name] = value
            else:
                continue
            self._options_used.add(key)
        return shared, own


def _name(problem: str, solver: str | Plugin | None) -> str:
    return AUTO if solver is None else spec_of(problem, solver).name


def _belongs_elsewhere(solver: object, problem: str) -> bool:
    """Whether it names a solver that only other problems declare."""
    if not isinstance(solver, str) or ":" in solver or solver in (AUTO, *solvers_of(problem)):
        return False
    return solver not in installed_plugins() and any(
        solver in each for each in all_solvers().values()
    )


def _first(own: Any, fallback: Any) -> Any:
    return fallback if own is None else own


def _labelled(label: str, values: Mapping[str, Any]) -> str:
    pairs = (f"{k}={json.dumps(v) if isinstance(v, bool) else v}" for k, v in values.items())
    return f"{label}[{','.join(pairs)}]" if values else label
