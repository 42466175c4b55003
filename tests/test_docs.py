"""Checks the manual's links and its list of public names, and runs its examples.

Each page's blocks are run in order, in an empty folder.
`sh` and `python` blocks are run, and a page's `python` blocks share their variables. A block with
`title="NAME"` is written to that file. Other blocks, such as `text` and `console`, are only shown.
"""

import json
import os
import re
import subprocess
import sys
import textwrap
from importlib import import_module
from pathlib import Path
from urllib.parse import unquote

import pytest

import sourcebench

ROOT = Path(__file__).resolve().parents[1]
PAGES = sorted((ROOT / "docs").glob("*.md"))
# Each command starts a new Python, so only the pages for new users are in the quick tests.
QUICK_PAGES = {"quick-start", "your-own-data", "formats", "notebooks"}
BLOCK = re.compile(r"^( *)```(\w*)([^\n]*)\n(.*?)^\1```$", re.MULTILINE | re.DOTALL)
RUNNER = """
import json, pathlib, subprocess, sys
variables = {"__name__": "__main__"}
sys.path.insert(0, "")
for place, language, title, code in json.loads(sys.stdin.read()):
    if title:
        pathlib.Path(title).parent.mkdir(parents=True, exist_ok=True)
        pathlib.Path(title).write_text(code, encoding="utf-8")
    elif language == "python":
        exec(compile(code, place, "exec"), variables)
    elif status := subprocess.run(["sh", "-exc", code]).returncode:
        sys.exit(f"{place}: exit status {status}")
"""


def steps(page):
    text, found = page.read_text(encoding="utf-8"), []
    for block in BLOCK.finditer(text):
        title = re.search(r'title="([^"]+)"', block[3])
        if title or block[2] in ("sh", "python"):
            place = f"{page.name}, line {text.count(chr(10), 0, block.start()) + 1}"
            found.append((place, block[2], title and title[1], textwrap.dedent(block[4])))
    return found


def run_examples(page, folder):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ.get('PATH', '')}"
    return subprocess.run(
        [sys.executable, "-c", RUNNER],
        input=json.dumps(steps(page)),
        cwd=folder,
        env=os.environ | {"PATH": path},
        capture_output=True,
        text=True,
        timeout=600,
    )


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, id=page.stem, marks=[] if page.stem in QUICK_PAGES else pytest.mark.slow)
        for page in filter(steps, PAGES)
    ],
)
def test_the_examples_run(page, tmp_path):
    outcome = run_examples(page, tmp_path)
    assert outcome.returncode == 0, outcome.stdout[-2000:] + outcome.stderr[-4000:]


def test_the_readme_goes_from_a_model_to_the_output_that_it_shows(tmp_path):
    outcome = run_examples(ROOT / "README.md", tmp_path)
    assert outcome.returncode == 0, outcome.stderr[-4000:]
    blocks = BLOCK.finditer((ROOT / "README.md").read_text(encoding="utf-8"))
    proven, scored = next(block[4] for block in blocks if block[2] == "text").splitlines()
    assert proven.removesuffix("...") in outcome.stdout
    # The gap itself depends on pymoo's release.
    assert re.search(re.sub(r"[\d.]+%", r"[\\d.]+%", scored), outcome.stdout)


@pytest.mark.parametrize("broken", ["```sh\nfalse\ntrue\n```", "```python\nassert x == 2\n```"])
def test_a_broken_example_is_noticed(broken, tmp_path):
    page = tmp_path / "page.md"
    page.write_text(f"```python\nx = 1\n```\n\n```console\nfalse\n```\n\n{broken}\n")
    assert "page.md, line 9" in run_examples(page, tmp_path).stderr


def test_every_link_leads_somewhere():
    def prose(page):
        return BLOCK.sub("", page.read_text(encoding="utf-8"))

    def anchors(page):
        headings = re.findall(r"^#+ (.*)$", prose(page), re.MULTILINE)
        headings = [re.sub(r"\]\([^)]*\)", "", each) for each in headings]
        return {re.sub(r"[^\w\- ]", "", each.lower()).replace(" ", "-") for each in headings}

    broken = []
    for page in [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *PAGES]:
        text = re.sub(r"`[^`\n]*`", "", prose(page))
        for file, anchor in re.findall(r"\]\((?!\w+:)([^)#\s]*)#?([^)\s]*)\)", text):
            target = page.parent / unquote(file) if file else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {file}#{anchor}")
    assert not broken, "\n".join(broken)


@pytest.mark.parametrize(
    "module", ["sourcebench", "sourcebench.plugins", "sourcebench.reports", "sourcebench.testing"]
)
def test_the_api_tables_list_the_public_names(module):
    """The site generates its entries from `__all__`, but a code host shows only these tables."""
    text = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    section = text.partition(f"\n## `{module}`\n")[2].partition("\n## ")[0]
    name_columns = re.findall(r"^\|[^|]*\|(.*)$", section, re.MULTILINE)
    assert set(re.findall(r"`(\w+)`", " ".join(name_columns))) == set(import_module(module).__all__)


def test_the_citation_names_this_release():
    citation = (ROOT / "CITATION.cff").read_text(encoding="utf-8")
    assert f"\nversion: {sourcebench.__version__}\n" in citation
