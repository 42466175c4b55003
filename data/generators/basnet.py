"""Random `basnet` instances, in three families."""

from typing import Annotated, Literal

from sourcebench.data.generators import basnet_market, basnet_paper
from sourcebench.data.generators.generation import GeneratorOption, check_cells
from sourcebench.data.generators.random_stream import RandomStream
from sourcebench.models.basnet.problem import BasnetInstance

Family = Literal["uniform", "whole", "market"]


def generate(
    *,
    suppliers: Annotated[int, "how many suppliers"],
    items: Annotated[int, "how many items"],
    family: Annotated[
        Family,
        "as in the paper (the default), in whole numbers, or like real bids",
    ] = "uniform",
    seed: int,
) -> BasnetInstance:
    """A feasible instance, the same on every platform.

    Args:
        suppliers: How many suppliers.
        items: How many items.
        family: `uniform` follows section 5.1 of Basnet & Weintraub (2009). `whole` does too, with
            whole-number demands, prices and capacities. `market` resembles real bids.
        seed: Selects one instance of that family and size.
    """
    GeneratorOption("family", Family).check(family)
    check_cells(items, suppliers)
    prefix = "basnet" if family == "uniform" else f"basnet-{family}"
    stream = RandomStream(prefix, suppliers, items, seed)
    if family == "market":
        fields = basnet_market.draw(stream, suppliers, items)
    else:
        fields = basnet_paper.draw(stream, suppliers, items, decimals=0 if family == "whole" else 4)
    return basnet_paper.numbered_instance(f"{prefix}-{suppliers}x{items}-{seed:02d}", fields)
