"""A benchmark's result in words: the best solver, its gap, and how certain both are."""

from collections.abc import Callable, Iterator, Sequence

from sourcebench.bench.scoring.performance_profile import ExactComparison
from sourcebench.bench.scoring.statistics import Estimate, RankTest
from sourcebench.bench.suites.results import BenchResult
from sourcebench.models.core.errors import counted, listed
from sourcebench.models.core.indicators import format_percent
from sourcebench.reports.groups import RunGroup, hypervolume_gap
from sourcebench.reports.indicator_labels import COMMON
from sourcebench.reports.provenance import provenance_sentences
from sourcebench.reports.text import duration

_MAX_OPPONENTS = 4
_REFERENCE_NAMES = {
    "proven": "the proven front",
    "sampled": "the known front",
    "claimed": "the claimed front",
}


def headlines(
    result: BenchResult, groups: Sequence[RunGroup]
) -> list[tuple[str | None, list[str]]]:
    """Each headline's sentences, after its kind of reference, if it depends on one.

    Exact solvers that can be compared by their proofs are not ranked by the hypervolume gap.
    """
    exact = {each.problem: each for each in result.compare_exact()}
    ranked = (g for g in groups if not (g.is_exact and g.problem in exact))
    return [
        *((g.reference_kind, headline_sentences(g, proofs=g.problem not in exact)) for g in ranked),
        *((None, _exact_sentences(each)) for each in exact.values()),
    ]


def instances_of(comparison: ExactComparison) -> str:
    """The name of its one instance, or the number of instances."""
    names = comparison.instances
    return names[0] if len(names) == 1 else counted(len(names), f"{comparison.problem} instance")


def _exact_sentences(comparison: ExactComparison) -> list[str]:
    count, (best, second, *_) = len(comparison.instances), comparison.solvers
    start = f"On {instances_of(comparison)},"
    if best.rank_key == second.rank_key:
        lead = f"{start} no exact solver comes first."
    else:
        lead = f"{start} {best.solver} comes first among the exact solvers in these runs."
    sentences = [lead]
    for each in comparison.solvers:
        claim = f"{each.solver} proved {each.proven()} of {counted(count, 'front')}"
        if each.proven() == count:
            mean = " in the geometric mean" if count > 1 else ""
            sentences.append(f"{claim}, taking {duration(each.mean_seconds)}{mean}.")
        else:
            gap = f"a {'mean ' if count > 1 else ''}gap of {format_percent(each.mean_gap_left)}"
            sentences.append(f"{claim}, and left {gap}.")
    if comparison.left_out:
        left_out = counted(comparison.left_out, "instance")
        sentences.append(f"This leaves out {left_out} that only some of them ran on.")
    return sentences


def headline_sentences(group: RunGroup, *, proofs: bool = True) -> list[str]:
    """The first sentence names the best solver, and the others add details and warnings."""
    ranked, proven = group.rankable, _proofs(group) if proofs else ()
    if ranked is None:
        cause = "the reference has no points, or some solver has no runs"
        return [f"No solver can be ranked on {group.title}: {cause}.", *proven]
    best = ranked.by_solver[ranked.ranking[0]]
    sentences = [_winner(ranked, best), _certainty(best), *_own_indicators(best), *_tests(ranked)]
    if left_out := len(group.by_instance) - len(ranked.by_instance):
        sentences.append(f"This leaves out {counted(left_out, 'instance')} with missing scores.")
    if failed := sum(run.failure is not None for run in ranked.runs):
        sentences.append(f"{counted(failed, 'run')} failed; what each had found is scored.")
    if empty := sum(not run.front.points for run in ranked.runs):
        sentences.append(
            f"{counted(empty, 'run')} found nothing. Such a run has a hypervolume gap of 100%, and "
            "is left out of the indicators that need a solution, such as IGD+."
        )
    return list(filter(None, [*sentences, *proven, *provenance_sentences(group)]))


