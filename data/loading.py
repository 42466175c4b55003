"""Loads an instance from a JSON file, a spreadsheet or a shipped name."""

from fnmatch import filter as matching
from pathlib import Path

from sourcebench.data import SHIPPED
from sourcebench.data.formats.files import located, read_json
from sourcebench.data.formats.instances import instance_from_document
from sourcebench.data.library import in_default_family, library_instance, library_names
from sourcebench.data.readers.conversion import convert_tables
from sourcebench.data.tables.reader import is_table
from sourcebench.models.core.errors import InputError, unknown
from sourcebench.models.core.problem import Problem


def shipped_names() -> list[str]:
    return sorted(path.stem for path in (SHIPPED / "instances").glob("*.json")) + library_names()


def shipped_matches(pattern: str) -> list[str]:
    """The shipped names that fit a pattern with wildcards.

    Other families count only if no default one fits, so that adding a family to the library does
    not change what a suite with `basnet-*` runs.
    """
    names = matching(shipped_names(), pattern)
    return list(filter(in_default_family, names)) or names


def load_instance(source: str | Path) -> Problem:
    """The instance in a JSON file or a spreadsheet, or else the shipped one of that name."""
    path = Path(source)
    if not path.exists():
        if str(source) in library_names():
            return library_instance(str(source))
        if str(source) not in shipped_names():
            raise InputError(
                f"{source}: no such file, and " + unknown("instance", str(source), shipped_names())
            )
        path = SHIPPED / "instances" / f"{source}.json"
    if is_table(path):
        return convert_tables([path]).warn()
    document = read_json(path)
    with located(source):
        return instance_from_document(document)
