"""Updates local upper bounds (Klamroth, Lacour & Vanderpooten 2015) in limited memory."""

import numpy as np

from sourcebench.models.numeric.arrays import Bools, Floats, Ints
from sourcebench.models.numeric.jit import compiled

_MAX_TOUCHING = 15_000  # a split compares these in pairs, and must end within about a second


class LocalUpperBounds:
    """The maximal boxes `lower <= y < row` that contain none of the points given so far.

    Each row is a local upper bound, and has a tag: a number for the caller's use.
    """

    def __init__(self, rows: Ints, tags: Floats, lower: Ints, capacity: int) -> None:
        self._rows = np.empty((max(capacity, len(rows)), len(lower)), dtype=np.int64)
        self._tags = np.empty(len(self._rows))
        self._lower = lower.copy()
        self._assign(rows, tags)

    def _assign(self, rows: Ints, tags: Floats) -> None:
        self.rows, self.tags = self._rows[: len(rows)], self._tags[: len(rows)]
        self.rows[:], self.tags[:] = rows, tags

    def split(self, point: Ints, tag: float) -> bool:
        """Removes all that `point` weakly dominates. If full, changes nothing and returns False."""
        size = _split(self._rows, self._tags, len(self.rows), np.array(point), tag, self._lower)
        if size >= 0:
            self.rows, self.tags = self._rows[:size], self._tags[:size]
        return size >= 0

    def keep(self, mask: Bools) -> None:
        self._assign(self.rows[mask], self.tags[mask])


@compiled
def _split(rows: Ints, tags: Floats, size: int, point: Ints, tag: float, lower: Ints) -> int:
    width = len(point)
    touching, inside = np.empty(_MAX_TOUCHING, np.int64), np.empty(_MAX_TOUCHING, np.bool_)
    count = 0
    for row in range(size):
        margin = rows[row, 0] - point[0]
        for axis in range(1, width):
            margin = min(margin, rows[row, axis] - point[axis])
        if margin >= 0:
            if count == _MAX_TOUCHING:
                return -1
            touching[count], inside[count] = row, margin > 0
            count += 1

    # A box with the point inside has a child for each axis, unless another box contains that child.
    children = np.empty((count * width, width), np.int64)
    added = removed = 0
    for place in range(count):
        if not inside[place]:
            continue
        row, contained = touching[place], 0
        removed += 1
        for other in range(count):
            smaller = 0
            for axis in range(width):
                smaller |= (rows[touching[other], axis] < rows[row, axis]) << axis
            if smaller & (smaller - 1) == 0:
                contained |= smaller
        for cut in range(width):
            if not contained >> cut & 1 and point[cut] > lower[cut]:
                for axis in range(width):
                    children[added, axis] = point[axis] if axis == cut else rows[row, axis]
                added += 1
    if size - removed + added > len(rows):
        return -1

    for place in range(count - 1, -1, -1):
        if inside[place]:
            size -= 1
            tags[touching[place]] = tags[size]
            for axis in range(width):
                rows[touching[place], axis] = rows[size, axis]
    for child in range(added):
        tags[size + child] = tag
        for axis in range(width):
            rows[size + child, axis] = children[child, axis]
    return size + added


@compiled
def open_volume(region: Ints, negated_corners: Ints, reach: Ints) -> float:
    """The largest volume from a lower bound to `min(region, reach)`. 0 if the region is closed."""
    largest = 0.0
    for row in range(len(negated_corners)):
        margin = region[0] + negated_corners[row, 0]
        for axis in range(1, len(region)):
            margin = min(margin, region[axis] + negated_corners[row, axis])
        if margin > 0:
            volume = 1.0
            for axis in range(len(region)):
                volume *= max(1, min(region[axis], reach[axis]) + negated_corners[row, axis])
            largest = max(largest, volume)
    return largest
