"""A front as a table gives the same points as its solutions in JSON."""

import json
import re
import warnings
from functools import cache
from pathlib import Path

import pytest
from commands import AWKWARD, run
from hypothesis import given, settings
from hypothesis import strategies as st
from solving import run_solver
from spreadsheets import as_csv, rows_of, save, save_workbook

import sourcebench
from sourcebench.bench.scoring.verification import reevaluate
from sourcebench.bench.solvers.imported_fronts import ImportedFronts
from sourcebench.models.core.registry import problem_class
from sourcebench.reports.tables.fronts import front_table
from sourcebench.scoring import evaluated_front

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

NAMES = ["Alder", "Birch, Sons & Co", "Café 2"]


def offers(names):
    content = {"items": ["Rivet", "Hinge", "Latch"], "suppliers": names, "demand": [1, 1, 1]}
    prices = [[1000.25, 4000, 9000], [9000, 1000, 9000], [9000, 2000, 1000]]
    header = {"format": 1, "problem": "basnet", "name": "offers"}
    return sourcebench.load(header | content | {"price": prices})


def front_of(instance, *solutions):
    return reevaluate(instance, {"points": list(solutions)})


OFFERS = offers(NAMES)
FRONT = front_of(OFFERS, {"suppliers": NAMES[:2]}, {"suppliers": NAMES[1:2]})
BOTH, ONE = ", ".join(NAMES[:2]), NAMES[1]
FORMS = {
    "commas": [["solution"], [BOTH], [ONE]],
    "semicolons": [["Solution", "note"], ["; ".join(NAMES[:2]), "good"], [ONE, ""]],
    "JSON": [["solution"], [json.dumps({"suppliers": NAMES[:2]})], [json.dumps(NAMES[1:2])]],
    "values": [["cost", "suppliers", "solution"], ["4000.25", 2, BOTH], ["7000", 1, ONE]],
    "rounded": [["#", "cost (min)", "Suppliers"], [1, "4000.3", BOTH], [2, "$7,000", ONE]],
    "0/1": [
        ["point", *NAMES, "cost"],
        ["", "", "", "", "EUR"],
        [1, 1, 1, 0, 4000],
        [2, 0, 1, 0, 7000],
    ],
    "marks": [["solution", *NAMES], [1, "x", "yes", ""], [2, "", "TRUE", "no"]],
    "titles": [["Our front"], [], ["run", "selected suppliers"], [1, BOTH], [1, ONE], ["Ours"]],
}


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def points(content, instance=OFFERS):
    front = evaluated_front(instance, save(Path("front.csv"), content))
    assert not front.rejected, front.rejections
    return front.points


@pytest.mark.parametrize("form", FORMS)
def test_a_form_reads_the_same_however_it_is_saved(form):
    for delimiter in ",;\t|":
        text = as_csv(FORMS[form], delimiter=delimiter)
        for content in (text, text.upper().encode("utf-16"), text.lower().encode("utf-8-sig")):
            assert points(content) == FRONT.points, content
    path = save_workbook(Path("front.xlsx"), {"Front": as_csv(FORMS[form]), "Notes": "None\n"})
    assert evaluated_front(OFFERS, path).points == FRONT.points


@pytest.mark.parametrize(
    "text",
    [
        f"solution\n{BOTH}\n{ONE}\n",
        f"cost,solution\n4000.25,{BOTH}\n7000,{ONE}\n",
        f"cost;solution\n4.000,25;Alder;{ONE}\n7.000;{ONE}\n",
        f"solution\n{json.dumps({'suppliers': NAMES[:2]})}\n[{ONE}]\n",
        f"solution\nAlder + {ONE}\n{ONE}\n",
        f"{front_table(OFFERS, FRONT)}\n\nHeuristic: nothing is proven.\n",
        front_table(OFFERS, FRONT).to_csv(),
        FRONT.to_frame().to_csv(),
    ],
)
def test_unquoted_and_printed_tables(text):
    assert points(text) == FRONT.points


@cache
def sample_front(problem):
    instance = problem_class(problem).sample()
    return instance, run_solver(instance, instance.exact_solvers[0].name)


@pytest.mark.parametrize("problem", ["basnet", "feng", "dea", "milp", "function", "tender"])
def test_a_saved_table_has_the_scores_of_its_front(problem):
    instance, exact = sample_front(problem)
    expected = sourcebench.score(instance, exact, exact).to_document()
    for given_instance in (instance, None):
        sourcebench.save(exact, "front.csv", csv=True, instance=given_instance)
        assert sourcebench.score(instance, "front.csv", exact).to_document() == expected
    shouted = as_csv(rows_of(Path("front.csv").read_text().upper()), delimiter=";")
    assert points(shouted, instance) == evaluated_front(instance, exact).points
    with warnings.catch_warnings(record=True, action="always") as caught:
        outcome = sourcebench.verify(instance, "front.csv")
    assert len(caught) == any(point.proven for point in exact.points)
    assert (outcome.faults, outcome.status) == ((), "heuristic")


def test_a_table_gives_the_plan_of_its_front():
    instance, exact = sample_front("tender")
    sourcebench.save(exact, "front.csv", csv=True)
    with warnings.catch_warnings(action="ignore"):
        orders = sourcebench.plan(instance, "front.csv").to_frame()
    assert orders.equals(sourcebench.plan(instance, exact).to_frame())


