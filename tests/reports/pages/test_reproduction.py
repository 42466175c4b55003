import csv
import json
import re

from commands import run
from reproduced import assert_links_exist

from sourcebench.bench.experiments.table_result import Mean, Sheet
from sourcebench.reports.tables.experiments import sheet_table


def test_separate_commands_write_one_report_that_can_be_moved(tmp_path):
    assert run("reproduce", "che-2015-fig-2", "-o", tmp_path).status == 0
    (table,) = run("reproduce", "che-2015-9", "-o", tmp_path, "--json").json["tables"]
    assert table["verdicts"] == {"reproduced": 30, "differs": 2, "not comparable": 32}
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert 'id="che-2015-9"' in page and 'id="che-2015-fig-2"' in page and "<svg" in page
    assert_links_exist(tmp_path)
    files = [path for path in tmp_path.rglob("*") if path.is_file()]
    assert [path for path in files if str(tmp_path) in path.read_text(encoding="utf-8")] == []
    with (tmp_path / "tables" / "che-2015-9.verdicts.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert [float(row["ours"]) for row in rows] == [check["ours"] for check in table["checks"]]


def test_a_damaged_result_is_left_out_and_markup_is_escaped(tmp_path):
    run("reproduce", "feng-7", "che-2011-4", "-o", tmp_path)
    (tmp_path / "results" / "feng-7.json").write_text("{")
    other = tmp_path / "results" / "che-2011-4.json"
    other.write_text(json.dumps(json.loads(other.read_text()) | {"failures": ["<script>x"]}))
    result = run("reproduce", "che-2015-9", "-o", tmp_path)
    assert result.status == 0 and "until feng-7 is run again" in result.err
    for name in ("report.html", "che-2011-4.md"):
        page = (tmp_path / name).read_text(encoding="utf-8")
        assert "&lt;script&gt;x" in page and "<script>x" not in page


def test_a_mean_with_its_deviation_is_sorted_as_a_number():
    sheet = Sheet(title="", columns={"gap": ".1%"}, rows=[[Mean.of([0.1, 0.3])], [0.15]])
    cells = re.findall(r'data-value="(.*?)">(.*?)<', sheet_table(sheet).to_html())
    assert cells == [("0.2", "20.0% \u00b1 14.1%"), ("0.15", "15.0%")]


def test_a_users_readme_is_not_replaced(tmp_path):
    (tmp_path / "README.md").write_text("mine")
    result = run("reproduce", "feng-7", "-o", tmp_path)
    assert result.status == 2 and "Name another folder" in result.err
    assert (tmp_path / "README.md").read_text() == "mine"
