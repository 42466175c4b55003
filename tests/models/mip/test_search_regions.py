import pytest
from feng_cases import (
    assert_proves,
    assert_sound,
    cut_short,
    enumerated,
    generated,
    random_case,
    through_a_file,
)
from solving import run_solver

from sourcebench.bench.scoring.score import score_front


@pytest.mark.parametrize("first", ["highs", "hybrid"])
@pytest.mark.parametrize("second", ["highs", "hybrid"])
def test_a_partial_proof_is_sound_and_resumes(monkeypatch, first, second):
    instance = generated(24, 4, seed=2)
    expected = enumerated(instance)
    partial = through_a_file(cut_short(monkeypatch, instance, first, 4))
    assert partial.status == "partial"
    assert 0 < sum(point.proven for point in partial.points) < len(expected)
    assert_sound(partial, expected)

    resumed = run_solver(instance, second, known=partial)
    assert_proves(resumed, expected)
    if second == "highs":
        cold = run_solver(instance, second)
        assert resumed.counters["regions_probed"] < cold.counters["regions_probed"]


@pytest.mark.parametrize(
    ("solver", "objectives"), [("highs", 10), ("highs-plain", 10), ("hybrid", 10), ("hybrid", 5)]
)
def test_exceeding_max_regions_gives_a_partial_front(solver, objectives):
    instance = generated(20, 4, objectives)
    front = run_solver(instance, solver, starts=False, max_regions=12)
    assert front.status == "partial" and front.counters["max_regions_reached"]
    assert len(front.proof.corners) <= 12
    assert_sound(front, enumerated(instance))


def test_data_without_a_step_records_its_resolution():
    front = through_a_file(run_solver(random_case(1, 3, "floats"), "hybrid"))
    assert front.proof.is_complete(front.points)
    assert ((front.proof.resolution > 0) & (front.proof.resolution < 1e-9)).all()
    assert "resolution" in front.proof.summary(front.points)


def test_a_partial_reference_bounds_the_true_hypervolume_ratio(monkeypatch):
    instance = generated(24, 4, seed=2)
    partial = cut_short(monkeypatch, instance, "highs", 4, starts=False)
    against_itself = score_front(instance, partial, partial)
    assert against_itself.reference == "bounded"
    assert 0 < against_itself.indicators["hypervolume_ratio_bound"] < 1
    truth = score_front(instance, run_solver(instance, "hybrid"), partial)
    assert truth.indicators["hypervolume_ratio"] > 1
    assert truth.indicators["hypervolume_ratio_bound"] <= 1
