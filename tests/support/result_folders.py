"""Writes results folders from fronts that were solved in this process."""

from dataclasses import replace

from sourcebench.bench.runner.record import Record
from sourcebench.bench.scoring.trace import Trace
from sourcebench.bench.suites.folder import Manifest, PlannedInstance, PlannedRun, RunFolder
from sourcebench.models.core.budget import Budget

MACHINE = {"processor": "Z80", "system": "Linux", "cores": 1, "versions": {"highspy": "1"}}


def write_folder(path, runs, budget=Budget(60), references=(), **machine):  # noqa: B008
    """`runs` are (instance, label, front), with None for a run that is missing."""
    folder, instances, planned = RunFolder(path), {}, []
    for key, (instance, label, front) in enumerate(runs):
        name = instance.name
        instances[name] = PlannedInstance(name=name, sha256=instance.sha256, family=name)
        planned.append(PlannedRun(instance=name, solver=label, seed=0, key=str(key)))
        folder.write_instance(instance)
        if front is not None:
            record = Record(front, Trace(), budget)
            folder.write_record(str(key), replace(record, environment=MACHINE | machine))
    for instance, front in references:
        folder.references(fresh=False)[0].add(instance, [front])
    labels = list(dict.fromkeys(run.solver for run in planned))
    manifest = Manifest(name="bench", instances=[*instances.values()], solvers=labels, runs=planned)
    folder.write_manifest(manifest)
    return path
