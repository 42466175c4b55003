"""The labels and meanings of the indicators that every problem has, and of reference kinds."""

from functools import partial

from sourcebench.bench.scoring.score import Score
from sourcebench.models.core.indicators import Indicator, format_percent, format_ratio

REFERENCE_MEANINGS = {
    "proven": "it is the whole front, so each gap is the true gap.",
    "claimed": "it is the whole front if the plug-in named as the reference solver is right.",
    "bounded": "it is not all proven, so only the bounds are certain to hold for the true front.",
    "best-known": "it has no bounds, so scores against the true front may differ by any amount.",
    "sampled": "it is a dense sample of the known curve.",
}

_maximised = partial(Indicator, larger_is_better=True)
_ratio = partial(_maximised, format=format_ratio)
_COMMON = (
    _ratio(
        "hypervolume_ratio", "hypervolume ratio", "share of the reference's hypervolume; 1 is best"
    ),
    _ratio(
        "hypervolume_ratio_bound",
        "ratio at least",
        "the ratio to the true front is at least this",
        bound_of="hypervolume_ratio",
    ),
    Indicator("igd_plus", "IGD+", "mean distance behind the reference; 0 is best"),
    Indicator("epsilon", "epsilon", "largest distance behind the reference; 0 is best"),
    Indicator("error_ratio", "error ratio", "share of points not on the reference; 0 is best"),
    Indicator("sayin_coverage", "coverage error", "widest hole in the front; 0 is best"),
    _maximised("sayin_uniformity", "uniformity", "distance between the closest points"),
    _maximised("sayin_cardinality", "points", "non-dominated points (NNS)", ".6g"),
    _maximised("nns", "NNS", "non-dominated points", ".6g"),
    _maximised("nps", "NPS", "points on the reference", ".6g"),
    Indicator("er", "ER", "share of points not on the reference"),
    Indicator("dm", "DM", "unevenness of the spacing; 0 is best"),
    _maximised("ms", "MS", "diagonal of the front's bounding box", ".6g"),
    _maximised("units_served", "units served", "share of units that have a point", ".1%"),
)
COMMON = {each.name: each for each in _COMMON}
HYPERVOLUME_GAP = Indicator("hypervolume_gap", "hypervolume gap", format=format_percent)
"""1 less the hypervolume ratio. Solvers are ranked by it."""


def reference_kind_of(score: Score) -> str:
    """A key of `REFERENCE_MEANINGS`."""
    if score.reference == "proven" and score.reference_claimed_by is not None:
        return "claimed"
    return "sampled" if score.reference_sampled else score.reference
