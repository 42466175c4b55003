"""Sending a Python callable to a worker, and detecting when it has changed."""

import hashlib
import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import cloudpickle

from sourcebench.data.formats.user_code import is_installed


def user_module_of(function: object) -> ModuleType | None:
    """The user's own module that defines a callable, if it is not a library's."""
    while isinstance(function, partial):
        function = function.func
    module = sys.modules.get(getattr(function, "__module__", None) or "")
    if module is None or module.__name__.partition(".")[0] == "sourcebench":
        return None
    file = getattr(module, "__file__", None)
    return None if file and is_installed(Path(file)) else module


def pickled(function: object) -> tuple[bytes, str]:
    """A callable as bytes that need no import of its own module, and a checksum of its code."""
    stable = io.BytesIO()
    with _by_value(user_module_of(function)):
        content = cloudpickle.dumps(function, protocol=5)
        _StablePickler(stable, protocol=5).dump(function)
    return content, hashlib.sha256(stable.getvalue()).hexdigest()


@contextmanager
def _by_value(module: ModuleType | None) -> Iterator[None]:
    registering = (
        module is not None and module.__name__ not in cloudpickle.list_registry_pickle_by_value()
    )
    if registering:
        cloudpickle.register_pickle_by_value(module)
    try:
        yield
    finally:
        if registering:
            cloudpickle.unregister_pickle_by_value(module)


class _StablePickler(cloudpickle.Pickler):
    """Leaves out what differs between two runs of one script: line numbers and random ids."""

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, CodeType):
            constants = [
                sorted(map(repr, c)) if type(c) is frozenset else c for c in value.co_consts
            ]
            return list, ((value.co_code, constants, value.co_names, value.co_varnames),)
        if type(value).__module__.startswith("numba.") and hasattr(value, "py_func"):
            return list, (), [value.py_func]
        reduced = super().reducer_override(value)
        if isinstance(value, type) and reduced is not NotImplemented and len(reduced) > 2:
            return list, ((value.__qualname__, value.__bases__),), reduced[2]
        return reduced
