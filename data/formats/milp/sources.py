"""Tells the sources of a `milp` instance apart, and reads each with its reader."""

import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from sourcebench.data.formats.files import file_stem, format_suffix, located
from sourcebench.data.formats.user_code import Target, result_of
from sourcebench.models.core.errors import InputError, short_repr

if TYPE_CHECKING:
    from sourcebench.data.formats.milp.builder import ModelBuilder

MODEL_SUFFIXES = (".mop", ".mps", ".lp")


class ModelSource(NamedTuple):
    model: "ModelBuilder"
    place: str
    kind: str
    name: str
    """The instance's default name."""


def is_pyomo_model(source: object) -> bool:
    # Pyomo is slow to import, and no model can exist before it is.
    blocks = sys.modules.get("pyomo.core.base.block")
    return blocks is not None and isinstance(source, blocks.BlockData)


def is_model(source: object) -> bool:
    """Whether `source` is a Pyomo model, a function for one, or the name of a model file."""
    if not isinstance(source, str | os.PathLike):
        return is_pyomo_model(source)
    text = os.fspath(source)
    return format_suffix(text) in (*MODEL_SUFFIXES, ".py") or Target.parse(text) is not None


def read_model(source: Any) -> ModelSource:
    if is_pyomo_model(source):
        return _from_pyomo(source, "the Pyomo model", "model")
    text = os.fspath(source)
    if target := Target.parse(text):
        if not is_pyomo_model(model := result_of(target)):
            raise InputError(
                f"{target}: gives {short_repr(model)}, but must return a Pyomo ConcreteModel. "
                "End the function with `return model`."
            )
        stem = file_stem(target.place) if target.is_file else target.place.rpartition(".")[2]
        return _from_pyomo(model, text, f"{stem}-{target.function}")
    if format_suffix(text) == ".py":
        raise InputError(
            f"{text}: names no function. Write {text}:FUNCTION, which returns a model."
        )
    from sourcebench.data.formats.milp.lp_reader import read_lp
    from sourcebench.data.formats.milp.mps_reader import read_mps
    from sourcebench.data.formats.milp.text import read_text

    content = read_text(Path(text))
    kind, read = ("LP", read_lp) if format_suffix(text) == ".lp" else ("MPS", read_mps)
    with located(text):
        return ModelSource(read(content), text, f"{kind} format", file_stem(text))


def _from_pyomo(model: Any, place: str, name: str) -> ModelSource:
    from sourcebench.data.formats.milp.pyomo_reader import read_pyomo

    name = name if model.local_name in ("unknown", "") else str(model.local_name)
    with located(place):
        return ModelSource(read_pyomo(model), place, "Pyomo", name)
