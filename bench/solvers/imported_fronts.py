"""`fronts:PATTERN`: front files that were computed elsewhere, in place of a solver's runs."""

import hashlib
import json
import os
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any

from pydantic import ConfigDict, Field

from sourcebench.bench.solvers.placeholders import check_given, filled, names_in, options_in
from sourcebench.bench.solvers.plugin import Plugin
from sourcebench.data.formats.files import located
from sourcebench.data.readers.fronts import read_front
from sourcebench.models.core.errors import InputError, short_repr
from sourcebench.models.core.front import Front
from sourcebench.models.core.problem import Problem
from sourcebench.models.core.schema import Amount, Schema, check_format, parse
from sourcebench.models.core.solver import Solver, SolverSpec

_BUILT_IN = ("instance", "seed")


class _FrontFile(Schema):
    model_config = ConfigDict(extra="ignore")

    points: list[dict[str, Any]]
    dominated: list[dict[str, Any]] = []  # noqa: RUF012
    seconds: Amount | None = None
    evaluations: Annotated[int, Field(ge=0, lt=2**63)] | None = None


@dataclass(frozen=True)
class ImportedFronts(Plugin):
    name: str
    pattern: str
    folder: str
    solutions: bytes = field(default=b"", repr=False)
    """One file's solutions, as compressed JSON. `for_run` sets this and the next two."""
    seconds: float = 0.0
    evaluations: int = 0

    @classmethod
    def of(cls, pattern: str, folder: Path) -> "ImportedFronts":
        if not pattern.strip():
            raise InputError(
                "fronts: has no pattern. Write it as fronts:out/{instance}-{seed}.json."
            )
        fixed = os.path.basename(pattern.partition("{")[0].rstrip("/-_. "))
        return cls(fixed.partition(".")[0] or "fronts", pattern, os.path.abspath(folder))

    @cached_property
    def digest(self) -> str:
        content = zlib.decompress(self.solutions) if self.solutions else os.fsencode(self.pattern)
        return hashlib.sha256(f"{self.seconds} {self.evaluations} ".encode() + content).hexdigest()

    @cached_property
    def spec(self) -> SolverSpec:
        options = options_in([self.pattern], _BUILT_IN)
        return SolverSpec(
            self.name, self.pattern, "Front files.", options, plugin=True, strict=True
        )

    @property
    def worker_key(self) -> None:
        return None

    @property
    def varies_with_seed(self) -> bool:
        return "seed" in names_in([self.pattern])

    def for_run(self, instance: Problem, seed: int, options: Mapping[str, Any]) -> "ImportedFronts":
        check_given(self.name, options, _BUILT_IN)
        name = filled(self.pattern, {**options, "instance": instance.name, "seed": seed})
        path = Path(self.folder, os.path.expanduser(name))
        if not os.path.isfile(path):
            raise InputError(
                f"{path}: there is no such file. In {self.pattern}, {{instance}} is the instance's "
                f"name, {instance.name!r}, and {{seed}} is {seed}. Add the file, or correct the "
                "pattern or the seeds."
            )
        document = read_front(path, instance)
        with located(path):
            if "format" in document:
                check_format(document)
            stored, stated = parse(_FrontFile, document), document.get("instance")
            if isinstance(stated, dict) and stated.get("sha256") not in (None, instance.sha256):
                raise InputError(
                    f"is a front of another instance, {short_repr(stated.get('name'))}: its "
                    f"checksum is not that of {instance.name}. Correct the pattern."
                )
        return replace(
            self,
            solutions=zlib.compress(json.dumps(stored.points + stored.dominated).encode(), 1),
            seconds=stored.seconds or 0.0,
            evaluations=stored.evaluations or 0,
        )

    def load(self, instance: Problem, scratch: Path) -> Solver:
        return lambda instance, run: json.loads(zlib.decompress(self.solutions))

    def as_stated(self, front: Front) -> Front:
        """The evaluated `front`, with the file's time and evaluations in place of the reading's."""
        return replace(front, seconds=self.seconds, evaluations=self.evaluations, imported=True)
