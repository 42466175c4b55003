import pytest
from commands import run

from sourcebench import InputError
from sourcebench.models.core.registry import ENTRY_POINTS, part_of, problem_class, problem_names

BROKEN = """
from sourcebench.plugins import Problem
from knapsack.problem import Knapsack

class Unfinished(Problem):
    problem = "mine"

class NoHeuristics(Knapsack):
    problem = "mine"
    heuristics = "broken:MISSING"
"""


def test_the_built_in_problems_come_first(site):
    site.register("mine", {ENTRY_POINTS: {"a-problem": "nowhere:Nothing"}})
    assert problem_names() == ["basnet", "dea", "feng", "function", "milp", "tender", "a-problem"]


@pytest.mark.parametrize(
    ("target", "fault"),
    [
        ("nowhere:Nothing", "cannot be imported .ModuleNotFoundError"),
        ("exits:Nothing", "cannot be imported .SystemExit"),
        ("json:loads", "is not a subclass"),
        (
            "broken:Unfinished",
            "does not implement evaluate, from_document, objectives, sample, to_",
        ),
        ("knapsack.problem:Knapsack", 'must set problem = "mine"'),
        ("broken:NoHeuristics", "broken:MISSING, cannot be imported"),
    ],
)
def test_a_broken_package_is_named_and_stops_no_other(site, target, fault):
    site.add_example()
    (site.folder / "broken.py").write_text(BROKEN)
    (site.folder / "exits.py").write_text("raise SystemExit(3)")
    site.register("mine", {ENTRY_POINTS: {"mine": target}})
    with pytest.raises(InputError, match=fault):
        part_of("mine", "heuristics")
    listing = run("list")
    assert (listing.status, "knapsack" in listing.out, "problem mine" in listing.err) == (
        0,
        True,
        True,
    )
    assert run("generate", "basnet", "--suppliers", 3, "--items", 2).status == 0


def test_a_name_belongs_to_one_package(site):
    site.add_example()
    site.register("rival", {ENTRY_POINTS: {"knapsack": "rival:A", "basnet": "rival:B"}})
    assert problem_class("basnet").__name__ == "BasnetInstance"
    with pytest.raises(
        InputError, match=r"(rival.*sourcebench-knapsack|knapsack, rival). Uninstall"
    ):
        problem_class("knapsack")


def test_an_unknown_problem_says_how_to_add_one():
    with pytest.raises(InputError, match=f"Did you mean 'basnet'.*entry point {ENTRY_POINTS}"):
        problem_class("basnett")
