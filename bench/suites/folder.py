"""The folder that `bench` writes. It holds all that `report` and `check` need.

bench.json                  the runs last requested, with their labels
instances/SHA256.json.gz    each instance
references/SHA256.json.gz   its reference front, from the exact solve and the store
runs/KEY.json.gz            one record per run
"""

from collections.abc import Iterator, Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

from sourcebench.bench.references.store import ReferenceStore
from sourcebench.bench.runner.record import Record
from sourcebench.bench.scoring.trace import Trace
from sourcebench.data.formats.files import located, read_json, write_json
from sourcebench.data.formats.fronts import front_from_document, front_to_document
from sourcebench.data.formats.instances import instance_from_document
from sourcebench.data.loading import load_instance
from sourcebench.models.core.budget import Budget
from sourcebench.models.core.errors import InputError
from sourcebench.models.core.problem import Problem
from sourcebench.models.core.schema import FORMAT, Schema, check_format, parse

_CACHE_SIZE = 4


class PlannedInstance(Schema):
    name: str
    sha256: str
    family: str
    source: str | None = None
    """For another package's problem, the checksum of its code when the runs were made."""
    reference_run: str | None = None
    """The key of the reference solver's run, if that solver is a plug-in."""


class PlannedRun(Schema):
    instance: str
    solver: str
    seed: int
    key: str


class Manifest(Schema):
    format: int = FORMAT
    name: str
    fresh_references: bool = False
    instances: list[PlannedInstance]
    solvers: list[str]
    runs: list[PlannedRun]
    against: str | None = None


class _Budget(Schema):
    seconds: float | None
    evaluations: int | None


class _Record(Schema):
    format: int
    budget: _Budget
    cpu_seconds: float
    peak_memory: int
    environment: dict[str, Any]
    front: dict[str, Any]
    trace: list[list[float]]


class RunFolder:
    def __init__(self, path: str | Path) -> None:
        self.path = Path(path)
        self.manifest_path = self.path / "bench.json"

    def instance_path(self, sha256: str) -> Path:
        return self.path / "instances" / f"{sha256}.json.gz"

    def references(self, *, fresh: bool) -> list[ReferenceStore]:
        """Where its references come from: its own store, then the user's unless `fresh`."""
        if fresh:
            return [ReferenceStore(self.path / "references-fresh")]
        return [ReferenceStore(self.path / "references"), ReferenceStore()]

    def record_path(self, key: str) -> Path:
        return self.path / "runs" / f"{key}.json.gz"

    def write_manifest(self, manifest: Manifest) -> None:
        write_json(self.manifest_path, manifest.model_dump(exclude_none=True))

    def read_manifest(self) -> Manifest:
        if not self.manifest_path.is_file():
            raise InputError(
                f"{self.path}: has no bench.json, so it is not a folder of runs. "
                "Name the folder that `sourcebench bench -o` wrote."
            )
        document = read_json(self.manifest_path)
        with located(self.manifest_path):
            check_format(document)
            manifest = parse(Manifest, document)
            names = {each.name for each in manifest.instances}
            if stray := next((run for run in manifest.runs if run.instance not in names), None):
                raise InputError(f"instance {stray.instance!r} is not listed. Run `bench` again.")
        return manifest

    def write_instance(self, instance: Problem) -> None:
        path = self.instance_path(instance.sha256)
        try:
            if path.exists() and load_instance(path).sha256 == instance.sha256:
                return
        except InputError:
            pass  # a damaged copy is replaced
        write_json(path, instance.file_content())

    def read_instance(self, sha256: str, name: str) -> Problem:
        path = self.instance_path(sha256)
        document = read_json(path)
        with located(path):
            instance = instance_from_document({**document, "name": name})
            if instance.sha256 != sha256:
                raise InputError("differs from the instance that was solved. Run `bench` again.")
        return instance

    def write_record(self, key: str, record: Record) -> None:
        document = {
            "format": FORMAT,
            "budget": asdict(record.budget),
            "cpu_seconds": record.cpu_seconds,
            "peak_memory": record.peak_memory,
            "environment": dict(record.environment),
            "front": front_to_document(record.front),
            "trace": record.trace.to_document(),
        }
        write_json(self.record_path(key), document)

    def read_record(self, key: str) -> Record | None:
        """None if the run has not ended. Raises `InputError` if its record is damaged."""
        path = self.record_path(key)
        if not path.exists():
            return None
        document = read_json(path)
        with located(path):
            check_format(document)
            stored = parse(_Record, document)
            front = front_from_document(stored.front)
            if any(len(row) != 3 + len(front.objectives) for row in stored.trace):
                raise InputError("trace has a row of the wrong length. Run `bench` again.")
            return Record(
                front,
                Trace.from_rows(stored.trace, len(front.objectives)),
                Budget(stored.budget.seconds, stored.budget.evaluations),
                stored.cpu_seconds,
                stored.peak_memory,
                stored.environment,
            )


class StoredInstances(Mapping[str, Problem]):
    """Stored instances by name. They are read on demand, and only the last few are cached."""

    def __init__(
        self, folder: RunFolder | Mapping[str, RunFolder], checksums: Mapping[str, str]
    ) -> None:
        """`folder` holds them all, or gives the folder of each."""
        self._folders = folder if isinstance(folder, Mapping) else dict.fromkeys(checksums, folder)
        self._checksums = dict(checksums)
        self._cache: dict[str, Problem] = {}

    def __getitem__(self, name: str) -> Problem:
        cached = self._cache.pop(name, None)
        self._cache[name] = cached or self._folders[name].read_instance(self._checksums[name], name)
        if len(self._cache) > _CACHE_SIZE:
            del self._cache[next(iter(self._cache))]
        return self._cache[name]

    def __contains__(self, name: object) -> bool:
        return name in self._checksums

    def __iter__(self) -> Iterator[str]:
        return iter(self._checksums)

    def __len__(self) -> int:
        return len(self._checksums)
