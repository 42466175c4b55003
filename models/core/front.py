"""A run's result: non-dominated points, and what is proven about them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from sourcebench.models.core.display import Displayed, plot
from sourcebench.models.core.errors import counted, short_repr
from sourcebench.models.core.point import Objective, Point
from sourcebench.models.core.proof import Proof

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

Status = Literal["complete", "partial", "infeasible", "heuristic"]
Stop = Literal[
    "finished", "time-limit", "evaluations", "interrupted", "killed", "crashed", "out-of-memory"
]


@dataclass(frozen=True)
class Front(Displayed):
    """Mutually non-dominated points (within a unit), each checked by the problem's evaluator."""

    problem: str
    instance_name: str
    instance_sha256: str
    solver: str
    status: Status
    """`complete` if proven to be the whole front, `partial`, `heuristic` or `infeasible`."""
    objectives: tuple[Objective, ...]
    points: tuple[Point, ...]
    proof: Proof | None = None
    """An exact solver's bounds."""
    dominated: tuple[Point, ...] = ()
    """Dominated points that are the best of their niche; see `Problem.niche`."""
    seconds: float = 0.0
    evaluations: int = 0
    rejected: int = 0
    """How many proposed solutions failed checking."""
    rejections: tuple[str, ...] = ()
    """The first few distinct reasons."""
    seed: int | None = None
    options: Mapping[str, Any] = field(default_factory=dict)
    stopped: Stop = "finished"
    """Why the run ended."""
    message: str | None = None
    """The cause of a crash or of infeasibility."""
    counters: Mapping[str, float] = field(default_factory=dict)
    """The solver's own counts, such as LPs solved."""
    shipped: bool = False
    """Whether it is based on a reference front that came with the package."""
    options_read: tuple[str, ...] | None = None
    """The names that a plug-in looked up in `run.options`, if it was given any and it finished."""
    imported: bool = False
    """Whether `fronts:` read it. `seconds` and `evaluations` are then the file's, or else 0."""
    claim: Proof | None = None
    """A plug-in's own bounds. They leave its front `heuristic`."""
    claim_refuted: str | None = None
    """How a feasible solution showed those bounds to be false. `claim` is then None."""
    warnings: tuple[str, ...] = ()
    """What the instance's tables held that was not used, and may bear on this result."""

    def by_unit(self) -> dict[str | None, list[Point]]:
        """The points of each unit; a problem without units has the one key None."""
        groups: dict[str | None, list[Point]] = {}
        for point in self.points:
            groups.setdefault(point.unit, []).append(point)
        return groups

    def to_frame(self) -> "pd.DataFrame":
        """One row per point: its unit if any, objective values, `proven` and `solution`."""
        import pandas as pd

        names = [objective.name for objective in self.objectives]
        rows = [(point.unit, *point.values, point.proven, point.solution) for point in self.points]
        frame = pd.DataFrame(rows, columns=["unit", *names, "proven", "solution"])
        return frame if any(point.unit is not None for point in self.points) else frame.iloc[:, 1:]

    def plot(self, instance: Any = None, reference: "Front | None" = None) -> "Figure":
        """A Matplotlib figure of the points, with an exact solver's bounds.

        Args:
            instance: The instance that it belongs to, or its path or shipped name. With it, a
                heuristic's front is drawn over the stored reference, if there is one.
            reference: Another front of the instance, to draw in grey behind it.
        """
        return plot(self, instance, reference)

    def __repr__(self) -> str:
        origin = f"of {short_repr(self.instance_name)} by {short_repr(self.solver)}"
        return f"<Front {origin}: {self.status}, {counted(len(self.points), 'point')}>"
