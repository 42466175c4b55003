"""A plug-in's claimed bounds: checked, shown as its own, and a reference only on request."""

import itertools
import warnings
from pathlib import Path

import pytest
from commands import read, run, write
from processes import write_plugin
from toy import Toy

import sourcebench
from sourcebench.bench.references.claimed import checked_against_store
from sourcebench.bench.references.store import ReferenceStore
from sourcebench.bench.runner.execution import Execution
from sourcebench.bench.runner.job import Job
from sourcebench.bench.runner.messages import Found
from sourcebench.bench.runner.run_log import RunLog
from sourcebench.bench.solvers.user_solvers import choose_solver
from sourcebench.data.formats.fronts import front_from_document, front_to_document
from sourcebench.models.core.budget import Budget
from sourcebench.models.core.claim import claim_kind, trusting_claim
from sourcebench.models.core.solver import SolverSpec
from sourcebench.plugins import BoundSetProof, InputError
from sourcebench.reports.tables.fronts import front_summary

# Each supplier is the cheapest for one item, so by hand the front is as in FRONT.
CASE = sourcebench.load(
    {"format": 1, "problem": "basnet", "name": "case", "items": ["a", "b", "c"]}
    | {"suppliers": ["A", "B", "C"], "demand": [1, 1, 1]}
    | {"price": [[1, 5, 6], [4, 1, 6], [4, 5, 1]]}
)
FRONT = [(3, 3), (6, 2), (9, 1)]
ENUMERATE = """
from itertools import combinations
from sourcebench.plugins import BoundSetProof

def solve(instance, run):
    sets = [{"suppliers": s} for k in SIZES for s in combinations(instance.suppliers, k)]
    yield from sets
    yield BoundSetProof.of(instance.objectives, map(run.evaluate, sets), engine="mine")

SIZES = %r
"""


def bounds(vectors, instance=CASE):
    return BoundSetProof.of(instance.objectives, vectors, engine="mine")


def claiming(sizes, *claims, instance=CASE):
    sets = [{"suppliers": s} for k in sizes for s in itertools.combinations("ABC", k)]
    spec = SolverSpec("mine", "", "", plugin=True)
    return Execution(instance, spec, Budget()).solve(lambda instance, run: [*sets, *claims])


def values(front):
    return sorted(point.values for point in front.points)


@pytest.mark.parametrize(
    ("vectors", "kind"), [(FRONT, "whole front"), ([(3, 1)], "bounds"), (FRONT[1:], "refuted")]
)
def test_a_claim_is_never_the_fronts_proof(vectors, kind):
    front = claiming([1, 2, 3], bounds([(0, 0)]), bounds(vectors))
    for each in (front, front_from_document(front_to_document(front))):
        assert (claim_kind(each), each.status, each.proof) == (kind, "heuristic", None)
        assert values(each) == FRONT and not any(point.proven for point in each.points)
    assert ("mine itself claims" in front_summary(front)[-1]) == (kind != "refuted")
    assert sourcebench.verify(CASE, front)


def test_bounds_that_do_not_fit_are_rejected():
    other = bounds([(0, 0)], Toy(senses=("min", "max")))
    assert "not for the instance's objectives" in claiming([1], other).rejections[0]
    assert "cannot bound" in claiming([], other, instance=Toy(units=("u", "v"))).rejections[0]


def test_a_killed_run_keeps_its_claim():
    log = RunLog(CASE, Job(choose_solver("basnet", lambda instance, run: []), Budget()))
    log.on_message(Found(bounds(FRONT), 0.0, 0))
    front = log.front("killed")
    assert (claim_kind(front), front.status, front.proof) == ("bounds", "heuristic", None)


def test_the_store_takes_no_claim_and_its_solutions_refute_one():
    false = claiming([1, 2], bounds(FRONT[1:]))
    assert sourcebench.verify(CASE, false).has_bounds
    ReferenceStore().add(CASE, [trusting_claim(false)])
    stored = ReferenceStore().load(CASE).front
    assert (stored.status, stored.proof, stored.claim) == ("heuristic", None, None)
    assert values(stored) == FRONT[1:]
    ReferenceStore().add(CASE, [claiming([3])])
    assert "[3.0, 3" in checked_against_store(CASE, false).claim_refuted
    assert "claim is wrong" in sourcebench.verify(CASE, false).faults[0]


