"""Decides which rows of a table of bids are the same item or supplier, and names each."""

import re
from collections import Counter
from collections.abc import Sequence

from sourcebench.data.readers.bids.lines import BidLine, grouped
from sourcebench.data.readers.bids.vocabulary import NAME_FIELDS
from sourcebench.data.readers.reading import Reading, checked_name, normalised_name
from sourcebench.models.core.errors import short_repr

_SERIAL = re.compile(r"[1-9][0-9]{0,2}[.a-z]?")


class Spellings:
    """Maps names that differ only in case, full stops and commas to the first spelling seen."""

    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._first: dict[str, str] = {}
        self._chosen: dict[str, str] = {}

    def __call__(self, name: str) -> str:
        if name not in self._chosen:
            normalised, is_kept = normalised_name(name), self._reading.keeps(name)
            self._chosen[name] = name if is_kept else self._first.setdefault(normalised, name)
            if self._chosen[name] != name:
                self._reading.note(
                    f"{short_repr(name)} was taken as {short_repr(self._chosen[name])}; "
                    "--keep NAME treats it as a different name.",
                    topic="spelling",
                )
        return self._chosen[name]


def item_names(lines: Sequence[BidLine], item_field: str, reading: Reading) -> dict[BidLine, str]:
    """The name of each line's item.

    Lines with the same name are one item, unless a supplier is on two of them and another field,
    such as the line number or the section, differs between those.
    """
    fields, spelling = (item_field, *NAME_FIELDS), Spellings(reading)
    groups = grouped(lines, lambda e: spelling(next(e.names[f] for f in fields if f in e.names)))
    distinguishing = [
        field for field in ("project", *fields, "section") if _distinguishes_items(lines, field)
    ]
    items = [
        item for group in groups.values() for item in _split(group, distinguishing, [], reading)
    ]
    numbered = all(_SERIAL.fullmatch(line.names.get(item_field, "1")) for line in lines)
    described = item_field not in reading.options["column"] and numbered
    order = ("description", *fields) if described else fields
    bases = [next(f for f in order if f in item[0].names) for item, _ in items]
    counts = Counter(item[0].names[base] for (item, _), base in zip(items, bases, strict=True))
    names: dict[BidLine, str] = {}
    taken: Counter[str] = Counter()
    for (item, split_by), base in zip(items, bases, strict=True):
        first_line = item[0]
        name, details = first_line.names[base], []
        if counts[name] > 1:
            primary = next(field for field in fields if field in first_line.names)
            details = [field for field in dict.fromkeys([primary, *split_by]) if field != base]
            if detail := ", ".join(filter(None, map(first_line.names.get, details))):
                name = f"{name} ({detail})"
        unnumbered = name
        while name in taken:
            taken[unnumbered] += 1
            name = f"{unnumbered} ({taken[unnumbered]})"
        taken[name] = 1
        if counts[first_line.names[base]] > 1:
            note = f"{item_field}s with the same name were kept separate, as in {short_repr(name)}."
            reading.note(note, topic="same name")
        for field in (base, *details):
            first_line.table.record_use(item_field, *first_line.table.header.columns.get(field, []))
        names |= dict.fromkeys(item, checked_name(first_line.cell(base), name))
    return {line: names[line] for line in lines}


def _distinguishes_items(lines: Sequence[BidLine], field: str) -> bool:
    """False for a line number that never repeats in a long table: it only numbers the rows."""
    if field != "line" or not lines[0].offers[0][1].named_in:
        return True
    return len({line.names.get(field) for line in lines}) < len(lines)


def _repeats_a_supplier(group: Sequence[BidLine]) -> bool:
    suppliers = [name for line in group for name in {name for name, _ in line.offers}]
    return len(set(suppliers)) < len(suppliers)


def _grouped_by(group: Sequence[BidLine], field: str) -> list[list[BidLine]]:
    return list(grouped(group, lambda line: line.names.get(field, "").casefold()).values())


def _split(
    group: list[BidLine], fields: Sequence[str], split_by: list[str], reading: Reading
) -> list[tuple[list[BidLine], list[str]]]:
    """Splits lines with the same name into items, each with the fields that distinguish it."""
    if len(group) == 1:
        return [(group, split_by)]
    repeats = _repeats_a_supplier(group)
    splits = {field: _grouped_by(group, field) for field in (fields if repeats else ["project"])}
    if splits := {field: parts for field, parts in splits.items() if len(parts) > 1}:
        # Prefer the fewest parts, because bidders may describe the same item differently.
        field = min(
            splits, key=lambda f: (any(map(_repeats_a_supplier, splits[f])), len(splits[f]))
        )
        return [
            item
            for part in splits[field]
            for item in _split(part, fields, [*split_by, field], reading)
        ]
    if repeats and reading.options["duplicates"] == "separate":
        repetitions: dict[int, list[BidLine]] = {}
        seen: Counter[str] = Counter()
        for line in group:
            seen[line.offers[0][0]] += 1
            repetitions.setdefault(seen[line.offers[0][0]], []).append(line)
        return [(lines, split_by) for lines in repetitions.values()]
    return [(group, split_by)]
