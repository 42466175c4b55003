import re

import pytest
from spreadsheets import SCORECARD, save_workbook

import sourcebench


def test_a_scorecard_by_marks_or_by_flags(read):
    found = read("Review\n\n" + SCORECARD)
    assert found["units"] == ["Alder", "NA", "007"]
    assert found["inputs"] == {"Cost": [15, 12, 10], "Defects": [1.5, 2, 0]}
    assert found["outputs"] == {"On time": [0.9, 0.99, 0.88]}
    unmarked = re.sub(r" ?\([IO]\)", "", SCORECARD)
    assert read(unmarked, inputs=["cost", "defects"], outputs="on_time") == found
    assert read(SCORECARD, inputs="Cost", where={"Region": "East"})["inputs"] == {"Cost": [15, 10]}


@pytest.mark.parametrize(
    ("table", "options", "words"),
    [
        (SCORECARD.replace("12,2", "12,"), {}, "row 3, column D: Defects of 'NA' is empty"),
        (SCORECARD.replace("12,2", "-1,2"), {}, "row 3, column C: Cost of 'NA' .* negative"),
        (SCORECARD.replace("10,0", "0,0"), {}, "row 4, column A: '007' has 0 for every input"),
        (SCORECARD.replace("99%", "99"), {}, "row 3, column E: .* with % signs"),
        (SCORECARD.replace("007", "NA"), {}, "row 4, column A: .* --duplicates"),
        (SCORECARD + "Average,,12,1,92%\n", {}, "row 5, column A: .* --ignore Average"),
        (SCORECARD.replace("Defects", "Cost"), {}, "row 1, column D: 'Cost' is a criterion twice"),
        (SCORECARD, {"inputs": ["Cost", "Defect"]}, "--inputs names an unknown header 'Defect'"),
        (SCORECARD.replace("(O)", ""), {"problem": "dea"}, "row 1: .* --outputs"),
    ],
)
def test_scorecard_faults(refusal, table, options, words):
    assert re.search(words, refusal(table, **options))


BARE = "Cost,Defects,Deliveries\n4,3,5\n7,3,6\n8,1.5,4\n"
NAMED = {"inputs": ["Cost", "Defects"], "outputs": "Deliveries"}
NUMBERED = ["Unit 1", "Unit 2", "Unit 3"]
VALUES = [[4, 7, 8], [3, 3, 1.5], [5, 6, 4]]


def columns(found):
    return [*found["inputs"].values(), *found["outputs"].values()]


