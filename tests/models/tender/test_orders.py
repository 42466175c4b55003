import csv

import pytest
from python_calamine import CalamineWorkbook
from solving import run_solver
from tender_cases import price_break, rebate, tender

import sourcebench

TERMS = {"list price": 400, "price breaks": -90, "surplus": 20, "fixed costs": 25, "rebates": -33}


@pytest.fixture(scope="module")
def plan():
    instance = tender(
        [90, 10],
        [[3, 9], [13, None]],
        fixed_cost=[25, 0],
        price_breaks=[price_break("A", "S1", 100, 2)],
        rebates=[rebate("S1", 300, 0.1)],
    )
    return sourcebench.plan(instance, run_solver(instance, "highs"), at_most={"suppliers": 1})


def test_the_terms_add_up_to_the_cost(plan):
    assert plan.to_document()["cost_by_term"] == TERMS
    assert plan.values["cost"] == sum(TERMS.values()) == sum(row["cost"] for row in plan.rows)
    assert [(row["quantity"], row["surplus"]) for row in plan.rows] == [(100, 10), (10, 0)]
    assert "price breaks -90 (-28.0%); surplus 20 (6.2%)" in str(plan)


def test_the_files_have_the_terms(plan, tmp_path):
    plan.write(tmp_path / "plan.csv")
    rows = list(csv.DictReader((tmp_path / "plan.csv").read_text().splitlines()))
    columns = "at list price", "price break", "surplus cost", "fixed cost", "rebate"
    assert [sum(float(row[name]) for row in rows) for name in columns] == list(TERMS.values())
    plan.write(tmp_path / "plan.xlsx")
    workbook = CalamineWorkbook.from_path(tmp_path / "plan.xlsx")
    sheet = workbook.get_sheet_by_name("By term", load_merged_cells=False)
    assert {row[0]: row[1] for row in sheet.to_python()[1:]} == TERMS


def test_the_dearest_order_has_the_surplus():
    instance = tender([10], [[5, 3]], capacity=[[None, 8]], min_order=[[4, 8]])
    rows = instance.plan(run_solver(instance, "highs").points[0])
    assert [(row["quantity"], row["surplus"]) for row in rows] == [(4, 2), (8, 0)]