def _winner(ranked: RunGroup, best: RunGroup) -> str:
    gap, name = best.estimate(hypervolume_gap), ranked.ranking[0]
    assert gap is not None
    tied = [s for s in ranked.ranking if ranked.by_solver[s].rank_key == best.rank_key]
    kind = "exact solver" if ranked.is_exact else "heuristic"
    if len(ranked.ranking) == 1:
        claim = f"{name} has"
    elif len(_wins(ranked)) == len(ranked.ranking) - 1:
        claim, tied = f"{name} is the best {kind}, with", [name]
    else:
        first = f"{listed(tied[:-1])} and {tied[-1]} tie for" if tied[1:] else f"{name} comes"
        claim = f"no {kind} is shown to be the best: {first} first in these runs, with"
    reference = _REFERENCE_NAMES.get(ranked.reference_kind, "the best front found")
    if gap.median == 1:
        if (igd_plus := best.average("igd_plus")) is None:
            return f"On {ranked.title}, no {kind} found a solution."
        distance = f"an IGD+ of {igd_plus:.3g} to {reference}, too far off to have any hypervolume"
    else:
        article = "an estimated" if any(r.score.hypervolume_estimated for r in best.runs) else "a"
        distance = f"{article} hypervolume gap of {format_percent(gap.median)} to {reference}"
        distance += _interval(gap, format_percent) if len(tied) == 1 else ""
    return f"On {ranked.title}, {claim} {distance}."


def _interval(estimate: Estimate, show: Callable[[float], str]) -> str:
    if estimate.low is None or estimate.high is None or estimate.low == estimate.high:
        return ""
    return f" (95% interval {show(estimate.low)} to {show(estimate.high)})"


def _certainty(best: RunGroup) -> str:
    if best.reference_kind == "best-known":
        return "The reference is only the best known, so the true gap may be larger."
    if best.reference_kind != "bounded":
        return ""
    if (ratio := best.indicator_average(COMMON["hypervolume_ratio_bound"])) is None:
        return "The reference is not proven, and its bounds do not limit the true hypervolume gap."
    gap = format_percent(1 - ratio)
    return f"The reference is not proven. Its bounds put the true hypervolume gap at {gap} or less."


def _own_indicators(best: RunGroup) -> Iterator[str]:
    for each in best.own_indicators:
        known = each.headline and best.indicator_average(each) is not None
        if known and (value := best.estimate(each.name)):
            text = each.show(value.median) + ("" if each.bound_of else _interval(value, each.show))
            yield each.headline.replace("{value}", text).replace("{solver}", best.runs[0].solver)


def _wins(ranked: RunGroup) -> list[RankTest]:
    """The rank tests that the first solver wins."""
    tests = (each for each in ranked.comparisons if each.first == ranked.ranking[0])
    return [each for each in tests if each.significant and each.effect > 0.5]


def _tests(ranked: RunGroup) -> Iterator[str]:
    def opponents(tests: list[RankTest]) -> str:
        return listed(
            (
                f"{t.second} ({_distance(ranked.by_solver[t.second])}, p = {t.p_holm:.2g})"
                for t in tests
            ),
            _MAX_OPPONENTS,
        )

    best, wins = ranked.ranking[0], _wins(ranked)
    rest = [each for each in ranked.comparisons if each.first == best and each not in wins]
    if wins:
        yield f"Rank tests put {best} ahead of {opponents(wins)}."
    # Ranks ignore the size of a difference, so over several instances they can contradict the gap.
    if losses := [each for each in rest if each.significant]:
        yield f"Rank tests put {best} behind {opponents(losses)}."
    if not ranked.is_exact and (undecided := [each for each in rest if not each.significant]):
        yield f"These runs do not show {best} to be better than {opponents(undecided)}."


def _distance(runs: RunGroup) -> str:
    gap, igd_plus = runs.average(hypervolume_gap) or 0.0, runs.average("igd_plus")
    return f"gap {format_percent(gap)}" if gap < 1 or igd_plus is None else f"IGD+ {igd_plus:.3g}"


def _proofs(group: RunGroup) -> Iterator[str]:
    for name, runs in group.by_solver.items():
        if runs.is_exact and group.reference_kind != "sampled":
            proven = {run.instance_name for run in runs.runs if run.seconds_to_proof is not None}
            yield (
                f"{name} proved {len(proven)} of {counted(len(runs.by_instance), 'front')}, taking "
                f"{duration(runs.seconds)}{' on average' if len(runs.by_instance) > 1 else ''}."
            )
