"""The compiled search for a set of at most k suppliers that satisfies many covering rows.

A row is `coefficients . y >= rhs`, in small whole numbers. If a row still needs r, and v suppliers
may be added, one of them must have a coefficient of at least r / v. The search branches on the row
with the fewest such suppliers. Sets of suppliers are bit masks.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sourcebench.models.numeric.arrays import Bools, Floats, Ints
from sourcebench.models.numeric.jit import inlined_kernel, kernel

Shorts = NDArray[np.int16]
Masks = NDArray[np.uint64]

LANES, GROUPS = 32, 32
"""The rows are stored in groups. The search looks closely only at the tightest row of each lane."""
ROWS = LANES * GROUPS
MAX_COEFFICIENT = 127
MAX_RHS = 2**15 // GROUPS - 1
_TOO_LARGE = MAX_COEFFICIENT + 1


class CoveringRows(NamedTuple):
    """The rows, in the layouts that the search reads."""

    coefficients: Shorts
    """[supplier, row], times `GROUPS`."""
    at_least: Masks
    """[row, number] -> the suppliers whose coefficient is at least that number."""
    largest_first: NDArray[np.int32]
    """[row] -> the suppliers, by coefficient."""
    uses: Ints


class CoveringStack(NamedTuple):
    """By depth, which is the number of suppliers chosen."""

    needs: Shorts
    """[depth, row] -> what the row still needs, times `GROUPS`, plus the row's group."""
    allowed: Masks
    candidates: NDArray[np.int32]
    """[depth] -> the suppliers still to try. The last of them is tried next."""
    counts: Ints
    """The number of candidates left, or -1 if the node is new."""
    first_counts: Ints
    chosen: Ints
    tightest: Shorts
    """Each lane's largest entry in `needs`, at the last new node."""


def covering_arrays(suppliers: int, limit: int) -> tuple[CoveringRows, CoveringStack]:
    """The arrays for a search at `limit`, with no rows yet."""
    everyone = _masks(np.ones(suppliers, dtype=np.bool_))
    rows = CoveringRows(
        np.zeros((suppliers, ROWS), np.int16),
        np.zeros((ROWS, _TOO_LARGE + 1, len(everyone)), np.uint64),
        np.zeros((ROWS, suppliers), np.int32),
        np.zeros(ROWS, np.int64),
    )
    rows.at_least[:, 0] = everyone
    return rows, CoveringStack(
        np.zeros((limit + 1, ROWS), np.int16),
        np.zeros((limit + 1, len(everyone)), np.uint64),
        np.zeros((limit + 1, suppliers), np.int32),
        np.zeros(limit + 1, np.int64),
        np.zeros(limit + 1, np.int64),
        np.zeros(limit + 1, np.int64),
        np.zeros((limit + 1, LANES), np.int16),
    )


def restart(rows: CoveringRows, stack: CoveringStack) -> None:
    """Makes depth 0 a new node that allows every supplier."""
    stack.counts[0], stack.allowed[0] = -1, rows.at_least[0, 0]


def add_row(
    rows: CoveringRows, stack: CoveringStack, depth: int, added: int, coefficients: Floats, rhs: int
) -> None:
    """Adds a row after `added` others, while the search is at `depth`. The least used gives way."""
    row = added % LANES * GROUPS + added // LANES
    if added >= ROWS:
        row = int(rows.uses.argmin())
        rows.uses[row] = np.median(rows.uses) + 1
    rows.coefficients[:, row] = coefficients * GROUPS
    rows.at_least[row] = _masks(coefficients >= np.arange(_TOO_LARGE + 1)[:, None])
    rows.largest_first[row] = np.argsort(-coefficients, kind="stable")
    supplied = np.concatenate([[0], coefficients[stack.chosen[:depth]].cumsum()])
    stack.needs[: depth + 1, row] = (rhs - supplied).clip(0) * GROUPS + row % GROUPS


