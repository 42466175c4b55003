"""A baseline: the scores that later runs are compared with, and the references behind them."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from pydantic import Field

from sourcebench.bench.scoring.score import Score
from sourcebench.bench.suites.results import BenchResult, RunResult, load_results
from sourcebench.data.formats.files import located, read_json, write_json
from sourcebench.data.formats.fronts import front_from_document, front_to_document
from sourcebench.models.core.claim import trusting_claim
from sourcebench.models.core.errors import InputError
from sourcebench.models.core.front import Front
from sourcebench.models.core.schema import FORMAT, Schema, check_format, parse

GATED = {"hypervolume_ratio": -1.0, "igd_plus": 1.0}
"""The indicators that the gate compares, each with the sign that turns it into a loss.

Neither gets worse when a front gains a point or a point improves.
"""
SERVED = "units_served"
"""Stored too, for a problem with units: IGD+ is a mean over only the units that have a point."""

_DECIMALS = 9
"""Scores are scaled to about 0 to 1. Rounding them hides differences between processors."""


class SeedScores(Schema):
    """One solver's scores on one instance: an entry of `cells` in a baseline file."""

    instance: str
    sha256: str
    solver: str
    exact: bool
    evaluations: int | None
    seeds: list[int] = Field(min_length=1)
    scores: dict[str, list[float | None]]
    """For each stored indicator, its value for each seed."""

    @classmethod
    def of(cls, runs: list[RunResult], scores: list[Score], side: str) -> "SeedScores":
        """Rejects runs that depend on the clock. `side` names them in the error."""
        for run in runs:
            if run.front.status == "heuristic" and run.front.stopped == "time-limit":
                remedy = "a longer --time-limit" if run.budget.evaluations else "--evaluations N"
                raise InputError(
                    f"in {side}, {run.solver} on {run.instance_name} was stopped by its time "
                    "limit, so its quality depends on the machine. The gate compares runs at equal "
                    f"evaluation budgets: run `bench` with {remedy}."
                )
        first = runs[0]
        names = [name for name in (*GATED, SERVED) if name in scores[0].indicators]
        values = {name: [score.indicators[name] for score in scores] for name in names}
        return cls(
            instance=first.instance_name,
            sha256=first.instance_sha256,
            solver=first.solver,
            exact=first.front.status != "heuristic",
            evaluations=first.budget.evaluations,
            seeds=[run.seed for run in runs],
            scores={
                name: [None if value is None else round(value, _DECIMALS) for value in column]
                for name, column in values.items()
            },
        )


class _BaselineFile(Schema):
    format: int
    cells: list[SeedScores] = Field(min_length=1)
    references: list[dict[str, Any]]


@dataclass(frozen=True)
class Baseline:
    cells: Mapping[tuple[str, str], SeedScores]
    """By instance checksum and solver label."""
    references: Mapping[str, Front]
    """By instance checksum. Later runs are scored on these, so that both share one scale."""
    left_out: int = 0
    """How many runs of its `bench` failed or are missing."""

    @classmethod
    def of(cls, result: BenchResult) -> "Baseline":
        """The baseline of the runs that did not fail."""
        cells = {}
        for key, runs in group_runs(run for run in result.runs if run.failure is None).items():
            cells[key] = SeedScores.of(runs, [run.score for run in runs], "the baseline")
        references = {front.instance_sha256: front for front in result.references.values()}
        return cls(cells, references, len(result.failures) + len(result.missing))


def group_runs(runs: Iterable[RunResult]) -> dict[tuple[str, str], list[RunResult]]:
    """Runs by instance checksum and solver label, in order of seed."""
    groups: dict[tuple[str, str], dict[int, RunResult]] = defaultdict(dict)
    for run in runs:
        groups[run.instance_sha256, run.solver].setdefault(run.seed, run)
    return {key: [runs[seed] for seed in sorted(runs)] for key, runs in groups.items()}


def load_baseline(path: str | PathLike[str]) -> Baseline:
    """Reads a baseline file, or a `bench` folder."""
    path = Path(path)
    if path.is_dir():
        return Baseline.of(load_results(path))
    document = read_json(path)
    with located(path):
        check_format(document)
        if "cells" not in document:
            raise InputError("is not a baseline. Write one with `check DIR --write-baseline FILE`.")
        stored = parse(_BaselineFile, document)
        fronts = map(front_from_document, stored.references)
        references = {front.instance_sha256: front for front in map(trusting_claim, fronts)}
        for number, cell in enumerate(stored.cells):
            lengths = {len(cell.scores.get(name, ())) for name in {*GATED, *cell.scores}}
            if lengths != {len(cell.seeds)} or cell.sha256 not in references:
                raise InputError(f"cells[{number}] lacks scores or a reference. Write it again.")
    return Baseline({(cell.sha256, cell.solver): cell for cell in stored.cells}, references)


def save_baseline(result: BenchResult, path: str | PathLike[str]) -> None:
    if unfinished := len(result.failures) + len(result.missing):
        raise InputError(
            f"{unfinished} of the runs failed or are missing, so they cannot be a baseline. "
            "Run `bench` again until all succeed."
        )
    baseline = Baseline.of(result)
    references = [front_to_document(front) for front in baseline.references.values()]
    document = {
        "format": FORMAT,
        "cells": [cell.model_dump() for cell in baseline.cells.values()],
        # Times would change the file each time that it is written.
        "references": [{**each, "seconds": 0.0, "counters": {}} for each in references],
    }
    write_json(Path(path), document)
