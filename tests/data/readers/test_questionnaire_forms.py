"""Questionnaires as people and other programs lay them out. All are made up."""

import re
import shlex
from pathlib import Path

import numpy as np
import pytest
from commands import run
from hypothesis import given, settings
from hypothesis import strategies as st
from spreadsheets import as_csv, rows_of, save, save_workbook

import sourcebench
from sourcebench import InputError
from sourcebench.data.tables.reader import read_grids

TOP = ",Price,Quality\nPrice,1,3\nQuality,1/3,1\n"
PRICE = ",Unit cost,Freight\nUnit cost,1,4\nFreight,0.25,1\n"
QUALITY = ",Defects,Durée\nDefects,1,2\nDurée,0.5,1\n"
TREE = {"unit cost": 0.6, "freight": 0.15, "defects": 1 / 6, "durée": 1 / 12}
EVEN = TOP.replace("1/3", "1").replace("3", "1")
POOLED = {"unit cost": 0.5, "freight": 0.125, "defects": 0.25, "durée": 0.125}
MATRIX = ",Price,Delay,Quality\nPrice,1,3,0.5\nDelay,0.33,1,0.2\nQuality,2,5,1\n"
BARE = "1,3,0.5\n0.3333,1,0.2\n2,5,1\n"
EIGEN = {"price": 0.3090, "delay": 0.1095, "quality": 0.5816}
NAMELESS = {f"element {n}": value for n, value in enumerate(EIGEN.values(), 1)}
SHARES = {"price": 0.6, "delay": 0.3, "quality": 0.1}
NORMALISED = (
    ",Price,Delay,Quality\nPrice,0.3,0.33,0.29\nDelay,0.1,0.11,0.12\nQuality,0.6,0.56,0.59\n"
)
PRIORITIES = "0.309 0.109 0.582"
PROMPT = "Enter pairwise comparisons in the white cells, or values in the green ones.\n"
FORM = (
    f"Choice\n{PROMPT}1Criteria,1Price,2Weight,Direct values,Line Sum,Estimated Priority\n"
    "1Price,1,3,,4,0.7\n2Weight,0,1,,1,0.3\nSum of Col,1,4,,5\n,,,,Est. Incons.,0.1\n"
    f"{PROMPT}2Risks,Delay,Direct values\nDelay,1,\n\n"
    f"1Price\n{PROMPT}3Bids,A,B,Direct values\nA,1,,30\nB,#DIV/0!,1,10\n\n"
    f"2Weight\n{PROMPT}3Bids,A,B,Direct values\nA,1,1,\nB,1,1,\n\n"
    f"Delay\n{PROMPT}3Bids,A,B,Direct values\nA,1,0.25,\nB,4,1,\n"
)
CYCLE = "a,0,0,0.5,0.2\nb,0,0,0.5,0.8\nx,0.9,0.4,0,0\ny,0.1,0.6,0,0\n"
# a = 0.2 + 0.3 x and x = 0.4 + 0.5 a within their clusters, which alternate.
LIMIT = {"a": 16 / 85, "b": 53 / 170, "x": 5 / 17, "y": 7 / 34}
UNWEIGHTED = (
    ",,Aim,Cost,,Care,\n,,G,a,b,x,y\nAim,G,0,0,0,0,0\nCost,a,0.6,0,0,0,0\n,b,0.4,0,0,0,0\n"
    "Care,x,0.2,0,0,0,0\n,y,0.8,0,0,0,0\n"
)


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def tree(title, top="Main criteria", matrix=TOP):
    return (
        f"{top}\n{matrix}\n{title.format('Price')}\n{PRICE}\n{title.format('Quality')}\n{QUALITY}"
    )


def beside(*texts):
    tables = [rows_of(text) for text in texts]
    rows = [[] for _ in range(max(map(len, tables)))]
    for table in tables:
        for number, row in enumerate(rows):
            cells = table[number] if number < len(table) else []
            row += cells + [""] * (max(map(len, table)) + 1 - len(cells))
    return as_csv(rows)


