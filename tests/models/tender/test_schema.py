import pytest
from tender_cases import document, price_break, random_document, rebate, tender

from sourcebench import InputError
from sourcebench.models.tender.problem import TenderInstance

OFFERS = [10, 5], [[3, 4], [5, None]]


@pytest.mark.parametrize("seed", range(10))
def test_every_term_survives_a_file(seed):
    content = random_document(seed, chance=1)
    instance = TenderInstance.from_document(content)
    written = instance.file_content()
    assert TenderInstance.from_document(written).sha256 == instance.sha256
    assert len(written.get("price_breaks", [])) == len(content["price_breaks"])
    assert sorted(written["required"]) == sorted(content["required"])


def test_null_is_no_such_term():
    keys = ["fixed_cost", "total_capacity", "min_order", "max_share", "single_award"]
    keys += ["price_breaks", "rebates", "required", "excluded"]
    plain = tender(*OFFERS).sha256
    assert tender(*OFFERS, **dict.fromkeys([*keys, "objectives"])).sha256 == plain
    assert tender(*OFFERS, **{key: [None, None] for key in keys}).sha256 == plain


def test_positions_and_order_do_not_change_an_instance():
    named = [price_break("A", "S2", 5, 3), price_break("A", "S2", 8, 2)]
    numbered = [price_break(0, 1, 8, 2), price_break(0, 1, 5, 3), price_break(0, 1, 5, 3)]
    first = tender(*OFFERS, price_breaks=named, required=["S2"])
    assert tender(*OFFERS, price_breaks=numbered, required=[1]).sha256 == first.sha256


def test_a_rate_needs_no_limit():
    instance = tender(*OFFERS, late_rate=[[0.1, 0], [0, None]], objectives=["late", "cost"])
    assert [each.name for each in instance.objectives] == ["late", "cost"]
    assert TenderInstance.from_document(instance.file_content()).sha256 == instance.sha256


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"fixed_cost": [1]}, "fixed_cost has 1 values, but needs one per supplier"),
        ({"min_order": []}, "min_order has 0 rows"),
        ({"min_order": [[1, -1], None]}, r"min_order\[0\]\[1\] is -1"),
        ({"max_share": [50, None]}, r"max_share\[0\] is 50"),
        ({"single_award": ["yes", None]}, r"single_award\[0\] is 'yes'"),
        ({"required": ["S3"]}, r"required\[0\]: unknown supplier 'S3'"),
        ({"excluded": [2]}, r"excluded\[0\]: unknown supplier 2"),
        ({"required": [True, False]}, r"required\[0\] is True: it should be a name"),
        ({"price_breaks": [price_break("B", "S2", 5, 1)]}, "needs a base price"),
        ({"price_breaks": [price_break("A", "S1", 5, p) for p in (1, 2)]}, "already costs 1"),
        ({"price_breaks": [{"item": "A", "supplier": "S1", "form": 1}]}, "Did you mean 'from'"),
        ({"rebates": [rebate("S1", 5, 3)]}, r"rebates\[0\].rate is 3"),
        ({"rebates": [rebate("S1", 5, r) for r in (0.1, 0.2)]}, "already returns 0.1"),
        ({"objectives": ["cost"]}, "two or more"),
        ({"objectives": ["cost", "defect"]}, "Did you mean 'defects'"),
        ({"objectives": ["cost", "late"]}, "late_rate is missing"),
        ({"objectives": ["cost", "late"], "late_rate": [[0, None], [0, 0]]}, r"\[0\]\[1\] is null"),
        ({"max_late_rate": [0.1, 0.1]}, "max_late_rate is given without late_rate"),
    ],
)
def test_a_bad_term_is_named(keys, message):
    with pytest.raises(InputError, match=message):
        TenderInstance.from_document(document(*OFFERS, **keys))
