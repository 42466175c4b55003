"""Checks that a solver or a problem from outside keeps the rules that benchmarks rely on."""

import copy
import json
import pickle
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from sourcebench.bench.references.claimed import checked_against_store
from sourcebench.bench.references.solving import make_job
from sourcebench.bench.runner.supervisor import Supervisor
from sourcebench.bench.scoring.verification import verify
from sourcebench.bench.solvers.auto import auto_solver
from sourcebench.bench.solvers.registered import solvers_of
from sourcebench.bench.solvers.unread_options import warn_of_unread_options
from sourcebench.bench.solvers.user_solvers import SolverChoice, choose_solver_for
from sourcebench.data.formats.instances import instance_from_document
from sourcebench.data.generators.generation import generate_instance
from sourcebench.files import InstanceLike, load
from sourcebench.models.core.budget import Budget
from sourcebench.models.core.errors import InputError, RejectedError, short_repr
from sourcebench.models.core.front import Front
from sourcebench.models.core.point import Point, Solution
from sourcebench.models.core.problem import Problem
from sourcebench.models.core.registry import problem_class, problem_names

_MALFORMED: tuple[Any, ...] = (None, "text", -1, 0.5, [None], [[]], {"key": None})
"""Values that replace each key of an instance file and of a solution in turn."""


def assert_conforms(
    solver: SolverChoice,
    instance: InstanceLike,
    *,
    evaluations: int = 500,
    time_limit: float = 30,
    options: Mapping[str, Any] | None = None,
) -> Front:
    """Checks that a solver can be benchmarked fairly, and returns its front.

    It must end by itself within its budget, yield a solution for every front and none that is
    rejected, and repeat its result for a seed, in a fresh process and in a used one.

    Args:
        solver: Any solver that `solve` takes.
        instance: Anything that `load` takes, or a problem's name for its sample.
        evaluations: The budget of each run.
        time_limit: The seconds within which a run must spend that budget.
        options: The solver's options.
    """
    __tracebackhide__ = True
    named = isinstance(instance, str) and instance in problem_names()
    problem = problem_class(instance).sample() if named else load(instance)
    problem.check_feasible()
    chosen, budget = choose_solver_for(problem, solver), Budget(time_limit, evaluations)
    job = make_job(problem, chosen, budget, options=options)
    with Supervisor() as supervisor:
        front = checked_against_store(problem, supervisor.run(problem, job).front)
        if not (fault := _fault(problem, front)):
            again = supervisor.run(problem, job).front
            fault = _fault(problem, again) or _difference(front, again, "in the same process")
    if not fault:
        with Supervisor() as supervisor:
            fault = _difference(front, supervisor.run(problem, job).front, "in a new process")
    if fault:
        raise AssertionError(f"{front.solver} on {problem.name} {fault}")
    warn_of_unread_options([front])
    return front


def _fault(instance: Problem, front: Front) -> str | None:
    if front.message:
        return f"failed: {front.message}"
    if front.rejected:
        return f"yielded {front.rejected} solutions that fail checking, as: {front.rejections[0]}"
    if front.counters.get("cut_off"):
        return (
            "went on long after its budget was spent. Stop when `run.done` is true, or in a "
            "program after {evaluations} evaluations."
        )
    if front.stopped == "time-limit":
        return "reached the time limit before its evaluations were spent."
    if empty := [unit for unit in instance.front_units if unit not in front.by_unit()]:
        return "yielded no solution" + ("." if empty == [None] else f" for unit {empty[0]}.")
    return None


def _difference(first: Front, second: Front, where: str) -> str | None:
    if (first.points, first.evaluations) == (second.points, second.evaluations):
        return None
    return (
        f"gave another result for the same seed {where}. Draw random numbers from `run.rng`, "
        "or in a program from {seed}, and keep no state between runs."
    )


