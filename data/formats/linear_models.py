"""Writes what a problem exports, a Pyomo model or a model's matrices, as an LP or MPS file."""

import gzip
from pathlib import Path
from typing import Any

from sourcebench.data.formats.files import format_suffix, replacing, write_text
from sourcebench.data.formats.milp.lp_writer import lp_lines
from sourcebench.data.formats.milp.mps_writer import mps_lines
from sourcebench.data.formats.milp.sources import MODEL_SUFFIXES
from sourcebench.models.core.errors import InputError
from sourcebench.models.milp.instance import MilpData


def check_model_path(path: Path) -> None:
    if format_suffix(path) not in MODEL_SUFFIXES:
        raise InputError(
            f"{path}: the name must end in .mps, .lp or .mop, which chooses the format."
        )


def write_model(model: Any, path: Path) -> None:
    """Writes the format that the suffix names, with the model's own variable and row names."""
    check_model_path(path)
    kind = format_suffix(path)[1:]
    several = isinstance(model, MilpData) and len(model.objectives) > 1
    if kind == "mop" and not several:
        raise InputError(
            f"{path}: a .mop file holds several objectives, but this subproblem has one. "
            "End the name in .mps or .lp."
        )
    if not isinstance(model, MilpData):
        _write_pyomo(model, path, kind)
        return
    lines = (
        lp_lines(model) if kind == "lp" else mps_lines(model, attributes=several and kind == "mps")
    )
    write_text(path, "\n".join(lines) + "\n")


def _write_pyomo(model: Any, path: Path, kind: str) -> None:
    from pyomo.opt import WriterFactory

    model.name = "sourcebench"  # it goes into the file unescaped
    # Some solvers treat an MPS column as integer only if it lies between markers.
    writer = WriterFactory(kind, int_marker=True) if kind == "mps" else WriterFactory(kind)
    with replacing(path) as temporary:
        writer(model, str(temporary), lambda capability: True, {"symbolic_solver_labels": True})
        if path.suffix == ".gz":
            temporary.write_bytes(gzip.compress(temporary.read_bytes(), mtime=0))
