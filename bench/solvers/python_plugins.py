"""Users' Python solvers: a function in a file or module, or a callable."""

import ast
import importlib.machinery
import importlib.util
import os
import pickle
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, reduce
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

from sourcebench.bench.solvers import source_hash
from sourcebench.bench.solvers.declared_options import declared_options, options_before_import
from sourcebench.bench.solvers.pickling import pickled, user_module_of
from sourcebench.bench.solvers.plugin import Plugin
from sourcebench.data.formats.files import read_bytes
from sourcebench.data.formats.user_code import is_installed, package_root
from sourcebench.models.core.errors import InputError, short_repr, unknown
from sourcebench.models.core.problem import Problem
from sourcebench.models.core.solver import Option, Solver, SolverSpec

IMPORT_SECONDS = 120.0

_imported: dict[str, Solver] = {}
"""The solvers that this worker has imported, by digest."""


@dataclass(frozen=True)
class PythonPlugin(Plugin):
    name: str
    function: str
    """Its dotted name inside the file or module."""
    file: str | None = None
    """Its file, relative to `root`; or else it is in `module`, or is `callable_bytes`."""
    module: str | None = None
    callable_bytes: bytes | None = field(default=None, repr=False)
    root: str | None = None
    files: Mapping[str, bytes] = field(default_factory=dict, repr=False)
    """The user's files that it depends on, by their paths relative to `root`."""
    search_path: tuple[str, ...] = field(default_factory=lambda: _search_path(), repr=False)
    dependencies: str = ""
    """A checksum of the code that it depends on beyond `files`."""
    options: tuple[Option, ...] | None = ()
    """What it declares. None if it may declare some, which only importing it can show."""

    @cached_property
    def digest(self) -> str:
        entry = f"{self.file}:{self.module}:{self.function}:{self.dependencies}"
        return source_hash.digest_of({**self.files, "": entry.encode(errors="replace")})

    @property
    def spec(self) -> SolverSpec:
        target = f"{self.file or self.module}:{self.function}"
        return SolverSpec(self.name, target, "A plug-in.", self.options or (), plugin=True)

    def load(self, instance: Problem, scratch: Path) -> Solver:
        if self.digest not in _imported:
            _imported[self.digest] = self.import_solver(scratch)
        return _imported[self.digest]

    def import_solver(self, scratch: Path) -> Solver:
        """For a worker only: it changes `sys.path`."""
        # Python takes a file edited within a second, to the same length, for its cached version.
        sys.dont_write_bytecode = True
        root = self._usable_root(scratch)
        sys.path[:] = dict.fromkeys([*([str(root)] if root else []), *self.search_path, *sys.path])
        if self.callable_bytes is not None:
            solver: Solver = pickle.loads(self.callable_bytes)
            return solver
        module = _import_file(root / self.file) if root and self.file else None
        module = module or import_module(str(self.module))
        try:
            found: Any = reduce(getattr, self.function.split("."), module)
        except AttributeError:
            names = [name for name, value in vars(module).items() if callable(value)]
            place = self.file or self.module
            raise InputError(f"{place}: " + unknown("function", self.function, names)) from None
        if not callable(found):
            raise InputError(
                f"{self.spec.target} is {short_repr(found)}: it must be a function of "
                "(instance, run)."
            )
        solver = found
        return solver

    def _usable_root(self, scratch: Path) -> Path | None:
        """The user's folder, or a copy if the files are absent here or have been edited since."""
        if self.root is None:
            return None
        root = Path(self.root)
        if all(_has_content(root / name, content) for name, content in self.files.items()):
            return root
        root = scratch
        root.mkdir(mode=0o700)
        for name, content in self.files.items():
            (root / name).parent.mkdir(parents=True, exist_ok=True)
            (root / name).write_bytes(content)
        return root


