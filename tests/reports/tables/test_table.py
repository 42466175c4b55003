import csv
import io
import re
from html.parser import HTMLParser

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from markdown_it import MarkdownIt

from sourcebench.models.core.errors import InputError
from sourcebench.reports.latex_text import for_latex
from sourcebench.reports.tables.cells import Column, Marked
from sourcebench.reports.tables.table import Table
from sourcebench.reports.text import for_csv, plain

AWKWARD = ["<b>$x_1$&", "=1+1", "[red]a[/]", ":smile:", "a|b", "*a* `b` [c](d)", "a\\", "&amp;"]


class Cells(HTMLParser):
    def __init__(self, page):
        super().__init__()
        self.tags, self.texts = set(), []
        self.feed(page)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)

    def handle_data(self, data):
        self.texts.append(data)


def everywhere(name):
    return Table(name, [name, "n"], [[name, 1]], [name])


@pytest.mark.parametrize("name", AWKWARD)
def test_names_come_out_as_they_went_in(name):
    table = everywhere(name)
    rendered = MarkdownIt().enable("table").render(table.to_markdown())
    for page in (table.to_html(), rendered):
        assert Cells(page).texts.count(name) == 4
        assert not Cells(page).tags & {"b", "em", "code", "a"}
    assert str(table).count(name) == 4


def test_latex_special_characters_are_escaped():
    assert for_latex("<b>$x_1$&") == r"\textless{}b\textgreater{}\$x\_1\$\&"
    assert for_latex("\\input{a} 5%") == r"\textbackslash{}input\{a\} 5\%"
    assert everywhere("<b>$x_1$&").to_latex().count(for_latex("<b>$x_1$&")) == 4


def test_csv_escapes_formulas_but_keeps_every_digit():
    rows = [["=1+1", -1 / 3], ["@x", np.int64(7)], [" +1", None], ['a,"b"', True]]
    content = Table("", ["-a", Column("b", ".1f")], rows).to_csv()
    assert list(csv.reader(io.StringIO(content))) == [
        ["'-a", "b"],
        ["'=1+1", repr(-1 / 3)],
        ["'@x", "7"],
        ["' +1", ""],
        ['a,"b"', "true"],
    ]


def test_control_characters_are_escaped():
    assert plain("\x1b[2Ja\r\n\u202e") == r"\x1b[2Ja\r\n\u202e"
    assert "\x1b" not in str(everywhere("\x1b]0;title\x07"))


@given(st.text(st.characters() | st.sampled_from("\\|&<>$%_{}\n\t=")))
def test_no_text_changes_the_shape_of_a_table(name):
    table = Table("t", ["a", "b"], [[name, "end"]])
    assert [len(row) for row in csv.reader(io.StringIO(table.to_csv()))] == [2, 2]
    assert not for_csv(name).lstrip().startswith(tuple("=+-@"))
    assert "<td>end</td>" in MarkdownIt().enable("table").render(table.to_markdown())
    assert len(re.findall(r"(?<!\\)&", table.to_latex())) == 2
    assert table.to_html().count("<td") == 2


def test_abridging_keeps_both_ends_and_says_so():
    table = Table("t", ["n"], [[n] for n in range(101)])
    assert table.abridged(101, "") is table
    short = table.abridged(5, "See the file.")
    assert short.rows == [[0], [25], [50], [75], [100]]
    assert short.notes == ["Showing 5 of 101 rows, evenly spaced. See the file."]


def test_records_and_empty_columns():
    table = Table.from_records("t", [{"a": 1, "b": None}, {"c": "x", "b": float("nan")}])
    assert table.without_empty_columns().to_csv() == "a,c\n1,\n,x\n"
    assert list(table.to_frame().columns) == ["a", "b", "c"]


def test_a_marked_value_is_one_cell_to_read_and_three_as_data():
    columns = [
        "name",
        Column("a", ".1f"),
        Column("hidden", data_only=True),
        Column("b", first=True),
    ]
    table = Table(
        "t",
        columns,
        [["x", Marked(1.26, 0.5, "loss", best=True), 7, 2]],
        foot=[["all", "0/0/1", "", ""]],
    )
    assert table.to_csv() == "name,a,a spread,a outcome,hidden,b\nx,1.26,0.5,loss,7,2\n"
    assert table.to_frame().iloc[0].tolist() == ["x", 1.26, 0.5, "loss", 7, 2]
    assert "| x | 2 | **1.3** (0.5) - |\n| all |  | 0/0/1 |" in table.to_markdown()
    assert "x     2  *1.3 (0.5) -" in str(table) and "marked *" in str(table)
    assert r"x & 2 & \textbf{1.3}\,(0.5)\,\ensuremath{-}" in table.to_latex()
    assert '"1.26"><strong>1.3</strong> <small>(0.5)</small>' in table.to_html()


def test_the_suffix_chooses_the_format(tmp_path):
    table = everywhere("a")
    table.write(tmp_path / "t.TEX")
    assert (tmp_path / "t.TEX").read_text() == table.to_latex()
    with pytest.raises(InputError, match=r"\.csv"):
        table.write(tmp_path / "t.doc")
