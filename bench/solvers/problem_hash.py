"""Checksums of the source code behind a problem, so that an edit makes old results stale."""

from collections.abc import Iterable
from importlib.metadata import EntryPoint
from pathlib import Path

from sourcebench.bench.solvers.registered import find_solver
from sourcebench.bench.solvers.source_hash import digest_of, package_digest, reachable
from sourcebench.data.formats.user_code import is_installed
from sourcebench.models.core.registry import entry_point, is_built_in, problem_class
from sourcebench.models.core.solver import SolverSpec


def source_of(problem: str, spec: SolverSpec) -> str:
    """Covers what a run depends on: the problem, and the solver unless that is a plug-in."""
    owner = problem_class(problem)
    targets = [] if spec.plugin else [spec.target]
    targets += [find_solver(problem, spec.starter).target] if spec.starter else []
    targets += [owner.encoding] if isinstance(owner.encoding, str) and not spec.exact else []
    files, modules = _outside_files(entry_point(problem), targets)
    return digest_of(files) + package_digest(modules)


def proof_source(problem: str) -> str | None:
    """Covers an outside problem's evaluator and exact solvers. None for a built-in problem."""
    point = entry_point(problem)
    if is_built_in(point.value):
        return None
    targets = [spec.target for spec in problem_class(problem).exact_solvers]
    return digest_of(_outside_files(point, targets)[0])


def _outside_files(point: EntryPoint, targets: Iterable[str]) -> tuple[dict[str, bytes], set[str]]:
    """The files outside sourcebench that a problem and `targets` use, and the modules they import.

    Those are the modules of its own distribution, the data files beside them, and any module that
    is not installed. Other libraries are left out.
    """
    modules = {target.partition(":")[0] for target in (point.value, *targets)}
    if is_built_in(point.value):
        return {}, modules
    shipped = (point.dist and point.dist.files) or ()
    own = {name.partition(".")[0] for name in (*modules, *(file.parts[0] for file in shipped))}

    def follow(name: str, path: Path) -> bool:
        top = name.partition(".")[0]
        return top != "sourcebench" and (top in own or not is_installed(path))

    paths, imported = reachable(modules, None, follow)
    for name, path in list(paths.items()):
        if path.stem == "__init__" and "." not in name:
            inside = {each.relative_to(path.parent): each for each in path.parent.rglob("*")}
            paths |= {f"{name}/{key}": each for key, each in inside.items() if _is_data(key, each)}
    return {name: path.read_bytes() for name, path in paths.items()}, imported


def _is_data(relative: Path, path: Path) -> bool:
    generated = any(part.startswith((".", "__pycache__")) for part in relative.parts)
    return path.suffix != ".py" and not generated and path.is_file()
