import gzip

import pytest
from model_files import INF, content, read, read_with_warning, refusal

import sourcebench
from sourcebench.data.formats.milp.mps_reader import read_mps
from sourcebench.data.formats.milp.text import LineError
from sourcebench.models.milp import schema

TEXT = """\
* A comment
NAME          small one
ROWS
 N  cost
 L  cap
 N  risk
 G  need
 E  link
COLUMNS
    M1        'MARKER'                 'INTORG'
    x         cost      3              cap       1
    x         risk      -1
    M2        'MARKER'                 'INTEND'
    y         cost      1.5            need      2
    y         link      1
RHS
    rhs       cap       4              need      1
    rhs       risk      -7
BOUNDS
 UP bnd       x         5
ENDATA
"""
SMALL = {
    "variables": {"x": (True, 0, 5), "y": (False, 0, INF)},
    "objectives": {"cost": ("min", {"x": 3, "y": 1.5}, 0), "risk": ("min", {"x": -1}, 7)},
    "constraints": {
        "cap": (-INF, {"x": 1}, 4),
        "need": (1, {"y": 2}, INF),
        "link": (0, {"y": 1}, 0),
    },
}


@pytest.fixture
def file(tmp_path):
    return tmp_path / "small.mop"


@pytest.mark.parametrize(
    "text",
    [
        TEXT,
        "\n".join(" ".join(line.split()) for line in TEXT.splitlines()),
        TEXT.replace("    ", "\t").replace("\n", "\n\n  "),
        TEXT.replace("rhs", "   ").replace("bnd", "   "),
        TEXT.replace("1.5 ", "15D-1").replace("ROWS", "rows").replace("'MARKER'", "MARKER"),
        TEXT.replace("-1\n", "-1   $ a remark\n"),
        TEXT.replace("ROWS", "OBJNAME\n cost\nROWS").replace(" E ", "LAZYCONS 2\n E "),
        TEXT.replace("\n", "\r\n") + "\x1a",
        "\ufeff" + TEXT,
    ],
)
def test_spellings_of_one_model(text, file):
    assert read(file, text) == SMALL


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "latin-1"])
def test_a_compressed_file_in_any_encoding(encoding, tmp_path):
    path = tmp_path / "small.MPS.gz"
    path.write_bytes(gzip.compress(TEXT.replace(" y ", " é ").encode(encoding)))
    instance = sourcebench.load(path)
    assert (instance.name, instance.variables) == ("small", ("x", "é"))


def test_fixed_columns_allow_spaces_in_names_and_blank_repeats(file):
    text = TEXT.replace("cap  ", "c a p").replace(" cap\n", " c a p\n").replace("x  ", "x 1")
    found = read(file, text.replace("y         link", "          link"))
    assert found["constraints"]["c a p"] == (-INF, {"x 1": 1}, 4)
    assert found["constraints"]["link"] == (0, {"y": 1}, 0)
    file.write_text(text.replace("-7", "-x"))
    assert "line 18: '-x' is not a number" in refusal(file)


@pytest.mark.parametrize(
    ("header", "weight", "senses"),
    [
        ("OBJSENSE\n    MAX", "", ["max", "max"]),
        ("OBJSENSE\nmaximize", "", ["max", "max"]),
        ("OBJSENSE MAXIMISE", " 2 -0.5 1e-6 0", ["max", "min"]),
        ("OBJSEN\n MIN", " 0 -1 0 0", ["min", "max"]),
        ("", " 1 3 0 0", ["min", "min"]),
    ],
)
def test_senses(header, weight, senses, file):
    text = TEXT.replace("ROWS", f"{header}\nROWS").replace("N  risk", f"N  risk{weight}")
    found = read(file, text)["objectives"]
    assert [each[0] for each in found.values()] == senses
    assert found["risk"][1:] == ({"x": -1}, 7)


@pytest.mark.parametrize(
    ("row", "width", "ends"),
    [
        ("cap", 3, (1, 4)),
        ("cap", -3, (1, 4)),
        ("need", -3, (1, 4)),
        ("link", 3, (0, 3)),
        ("link", -3, (-3, 0)),
        ("link", 1e30, (0, INF)),
        ("cap", 0, (4, 4)),
    ],
)
def test_ranges(row, width, ends, file):
    found = read(file, TEXT.replace("BOUNDS", f"RANGES\n rng {row} {width}\nBOUNDS"))
    assert found["constraints"][row][::2] == ends


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ("LO bnd y -2", (False, -2, INF)),
        ("FX bnd y 2.5", (False, 2.5, 2.5)),
        ("FR bnd y", (False, -INF, INF)),
        ("MI y\n UP y -1", (False, -INF, -1)),
        ("UP bnd y -1\n LO bnd y -4", (False, -4, -1)),
        ("UP bnd y 0", (False, 0, 0)),
        ("PL bnd y", (False, 0, INF)),
        ("LO bnd y -1e20\n UP bnd y 1e30", (False, -INF, INF)),
        ("LO bnd y -Infinity", (False, -INF, INF)),
        ("BV bnd y", (True, 0, 1)),
        ("BV y 1.0", (True, 0, 1)),
        ("FX bnd y 1\n BV bnd y 1", (True, 1, 1)),
        ("LI bnd y 2", (True, 2, INF)),
        ("UI bnd y 9", (True, 0, 9)),
    ],
)
def test_bounds(lines, expected, file):
    assert read(file, TEXT.replace("ENDATA", f" {lines}\nENDATA"))["variables"]["y"] == expected


