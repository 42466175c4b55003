import pytest
from commands import run
from false_proofs import CASE
from mip_backends import needs
from solving import run_solver

import sourcebench
from sourcebench.bench.references.reproving import _other_solver
from sourcebench.models.core.errors import InputError


def test_plain_verify_says_that_it_checked_no_bound_and_reprove_refutes_them(faults):
    arguments = "verify", faults / "forged-case.json", faults / "forged-front.json"
    plain, again = run(*arguments), run(*arguments, "--reprove")
    assert plain.status == 0 and "bounds were not checked" in plain.out
    assert again.status == 1 and "refuted: limit" in again.out


def test_reprove_gives_a_verdict_on_each_limit(exact, false):
    outcome = sourcebench.verify(CASE, false, reprove=True, solver="highs")
    wrong = int(exact.points[0].values[1])
    expected = ["confirmed"] * (wrong - 1) + ["refuted"] * (9 - wrong)
    assert (outcome.ok, [check.verdict for check in outcome.bounds]) == (False, expected)


@pytest.mark.parametrize(
    ("name", "solver", "other"),
    [
        ("feng-airline", "highs", "hybrid"),
        ("che-2011", "highs", "rational"),
        (CASE, "hybrid", "highs"),
    ],
)
def test_reprove_confirms_a_true_proof_with_another_solver(name, solver, other):
    instance = sourcebench.load(name)
    document = sourcebench.verify(
        instance, run_solver(instance, solver), reprove=True
    ).to_document()
    assert (document["ok"], document["reproved_by"]) == (True, other)
    assert {check["verdict"] for check in document["bounds"]} == {"confirmed"}


def test_only_another_back_end_lets_mip_check_its_own_front():
    assert _other_solver(CASE, "mip", None, "highs", {"backend": "scip"}) == "mip"
    assert _other_solver(CASE, "mip", "mip", "scip", {}) == "mip"
    assert _other_solver(CASE, "mip", None, "scip", {}) == "hybrid"
    with pytest.raises(InputError, match="made this front"):
        _other_solver(CASE, "mip", "mip", "scip", {"backend": "scip"})


@pytest.mark.slow
@needs("scip")
def test_another_back_end_counts_as_another_solver(tmp_path):
    case, front = tmp_path / "case.json", tmp_path / "front.json"
    sourcebench.save(CASE, case)
    sourcebench.save(run_solver(CASE, "mip"), front)
    same = run("verify", case, front, "--reprove", "--solver", "mip")
    assert same.status == 2 and "or set another backend" in same.err
    other = run("verify", case, front, "--reprove", "--set", "backend=scip", "--json").json
    assert other["reproved_by"] == "mip[backend=scip]"
    assert {check["verdict"] for check in other["bounds"]} == {"confirmed"}


def test_reprove_confirms_nothing_without_time(exact):
    outcome = sourcebench.verify(CASE, exact, reprove=True, time_limit=1e-6, solver="highs")
    assert (outcome.ok, outcome.undecided_because) == (True, "there was no time")
    assert outcome.bounds[0].verdict == "undecided"


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"reprove": True, "solver": "highs-plain"}, "made this front"),
        ({"reprove": True, "solver": "mga"}, "unknown exact basnet solver 'mga'"),
        ({"solver": "hybrid"}, "Add --reprove"),
        ({"options": {"backend": "scip"}}, "Add --reprove"),
        ({"reprove": True, "options": {"backend": "scp"}}, "Did you mean 'scip'"),
    ],
)
def test_reprove_needs_another_exact_solver(exact, keywords, message):
    with pytest.raises(InputError, match=message):
        sourcebench.verify(CASE, exact, **keywords)
