"""The messages that a worker sends to its supervisor."""

from typing import NamedTuple

from sourcebench.models.core.front import Front, Stop
from sourcebench.models.core.point import Point
from sourcebench.models.core.proof import Proof
from sourcebench.models.core.solver import Option


class Declared(NamedTuple):
    """The answer to a plug-in that is sent in place of a job: the options that it declares."""

    options: tuple[Option, ...]


class Preparing(NamedTuple):
    """Sent before untimed work, such as compiling; `seconds` extends the deadline."""

    what: str
    seconds: float
    internal: bool = False
    """Whether it is sourcebench's own work, to which the memory limit does not apply."""


class Started(NamedTuple):
    """The run's clock has started."""


class Heartbeat(NamedTuple):
    """The run's counts, sent regularly so that a killed run keeps them."""

    evaluations: int
    rejected: int
    rejections: tuple[str, ...]


class Found(NamedTuple):
    """A point that joined the front, or a proof."""

    kept: Point | Proof
    seconds: float
    evaluations: int


class Failed(NamedTuple):
    stopped: Stop
    message: str


class Refused(NamedTuple):
    """The job itself is wrong, as when a module lacks the function named."""

    message: str
    infeasible: bool = False
    """Whether the fault is that the instance has no solution."""


class Finished(NamedTuple):
    front: Front
    cpu_seconds: float
    peak_memory: int
    reusable: bool
    """False if the run left threads, processes or much memory behind."""