def assert_problem_conforms(
    problem: str | type[Problem],
    instances: Iterable[InstanceLike] = (),
    *,
    solvers: Iterable[SolverChoice] = (),
    sizes: Mapping[str, Any] | None = None,
) -> None:
    """Checks an installed problem on its sample, and on any other small instances.

    An instance must survive JSON and pickling. Malformed files and solutions must give `InputError`
    and `RejectedError`. `evaluate` must be repeatable, and give JSON data. Each solver must pass
    `assert_conforms` and `verify`, and no solution may contradict an exact solver's proof.

    Args:
        problem: The problem's name, or its class.
        instances: Further instances, or anything that `load` takes.
        solvers: Solvers to run besides its own. There must be one, to supply solutions.
        sizes: Arguments for its generator, which is then checked too.
    """
    __tracebackhide__ = True
    name = problem if isinstance(problem, str) else getattr(problem, "problem", problem.__name__)
    try:
        owner, every_solver = problem_class(name), [*solvers_of(name), *solvers]
    except InputError as error:
        raise AssertionError(str(error)) from None
    _require(problem in (name, owner), f"{name} is registered as another class, {owner.__name__}.")
    _require(bool(every_solver), f"{name} has no solver to supply solutions. Add solvers=[...].")
    drawn = [] if sizes is None else [generate_instance(name, seed=n, **sizes) for n in (1, 1, 2)]
    cases = [owner.sample(), *map(load, instances), *drawn[:1]]
    for instance in cases:
        _check_instance(instance)
    if drawn:
        first, again, other = (each.sha256 for each in drawn)
        _require(first == again, f"{name}'s generator differs for the same seed.")
        _require(first != other, f"{name}'s generator ignores its seed.")
    for instance in cases:
        fronts = [assert_conforms(solver, instance) for solver in every_solver]
        points = [point for front in fronts for point in front.points]
        _check_evaluator(instance, points)
        for front in fronts:
            faults = [*verify(instance, front).faults]
            bounds = front.proof or front.claim
            if bounds and (contradiction := bounds.contradiction(points)):
                faults.append(contradiction)
            _require(not faults, f"{front.solver} on {instance.name}: {'; '.join(faults)}.")


def _require(holds: bool, message: str) -> None:
    __tracebackhide__ = True
    if not holds:
        raise AssertionError(message)


def _as_json(what: str, data: Any) -> Any:
    try:
        return json.loads(json.dumps(data, allow_nan=False))
    except (TypeError, ValueError) as error:
        raise AssertionError(f"{what} is not JSON data: {error}. Use plain Python types.") from None


def _damaged(document: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    for key in document:
        yield {name: value for name, value in document.items() if name != key}
        yield from ({**document, key: copy.deepcopy(value)} for value in _MALFORMED)


def _check_refusals(read: Any, document: Mapping[str, Any], expected: type[Exception]) -> None:
    for damaged in _damaged(document):
        try:
            read(damaged)
        except expected:
            pass
        except Exception as error:
            raise AssertionError(
                f"{short_repr(damaged, 200)} gave {type(error).__name__}: {error}. Check the "
                f"input, and raise {expected.__name__}."
            ) from error


def _check_instance(instance: Problem) -> None:
    _require(isinstance(getattr(instance, "name", 0), str), "an instance needs a `name`, as text.")
    name, objectives = instance.name, instance.objectives
    _require(
        isinstance(objectives, tuple)
        and len({each.name for each in objectives}) == len(objectives) > 1
        and all(each.sense in ("min", "max") for each in objectives),
        f"{name}: objectives must be a tuple of two or more, with distinct names and the sense "
        f"'min' or 'max', not {objectives}.",
    )
    content = _as_json(f"to_document of {name}", instance.file_content())
    copies = {"from_document": instance_from_document(copy.deepcopy(content))}
    copies["pickling"] = pickle.loads(pickle.dumps(instance))
    for way, other in copies.items():
        same = (other.file_content(), other.objectives) == (instance.file_content(), objectives)
        _require(same, f"{name} is changed by {way}. Write all the data, and read it unchanged.")
    if instance.preferred_solver() is not None:
        try:
            auto_solver(instance)
        except InputError as error:
            raise AssertionError(str(error)) from None
    _check_refusals(instance_from_document, content, InputError)


def _check_evaluator(instance: Problem, points: list[Point]) -> None:
    """The points come from worker processes, which read the instance from its JSON."""
    content = copy.deepcopy(instance.file_content())
    for point in points:
        what = f"evaluate on {instance.name}, for {short_repr(point.solution)},"
        stored: Solution = _as_json(f"the result of {what}", [point.values, point.proposal()])[1]
        _require(
            len(point.values) == len(instance.objectives), f"{what} needs one value an objective."
        )
        values = np.array(point.values, dtype=np.float64)
        again = np.array(instance.evaluate_proposal(stored).values)
        same = (np.abs(again - values) <= instance.ties(values)).all()
        _require(same, f"{what} gave {values} and then {again}. Keep no state outside to_document.")
    _check_refusals(instance.evaluate_proposal, points[0].proposal(), RejectedError)
    _require(instance.file_content() == content, f"evaluate changes {instance.name}. It must not.")