def from_target(target: str, name: str | None, extra: Sequence[str | Path]) -> PythonPlugin:
    place, _, function = target.rpartition(":")
    if not place or not all(part.isidentifier() for part in function.split(".")):
        raise InputError(
            f"solver {short_repr(target)} names no function: write path/to/file.py:function "
            "or package.module:function."
        )
    name = name or function
    if place.endswith(".py") or os.sep in place:
        path = Path(place).expanduser().resolve()
        _check_defines(Path(place).expanduser(), function)
        root, module = package_root(path)
        files, library = _local_files(root, source_hash.imports_of(path, module), [path, *extra])
        file = str(path.relative_to(root))
        return PythonPlugin(
            name,
            function,
            file=file,
            root=str(root),
            files=files,
            dependencies=library,
            options=options_before_import(files),
        )
    found = source_hash.source_file(place, _search_path()) or source_hash.source_file(place)
    if found is None:
        raise InputError(
            f"solver {target}: there is no module {place!r}. Install its package, "
            "or name its file, as in path/to/file.py:function."
        )
    if found.suffix == ".py":
        _check_defines(found, function)
    modules, top = list(source_hash.with_parents(place)), place.partition(".")[0]
    root = found.parents[len(modules) - (found.stem != "__init__")]
    if (
        is_installed(found)
        or top == "sourcebench"
        or not source_hash.source_file(place, [str(root)])
    ):
        package, imported_names = source_hash.reachable(
            modules, None, lambda each, _: each.partition(".")[0] == top
        )
        contents = {module: path.read_bytes() for module, path in package.items()}
        digest = source_hash.digest_of(contents) + source_hash.package_digest(imported_names)
        return PythonPlugin(
            name,
            function,
            module=place,
            dependencies=digest,
            options=options_before_import(contents),
        )
    files, library = _local_files(root, modules, extra)
    return PythonPlugin(
        name,
        function,
        module=place,
        root=str(root),
        files=files,
        dependencies=library,
        options=options_before_import(files),
    )


def from_callable(function: Callable[..., Any], extra: Sequence[str | Path]) -> PythonPlugin:
    named = getattr(function, "func", function)
    name = getattr(named, "__name__", type(named).__name__).strip("<>")
    try:
        content, checksum = pickled(function)
    except Exception as error:
        raise InputError(
            f"solver {name} cannot be sent to a worker process ({error}). Open files and locks "
            "inside the function, or put it in a file and pass 'path/to/file.py:function'."
        ) from None
    path = Path(getattr(user_module_of(function), "__file__", None) or "")
    root, imported = Path.cwd(), set()
    if path.is_file():
        root, module = package_root(path.resolve())
        imported = source_hash.imports_of(path, module)
    files, library = _local_files(root, imported, extra)
    return PythonPlugin(
        name,
        name,
        callable_bytes=content,
        root=str(root),
        files=files,
        dependencies=checksum + library,
        options=declared_options(function, name),
    )


def _local_files(
    root: Path, modules: Iterable[str], extra: Sequence[str | Path]
) -> tuple[dict[str, bytes], str]:
    """The files under `root` that are needed, and a checksum of sourcebench's that they import."""
    found, imported_names = source_hash.reachable(modules, [str(root)])
    files = {str(path.relative_to(root)): path.read_bytes() for path in found.values()}
    for path in (Path(os.path.abspath(each)) for each in extra):
        inside = path if path.is_relative_to(root) else path.resolve()
        if not inside.is_relative_to(root):
            raise InputError(f"{path}: must lie in the solver's folder, {root}. Move it there.")
        files[str(inside.relative_to(root))] = _content(path)
    return files, source_hash.package_digest(imported_names)


def _check_defines(path: Path, function: str) -> None:
    """Finds a missing file, a syntax error or a misspelt function before anything is started."""
    try:
        tree = ast.parse(read_bytes(path), str(path))
    except (SyntaxError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"{path}: is not valid Python: {error}. Correct it.") from None
    nodes = list(ast.walk(tree))
    defined = [n.name for n in nodes if isinstance(n, ast.FunctionDef | ast.ClassDef)]
    bound = {n.id for n in nodes if isinstance(n, ast.Name)}
    bound |= {n.asname or n.name.partition(".")[0] for n in nodes if isinstance(n, ast.alias)}
    if not {function.partition(".")[0], "*", "__getattr__", "globals"} & {*defined, *bound}:
        raise InputError(f"{path}: " + unknown("function", function, defined))


def _search_path() -> tuple[str, ...]:
    return tuple(dict.fromkeys(os.path.abspath(each) for each in [*sys.path, os.getcwd()]))


def _has_content(path: Path, content: bytes) -> bool:
    try:
        return path.read_bytes() == content
    except OSError:
        return False


def _import_file(path: Path) -> ModuleType:
    root, name = package_root(path)
    if root != path.parent:
        sys.path.append(str(path.parent))  # a script's siblings, though it lies in a package
        return import_module(name.removesuffix(".__init__"))
    loaded = sys.modules.get(name)
    if loaded is not None and getattr(loaded, "__file__", None) == str(path):
        return loaded
    if loaded is not None or "." in name:  # such as random.py, which must not replace Python's
        name = f"sourcebench_plugin_{name.replace('.', '_')}"
    loader = importlib.machinery.SourceFileLoader(name, str(path))
    spec = importlib.util.spec_from_file_location(name, path, loader=loader)
    assert spec is not None
    sys.modules[name] = module = importlib.util.module_from_spec(spec)
    exec(compile(path.read_bytes(), path, "exec"), vars(module))
    return module


def _content(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None