def plus(text, *columns):
    rows = zip(rows_of(text), *(column.split() for column in columns), strict=True)
    return as_csv([*row, *more] for row, *more in rows)


def means(weights):
    return {each.criterion.casefold(): each.mean for each in weights.criteria}


TITLES = [
    "{}",
    "Sub-criteria of {}",
    "{} sub-criteria",
    "w.r.t. {}",
    "With respect to {}",
    "Matrix: the parts of {}",
    "Table 2: comparison under {}",
    "2.1 {}",
    "{}\n\nPlease use the scale from 1 to 9",
    '"Comparison (criterion ""{}"")"',
]
FORMS = {f"title {title}": (tree(title), TREE) for title in TITLES} | {
    "corners": (f"{TOP}\nParts of Price{PRICE}\nw.r.t. Quality{QUALITY}", TREE),
    "no blank rows": (tree("Parts of {}").replace("\n\n", "\n"), TREE),
    "top last": (f"Price\n{PRICE}\nQuality\n{QUALITY}\nCriteria\n{TOP}", TREE),
    "remark below": (tree("{}").replace("1/3,1\n", "1/3,1\nQuality is second\nCR,0\n"), TREE),
    "top title names an element": (tree("{}", "Main criteria of the freight tender"), TREE),
    "codes": (
        tree("Under {}", matrix=TOP.replace("Price", "Price (C1)")).replace("r Price", "r C1"),
        TREE,
    ),
    "side by side": (beside(f"Goal\n{TOP}", f"Price\n{PRICE}", f"Quality\n{QUALITY}"), TREE),
    "three levels": (
        tree("Parts of {}") + "\nParts of Unit cost\n,Cost,Tax\nCost,1,2\nTax,0.5,1\n",
        {"cost": 0.4, "tax": 0.2, "freight": 0.15, "defects": 1 / 6, "durée": 1 / 12},
    ),
    "alternatives": (
        f"{TOP}\nA comparison for Price\n,A,B\nA,1,4\nB,,1\n\nBy Quality\n,A,B\nA,1,1\nB,1,1\n",
        {"a": 0.725, "b": 0.275},
    ),
    "experts": (f"Expert 1\n{tree('{}')}\nExpert 2\n{tree('{}', matrix=EVEN)}", POOLED),
    "named experts": (f"{tree('{}', 'North')}\n{tree('{}', 'South', EVEN)}", POOLED),
    "experts side by side": (beside(tree("{}", "Expert 1"), tree("{}", "Expert 2", EVEN)), POOLED),
    "experts and their mean": (
        f"Expert A\n{TOP}\nExpert B\n{EVEN}\nPooled\n,Price,Quality\nPrice,1,1.73\nQuality,,1",
        {"price": 0.625, "quality": 0.375},
    ),
    "sum and priority": (plus(MATRIX, f"Priority {PRIORITIES}") + "Sum,3.33,9,1.7,1\n", EIGEN),
    "total twice": (plus(MATRIX, "Total 4.5 1.53 8") + "Total,3.33,9,1.7,14.03\n", EIGEN),
    "foreign words": (plus(MATRIX, f"Poids {PRIORITIES}") + "Somme,3.33,9,1.7\n", EIGEN),
    "many columns": (
        plus(MATRIX, "GM 1.14 0.41 2.15", "Weight 31% 11% 58%", "Rank 2 3 1", "Remark a b c"),
        EIGEN,
    ),
    "remarks": (plus(MATRIX, "Remark fine low best", "Rank 2 3 1"), EIGEN),
    "consistency below": (MATRIX + "\nlambda max,3.004\nCI,0.002\nRI,0.58\nCR,0.003,OK\n", EIGEN),
    "consistency in a row": (MATRIX + "\nLambda max,CI,CR\n3.004,0.002,0.003\n", EIGEN),
    "consistency beside": (beside(MATRIX, "Lambda max,3.004\nCI,0.002\nCR,0.003\n"), EIGEN),
    "normalised below": (f"{MATRIX}\nNormalised\n{plus(NORMALISED, f'Mean {PRIORITIES}')}", EIGEN),
    "normalised beside": (beside(MATRIX, NORMALISED), EIGEN),
    "results below": (f"{MATRIX}\nCriterion,Weight\nPrice,0.31\nDelay,0.11\nQuality,0.58\n", EIGEN),
    "global results": (
        tree("{}") + "\nGlobal weights\nUnit cost,0.6\nFreight,0.15\nDefects,0.17\nDurée,0.08\n",
        TREE,
    ),
    "a legend": (MATRIX + "\nScale\n1,Equal importance\n3,Moderate\n", EIGEN),
    "reordered": (",Quality,Price,Delay\nPrice,0.5,1,3\nDelay,0.2,0.33,1\nQuality,1,2,5\n", EIGEN),
    "no names": (BARE, NAMELESS),
    "no names, with sums": (plus(BARE, PRIORITIES) + "3.33,9,1.7,1\n", NAMELESS),
    "no names, half": ("1,3,0.5\n,1,0.2\n,,1\n", NAMELESS),
    "no names, cyclic": ("1,2,0.5\n0.5,1,2\n2,0.5,1\n", dict.fromkeys(NAMELESS, 1 / 3)),
    "names across": ("Price,Delay,Quality\n" + BARE, EIGEN),
    "names down": (MATRIX.partition("\n")[2], EIGEN),
    "no corner": (MATRIX[1:], EIGEN),
    "codes across": ("Criterion,C1,C2,C3\n" + MATRIX.partition("\n")[2], EIGEN),
    "rounded": (",a,b\na,1,0.14\nb,7,1\n", {"a": 0.125, "b": 0.875}),
    **{
        f"a criterion called {name}": (
            plus(MATRIX.replace("Quality", name), f"Weight {PRIORITIES}") + "Total,3.33,9,1.7,1\n",
            {"price": 0.3090, "delay": 0.1095, name.lower(): 0.5816},
        )
        for name in ("Weight", "Total")
    },
    **{
        f"pairs with {word!r}": (
            "Respondent,Price|Delay,Price|Quality,Delay|Quality\nR1,2,6,3\nR2,1,0.5,0.5\n".replace(
                "|", word
            ),
            {"price": 0.425, "delay": 0.275, "quality": 0.3},
        )
        for word in (" vs ", " vs. ", " v ", " versus ", "/", " - ")
    },
    "pairs of a web form": (
        "Time,Q1. Which? [Price vs Delay],Q2. Which? [Price vs Quality],Note\n9:00,2,6,none\n",
        SHARES,
    ),
    "pairs and their total": ("Name,Price vs Delay,Delay vs Quality\nR,2,3\nTotal,2,4\n", SHARES),
    "points with remarks": ("Expert,Price,Delay,Quality,Total,Note\nN,60,30,10,,ok\n", SHARES),
    "pairs in rows": ("Pair,North,South\nPrice vs Delay,2,2\nDelay vs Quality,3,3\n", SHARES),
    "pairs with parents": (
        "Name,Price vs Quality wrt Goal,Unit cost vs Freight wrt Price,Defects wrt Quality,"
        "Durée wrt Quality\nNorth,3,4,20,10\nSouth,1,4,0.5,0.25\n",
        POOLED,
    ),
    "pairs with titles": (
        "Price vs Quality,Price: Unit cost vs Freight,Defects vs Durée (Quality)\n3,4,2\n",
        TREE,
    ),
    "the more important": (
        "A,B,More important,Intensity\nPrice,Delay,A,2\nQuality,Delay,Delay,3\n",
        SHARES,
    ),
    "values": ("Criterion,Weight\nPrice,6\nDelay,3\nQuality,1\nTotal,10\n", SHARES),
    "small values": ("Criterion,Value\nPrice,3\nDelay,1\n", {"price": 0.75, "delay": 0.25}),
    "ratings": ("Criterion,Rating,Rank\nPrice,9,1\nDelay,4.5,2\nQuality,1.5,3\n", SHARES),
    "values without a header": ("Price,60%\nDelay,30%\nQuality,10%\n", SHARES),
    "values across": ("Price,Delay,Quality\n0.6,0.3,0.1\n", SHARES),
    "points by row": ("Expert,Price,Delay,Quality\nN,70,20,10\nS,50,40,10\n", SHARES),
    "points by column": ("Criterion,N,S\nPrice,70,50\nDelay,20,40\nQuality,10,10\n", SHARES),
    "values in a hierarchy": (
        f"{TOP}\nParts of Price\nElement,Rating\nUnit cost,4\nFreight,1\n\nQuality\n{QUALITY}",
        TREE,
    ),
    "values with parents": (
        "Parent,Element,Weight\nGoal,Price,3\nGoal,Quality,1\nPrice,Unit cost,8\n"
        "Price,Freight,2\nQuality,Defects,2\nQuality,Durée,1\n",
        TREE,
    ),
    "values by criterion": (
        f"{TOP}\nBid,Price,Quality\nA,0.8,5\nB,0.2,5\n",
        {"a": 0.725, "b": 0.275},
    ),
    "values in levels": (
        "Criterion,Weight,Sub-criterion,Local weight\nPrice,0.75,Unit cost,0.8\n,,Freight,0.2\n"
        "Quality,0.25,Defects,2\nQuality,0.25,Durée,1\n",
        TREE,
    ),
    "values with remarks": (
        "Criterion,Meaning,Weight\nPrice,p,6\nDelay,d,3\nQuality,q,1\n",
        SHARES,
    ),
    "pairs without a header": ("Price vs Delay,2\nDelay vs Quality,3\n", SHARES),
    "pairs in two columns": (
        "First,Second,North,South\nPrice,Delay,2,2\nDelay,Quality,3,3\n",
        SHARES,
    ),
    "pairs in several tables": (
        "Expert,Price vs Quality\nN,3\n\nParts of Price\nExpert,Unit cost vs Freight\nN,4\n",
        {"unit cost": 0.6, "freight": 0.15, "quality": 0.25},
    ),
    "Likert answers above": (
        "Expert,Price,Delay,Quality\nN,5,2,4\nS,4,3,5\n\n" + MATRIX,
        {"price": 1 / 3, "quality": 2 / 3},
    ),
    "a date and a table of indices": (f"Year,2024\nRound,2\n{MATRIX}\nn,RI\n2,0\n3,0.58\n", EIGEN),
    "its own element as a title": (f"Price\n{MATRIX}", EIGEN),
    "a network": (
        "For a\n,x,y\nx,1,9\ny,,1\nFor b\n,x,y\nx,1,2/3\ny,,1\n"
        "For x\n,a,b\na,1,1\nb,,1\nFor y\n,a,b\na,1,1/4\nb,,1\n",
        LIMIT,
    ),
    "AhpAnpLib": (FORM, {"a": 0.44375, "b": 0.55625}),
    "supermatrix": (",a,b,x,y\n" + CYCLE, LIMIT),
    "supermatrix without names": (
        re.sub(r"[a-z],", "", CYCLE),
        {f"element {n}": value for n, value in enumerate(LIMIT.values(), 1)},
    ),
    "unweighted": (UNWEIGHTED, {"a": 0.3, "b": 0.2, "x": 0.1, "y": 0.4}),
    "weighted": (
        UNWEIGHTED.replace("0.6", "0.3").replace("0.4", "0.1").replace("0.8", "0.4"),
        {"a": 0.3, "b": 0.1, "x": 0.2, "y": 0.4},
    ),
    "unweighted, with clusters compared": (
        UNWEIGHTED + "\nWith respect to Aim\n,Cost,Care\nCost,1,3\nCare,1/3,1\n",
        {"a": 0.45, "b": 0.3, "x": 0.05, "y": 0.2},
    ),
}


