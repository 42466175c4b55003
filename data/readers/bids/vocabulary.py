"""The headers of tables of bids, as patterns for `match_key(header)`, the most certain first."""

import re

from sourcebench.data.readers.headers import Vocabulary

_NUMBER = "(no|nr|nbr|num|number|id)"
HEADERS = {
    "supplier": (
        "supplier",
        "(supplier|vendor|bidder|contractor|provider|tenderer|offeror)s?(name)?",
        "(company|firm|seller)(name)?",
        f"(supplier|vendor|bidder|contractor)(code|{_NUMBER})",
    ),
    "price": (
        "(unit)?prices?",
        "(biditem|item|bid|quoted|offered|net)?unit(bid)?(price|cost|rate)(amount|bid)?|unitbid"
        "|(bid|quoted|offer|offered|net)price|(price|cost)(each|perunit)",
        "cost|rate|bid|quote",
    ),
    "demand": (
        "demand",
        "(biditem|item|bid|est|estimated|approx|approximate|plan|contract|annual|required|total"
        "|order)?(quantity|quantities|qty|quan|quant|demand)(required|needed)?",
        "volume|required|requirement",
    ),
    "extension": (
        "ext|extension|(ext|extended|total|line|bid|item)(price|amount|cost|total|bid)"
        "|extensionamount|total|amount",
        "(line|item|lineitem|ext|extended|total|net|order)(value|total|amount)|subtotal",
    ),
    "code": (f"(pay|bid)?(item|product|material|part)(code|{_NUMBER})|(bid)?code|sku|payitem",),
    "description": (
        "(pay|bid)?(item|product|material|work|service)?(description|desc)(ofwork|ofitem)?",
        f"spec(ification)?(ref|section|{_NUMBER})?description",
    ),
    "line": (
        f"(bid)?line(item)?{_NUMBER}?|(biditem)?seq(uence)?{_NUMBER}?|pos|position",
        f"{_NUMBER}|ref{_NUMBER}?",
    ),
    "section": ("(section|schedule)(title|name|description)?", f"(section|schedule|lot){_NUMBER}?"),
    "alternate": ("(alt|alternate|alternative)(bid)?(code)?",),
    "unit": ("units?|uo?fm|uom|um|units?ofmeasure(ment)?|measure(ment)?unit|measure",),
    "project": (
        f"(project|proposal|contract|tender|solicitation|job|rfq|rfp){_NUMBER}?|bid{_NUMBER}"
        "|(controlsectionjob)?csj",
        "(project|proposal|contract|tender|job|bid)(name|title)",
    ),
    "remark": (f"notes?|comments?|remarks?|spec(ification)?(ref|section|{_NUMBER})?|category",),
}
"""The headers that all tables of bids share."""

NAME_FIELDS = ("code", "description", "line")
"""The fields that may name an item, besides the problem's own field, such as `service`."""

_QUANTITY = "(qty|quantity|units|volume)"
_RATE = "(rate|percent|percentage|pct)?"
_CHARGE = "(costs?|charges?|fees?)"
_FREIGHT = (
    f"(freight|shipping|carriage|postage|shipping(and)?handling){_CHARGE}?"
    f"|(delivery|transport|transportation|handling|logistics){_CHARGE}"
)
_UNIT = "per(unit|item|piece)|each"
_TIER = "(price)?(tier|break|bracket|breakpoint)[0-9]{0,2}"
_DEFECT = "(defects?|defective|rejects?|rejection)(rate|share|percent|percentage)?"
_LATE = "(late|lateness)(delivery|deliveries)?(rate|share|percent|percentage)?"

RATES = {
    "defect_rate": ("defectrate", _DEFECT),
    "late_rate": ("laterate", _LATE),
    "max_defect_rate": ("maxdefectrate", f"(max|maximum|allowed){_DEFECT}|{_DEFECT}limit"),
    "max_late_rate": ("maxlaterate", f"(max|maximum|allowed){_LATE}|{_LATE}limit"),
}

PRICE_TERMS = {
    "currency": ("(price|quote|quoted|bid|offer|supplier|vendor)?currency(code)?|ccy|curr",),
    "per": (
        f"(prices?|priced|quoted)?per{_QUANTITY}?|pric(e|ing)(unit|uom|basis|base|{_QUANTITY})",
    ),
    "pack_size": (
        f"(pack|package|packet|case|box|carton)(size|{_QUANTITY}|count)"
        "|(units|qty|quantity|pieces|pcs|items)(per|in)?(pack|package|packet|case|box|carton)",
        "pack",
    ),
    "discount": (
        f"(less|trade|line|item|supplier|vendor|quoted|price|offered)?(discount|disc){_RATE}"
        "(offered|offlist)?|(percent|pct)?off",
    ),
    "unit_discount": (f"unitdiscount|discount({_UNIT})",),
    "surcharge": (f"(fuel|energy|alloy|material)?surcharge{_RATE}",),
    "unit_charge": (f"unit({_FREIGHT}|surcharge|charge)|({_FREIGHT}|surcharge)({_UNIT})",),
    "line_charge": (f"line({_FREIGHT}|charge)|({_FREIGHT})perline",),
    "status": (
        "(bid|bidder|offer|quote|supplier|vendor|tender|evaluation|compliance|qualification)?status"
        "|responsiveness|compliance|eligibility",
    ),
}
"""Terms that adjust a price or rule an offer out. Every reader of bids honours them."""