@pytest.mark.parametrize("problem", ["feng", "dea", "milp", "function"])
def test_a_column_per_decision_and_pairs_in_one_cell(problem):
    instance, exact = sample_front(problem)
    some = exact.points[:5]
    records = [next(iter(point.solution.values())) for point in some]
    if problem == "function":
        records = [{f"x{n}": value for n, value in enumerate(each, 1)} for each in records]
    names = list(dict.fromkeys(name for each in records for name in each))
    units = [[point.unit or 1] for point in some]
    first = "unit" if some[0].unit else "run"
    expected = front_of(instance, *(point.proposal() for point in some)).points
    rows = [
        [*u, *(each.get(name, 0) for name in names)] for u, each in zip(units, records, strict=True)
    ]
    assert points(as_csv([[first, *names], *rows]), instance) == expected
    for form in ("{1}",) if problem == "function" else ("{}: {}", "{}={}"):
        cells = [", ".join(form.format(*pair) for pair in each.items()) for each in records]
        rows = [[*unit, cell] for unit, cell in zip(units, cells, strict=True)]
        assert points(as_csv([[first, "solution"], *rows]), instance) == expected


NAME = st.text("AaB1 ,;:=\"'#-{[\u200b\né", min_size=1, max_size=4).filter(str.strip)


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(st.lists(NAME, min_size=3, max_size=3, unique=True) | st.just(AWKWARD[1:]))
def test_any_names_are_read_back_and_never_start_a_formula(tmp_path_factory, names):
    instance, path = offers(names), tmp_path_factory.getbasetemp() / "names.csv"
    names = list(instance.suppliers)
    front = front_of(instance, *({"suppliers": each} for each in (names, names[:2], names[1:2])))
    sourcebench.save(front, path, csv=True, instance=instance)
    assert evaluated_front(instance, path).points == front.points
    assert not any(c.startswith(tuple("=+-@")) for row in rows_of(path.read_text()) for c in row)


def test_a_wrong_stated_value_is_a_warning_for_score_and_a_fault_for_verify():
    path = save(Path("front.csv"), as_csv([["cost", "solution"], [4000.2, BOTH], [6999, ONE]]))
    with pytest.warns(UserWarning, match="row 3, column A: the cost is 6999, .* gives 7000"):
        assert evaluated_front(OFFERS, path).points == FRONT.points
    (fault,) = sourcebench.verify(OFFERS, path).faults
    assert fault.startswith("points[1].values is [6999.0, 1")
    with pytest.raises(sourcebench.InputError, match="cannot serve as a reference"):
        sourcebench.score(OFFERS, FRONT, path)


@pytest.mark.parametrize("text", ["solution\nAlder\nAldre\n", "Alder,Café 2\n1,0\n0,0\n"])
def test_a_solution_that_fails_checking_is_rejected_with_its_cause(text):
    front = evaluated_front(OFFERS, save(Path("front.csv"), text))
    assert (len(front.points), front.rejected) == (1, 1)
    assert re.search("'Aldre' is not the name|cannot supply", front.rejections[0])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("cost,suppliers\n7000,1\n", "row 1: .* values alone cannot be scored"),
        ("Alder\nCafé 2\n", "Add a column headed solution"),
        ("Alder,Café 2\nAlder\n", "Add a column headed solution"),
        ("solution,cost\n1,7000\n2,4000\n", "values alone cannot be scored"),
        ("solution\n", "no solutions under the header"),
        ("Alder,Brich,Café 2\n1,1,0\n", "column B: 'Brich' is neither an objective nor a name"),
        ("Alder,ALDER\n1,0\n", "column B: 'Alder' has two columns"),
        ("solution,cost\nAlder,Café 2,5\n", "row 2, column C: .* Put quotes"),
        ('solution\n"Alder, Caf..."\n', "row 2, column A: .* is shortened"),
        ('solution\n{"suppliers": ["Alder"\n', "row 2, column A: .* not valid JSON"),
        ("cost,solution\nlow,Alder\n", "row 2, column A: the cost is 'low'"),
        ('{"points": [', "not valid JSON"),
        (str(front_table(OFFERS, FRONT)) + "\nShowing 2 of 70 rows\n", "abridged"),
    ],
)
def test_an_unclear_table_is_refused(text, words):
    with pytest.raises(sourcebench.InputError, match=words):
        points(text)


def test_names_that_split_in_two_ways_are_asked_about():
    instance = offers(["A", "B", "A, B"])
    with pytest.raises(sourcebench.InputError, match="Separate them with semicolons"):
        points('solution\n"A, B"\n', instance)
    assert points('solution\n"A; A, B"\n', instance)[0].solution["suppliers"] == ["A", "A, B"]


def test_a_table_is_taken_as_a_reference_and_by_a_pattern():
    save(Path("offers-1.csv"), as_csv(FORMS["0/1"]))
    assert sourcebench.score(OFFERS, FRONT, "offers-1.csv").indicators["hypervolume_ratio"] == 1
    imported = ImportedFronts.of("{instance}-{seed}.csv", Path()).for_run(OFFERS, 1, {})
    assert front_of(OFFERS, *imported.load(OFFERS, Path())(OFFERS, None)).points == FRONT.points


def test_solve_writes_csv_only_with_its_flag():
    sourcebench.save(OFFERS, "case.json")
    with warnings.catch_warnings(action="always"):
        outcome = run("solve", "case.json", "-o", "json.csv", "--csv", "table.csv")
    assert re.search("warning: json.csv is written as JSON.* --csv FILE", outcome.err)
    assert sourcebench.verify(OFFERS, "json.csv").status == "complete"
    assert rows_of(Path("table.csv").read_text())[::2] == [
        ["point", "cost (min)", "suppliers (min)", "proven", "status", "solution"],
        ["2", "4000.25", "2", "true", "complete", BOTH],
    ]
    assert run("solve", "case.json", "-o", "a.csv", "--csv", "a.csv").status == 2
