"""What a supervisor sends to its worker: an instance, and the description of a run."""

import gzip
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from sourcebench.bench.solvers.plugin import Plugin
from sourcebench.data.formats.instances import instance_from_document
from sourcebench.models.core.budget import Budget
from sourcebench.models.core.front import Front
from sourcebench.models.core.problem import Problem


@dataclass(frozen=True)
class PackedInstance:
    """An instance as the bytes of a `.json.gz` file, which any machine can read."""

    sha256: str
    content: bytes = field(repr=False)

    @classmethod
    def of(cls, instance: Problem) -> "PackedInstance":
        text = json.dumps(instance.file_content(), separators=(",", ":"))
        return cls(instance.sha256, gzip.compress(text.encode(), compresslevel=1, mtime=0))

    def unpack(self) -> Problem:
        return instance_from_document(json.loads(gzip.decompress(self.content)))


@dataclass(frozen=True)
class Job:
    """One run, apart from its instance."""

    solver: str | Plugin
    """The name of one of the problem's solvers, or a plug-in."""
    budget: Budget
    """With the solver's defaults filled in."""
    seed: int = 0
    options: Mapping[str, Any] = field(default_factory=dict)
    workers: int = 1
    known: Front | None = None
    """For an exact solver: the front to continue from."""
    memory_limit: int | None = None
    bare: bool = False
    """Whether solutions come back without the details that `evaluate` derives."""
