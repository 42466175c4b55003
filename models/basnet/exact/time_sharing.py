"""Shares a run's time among the open limits, for solvers that give each limit to a MIP solver."""

from collections.abc import Iterator

from sourcebench.models.basnet.exact.bound_table import BoundTable
from sourcebench.models.core.run import Run

_TIME_FACTOR = 2.0
"""A limit may use this multiple of its equal share of the time, since most need far less."""


def turns(run: Run, table: BoundTable, workers: int) -> Iterator[tuple[int, float] | None]:
    """Yields each open limit with its seconds, largest first. None marks the end of a pass.

    A solve cannot be resumed, so a limit that timed out is tried again only with more time:
    twice as much, or all that is left. The last pass uses up the time, though it is less than an
    earlier turn's, since a limit's start may be better by then.
    """
    given: dict[int, float] = {}
    while limits := table.open_limits()[::-1]:
        before = dict(given)
        for position, limit in enumerate(limits):
            waiting = sum(not table.is_closed(other) for other in limits[position:])
            share = run.seconds_left * _TIME_FACTOR * workers / max(waiting, 1)
            seconds = min(max(share, 2 * given.get(limit, 0.0)), run.seconds_left)
            if table.is_closed(limit) or seconds <= given.get(limit, 0.0):
                continue
            given[limit] = seconds
            yield limit, seconds
        if given == before:
            break
        yield None
    for limit in table.open_limits()[::-1]:
        if not run.done and not table.is_closed(limit):
            yield limit, run.seconds_left
    yield None
