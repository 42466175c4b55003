"""`hybrid`: branch-and-bound on batches of search regions, with HiGHS where that is faster."""

import math
import threading
from collections.abc import Generator, Iterator
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import contextmanager
from functools import partial

import numpy as np

from sourcebench.models.core.proof import Proof
from sourcebench.models.core.run import Run
from sourcebench.models.feng.exact import search_kernel, tree_setup
from sourcebench.models.feng.exact.enumeration import enumerate_front, is_enumerable
from sourcebench.models.feng.exact.search_kernel import LANES, RegionBatch, SearchTree
from sourcebench.models.feng.problem import FengInstance
from sourcebench.models.mip.search_regions import RegionResult, SearchRegions
from sourcebench.models.numeric.arrays import Floats, Ints
from sourcebench.models.numeric.simd import aligned_zeros

_BATCH = 256
_MAX_STACK_BYTES = 2**28
_UNLIMITED = 2**62 // _BATCH
# Work is counted in updates of one bid's cost, about a nanosecond each.
_WORK_OF_A_MIP = 30_000_000
_MAX_SUFFIX_WORK = 1_000_000_000
_MAX_SUFFIX_SHARE = 0.75
_ROOT_BOXES = 100


def hybrid(instance: FengInstance, run: Run) -> Iterator[Proof]:
    regions = SearchRegions(instance, run, "tree")
    yield from regions.proof_if_due()
    if regions.proof().is_complete(run.starts):
        return
    if is_enumerable(instance):
        yield from enumerate_front(instance, regions, run)
        return
    regions.split_by_starts()
    use_highs = tree_setup.stack_bytes(instance) > _MAX_STACK_BYTES
    if not use_highs and not run.done:
        use_highs = yield from _branch_and_bound(instance, regions, run)
    if use_highs:
        from sourcebench.models.feng.exact.epsilon_constraint import solve_by_mips

        yield from solve_by_mips(instance, regions, run, tuned=True)
    yield regions.proof()


def _branch_and_bound(
    instance: FengInstance, regions: SearchRegions, run: Run
) -> Generator[Proof, None, bool]:
    """Searches in rounds, each over all open regions. Returns whether HiGHS should go on."""
    top, pairwise, known = instance.scaling.top, instance.scaling.pairwise, regions.vectors
    span = np.ptp(known, axis=0) + 0.01 * top if len(known) else top.astype(np.float64)
    tree = tree_setup.build_tree(instance, span)
    # Without pairs the LP bound is nearly exact, and beats fixed multipliers on large trees.
    region_work = _UNLIMITED if len(pairwise) else _WORK_OF_A_MIP
    goal = int(pairwise[0] if len(pairwise) else top.argmax())
    search_batch = partial(_search_batch, tree, goal, region_work)
    with ThreadPoolExecutor(run.workers) as threads:
        with _stop_after(tree, run.seconds_left / 3):
            _solve_suffixes(tree, threads)
        tree.stop[0] = 0
        targets = run.rng.permutation(known)[:_ROOT_BOXES]
        regions.record(RegionResult([], list(tree_setup.root_empty_boxes(tree, targets))), "tree")
        yield regions.proof()
        with _stop_after(tree, run.seconds_left):
            while not (regions.is_full or run.done) and len(boxes := regions.open_regions()):
                size = min(_BATCH, math.ceil(len(boxes) / run.workers))
                batches = _batches(boxes, np.minimum(boxes, regions.reach) / span, size)
                # In random order, so that a time-out leaves proven points all over the front.
                order = run.rng.permutation(len(batches))
                futures = [threads.submit(search_batch, batches[index]) for index in order]
                for future in as_completed(futures):
                    result, work = future.result()
                    regions.record(result, "tree")
                    run.counters["tree_work"] = run.counters.get("tree_work", 0) + max(work, 0)
                    # With many objectives, recording all waiting results would take too long.
                    if regions.is_full or run.done:
                        return False
                    if work < 0 and not tree.stop[0]:
                        return True
                    yield from regions.proof_if_due()
    return False


@contextmanager
def _stop_after(tree: SearchTree, seconds: float) -> Iterator[None]:
    """Stops every search after `seconds`, or when the block is left, as on Ctrl-C."""
    timer = threading.Timer(min(seconds, threading.TIMEOUT_MAX), tree.stop.fill, (1,))
    timer.daemon = True
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
        timer.join()
        tree.stop[0] = 1


def _solve_suffixes(tree: SearchTree, threads: ThreadPoolExecutor) -> None:
    """Russian doll search, from the last service up. Long suffixes get only their root bound."""
    if len(tree.pairwise) == 0:
        return
    services, affordable = len(tree.first) - 1, True
    for depth in range(services - 2, -1, -1):
        bids = range(tree.first[depth], tree.first[depth + 1])
        affordable &= services - depth <= _MAX_SUFFIX_SHARE * services
        max_work = _MAX_SUFFIX_WORK // len(bids) if affordable else 0
        works = threads.map(partial(_solve_suffix, tree, depth, max_work), bids)
        affordable &= sum(works) < _MAX_SUFFIX_WORK // 3


def _solve_suffix(tree: SearchTree, depth: int, max_work: int, bid: int) -> int:
    return search_kernel.solve_suffix(tree, tree_setup.new_stack(tree), depth, bid, max_work)


def _search_batch(tree: SearchTree, goal: int, work: int, boxes: Ints) -> tuple[RegionResult, int]:
    """Searches with at most `work` per box. The work done is -1 if the search did not finish."""
    if tree.stop[0]:
        return RegionResult([], []), -1
    active = np.zeros((len(tree.service), len(boxes) + 2), dtype=np.int64)
    found = np.full((len(boxes), len(tree.service)), -1, dtype=np.int64)
    batch = RegionBatch(boxes, goal, aligned_zeros(len(boxes), LANES), active, found)
    done = search_kernel.search(tree, tree_setup.new_stack(tree), batch, work * len(boxes))
    bids = np.unique(found[found[:, 0] >= 0], axis=0)[:, np.argsort(tree.service)]
    return RegionResult(list(tree.supplier[bids]), list(boxes) if done >= 0 else []), done


def _batches(boxes: Ints, positions: Floats, size: int) -> list[Ints]:
    """Groups neighbouring regions, because the same branches of the tree reach them."""
    if len(boxes) <= size:
        return [boxes]
    widest = positions[:, positions.std(axis=0).argmax()]
    halves = np.array_split(np.argsort(widest, kind="stable"), 2)
    return [batch for half in halves for batch in _batches(boxes[half], positions[half], size)]
