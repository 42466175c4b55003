"""Finds and calls a user's function, given as `file.py:function` or `package.module:function`."""

import importlib
import os
import sys
import sysconfig
import traceback
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, redirect_stdout, suppress
from functools import reduce
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any, NamedTuple, Self

from sourcebench.data.formats.files import read_bytes
from sourcebench.models.core.errors import InputError, unknown

_FILE_MODULE = "sourcebench_user_file"
"""The module name of a file that is named by its path. Its own name may be taken."""


class Target(NamedTuple):
    place: str
    """A file, or a dotted module name."""
    function: str

    @classmethod
    def parse(cls, text: str) -> Self | None:
        """None if `text` has another form, or is the name of an existing file."""
        place, _, function = text.rpartition(":")
        fits = _is_dotted(function) and (cls(place, function).is_file or _is_dotted(place))
        return cls(place, function) if fits and not os.path.exists(text) else None

    def __str__(self) -> str:
        return f"{self.place}:{self.function}"

    @property
    def is_file(self) -> bool:
        return self.place.lower().endswith(".py")

    def file(self, folders: Sequence[str] = ()) -> Path | None:
        """Its source file, without importing it. A module is looked for in `folders`, if given."""
        if self.is_file:
            return Path(os.path.expanduser(self.place))
        for folder in folders or [os.getcwd(), *sys.path]:
            stem = Path(folder, *self.place.split("."))
            for path in filter(os.path.isfile, (stem / "__init__.py", stem.with_suffix(".py"))):
                return path.absolute()
        return None


def package_root(path: Path) -> tuple[Path, str]:
    """The folder that a file's imports start from, and its module name from there."""
    root = path.parent
    while (root / "__init__.py").is_file() and root.name.isidentifier():
        root = root.parent
    return root, ".".join(path.relative_to(root).with_suffix("").parts)


@contextmanager
def imported(target: Target) -> Iterator[Any]:
    """The object that `target` names. The user's modules are importable only inside the block."""
    path = target.file()
    if target.is_file and path:
        source, path = read_bytes(path), path.resolve()
        root, name = package_root(path)
        with _UserModules([path.parent, root], path).active():
            module = sys.modules[_FILE_MODULE] = ModuleType(_FILE_MODULE)
            module.__file__, module.__package__ = str(path), name.rpartition(".")[0]
            exec(compile(source, path, "exec"), vars(module))
            yield _member(module, target)
        return
    folders = []
    if path and not _is_library(path):
        folders = [path.parents[target.place.count(".") + (path.stem == "__init__")]]
    with _UserModules(folders, None).active():
        try:
            module = importlib.import_module(target.place)
        except ModuleNotFoundError as error:
            if not f"{target.place}.".startswith(f"{error.name}."):
                raise
            raise InputError(
                f"{target}: no such file, and there is no module {target.place!r}. Install its "
                "package, or name its file, as in path/to/file.py:function."
            ) from None
        yield _member(module, target)


def result_of(target: Target) -> Any:
    """Calls the function, with what it prints sent to standard error. Raises `InputError`."""
    folder = os.getcwd()
    try:
        with _printing_to_stderr(), imported(target) as found:
            return found() if callable(found) else found
    except MemoryError:
        raise
    except (Exception, SystemExit) as error:
        failure = error
    finally:
        os.chdir(folder)
    raise _explained(failure, target)


def _explained(error: BaseException, target: Target) -> BaseException:
    """An `InputError` that names the innermost line of the user's code."""
    frames = [(each.filename, each.lineno) for each in traceback.extract_tb(error.__traceback__)]
    frames = [each for each in frames if each[0] != __file__ and not each[0].startswith("<")]
    text = " ".join(str(error).split())
    if isinstance(error, SyntaxError) and error.filename:
        frames, text = [*frames, (error.filename, error.lineno)], error.msg
    own = [each for each in frames if not _is_library(Path(each[0]))]
    if isinstance(error, InputError) and not own:
        return error
    place = "{}, line {}: ".format(*own[-1]) if own else ""
    if isinstance(error, SystemExit):
        fault = f"the code exits, with {error.code!r}. Put a script's own work under "
        fault += '`if __name__ == "__main__":`, and return from the function.'
    elif isinstance(error, TypeError) and not frames:
        fault = f"{text}. Name a function that needs no arguments."
    else:
        fault = f"{type(error).__name__}: {text[:1000].rstrip('.')}. Correct the code."
    explained = InputError(f"{target}: {place}{fault}")
    explained.__cause__ = error
    return explained


