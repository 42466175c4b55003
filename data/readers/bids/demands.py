"""Joins quotes, by item, to the demands in another file or sheet."""

from collections.abc import Collection, Sequence

from sourcebench.data.readers.bids.lines import BidLine
from sourcebench.data.readers.bids.offer import relative_place
from sourcebench.data.readers.bids.terms import Term, read_columns
from sourcebench.data.readers.bids.vocabulary import ITEM_TERMS, NAME_FIELDS
from sourcebench.data.readers.options import flag, ignore_row
from sourcebench.data.readers.reading import Reading, match_key, normalised_name
from sourcebench.data.readers.sheet_table import SheetTable
from sourcebench.data.tables.grid import Cell, Row
from sourcebench.data.tables.numbers import is_absent, is_amount, is_number
from sourcebench.models.core.errors import short_repr

_NAMES = ("item", *NAME_FIELDS)
_NUMBERS = ("demand", "max_defect_rate", "max_late_rate")


class Demands:
    def __init__(
        self, tables: Sequence[SheetTable], fields: Collection[str], reading: Reading
    ) -> None:
        self._tables, self._fields, self._reading = tables, fields, reading
        self.terms: dict[BidLine, list[Term]] = {}
        """The terms of each line's item, such as its largest share."""

    def join(self, lines: list[BidLine]) -> list[BidLine]:
        """Gives each line its item's numbers, and leaves out the quotes that nobody needs."""
        if not self._tables:
            return self._join_breaks(lines)
        matched: dict[BidLine, Cell] = {}
        for table in self._tables:
            self._join(table, lines, matched)
        needed = []
        for line in lines:
            if line in matched or "demand" in line.offers[0][1].columns:
                needed.append(line)
                continue
            cell = line.cell(*_NAMES)
            text = f"{short_repr(cell.text)} is quoted but has no demand, and was left out."
            self._reading.warn(cell, text, topic="no demand")
        self._reading.raise_questions()
        if not needed:
            raise self._tables[0].header.row.error("no item under this header is quoted. Add them.")
        return needed

    def _join_breaks(self, lines: list[BidLine]) -> list[BidLine]:
        """Rows with no demand are price breaks, which count only for the items that have one."""
        breaks = [line for line in lines if "demand" not in line.offers[0][1].columns]
        if not breaks:
            return lines
        others = [line for line in lines if "demand" in line.offers[0][1].columns]
        by_name = {normalised_name(e.names[f]): e for e in others for f in _NAMES if f in e.names}
        for line in breaks:
            name = next(line.names[field] for field in _NAMES if field in line.names)
            if other := by_name.get(normalised_name(name)):
                line.names = other.names
                others.append(line)
            else:
                text = f"{short_repr(name)} has no demand, and its prices were left out."
                self._reading.warn(line.cell(*_NAMES), text, topic="no demand")
        return others

    def _join(
        self, table: SheetTable, lines: Sequence[BidLine], matched: dict[BidLine, Cell]
    ) -> None:
        table.check_headers()
        table.record_sheet("the demands")
        numbers = {
            f: n for f in _NUMBERS if f in self._fields and (n := table.column(f)) is not None
        }
        names, by_name = _common_names(table, lines)
        table.record_use("item", *names)
        labels = {
            n: text for n, text in enumerate(table.header.labels) if n not in numbers.values()
        }
        terms = read_columns(table, labels, [each for each in ITEM_TERMS if each in self._fields])
        for row in table.named_rows(names, list(numbers.values()), "item"):
            cell, name = row[names[0]], row.joined(names)
            found = by_name.get(normalised_name(name), [])
            demand = row[numbers["demand"]]
            if not found and (is_amount(demand) or not (is_number(demand) or is_absent(demand))):
                self._reading.ask(
                    cell,
                    f"{short_repr(name)} has a demand but no quotes. Spell it as in the quotes, or "
                    f"add {flag('ignore', name)} to leave it out.",
                    topic="no quotes",
                )
            for line in found:
                if line in matched:
                    self._ask_about_repeat(cell, matched[line], name)
                matched[line] = cell
                line.joined |= {field: row[column] for field, column in numbers.items()}
                self.terms[line] = [t for field in ITEM_TERMS for t in terms.in_row(row, field)]
                self._check_unit(table, row, line)

    def _ask_about_repeat(self, cell: Cell, earlier: Cell, name: str) -> None:
        self._reading.ask(
            cell,
            f"{short_repr(name)} has a demand here and at {relative_place(earlier, cell)}. Write "
            f"their sum in one row, choose rows with --where, or add {ignore_row(cell.row)}.",
            topic="two demands",
        )

    def _check_unit(self, table: SheetTable, row: Row, line: BidLine) -> None:
        for column in table.header.columns.get("unit", [])[:1]:
            needed, quoted = row[column], line.cell("unit")
            if needed.text and quoted.text and match_key(needed.text) != match_key(quoted.text):
                self._reading.ask(
                    needed,
                    f"the demand is in {needed.text}, but {quoted.place} is priced per "
                    f"{quoted.text}. Convert one, or add "
                    f"{flag('ignore', table.header.label(column))} if these are the same.",
                    topic="units",
                )


def _common_names(
    table: SheetTable, lines: Sequence[BidLine]
) -> tuple[list[int], dict[str, list[BidLine]]]:
    """The columns of `table` that match the most quoted items, and the lines by that name."""
    found = table.header.columns
    columns = [table.columns(f) if f == "item" else found[f][:1] for f in _NAMES if f in found]
    pairs: list[tuple[list[int], dict[str, list[BidLine]]]] = []
    for field in _NAMES:
        by_name: dict[str, list[BidLine]] = {}
        for line in lines:
            if field in line.names:
                by_name.setdefault(normalised_name(line.names[field]), []).append(line)
        # Line numbers would match any two lists, so they count only if there is no other name.
        if by_name and (field != "line" or not pairs):
            pairs += [(names, by_name) for names in columns]

    def matches(pair: tuple[list[int], dict[str, list[BidLine]]]) -> int:
        return len(pair[1].keys() & {normalised_name(row.joined(pair[0])) for row in table.body})

    return max(pairs, key=matches)
