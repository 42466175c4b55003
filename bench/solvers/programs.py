"""`exec:COMMAND`: a program as a solver, with the files that its command names."""

import json
import os
import re
import shlex
import shutil
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, NamedTuple

from sourcebench.bench.solvers import source_hash
from sourcebench.bench.solvers.placeholders import check_given, filled, names_in, options_in
from sourcebench.bench.solvers.plugin import Plugin
from sourcebench.bench.solvers.program_files import NamedFile, is_launcher, is_system_tool, under
from sourcebench.bench.solvers.program_output import solutions_of
from sourcebench.models.core.budget import POLICY_SECONDS
from sourcebench.models.core.errors import InputError, short_repr
from sourcebench.models.core.problem import Problem
from sourcebench.models.core.run import Run
from sourcebench.models.core.solver import Solver, SolverSpec

_BUILT_IN = ("instance", "seed", "seconds", "evaluations")
_OUTPUT = re.compile(r"\{output:(.+)\}")
_HOME = re.compile(r"(?<![^=])~/")  # at the start of a word, or after `=`
_NO_LIMIT = 2**31 - 1
"""`{evaluations}` in a run without such a budget. It fits every language's integers."""


class _Input(NamedTuple):
    """A word of the command that names a file."""

    prefix: str
    """Such as `--config=`."""
    files: tuple[NamedFile, ...]
    """The file, and for a Python script the user's modules that it imports."""
    role: Literal["argument", "program", "tool"] = "argument"
    """Of a system tool, such as `python`, each worker uses its own."""


