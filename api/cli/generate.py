"""`sourcebench generate`."""

from pathlib import Path
from typing import Annotated

import typer

import sourcebench
from sourcebench.cli import options, output
from sourcebench.cli.flags import Command, Flag, flags_of_problems, with_flags

_OWN_FLAGS = ("output", "json", "help")


def command(
    problem: Annotated[str, typer.Argument(metavar="PROBLEM", help="A problem's name.")],
    seed: options.Seed = 1,
    file: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="Write it here, or else print it."),
    ] = None,
    as_json: options.Json = False,
    *,
    sizes: dict[str, str],
) -> None:
    """Draw a random instance, the same for the same seed.

    Examples:
      sourcebench generate basnet --suppliers 20 --items 10 --seed 1 -o case.json
      sourcebench generate basnet --family market --suppliers 30 --items 200 -o case.json
      sourcebench generate tender --suppliers 30 --items 200 --terms all -o case.json
      sourcebench generate feng --suppliers 50 --services 5 --objectives 4 -o case.json
      sourcebench generate dea --units 100 --inputs 4 --outputs 4 -o case.json
    """
    from sourcebench.data.generators.generation import generator_options

    options.check_outputs(file)
    known = generator_options(problem)
    given = {n: known[n].from_text(text) if n in known else text for n, text in sizes.items()}
    instance = sourcebench.generate(problem, seed=seed, **given)
    if file is not None:
        sourcebench.save(instance, file)
        output.note(f"Wrote {instance.name} to {file}.")
    if as_json or file is None:
        output.emit(instance.file_content())


def with_generator_flags(*, of_problems: bool) -> Command:
    """The command. `of_problems` adds a flag for each parameter of each problem's generator."""
    flags = _generator_flags() if of_problems else []
    return with_flags(command, flags, lambda given, **rest: command(**rest, sizes=given))


def _generator_flags() -> list[Flag]:
    from sourcebench.data.generators.generation import generator_options
    from sourcebench.models.core.registry import parts

    return flags_of_problems(
        (problem, Flag(name, str | None, each.metavar, each.help or name))
        for problem in parts("generator")
        for name, each in generator_options(problem).items()
        if name not in _OWN_FLAGS
    )
