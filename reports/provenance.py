"""What limits a report's figures: unproven references, claims, failures and unequal budgets."""

from collections.abc import Iterator

from sourcebench.bench.suites.results import BenchResult
from sourcebench.models.core.claim import claims_whole_front
from sourcebench.models.core.errors import counted
from sourcebench.reports.groups import RunGroup

_REFERENCE_CAVEATS = {
    "claimed": "A claimed reference rests on a plug-in's own bounds, which are not proven.",
    "bounded": "A bounded reference is not proven, so true gaps may be larger.",
    "best-known": "A best-known reference has no bounds, so true gaps may be larger.",
    "sampled": "The reference is a sample of the known front.",
}


def caveats(result: BenchResult, group: RunGroup) -> list[str]:
    """What a table or figure of these runs must say, since it may be read without the page."""
    kinds = (each.reference_kind for each in group.by_reference_kind)
    found = [_REFERENCE_CAVEATS[kind] for kind in kinds if kind != "proven"]
    if any(run.score.hypervolume_estimated for run in group.runs):
        found.append("The hypervolume is estimated.")
    if failed := sum(run.failure is not None for run in group.runs):
        found.append(f"{counted(failed, 'run')} failed; what each had found is scored.")
    if missing := sum(run.instance_name in group.by_instance for run in result.missing):
        found.append(f"{counted(missing, 'run')} not done yet.")
    ranked = set(group.ranked_solvers)
    timed = [run for run in group.runs if run.solver in ranked and not run.front.imported]
    if len({(r.instance_name, r.budget) for r in timed}) > len({r.instance_name for r in timed}):
        found.append("The solvers' budgets differ.")
    if len({run.environment.get("processor") for run in timed}) > 1:
        found.append("The runs were made on different processors.")
    if any(run.front.imported for run in group.runs):
        found.append("Some fronts were computed elsewhere, with no budget enforced.")
    return found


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
