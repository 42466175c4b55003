import pytest
from model_files import INF, read, read_with_warning, refusal

from sourcebench.data.formats.milp.lp_reader import read_lp
from sourcebench.data.formats.milp.text import LineError

TEXT = """\
\\ A comment
Maximize multi-objectives
 profit: Priority=2 Weight=1 AbsTol=1e-06 RelTol=0
  3 x + 1.5 y + 7
 risk: Weight=-2
  - x + z
Subject To
 cap: x + y
   - 2 z <= 4
 need: 2 y >= -1
Bounds
 1 <= x <= 5
Binaries
 z
Generals
 x
End
"""
SMALL = {
    "variables": {"x": (True, 1, 5), "y": (False, 0, INF), "z": (True, 0, 1)},
    "objectives": {"profit": ("max", {"x": 3, "y": 1.5}, 7), "risk": ("min", {"x": -1, "z": 1}, 0)},
    "constraints": {"cap": (-INF, {"x": 1, "y": 1, "z": -2}, 4), "need": (-1, {"y": 2}, INF)},
}
BY_GUROBI = TEXT.replace("A comment", "LP format - for model browsing. Use MPS format.")


@pytest.fixture
def file(tmp_path):
    return tmp_path / "small.lp"


@pytest.mark.parametrize(
    "text",
    [
        TEXT,
        BY_GUROBI,
        TEXT.lower().replace("maximize", "max").replace("subject to", "s.t."),
        TEXT.replace("\n", " \\ a remark\r\n\r\n"),
        TEXT.replace(" + ", "+").replace("3 x", "3x").replace(" <= ", "=<").replace(">=", ">"),
        TEXT.replace("3 x", "x + 20e-1x").replace("+ 7", "+ 9 + -2").replace("- x", "- - -x"),
        TEXT.replace("+ 7", "+ 7 Constant0").replace("Bounds", "Bounds\n Constant0 = 1"),
        TEXT.replace("2 y >= -1", "2 y + 3 >= 2").replace("1 <= x <= 5", "5 >= x\n x >= 1"),
        TEXT.replace(" need", "Lazy Constraints 2\n need").replace("End", "Semi-continuous\nEnd"),
        TEXT.replace("Binaries\n", "Bin").replace("4\n", "4").replace("To\n", "To"),
    ],
)
def test_spellings_of_one_model(text, file):
    assert read(file, text) == SMALL


@pytest.mark.parametrize(
    ("bound", "ends"),
    [
        ("y free", (-INF, INF)),
        ("-infinity <= y <= -2", (-INF, -2)),
        ("y <= -2\n y >= -Inf", (-INF, -2)),
        ("-1e30 <= y <= +1e20", (-INF, INF)),
        ("y = 2.5", (2.5, 2.5)),
        ("-3 <= y", (-3, INF)),
    ],
)
def test_bounds(bound, ends, file):
    assert read(file, TEXT.replace("Bounds", f"Bounds\n {bound}"))["variables"]["y"][1:] == ends


def test_ranges_and_rows_without_a_name_or_terms(file):
    rows = read(file, TEXT.replace(" need: 2 y >= -1", " -1 <= 2 y <= 3\n none: <= 3\n 0 >= -1"))
    assert list(rows["constraints"].items())[1:] == [
        ("R1", (-1, {"y": 2}, 3)),
        ("none", (-INF, {}, 3)),
        ("R3", (-1, {}, INF)),
    ]


@pytest.mark.parametrize("name", ["y[1,-2]", "y(a-b)#3", "e1", "info", "weight", "é.1", "bin"])
def test_names(name, file):
    assert list(read(file, TEXT.replace(" y", f" {name}"))["variables"]) == ["x", name, "z"]


def test_only_gurobis_own_files_have_operators_in_names(file):
    assert read(file, TEXT.replace("2 y", "2 y-x"))["constraints"]["need"][1] == {"y": 2, "x": -1}
    found = read_with_warning(file, BY_GUROBI.replace(" y", " y-x"), "line 4: y-x is one variable")
    assert found["constraints"]["need"][1] == {"y-x": 2}
    file.write_text(BY_GUROBI.replace("2 y", "y + 2"))
    assert "line 10: a number stands alone" in refusal(file)


