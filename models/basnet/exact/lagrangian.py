"""Lower bounds by Lagrangian relaxation of the demand and rate constraints, in SIMD code.

Each item has a dual for its demand and for each rate limit. A supplier's *gain* is what its offers
save at those duals. Any set costs at least the sum of the demand duals, less its members' gains.
Any duals give a valid bound, and the best give that of the LP relaxation. Primal-dual subgradient
steps improve them in single precision, and a bound on the rounding error is subtracted.
"""

from typing import NamedTuple

import numpy as np

from sourcebench.models.basnet.item_lp import CAP, COST, DEFECT, LATE
from sourcebench.models.basnet.proof import FREE, IN, OUT
from sourcebench.models.numeric.arrays import Floats, Ints
from sourcebench.models.numeric.jit import compiled
from sourcebench.models.numeric.simd import (
    WIDTH,
    Singles,
    aligned_zeros,
    if_greater,
    larger,
    largest,
    load,
    padded,
    smaller,
    splat,
    store,
    total,
)

_EPSILON = 2.0**-24
_DUALS, _OFFER = 3 * WIDTH, 4 * WIDTH  # array entries for one block of WIDTH items

# Step rules, tuned to minimise the work of a whole search. The bound is valid for any values.
_MOMENTUM = 0.14
_CHOICE_STEP = 0.45
_DUAL_STEP = 1.13
_RATE_STEP = 2.5
_RANGE_WEIGHT = 0.5
_OVERSHOOT = 0.004
_MAX_STEP_SIZE = 16.7
_SMOOTHING = 0.26
_MIN_STEPS = 2
_GIVE_UP_GAP = 0.11


class Relaxation(NamedTuple):
    """An instance laid out for the kernels. Costs are above the base cost, in `unit`s."""

    table: Singles
    """[block of items, supplier, cap x (1, defect, late, cost), lane]."""
    ranges: Singles
    """Each item's range of costs; -1 for padding."""
    unit: float


class WorkArrays(NamedTuple):
    """One thread's working arrays. `gains` and `choices` (fractional y) are ordered as `free`."""

    inside: Ints
    free: Ints
    gains: Singles
    choices: Singles
    sums: Singles
    directions: Singles


