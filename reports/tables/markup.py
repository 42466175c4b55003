"""A table as HTML or Markdown."""

from collections.abc import Sequence

from sourcebench.reports.tables.cells import CellText, TableValue, number_of
from sourcebench.reports.tables.formatted import FormattedTable, Row
from sourcebench.reports.text import for_html, for_markdown

_MAX_UNWRAPPED_LENGTH = 48
_MAX_UNSCROLLED_ROWS = 25


def markdown_table(table: FormattedTable) -> str:
    def text(cell: CellText) -> str:
        value = f"**{for_markdown(cell.text)}**" if cell.bold else for_markdown(cell.text)
        return " ".join(filter(None, [value, for_markdown(cell.spread), cell.mark]))

    rule = ["---:" if numeric else "---" for numeric in table.numeric]
    rows = [
        map(for_markdown, table.headings),
        rule,
        *(map(text, r) for r in (*table.rows, *table.foot)),
    ]
    lines = "\n".join(f"| {' | '.join(row)} |" for row in rows)
    title = [f"**{for_markdown(table.title)}**"] if table.title else []
    return "\n\n".join([*title, lines, *map(for_markdown, table.notes_with("in bold"))]) + "\n"


def html_table(table: FormattedTable, values: Sequence[Sequence[TableValue]]) -> str:
    """`values` are those behind the rows. A page sorts by them, since text may have a unit."""
    classes = [' class="number"' if numeric else "" for numeric in table.numeric]
    for index in range(len(classes)):
        if any(len(row[index].text) > _MAX_UNWRAPPED_LENGTH for row in table.rows):
            classes[index] = ' class="prose"'

    def line(tag: str, row: Row, numbers: Sequence[TableValue] | None = None) -> str:
        cells = (
            f"<{tag}{kind}{_sort_key(value)}>{_html(cell)}</{tag}>"
            for kind, cell, value in zip(classes, row, numbers or [None] * len(row), strict=True)
        )
        return f"<tr>{''.join(cells)}</tr>"

    head = line("th", list(map(CellText, table.headings)))
    foot = "".join(line("td", row) for row in table.foot)
    box, caption = "scroll", for_html(table.title)
    if len(table.rows) > _MAX_UNSCROLLED_ROWS:  # some systems show no scroll bar
        box, caption = "scroll long", f"{caption} <small>({len(table.rows):,} rows)</small>"
    lines = [
        f'<figure class="table"><figcaption>{caption}</figcaption>',
        f'<div class="{box}" tabindex="0"><table><thead>{head}</thead><tbody>',
        *(line("td", *pair) for pair in zip(table.rows, values, strict=True)),
        f"</tbody>{foot and f'<tfoot>{foot}</tfoot>'}</table></div>",
        *(f'<p class="note">{for_html(note)}</p>' for note in table.notes_with("in bold")),
        "</figure>",
    ]
    return "\n".join(lines) + "\n"


def _sort_key(value: TableValue) -> str:
    return "" if (number := number_of(value)) is None else f' data-value="{number:.10g}"'


def _html(cell: CellText) -> str:
    value = f"<strong>{for_html(cell.text)}</strong>" if cell.bold else for_html(cell.text)
    spread = cell.spread and f"<small>{for_html(cell.spread)}</small>"
    mark = cell.mark and "\u00a0" + cell.mark.replace("-", "\u2212")
    return " ".join(filter(None, [value, spread])) + mark
