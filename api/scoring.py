"""Verifying and scoring a front."""

import os
import warnings
from collections.abc import Mapping
from contextlib import AbstractContextManager
from dataclasses import replace
from pathlib import Path
from typing import Any

from sourcebench.bench.references.claimed import with_claim_verified
from sourcebench.bench.references.policy import reference_for
from sourcebench.bench.references.reproving import reproved
from sourcebench.bench.runner.run_log import OnProgress
from sourcebench.bench.scoring import verification
from sourcebench.bench.scoring.claims import is_whole, refuted_statement
from sourcebench.bench.scoring.score import Score, check_tolerance, score_front
from sourcebench.bench.scoring.verification import Verification
from sourcebench.data.formats.files import located, read_json
from sourcebench.data.formats.fronts import front_from_document, front_to_document
from sourcebench.data.readers.fronts import read_front
from sourcebench.files import InstanceLike, PathLike, load
from sourcebench.models.core.budget import Budget, parse_duration
from sourcebench.models.core.errors import InfeasibleError, InputError, SourcebenchError, short_repr
from sourcebench.models.core.front import Front
from sourcebench.models.core.problem import Problem
from sourcebench.reports.plots.figures import check_figure_path, save_figure
from sourcebench.reports.plots.fronts import front_figure

FrontLike = Front | PathLike | Mapping[str, Any]


def verify(
    instance: InstanceLike,
    front: FrontLike,
    *,
    reprove: bool = False,
    solver: str | None = None,
    options: Mapping[str, Any] | None = None,
    time_limit: str | float | None = None,
    workers: int = 1,
    on_progress: OnProgress | None = None,
) -> Verification:
    """Evaluates a front's solutions again, and checks its status against its bounds.

    Args:
        instance: An instance, or anything that `load` takes.
        front: A `Front`, the path of a front file or a CSV table, or a file's content.
        reprove: Whether to check the bounds too, by solving again. The other arguments need it.
        solver: The exact solver for that; by default one other than the front's. `"auto"` also
            never runs the front's own.
        options: That solver's options, such as `{"backend": "scip"}` for `mip`.
        time_limit: Such as `"10m"`; 2 hours by default. The solve ends once all is decided.
        workers: How many cores it may use.
        on_progress: As for `solve`.
    """
    if not reprove and (options or (solver, time_limit, workers) != (None, None, 1)):
        raise InputError(
            "a solver, options, a time limit and workers are for solving again. Add --reprove "
            "(reprove=True in Python), or leave them out."
        )
    budget = Budget.of(time_limit)
    problem = load(instance)
    document = front_document(front, problem, to_verify=True)
    with naming_front(front):
        outcome = verification.verify(problem, document)
        outcome = with_claim_verified(problem, document, outcome) if outcome.ok else outcome
    if not (reprove and outcome.ok):
        return outcome
    stated = front_from_document(document)
    return reproved(problem, stated, outcome, solver, budget, workers, on_progress, options)


def score(
    instance: InstanceLike,
    front: FrontLike,
    reference: FrontLike | None = None,
    *,
    reference_time_limit: str | float | None = None,
    tolerance: float | None = None,
    plot: PathLike | None = None,
    on_progress: OnProgress | None = None,
) -> Score:
    """Evaluates a front's solutions, and scores them against a reference front.

    Args:
        instance: An instance, or anything that `load` takes.
        front: A `Front`, the path of a front file or a CSV table, or a file's content. Solutions
            are enough.
        reference: Another such front. By default the stored one, which is solved if need be.
        reference_time_limit: The time for that solve; 2 hours by default.
        tolerance: The scaled distance within which a point counts as on the reference.
        plot: A `.png`, `.svg` or `.pdf` file in which to draw both fronts.
        on_progress: As for `solve`, while the reference is solved.
    """
    check_tolerance(tolerance)
    seconds = None if reference_time_limit is None else parse_duration(reference_time_limit)
    check_figure_path(None if plot is None else Path(plot))
    problem = load(instance)
    document = front_document(front, problem)
    with naming_front(front):
        evaluated = verification.reevaluate(problem, document)
    exact = _reference(problem, reference, seconds, on_progress, evaluated)
    if plot is not None:
        save_figure(front_figure(problem, {evaluated.solver: evaluated}, exact), Path(plot))
    if (refuted := refuted_statement(problem, document, evaluated, exact)) is not None:
        name = front if isinstance(front, str | os.PathLike) else "the front"
        message = f"{name} makes a false claim: {refuted}. Only its solutions are scored."
        warnings.warn(message, stacklevel=2)
    elif document.get("status") == "complete" and is_whole(evaluated, exact):
        evaluated = replace(evaluated, status="complete", proof=exact.proof)
    return replace(score_front(problem, evaluated, exact, tolerance), refuted=refuted)


def evaluated_front(instance: Problem, front: FrontLike) -> Front:
    """A front built from the solutions of `front`, ignoring all its claims."""
    document = front_document(front, instance)
    with naming_front(front):
        return verification.reevaluate(instance, document)


def _reference(
    instance: Problem,
    given: FrontLike | None,
    time_limit: float | None,
    on_progress: OnProgress | None,
    scored: Front,
) -> Front:
    """The given reference once it is verified, or else the stored one."""
    if given is None:
        solved = reference_for(instance, time_limit, on_progress=on_progress, scored=scored)
        if solved.stopped == "interrupted":
            raise KeyboardInterrupt  # what was found is in the store, for next time
        if solved.stopped in ("crashed", "out-of-memory"):
            raise SourcebenchError(f"the solve for the reference failed: {solved.message}")
        return solved
    document = front_document(given, instance, to_verify=True)
    with naming_front(given):
        faults = verification.verify(instance, document).faults
        if faults:
            raise InputError(
                f"cannot serve as a reference, because {faults[0]}. Solve the instance again, "
                "or leave the reference out."
            )
        reference = front_from_document(document)
    if reference.status == "infeasible":
        raise InfeasibleError(reference.message or f"{instance.name} has no feasible solution.")
    return reference


def front_document(
    front: FrontLike, instance: Problem | None = None, *, to_verify: bool = False
) -> Mapping[str, Any]:
    """A front file's content. With the `instance`, the file may also be a table."""
    if isinstance(front, Front):
        return front_to_document(front)
    if isinstance(front, Mapping):
        return front
    if not isinstance(front, str | os.PathLike):
        raise InputError(
            f'front is {short_repr(front)}: give a path, a Front or {{"points": [...]}}.'
        )
    path = Path(front)
    return read_json(path) if instance is None else read_front(path, instance, to_verify=to_verify)


def naming_front(front: FrontLike) -> AbstractContextManager[None]:
    return located(front if isinstance(front, str | os.PathLike) else "the front")
