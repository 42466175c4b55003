"""Matches the instances and solvers of several results folders, and finds how their runs differ."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Container, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations
from pathlib import Path
from typing import Any

from sourcebench.bench.suites.folder import Manifest, PlannedInstance
from sourcebench.bench.suites.run_result import MissingRun, RunResult
from sourcebench.models.core.errors import listed


@dataclass
class MatchedInstance:
    """An instance under its name in the comparison, with its entry in each folder that has it."""

    name: str
    family: str
    sha256: str
    entries: dict[int, PlannedInstance] = field(default_factory=dict)
    """By the folder's position."""

    def family_in(self, problem: str) -> str:
        """Its family. Without one, a generated name such as `basnet-20x10-01` gives its size."""
        size = rf"({re.escape(problem)}(-[a-z]+)?-\d+(x\d+)*)-(seed)?\d+"
        found = re.fullmatch(size, self.name) if self.family == self.name else None
        return found[1] if found else self.family


FoundRuns = Sequence[tuple[str, RunResult | MissingRun]]
"""Each run, after the name of its folder."""


def folder_names(paths: Sequence[Path]) -> list[str]:
    """For different folders, the ends of their paths that are just long enough to differ."""
    parts, length = [path.resolve().parts for path in paths], 1
    while len({each[-length:] for each in parts}) < len(parts):
        length += 1
    return [Path(*each[-length:]).as_posix() for each in parts]


def matched_instances(manifests: Sequence[Manifest]) -> list[MatchedInstance]:
    """Matches by checksum. The first name is kept, and numbered if another instance has it."""
    by_name: dict[str, MatchedInstance] = {}
    by_checksum: dict[str, list[MatchedInstance]] = defaultdict(list)
    for position, manifest in enumerate(manifests):
        for entry in manifest.instances:
            # A folder may hold copies under several names, and they stay apart.
            free = [each for each in by_checksum[entry.sha256] if position not in each.entries]
            match = min(free, key=lambda each: each.name != entry.name, default=None)
            if match is None:
                name = _unused(entry.name, by_name)
                family = name if entry.family == entry.name else entry.family
                match = by_name[name] = MatchedInstance(name, family, entry.sha256)
                by_checksum[entry.sha256].append(match)
            match.entries[position] = entry
    return list(by_name.values())


def with_distinct_labels(found: FoundRuns) -> list[RunResult | MissingRun]:
    """The runs, with the folder's name added to each label that clashes.

    Folders that ran a label on different instances, with the same options, have only shared out
    the work. Any other label that occurs in two folders clashes.
    """
    uses = Counter(key[1:] for key in {(f, run.solver, run.instance_name) for f, run in found})
    clashing = {label for (label, _), count in uses.items() if count > 1}
    options = [_collected(runs, _label_and_problem, _options) for runs in _finished(found).values()]
    for first, second in combinations(options, 2):
        clashing |= {key[0] for key in first.keys() & second.keys() if first[key] != second[key]}
    taken, labels = {label for label, _ in uses}, {}
    for folder, label in dict.fromkeys((folder, run.solver) for folder, run in found):
        if label in clashing:
            labels[folder, label] = _unused(f"{label} ({folder})", taken)
            taken.add(labels[folder, label])
    return [replace(run, solver=labels.get((f, run.solver), run.solver)) for f, run in found]


def differences(found: FoundRuns) -> Iterator[str]:
    """A sentence for each thing that makes the folders' runs less comparable."""
    runs = _finished(found)

    def contrast(values: Mapping[str, set[Any]], show: Callable[[Any], str] = str) -> str:
        known = {folder: each - {None} for folder, each in values.items() if each - {None}}
        if len(set(map(frozenset, known.values()))) < 2:
            return ""
        return "; ".join(f"{listed(map(show, sorted(v)), 4)} in {f}" for f, v in known.items())

    def values_of(read: Callable[[RunResult], Any]) -> dict[str, set[Any]]:
        return {folder: set(map(read, each)) for folder, each in runs.items()}

    if text := contrast(values_of(lambda run: run.budget.seconds), "{:g} s".format):
        yield f"Time limits differ: {text}."
    # Default budgets grow with the instance, so only those on the same one are compared.
    budgets = {
        folder: _collected(each, lambda run: run.instance_name, lambda run: run.budget.evaluations)
        for folder, each in runs.items()
    }
    for name in dict.fromkeys(name for each in budgets.values() for name in each):
        if text := contrast({f: each[name] for f, each in budgets.items()}, "{:,}".format):
            yield f"Evaluation budgets differ, as on {name}: {text}."
            break
    if text := contrast(values_of(_machine)):
        yield f"Machines differ, so times are not comparable: {text}."
    versions = {f: [run.environment.get("versions", {}) for run in rs] for f, rs in runs.items()}
    for name in sorted({name for each in versions.values() for used in each for name in used}):
        if text := contrast({f: {v.get(name) for v in each} for f, each in versions.items()}):
            yield f"Versions of {name} differ: {text}."


def _finished(found: FoundRuns) -> dict[str, list[RunResult]]:
    by_folder = defaultdict(list)
    for folder, run in found:
        if isinstance(run, RunResult):
            by_folder[folder].append(run)
    return by_folder


def _collected(
    runs: Iterable[RunResult],
    key: Callable[[RunResult], Any],
    value: Callable[[RunResult], Hashable],
) -> dict[Any, set[Any]]:
    found = defaultdict(set)
    for run in runs:
        found[key(run)].add(value(run))
    return found


def _label_and_problem(run: RunResult) -> tuple[str, str]:
    return run.solver, run.front.problem


def _options(run: RunResult) -> str:
    return repr(sorted(run.options.items()))


def _machine(run: RunResult) -> str | None:
    processor, system, cores = map(run.environment.get, ("processor", "system", "cores"))
    return f"{processor} ({system}, {cores} cores)" if processor else None


def _unused(name: str, taken: Container[str]) -> str:
    free, copy = name, 1
    while free in taken:
        free = f"{name} ({(copy := copy + 1)})"
    return free
