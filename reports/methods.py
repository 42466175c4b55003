"""A paragraph of methods for a paper, written from what the runs record."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from importlib.metadata import version

from sourcebench.bench.scoring.ratio_bound import CORNER
from sourcebench.bench.suites.results import BenchResult, RunResult
from sourcebench.data.papers import citation, papers_on
from sourcebench.models.core.budget import POLICY_SECONDS
from sourcebench.models.core.errors import counted, listed
from sourcebench.reports.groups import RunGroup, family_of
from sourcebench.reports.provenance import caveats

_AUTHORS = "The sourcebench authors"
_REFERENCES = {
    "proven": "proven to be complete",
    "claimed": "complete by a plug-in's own claim, which is not proven",
    "bounded": "partial, with bounds",
    "best-known": "the best known, with no bounds",
    "sampled": "sampled from the known Pareto front",
}


def methods(result: BenchResult, problems: Sequence[RunGroup]) -> str:
    if not problems:
        return ""
    sentences = [
        *(sentence for group in problems for sentence in _experiment(result, group)),
        *_machines([run for run in result.runs if not run.front.imported]),
        "A run is scored by its hypervolume gap: 1 less the ratio of its hypervolume to the "
        "reference front's, with each objective scaled so that the reference front spans 0 to 1, "
        f"and a reference point of {CORNER} in each.",
        *_tests(problems),
        *dict.fromkeys(caveat for group in problems for caveat in caveats(result, group)),
        *result.differences,
        f"Runs were scored with sourcebench {version('sourcebench')} ({_AUTHORS}).",
    ]
    return " ".join(sentences)


def citations(problems: Sequence[RunGroup]) -> list[str]:
    """sourcebench itself, then the papers that define the problems."""
    papers = [paper for group in problems for paper in papers_on(group.problem)]
    return [
        f"{_AUTHORS}. sourcebench, version {version('sourcebench')}. Computer software.",
        *map(citation, papers),
    ]


def bibtex() -> str:
    fields = {"author": f"{{{_AUTHORS}}}", "title": "{sourcebench}"}
    fields["note"] = f"Computer software, version {version('sourcebench')}"
    lines = "".join(f"  {key} = {{{value}}},\n" for key, value in fields.items())
    return f"@misc{{sourcebench,\n{lines}}}"


def _joined(items: Iterable[str]) -> str:
    *others, last = items
    return f"{', '.join(others)} and {last}" if others else last


def _experiment(result: BenchResult, group: RunGroup) -> Iterator[str]:
    families = [
        f"{len(runs.by_instance)} of {name}" if len(runs.by_instance) > 1 else runs.title
        for name, runs in group.split(lambda run: family_of(result, run)).items()
    ]
    title = result.instances[group.runs[0].instance_name].title
    yield (
        f"We ran {counted(len(group.by_solver), 'solver')} on "
        f"{counted(len(group.by_instance), 'instance')} ({listed(families, 24)}) of the problem "
        f"{group.problem}{f': {title}' if title else ''}."
    )
    protocols: dict[str, list[str]] = {}
    settings = []
    for solver, runs in group.by_solver.items():
        protocols.setdefault(_protocol(runs, len(group.by_instance)), []).append(solver)
        if options := dict.fromkeys(f"{k}={v}" for r in runs.runs for k, v in r.options.items()):
            settings.append(f"{listed(options, 30)} for {solver}")
    for protocol, names in protocols.items():
        subject = "Every solver" if len(protocols) == 1 < len(names) else _joined(names)
        yield f"{subject} {protocol}."
    if settings:
        yield f"The options were {'; '.join(settings)}."
    yield from (_references(result, runs) for runs in group.by_reference_kind)


def _references(result: BenchResult, runs: RunGroup) -> str:
    fronts, kind = [result.references[name] for name in runs.by_instance], runs.reference_kind
    subject = (
        "front of 1 instance is" if len(fronts) == 1 else f"fronts of {len(fronts)} instances are"
    )
    sources = []
    if kind in ("proven", "claimed", "bounded"):
        sources.append(f"computed by {_joined(dict.fromkeys(front.solver for front in fronts))}")
    if shipped := sum(front.shipped for front in fronts):
        sources.append(f"{shipped} from sourcebench's library")
    source = f" ({'; '.join(sources)})" if sources else ""
    return f"The reference {subject} {_REFERENCES[kind]}{source}."


def _protocol(runs: RunGroup, instances: int) -> str:
    counts = _span([len(each.runs) for each in runs.by_instance.values()])
    where = "each instance"
    if len(runs.by_instance) < instances:
        where = f"each of {len(runs.by_instance)} of the instances"
    seeds = sorted({run.seed for run in runs.runs})
    consecutive = len(seeds) > 2 and seeds[-1] - seeds[0] == len(seeds) - 1
    named = f"{seeds[0]} to {seeds[-1]}" if consecutive else listed(seeds, 30)
    how_often = "once" if counts == "1" else f"{counts} times"
    start = f"ran {how_often} on {where} (seed{'s' * (len(seeds) > 1)} {named})"
    if any(run.front.imported for run in runs.runs):
        return f"{start}, outside sourcebench"
    seconds = sorted({run.budget.seconds or POLICY_SECONDS for run in runs.runs})
    limits = [" to ".join(dict.fromkeys(map(_limit, (seconds[0], seconds[-1]))))]
    if evaluations := [run.budget.evaluations for run in runs.runs if run.budget.evaluations]:
        some = " where a limit was set" * (len(evaluations) < len(runs.runs))
        limits.insert(0, f"{_span(evaluations)} evaluations{some}")
    return f"{start}, with at most {_joined(limits)} a run"


def _limit(seconds: float) -> str:
    """With every digit, which `duration` would round."""
    return f"{seconds / 3600:g} h" if seconds % 3600 == 0 else f"{seconds:,.10g} s"


def _span(counts: Sequence[int]) -> str:
    return " to ".join(f"{each:,}" for each in dict.fromkeys((min(counts), max(counts))))


def _machines(runs: Sequence[RunResult]) -> Iterator[str]:
    counts: Counter[str] = Counter()
    for run in runs:
        about = run.environment
        cores = about.get("cores") and counted(about["cores"], "core")
        memory = about.get("memory") and f"{about['memory'] / 2**30:.0f} GiB"
        details = ", ".join(filter(None, [cores, memory, about.get("system")]))
        versions = [f"{name} {number}" for name, number in about.get("versions", {}).items()]
        place = (
            f"{about.get('processor') or 'an unrecorded processor'}{details and f' ({details})'}"
        )
        counts[f"{place}, with {_joined(versions)}" if versions else place] += 1
    for machine, count in counts.items():
        share = "All runs" if len(counts) == 1 else counted(count, "run")
        yield f"{share} took place on {machine}."


def _tests(problems: Sequence[RunGroup]) -> Iterator[str]:
    yield "We report the median and the interquartile range over seeds."
    if any(len(group.ranked_solvers) > 1 for group in problems):
        yield (
            "Two solvers are compared by the two-sided Mann-Whitney test on one instance, and by a "
            "rank-sum test stratified by instance on several, at 5% with Holm's correction."
        )
    if any(group.friedman for group in problems):
        yield (
            "Their ranks over instances are compared by Friedman's test and Nemenyi's post-hoc "
            "test, at 5%."
        )