TENDER_TERMS = {
    "fixed_cost": (
        f"(supplier|vendor)?(fixed|setup|onboarding|tooling|ordering|admin|onetime|oneoff){_CHARGE}"
        f"(per(order|supplier))?|setup|(fixed|flat)({_FREIGHT})|({_FREIGHT})per(order|supplier)"
        "|order(charge|fee)",
        _FREIGHT,
    ),
    "total_capacity": (
        "(supplier|vendor)?(total|overall)(supplier|vendor)?capacity|capacitytotal",
    ),
    "min_order": (
        f"moq|(min|minimum)(order|purchase|buy){_QUANTITY}?|minordersize|orderminimum",
        "(min|minimum)(lot|batch)(size)?",
    ),
    "break_quantity": (
        f"{_QUANTITY}(from|{_TIER}|threshold)|from{_QUANTITY}"
        f"|{_TIER}(from|(from|min|minimum|start)?{_QUANTITY}|min)[0-9]{{0,2}}",
        f"(min|minimum){_QUANTITY}|{_QUANTITY}(min|minimum)|from|pricebreak|tier",
    ),
    "break_end": (f"(to|upto){_QUANTITY}|{_QUANTITY}to|{_TIER}(to|max){_QUANTITY}?", "to|upto"),
    "break_price": (f"({_TIER}|bulk|volume)(unit)?(price|cost)[0-9]{{0,2}}|(unit)?price{_TIER}",),
    "discount_from": (f"discount(from|threshold|min|minimum)?{_QUANTITY}|discountfrom",),
    "rebate": (f"(volume|annual|spend)?rebate{_RATE}",),
    "rebate_from": (
        "rebate(from|threshold|above|over|min|minimum)?spend|rebate(from|threshold|above|over)"
        "|fromspend|spend(from|threshold)|(min|minimum)spendforrebate",
    ),
    "max_share": ("(max|maximum)(supplier|vendor|award)?share(persupplier)?|share(limit|cap)",),
    "single_award": ("(single|sole)(award|source|sourced|sourcing|supplier)|nosplit|unsplit",),
    "splittable": ("splittable|(allow|can|may)split|split(allowed|award)",),
    "required": ("(required|mandatory)(supplier|vendor)|mustuse|mustaward",),
    "excluded": ("(excluded|blocked|banned)(supplier|vendor)?|exclude",),
}
"""Terms that only `tender` can honour."""

CAPACITY = ("capacity", "(supplier|vendor|max|maximum)(capacity|quantity|qty|supply)")

OF_SUPPLIER = re.compile("(supplier|vendor)(capacity|supply)")
"""Such a capacity may be the total over all items."""

SUPPLIER_TERMS = {
    **PRICE_TERMS,
    **{name: TENDER_TERMS[name] for name in ("fixed_cost", "rebate", "excluded")},
    # A supplier's bare "minimum order" is more often a sum of money.
    "min_order": (f"moq|(min|minimum)(order|purchase)?{_QUANTITY}",),
    "total_capacity": (
        *TENDER_TERMS["total_capacity"],
        "(supplier|vendor|max|maximum|annual|yearly|production)?capacity|(max|maximum)supply",
    ),
    "required": (*TENDER_TERMS["required"], "required|mandatory"),
    "rebate_from": (*TENDER_TERMS["rebate_from"], "threshold"),
    "defect_rate": RATES["defect_rate"],
    "late_rate": RATES["late_rate"],
}
"""The headers where there is one value for each supplier: in a sheet of terms, or in a row."""

SUPPLIER_VOCABULARY = Vocabulary(SUPPLIER_TERMS)

ITEM_TERMS = ("max_share", "single_award", "splittable")

_YES = re.compile(r"y|yes|true|1|x|✓|✔|ok|pass(ed)?", re.IGNORECASE)
_NO = re.compile(r"n|no|false|0|✗|✘|fail(ed)?", re.IGNORECASE)


def yes_or_no(text: str) -> bool | None:
    return True if _YES.fullmatch(text) else False if _NO.fullmatch(text) else None
