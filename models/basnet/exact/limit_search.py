"""What the compiled searches have in common: steps of work, and a bound that rises with time."""

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

from sourcebench.models.basnet.exact.bound_table import BoundTable
from sourcebench.models.basnet.proof import SavedSearch

Work = tuple[Callable[[], Any], Callable[[Any], None]]
"""A function to run on a worker thread, and one that records its result on the main thread."""

MAX_GROWTH = 12.0
"""A search should prove a new bound before its time has grown by this factor."""

_WINDOW = 3.0
"""The rate of progress is measured over the last growth of the time by this factor."""


class LimitSearch(ABC):
    """One method of closing one supplier limit. It is used on the main thread only."""

    def __init__(self, table: BoundTable, limit: int) -> None:
        self.limit, self._table = limit, table
        self.seconds = 0.0
        self.root_bound = float(table.bounds[limit])
        self._history = [(0.0, float(table.bounds[limit]))]

    @property
    @abstractmethod
    def is_ready(self) -> bool:
        """Whether it has work for another thread."""

    @abstractmethod
    def work(self, seconds: float, affordable: float) -> Work:
        """A step of about `seconds`. The search can expect `affordable` seconds more in all."""

    def snapshot(self) -> SavedSearch | None:
        """Its open nodes, if a later run could continue from them."""
        return None

    def step(self, seconds: float) -> None:
        """Does one step of work on this thread."""
        began = time.monotonic()
        compute, record = self.work(seconds, seconds)
        result = compute()
        self.seconds += time.monotonic() - began
        record(result)

    @property
    def bound(self) -> float:
        """The lower bound that it has proven without the other searches."""
        return self._history[-1][1]

    def predicted_bound(self, seconds: float) -> float:
        """Its bound after `seconds` more. A tree's bound grows with the logarithm of its size."""
        now, bound = self._history[-1]
        now = max(now, self.seconds / MAX_GROWTH, 1e-6)
        then, before = next(each for each in self._history[::-1] if each[0] <= now / _WINDOW)
        rate = (bound - before) / math.log(now / max(then, now / MAX_GROWTH))
        return bound + rate * math.log((self.seconds + seconds) / now)

    def _prove(self, bound: float, engine: str) -> None:
        self._table.add_bound(self.limit, bound, engine)
        if bound > self.bound:
            if len(self._history) > 2 and self.seconds < 1.05 * self._history[-2][0]:
                self._history.pop()  # to keep the list short
            if len(self._history) == 1:  # its first bound says nothing of its progress
                self._history[0] = (0.0, bound)
            self._history.append((self.seconds, bound))