def relaxation_of(offers: Floats) -> Relaxation:
    items, suppliers = offers.shape[:2]
    ranges = offers[..., COST].max(axis=1)
    unit = float(ranges.sum()) or 1.0
    columns = np.zeros((padded(items), suppliers, 4))
    columns[:items, :, 0] = 1.0
    columns[:items, :, 1:] = offers[..., [DEFECT, LATE, COST]] / [1, 1, unit]
    columns[:items] *= offers[..., [CAP]]
    table = aligned_zeros(len(columns) // WIDTH, suppliers, 4, WIDTH)
    table[:] = columns.reshape(-1, WIDTH, suppliers, 4).transpose(0, 2, 3, 1)
    padded_ranges = np.full(len(columns), -1.0, dtype=np.float32)
    padded_ranges[:items] = ranges / unit
    return Relaxation(table, padded_ranges, unit)


def work_arrays(relaxation: Relaxation) -> WorkArrays:
    blocks, suppliers = relaxation.table.shape[:2]
    return WorkArrays(
        np.zeros(suppliers, dtype=np.int64),
        np.zeros(suppliers, dtype=np.int64),
        aligned_zeros(suppliers + WIDTH),
        aligned_zeros(suppliers + WIDTH),
        aligned_zeros(suppliers * WIDTH),
        aligned_zeros(2 * blocks * _DUALS),
    )


@compiled(_nrt=False)
def _subgradient(
    relaxation: Relaxation, work: WorkArrays, duals: Singles, inside: int, free: int, target: float
) -> tuple[float, float, float, float]:
    """One pass over the offers: the free suppliers' gains, and the duals' next direction.

    Returns the sums of the demand duals, of all duals and of the chosen suppliers' gains, and
    the direction's squared length.
    """
    table, sums, directions, zero = relaxation.table, work.sums, work.directions, splat(0)
    blocks, suppliers = table.shape[:2]
    demand_sum = dual_sum = chosen_sum = length = zero
    for place in range(free):
        store(sums, place * WIDTH, zero)
    for block in range(blocks):
        at, ranges = block * _DUALS, load(relaxation.ranges, block * WIDTH)
        demand, defect = load(duals, at), load(duals, at + WIDTH)
        late = load(duals, at + 2 * WIDTH)
        unmet, defects, lates, chosen = if_greater(ranges, splat(-1), splat(1)), zero, zero, zero
        for place in range(inside + free):
            supplier = work.inside[place] if place < inside else work.free[place - inside]
            offer = (block * suppliers + supplier) * _OFFER
            cap, its_defects = load(table, offer), load(table, offer + WIDTH)
            its_lates, cost = load(table, offer + 2 * WIDTH), load(table, offer + 3 * WIDTH)
            saving = demand * cap - cost - defect * its_defects - late * its_lates
            if place < inside:
                taken = if_greater(saving, zero, splat(1))
                chosen += larger(saving, zero)
            else:
                taken = if_greater(saving, zero, splat(work.choices[place - inside]))
                slot = (place - inside) * WIDTH
                store(sums, slot, load(sums, slot) + larger(saving, zero))
            unmet -= taken * cap
            defects += taken * its_defects
            lates += taken * its_lates
        demand_sum += demand
        dual_sum += demand + defect + late
        chosen_sum += chosen
        # An item's duals move in proportion to their size. The dual of a slack limit stays at 0.
        typical = larger(smaller(ranges, splat(target)), splat(0.001 * target / blocks))
        weight = typical * splat(_RANGE_WEIGHT) + demand
        defects = if_greater(larger(defect, defects), zero, defects)
        lates = if_greater(larger(late, lates), zero, lates)
        for row, slope in enumerate((unmet, defects, lates)):
            slot = 2 * (at + row * WIDTH)
            slope += splat(_MOMENTUM) * load(directions, slot)
            direction = slope * weight * splat(_RATE_STEP if row else 1.0)
            store(directions, slot, slope)
            store(directions, slot + WIDTH, direction)
            length += direction * slope
    for place in range(free):
        work.gains[place] = total(load(sums, place * WIDTH))
    store(work.gains, free, splat(-1))
    return total(demand_sum), total(dual_sum), total(chosen_sum), total(length)


@compiled(_nrt=False)
def _thresholds(gains: Singles, free: int, vacant: int) -> tuple[float, float]:
    """The gains in places `vacant` and `vacant + 1`, largest first."""
    last_in = first_out = splat(0)
    for start in range(0, free, WIDTH):
        block, smaller_gains = load(gains, start), splat(0)
        for place in range(free):
            smaller_gains += if_greater(block, splat(gains[place]), splat(1))
        last_in = larger(last_in, if_greater(splat(free - vacant + 0.5), smaller_gains, block))
        first_out = larger(first_out, if_greater(splat(free - vacant - 0.5), smaller_gains, block))
    return largest(last_in), largest(first_out)


@compiled(_nrt=False)
def _move_choices(work: WorkArrays, free: int, vacant: int, threshold: float, step: float) -> None:
    """Moves the fractional choices towards large gains, keeping their sum near `vacant`."""
    choices, zero, one = work.choices, splat(0), splat(1)
    for start in range(0, free, WIDTH):
        pull = (load(work.gains, start) - splat(threshold)) * splat(step)
        store(choices, start, load(choices, start) + pull)
    store(choices, free, splat(-1e30))
    shift = 0.0
    for _ in range(2):
        filled = moving = zero
        for start in range(0, free, WIDTH):
            choice = load(choices, start) + splat(shift)
            filled += smaller(larger(choice, zero), one)
            moving += if_greater(choice, zero, if_greater(one, choice, one))
        shift += (vacant - total(filled)) / max(total(moving), 2.0)
    for start in range(0, free, WIDTH):
        store(choices, start, smaller(larger(load(choices, start) + splat(shift), zero), one))


@compiled(_nrt=False)
def _choose_branch(relaxation: Relaxation, work: WorkArrays, duals: Singles, free: int) -> int:
    """The supplier to branch on: one that is likely to be chosen, and saves on large shares.

    Large shares affect an item's duals most, so the bound is weakest where their y is fractional.
    """
    table, zero = relaxation.table, splat(0)
    blocks, suppliers = table.shape[:2]
    branch, best_score = -1, -1.0
    for place in range(free):
        weighted = zero
        for block in range(blocks):
            at, offer = block * _DUALS, (block * suppliers + work.free[place]) * _OFFER
            cap = load(table, offer)
            saving = load(duals, at) * cap - load(table, offer + 3 * WIDTH)
            saving -= load(duals, at + WIDTH) * load(table, offer + WIDTH)
            saving -= load(duals, at + 2 * WIDTH) * load(table, offer + 2 * WIDTH)
            weighted += larger(saving, zero) * cap
        score = (min(work.choices[place], 0.6) + 0.01) * total(weighted) ** 2
        if score > best_score:
            branch, best_score = work.free[place], score
    return branch


@compiled(_nrt=False)
def bound_node(
    relaxation: Relaxation,
    work: WorkArrays,
    point: Singles,
    states: Ints,
    limit: int,
    target: float,
    steps: int,
    all_steps: bool,
) -> tuple[float, int, int]:
    """Bounds a node, and fixes a supplier in `states` if all sets below `target` agree on it.

    `point` holds the duals, then a fractional y per supplier, and is improved in place.
    Returns a lower bound (valid up to `target`), the supplier to branch on, and the steps taken.
    The supplier is -1 if the bound reaches `target`, or if one set is left: its members are IN.
    With `all_steps`, the step size decays to 0. Without, it stops early if `target` is far off.
    """
    blocks, suppliers = relaxation.table.shape[:2]
    first_choice, gains, choices = blocks * _DUALS, work.gains, work.choices
    inside = free = 0
    filled = 1e-6
    for supplier in range(suppliers):
        work.inside[inside] = work.free[free] = supplier
        choices[free] = point[first_choice + supplier]
        filled += choices[free] * (states[supplier] == FREE)
        inside += states[supplier] == IN
        free += states[supplier] == FREE
    for start in range(0, free, WIDTH):
        stretched = load(choices, start) * splat((limit - inside) / filled)
        store(choices, start, smaller(stretched, splat(1)))
    for slot in range(0, 2 * first_choice, 2 * WIDTH):
        store(work.directions, slot, splat(0))

    best, step = 0.0, 0
    while step < steps:
        vacant = limit - inside
        if vacant == 0 or free <= vacant:
            for place in range(free):
                states[work.free[place]] = IN if vacant else OUT
                work.inside[inside] = work.free[place]
                inside += vacant > 0
            free = 0
        demands, duals, taken, length = _subgradient(relaxation, work, point, inside, free, target)
        last_in, first_out = _thresholds(gains, free, vacant) if free else (0.0, 0.0)
        above = expected = widest = splat(0)
        for start in range(0, free, WIDTH):
            gain = load(gains, start)
            above += larger(gain - splat(last_in), splat(0))
            expected += larger(gain, splat(0)) * if_greater(gain, splat(-1), load(choices, start))
            swing = larger(splat(last_in) - gain, gain - splat(first_out))
            widest = larger(widest, if_greater(gain, splat(-1), swing))
        smoothed = demands - taken - total(expected)
        taken += vacant * last_in + total(above)
        # A saving has under 12 rounding errors of its item's duals, and a sum has one per term.
        error = 12.0 * (limit + 2) * duals + (blocks + suppliers + 16.0) * (demands + 2 * taken)
        bound = demands - taken - _EPSILON * error
        best, gap, step = max(best, bound), target - bound, step + 1
        if gap <= 0 or (free == 0 and step >= _MIN_STEPS):
            break

        decay = 1.0 - step / steps if all_steps else 1.0
        _move_choices(work, free, vacant, last_in, _CHOICE_STEP / (last_in + 1e-9 * target))
        if largest(widest) >= gap:
            kept = 0
            for place in range(free):
                supplier, its_gain = work.free[place], np.float64(gains[place])
                if last_in - its_gain >= gap:
                    states[supplier] = OUT
                elif its_gain - first_out >= gap:
                    states[supplier], work.inside[inside] = IN, supplier
                    inside += 1
                else:
                    work.free[kept], gains[kept], choices[kept] = supplier, its_gain, choices[place]
                    kept += 1
            free = kept
        wanted = _SMOOTHING * max(target - smoothed, 0.0) + (1 - _SMOOTHING) * gap
        polyak = _DUAL_STEP * (wanted + _OVERSHOOT * target) / (length + 1e-30)
        step_size = decay * min(polyak, _MAX_STEP_SIZE / limit)
        for slot in range(0, first_choice, WIDTH):
            moved = load(point, slot) + splat(step_size) * load(work.directions, 2 * slot + WIDTH)
            store(point, slot, smaller(larger(moved, splat(0)), splat(1e4)))
        if inside == limit or inside + free <= limit:
            steps = max(steps, step + 1)  # one more step, to fix the suppliers that are still free
        elif not all_steps and step > _MIN_STEPS:  # noqa: SIM102
            if target - best > _GIVE_UP_GAP * target * (1.0 - step / steps):
                break

    for place in range(free):
        point[first_choice + work.free[place]] = choices[place]
    branch = _choose_branch(relaxation, work, point, free) if free and best < target else -1
    return best, branch, step


def first_point(relaxation: Relaxation, limit: int, target: float) -> Singles:
    """Rough duals and equal fractional choices, for `bound_node` to start from."""
    blocks, suppliers = relaxation.table.shape[:2]
    supply = relaxation.table[:, :, 0].mean(axis=1) * limit
    duals = np.zeros((blocks, 3, WIDTH))
    duals[:, 0] = relaxation.ranges.reshape(blocks, WIDTH).clip(0, target) / supply.clip(1)
    choices = np.full(padded(suppliers), limit / suppliers)
    return np.concatenate([duals.ravel(), choices]).astype(np.float32)
