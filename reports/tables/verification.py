"""The outcome of `verify` as lines of text."""

from sourcebench.bench.scoring.verification import Verification
from sourcebench.models.core.errors import counted, listed

_MAX_LISTED = 20


def verification_lines(outcome: Verification, name: str) -> list[str]:
    """`name` is the front's."""
    if outcome.ok:
        lines = [
            f"{name} passes: {counted(outcome.points, 'point')}, feasible, with correct values "
            f"and consistent with the status {outcome.status!r}."
        ]
    else:
        lines = [f"{name} fails, with {counted(len(outcome.faults), 'fault')}:"]
        lines += [f"  {fault}" for fault in outcome.faults[:_MAX_LISTED]]
        if len(outcome.faults) > _MAX_LISTED:
            lines.append("  and more, which --json lists.")
    return lines + _about_bounds(outcome)


def _about_bounds(outcome: Verification) -> list[str]:
    if outcome.reproved_by is None:
        if outcome.faults:
            return ["Its bounds were not checked."]
        if not outcome.has_bounds:
            return ["It has no bounds to check."]
        return ["Its bounds were not checked. --reprove does that, by solving again."]
    lines = [f"Solving again with {outcome.reproved_by}:"]
    for verdict in ("confirmed", "refuted", "undecided"):
        if names := [check.bound for check in outcome.bounds if check.verdict == verdict]:
            why = f" ({outcome.undecided_because})" if verdict == "undecided" else ""
            lines.append(f"  {verdict}{why}: {listed(names, _MAX_LISTED)}")
    return lines
