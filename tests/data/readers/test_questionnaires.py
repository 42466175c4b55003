import json

import pytest
import xlsxwriter
from spreadsheets import save

import sourcebench
from sourcebench import InputError
from sourcebench.data.readers.networks import network_path

MATRIX = ",cost,time,care\ncost,1,2,6\ntime,1/2,1,3\ncare,1/6,1/3,1\n"
SHARES = {"cost": 0.6, "time": 0.3, "care": 0.1}


@pytest.fixture
def weigh(tmp_path):
    def read(**files):
        for name, text in files.items():
            (tmp_path / f"{name}.csv").write_text(text)
        return sourcebench.weights(*(tmp_path / f"{name}.csv" for name in files))

    return read


def means(weights):
    return {each.criterion: each.mean for each in weights.criteria}


@pytest.mark.parametrize(
    "text",
    [
        MATRIX,
        "Our survey\n\nCriteria" + MATRIX,
        ";cost;time;care\ncost;1;2;6\ntime;0,5;1;3\ncare;0,17;0,33;1\n",
        ",cost,time,care\ncost,,2,6\ntime,,-,3\ncare,,,\n",
        ",cost,time,care\ncare,1/6,1/3,1\ncost,1,2,6\ntime,1/2,1,3\n",
        "first,second,value\ncost,time,2\ncare,cost,1/6\ntime,care,3\n",
        "Criterion A,Criterion B,Judgment\ncost,time,2\ncare,cost,1/6\ntime,care,3\n",
    ],
)
def test_one_matrix_however_it_is_written(weigh, text):
    assert means(weigh(table=text)) == pytest.approx(SHARES)


def test_files_with_the_same_matrix_are_experts(weigh):
    weights = weigh(north=MATRIX, south=",time,cost,care\ntime,1,1,2\ncost,,1,2\ncare,,,1\n")
    assert weights.criteria[0].by_expert == pytest.approx({"north": 0.6, "south": 0.4})


@pytest.mark.parametrize(
    "files",
    [
        {"top": MATRIX, "cost": ",price,freight\nprice,1,2\nfreight,,1\n"},
        {"top": MATRIX, "other": "Cost,price,freight\nprice,1,2\nfreight,,1\n"},
        {"all": MATRIX + "\nWith respect to: cost\n,price,freight\nprice,1,2\nfreight,,1\n"},
    ],
)
def test_a_hierarchy_of_matrices(weigh, files):
    expected = {"price": 0.4, "freight": 0.2, "time": 0.3, "care": 0.1}
    assert means(weigh(**files)) == pytest.approx(expected)


@pytest.mark.parametrize(
    "likert",
    [
        "Expert,cost,time,care\nExpert 1,5,4,2\nExpert 2,Important,,neutral\n",
        "Expert;cost;time;care\nExpert 1;5;4.0;2\nExpert 2;4,00;;3\n",
        "Criterion,Expert 1,Expert 2\ncost,5,4\ntime,4,n/a\ncare,2,3\n",
        "respondent,criterion,score\nA,cost,5\nA,time,4\nA,care,2\nB,cost,4\nB,care,3\n",
    ],
)
def test_likert_answers_in_any_layout(weigh, likert):
    assert [each.mean for each in weigh(likert=likert).screening] == [4.5, 4, 2.5]
    assert means(weigh(likert=likert, m=MATRIX)) == pytest.approx({"cost": 2 / 3, "time": 1 / 3})


def test_a_workbook_gives_what_the_network_file_does(tmp_path):
    network = json.loads(network_path("made-up-survey").read_text())
    experts = network["experts"]
    sheets = {
        "likert": [["expert", *experts[0]["likert"]]]
        + [[each["name"], *each["likert"].values()] for each in experts],
        "pairs": [["Expert", "With respect to", "First", "Second", "Value"]]
        + [
            [expert["name"], comparison["with_respect_to"], *judgement]
            for expert in experts
            for comparison in expert["comparisons"]
            for judgement in comparison["judgements"]
        ],
        "clusters": [["cluster", "element"]]
        + [[cluster, name] for cluster, names in network["clusters"].items() for name in names],
    }
    with xlsxwriter.Workbook(tmp_path / "survey.xlsx") as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    read, shipped = map(sourcebench.weights, (tmp_path / "survey.xlsx", "made-up-survey"))
    assert (read.criteria, read.screening) == (shipped.criteria, shipped.screening)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (MATRIX.replace("1/3", "03-Jan"), "row 4, column C: care over time is '03-Jan'"),
        (MATRIX.replace("1/3", "3"), "row 4, column C: care over time is 3, but time over care"),
        (MATRIX.replace("\ncare", "\ncar"), "column D: the column 'care' has no row"),
        ("Criteria" + MATRIX.replace("\ncare", "\ncar"), "the column 'care' has no row"),
        (MATRIX + "risk,1/4,1/2,2\n", "row 5, column A: this row is not part"),
        ("first,second,value\ncost,,2\n", "row 2, column B: the element is empty"),
        ("first,second,value\ncost,time,\n", "row 2, column C: cost over time is empty"),
        ("expert,cost\nExpert 1,7\n", "row 2, column B: Expert 1 rates cost '7'"),
        ("expert,cost\nExpert 1,4\nExpert 1,5\n", "twice"),
        ("item,price\nbolt,3\n", "not a questionnaire"),
    ],
)
def test_a_bad_sheet_is_refused_by_cell(weigh, text, words):
    with pytest.raises(InputError, match=words):
        weigh(table=text)


def test_a_pairwise_matrix_matches_its_names_whatever_their_case(tmp_path):
    path = save(tmp_path / "a.csv", ",COST,QUALITY\nCost,1,3\nQuality,1/3,1\n")
    clean = save(tmp_path / "b.csv", path.read_text().title())
    found, expected = (sourcebench.weights(each).to_document() for each in (path, clean))
    assert found["in_cluster"] == expected["in_cluster"]
