"""`sourcebench convert`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

import sourcebench
from sourcebench.cli import options, output
from sourcebench.models.core.errors import InputError


def command(
    tables: Annotated[
        list[Path],
        typer.Argument(
            metavar="TABLE...|MODEL",
            help="CSV files or workbooks. Or a .mop, .mps or .lp file, or model.py:function.",
        ),
    ],
    file: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="The instance file to write."),
    ] = None,
    name: Annotated[
        str | None,
        typer.Option(metavar="TEXT", help="The instance's name.  [default: the source's]"),
    ] = None,
    as_json: options.Json = False,
    *,
    table_options: dict[str, Any],
) -> None:
    """Turn spreadsheets or a model into an instance, and print a summary of what was read.

    If a table is ambiguous, the error names the flag that resolves it. Every command that takes
    an INSTANCE also takes a table, these flags, and --table FILE for further tables.

    Examples:
      sourcebench convert offers.xlsx -o case.json
      sourcebench convert lettings.csv --where Project=P-12 --column item=Description -o case.json
      sourcebench convert bids.csv trust.csv culture.csv --problem feng -o case.json
      sourcebench convert scorecard.csv --inputs Cost,Defects --outputs Warranty -o case.json
      sourcebench convert model.py:build -o case.json
    """
    from sourcebench.data.formats.files import format_suffix
    from sourcebench.data.formats.milp.sources import MODEL_SUFFIXES
    from sourcebench.data.tables.reader import is_table

    options.check_outputs(file, inputs=tables)
    if file is not None and is_table(file):
        raise InputError(f"{file}: an instance is JSON, not a spreadsheet. End its name in .json.")
    if file is not None and format_suffix(file) in MODEL_SUFFIXES:
        raise InputError(
            f"{file}: an instance is JSON, not a model. End its name in .json, or use export."
        )
    conversion = sourcebench.convert(*tables, name=name, **table_options)
    instance = conversion.instance
    if file is not None:
        sourcebench.save(instance, file)
    if as_json:
        about = {"problem": instance.problem, "name": instance.name, "file": file and str(file)}
        output.emit(about | asdict(conversion.summary))
    else:
        output.show(*conversion.summary.lines())
    written = f"Wrote the {instance.problem} instance to {file}."
    output.note(written if file else "Nothing was written: add -o FILE.")