def saved_in_other_ways(text):
    rows = rows_of(text)
    commas = [[re.sub(r"^(\d+)\.(\d+)$", r"\1,\2", cell) for cell in row] for row in rows]
    mixed = [[(str.upper, str.lower)[n % 2](cell) for cell in row] for n, row in enumerate(rows)]
    yield save(Path("plain.csv"), text)
    yield save(Path("commas.csv"), as_csv(commas, delimiter=";").encode("cp1252"))
    yield save(Path("tabs.txt"), as_csv(rows, delimiter="\t").encode("utf-16"))
    yield save(Path("case.csv"), as_csv(mixed, lineterminator="\r\n").encode("utf-8-sig"))
    yield save_workbook(Path("book.xlsx"), {"Sheet1": text})


@pytest.mark.filterwarnings("ignore:.*consistency ratio")
@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_its_weights_however_it_is_saved(form):
    text, expected = FORMS[form]
    for path in saved_in_other_ways(text):
        assert means(sourcebench.weights(path)) == pytest.approx(expected, abs=1e-4), path


def test_sheets_and_files_are_titles_too():
    sheets = {"Main criteria": TOP, "Price sub-criteria": PRICE, "sub_quality": QUALITY}
    files = [save(Path(f"{name}.csv"), text) for name, text in sheets.items()]
    assert means(sourcebench.weights(*files)) == pytest.approx(TREE)
    north = save_workbook(Path("north.xlsx"), {"Read me": "Fill in each sheet.\n"} | sheets)
    south = save_workbook(Path("south.xlsx"), sheets | {"Main criteria": EVEN})
    assert means(sourcebench.weights(north)) == pytest.approx(TREE)
    both = sourcebench.weights(north, south)
    assert (means(both), list(both.experts)) == (pytest.approx(POOLED), ["north", "south"])
    assert means(sourcebench.weights(save(Path("price.csv"), tree("{}")))) == pytest.approx(TREE)