@pytest.mark.parametrize(
    ("old", "new", "warning", "x"),
    [
        (" UP bnd       x         5\n", "", "line 11: the integer column x", (True, 0, 1)),
        ("x         5", "x -5", "line 20: x has only a negative upper", (True, -INF, -5)),
        ("ENDATA", " UP bnd x 6\nENDATA", "line 21: x gets a second upper", (True, 0, 6)),
        ("    M2 ", "* M2", "line 10: INTORG has no INTEND", (True, 0, 5)),
        ("* A comment", "*SENSE:Maximize", "only a comment says to maximise", (True, 0, 5)),
    ],
)
def test_a_default_on_which_solvers_differ_gives_a_warning(old, new, warning, x, file):
    text = TEXT.replace(old, new).replace("ENDATA", " PL bnd y\nENDATA")
    assert read_with_warning(file, text, warning)["variables"]["x"] == x


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("ENDATA", "QUADOBJ\n x x 2\nENDATA", "line 21: quadratic terms"),
        ("ENDATA", "QCMATRIX cap\n x x 2\nENDATA", "line 21: quadratic terms"),
        ("ENDATA", "SOS\n S1 s\nENDATA", "line 21: SOS constraints"),
        ("'INTORG'", "'SOSORG'", "line 10: SOS constraints"),
        ("ENDATA", "INDICATORS\n IF cap x 1\nENDATA", "line 21: indicator"),
        ("ENDATA", "ENDATA\nQUADOBJ", "line 22: 'QUADOBJ' follows ENDATA"),
        (" UP", " SC", "line 20: semi-continuous"),
        (" UP", " XX", "line 20: unknown bound type 'XX'"),
        ("BOUNDS", "BOUND", "line 19: unknown section 'BOUND'. Did you mean 'BOUNDS'?"),
        ("rhs       risk", "other     risk", "line 18: RHS has a second set, 'other'"),
        ("ENDATA", " UP two y 1\nENDATA", "line 21: BOUNDS has a second set"),
        ("rhs       risk", "rhs       need", "line 18: RHS has the row need twice"),
        ("BOUNDS", "RANGES\n r cost 1\nBOUNDS", "line 20: cost is an objective"),
        ("x         risk", "x         cost", "line 12: x has a second coefficient in cost"),
        ("y         link", "x         link", "line 15: x is both inside and outside"),
        ("x         risk", "x         rusk", "line 12: there is no row 'rusk'"),
        ("bnd       x", "bnd       z", "line 20: there is no column 'z'"),
        ("x         5", "x", "line 20: 'x' is not a number"),
        ("x         5", "x 1e17", "line 20: the upper bound is 1e+17"),
        ("1.5", "1,5", "line 14: '1,5' is not a number"),
        ("1.5", "1_5", "line 14: '1_5' is not a number"),
        ("1.5", "nan", "line 14: 'nan' is not a number"),
        ("1.5 ", "2e15", "line 14: the coefficient of y is 2e+15"),
        ("link      1", "link", "line 15: 'y link' must be a column"),
        (" G  need", " G  cap", "line 7: there are two rows named 'cap'"),
        (" G  need", " Q  need", "line 7: 'Q need' must be N, L, G or E"),
        ("'INTEND'", "'INTORG'", "line 13: the marker is 'INTORG'"),
        ("ROWS", "OBJSENSE\n MAX\n MIN\nROWS", "line 5: OBJSENSE has 'MIN'"),
        ("ROWS", "OBJSENSE\nROWS", "line 4: OBJSENSE has no value"),
        ("ROWS\n", "", "line 3: 'N cost' comes before ROWS"),
        ("cap\n", "cap\0\n", "line 5: has the control character"),
        (" N  risk", " L  risk", "has only the objective cost"),
        (TEXT, " \n", "is empty"),
    ],
)
def test_errors_name_the_line(old, new, message, file):
    file.write_text(TEXT.replace(old, new))
    assert refusal(file).startswith(f"{file}: {message}")


def test_no_truncated_file_is_read():
    for length in range(1, len(TEXT) - 1):
        with pytest.raises(LineError):
            read_mps(TEXT[:length])


def test_reading_stops_at_the_size_limit(file, monkeypatch):
    monkeypatch.setattr(schema, "MAX_CONSTRAINTS", 100)
    file.write_text("ROWS\n" + "".join(f" L r{i}\n" for i in range(70_000)))
    assert "line 65536: has 65,534 constraints: the limit is 100" in refusal(file)


def test_highs_reads_the_same_constraints(tmp_path):
    import highspy

    path = tmp_path / "ranged.mps"
    path.write_text(TEXT.replace("BOUNDS", "RANGES\n r cap -3 need 2\n r link -1\nBOUNDS"))
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(path))
    theirs, ours = highs.getLp(), content(sourcebench.load(path))["constraints"]
    ends = list(zip(theirs.row_lower_, theirs.row_upper_, strict=True))
    assert [row[::2] for row in ours.values()] == ends == [(1, 4), (1, 3), (-1, 0)]
