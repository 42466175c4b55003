"""Options that the solvers of several problems have."""

from sourcebench.models.core.solver import Option

MAX_REGIONS = Option(
    "max_regions",
    100_000,
    "limit on the stored search regions and lower bounds; beyond it the front stays partial",
    minimum=1,
    maximum=10_000_000,
)
RESOLUTION = Option(
    "resolution",
    "auto",
    "how far apart points may be, as in 0.5,10 or 1%; auto is 0 if the front is sure to be finite",
)
