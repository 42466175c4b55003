"""A table as LaTeX floats that fit the text width and the page.

Lines are broken here, from estimated widths, and a long table continues in further floats. So it
needs no package but booktabs, and also works in two columns, where longtable does not.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from sourcebench.reports.latex_text import for_latex, latex_width
from sourcebench.reports.tables.cells import CellText
from sourcebench.reports.tables.formatted import Block, FormattedTable, Row
from sourcebench.reports.text import shortened, wrapped

_SIZES = {r"\footnotesize": 37.0, r"\scriptsize": 42.0}
"""The text width in em at each size, for `article` at 10 to 12 pt."""
_COLUMN_SHARE = 0.61
"""Up to this share of that width, a table also fits one column of two."""
_GAP, _WIDEST_GAP = 0.7, 1.3
_BOLD = 1.17
_PAGE_LINES = 42
_RULE_LINES = 2
_MAX_CELL_LINES = 20
_MAX_HEADING = 250
_MAX_WAITING_FLOATS = 3
"""A table with more clears its pages itself: LaTeX stops with an error if many floats wait."""
_WITHOUT_BOOKTABS = "".join(
    rf"\providecommand{{\{rule}rule}}{{\hline}}" for rule in ("top", "mid", "bottom")
)


class _Lines(NamedTuple):
    """Some LaTeX that a page break must not split."""

    code: str
    height: float


def latex_table(table: FormattedTable) -> str:
    table, sections = table.in_sections()
    every = [*table.rows, *table.foot]
    cells = [max([0.0, *(_width(row[n]) for row in every)]) for n in range(len(table.headings))]
    layouts = {size: table.blocks(cells, latex_width, room, _GAP) for size, room in _SIZES.items()}
    size = min(layouts, key=lambda each: len(layouts[each]))
    blocks, room = layouts[size], _SIZES[size]
    narrow = all(_block_width(block) <= _COLUMN_SHARE * room for block in blocks)
    room *= _COLUMN_SHARE if narrow else 1
    title = shortened(table.title, _MAX_HEADING)
    page = _PAGE_LINES - 2.2 * latex_width(title) / room
    parts = [part for block in blocks for part in _tabulars(table, sections, block, page, room)]
    notes = [part for note in table.notes_with("in bold") for part in _note(note, room)]
    if (ending := _joined([parts[-1], *notes])).height <= page:  # so that no page has notes alone
        parts, notes = parts[:-1], [ending]
    parts += notes
    spare = min((room - _block_width(block)) / max(1, len(block) - 1) for block in blocks)
    gap = min(_WIDEST_GAP, _GAP + max(0.0, spare))
    kind, place = ("table", "htbp") if narrow else ("table*", "tp")
    floats = ["% Uses the booktabs package if it is loaded."]
    pages = _pages(parts, page)
    for number, group in enumerate(pages):
        caption = rf"\caption{{{_breakable(title)}}}"
        if number:
            caption = r"\addtocounter{table}{-1}\caption[]{(continued)}"
        floats += [
            rf"\begin{{{kind}}}[{place}]",
            caption,
            rf"\smallskip\centering{size}\setlength{{\tabcolsep}}{{{gap / 2 - 0.005:.2f}em}}",
            _WITHOUT_BOOKTABS,
            *(part.code for part in group),
            rf"\end{{{kind}}}",
        ]
        if len(pages) > _MAX_WAITING_FLOATS and (len(pages) - number) % 10 == 1:
            floats.append(r"\clearpage")
    return "\n".join(floats) + "\n"


def _pages(parts: Sequence[_Lines], height: float) -> list[list[_Lines]]:
    pages: list[list[_Lines]] = [[]]
    for part in parts:
        if pages[-1] and sum(each.height for each in pages[-1]) + part.height > height:
            pages.append([])
        pages[-1].append(part)
    return pages


def _tabulars(
    table: FormattedTable, sections: Sequence[str], block: Block, page: float, room: float
) -> Iterator[_Lines]:
    """One block of columns, as a `tabular` for each page."""
    sides = {n: "r" if table.numeric[n] else "l" for n in block}
    names = [CellText(shortened(name, _MAX_HEADING)) for name in table.headings]
    head = list(_row(names, block, sides, "b"))
    opening = _Lines(rf"\begin{{tabular}}{{@{{}}{''.join(sides.values()) or 'l'}@{{}}}}", 0)
    top = _joined([opening, _Lines(r"\toprule", _RULE_LINES), *head, _Lines(r"\midrule", 0)])
    bottom = [_Lines("\\bottomrule\n\\end{tabular}\\par\\smallskip", 0.5)]
    foot = [each for row in table.foot for each in _row(row, block, sides, "t")]
    foot = [_Lines(r"\midrule", 0.5), *foot] if foot else []
    lines, spare, current = [top], page - _joined([top, *foot, *bottom]).height, ""
    left = spare
    for section, row in zip(sections, table.rows, strict=True):
        heading = _section(section, len(block), room)
        for part in _row(row, block, sides, "t"):
            if lines[1:] and part.height + heading.height * (section != current) > left:
                yield _joined([*lines, *bottom])
                lines, left, current = [top], spare, ""
            lines.append(part if section == current else _joined([heading, part]))
            left, current = left - lines[-1].height, section
    yield _joined([*lines, *foot, *bottom])


@lru_cache(maxsize=1)
def _section(name: str, columns: int, room: float) -> _Lines:
    parts = wrapped(shortened(name, _MAX_HEADING), room, latex_width)
    text = _stacked([rf"\textit{{{for_latex(part)}}}" for part in parts], "l", "t")
    return _Lines(rf"\multicolumn{{{columns}}}{{@{{}}l@{{}}}}{{{text}}} \\", len(parts))


def _row(row: Row, block: Block, sides: dict[int, str], anchor: str) -> Iterator[_Lines]:
    """A row, which is split where a cell would be too tall for a page."""
    columns = {n: _cell(row[n], room) for n, room in block.items()}
    height = max(map(len, columns.values()), default=0)
    for start in range(0, height, _MAX_CELL_LINES):
        end = start + _MAX_CELL_LINES
        cells = (_stacked(lines[start:end], sides[n], anchor) for n, lines in columns.items())
        yield _Lines(" & ".join(cells) + r" \\", min(end, height) - start)


@lru_cache(maxsize=4096)
def _cell(cell: CellText, room: float) -> list[str]:
    if not (cell.spread or cell.mark or cell.bold):
        return list(map(for_latex, wrapped(cell.text, room, latex_width)))
    value = rf"\textbf{{{for_latex(cell.text)}}}" if cell.bold else for_latex(cell.text)
    mark = cell.mark and rf"\ensuremath{{{cell.mark}}}"
    return [r"\,".join(filter(None, [value, for_latex(cell.spread), mark]))]


@lru_cache(maxsize=4096)
def _width(cell: CellText) -> float:
    extras = sum(latex_width(each) + 0.17 for each in (cell.spread, cell.mark and "+") if each)
    return latex_width(cell.text) * (_BOLD if cell.bold else 1) + extras


def _block_width(block: Block) -> float:
    return sum(block.values()) + _GAP * (len(block) - 1)


def _stacked(lines: Sequence[str], side: str, anchor: str) -> str:
    if len(lines) < 2:
        return "".join(lines)
    content = r"\\".join(lines)
    return rf"\begin{{tabular}}[{anchor}]{{@{{}}{side}@{{}}}}{content}\end{{tabular}}"


def _joined(parts: Sequence[_Lines]) -> _Lines:
    return _Lines("\n".join(part.code for part in parts), sum(part.height for part in parts))


def _note(note: str, room: float) -> Iterator[_Lines]:
    lines = wrapped(note, room, latex_width)
    for start in range(0, len(lines), _MAX_CELL_LINES):
        part = lines[start : start + _MAX_CELL_LINES]
        text = note if part == lines else " ".join(part)
        yield _Lines(rf"{{\raggedright {_breakable(text)}\par}}", 1.3 * len(part))


def _breakable(text: str) -> str:
    """Escaped text, in which a line may also break inside a long word, such as a path."""
    words = (map(for_latex, wrapped(word, 10, latex_width)) for word in text.split(" "))
    return " ".join(r"\allowbreak{}".join(pieces) for pieces in words)
