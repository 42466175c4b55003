"""Checks a front's bounds by solving its instance again with another exact solver."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from sourcebench.bench.references.solving import make_job, solve_exactly
from sourcebench.bench.references.store import ReferenceStore
from sourcebench.bench.runner.run_log import OnProgress
from sourcebench.bench.scoring.verification import Verification
from sourcebench.bench.solvers.auto import auto_solver, means_auto
from sourcebench.models.core.budget import Budget
from sourcebench.models.core.errors import InputError, SourcebenchError, listed, unknown
from sourcebench.models.core.front import Front
from sourcebench.models.core.problem import Problem
from sourcebench.models.core.proof import BoundCheck, Proof, bound_check
from sourcebench.models.mip.backends import BACKEND


def reproved(
    instance: Problem,
    stated: Front,
    outcome: Verification,
    solver: str | None,
    budget: Budget,
    workers: int,
    on_progress: OnProgress | None,
    options: Mapping[str, Any] | None = None,
) -> Verification:
    """`outcome`, which found no fault in `stated`, with a verdict on each bound.

    The solve starts from nothing: it uses neither the front nor the store.
    """
    proof = stated.proof or stated.claim
    if proof is None:
        return outcome
    options = options or {}
    first = stated.solver.partition("[")[0]  # `bench` adds the values of a grid
    name = _other_solver(instance, first, solver, stated.options.get(BACKEND.name), options)
    job = make_job(instance, name, budget, options=options, workers=workers)
    if BACKEND.name in job.options:
        name += f"[{BACKEND.name}={job.options[BACKEND.name]}]"
    instance.check_feasible()

    def is_decided(front: Front) -> bool:
        return all(check.verdict != "undecided" for check in _checks(proof, front))

    front = solve_exactly(instance, job, ReferenceStore(), 0.0, on_progress, until=is_decided)
    if front.stopped == "interrupted" and not is_decided(front):
        raise KeyboardInterrupt
    checks = _checks(proof, front)
    faults = tuple(f"a bound is wrong: {each.refutation}" for each in checks if each.refutation)
    if front.stopped in ("crashed", "out-of-memory") and not faults:
        raise SourcebenchError(f"solving again with {name} failed: {front.message}")
    reason = front.message if front.stopped == "finished" else "there was no time"
    return replace(
        outcome,
        faults=faults,
        reproved_by=name,
        bounds=tuple(checks),
        undecided_because=None
        if is_decided(front)
        else reason or f"{name} stopped without a proof",
    )


def _checks(proof: Proof, front: Front) -> list[BoundCheck]:
    if front.proof is not None:
        # A claim may be of another kind than the problem's proofs.
        kind = type(proof) if isinstance(front.proof, type(proof)) else Proof
        return kind.checked_against(proof, front.proof, front.points)
    # Without a second proof, a point can still refute a bound, but nothing confirms one.
    own = proof.checked_against(proof, front.points)
    return [bound_check(each.bound, each.refutation, confirmed=False) for each in own]


def _other_solver(
    instance: Problem,
    first: str,
    chosen: str | None,
    first_backend: str | None = None,
    options: Mapping[str, Any] | None = None,
) -> str:
    """A solver other than `first`, which counts as another if `options` change its back end."""
    names, options = [spec.name for spec in instance.exact_solvers], options or {}
    backend = BACKEND.read(options.get(BACKEND.name, BACKEND.default))
    is_changed = first_backend not in (None, backend)
    # The last solver is preferred: by convention it shares the least code with the first.
    others = [name for name in dict.fromkeys([*names[-1:], *names]) if name != first or is_changed]
    if not others:
        raise InputError(
            f"--reprove needs an exact solver other than {first}, and {instance.problem} has none. "
            "Leave it out."
        )
    if chosen is None:
        takers = (spec.name for spec in instance.exact_solvers if BACKEND in spec.options)
        chosen = next(takers, others[0]) if BACKEND.name in options else others[0]
    if means_auto(instance.problem, chosen):
        preferred = auto_solver(instance)
        return others[0] if preferred == first else preferred
    if chosen == first and not is_changed:
        raise InputError(
            f"solver is {chosen!r}, which made this front: it would repeat its own mistakes. "
            f"Choose from: {listed(others)}{', or set another backend' if first_backend else ''}."
        )
    if chosen not in others:
        raise InputError(unknown(f"exact {instance.problem} solver", chosen, others))
    return chosen
