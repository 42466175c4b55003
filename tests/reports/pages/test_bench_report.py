import csv
import json
import re
from dataclasses import replace
from html import unescape
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from benches import bench_result, graded, perfect, proven, short_by
from commands import run
from toy import Toy

import sourcebench
from sourcebench.bench.suites.results import BenchResult, MissingRun
from sourcebench.cli import output
from sourcebench.models.basnet.problem import BasnetInstance
from sourcebench.reports import Report, Table, summary, write_report
from sourcebench.reports.pages import bench_report, instance_views
from sourcebench.reports.plots import catalogue, fronts

MARKUP, FORMULA = "<b>$x_1$&", "=1+1"


def text_of(figure):
    return " ".join(" ".join(ElementTree.parse(figure).getroot().itertext()).split())


def test_a_shortened_table_keeps_every_solver_of_an_instance(monkeypatch):
    monkeypatch.setattr(bench_report, "_MAX_ROWS", 4)
    table = Table("", ["instance", "solver"], [(n, s) for n in "wxyz" for s in "ab"])
    assert ["".join(row) for row in bench_report._sampled("", table).rows] == [
        "wa",
        "wb",
        "ya",
        "yb",
    ]


def test_sampling_can_be_switched_off(tmp_path, monkeypatch):
    monkeypatch.setattr(catalogue, "_MAX_INSTANCES_DRAWN", 1)
    monkeypatch.setattr(bench_report, "_MAX_ROWS", 2)
    monkeypatch.setattr(instance_views, "_MAX_INSTANCES", 1)
    monkeypatch.setattr(catalogue, "TOPICS", {"fronts": ""})  # the other figures only take time
    bench = ["bench", "sch", "fon", "--solver", "nsga2", "--solver", "nspso", "--seeds", 1]
    bench += ["--evaluations", 50, "-o"]
    for command, drawn in (
        ([*bench, tmp_path, "--no-sampling"], 2),
        (["report", tmp_path], 1),
        (["report", tmp_path, "--no-sampling"], 2),
    ):
        assert run(*command).status == 0
        assert len(list(tmp_path.glob("figures/fronts-*.svg"))) == drawn
        page = (tmp_path / "report.html").read_text()
        assert page.count('class="instance"') == drawn
        assert ("All are in tables/" in page) == ("1 of the 2 instances" in page) == (drawn == 1)


@pytest.mark.parametrize("sampling", [True, False])
def test_a_figure_says_when_it_leaves_points_out(tmp_path, monkeypatch, sampling):
    monkeypatch.setattr(fronts, "MAX_LINES", 3)
    toy = Toy(("min",) * 4)
    result = bench_result([(toy, toy.proven(np.eye(4)))], {"a": perfect}, seeds=1)
    write_report(result, tmp_path, sampling=sampling)
    assert ("a, 3 of 4" in text_of(tmp_path / "figures/fronts-1.svg")) == sampling


def test_failures_are_listed_and_an_empty_report_is_written(tmp_path):
    result = bench_result([(Toy(), Toy().front([]))], {"a": lambda values, seed: []}, seeds=1)
    crashed = replace(result.runs[0].front, stopped="crashed", rejected=2, rejections=("why",))
    runs = (replace(result.runs[0], front=crashed, failure="KeyError: <i>"),)
    page = write_report(replace(result, runs=runs, missing=(MissingRun("toy", "b", 4),)), tmp_path)
    assert "KeyError: &lt;i&gt;" in page.read_text()
    assert "No solver can be ranked" in page.read_text()
    rows = csv.DictReader((tmp_path / "tables/failures.csv").read_text().splitlines())
    assert [row["what"] for row in rows] == ["crashed", "2 solutions rejected", "missing"]
    (tmp_path / "figures/mine.svg").touch()
    (tmp_path / "figures/attainment-1.svg").touch()
    assert "No run has ended" in write_report(BenchResult({}, {}, ()), tmp_path).read_text()
    assert [path.name for path in (tmp_path / "figures").iterdir()] == ["mine.svg"]
    assert not list(tmp_path.glob("tables/gaps-*"))


def test_a_hundred_instances_give_a_small_page_and_complete_tables(tmp_path, monkeypatch):
    monkeypatch.setattr(catalogue, "_MAX_INSTANCES_DRAWN", 2)
    result = bench_result([proven(f"i{n}") for n in range(100)], {"a": short_by(1)}, seeds=2)
    page = write_report(result, tmp_path).read_text()
    assert len(page) < 800_000 and page.count('class="instance"') == 100
    assert "Drawn for 2 of the 100 instances" in text_of(tmp_path / "figures/fronts-1.svg")
    assert "All 200 runs" in text_of(tmp_path / "figures/progress-1.svg")
    assert len((tmp_path / "tables/runs.csv").read_text().splitlines()) == 201
    assert len(summary(result).rows) == 1


