"""Enumerates a small instance. With many objectives, it has fewer assignments than regions."""

import math
from collections.abc import Iterator

import numpy as np

from sourcebench.models.core.proof import Proof
from sourcebench.models.core.run import Run
from sourcebench.models.feng.nd_tree import SIZE, contents, empty_archive, offer_all
from sourcebench.models.feng.problem import FengInstance
from sourcebench.models.mip.search_regions import SearchRegions

_MIN_OBJECTIVES = 6
_MAX_ASSIGNMENTS = 1_000_000
_CHUNK = 4096


def is_enumerable(instance: FengInstance) -> bool:
    count = math.prod(instance.acceptable.sum(axis=0).tolist())
    return len(instance.objectives) >= _MIN_OBJECTIVES and count <= _MAX_ASSIGNMENTS


def enumerate_front(instance: FengInstance, regions: SearchRegions, run: Run) -> Iterator[Proof]:
    scaling, capacity = instance.scaling, run.options["max_regions"]
    counts = instance.acceptable.sum(axis=0)
    total, strides = int(counts.prod()), counts.cumprod() // counts
    supplier_at = np.argsort(~instance.acceptable, axis=0, kind="stable")
    # Only non-dominated assignments are stored, and `offer_all` says when the archive is full.
    archive = empty_archive(len(scaling.top), len(counts), min(total, capacity) + _CHUNK)
    for start in range(0, total, _CHUNK):
        places = np.arange(start, min(start + _CHUNK, total))[:, None] // strides % counts
        winners = supplier_at[places, np.arange(len(counts))]
        winners = winners[(np.diff(np.sort(winners, axis=1), axis=1) > 0).all(axis=1)]
        members = np.array(np.pad(winners, ((0, 0), (2, 0))), dtype=np.int32, order="C")
        fits = offer_all(archive, scaling.vectors(winners), members)
        if not fits or archive.state[SIZE] > capacity:
            regions.mark_full()
            return
        if run.done:
            return
    vectors, members = contents(archive)
    known = set(map(bytes, regions.vectors))
    for vector, member in zip(vectors, members, strict=True):
        if bytes(vector) not in known and not run.done:
            run.report(instance.solution(member[2:]))
    yield regions.proof_of(vectors, ("enumeration",) * len(vectors))
