import numpy as np
import pytest
from tender_cases import price_break, rebate, tender

from sourcebench.models.core.errors import RejectedError

OFFERS = [10, 0], [[3, 4, None], [1, 1, 1]]


def evaluated(instance, first_item, second_item=(0, 0, 0)):
    return instance.evaluate(instance.solution(np.array([first_item, second_item], dtype=float)))


@pytest.mark.parametrize(
    ("quantity", "cost"),
    [(10, 30 + 7), (11.999999, 35.999997 + 7), (12, 24 + 7), (20, 36 + 7), (30, 48 + 7)],
)
def test_breaks_and_rebates_apply_from_their_thresholds(quantity, cost):
    instance = tender(
        *OFFERS,
        fixed_cost=[7, 100, 100],
        price_breaks=[price_break("A", "S1", 12, 2)],
        rebates=[rebate("S1", 60, 0.2), rebate("S1", 40, 0.1)],
    )
    point = evaluated(instance, [quantity, 0, 0])
    assert point.values == (pytest.approx(cost, rel=1e-14), 1)
    assert point.solution["suppliers"] == ["S1"]


def test_defects_and_late_units_include_the_surplus():
    rates = {"defect_rate": [[0.1, 0.2, None], [0] * 3], "late_rate": [[0.5, 0, None], [0] * 3]}
    instance = tender(*OFFERS, **rates, objectives=["late", "suppliers", "defects"])
    assert evaluated(instance, [8, 4, 0]).values == pytest.approx((4, 2, 1.6))


@pytest.mark.parametrize(
    ("keys", "quantities", "message"),
    [
        ({}, [[5, 4.99999, 0]], "do not meet its demand"),
        ({}, [[5, 0, 5]], "is not on offer"),
        ({}, [[10, 0, 0], [1, 0, 0]], "without demand"),
        ({"capacity": [[9, 9, 9], [9] * 3]}, [[10, 0, 0]], "over its capacity"),
        ({"min_order": [[0, 2, 0], None]}, [[9, 1, 0]], "under its min_order"),
        ({"max_share": [0.6, None]}, [[7, 7, 0]], "max_share"),
        ({"single_award": [True, False]}, [[10, 1e-9, 0]], "single_award"),
        ({"total_capacity": [9, None, None]}, [[10, 0, 0]], "'S1' is over its total_capacity"),
        ({"required": ["S2"]}, [[10, 0.5, 0]], "'S2' is required"),
        ({"excluded": ["S1"]}, [[10, 0, 0]], "excluded"),
        (  # the limit is on the demand, so surplus does not dilute a rate
            {"defect_rate": [[0.1, 0, 0], [0] * 3], "max_defect_rate": [0.05, None]},
            [[6, 100, 0]],
            "max_defect_rate",
        ),
    ],
)
def test_orders_that_break_a_term_are_rejected(keys, quantities, message):
    with pytest.raises(RejectedError, match=message):
        evaluated(tender(*OFFERS, **keys), *quantities)


@pytest.mark.parametrize("quantity", [-1, True, "10", None, float("nan"), float("inf"), 10**400])
def test_a_quantity_must_be_a_number(quantity):
    with pytest.raises(RejectedError, match="a quantity of 0 or more"):
        tender(*OFFERS).evaluate(
            {"orders": [{"item": "A", "supplier": "S1", "quantity": quantity}]}
        )


def test_a_stored_list_of_suppliers_must_match_the_orders():
    instance = tender(*OFFERS)
    point = evaluated(instance, [10, 0, 0])
    assert instance.audit(point) is None
    point.solution["suppliers"] = ["S2"]
    assert "its orders go to S1" in instance.audit(point)
