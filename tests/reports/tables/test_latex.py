"""Compiles tables with pdflatex."""

import re
import shutil
import subprocess

import pytest
from benches import HOSTILE_NAMES, LONG_NAMES, graded

from sourcebench.reports import Report, Table
from sourcebench.reports.latex_text import for_latex, latex_width

needs_pdflatex = pytest.mark.skipif(
    not shutil.which("pdflatex"), reason="pdflatex is not installed"
)
BOOKTABS = r"\usepackage{booktabs}"
CHARACTERS = [chr(n) for n in (*range(32, 0x500), *range(0x2000, 0x2300), 0x4F9B, 0xFB01, 0x1F600)]


def compiled(folder, body, preamble=r"\documentclass{article}" + BOOKTABS):
    """The log, and the number of pages."""
    (folder / "paper.tex").write_text(rf"{preamble}\begin{{document}}Text.{body}\end{{document}}")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-draftmode", "paper"]
    outcome = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert outcome.returncode == 0, outcome.stdout[-2000:]
    log = (folder / "paper.log").read_text(errors="replace")
    return log, len(re.findall(r"\[\d+", log))


def overflows(log):
    return re.findall(r"Overfull.*|Float too large.*|Missing character.*", log)


@pytest.fixture(scope="module")
def tables():
    """Those of a whole report, and some with extreme shapes."""
    result = graded([*LONG_NAMES[:8], *HOSTILE_NAMES], [HOSTILE_NAMES[2], "x" * 150], seeds=2)
    extreme = [
        Table("W" * 500, ["W" * 500, "n"], [["word " * 1500, 1]], ["/path" * 1500]),
        Table("long", ["instance", "gap"], [[f"case {n}", n / 7] for n in range(200)]),
        Table("wide", [f"column {n}" for n in range(60)], [[-1e9 / 7] * 60] * 3),
        Table("", [], []),
    ]
    return "".join(table.to_latex() for table in [*Report(result).tables.values(), *extreme])


@needs_pdflatex
@pytest.mark.parametrize(
    "preamble",
    [
        r"\documentclass{article}" + BOOKTABS,
        r"\documentclass[11pt,a4paper]{article}\usepackage[T1]{fontenc}" + BOOKTABS,
        r"\documentclass[12pt]{article}",
        r"\documentclass[twocolumn]{article}" + BOOKTABS,
    ],
    ids=["10pt", "11pt", "12pt-without-booktabs", "two-columns"],
)
def test_every_table_compiles_and_fits_the_page(tables, preamble, tmp_path):
    log, _ = compiled(tmp_path, tables, preamble)
    assert not overflows(log)


@needs_pdflatex
def test_an_overflow_would_be_noticed(tmp_path):
    assert overflows(compiled(tmp_path, r"\begin{tabular}{l}" + "W" * 99 + r"\end{tabular}")[0])


@needs_pdflatex
def test_a_long_table_breaks_over_pages_under_one_number_and_keeps_every_row(tmp_path):
    rows = [["size", f"case{n}", n] for n in range(2500)]
    latex = Table("long", ["size", "instance", "gap"], rows, keys=2, sections=1).to_latex()
    log, pages = compiled(tmp_path, latex + r"\typeout{last=\thetable.}")
    assert pages > 50 and "last=1." in log and not overflows(log)
    assert re.findall(r"case\d+", latex) == [row[1] for row in rows]
    assert latex.count("instance & gap") == latex.count("{size}") == latex.count(r"\caption")


@needs_pdflatex
def test_every_character_compiles_and_is_no_wider_than_estimated(tmp_path):
    measure = r"\setbox0\hbox{x%sx}\typeout{width=\the\wd0}"
    body = "".join(measure % for_latex(each) for each in ["", *CHARACTERS])
    log, _ = compiled(tmp_path, body)
    empty, *widths = (float(each) / 10 for each in re.findall(r"width=([\d.]+)pt", log))
    wider = {
        each: width - empty
        for each, width in zip(CHARACTERS, widths, strict=True)
        if each.isprintable() and width - empty > 1.02 * latex_width(each)
    }
    assert not wider and not overflows(log)


def test_greek_and_accents_are_written_as_latex_and_other_scripts_as_codes():
    assert for_latex("ε-MOEA") == r"\ensuremath{\varepsilon}-MOEA"
    assert (
        for_latex("(μ+λ)") == for_latex("(\u00b5+λ)") == r"(\ensuremath{\mu}+\ensuremath{\lambda})"
    )
    assert for_latex("Moré --x") == for_latex("More\u0301 --x") == r"Mor\'{e} -{}-x"
    assert for_latex("供") == "{[}U+4F9B{]}"