def test_a_constant_that_a_constraint_uses_stays_a_variable(file):
    text = TEXT.replace(" y", " Constant").replace("Bounds", "Bounds\n Constant = 1")
    assert read(file, text)["variables"]["Constant"] == (False, 1, 1)


@pytest.mark.parametrize(
    ("bound", "warning", "name", "expected"),
    [
        ("y <= -2", "line 12: y has a negative upper bound", "y", (False, 0, -2)),
        ("z <= 5", "line 15: z is binary", "z", (True, 0, 1)),
        ("x <= 9", "line 13: x gets a second upper bound", "x", (True, 1, 5)),
        ("Y <= 3", "line 12: Y is in no objective or constraint", "Y", (False, 0, 3)),
    ],
)
def test_doubtful_bounds_give_a_warning(bound, warning, name, expected, file):
    found = read_with_warning(file, TEXT.replace("Bounds", f"Bounds\n {bound}"), warning)
    assert found["variables"][name] == expected


def test_constraints_with_one_name_all_count(file):
    found = read_with_warning(file, TEXT.replace("need", "cap"), "line 10: a second constraint")
    assert list(found["constraints"].values()) == list(SMALL["constraints"].values())


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("+ 7", "+ [ x ^ 2 ] / 2", "line 4: quadratic terms"),
        ("2 y >=", "[ x * y ] >=", "line 10: quadratic terms"),
        ("2 y >=", "x * y >=", "line 10: found '* y >= -1'"),
        ("2 y >=", "z = 1 -> y >=", "line 10: indicator constraints"),
        ("End", "SOS\n s: S1 :: x:1 y:2\nEnd", "line 17: SOS constraints"),
        ("End", "Semi-continuous\n y\nEnd", "line 17: semi-continuous"),
        ("End", "General Constraints\n g: y = MAX ( x , z )\nEnd", "line 17: general constraints"),
        ("End", "End\nBounds", "line 18: found 'Bounds', but expected nothing after End"),
        (">= -1", ">= x", "line 10: found '>= x'"),
        (">= -1", ">= 2 x\n + y >= 1", "line 10: found 'x'"),
        (" >= -1", "", "line 10: the section ends"),
        (" <= 4", "", "line 10: found 'need: 2 y >= -1'"),
        ("2 y >=", "2 y + >=", "line 10: found '>= -1', but expected a number or a variable"),
        ("2 y >=", "0 <= y >=", "line 10: the two relations"),
        ("1.5 y", "1,5y", "line 4: found ',5y + 7'"),
        ("- x + z", "x\u2212z", "line 6: found '\u2212z'"),
        ("1.5 y", "2e15 y", "line 4: the coefficient of y is 2e+15"),
        (">= -1", ">= inf", "line 10: the lower bound is inf"),
        ("Weight=-2", "Wieght=-2", "line 5: found '=-2'"),
        ("risk:", "profit:", "line 5: there are two objectives named 'profit'"),
        (" multi-objectives", "", "line 5: a second objective needs `multi-objectives`"),
        (" risk", "Minimize\n risk", "line 5: 'Minimize' is out of place"),
        ("Maximize multi-objectives", "max: 3x;", "line 2: found 'max: 3x;'"),
        ("Subject To\n", "", "line 8: found '<= 4'"),
        ("1 <= x <= 5", "2 x <= 5", "line 12: found '2 x <= 5', but expected a bound"),
        ("Generals", "Genrals:", "line 15: found 'Genrals:'"),
        (" z", " gen", "line 14: gen is both a variable and a keyword"),
        ("A comment", "sourcebench: variable x is y", "line 1: the comment names x"),
        (" risk: Weight=-2\n", "", "has only the objective profit"),
    ],
)
def test_errors_name_the_line(old, new, message, file):
    file.write_text(TEXT.replace(old, new), encoding="utf-8")
    assert refusal(file).startswith(f"{file}: {message}")


def test_no_truncated_file_is_read():
    for length in range(1, len(TEXT) - 1):
        with pytest.raises(LineError):
            read_lp(TEXT[:length])
