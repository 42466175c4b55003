import json

import pytest
from basnet_cases import assert_proves, costs_of
from solving import run_solver

import sourcebench
from sourcebench.bench.references.store import SHIPPED_REFERENCES, ReferenceStore
from sourcebench.data import library
from sourcebench.data.formats.fronts import load_front
from sourcebench.data.loading import shipped_matches

SAMPLE = [
    "basnet-20x40-07",
    "basnet-50x25-03",
    "basnet-50x100-01",
    "basnet-100x50-04",
    "basnet-whole-20x20-01",
    "basnet-whole-100x50-08",
    "feng-100x10-02",
    "feng-50x5x4-01",
]


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=[] if name in SAMPLE else [pytest.mark.slow])
        for name in library.library_names()
    ],
)
def test_a_shipped_front_fits_its_instance(name):
    instance = sourcebench.load(name)
    stated = load_front(SHIPPED_REFERENCES / f"{instance.sha256}.json.gz")
    evaluated = ReferenceStore().load(instance).front
    assert instance.name == name
    assert evaluated.shipped and evaluated.status == stated.status
    assert [point.values for point in evaluated.points] == [
        pytest.approx(point.values, rel=1e-11) for point in stated.points
    ]
    proven = any(solve.status == "complete" for solve in library.provenance(name))
    assert proven == (evaluated.status == "complete")


def test_fronts_and_provenance_go_together_within_10_mb():
    recipes = json.loads(library.RECIPES.read_text())["instances"]
    files = list(SHIPPED_REFERENCES.glob("*.json.gz"))
    solved = {name for name in recipes if library.provenance(name)}
    assert {file.name for file in files} == {f"{recipes[n]['sha256']}.json.gz" for n in solved}
    assert solved == recipes.keys()
    assert sum(file.stat().st_size for file in files) < 10**7


def test_the_whole_family_has_the_sizes_and_seeds_of_the_uniform_one():
    uniform, whole = shipped_matches("basnet-*"), shipped_matches("basnet-whole-*")
    assert len(uniform) == 120
    assert whole == [name.replace("basnet-", "basnet-whole-") for name in uniform]
    assert shipped_matches("*-50x25-01") == ["basnet-50x25-01"]
    for name in whole[::11]:  # loading compares the checksum
        assert sourcebench.load(name).name == name


@pytest.mark.parametrize("solver", ["highs-plain", "hybrid"])
def test_a_small_shipped_front_is_proven_again(solver):
    instance = sourcebench.load("basnet-20x10-02")
    shipped = ReferenceStore().load(instance).front
    assert shipped.status == "complete"
    assert_proves(run_solver(instance, solver), instance, costs_of(shipped, instance))


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", [n for p in ("20x*", "50x??-*", "whole-20x*") for n in shipped_matches(f"basnet-{p}")]
)
def test_hybrid_proves_each_shipped_front_again(name):
    instance = sourcebench.load(name)
    shipped = ReferenceStore().load(instance).front
    assert_proves(run_solver(instance, "hybrid"), instance, costs_of(shipped, instance))


def test_an_instance_that_is_generated_differently_is_refused(monkeypatch):
    recipe = library._recipes()["basnet-20x10-01"]
    monkeypatch.setitem(recipe["arguments"], "seed", 2)
    with pytest.raises(sourcebench.InputError, match="checksum"):
        sourcebench.load("basnet-20x10-01")


def test_provenance_bears_out_each_time_limit():
    for name in library.library_names():
        for solve in library.provenance(name):
            if solve.status == "partial" and name.startswith("basnet"):
                assert solve.seconds >= 0.99 * solve.time_limit, solve
                assert solve.cpu_seconds is None or solve.cpu_seconds >= 0.9 * solve.seconds, solve


def test_the_library_has_had_the_protocol_of_table_1():
    def lacking(patterns, limit, solver=None):
        return [
            name
            for name in library.library_matches(patterns)
            if not any(
                solve.status == "complete" or solve.time_limit >= limit
                for solve in library.provenance(name)
                if solver in (None, solve.solver)
            )
        ]

    papers_mip = ["basnet-whole-20x*", "basnet-whole-50x25-*", "basnet-whole-50x50-0[12]"]
    assert lacking(papers_mip, 7200, "highs-plain") == []
    assert lacking(["basnet-whole-*", "basnet-*"], 120) == []
    assert lacking(["basnet-whole-*-01"], 7200, "hybrid") == []
