import pytest
from solving import run_solver
from tender_cases import awards, least, random_document, tender

import sourcebench
from sourcebench import InfeasibleError
from sourcebench.models.tender import conflicts
from sourcebench.models.tender.problem import TenderInstance

OFFERS = [10, 20], [[3, 4, None], [5, 6, None]]


@pytest.mark.parametrize(
    ("keys", "named"),
    [
        ({"required": ["S1"], "excluded": ["S1"]}, "required ('S1'); excluded ('S1')."),
        ({"required": ["S3"]}, "no offer for this term: required ('S3')."),
        (
            {"single_award": [False, True], "max_share": [0.5, 0.5]},
            "demand ('B': 20); single_award ('B'); max_share ('B': 0.5).",
        ),
        (
            {"total_capacity": [12, 13, 1], "min_order": [[1, 1, 1], None]},
            "demand ('A': 10, 'B': 20); total_capacity ('S1': 12, 'S2': 13).",
        ),
        (
            {"required": ["S2"], "min_order": [[0, 8, 0], [0, 9, 0]], "total_capacity": [30, 7, 0]},
            "required ('S2'); total_capacity ('S2': 7); "
            "min_order ('A' from 'S2': 8, 'B' from 'S2': 9).",
        ),
    ],
)
def test_only_the_terms_that_conflict_are_named(keys, named):
    instance = tender(*OFFERS, fixed_cost=[1, 2, 3], **keys)
    for find in (instance.check_feasible, lambda: run_solver(instance, "highs")):
        with pytest.raises(InfeasibleError) as raised:
            find()
        assert f" {named}" in str(raised.value) and str(raised.value).count("(") == named.count("(")


@pytest.mark.parametrize("seed", range(12))
def test_a_conflict_is_infeasible_by_enumeration(seed):
    """Without any one of its terms, it is feasible."""
    content = random_document(seed, ["capacity", "min_order", "max_share", "excluded"], chance=1)
    instance = TenderInstance.from_document(content)
    if least(awards(content), "cost") is not None:
        return instance.check_feasible()
    terms, is_irreducible = conflicts.find_conflict(instance, 60)

    def cost(kept):
        relaxed, needed = conflicts._with_only(instance, kept)
        written = TenderInstance(**_fields(relaxed))
        return least(awards(written.file_content() | {"demand": instance.demand * needed}), "cost")

    assert is_irreducible and cost(terms) is None
    assert all(cost([each for each in terms if each != term]) is not None for term in terms)


def _fields(data):
    return {name: getattr(data, name) for name in data.__dataclass_fields__}


def test_a_time_out_is_not_infeasible():
    instance = tender(*OFFERS, total_capacity=[12, 13, 1])
    conflicts.check_feasible(instance, 1e-9)
    assert conflicts.find_conflict(instance, 0) == (conflicts.terms_of(instance), False)


@pytest.mark.slow
def test_one_bad_item_is_found_in_a_large_tender():
    content = sourcebench.generate("tender", suppliers=30, items=200, terms="all").file_content()
    content["single_award"][150], content["max_share"][150] = True, 0.5
    with pytest.raises(InfeasibleError, match=r"conflict: demand \('I151': \d+\); single_award"):
        TenderInstance.from_document(content).check_feasible()