def test_a_network_with_its_clusters_in_columns():
    sheets = {
        "structure": "Aim,Cost,*Care\nG,a,x\n,b,y\n",
        "links": ",G,a,b,x,y\nG,0,0,0,0,0\n" + "".join(f"{name},1,0,0,0,0\n" for name in "abxy"),
        "votes": ",a vs b wrt G,x vs y wrt G,Cost vs Care wrt Aim\nNorth,1.5,0.25,3\n",
    }
    found = sourcebench.weights(save_workbook(Path("network.xlsx"), sheets))
    assert means(found) == pytest.approx({"a": 0.45, "b": 0.3, "x": 0.05, "y": 0.2})


@pytest.mark.parametrize(
    ("text", "asked", "answer", "expected"),
    [
        (tree("{}").replace("\nQuality\n", "\nQlty\n"), "row 12.*--parent A12=Quality", "", TREE),
        (
            tree("{}").replace("\nPrice\n", "\nPrice or Quality\n"),
            "names Price, Quality.*--parent A7=Price",
            "",
            TREE,
        ),
        (tree("{}", "Freight tender"), "leaves no goal.*--parent A2=Goal", "", TREE),
        (f"{TOP}\n{PRICE}", "--ignore A5", "", {"price": 0.75, "quality": 0.25}),
        (
            f"North\n{TOP}\nSouth\n{EVEN}",
            "--expert A2=NAME --expert A7=OTHER",
            "",
            {"price": 0.625, "quality": 0.375},
        ),
        (
            "Expert,Price vs Quality,Unit cost vs Freight\nN,3,4\n",
            "--parent C1=Price",
            "",
            {"unit cost": 0.6, "freight": 0.15, "quality": 0.25},
        ),
        ("Criterion,Rating\na,4\nb,1\n", "--read-as A1=direct", "", {"a": 0.8, "b": 0.2}),
        ("Criterion,Rating\na,4\nb,1\n", "--read-as A1=likert", "", {}),
        ("Bid,Price\na,40\nb,10\n", "--read-as A1=direct", "", {"a": 0.8, "b": 0.2}),
        ("Bid,Price\na,40\nb,10\n", "--read-as A1=inverse", "", {"a": 0.2, "b": 0.8}),
        ("Expert,a,b vs c,d\nN,5,4,3\n", "--read-as A1=likert", "", {}),
        ("Expert,a,b\nN,8,2\n", "--read-as A1=direct", "", {"a": 0.8, "b": 0.2}),
        ("Expert,a/b\nN,4\n", "--read-as A1=pairwise", "", {"a": 0.8, "b": 0.2}),
        ("Expert,a/b\nN,4\n", "--read-as A1=likert", "", {}),
        (NORMALISED, "normalised pairwise", "--read-as pairwise", EIGEN),
        (",G,a,b\nG,,,\na,0.6,,\nb,0.4,,\n", "--read-as A1=supermatrix", "", {"a": 0.6, "b": 0.4}),
        (",a,b\na,0.2,0.2\nb,0.6,0.6\n", "--read-as A1=supermatrix", "", {"a": 0.25, "b": 0.75}),
        (plus(MATRIX, "Risk 2 1 4"), "--ignore E1", "", EIGEN),
        (plus(MATRIX, "Weight 2 1 4"), "--ignore E1", "", EIGEN),
        (MATRIX + "Risk,2,1,4\nCare,3,1,2\n", "--ignore A5", "", EIGEN),
        ("Name,Weight\na,4\nb,1\nc,\n", "'c' has no number.*--ignore A4", "", {"a": 0.8, "b": 0.2}),
    ],
)
def test_a_doubt_is_put_to_the_user_and_the_flag_settles_it(text, asked, answer, expected):
    path = str(save(Path("survey.csv"), text))
    refused = run("weights", path)
    assert (refused.status, refused.out) == (2, "")
    assert re.search(asked, " ".join(refused.err.split()))
    settled = run("weights", path, "--json", *shlex.split(answer or asked[asked.index("--") :]))
    found = {each["criterion"].casefold(): each["mean"] for each in settled.json["criteria"]}
    assert found == pytest.approx(expected, abs=0.005)


