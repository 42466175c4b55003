import sys

import pytest
from commands import run
from mip_backends import needs

from sourcebench import SolverConfig, Suite
from sourcebench.bench.suites.folder import RunFolder
from sourcebench.bench.suites.planning import make_plan
from sourcebench.models.basnet.problem import BasnetInstance
from sourcebench.models.mip.backends import check_backend

BOTH = {"mip[backend=highs]": "highs", "mip[backend=scip]": "scip"}


@needs("scip")
@pytest.mark.parametrize(
    ("solvers", "options", "expected"),
    [
        (["hybrid", "mip"], {"backend": "highs, scip"}, {"hybrid": None, **BOTH}),
        ([SolverConfig("mip", grid={"backend": ["highs", "scip"]})], {}, BOTH),
        ([SolverConfig("mip", options={"backend": each}) for each in BOTH.values()], {}, BOTH),
        ([SolverConfig("mip", "mine", {"backend": "scip"})], {}, {"mine": "scip"}),
        (["mip"], {"mip.backend": ["highs", "scip"]}, BOTH),
        (["mip"], {}, {"mip": "highs"}),
    ],
)
def test_each_back_end_has_its_own_label(solvers, options, expected, tmp_path):
    suite = Suite([BasnetInstance.sample()], solvers, options=options)
    plan = make_plan(suite, RunFolder(tmp_path))
    backends = {step.key: step.job.options.get("backend") for step in plan.steps}
    assert {each.solver: backends[each.key] for each in plan.manifest.runs} == expected


def test_a_missing_back_end_fails_before_any_run(tmp_path, monkeypatch):
    check_backend.cache_clear()
    monkeypatch.setitem(sys.modules, "cplex", None)
    monkeypatch.delitem(sys.modules, "sourcebench.models.mip.cplex", raising=False)
    solvers = "--solver", "hybrid", "--solver", "mip", "--set", "backend=highs,cplex"
    outcome = run("bench", "basnet-20x10-01", *solvers, "-o", tmp_path)
    assert outcome.status == 2 and "pip install 'sourcebench[cplex]'" in outcome.err
    assert not (tmp_path / "runs").exists()
