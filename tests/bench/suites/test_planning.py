"""From a suite to its runs. Nothing is run here."""

from dataclasses import replace

import pytest
from processes import write_plugin

import sourcebench
from sourcebench import Family, Group, SolverConfig, Suite
from sourcebench.bench.solvers.registered import solvers_of
from sourcebench.bench.suites.folder import RunFolder
from sourcebench.bench.suites.planning import make_plan
from sourcebench.bench.suites.suite_file import load_suite
from sourcebench.models.core.errors import InputError

SMALL = Family("basnet", {"suppliers": [6, 8], "items": 3}, seeds=2)


@pytest.fixture
def plan(tmp_path):
    return lambda suite: make_plan(suite, RunFolder(tmp_path / "out"))


def keys(plan):
    return {step.key for step in plan.steps}


def test_a_suite_file_is_the_same_as_its_python_form(tmp_path, plan):
    solver = write_plugin(tmp_path, "def solve(instance, run): yield {}")
    sourcebench.save(sourcebench.load("fon"), tmp_path / "cases/a.json")
    (tmp_path / "study.toml").write_text("""
        instances = ["cases/*.json"]
        groups = [{ name = "zdt", instances = ["zdt[12]"] }]
        families = [{ problem = "basnet", suppliers = [6, 8], items = 3, seeds = 2 }]
        seeds = [4, 5]
        evaluations = 100
        solvers = [
            "highs",
            { solver = "mga", grid = { tightened_bound = [true, false] }, only = ["*-6x3"] },
            { solver = "mots", label = "tabu", options = { memory = 5 }, time_limit = "1m" },
            { solver = "plugin.py:solve", seeds = 1, evaluations = 7, only = ["zdt"] },
        ]
    """)
    written = plan(load_suite(tmp_path / "study.toml"))
    solvers = [
        "highs",
        SolverConfig("mga", grid={"tightened_bound": [True, False]}, only=["*-6x3"]),
        SolverConfig("mots", "tabu", {"memory": 5}, time_limit=60),
        SolverConfig(solver, seeds=1, evaluations=7, only=["zdt"]),
    ]
    instances = ["fon", Group("zdt", ["zdt1", "zdt2"]), SMALL]
    assert (
        written.manifest
        == plan(Suite(instances, solvers, [4, 5], None, 100, name="study")).manifest
    )
    labels = [run.solver for run in written.manifest.runs]
    assert {label: labels.count(label) for label in labels} == {
        "tabu": 6,
        "solve": 2,
        "highs": 4,
        "mga[tightened_bound=true]": 4,
        "mga[tightened_bound=false]": 4,
    }
    families = {each.family for each in written.manifest.instances}
    assert families == {"fon", "zdt", "basnet-6x3", "basnet-8x3"}


def test_a_suite_file_names_the_generators_families(tmp_path, plan):
    (tmp_path / "study.toml").write_text("""
        families = [{ problem = "basnet", suppliers = 4, items = 3, family = ["whole", "market"] }]
    """)
    instances = plan(load_suite(tmp_path / "study.toml")).manifest.instances
    assert [(each.name, each.family) for each in instances] == [
        ("basnet-whole-4x3-01", "basnet-whole-4x3"),
        ("basnet-market-4x3-01", "basnet-market-4x3"),
    ]


def test_a_key_depends_on_what_decides_the_result_and_nothing_else(plan):
    suite = Suite(["sch", "fon"], ["mots", "amosa"], seeds=2, evaluations=100)
    renamed = sourcebench.load({**sourcebench.load("sch").to_document(), "name": "other"})
    relabelled = [
        SolverConfig("amosa", "annealing"),
        SolverConfig("mots", options={"memory": "20"}),
    ]
    same = replace(suite, instances=["fon", renamed], solvers=relabelled, memory_limit="1G")
    assert keys(plan(same)) == keys(plan(suite))
    changes = [
        {"seeds": [2, 3]},
        {"evaluations": 101},
        {"time_limit": 5},
        {"instances": ["pol"]},
        {"options": {"memory": 3, "amosa.climbs": 1}},
    ]
    for change in changes:
        assert not keys(plan(replace(suite, **change))) & keys(plan(suite))


def test_a_budget_may_depend_on_the_instance(plan):
    steps = plan(
        Suite([SMALL], ["mga"], 1, evaluations=lambda case: 10 * len(case.suppliers))
    ).steps
    assert [step.job.budget.evaluations for step in steps] == [60, 60, 80, 80]


def test_by_default_every_heuristic_runs(plan):
    heuristics = [name for name, spec in solvers_of("function").items() if not spec.exact]
    assert plan(Suite(["sch"])).manifest.solvers == heuristics


def test_clashing_names_are_told_apart(tmp_path, plan):
    namesake = sourcebench.load({**sourcebench.load("fon").to_document(), "name": "sch"})
    solvers = [write_plugin(tmp_path, f"def solve(i, r): yield {n}", f"{n}.py") for n in (1, 2)]
    manifest = plan(Suite(["sch", namesake, "sch"], solvers)).manifest
    assert [each.name for each in manifest.instances] == ["sch", "sch (2)"]
    assert manifest.solvers == solvers


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("instances = [", "not valid TOML"),
        ("format = 2", "Upgrade sourcebench"),
        ("instance = ['sch']", "Did you mean 'instances'"),
        ("seeds = 3", "no instances"),
        ("instances = ['absent.json']", "no such file"),
        ("instances = ['sch']\nseeds = 0", "seeds is 0"),
        ("instances = ['sch']\nseeds = 'ten'", "seeds is 'ten'"),
        ("instances = ['sch']\ntime_limit = 'soon'", "time limit is 'soon'"),
        ("instances = ['sch']\nsolvers = ['mga']", "unknown function solver 'mga'"),
        ("instances = ['sch']\nsolvers = [{solver = 'mots', gird = {}}]", "Did you mean 'grid'"),
        ("instances = ['sch']\nsolvers = [{solver = 'mots', only = ['x']}]", "fits none"),
        ("instances = ['sch']\nsolvers = [{solver = 'mots', grid = {memory = []}}]", "a list"),
        (
            "instances = ['sch']\nsolvers = [{solver = 'mots', grid = {memory = [0]}}]",
            "memory is 0",
        ),
        ("instances = ['sch']\nsolvers = ['mots', {solver = 'amosa', label = 'mots'}]", "label"),
        ("instances = ['sch']\noptions = {memmory = 1}", "Did you mean 'memory'"),
        ("instances = ['sch']\nreference = {solver = 'mots'}", "reference solver"),
        ("families = [{problem = 'basnet', supliers = 3}]", "Did you mean 'suppliers'"),
    ],
)
def test_a_wrong_suite_is_explained(tmp_path, plan, text, complaint):
    (tmp_path / "suite.toml").write_text(text)
    with pytest.raises(InputError, match=complaint):
        plan(load_suite(tmp_path / "suite.toml"))
