"""From a front to an order plan."""

from collections.abc import Mapping

from sourcebench.bench.scoring import verification
from sourcebench.data.formats.fronts import front_from_document
from sourcebench.files import InstanceLike, load
from sourcebench.models.core.errors import InputError
from sourcebench.reports.tables.plan import Choice, OrderPlan
from sourcebench.scoring import FrontLike, front_document, naming_front


def plan(
    instance: InstanceLike,
    front: FrontLike,
    *,
    point: int | None = None,
    at_most: Mapping[str, float] | None = None,
    at_least: Mapping[str, float] | None = None,
    best: str | None = None,
    unit: str | None = None,
) -> OrderPlan:
    """The orders at one point of a front, as in `plan(case, front, at_most={"suppliers": 3})`.

    Args:
        instance: An instance, or anything that `load` takes.
        front: A `Front`, the path of a front file, or its content. It is verified first.
        point: The point's number in the front's table, from 1. Or else choose with the next three.
        at_most: Upper limits, by objective.
        at_least: Lower limits, by objective.
        best: The objective to optimise within those limits; by default the first.
        unit: The unit whose front is meant, for a problem with one front per unit.
    """
    problem, choice = load(instance), Choice(point, at_most or {}, at_least or {}, best, unit)
    choice.check(problem)
    document = front_document(front, problem, to_verify=True)
    with naming_front(front):
        if faults := verification.verify(problem, document).faults:
            raise InputError(f"cannot give a plan, because {faults[0]}. Solve the instance again.")
        checked = front_from_document(document)
    return OrderPlan(problem, checked, choice.number_in(checked))