def test_score_and_verify_check_a_file_and_do_not_trust_it():
    true, false = claiming([1, 2, 3], bounds(FRONT)), claiming([1, 2], bounds(FRONT[1:]))
    with pytest.warns(UserWarning, match="makes a false claim"):
        score = sourcebench.score(CASE, false, trusting_claim(true))
    assert score.reference == "best-known" and "[3.0, 3" in score.refuted
    document = front_to_document(claiming([1], bounds(FRONT)))
    document["claim"]["complete"] = True
    assert "claim.complete false" in sourcebench.verify(CASE, document).faults[0]
    with pytest.raises(InputError, match="claim: has no bounds"):
        sourcebench.verify(CASE, document | {"claim": {}})


@pytest.mark.slow
def test_reprove_decides_a_claim_and_a_problems_own_proof_can_be_one():
    true, false = claiming([1, 2, 3], bounds(FRONT)), claiming([1, 2], bounds(FRONT[1:]))
    for front, verdict in ((false, "refuted"), (true, "confirmed")):
        assert sourcebench.verify(CASE, front, reprove=True).bounds[0].verdict == verdict
    own = claiming([1, 2, 3], sourcebench.solve(CASE).proof)
    assert claim_kind(front_from_document(front_to_document(own))) == "whole front"


def test_a_claim_is_the_reference_only_while_its_plug_in_is_named(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    solver = write_plugin(tmp_path, ENUMERATE % [1, 2, 3])
    sourcebench.save(CASE, "case.json")
    command = ["bench", "case.json", "--solver", solver, "--seeds", 1, "-o", "out", "--json"]
    named = run(*command, "--reference-solver", solver).json
    assert [named["references"][0][key] for key in ("status", "claimed")] == ["complete", True]
    assert [named["runs"][0][key] for key in ("status", "claim")] == ["heuristic", "whole front"]
    assert "sourcebench has not proven them" in Path("out/report.html").read_text()
    stored = ReferenceStore().load(CASE).front
    assert (values(stored), stored.proof, stored.claim) == (FRONT, None, None)
    sourcebench.write_baseline("out", "baseline.json")
    assert read("baseline.json")["references"][0]["status"] == "heuristic"
    assert sourcebench.check("out", "baseline.json").findings[0].detail == "identical"

    settings = {"seeds": 1, "output": "out", "report": False}
    unnamed = sourcebench.bench(CASE, solver, reference_solver="none", **settings)
    assert (unnamed.reused, unnamed.runs[0].score.reference) == (1, "best-known")

    write_plugin(tmp_path, ENUMERATE % [1, 2])
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        edited = sourcebench.bench(CASE, solver, reference_solver=solver, **settings)
    assert sum("claimed false bounds" in str(each.message) for each in caught) == 2
    (only,) = edited.runs
    assert (only.score.reference, only.front.status) == ("best-known", "heuristic")
    assert only.front.claim_refuted == only.score.refuted is not None


@pytest.mark.slow
def test_a_suite_names_a_reference_plug_in_beside_it(tmp_path):
    write_plugin(tmp_path, ENUMERATE % [1, 2, 3])
    write(tmp_path / "case.json", CASE.file_content())
    (tmp_path / "suite.toml").write_text(
        'instances = ["case.json"]\nsolvers = ["mco"]\nseeds = 1\n'
        'reference = { solver = "plugin.py:solve" }'
    )
    result = sourcebench.bench(tmp_path / "suite.toml")
    assert result.solvers == ["mco"] and result.runs[0].score.reference_claimed_by == "solve"


def test_a_program_cannot_be_the_reference_solver():
    with pytest.raises(InputError, match="cannot claim bounds"):
        sourcebench.bench(CASE, reference_solver="exec:true")
