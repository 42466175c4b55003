"""Recognises a currency by its symbol, code or name, in a cell or in a header."""

import re
from functools import lru_cache

_CODES = "USD|EUR|GBP|CAD|AUD|NZD|CHF|JPY|CNY|RMB|INR|SEK|NOK|DKK|PLN|CZK|BRL|MXN|ZAR|TWD|KRW"
_SYMBOLS = r"(?:US|CA?|AU?|NZ|HK|NT|R|S)?\$|[€£¥₹₩₽₺₪₫₱฿₦]"
CURRENCY = rf"{_SYMBOLS}|{_CODES}|kr\.?|zł|Kč|Rs\.?|Fr\."
"""The marks that may stand beside a number."""

_RARER = "HKD|SGD|HUF|BGN|ISK|UAH|AED|QAR|KWD|EGP|NGN|GHS|THB|IDR|MYR|VND|PKR|BDT|LKR|CLP"
_ALSO_WORDS = "TRY|RON|RUB|SAR|ILS|MAD|KES|PHP|COP|ARS|PEN"
"""These count only alone or in brackets."""
_NAMES = {
    "USD": r"US\$|U\.?S\.? ?DOLLARS?",
    "$": "DOLLARS?",
    "EUR": "€|EUROS?",
    "GBP": "£|(POUNDS? )?STERLING",
    "CAD": r"CA?\$|CANADIAN DOLLARS?",
    "AUD": r"AU?\$|AUSTRALIAN DOLLARS?",
    "NZD": r"NZ\$",
    "HKD": r"HK\$",
    "TWD": r"NT\$",
    "SGD": r"S\$",
    "BRL": r"R\$",
    "JPY": "YEN",
    "CNY": "RMB|YUAN",
    "CHF": r"FR\.|SWISS FRANCS?",
    "INR": r"₹|RS\.?|RUPEES?",
    "PLN": "ZŁ",
    "CZK": "KČ",
    "KR": r"KR\.",
    "KRW": "₩",
    "RUB": "₽",
    "TRY": "₺",
    "ILS": "₪",
    "VND": "₫",
    "PHP": "₱",
    "THB": "฿",
    "NGN": "₦",
}
_SHARED_SYMBOLS = {
    "$": ("USD", "CAD", "AUD", "NZD", "HKD", "TWD", "SGD", "MXN", "BRL", "CLP", "COP", "ARS"),
    "¥": ("JPY", "CNY"),
    "KR": ("KR", "SEK", "NOK", "DKK", "ISK"),
}
"""Symbols of several currencies. The first is meant where nothing says which."""

_COMMON = f"{_SYMBOLS}|{_CODES}|{_RARER}|euros?"
_ANY = "|".join([CURRENCY, _RARER, _ALSO_WORDS, *_NAMES.values()])
_ALONE = re.compile(rf"[(\[]?(?:(?:prices? )?in |currency:? )?(?P<mark>{_ANY}) ?[$€£]?[)\]]?", re.I)
_IN_TEXT = tuple(
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"[(\[](?:[^()\[\]]*[ ,])?(?P<mark>{_ANY})(?:[ ,/][^()\[\]]*)?[)\]]",
        rf"(?:\b(?:prices?|amounts?|quoted|values|costs?|bids?|are) in|\bcurrency:?) "
        rf"(?P<mark>{_ANY})(?!\w)",
        rf"[ ,_/:-]+(?:in )?(?P<mark>{_COMMON})(?=$| ?/|[ _](?:per|unit|price|cost)\b)",
        rf"^(?P<mark>{_COMMON})[ _](?=(?:unit[ _])?(?:price|cost))",
        r"^(?P<mark>USD|EUR|GBP|[€£])[ _:-]+(?=\w)",
    )
)


@lru_cache(maxsize=2**10)
def currency_code(mark: str) -> str:
    """The ISO code for a symbol or a name. A shared symbol, or an unknown mark, stays as it is."""
    mark = (match["mark"] if (match := _ALONE.fullmatch(mark)) else mark).upper()
    return next((code for code, names in _NAMES.items() if re.fullmatch(names, mark)), mark)


def currency_alone(text: str) -> str | None:
    """The currency of a text that holds nothing else, such as `EUR` or `(in €)`."""
    return currency_code(text) if _ALONE.fullmatch(text) else None


@lru_cache(maxsize=2**12)
def split_currency(text: str) -> tuple[str, str | None]:
    """A header or a name without its currency, and that currency: `Ostra (EUR)` has both."""
    for pattern in _IN_TEXT:
        if match := pattern.search(text[:200]):
            rest = f"{text[: match.start()].strip()} {text[match.end() :].strip()}"
            return rest.strip() or text, currency_code(match["mark"])
    return text, None


def may_mean(mark: str, code: str) -> bool:
    """Whether a mark, such as $, can stand for a currency, such as CAD."""
    return mark == code or code in _SHARED_SYMBOLS.get(mark, ())


def usual_currency(mark: str) -> str:
    """What a mark stands for where nothing else is known, such as USD for $."""
    return _SHARED_SYMBOLS.get(mark, (mark,))[0]
