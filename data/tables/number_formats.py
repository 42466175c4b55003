"""What a cell's number format says about its number: a percentage, leading zeros, a currency."""

import re
from functools import lru_cache

from sourcebench.data.tables.grid import FormattedNumber, as_text

BUILT_IN_FORMATS = {9: "0%", 10: "0.00%"} | dict.fromkeys((5, 6, 7, 8, 42, 44), "$0")
"""Excel's formats that a file need not spell out. It does so for any currency but the dollar."""

_PERCENT = re.compile(r'[^"\\]*%.*')
_PADDED = re.compile(r"00+(\.0+)?")
# `_x` leaves a space as wide as x, and `*x` fills the cell: neither shows a currency.
_TOKEN = re.compile(
    r'\[\$(?P<mark>[^\]-]*)-?(?P<locale>[^\]]*)\]|\[[^\]]*\]|[_*].|"(?P<quoted>[^"]*)"'
    r"|\\(?P<escaped>.)|(?P<bare>[^0#?,;@])|."
)
# Codes that are also units or words, such as KGS and CUP, count only in the form [$KGS].
_CODES = (
    "AED|ARS|AUD|BDT|BGN|BRL|CAD|CHF|CLP|CNY|COP|CZK|DKK|EGP|EUR|GBP|HKD|HUF|IDR|ILS|INR|ISK|JPY|"
    "KES|KRW|KWD|LKR|MXN|MYR|NGN|NOK|NTD|NZD|PHP|PKR|PLN|QAR|RMB|RON|RSD|RUB|SAR|SEK|SGD|THB|TRY|"
    "TWD|UAH|USD|VND|ZAR"
)
_WORDS = "[Ee]uros?|[Kk]r|zł|Kč|Ft|lei|Rs|Rp|RM|S?Fr|TL|руб|грн|лв"  # noqa: RUF001
_CURRENCY = re.compile(
    rf"(?:\b[A-Z]{{1,3}})?\$|[£¥\u20a0-\u20c0฿元円\uffe1\uffe5]|\b(?:(?i:{_CODES})|{_WORDS})\b|^R\b"
)
# Marks that several currencies share, and the locales that tell them apart.
_BY_LOCALE = {
    (mark, locale): code
    for mark, code, locales in (
        ("$", "ARS", "2c0a ar"),
        ("$", "AUD", "c09 au"),
        ("$", "CAD", "1009 c0c ca"),
        ("$", "CLP", "340a cl"),
        ("$", "COP", "240a co"),
        ("$", "HKD", "c04 3c09 hk"),
        ("$", "MXN", "80a mx"),
        ("$", "NZD", "1409 481 nz"),
        ("$", "SGD", "1004 4809 sg"),
        ("$", "TWD", "404 tw"),
        ("¥", "CNY", "804 cn"),
        ("kr", "DKK", "406 dk"),
        ("kr", "ISK", "40f is"),
        ("kr", "NOK", "414 814 no"),
        ("kr", "SEK", "41d se"),
    )
    for locale in locales.split()
}


@lru_cache(maxsize=2**10)
def currency_of(code: str) -> str | None:
    """The currency's mark as a format shows it, or its ISO code if the locale says more."""
    mark, locale, shown = "", "", ""
    for token in _TOKEN.finditer(code[:255]):
        mark, locale = mark or (token["mark"] or "").strip(), locale or token["locale"] or ""
        shown += token["quoted"] or token["escaped"] or token["bare"] or " "
    if not mark and (found := _CURRENCY.search(shown)):
        mark = found[0]
    region = locale.rpartition("-")[2][-4:].lstrip("0").lower()
    return _BY_LOCALE.get((mark.rstrip(".").replace("\uffe5", "¥"), region), mark) or None


def currency_in(shown: str, iso_code: str | None) -> str | None:
    """`currency_of` for the text that a cell displays, and the ISO code stored with it."""
    found = _CURRENCY.search(re.sub(r"[\d\s.,()-]+", " ", shown[:255]).strip())
    return found[0] if found and iso_code not in _BY_LOCALE.values() else iso_code or None


def is_meaningful(code: str) -> bool:
    code = code[:255]
    return bool(_PERCENT.fullmatch(code) or _PADDED.fullmatch(code) or currency_of(code))


def formatted(number: float, code: str) -> float:
    """The number, with what its format adds to it."""
    code = code[:255]
    if _PERCENT.fullmatch(code):
        return FormattedNumber(number, f"{number * 100:.15g}%")
    if _PADDED.fullmatch(code):
        return FormattedNumber(number, f"{number:0{len(code)}.{len(code.partition('.')[2])}f}")
    currency = currency_of(code)
    return FormattedNumber(number, as_text(number), currency) if currency else number
