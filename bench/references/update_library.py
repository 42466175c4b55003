"""Adds solves to the reference library of a checkout."""

from pathlib import Path
from typing import Annotated

import typer
from filelock import FileLock

from sourcebench.bench.references.solving import solve_instance
from sourcebench.bench.references.store import ReferenceStore
from sourcebench.bench.runner.resources import environment
from sourcebench.bench.solvers.auto import AUTO
from sourcebench.data.formats.files import read_json, write_json
from sourcebench.data.library import PROVENANCE, Solve, library_instance
from sourcebench.models.core.budget import Budget, parse_duration
from sourcebench.models.core.front import Front


def add_solve(name: str, solver: str, budget: Budget, workers: int, shipped: Path) -> Front:
    """Solves from nothing, and merges the result into `shipped`. A contradiction raises."""
    instance, store = library_instance(name), ReferenceStore(shipped / "references")
    front = solve_instance(instance, solver, budget, workers=workers)
    if front.stopped not in ("finished", "time-limit", "evaluations"):
        raise RuntimeError(f"{solver} on {name} ended as {front.stopped}: {front.message}")
    solve = Solve(
        instance=name,
        solver=front.solver if solver == AUTO else solver,
        status=front.status,
        seconds=round(front.seconds, 3),
        time_limit=budget.seconds,
        workers=workers,
        processor=environment()["processor"],
        versions=environment()["versions"],
    )
    store.add(instance, [front])
    with FileLock(shipped / "provenance.lock"):
        document = read_json(shipped / PROVENANCE.name)
        document["solves"].append(solve.model_dump())
        write_json(shipped / PROVENANCE.name, document)
    return front


def main(
    names: list[str],
    solver: str = "hybrid",
    time_limit: str = "2h",
    workers: int = 1,
    into: Annotated[Path, typer.Option(exists=True, file_okay=False)] = Path("data/shipped"),
) -> None:
    """Solves library instances, and stores each front with its provenance."""
    for name in names:
        front = add_solve(name, solver, Budget(parse_duration(time_limit)), workers, into)
        summary = front.proof.summary(front.points) if front.proof else ""
        print(
            f"{name}: {front.status}, {len(front.points)} points, {front.seconds:.1f} s.",
            summary,
            flush=True,
        )
