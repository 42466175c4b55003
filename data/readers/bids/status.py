"""Asks about a bid that is marked as invalid, wherever the mark stands."""

import re
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache

from sourcebench.data.readers.bids.offer import Offer
from sourcebench.data.readers.bids.terms import Term
from sourcebench.data.readers.bids.vocabulary import yes_or_no
from sourcebench.data.readers.options import flag
from sourcebench.data.readers.reading import Reading, match_key
from sourcebench.data.readers.sheet_table import SheetTable
from sourcebench.data.tables.grid import Cell
from sourcebench.data.tables.numbers import is_absent, is_number
from sourcebench.models.core.errors import short_repr

_INVALID = re.compile(
    r"(?<!not )\b(disqualified|dq'?d?|debarred|withdrawn|withdrew|ineligible|irregular bid|late bid"
    r"|(non|not|un)[ -]?(responsive|responsible|compliant|conforming)"
    r"|not (qualified|eligible|approved)|bid (was )?rejected"
    r"|rejected bid)\b|^\W*(rejected|irregular|invalid|void|fail(ed)?)\W*($|[-:(])"
    r"|\((rejected|irregular)\)",
    re.IGNORECASE,
)
"""Says so in any cell."""
_DOUBTFUL = re.compile(
    r"\b(reject|invalid|void|expired|cancel|late|exclu|suspend|block|blacklist|inactive|fail|delet"
    r"|declin|irregular|incomplete|discontinued|unapproved)|\b(not|non)\W*(?!award|low|select|win)",
    re.IGNORECASE,
)
"""Says so in a column of statuses."""
_VALID = re.compile(
    r"(not |un)?(awarded|selected|successful|low(est)?)( bid(der)?)?|responsive|responsible|regular"
    r"|compliant|valid|accepted|approved|qualified|eligible|active|submitted|received|quoted|open"
    r"|complete|won|lost|winner|preferred|incumbent|new|existing|current|optional|normal|yes|ok|pass"
    r"|recommended|(apparent|second|third|[0-9]+(st|nd|rd|th))( low(est)?)?( bid(der)?)?",
    re.IGNORECASE,
)
_GOOD_IF_YES = re.compile(
    "(is|bid|technically)?(responsive|responsible|compliant|qualified|prequalified|approved|eligible"
    "|valid|accepted|acceptable|meetsspec(ification)?s?)(bid|bidder|supplier|vendor)?(yn)?"
)
_BAD_IF_YES = re.compile(
    "(is|bid)?(disqualified|rejected|withdrawn|debarred|suspended|blacklisted|irregular|invalid"
    "|nonresponsive|noncompliant)(bid|bidder|supplier|vendor)?(flag|yn)?"
)


def valid_offers(offers: Sequence[Offer], reading: Reading) -> list[Offer]:
    """The offers, less those whose mark `--ignore` names. The user is asked about other marks."""
    kept, in_heading, remarks = [], {}, cache(_remarks)
    for offer in offers:
        if (key := (id(offer.bidder), offer.supplier)) not in in_heading:
            in_heading[key] = list(_marks_of_bidder(offer, remarks(offer.line.table)))
        marks = [*in_heading[key], *_marks(offer)]
        if any(reading.ignores(cell.text) for cell, _ in marks):
            reading.note(f"the offer of {offer.supplier} for {offer.item} was left out.", "status")
            continue
        kept.append(offer)
        for cell, label in marks if not is_absent(offer.cell("price")) else ():
            if not (reading.keeps(cell.text) or reading.keeps(offer.supplier)):
                reading.ask(
                    cell,
                    f"{short_repr(offer.supplier)} is marked {label}{short_repr(cell.text)}. Add "
                    f"{flag('ignore', cell.text)} to leave out the offers so marked, "
                    f"{flag('ignore', offer.supplier)} for all of its offers, or "
                    f"{flag('keep', cell.text)} to use them.",
                    topic=f"status {cell.text}",
                )
    return kept


def _marks(offer: Offer) -> Iterator[tuple[Cell, str]]:
    """The cells that cast doubt on an offer, each with a label to print before it."""
    for field in ("status", None):
        for term in offer.terms(field):
            if field:
                offer.used(term)
            if _casts_doubt(term):
                yield term.cell, f"{term.series.label}: "


def _casts_doubt(term: Term) -> bool:
    text, series = term.cell.text, term.series
    if _is_invalid(series.label, text):
        return True
    if series.field != "status" or _VALID.fullmatch(text):
        return False
    if yes_or_no(text) is False or _DOUBTFUL.search(text[:200]):
        return True
    return not is_number(term.cell) and series.has_several_values


@lru_cache(maxsize=2**12)
def _is_invalid(label: str, text: str) -> bool:
    key = match_key(label[:200])
    if _GOOD_IF_YES.fullmatch(key) and yes_or_no(text) is False:
        return True
    return bool((_BAD_IF_YES.fullmatch(key) and yes_or_no(text)) or _INVALID.search(text[:1000]))


def _marks_of_bidder(offer: Offer, remarks: Sequence[Cell]) -> Iterator[tuple[Cell, str]]:
    """Marks in a bidder's name or in its columns, and remarks that name it."""
    line, bidder = offer.line, offer.bidder
    header = line.table.header.row.number
    above = [cell for cell in bidder.heading if cell.row < header or cell.text == bidder.name]
    for cell in [line.row[n] for n in bidder.named_in] or above + bidder.remarks:
        if _INVALID.search(cell.text[:1000]):
            yield cell, ""
    name = re.split(r",| (?:inc|llc|ltd|co|corp|gmbh)\b", offer.supplier, flags=re.I)[0].strip("* ")
    for cell in remarks:
        if (
            re.search(rf"(?<!\w){re.escape(name)}(?!\w)", cell.text, re.IGNORECASE)
            and len(name) > 2
        ):
            yield cell, "by "


def _remarks(table: SheetTable) -> list[Cell]:
    """The lone texts of a table, such as footnotes, that speak of an invalid bid."""
    rows = (row for row in (*table.above, *table.body) if len(row) - row.values.count("") == 1)
    cells = (row.filled()[0] for row in rows if not table.reading.ignores(f"row {row.number}"))
    return [cell for cell in cells if _INVALID.search(cell.text[:1000])]
