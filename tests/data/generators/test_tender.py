import pytest
from solving import run_solver

import sourcebench
from sourcebench import InputError
from sourcebench.models.tender.feasibility import some_solution


def generate(**arguments):
    return sourcebench.generate("tender", **{"suppliers": 6, "items": 8} | arguments)


@pytest.mark.parametrize(
    "seed", [1, *(pytest.param(n, marks=pytest.mark.slow) for n in range(2, 40))]
)
@pytest.mark.parametrize("family", ["uniform", "whole", "market"])
def test_it_is_feasible_with_all_terms(family, seed):
    for suppliers, items in ((1, 1), (2, 5), (6, 4)):
        instance = generate(suppliers=suppliers, items=items, family=family, terms="all", seed=seed)
        assert some_solution(instance, None, 60)[0] is not None


def test_the_default_terms_each_change_the_cost():
    choices = "none", "min_order", "min_order,price_breaks"
    plain, with_minima, default = (generate(items=20, terms=terms) for terms in choices)
    assert default.sha256 == generate(items=20).sha256
    assert len(default.price_breaks) == 3 * default.usable.sum()
    costs = [
        run_solver(each, "hybrid").points[0].values[0] for each in (default, plain, with_minima)
    ]
    assert costs[0] < costs[1] < costs[2]


def test_it_is_the_same_on_every_platform():
    assert generate(terms="all").sha256[:16] == "43db72240f95e6a1"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"terms": "rebate"}, "Did you mean 'rebates'"),
        ({"terms": 3}, "terms is 3"),
        ({"goals": "cost"}, "two or more"),
    ],
)
def test_a_wrong_name_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        generate(**arguments)
