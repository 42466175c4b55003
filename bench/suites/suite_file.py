"""Reads a suite from a TOML file. Paths in it are relative to the file's folder."""

import glob
import os
import tomllib
from dataclasses import MISSING, fields
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, ConfigDict, create_model

from sourcebench.bench.references.policy import ReferencePolicy
from sourcebench.bench.solvers.user_solvers import EXEC, FRONTS
from sourcebench.bench.suites.suite import Family, Group, SolverConfig, Suite
from sourcebench.data.formats.files import located, read_bytes
from sourcebench.data.formats.user_code import Target
from sourcebench.data.loading import file_matches
from sourcebench.models.core.errors import InputError
from sourcebench.models.core.schema import FORMAT, Name, Schema, check_format, parse

_MAX_BYTES = 4 * 2**20
_TYPES = {"name": Name, "label": Name, "solver": str, "evaluations": int, "folder": str}
_TYPES |= dict.fromkeys(("instances", "files"), list[str])
_TYPES |= dict.fromkeys(("seeds", "time_limit", "memory_limit"), Any)  # checked when they are used
"""The types that differ between a file and Python, where they may be functions or objects."""


class _Family(Schema):
    model_config = ConfigDict(extra="allow")  # the other keys are the generator's arguments

    problem: str
    seeds: Any = 1


def _schema_of(owner: type, **keys: Any) -> Any:
    """A schema with the fields of a dataclass, and the further `keys`. Defaults stay with that."""
    own: dict[str, Any] = {
        each.name: (
            _TYPES.get(each.name, each.type),
            ... if each.default is MISSING and each.default_factory is MISSING else None,
        )
        for each in fields(owner)
    }
    return create_model(owner.__name__, __base__=Schema, **own | keys)


_Group: Any = _schema_of(Group)
_Solver: Any = _schema_of(SolverConfig)
_NAME_AS_TABLE = BeforeValidator(lambda each: {"solver": each} if isinstance(each, str) else each)
_Suite = _schema_of(
    Suite,
    format=(int, ...),
    instances=(list[str], []),
    families=(list[_Family], []),
    groups=(list[_Group], []),
    solvers=(list[Annotated[_Solver, _NAME_AS_TABLE]], []),
    reference=(_schema_of(ReferencePolicy), None),
)


def load_suite(path: str | os.PathLike[str]) -> Suite:
    path = Path(path)
    content = read_bytes(path, _MAX_BYTES)
    with located(path):
        try:
            document = {"format": FORMAT, **tomllib.loads(content.decode("utf-8-sig"))}
        except (ValueError, RecursionError) as error:
            raise InputError(f"not valid TOML in UTF-8 ({error}). Correct it.") from None
        check_format(document)
        stored, folder = parse(_Suite, document), path.parent
        given = stored.model_dump(exclude_unset=True, exclude={"format", "families", "groups"})
        given["instances"] = [
            *(_instance(each, folder) for each in stored.instances),
            *(Group(g.name, [_instance(i, folder) for i in g.instances]) for g in stored.groups),
            *(Family(f.problem, f.model_extra or {}, f.seeds) for f in stored.families),
        ]
        given["solvers"] = [_solver(each, folder) for each in given.get("solvers", ())]
        reference = given.get("reference", {})
        if "solver" in reference:
            reference["solver"] = _located_solver(reference["solver"], folder)
        given["reference"] = ReferencePolicy(**reference)
        return Suite(**{"name": path.stem} | given)


def _instance(source: str, folder: Path) -> str:
    """A file beside the suite, or else a shipped name or an installed module."""
    target = None if (folder / source).exists() else Target.parse(source)
    if target and (not target.is_file or source.startswith("~")):
        file = target.file([str(folder)])
        return f"{file}:{target.function}" if file else source
    if (folder / source).exists() or (Path(source).suffix and not glob.has_magic(source)):
        return str(folder / source)
    pattern = os.path.join(glob.escape(str(folder)), source)
    return pattern if file_matches(pattern) else source


def _solver(given: dict[str, Any], folder: Path) -> SolverConfig:
    given["solver"] = _located_solver(given["solver"], folder)
    given["folder"] = folder / given.get("folder", "")
    given["files"] = [folder / each for each in given.get("files", ())]
    return SolverConfig(**given)


def _located_solver(solver: str, folder: Path) -> str:
    in_file = solver.rpartition(":")[0].endswith(".py")
    return (
        str(folder / solver) if in_file and not solver.startswith(("~", EXEC, FRONTS)) else solver
    )
