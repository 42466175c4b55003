"""The source files that a solver depends on, found by reading its imports without running them."""

import ast
import hashlib
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec
from pathlib import Path

_SOLVER_LAYERS = ("sourcebench.models", "sourcebench.heuristics", "sourcebench.plugins")
_PARSING = threading.Lock()
"""Python 3.11 can raise SystemError if threads, such as a Dask worker's, parse at once."""


def find_module(name: str, folders: Sequence[str] | None = None) -> ModuleSpec | None:
    """Where a module is, in `folders` or else wherever Python would look. Nothing is run."""
    top, *rest = name.split(".")
    try:
        spec = find_spec(top) if folders is None else PathFinder.find_spec(top, list(folders))
        for depth, part in enumerate(rest, start=2):
            if spec is None or spec.submodule_search_locations is None:
                return None
            inside = list(spec.submodule_search_locations)
            spec = PathFinder.find_spec(part, inside)
            if spec is None and folders is None:  # an editable install maps folders by itself
                dotted = ".".join(name.split(".")[:depth])
                found = (finder.find_spec(dotted, inside) for finder in sys.meta_path)
                spec = next(filter(None, found), None)
    except (ImportError, ValueError):
        return None
    return spec


def source_file(name: str, folders: Sequence[str] | None = None) -> Path | None:
    spec = find_module(name, folders)
    return Path(spec.origin) if spec is not None and spec.has_location and spec.origin else None


def imports_of(path: Path, module: str) -> set[str]:
    """Every module that a file may import, inside functions too."""
    package = module if path.stem == "__init__" else module.rpartition(".")[0]
    return set(_imports(path.read_bytes(), package)) if path.suffix == ".py" else set()


@lru_cache(maxsize=512)
def _imports(source: bytes, package: str) -> tuple[str, ...]:
    try:
        with _PARSING:
            tree = ast.parse(source)
    except (SyntaxError, ValueError):
        return ()  # importing it will say what is wrong
    names = []
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            above = package.rsplit(".", node.level - 1)[0] if node.level else ""
            base = ".".join(filter(None, [above, node.module]))
            names += [".".join(filter(None, [base, alias.name])) for alias in node.names]
    return tuple(parent for name in names for parent in with_parents(name))


def with_parents(name: str) -> Iterator[str]:
    parts = name.split(".")
    return (".".join(parts[:depth]) for depth in range(1, len(parts) + 1))


def reachable(
    modules: Iterable[str],
    folders: Sequence[str] | None,
    follow: Callable[[str, Path], bool] = lambda name, path: True,
) -> tuple[dict[str, Path], set[str]]:
    """The files of `modules` and of all that they import, and the name of every module imported.

    Only modules in `folders` whose name and path `follow` accepts are read.
    """
    files, seen, waiting = {}, set(), [each for name in modules for each in with_parents(name)]
    while waiting:
        name = waiting.pop()
        if name in seen:
            continue
        seen.add(name)
        if (path := source_file(name, folders)) is not None and follow(name, path):
            files[name] = path
            waiting += imports_of(path, name)
    return files, seen


def digest_of(contents: Mapping[str, bytes]) -> str:
    digest = hashlib.sha256()
    for name, content in sorted(contents.items()):
        digest.update(name.encode(errors="replace") + hashlib.sha256(content).digest())
    return digest.hexdigest()


def package_digest(modules: Iterable[str]) -> str:
    """A checksum of the files of `models` and `heuristics` that `modules` depend on."""
    files, _ = reachable(modules, None, lambda name, _: name.startswith(_SOLVER_LAYERS))
    return digest_of({name: path.read_bytes() for name, path in files.items()})