def _masks(members: Bools) -> Masks:
    padded = np.zeros((*members.shape[:-1], -(-members.shape[-1] // 64) * 64), dtype=np.bool_)
    padded[..., : members.shape[-1]] = members
    return np.packbits(padded, axis=-1, bitorder="little").view("<u8")


@inlined_kernel
def _bit(supplier: int) -> np.uint64:
    return np.uint64(1) << np.uint64(supplier & 63)


@inlined_kernel
def _count(word: np.uint64) -> Any:
    """The number of bits that are set."""
    word -= (word >> np.uint64(1)) & np.uint64(0x5555555555555555)
    pairs = np.uint64(0x3333333333333333)
    word = (word & pairs) + ((word >> np.uint64(2)) & pairs)
    word = (word + (word >> np.uint64(4))) & np.uint64(0x0F0F0F0F0F0F0F0F)
    return np.int64((word * np.uint64(0x0101010101010101)) >> np.uint64(56))


@kernel
def search_covers(
    rows: CoveringRows, stack: CoveringStack, depth: int, nodes: int
) -> tuple[int, bool]:
    """Searches on from `depth` for some nodes. Returns the depth, which is -1 at the end.

    Also returns whether it stopped because `stack.chosen[:depth]` satisfies every row.
    """
    needs, allowed, counts = stack.needs, stack.allowed, stack.counts
    limit, words = len(counts) - 1, allowed.shape[1]
    while depth >= 0 and nodes > 0:
        if counts[depth] == 0:
            depth -= 1
        elif counts[depth] > 0:
            counts[depth] -= 1
            supplier = stack.chosen[depth] = stack.candidates[depth, counts[depth]]
            allowed[depth, supplier >> 6] &= ~_bit(supplier)
            for word in range(words):
                allowed[depth + 1, word] = allowed[depth, word]
            if depth + 2 == limit and not _can_complete(rows, stack, depth, supplier):
                continue
            before, after, own = needs[depth], needs[depth + 1], rows.coefficients[supplier]
            for row in range(ROWS):
                after[row] = max(np.int16(before[row] - own[row]), np.int16(0))
            depth += 1
            counts[depth] = -1
        else:
            nodes -= 1
            if not _branch(rows, stack, depth):
                return depth, True
    return depth, False


@inlined_kernel
def _branch(rows: CoveringRows, stack: CoveringStack, depth: int) -> bool:
    """Lists the candidates of the row that has the fewest. False if every row is satisfied."""
    needs, allowed, lanes = stack.needs[depth], stack.allowed[depth], stack.tightest[depth]
    for lane in range(LANES):
        largest = np.int16(0)
        for row in range(lane * GROUPS, (lane + 1) * GROUPS):
            largest = max(largest, needs[row])
        lanes[lane] = largest
    vacant, best_row, fewest = len(stack.counts) - 1 - depth, -1, 2**30
    for lane in range(LANES):
        if lanes[lane] >= GROUPS:
            row, need, count = lane * GROUPS + lanes[lane] % GROUPS, lanes[lane] // GROUPS, 0
            least = min((need + vacant - 1) // vacant, _TOO_LARGE) if vacant else _TOO_LARGE
            for word in range(len(allowed)):
                count += _count(rows.at_least[row, least, word] & allowed[word])
            if count < fewest:
                best_row, fewest = row, count
    if best_row < 0:
        return False
    rows.uses[best_row] += 1
    stack.counts[depth] = stack.first_counts[depth] = fewest
    for supplier in rows.largest_first[best_row]:
        if fewest == 0:
            break
        stack.candidates[depth, fewest - 1] = supplier
        fewest -= allowed[supplier >> 6] & _bit(supplier) != 0
    return True


@inlined_kernel
def _can_complete(rows: CoveringRows, stack: CoveringStack, depth: int, supplier: int) -> bool:
    """Whether `supplier` and one more can satisfy the tightest rows. Narrows the choice of it."""
    allowed, lanes = stack.allowed[depth + 1], stack.tightest[depth]
    for lane in range(LANES):
        row = lane * GROUPS + lanes[lane] % GROUPS
        need = max(stack.needs[depth, row] - rows.coefficients[supplier, row], 0) // GROUPS
        left = np.uint64(0)
        for word in range(len(allowed)):
            allowed[word] &= rows.at_least[row, min(need, _TOO_LARGE), word]
            left |= allowed[word]
        if left == 0 and need > 0:
            return False
    return True
