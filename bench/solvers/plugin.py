"""What the runner needs to know of a user's solver, of any kind."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from sourcebench.models.core.problem import Problem
from sourcebench.models.core.solver import Solver, SolverSpec


class Plugin(ABC):
    """All that a worker needs to load a user's solver, on this machine or another."""

    name: str

    @property
    @abstractmethod
    def digest(self) -> str:
        """A checksum that changes when the solver is edited, but not when its folder is moved."""

    @property
    @abstractmethod
    def spec(self) -> SolverSpec: ...

    @abstractmethod
    def load(self, instance: Problem, scratch: Path) -> Solver:
        """Prepares a run, before its clock starts. For a worker only."""

    @property
    def worker_key(self) -> str | None:
        """Plug-ins with equal keys may share a worker. None if it leaves nothing behind in one."""
        return self.digest

    @property
    def varies_with_seed(self) -> bool:
        return True

    def for_run(self, instance: Problem, seed: int, options: Mapping[str, Any]) -> "Plugin":
        """The plug-in with the files that this run reads. Raises `InputError` if one is wrong."""
        return self

    def changed_files(self) -> list[str]:
        """The paths that `for_run` has looked at, and whose content has changed since."""
        return []
