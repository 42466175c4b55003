"""Adds the flags for reading tables to every command that takes a table."""

import inspect
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

import typer

from sourcebench.cli import options, output
from sourcebench.cli.flags import Command, Flag, flags_of_problems, with_flags
from sourcebench.data.readers.options import COMMON_OPTIONS, TableOption, flag
from sourcebench.models.core.errors import InputError

_MORE_TABLES = Flag("table", list[Path] | None, "FILE", "A further table, such as a criterion's.")


def with_table_flags(command: Command, *, of_problems: bool) -> Command:
    """Adds the flags to a command that has an `instance(s)` or a `table_options` parameter.

    `table_options` receives them as keyword arguments for `convert`. An `instance` that is a table
    arrives converted, and the flags stay out of that command's help. `of_problems` adds those that
    the problems' own readers declare, which imports every problem.
    """
    parameters = inspect.signature(command).parameters
    takes_instance = "table_options" not in parameters
    if takes_instance and not {"instance", "instances"} & parameters.keys():
        return command
    of_readers = _options_of_readers(command) if of_problems else []
    flags = [_flag(each, f"{each.help[0].upper()}{each.help[1:]}.") for each in COMMON_OPTIONS]
    flags += flags_of_problems((problem, _flag(each, each.help)) for problem, each in of_readers)
    flags += [_MORE_TABLES] if takes_instance else []
    declared = {each.name: each for _, each in reversed(of_readers)}
    declared |= {each.name: each for each in COMMON_OPTIONS}

    def call(used: dict[str, Any], /, **arguments: Any) -> Any:
        more = used.pop(_MORE_TABLES.name, [])
        given = {name: _parsed(declared[name], value) for name, value in used.items()}
        if not takes_instance:
            return command(**arguments, table_options=given)
        if clash := {path.resolve() for path in more} & {
            value.resolve() for value in arguments.values() if isinstance(value, Path)
        }:
            raise InputError(f"{clash.pop()}: is an input table, and would be lost. Rename one.")
        if "instance" in arguments:
            arguments["instance"] = _converted([arguments["instance"]], more, given)[0]
        else:
            sources = _converted(arguments["instances"], more, given)
            arguments["instances"] = [getattr(each, "instance", each) for each in sources]
        return command(**arguments)

    return with_flags(command, flags, call, hidden=takes_instance)


def _options_of_readers(command: Command) -> list[tuple[str, TableOption]]:
    """Each problem with its reader's own options, except those whose flag is already taken."""
    from sourcebench.data.readers.conversion import table_readers

    app = typer.Typer(add_completion=False)
    app.command()(with_flags(command, [], command))
    taken = {name for each in typer.main.get_command(app).params for name in each.opts}
    # `name` is a keyword of `convert` itself.
    taken |= {"--table", "--help", "--json", "--name", *(flag(e.name) for e in COMMON_OPTIONS)}
    readers = table_readers()[0].items()
    return [(p, e) for p, reader in readers for e in reader.OPTIONS if flag(e.name) not in taken]


def _flag(option: TableOption, help: str) -> Flag:
    parsed_as: dict[Any, Any] = {Literal: str, list: list[str], dict: list[str]}
    kind = parsed_as.get(get_origin(option.kind), option.kind)
    choices = "|".join(get_args(option.kind)) if get_origin(option.kind) is Literal else None
    return Flag(option.name, kind if kind is bool else kind | None, option.metavar or choices, help)


def _parsed(option: TableOption, value: Any) -> Any:
    """A flag's value, in the form of the keyword argument."""
    if option.kind == list[str] and "," in (option.metavar or ""):
        return [part.strip() for each in value for part in each.split(",") if part.strip()]
    if get_origin(option.kind) is not dict:
        return value
    name, value_kind = flag(option.name), get_args(option.kind)[1]
    if value_kind in (str, float):
        return (options.pairs if value_kind is str else options.numbers)(name, value)
    lists: dict[str, list[str]] = {}
    for each in value:
        for key, text in options.pairs(name, [each]).items():
            lists.setdefault(key, []).append(text)
    return lists


def _converted(sources: list[str], more: list[Path], given: dict[str, Any]) -> list[Any]:
    """The sources, with a `Conversion` in place of each table."""
    from sourcebench.data.formats.milp.sources import is_model
    from sourcebench.data.tables.reader import is_table
    from sourcebench.files import convert

    tables = [source for source in sources if is_table(source)]
    if (given or more) and not tables:
        if is_model(sources[0]):
            raise InputError(
                f"{sources[0]}: is a model, but {flag(next(iter(given), _MORE_TABLES.name))} is "
                "for tables. Leave it out."
            )
        raise InputError(
            f"{sources[0]}: is not a table, but flags for reading one are given. Leave them out, "
            "or end a table's name in .csv, .tsv, .xlsx, .xls or .ods."
        )
    conversions = {table: convert(table, *more, **given) for table in tables}
    for conversion in conversions.values():
        output.note(*replace(conversion.summary, warnings=[]).lines())
        output.warn_with_result(conversion.summary.warnings)
    return [conversions.get(source, source) for source in sources]