@pytest.mark.parametrize("separator", [",", ";", "\t", "|", " ", "   ", " \t", "\t\t"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_units_without_names_are_numbered_however_the_file_is_saved(read, separator, encoding):
    text = BARE.replace(",", separator)
    headless = text.partition("\n")[2]
    forms = [(text, NAMED), (text.upper().replace("\n", "\r\n"), NAMED)]
    forms += [(f"Review\n\n{text}Source: ours\n", NAMED)]
    forms += [(text.replace(".", ","), NAMED)] * (separator != ",")
    if separator != "\t\t":  # which makes empty columns
        for names in (["A", "b", "C"], ["1", "2", "3"], ["column A", "Column 2", "col C"]):
            by_position = {"inputs": names[:2], "outputs": names[2]}
            forms += [(text, by_position), (headless, by_position)]
        forms += [(headless.replace(".", ","), by_position)] * (separator != ",")
    for content, options in forms:
        found = read(content.encode(encoding), **options)
        assert (found["units"], columns(found)) == (NUMBERED, VALUES), content


def test_a_sheet_without_a_header_keeps_its_first_row(tmp_path):
    path = save_workbook(tmp_path / "a.xlsx", {"S": "3,1,2\n6,7,3\n4,8,1\n"})
    ranking = sourcebench.load(path, inputs=["2", "3"], outputs="1").to_document()
    assert columns(ranking) == [[1, 7, 8], [2, 3, 1], [3, 6, 4]]


@pytest.mark.parametrize(
    "table",
    [
        "Name      Unit cost  Defects  Out\nAl Pav 2  4  3  5\nB         7  3  6\nC  8  1.5  4\n",
        'Name "Unit cost" Defects Out\n"Al Pav 2" 4 3 5\nB 7 3 6\nC 8 1.5 4\n',
        "Name Unit_cost Defects Out\nAl Pav 4 3 5\nB 7 3 6\nC 8 1.5 4\n",
        "# Name Unit_cost Defects Out\n---- ----\nAl 4 3 5\nB 7 3 6\nC 8 1.5 4\n",
        '"Unit cost" "Defects" "Out"\n"Al" 4 3 5\n"B" 7 3 6\n"C" 8 1.5 4\n',
        "Costs, spring\nName Unit_cost Defects Out\nAl,Pav 4 3 5\nB 7 3 6\nC 8 1.5 4\n",
    ],
)
def test_names_in_a_file_that_is_separated_by_spaces(read, table):
    found = read(table, inputs=["unit cost", "Defects"], outputs="Out")
    assert (found["units"][1:], columns(found)) == (["B", "C"], VALUES)


def test_marks_and_thousands_in_a_file_that_is_separated_by_spaces(read):
    assert columns(read("DMU Cost (I) Out (O)\nA 4 5\nB 7 6\n")) == [[4, 7], [5, 6]]
    assert columns(read("DMU  (I)Cost  (O)Out\nA  1 200  5\nB  1 300  6\n")) == [
        [1200, 1300],
        [5, 6],
    ]


@pytest.mark.parametrize(
    ("label", "values", "units"),
    [
        ("ID", "7 3 9", ["7", "3", "9"]),
        ("School", "101 205 007", ["101", "205", "007"]),
        ("", "0 1 2", ["0", "1", "2"]),
        ("Staff", "7 3 9", NUMBERED),
        ("Other", "3 3 1", NUMBERED),
        ("Other", "2.5 n/a 1", NUMBERED),
    ],
)
def test_a_column_of_numbers_names_the_units_only_if_it_identifies_them(read, label, values, units):
    rows = zip([label, *values.split()], BARE.splitlines(), strict=True)
    found = read("".join(f"{first},{rest}\n" for first, rest in rows), **NAMED)
    assert (found["units"], columns(found)) == (units, VALUES)


def test_numbers_as_headers_and_units_that_are_left_out(read):
    years = "School,2019,2020\nA,4,5\nB,7,6\n"
    for names in (["2019", "2020"], ["column B", "column C"]):
        assert read(years, inputs=names[0], outputs=names[1])["inputs"] == {"2019": [4, 7]}
    for corner in ("ID", "School", ""):
        counted = f"{corner},1,2,Notes\nA,4,5,\nB,7,6,\n"
        for names in (["1", "2"], ["column B", "column C"], ["1", "column C"]):
            assert read(counted, inputs=names[0], outputs=names[1])["inputs"] == {"1": [4, 7]}
    assert read("Cost,2020\n4,5\n7,6\n", inputs="A", outputs="B")["inputs"] == {"Cost": [4, 7]}
    assert read("DMU,1,2\nA,4,5\nB,7,6\n", inputs="1", outputs="2")["inputs"] == {"1": [4, 7]}
    assert read(BARE + "19,7.5,15\n", ignore="Unit 4", **NAMED)["units"] == NUMBERED
    assert read(BARE.replace("\n", ",checked\n"), **NAMED)["units"] == NUMBERED
    panel = "Branch,Year,In,Out\n7,2019,4,5\n7,2020,4,6\n3,2020,2,6\n"
    assert read(panel, inputs="In", outputs="Out", where={"Year": "2020"})["units"] == ["7", "3"]
    assert read(BARE, ignore="row 2", **NAMED)["units"] == NUMBERED[1:]
    assert read("9 4 5\n3 7 6\n", inputs="B", outputs="C", column={"unit": "A"})["units"] == [
        "9",
        "3",
    ]


BY_NUMBER = {"inputs": ["2", "3"], "outputs": "1"}


@pytest.mark.parametrize(
    ("table", "options", "words"),
    [
        ("5 4 3\n6 7 3\n", {}, "--inputs A,B --outputs C"),
        ("5 4 3\n6 7 3\n", {"inputs": ["5", "4"], "outputs": "3"}, "--inputs"),
        ("5 4 3\n6 7\n4 8 1\n", BY_NUMBER, "row 2: has 2 values for 3 columns"),
        ("5 4 3\n6 7 1 200\n", BY_NUMBER, "row 2, column D: '200' lies beyond"),
        ("5 4\n6 7 3\n4 8 1\n", BY_NUMBER, "--inputs|row 1"),
        ("DMU 1 4 3\nDMU 2 7 3\n", {"inputs": "C", "outputs": "D"}, "'DMU' is also in row 1"),
        (BARE.replace("4,3,5", "#DIV/0!,3,5"), NAMED, "row 2, column A: .*#DIV/0!"),
        ("Bank,10,25\nA,7,3\n", {"inputs": "B", "outputs": "C"}, 'header.* --keep "row 1"'),
        ("5,4x,3\n6,7,3\n", BY_NUMBER, "row 1, column B: .*'4x'"),
        ("n/a,n/a,n/a\n6,7,3\n", BY_NUMBER, "row 1, column B: .*'n/a'"),
        ("1,2,3\n6,7,3\n", BY_NUMBER, "row 1: this may be the header or the first unit"),
        ("5 100  3  1\n6 200  4  2\n", BY_NUMBER, "'5 100' may be one number or several"),
        ("A,B,Z\n4,3,5\n", {"inputs": ["A", "C"], "outputs": "B"}, "unknown header 'C'"),
        (BARE + "19,7.5,15\n", NAMED, 'row 5, column A: .* sum .* --ignore "Unit 4"'),
    ],
)
def test_an_unclear_table_without_names_is_asked_about(refusal, table, options, words):
    assert re.search(words, refusal(table, **options))
