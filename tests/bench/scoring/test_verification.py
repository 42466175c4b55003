import copy
import json
from functools import cache

import pytest
from solving import run_solver

from sourcebench.bench.scoring.verification import reevaluate, verify
from sourcebench.data.formats.fronts import front_to_document
from sourcebench.data.formats.instances import instance_from_document
from sourcebench.data.generators.generation import generate_instance
from sourcebench.models.core.errors import InputError
from sourcebench.models.core.registry import problem_class, problem_names


@cache
def solved(problem, solver=None):
    instance = problem_class(problem).sample()
    if problem == "basnet":
        instance = generate_instance("basnet", suppliers=8, items=4, seed=2)
    front = run_solver(instance, solver or instance.exact_solvers[0].name, starts=False)
    return instance, json.loads(json.dumps(front_to_document(front)))


def faults_after(change, problem="basnet", solver=None):
    instance, document = solved(problem, solver)
    document = copy.deepcopy(document)
    change(document)
    return " ".join(verify(instance, document).faults)


@pytest.mark.parametrize("problem", problem_names())
class TestEveryProblem:
    def test_an_exact_front_passes(self, problem):
        outcome = verify(*solved(problem))
        assert outcome.faults == ()
        assert outcome.status == ("partial" if problem == "function" else "complete")

    def test_a_changed_value_fails(self, problem):
        def change(front):
            front["points"][0]["values"][0] += 1e-7 * max(1, front["points"][0]["values"][0])

        assert "points[0].values" in faults_after(change, problem)

    def test_a_repeated_point_fails(self, problem):
        assert "repeats" in faults_after(lambda f: f["points"].append(f["points"][0]), problem)

    def test_another_status_fails(self, problem):
        instance, front = solved(problem)
        for status in {"complete", "partial", "heuristic", "infeasible"} - {front["status"]}:
            assert f"status is '{status}'" in verify(instance, front | {"status": status}).faults[0]

    def test_a_malformed_solution_fails(self, problem):
        assert "not feasible" in faults_after(lambda f: f["points"][0].update(solution={}), problem)

    def test_reevaluating_needs_only_the_solutions(self, problem):
        instance, document = solved(problem)
        bare = [{k: p[k] for k in ("unit", "solution") if k in p} for p in document["points"]]
        front = reevaluate(instance, {"points": [*bare, 7, {"solution": None}]})
        assert (front.status, front.rejected) == ("heuristic", 2)
        assert [list(p.values) for p in front.points] == [
            pytest.approx(p["values"]) for p in document["points"]
        ]


@pytest.mark.parametrize("problem", ["basnet", "feng", "dea"])
def test_any_dropped_point_fails(problem):
    instance, front = solved(problem)
    for index in range(len(front["points"])):
        rest = front["points"][:index] + front["points"][index + 1 :]
        assert not verify(instance, front | {"points": rest})


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        (lambda f: f["points"][0]["solution"]["orders"][0].update(quantity=1e6), "points[0]:"),
        (lambda f: f["points"][0]["solution"]["orders"].pop(), "points[0]:"),
        (lambda f: f["points"][0]["solution"].pop("orders"), "points[0]: it lists no orders"),
        (lambda f: f["points"][0]["solution"].update(orders=3), "its orders are 3, not a list"),
        (lambda f: f["points"][0]["values"].pop(), "points[0].values"),
        (lambda f: f["points"][0].update(proven=False), "points[0].proven"),
        (lambda f: f["points"][0].update(unit="x"), "points[0]"),
        (lambda f: f["limits"][-1].update(cost=1.0), "limits[7].cost"),
        (lambda f: f["limits"][-1].update(bound=1.0), "limits[7].status"),
        (lambda f: f["limits"][-1].update(bound=1e12), "a bound is wrong"),
        (lambda f: f["limits"][-1].update(status="bounded"), "limits[7].status"),
        (lambda f: f["limits"][-1].update(status="infeasible", bound=None), "a bound is wrong"),
        (lambda f: f["limits"].pop(2), "the proof cannot be read"),
        (lambda f: f["limits"].pop(), "limits"),
        (lambda f: f.pop("limits"), "status is 'complete'"),
        (lambda f: f["objectives"].reverse(), "objectives differ"),
        (lambda f: f["instance"].update(sha256="0" * 64), "another instance"),
        (lambda f: f.update(problem="feng"), "another instance"),
        (lambda f: f.update(status="infeasible", points=[]), "has feasible solutions"),
    ],
)
def test_each_edit_is_reported(change, fault):
    assert fault in faults_after(change)


def test_a_unit_cannot_be_dropped_together_with_its_proof():
    def change(front):
        unit = front["surfaces"].pop()["unit"]
        front["points"] = [point for point in front["points"] if point["unit"] != unit]

    assert "each of the instance's units" in faults_after(change, "dea")


def test_a_proof_cannot_be_made_coarser():
    assert "scales" in faults_after(lambda f: f["scales"][0].update(resolution=1e6), "feng")


@pytest.mark.parametrize("seed", range(3))
def test_the_proof_of_unrounded_data_survives_a_file(seed):
    document = generate_instance("feng", suppliers=6, services=2, seed=seed).to_document()
    document["demand"] = [10 ** (seed + 0.5), 2**0.5]
    instance = instance_from_document(document)
    front = json.loads(json.dumps(front_to_document(run_solver(instance, "highs", starts=False))))
    assert (front["status"], verify(instance, front).faults) == ("complete", ())


def test_a_heuristic_cannot_claim_a_proof():
    assert faults_after(lambda f: None, solver="mco") == ""
    assert "status" in faults_after(lambda f: f.update(status="complete"), solver="mco")
    assert "proven" in faults_after(lambda f: f["points"][0].update(proven=True), solver="mco")


@pytest.mark.parametrize("document", [{}, {"points": 3}, {"format": 2, "points": []}])
def test_a_document_that_is_not_a_front_is_bad_input(document):
    for check in (verify, reevaluate):
        with pytest.raises(InputError):
            check(solved("basnet")[0], document)
