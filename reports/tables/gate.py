"""The regression gate's verdicts as a table."""

from sourcebench.bench.gate.check import GateResult
from sourcebench.models.core.errors import counted
from sourcebench.reports.tables.cells import Column
from sourcebench.reports.tables.table import Table

_FIELDS: dict[str, Column | str] = {
    "solver": "solver",
    "instance": "instance",
    "verdict": "verdict",
    "baseline_hypervolume_ratio": Column("hypervolume before", ".5f"),
    "hypervolume_ratio": Column("hypervolume after", ".5f"),
    "baseline_igd_plus": Column("IGD+ before", ".5f"),
    "igd_plus": Column("IGD+ after", ".5f"),
    "p_value": Column("p", ".2g"),
}


def gate_table(gate: GateResult) -> Table:
    """The checks that failed, or all checks if none did."""
    rows = [
        [*(getattr(finding, name) for name in _FIELDS), finding.detail or None]
        for finding in gate.regressions or gate.findings
    ]
    checks = counted(len(gate.findings), "check")
    untested = sum(finding.p_value is None for finding in gate.findings)
    remark = f", {untested} with no comparison of quality" if untested else ""
    title = f"Passed: {checks}{remark}" if gate else f"Failed: {len(gate.regressions)} of {checks}"
    return Table(
        title, [*_FIELDS.values(), "detail"], rows, gate.notes, keys=2
    ).without_empty_columns()
