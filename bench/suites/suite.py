"""The description of a benchmark: its instances, solvers and seeds."""

import os
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from math import prod
from pathlib import Path
from typing import Any

from sourcebench.bench.references.policy import ReferencePolicy
from sourcebench.data.formats.milp.sources import is_pyomo_model
from sourcebench.data.generators.generation import generate_instance
from sourcebench.data.loading import file_matches, load_instance, shipped_matches
from sourcebench.data.readers.conversion import Conversion
from sourcebench.models.core.errors import InputError, short_repr, unknown
from sourcebench.models.core.problem import Problem

MAX_RUNS = 1_000_000

Seeds = int | Sequence[int]
"""A number of seeds, or a list of them."""
Evaluations = int | Callable[[Any], int] | None
"""A budget, or a function of the instance that gives one."""
Member = Problem | str | os.PathLike[str]
"""An instance, a file, a model or a shipped name. Files and names may hold wildcards."""


@dataclass(frozen=True)
class Family:
    """Generated instances. A list of values for a size gives a family for each."""

    problem: str
    sizes: Mapping[str, Any]
    """The generator's arguments, such as `{"suppliers": [20, 50], "items": 10}`."""
    seeds: Seeds = 1
    """The generator's seeds. A number n means 1 to n."""

    def members(self) -> Iterator[tuple[Problem, str | None]]:
        """Each instance, with the name of its family."""
        if "seed" in self.sizes:
            raise InputError(f"family {self.problem} has the key seed: write seeds = [N].")
        listed = {
            name: value if isinstance(value, Sequence) and not isinstance(value, str) else [value]
            for name, value in self.sizes.items()
        }
        for sizes in combinations(listed, f"family {self.problem}"):
            name = self._name(sizes)
            for seed in seed_list(self.seeds, first=1):
                yield generate_instance(self.problem, seed=seed, **sizes), name

    def _name(self, sizes: Mapping[str, Any]) -> str:
        """Such as `basnet-20x10`, or `basnet-whole-20x10` if the generator is given a `family`."""
        prefix = f"{self.problem}-{sizes['family']}" if "family" in sizes else self.problem
        return f"{prefix}-{'x'.join(str(sizes[key]) for key in sizes if key != 'family')}"


@dataclass(frozen=True)
class Group:
    """Instances that are reported as one family."""

    name: str
    instances: Sequence[Member]

    def members(self) -> Iterator[tuple[Problem, str | None]]:
        """Each instance, with the group's name."""
        return ((each, self.name) for member in self.instances for each in _loaded(member))


@dataclass(frozen=True)
class SolverConfig:
    """A solver with its settings. What is left at None comes from the suite."""

    solver: str | Callable[..., Any]
    label: str | None = None
    options: Mapping[str, Any] = field(default_factory=dict)
    grid: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    """Values to try for options. Every combination is run, under a label of its own."""
    seeds: Seeds | None = None
    """An exact solver runs once, unless they are given here."""
    time_limit: float | str | None = None
    evaluations: Evaluations = None
    only: Sequence[str] = ()
    """The problems, families or instances to run it on, with wildcards. By default, all."""
    files: Sequence[str | Path] = ()
    """What a plug-in reads besides its imports. They are part of a run's key."""
    folder: str | Path | None = None
    """Where an `exec:` command runs, and a `fronts:` pattern starts. By default, here."""


Entrant = SolverConfig
"""The earlier name of `SolverConfig`."""


@dataclass(frozen=True)
class Suite:
    """A benchmark, with the settings of `bench`. A problem's solver runs on its instances only."""

    instances: Sequence[Member | Family | Group]
    solvers: Sequence[str | Callable[..., Any] | SolverConfig] = ()
    """By default, each problem's heuristics."""
    seeds: Seeds = 10
    """A number n means the seeds 0 to n - 1."""
    time_limit: float | str | None = None
    evaluations: Evaluations = None
    options: Mapping[str, Any] = field(default_factory=dict)
    """`key` goes to every solver that takes it, and `label.key` to that one."""
    memory_limit: str | int | None = None
    reference: ReferencePolicy = field(default_factory=ReferencePolicy)
    name: str = "bench"
    against: str | None = None
    """The label of the solver that the report tests the others against."""

    def members(self) -> Iterator[tuple[Problem, str | None]]:
        """Each instance with its family, made one at a time."""
        for source in self.instances:
            if isinstance(source, Family | Group):
                yield from source.members()
            else:
                yield from ((instance, None) for instance in _loaded(source))


def check_opponent(against: str | None, labels: Collection[str]) -> None:
    if against is not None and against not in list(labels):
        raise InputError("against names an " + unknown("solver", against, labels))


def seed_list(seeds: Seeds, first: int = 0) -> list[int]:
    if type(seeds) is int and 1 <= seeds <= MAX_RUNS:
        return list(range(first, first + seeds))
    if (
        isinstance(seeds, Sequence)
        and 1 <= len(seeds) <= MAX_RUNS
        and all(type(seed) is int and 0 <= seed < 2**63 for seed in seeds)
    ):
        return list(dict.fromkeys(seeds))
    raise InputError(
        f"seeds is {short_repr(seeds)}: give a count from 1 to {MAX_RUNS:,}, "
        "or a list of whole numbers, 0 or more."
    )


def combinations(grid: Mapping[str, Sequence[Any]], place: str) -> list[dict[str, Any]]:
    for name, values in grid.items():
        if isinstance(values, str) or not isinstance(values, Sequence) or not values:
            raise InputError(f"{place}: {name} is {short_repr(values)}: give a list of values.")
    if (count := prod(map(len, grid.values()))) > MAX_RUNS:
        raise InputError(f"{place}: {count:,} combinations are over the limit of {MAX_RUNS:,}.")
    return [dict(zip(grid, values, strict=True)) for values in product(*grid.values())]


def _loaded(member: Member) -> Iterator[Problem]:
    if isinstance(member, Problem):
        yield member
        return
    if isinstance(member, Conversion) or is_pyomo_model(member):
        yield load_instance(member)
        return
    if not isinstance(member, str | os.PathLike):
        raise InputError(
            f"instance is {short_repr(member)}: give a path, a shipped name or a Family."
        )
    source = os.fspath(member)
    matches = file_matches(source) or shipped_matches(source)
    yield from map(load_instance, matches if matches and not Path(source).exists() else [source])
