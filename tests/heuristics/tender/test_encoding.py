import numpy as np
import pytest
from solving import run_solver
from tender_cases import awards, least, random_document

import sourcebench
from sourcebench.heuristics.tender.encoding import SupplierGenes
from sourcebench.models.tender.problem import TenderInstance


def check_positions(instance):
    genes = SupplierGenes(instance)
    positions = np.random.default_rng(0).random((6, len(genes.lower)))
    positions[0] = 0
    for position, vector in zip(positions, genes.evaluate(positions), strict=True):
        assert instance.evaluate(genes.solution(position)).values == pytest.approx(tuple(vector))


@pytest.mark.parametrize(
    "seed", [*range(20), *(pytest.param(n, marks=pytest.mark.slow) for n in range(20, 500))]
)
def test_every_position_is_feasible_if_anything_is(seed):
    content = random_document(seed, chance=0.4) | {"objectives": ["cost", "late", "suppliers"]}
    instance = TenderInstance.from_document(content)
    if least(awards(content), "cost") is not None:
        check_positions(instance)
    else:
        genes = SupplierGenes(instance)
        assert not genes.feasible(genes.evaluate(genes.upper[None])).any()


@pytest.mark.parametrize("family", ["uniform", "market"])
def test_it_meets_all_terms_at_once(family):
    check_positions(
        sourcebench.generate("tender", suppliers=9, items=12, family=family, terms="all")
    )


def test_a_seed_gives_one_front():
    instance = sourcebench.generate("tender", suppliers=8, items=6, family="whole", terms="all")
    first, again = (run_solver(instance, "nsga2", evaluations=100, seed=3) for _ in range(2))
    assert first.points and first.points == again.points and not first.rejected
