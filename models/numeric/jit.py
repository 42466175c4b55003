"""Compiles functions with numba, and caches them on disk where a folder is writable."""

import hashlib
import inspect
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast, overload

import numba

_Function = TypeVar("_Function", bound=Callable[..., Any])


@overload
def compiled(function: _Function, /) -> _Function: ...
@overload
def compiled(**options: Any) -> Callable[[_Function], _Function]: ...
def compiled(function: Any = None, /, **options: Any) -> Any:
    """`numba.njit`, cached and without the GIL."""
    if function is None:
        return lambda later: cast(Any, compiled)(later, **options)
    # numba's cache notices edits only to the function's own file. With this hash in the name, an
    # edit to a compiled function that it imports also causes a new compilation.
    function.__qualname__ += _hash_of_imports(function.__module__)
    options = {"nogil": True, "error_model": "numpy", **options}
    try:
        dispatcher = numba.njit(cache=True, **options)(function)
    except RuntimeError:  # no cache folder is writable
        dispatcher = numba.njit(**options)(function)
    # numba would compile a callee again for each constant argument, even a loop's first index.
    if (template := getattr(dispatcher, "get_call_template", None)) is not None:
        dispatcher.get_call_template = lambda arguments, keywords: template(
            tuple(map(numba.types.unliteral, arguments)), keywords
        )
    return dispatcher


@cache
def _hash_of_imports(module: str) -> str:
    values = list(vars(sys.modules[module]).values())
    for imported in list(filter(inspect.ismodule, values)):
        values += vars(imported).values() if imported.__name__.startswith("sourcebench.") else ()
    kernels = [getattr(value, "py_func", None) for value in values]
    others = sorted({each.__module__ for each in kernels if inspect.isfunction(each)} - {module})
    digest = hashlib.sha256()
    for other in others:
        digest.update(Path(inspect.getfile(sys.modules[other])).read_bytes())
        digest.update(_hash_of_imports(other).encode())
    return f"_{digest.hexdigest()[:8]}" if others else ""


# Decorators for functions that allocate nothing, and so need no reference counting. The last two
# omit the wrapper for calls from Python, which takes longer to compile than most such functions.
_NO_WRAPPER: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
kernel = compiled(_nrt=False, no_cfunc_wrapper=True)
inner_kernel = compiled(_nrt=False, **_NO_WRAPPER)
inlined_kernel = compiled(_nrt=False, forceinline=True, **_NO_WRAPPER)
summing_kernel = compiled(_nrt=False, fastmath={"reassoc", "contract"}, **_NO_WRAPPER)
"""An inner kernel whose sums may be reordered, so that its loops can use vector instructions."""