@dataclass(frozen=True)
class Program(Plugin):
    name: str
    words: tuple[str, ...]
    """The command, with its placeholders."""
    folder: str
    """Where it runs."""
    listed_files: tuple[NamedFile, ...]
    """What it reads besides the files that its command names."""
    inputs: Mapping[int, _Input] = field(default_factory=dict)
    """By the position of the word. `for_run` fills it."""
    _seen: dict[str, tuple[NamedFile, ...]] = field(default_factory=dict, repr=False)
    """Each path is read once, so that all the runs of a `bench` get the same files."""

    @classmethod
    def of(cls, command: str, folder: Path, files: Sequence[str | Path] = ()) -> "Program":
        try:
            words = shlex.split(command)
        except ValueError as error:
            raise InputError(
                f"the command {short_repr(command)} cannot be split into words ({error}). Quote "
                "it as for a shell."
            ) from None
        if not words or not words[0]:
            raise InputError('exec: has no command. Write it as "exec:./search {instance} {seed}".')
        if not folder.is_dir():
            raise InputError(f"folder is {str(folder)!r}, which does not exist. Check the path.")
        listed_files = []
        for path in files:
            if (file := NamedFile.read(os.path.abspath(path))) is None:
                raise InputError(f"{path}: is listed under files, but is no file. Check the path.")
            listed_files.append(file)
        named = [
            words[0],
            *(w for w in words[1:] if os.path.isfile(folder / os.path.expanduser(w))),
        ]
        main = next((word for word in named if not is_system_tool(word)), words[0])
        return cls(Path(main).stem, tuple(words), str(folder.resolve()), tuple(listed_files))

    @cached_property
    def digest(self) -> str:
        inputs = {index: [f.sha256 for f in each.files] for index, each in self.inputs.items()}
        identity = [self.words, inputs, sorted(file.sha256 for file in self.listed_files)]
        return source_hash.digest_of({"exec": json.dumps(identity).encode()})

    @cached_property
    def spec(self) -> SolverSpec:
        options = options_in(self.words, _BUILT_IN)
        command = shlex.join(self.words)
        return SolverSpec(self.name, command, "A program.", options, plugin=True, strict=True)

    @property
    def worker_key(self) -> str:
        return self.spec.target  # it may leave a daemon running

    def for_run(self, instance: Problem, seed: int, options: Mapping[str, Any]) -> "Program":
        check_given(self.name, options, _BUILT_IN)
        inputs, program_follows = {}, True
        for index, word in enumerate(self._filled({**options, "seed": seed})):
            if program_follows and (path := self._executable(word)):
                tool = is_system_tool(word)
                files = self._files_at(path, send=not tool)
                inputs[index] = _Input("", files, "tool" if tool else "program")
                program_follows = is_launcher(word)
            elif index == 0:
                raise InputError(self._why_not_executable(word))
            elif not _OUTPUT.search(self.words[index]) and (found := self._input_in(word)):
                inputs[index] = found
        return replace(self, inputs=inputs, _seen={})

    def changed_files(self) -> list[str]:
        return [
            path
            for path, files in self._seen.items()
            if (not files[0].is_in_place() if files else NamedFile.read(path, send=False))
        ]

    def load(self, instance: Problem, scratch: Path) -> Solver:
        shutil.rmtree(scratch, ignore_errors=True)
        scratch.mkdir(mode=0o700)
        instance_file = scratch / "instance.json"
        text = json.dumps(instance.file_content(), ensure_ascii=False)
        instance_file.write_text(text, encoding="utf-8", errors="backslashreplace")
        folder, replaced = self._locate_files(scratch / "files")

        def solver(instance: Problem, run: Run) -> Iterator[Any]:
            values = {
                "instance": instance_file,
                "seed": run.seed,
                "seconds": f"{run.budget.seconds or POLICY_SECONDS:.15g}",
                "evaluations": run.budget.evaluations or _NO_LIMIT,
            }
            words = self._filled({**run.options, **values})
            command = [replaced.get(index, word) for index, word in enumerate(words)]
            return solutions_of(command, folder, run, knows_limit="seconds" in names_in(self.words))

        return solver

    def _filled(self, values: Mapping[str, Any]) -> list[str]:
        words = (filled(_OUTPUT.sub(r"\1", word), values) for word in self.words)
        return [_HOME.sub(lambda match: os.path.expanduser(match[0]), word) for word in words]

    def _path(self, word: str) -> str:
        return os.path.normpath(os.path.join(self.folder, word))

    def _executable(self, word: str) -> str | None:
        found = shutil.which(self._path(word) if os.sep in word else word)
        return found and os.path.abspath(found)

    def _why_not_executable(self, word: str) -> str:
        exists = os.path.isfile(self._path(word))
        if os.sep not in word:
            remedy = f"For the file here, write ./{word}" if exists else "Correct its name"
            fault = f"it is not on PATH. {remedy}"
        elif exists:
            fault = "it is not executable. Use chmod +x, or put its interpreter before it"
        else:
            fault = f"there is no file {self._path(word)}. Build it, or correct its name"
        return f"the program {short_repr(word, 200)} cannot be run: {fault}."

    def _input_in(self, word: str) -> _Input | None:
        flag, equals, value = word.partition("=")
        for prefix, name in (("", word), (flag + equals, value)):
            if files := self._files_at(self._path(name)):
                return _Input(prefix, files)
        return None

    def _files_at(self, path: str, *, send: bool = True) -> tuple[NamedFile, ...]:
        if path not in self._seen:
            files = [NamedFile.read(path, send=send)]
            if files[0] and path.endswith(".py"):
                modules = source_hash.imports_of(Path(path), "")
                found, _ = source_hash.reachable(modules, [os.path.dirname(path)])
                files += [NamedFile.read(str(each)) for _, each in sorted(found.items())]
            self._seen[path] = tuple(filter(None, files))
        return self._seen[path]

    def _locate_files(self, copies: Path) -> tuple[str, dict[int, str]]:
        """The folder to run in, and the words to replace. Absent and edited files are copied."""
        in_folder = os.path.isdir(self.folder) and all(f.is_in_place() for f in self.listed_files)
        words, needs_copies = {}, not in_folder
        for index, (prefix, files, role) in self.inputs.items():
            if role == "tool":
                words[index] = shutil.which(files[0].path) or os.path.basename(files[0].path)
            elif not (in_folder and all(file.is_in_place() for file in files)):
                words[index], needs_copies = prefix + str(under(copies, files[0].path)), True
            elif role == "program":  # a worker's PATH may lead to another
                words[index] = files[0].path
        if needs_copies:
            under(copies, self.folder).mkdir(parents=True)
            named = (f for each in self.inputs.values() if each.role != "tool" for f in each.files)
            for file in {file.path: file for file in (*named, *self.listed_files)}.values():
                file.write_copy(copies)
        return self.folder if in_folder else str(under(copies, self.folder)), words
