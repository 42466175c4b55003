"""One scored run of a benchmark."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from sourcebench.bench.scoring.performance_profile import seconds_to_proof
from sourcebench.bench.scoring.score import Score
from sourcebench.bench.scoring.trace import Trace
from sourcebench.models.core.budget import Budget
from sourcebench.models.core.claim import claim_kind
from sourcebench.models.core.display import Displayed
from sourcebench.models.core.errors import counted, short_repr
from sourcebench.models.core.front import Front

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class RunResult(Displayed):
    """One solver on one instance with one seed."""

    instance_name: str
    instance_sha256: str
    solver: str
    """Its label, which includes the values of a grid of options."""
    options: Mapping[str, Any]
    seed: int
    budget: Budget
    """With the solver's defaults filled in."""
    front: Front
    """Without derived details, such as order quantities, which `instance.evaluate` adds."""
    trace: Trace
    score: Score
    """The score of what the run yielded, even if it then failed."""
    failure: str | None = None
    """The cause of a crash, a hang or a lack of memory; `front.stopped` says which."""
    cpu_seconds: float = 0.0
    peak_memory: int = 0
    """Resident bytes of the worker and its children."""
    environment: Mapping[str, Any] = field(default_factory=dict)
    """Versions and hardware."""
    gap_left: float | None = None
    """For an exact solver, the largest hypervolume gap that the run's own bounds allow."""

    @property
    def seconds_to_proof(self) -> float | None:
        """Its time, if it proved the whole front within its time limit."""
        return seconds_to_proof(self.front)

    @property
    def crashed(self) -> bool:
        """Whether it failed other than by overrunning its time limit."""
        return self.front.stopped in ("crashed", "out-of-memory")

    @property
    def is_timed(self) -> bool:
        """False for a front from elsewhere whose file states no time."""
        return not self.front.imported or self.front.seconds > 0

    def to_row(self) -> dict[str, Any]:
        """The run as a flat table row."""
        front = self.front
        return {
            "instance": self.instance_name,
            "problem": front.problem,
            "solver": self.solver,
            "seed": self.seed,
            "status": front.status,
            "stopped": front.stopped,
            "failure": self.failure,
            "points": len(front.points),
            "seconds": front.seconds if self.is_timed else None,
            "seconds_to_proof": self.seconds_to_proof,
            "gap_left": self.gap_left,
            "cpu_seconds": None if front.imported else self.cpu_seconds,
            "peak_memory": None if front.imported else self.peak_memory,
            "evaluations": front.evaluations or (None if front.imported else 0),
            "rejected": front.rejected,
            "reference": self.score.reference,
            **({"claim": kind} if (kind := claim_kind(front)) else {}),
            **self.score.indicators,
        }

    def plot(self) -> "Figure":
        """A Matplotlib figure of its front. `BenchResult.plot` also draws the reference."""
        return self.front.plot()

    def __repr__(self) -> str:
        run = f"{short_repr(self.solver)} on {short_repr(self.instance_name)}, seed {self.seed}"
        failed = f", {self.front.stopped}" if self.failure is not None else ""
        return f"<RunResult {run}: {counted(len(self.front.points), 'point')}{failed}>"


@dataclass(frozen=True)
class MissingRun:
    """A run that was asked for and has no record."""

    instance_name: str
    solver: str
    seed: int