def test_a_pair_among_as_many_rated_criteria_may_be_one():
    path = save(Path("survey.csv"), "Expert,Price,Cost vs budget\nE1,5,2\nE2,4,4\n")
    with pytest.raises(InputError, match="may be a pair, or one criterion"):
        sourcebench.weights(path)


def test_a_table_of_a_workbook_is_named_with_its_sheet():
    path = save_workbook(Path("a.xlsx"), {"Top": TOP, "Part 1": PRICE, "Quality": QUALITY})
    with pytest.raises(InputError, match="--parent 'Part 1:A1=Price'"):
        sourcebench.weights(path)
    for place in ("Part 1:A1", "part 1"):
        assert means(sourcebench.weights(path, parent={place: "price"})) == pytest.approx(TREE)
    with pytest.raises(InputError, match="--ignore names 'Z9'"):
        sourcebench.weights(path, ignore=["Part 1", "Z9"])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (FORM.replace("1Price,1,3", "1Price,1,"), "row 3, column A: .* is not filled in"),
        (FORM.replace("1,10", "1,"), "the value of B is empty"),
        ("Expert,a vs b,a vs c\nN,,\n", "not filled in"),
        ("Expert,a vs b\nN,-3\n", "positive ratio"),
        ("Name,Weight\na,\nb,1\nc,2\n", "'a' has no number"),
        ("Name,Weight\na,-1\nb,1\n", "0 or more"),
        (MATRIX.replace("\nPrice", "\nPrize"), "Price, Delay, Quality across, but Prize|no row"),
        (MATRIX.replace("Delay,0.33,1", "Delay,0.33,2"), "equals itself"),
        (f"{TOP}\nPrice\n{BARE}", "has no names"),
        (",60\nDelay,30\nQuality,10\n", "row 1, column B: this row is not part"),
        ("Price,Delay,Quality\n6,3,\n", "'Quality' has no number"),
        ("Price,Delay,Quality\n" + BARE.replace("3,0.5", "x,0.5"), "not part"),
        ("Expert,a vs b,a vs c\nN,2,\n", "'a vs c' has no answer"),
        (f"{TOP}\nPrice\nElement,Points\na,\nb,1\n", "row 6, column A: this row"),
        (MATRIX + NORMALISED.replace("0.56", "0.26"), "nor a normalised copy"),
        ("b,a,\n1,0.3,a\n0,0.7,b\n", "to the left"),
        (f"{TOP}\nPrice\n,,b\na,,4\nb,,1\n", "row 7, column A: this row"),
        ("Expert,a vs b,\nN,2,3\n", "no question"),
        (UNWEIGHTED.replace("Care,x", "Care,"), "'x' has no row"),
        (tree("{}", "Main freight tender").replace("\nQuality\n", "\n"), "--parent A11"),
        ("1,3,2\n0.33,1,4\n", "has no row"),
    ],
)
def test_a_faulty_form_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        sourcebench.weights(save(Path("survey.csv"), text))


