"""Instances and fronts: from files, from generators, and back to files."""

import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Protocol, cast

from sourcebench.data.formats.files import format_suffix, write_json, write_text
from sourcebench.data.formats.fronts import front_to_document
from sourcebench.data.formats.instances import instance_from_document
from sourcebench.data.formats.milp.sources import is_model, is_pyomo_model
from sourcebench.data.generators.generation import generate_instance
from sourcebench.data.loading import load_instance
from sourcebench.data.readers.conversion import Conversion, convert_model, convert_tables
from sourcebench.data.tables.reader import is_table
from sourcebench.models.core.errors import InputError, short_repr
from sourcebench.models.core.front import Front
from sourcebench.models.core.problem import Problem


class PyomoModel(Protocol):
    """A `ConcreteModel`. Pyomo is too slow to import for a type."""

    def component_objects(self) -> Any: ...


PathLike = str | os.PathLike[str]
InstanceLike = Problem | PathLike | Mapping[str, Any] | PyomoModel


def load(source: InstanceLike, **table_options: Any) -> Problem:
    """Reads and validates an instance.

    Args:
        source: A JSON file, a spreadsheet, a shipped name, or a dict with a file's content. Or a
            model: a `.mop`, `.mps` or `.lp` file, a Pyomo model, or `"model.py:function"` or
            `"package.module:function"` for a function that returns one.
        **table_options: For a spreadsheet, the options of `convert`. Assumptions become warnings.
    """
    readable = isinstance(source, str | os.PathLike) or is_pyomo_model(source)
    if table_options:
        if not readable:
            raise InputError(f"{', '.join(table_options)}: such options are for a table's path.")
        return convert(cast(PathLike, source), **table_options).warn()
    if isinstance(source, Problem):
        return source
    if isinstance(source, Mapping):
        return instance_from_document(source)
    if not readable:
        raise InputError(
            f"instance is {short_repr(source)}: give a path, a shipped name, a dict or a Pyomo "
            "model."
        )
    return load_instance(source)


def load_with_warnings(source: InstanceLike) -> tuple[Problem, tuple[str, ...]]:
    """`load`, and the warnings that belong beside a result if the source is a table."""
    if isinstance(source, Conversion):
        return source.instance, tuple(source.summary.warnings)
    if isinstance(source, str | os.PathLike) and is_table(Path(source)) and os.path.exists(source):
        conversion = convert(source)
        return conversion.warn(), tuple(conversion.summary.warnings)
    return load(source), ()


def convert(*tables: PathLike | PyomoModel, name: str | None = None, **options: Any) -> Conversion:
    """Reads spreadsheets or a model into `.instance`, with a `.summary` of what was understood.

    Args:
        *tables: The paths of CSV, TSV, xlsx, xls or ods files, or one model in any form that
            `load` takes.
        name: The instance's name; by default the first table's, or the model's.
        **options: The command's flags, as in `where={"Project": "P-12"}, decimal="comma"`.
    """
    if any(map(is_model, tables)):
        if len(tables) > 1:
            raise InputError(f"{len(tables)} sources are given, but a model is converted alone.")
        return convert_model(tables[0], name, **options)
    paths = []
    for table in tables:
        if not isinstance(table, str | os.PathLike):
            raise InputError(
                f"a table is {short_repr(table)}: give each one's path as an argument."
            )
        paths.append(Path(table))
    return convert_tables(paths, name, **options)


def generate(problem: str, /, *, seed: int = 1, **sizes: Any) -> Problem:
    """Draws a random instance, as in `generate("basnet", suppliers=20, items=10, seed=1)`.

    Args:
        problem: The name of a problem that has a generator.
        seed: The same seed and sizes give the same instance.
        **sizes: The generator's arguments, which `sourcebench generate --help` lists.
    """
    return generate_instance(problem, seed=seed, **sizes)


def save(
    what: Problem | Front,
    path: PathLike,
    *,
    csv: bool = False,
    instance: InstanceLike | None = None,
) -> None:
    """Writes an instance or a front as JSON, or a front as CSV.

    Args:
        what: An instance or a front.
        path: The file. A `.gz` name compresses it.
        csv: Whether to write a front as a table, with a row per point and no bounds.
        instance: The front's instance, for `csv`. With it, solutions are written more briefly.
    """
    if not isinstance(what, Front | Problem):
        raise InputError(f"{short_repr(what)} cannot be saved: give an instance or a front.")
    if csv:
        from sourcebench.reports.tables.front_csv import front_csv

        if not isinstance(what, Front):
            raise InputError("csv=True is for a front. An instance is saved as JSON.")
        write_text(Path(path), front_csv(what, None if instance is None else load(instance)))
        return
    if isinstance(what, Front) and is_table(Path(path)) and format_suffix(Path(path)) != ".txt":
        warnings.warn(
            f"{os.fspath(path)} is written as JSON, despite its name. For CSV, use solve --csv "
            "FILE, or csv=True in Python.",
            stacklevel=2,
        )
    content = front_to_document(what) if isinstance(what, Front) else what.file_content()
    write_json(Path(path), content)


def export(
    instance: InstanceLike, path: PathLike, options: Mapping[str, object] | None = None
) -> None:
    """Writes a model for another solver: a single-objective subproblem, or a whole `milp` model.

    Args:
        instance: An instance, or anything that `load` takes.
        path: An `.mps` or `.lp` file, or `.mop` for a whole model. A `.gz` name compresses it.
        options: They choose the subproblem, as in `{"limit": 5}`. Without them, a `milp` instance
            is written with all its objectives.
    """
    from sourcebench.data.formats.linear_models import check_model_path, write_model

    check_model_path(Path(path))
    settings = {name: str(value) for name, value in (options or {}).items()}
    write_model(load(instance).formulation(settings), Path(path))
