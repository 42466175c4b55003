"""The tables printed in the papers, to be shown beside our results."""

from functools import cache
from typing import Any

from sourcebench.data import SHIPPED
from sourcebench.data.formats.files import read_json

Row = dict[str, Any]


def citation(paper: str) -> str:
    return str(_document(paper)["citation"])


def papers_on(problem: str) -> list[str]:
    """The papers that define a problem."""
    papers = sorted(path.stem for path in (SHIPPED / "papers").glob("*.json"))
    return [paper for paper in papers if _document(paper)["problem"] == problem]


def printed(paper: str, table: str) -> list[Row]:
    """A table's rows, each by column name."""
    content = _document(paper)["tables"][table]
    return [dict(zip(content["columns"], row, strict=True)) for row in content["rows"]]


@cache
def _document(paper: str) -> dict[str, Any]:
    return read_json(SHIPPED / "papers" / f"{paper}.json")
