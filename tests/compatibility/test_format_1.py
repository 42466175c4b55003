"""Files of format 1, as the release that introduced each wrote them. Never write one again."""

import json
import shutil
from collections import Counter
from pathlib import Path

import pytest
from commands import run

import sourcebench
from sourcebench.bench.gate.baseline import load_baseline
from sourcebench.bench.references.store import ReferenceStore
from sourcebench.bench.suites.folder import RunFolder
from sourcebench.bench.suites.planning import make_plan
from sourcebench.bench.suites.suite_file import load_suite
from sourcebench.data.formats.fronts import front_to_document, load_front
from sourcebench.models.core.registry import problem_names

KEPT = Path(__file__).with_name("format-1")
# A damaged record or store entry is passed over with only a warning.
pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def names(folder):
    return sorted(path.stem for path in (KEPT / folder).glob("*.json"))


def read(path):
    return json.loads(Path(path).read_text(encoding="utf-8"))


def holds(new, old):
    """Whether all of `old` is in `new`, which may have gained keys."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == (pytest.approx(old, abs=1e-9) if isinstance(old, float) else old)


@pytest.fixture(autouse=True)
def in_a_copy(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(KEPT, tmp_path / "kept"))


def test_every_model_has_an_instance_and_a_front():
    for folder in ("instances", "fronts"):
        assert {read(f"{folder}/{name}.json")["problem"] for name in names(folder)} == set(
            problem_names()
        )


@pytest.mark.parametrize("name", names("instances"))
def test_an_instance_keeps_its_content_and_its_checksum(name):
    instance = sourcebench.load(f"instances/{name}.json")
    assert holds(instance.to_document(), read(f"instances/{name}.json"))
    assert instance.sha256 == read(f"fronts/{name}.json")["instance"]["sha256"]


@pytest.mark.parametrize("name", names("fronts"))
def test_a_front_is_read_whole_and_still_verifies(name):
    path = Path(f"fronts/{name}.json")
    assert holds(front_to_document(load_front(path)), read(path))
    assert not sourcebench.verify(f"instances/{name.partition('.')[0]}.json", path).faults


def test_a_run_folder_gives_the_scores_of_its_baseline():
    result = sourcebench.load_results("runs")
    assert (len(result.runs), list(result.missing), list(result.failures)) == (8, [], [])
    assert {each.score.reference for each in result.runs} == {"proven"}
    assert len(load_baseline("baseline.json").cells) == 5
    gate = sourcebench.check(result, "baseline.json", strict=True)
    assert gate and {each.detail for each in gate.findings} == {"identical"}
    sourcebench.write_baseline(result, "again.json")
    assert holds(read("again.json")["cells"], read("baseline.json")["cells"])


@pytest.mark.slow
def test_a_run_folder_gives_a_report():
    assert run("report", "runs").status == 0
    assert "nspso[c1=2.0]" in Path("runs/report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", ["basnet", "feng", "feng-utility", "dea"])
def test_a_store_entry_is_found_and_still_proven(name, monkeypatch):
    monkeypatch.setenv("SOURCEBENCH_CACHE", "store")
    entry = ReferenceStore().load(sourcebench.load(f"instances/{name}.json"))
    assert entry.front.status == "complete"
    assert entry.spent["highs"] > 0
    values = [point["values"] for point in read(f"fronts/{name}.json")["points"]]
    assert holds([point.values for point in entry.front.points], values)


def test_a_suite_asks_for_the_same_runs():
    def asked(manifest):
        return manifest.instances, Counter((r.instance, r.solver, r.seed) for r in manifest.runs)

    plan = make_plan(load_suite("suite.toml"), RunFolder("again"))
    assert asked(plan.manifest) == asked(RunFolder("runs").read_manifest())


@pytest.mark.parametrize("source", ["network.json", "weights.json"])
def test_a_network_and_its_stored_weights(source):
    weights = sourcebench.weights(source)
    means = {each.criterion: each.mean for each in weights.criteria}
    by_hand = {"Price": 1 / 4, "Delay": 1 / 4, "Quality": 5 / 16, "Capacity": 3 / 16}
    assert means == pytest.approx(by_hand)
    kept, written = read("weights.json"), weights.to_document()
    assert all(holds(written[key], kept[key]) for key in ("criteria", "screening", "threshold"))