@pytest.fixture(scope="module")
def real(tmp_path_factory):
    """A real benchmark, in which the instance, suppliers and solvers have awkward names."""
    folder = tmp_path_factory.mktemp("report")
    names = {"name": MARKUP, "suppliers": [MARKUP, FORMULA, "c", "d"]}
    instance = sourcebench.load(BasnetInstance.sample().to_document() | names)

    def everyone(instance, run):
        yield {"suppliers": [FORMULA, FORMULA]}
        yield {"suppliers": instance.suppliers}

    everyone.__name__ = FORMULA
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SOURCEBENCH_CACHE", str(folder / "cache"))
        sourcebench.bench(
            [instance],
            ["highs", "mco", everyone],
            seeds=2,
            output=folder,
            report=False,
            against=FORMULA,
        )
        outcome = run("report", folder, "--pdf")
    assert outcome.status == 0, outcome.err
    return folder, outcome.out


def test_the_terminal_leads_with_the_comparison_and_then_has_the_papers_columns(real):
    comparison, summary = (each.splitlines() for each in real[1].split("\n\n"))
    assert comparison[1].split() == ["instance", "mco", FORMULA, "highs"]
    assert f"Against {FORMULA}," in real[1]
    names = ("hypervolume gap", "solutions", "mean gap", "cost ratio", "time")
    assert all(name in summary[1] for name in names)
    assert [line.split()[0] for line in summary[3:6]] == ["highs", "mco", FORMULA]


def test_the_output_fits_a_terminal_of_80_columns(real, monkeypatch, capsys):
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setattr("sys.stdout.isatty", lambda: True)
    output.show(*Report(sourcebench.load_results(real[0])).overview)
    lines = re.sub(r"\x1b\[\d+m", "", capsys.readouterr().out).splitlines()
    assert 70 < max(map(len, lines)) <= 80 < max(map(len, real[1].splitlines()))


def test_the_page_is_offline_and_starts_with_the_headline(real):
    page = (real[0] / "report.html").read_text(encoding="utf-8")
    assert not re.search(r'<script |<link|@import|(src|href)="(?!#|data:)|url\((?!#)', page)
    assert re.findall(r'class="answer"|<h2 id="\w+"', page)[:4] == [
        'class="answer"',
        *(f'<h2 id="{n}"' for n in ("comparison", "instances", "progress")),
    ]


def test_names_are_plain_text_in_every_output(real):
    folder, terminal = real

    def read(name):
        return Path(folder, name).read_text(encoding="utf-8")

    assert MARKUP in terminal
    assert "<b>" not in read("report.html")
    assert MARKUP in unescape(read("report.html"))
    for figure in (folder / "figures").glob("*.svg"):
        assert MARKUP in text_of(figure) and FORMULA in text_of(figure), figure
        assert figure.with_suffix(".pdf").exists()
    for table in (folder / "tables").glob("*.csv"):
        cells = [cell for row in csv.reader(read(table).splitlines()) for cell in row]
        assert not [cell for cell in cells if cell.startswith("=")], table
        for suffix in (".md", ".tex"):
            assert not re.search(r"<b>|(?<!\\)\$", read(table.with_suffix(suffix))), table
    assert f"'{FORMULA}" in read("tables/runs.csv")


def test_a_wrong_solver_to_test_against_is_refused_before_any_run(tmp_path):
    refused = run("bench", "sch", "--solver", "nsga2", "--against", "nsga", "-o", tmp_path)
    assert refused.status == 2 and "Did you mean 'nsga2'?" in refused.err
    assert not list(tmp_path.glob("runs/*"))


def test_python_has_every_table_and_figure_of_the_files_and_the_json_has_the_tests(real):
    report = Report(sourcebench.load_results(real[0]))
    assert {path.stem for path in real[0].glob("tables/*")} == report.tables.keys()
    assert {path.stem for path in real[0].glob("figures/*")} == report.figures.keys()
    assert (real[0] / "tables/gaps-1.tex").read_text() == report.tables["gaps-1"].to_latex()
    (test,) = json.loads(json.dumps(Report(graded("ab", 6, 1)).to_document()))["friedman"]
    assert (test["mean_ranks"], test["p_permutation"]) == ({"a": 1, "b": 2}, 2 / 2**6)
    assert test["post_hoc"][0]["differ"]


def test_writing_it_again_changes_nothing(real):
    def contents():
        return {path: path.read_bytes() for path in real[0].rglob("*") if path.is_file()}

    before = contents()
    document = run("report", real[0], "--pdf", "--json").json
    assert document["report"].endswith("report.html") and FORMULA in document["methods"]
    assert contents() == before
    refused = run("report", real[0], "--against", "mcc")
    assert refused.status == 2 and "Did you mean 'mco'?" in refused.err
    assert contents() == before
    assert run("report", real[0] / "tables").status == 2
