"""Reads a square table that has the same names as its row and column headers."""

from collections.abc import Iterable, Mapping, Sequence

from sourcebench.data.readers.headers import top_rows
from sourcebench.data.readers.reading import Reading, normalised_name
from sourcebench.data.tables.grid import MAX_CELLS, Cell, Grid
from sourcebench.data.tables.numbers import is_absent
from sourcebench.models.core.errors import InputError, listed, short_repr


def read_matrix(grid: Grid, names: Sequence[str], reading: Reading) -> list[list[float]] | None:
    """The values in the order of `names`, or None if no row of the sheet lists them.

    If one triangle is empty, the matrix is symmetric. An empty cell on the diagonal is 0.
    """
    spellings = {normalised_name(name): name for name in names} | {name: name for name in names}

    def named(cells: Iterable[Cell]) -> list[tuple[str, Cell]]:
        get = spellings.get
        return [(name, c) for c in cells if (name := get(c.text) or get(normalised_name(c.text)))]

    start = max(top_rows(grid), key=lambda index: len(dict(named(grid.rows[index]))))
    across = named(grid.rows[start])
    if len(across) < min(2, len(names)):
        return None
    if len(names) ** 2 > MAX_CELLS:
        raise InputError(f"{grid.source}: {len(names):,} suppliers are too many for a matrix.")
    body = {row.number: row for row in grid.rows[start + 1 :]}
    firsts = [row.filled()[0] for row in body.values()]
    columns = _each_once(across, names, grid, f"row {grid.rows[start].number}")
    rows = _each_once(named(firsts), names, grid, "the first column")
    # R and pandas may write the header without its empty corner.
    shift = int(min(c.column for c in columns.values()) <= min(c.column for c in rows.values()))
    cells = [[body[rows[a].row][columns[b].column + shift] for b in names] for a in names]
    numbers = reading.numbers(grid, (cell for row in cells for cell in row))
    pairs = [(a, b) for a in range(len(names)) for b in range(len(names)) if a != b]
    if pairs and all(is_absent(cells[a][b]) != is_absent(cells[b][a]) for a, b in pairs):
        reading.note(f"{grid.source}: half the table is empty, and mirrors the other half.")
        for a, b in pairs:
            cells[a][b] = cells[b][a] if is_absent(cells[a][b]) else cells[a][b]
    for index, row in enumerate(cells):
        if is_absent(row[index]):
            reading.note(f"{grid.source}: empty cells on the diagonal were taken as 0.")
            row[index] = row[index]._replace(value=0.0)
    if others := [cell.text for cell in firsts if not named([cell])]:
        reading.note(f"{grid.source}: {listed(others)} made no bid, and were left out.")
    reading.record_sheet(grid, f"a square table, header in row {grid.rows[start].number}")
    return [[numbers.required(cell) for cell in row] for row in cells]


def _each_once(
    found: Sequence[tuple[str, Cell]], names: Sequence[str], grid: Grid, where: str
) -> Mapping[str, Cell]:
    cells: dict[str, Cell] = {}
    for name, cell in found:
        if cells.setdefault(name, cell) is not cell:
            raise cell.error(f"{short_repr(name)} is also at {cells[name].address}. Keep one.")
    if missing := [short_repr(name) for name in names if name not in cells]:
        raise InputError(
            f"{grid.source}: {where} lacks {listed(missing)}, and every bidder needs a row and a "
            "column. Add them, or leave the bidder or the sheet out with --ignore NAME."
        )
    return cells
