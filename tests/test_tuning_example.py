"""The recipe in examples/tuning."""

import runpy
from pathlib import Path

import pytest

import sourcebench

pytest.importorskip("optuna")
SCRIPT = Path(__file__).resolve().parents[1] / "examples" / "tuning" / "tune.py"


def checksums(instances):
    return {instance.sha256 for instance in instances}


@pytest.mark.slow
def test_it_tunes_on_some_instances_and_tests_on_others(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("sys.argv", ["tune.py", "--trials", "3", "--output", str(tmp_path)])
    best = runpy.run_path(str(SCRIPT), run_name="__main__")["best"]
    training, test = (sourcebench.load_results(tmp_path / name) for name in ("training", "test"))
    assert not checksums(training.instances.values()) & checksums(test.instances.values())
    assert len(list((tmp_path / "training" / "runs").iterdir())) == 3 * len(training.runs)
    assert best.items() <= test.select(solver="tuned")[0].options.items()
    assert "tuned" in capsys.readouterr().out
