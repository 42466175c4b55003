"""What a report says of bounds and figures that sourcebench did not establish itself."""

from collections.abc import Iterator

from sourcebench.models.core.claim import claims_whole_front
from sourcebench.models.core.errors import counted
from sourcebench.reports.groups import RunGroup


def provenance_sentences(group: RunGroup) -> Iterator[str]:
    for name, runs in group.split(lambda run: run.score.reference_claimed_by).items():
        if name is not None:
            yield (
                f"The reference of {runs.title} rests on the bounds that {name} claims, as it was "
                "named as the reference solver. sourcebench has not proven them."
            )
    for name, runs in group.by_solver.items():
        fronts, total = [run.front for run in runs.runs], counted(len(runs.runs), "run")
        if standing := [front for front in fronts if front.claim is not None]:
            yield (
                f"{name} itself claims bounds in {len(standing)} of {total}, and the whole front "
                f"in {sum(map(claims_whole_front, standing))}. No known solution refutes those."
            )
        if false := [front.claim_refuted for front in fronts if front.claim_refuted]:
            yield f"{name} claimed false bounds in {len(false)} of {total}: {false[0]}."
        if fronts[0].imported:
            yield (
                f"The fronts of {name} were computed elsewhere, and no budget was enforced. Any "
                "times and evaluations are those that its files state."
            )


def known_seconds(runs: RunGroup) -> float | None:
    """`runs.seconds`, without the runs whose time is unknown."""
    return runs.average(lambda run: run.front.seconds if run.is_timed else None)