def _member(module: ModuleType, target: Target) -> Any:
    try:
        return reduce(getattr, target.function.split("."), module)
    except AttributeError:
        own = vars(module).items()
        names = [name for name, each in own if getattr(each, "__module__", "") == module.__name__]
        raise InputError(
            f"{target.place}: " + unknown("function", target.function, names)
        ) from None


class _UncachedLoader(SourceFileLoader):
    """Python takes a file edited within a second, to the same length, for its cached version."""

    def get_code(self, fullname: str) -> CodeType:
        return compile(self.get_data(self.path), self.path, "exec")


class _UserModules:
    """An import finder for the modules in some folders. None replaces a standard module."""

    def __init__(self, folders: Sequence[Path], script: Path | None) -> None:
        self._folders, self._script = list(map(str, folders)), script
        self._found = {_FILE_MODULE}

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if path is None:
            spec = self._top_level(name)
        else:
            spec = PathFinder.find_spec(name, path) if _top(name) in self._found else None
        if spec is not None:
            self._found.add(_top(name))
            if type(spec.loader) is SourceFileLoader:
                spec.loader = _UncachedLoader(name, str(spec.origin))
        return spec

    def _top_level(self, name: str) -> ModuleSpec | None:
        if name in sys.stdlib_module_names or name == "__main__":
            return None
        spec = PathFinder.find_spec(name, self._folders)
        # A plain folder, or the script itself, may have the name of a library that it needs.
        if spec is not None and spec.origin in (None, str(self._script)):
            other = PathFinder.find_spec(name)
            if other is not None and other.origin not in (None, spec.origin):
                return None
        return spec

    def _is_namesake(self, name: str) -> bool:
        """Whether the loaded module `name` is a user's, but not the one in these folders."""
        file = getattr(sys.modules[name], "__dict__", {}).get("__file__")
        if "." in name or name == "sourcebench" or not file or _is_library(Path(file)):
            return False
        spec = self._top_level(name)
        return bool(spec and spec.origin and Path(spec.origin).resolve() != Path(file).resolve())

    @contextmanager
    def active(self) -> Iterator[None]:
        importlib.invalidate_caches()
        namesakes = {_FILE_MODULE, *filter(self._is_namesake, list(sys.modules))}
        hidden, search_path = _unload(namesakes), list(sys.path)
        sys.meta_path.insert(0, self)
        try:
            yield
        finally:
            sys.meta_path.remove(self)
            sys.path[:] = search_path
            _unload(self._found)
            sys.modules.update(hidden)


def _unload(packages: set[str]) -> dict[str, ModuleType]:
    return {name: sys.modules.pop(name) for name in list(sys.modules) if _top(name) in packages}


@contextmanager
def _printing_to_stderr() -> Iterator[None]:
    """Also for compiled code and child processes, which write to the file descriptor."""

    def flush() -> None:
        with suppress(AttributeError, OSError, ValueError):
            sys.__stdout__.flush()  # type: ignore[union-attr]

    with ExitStack() as stack:
        flush()
        with suppress(OSError):  # the process may have been started with either stream closed
            saved = os.dup(1)
            stack.callback(os.close, saved)
            stack.callback(os.dup2, saved, 1)
            os.dup2(2, 1)
        stack.callback(flush)
        stack.enter_context(redirect_stdout(sys.stderr))
        yield


def is_installed(path: Path) -> bool:
    """Whether a file belongs to Python or to an installed package, rather than to the user."""
    packages = {"site-packages", "dist-packages"}
    return bool(packages & set(path.parts)) or path.is_relative_to(sysconfig.get_path("stdlib"))


def _is_library(path: Path) -> bool:
    """Also true of these readers in an editable install."""
    return is_installed(path) or path.is_relative_to(Path(__file__).parents[1])


def _is_dotted(text: str) -> bool:
    return all(part.isidentifier() for part in text.split("."))


def _top(name: str) -> str:
    return name.partition(".")[0]