def test_criteria_with_a_slash_or_a_dash_stay_likert_answers():
    text = "Expert,Cost - freight,Cost - tax,R/D\nN,4,5,2\n"
    assert len(sourcebench.weights(save(Path("a.csv"), text)).screening) == 3


@pytest.mark.parametrize(
    ("form", "words"),
    [
        ("experts", ["principal eigenvector", "hierarchy", "mean of the 2 experts"]),
        ("values", ["direct values normalised"]),
        ("supermatrix", ["limit of the weighted supermatrix"]),
    ],
)
def test_the_output_names_the_method(form, words):
    path = str(save(Path("a.csv"), FORMS[form][0]))
    method = run("weights", path, "--json", "-o", "stored.json").json["method"]
    assert all(each in method for each in words)
    assert ("eigenvector" in method) == (form == "experts")
    assert method in " ".join(run("weights", "stored.json").out.split())


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.data())
def test_any_order_and_any_calculations_leave_the_weights(tmp_path_factory, data):
    names = data.draw(st.permutations(["Weight", "Total", "Cost", "Rank", "Care"]))
    names = names[: data.draw(st.integers(2, 5))]
    values = {name: data.draw(st.integers(1, 9)) for name in names}
    across, total = data.draw(st.permutations(names)), sum(values.values())
    rows = [["", *across, "Priority"]]
    rows += [[a, *(f"{values[a]}/{values[b]}" for b in across), values[a] / total] for a in names]
    rows += [["Sum", *(total / values[b] for b in across), 1]]
    found = sourcebench.weights(save(tmp_path_factory.mktemp("a") / "a.csv", as_csv(rows)))
    assert means(found) == pytest.approx({a.lower(): values[a] / total for a in names})


@pytest.mark.filterwarnings("ignore:.*consistency ratio")
def test_the_examples_of_ahpanplib(shared):
    folder = shared / "outside" / "anp"
    reservoir = sourcebench.weights(folder / "reservoir_supermatrix_extracted.csv")
    published = np.genfromtxt(folder / "reservoir_limit_matrix_extracted.csv", delimiter=",")
    limits = published[2:, 2:].max(axis=1)
    assert [each.mean for each in reservoir.in_cluster] == pytest.approx(limits, abs=1e-3)
    path = folder / "lunchModel_Excel_filledIn.xlsx"
    rows = read_grids(path)[0].rows[3:7]
    power = np.linalg.matrix_power(np.array([row.values[1:5] for row in rows]), 50).sum(axis=1)
    found = sourcebench.weights(path, criteria="2Criteria")
    assert [each.mean for each in found.criteria] == pytest.approx(power / power.sum())
