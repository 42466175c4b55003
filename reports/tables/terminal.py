"""A table as lines that fit a terminal."""

from collections.abc import Iterator, Sequence

from rich.cells import cell_len
from rich.text import Text

from sourcebench.reports.tables.cells import CellText
from sourcebench.reports.tables.formatted import Block, FormattedTable, Row
from sourcebench.reports.text import wrapped

_GAP = 2


def terminal_lines(table: FormattedTable, width: int, *, ascii_only: bool) -> Iterator[Text]:
    """`Text` stops Rich from reading names as markup."""
    table, sections = table.in_sections()
    every = [*table.rows, *table.foot]
    cells = [
        max([1, *(cell_len(_text(row[n])) for row in every)]) for n in range(len(table.headings))
    ]
    yield from (Text(line, "bold") for line in _wrapped(table.title, width) if line)
    for number, block in enumerate(table.blocks(cells, cell_len, width, _GAP)):
        block = {n: max(1, int(room)) for n, room in block.items()}
        length = int(sum(block.values())) + _GAP * (len(block) - 1)
        rule = Text(("-" if ascii_only else "\u2500") * length)
        if number:
            yield Text()
        yield from _lines(list(map(CellText, table.headings)), block, table.numeric, heading=True)
        yield rule
        for earlier, section, row in zip(["", *sections], sections, table.rows, strict=False):
            if section != earlier:
                yield from (Text(line, "italic") for line in _wrapped(f"{section}:", width))
            yield from _lines(row, block, table.numeric)
        if table.foot:
            yield rule
        for row in table.foot:
            yield from _lines(row, block, table.numeric)
    # A pipe shows no bold.
    for note in table.notes_with("marked *"):
        yield from map(Text, _wrapped(note, width))


def _wrapped(text: str, width: float) -> list[str]:
    return wrapped(text, width, cell_len)


def _text(cell: CellText) -> str:
    return " ".join(filter(None, ["*" * cell.bold + cell.text, cell.spread, cell.mark]))


def _lines(
    row: Row, block: Block, numeric: Sequence[bool], *, heading: bool = False
) -> Iterator[Text]:
    columns = {n: _wrapped(_text(row[n]), room) for n, room in block.items()}
    height = max(map(len, columns.values()), default=0)
    for level in range(height):
        line = Text(no_wrap=True, overflow="ignore")
        for n, parts in columns.items():
            at = level - (height - len(parts) if heading else 0)
            part = parts[at] if 0 <= at < len(parts) else ""
            padding = " " * int(block[n] - cell_len(part))
            line.append(padding if numeric[n] else "")
            line.append(part, "bold" if heading or row[n].bold else "")
            line.append(("" if numeric[n] else padding) + " " * _GAP)
        line.rstrip()
        yield line
