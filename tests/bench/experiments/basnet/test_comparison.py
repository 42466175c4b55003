"""Table 1, from its runs and the library's fronts."""

from dataclasses import replace
from statistics import fmean

import pytest
from reproduced import assert_links_exist

import sourcebench
from sourcebench.bench.experiments.basnet.batches import SIZES
from sourcebench.bench.experiments.basnet.checks import FINISHES
from sourcebench.bench.experiments.table_result import Mean

NAME = "basnet-whole-20x10-01"


def table_1(folder, **more):
    settings = {"sizes": "20x10", "replications": 1} | more
    table = sourcebench.reproduce("basnet-1", output=folder, **settings).tables["basnet-1"]
    return {c.quantity: c for c in table.checks}, table


def cells(sheet):
    (row,) = sheet.rows
    return dict(zip(sheet.columns, row, strict=True))


def test_table_1_is_computed_from_its_runs_and_resumes(library, tmp_path):
    checks, table = table_1(tmp_path / "out", replications=3)
    expected = {}
    for family in ("basnet-whole-20x10", "basnet-20x10"):
        ratios, counts = [], []
        for number in (1, 2, 3):
            name = f"{family}-0{number}"
            genetic = sourcebench.solve(name, "mga", seed=number)
            found = [point.values for point in (*genetic.points, *genetic.dominated)]
            best = [p.values for p in sourcebench.solve(name, "hybrid", resume=True).points]
            ratios.append(fmean(min(c for c, n in best if n <= k) / cost for cost, k in found))
            counts.append(len(found))
        expected[family] = pytest.approx(fmean(ratios)), Mean.of(counts)
    ratio, count = checks["MIP cost / GA cost"], checks["GA solutions"]
    assert (ratio.ours.mean, count.ours) == expected["basnet-whole-20x10"]
    ratios, solutions = map(cells, table.sheets[:2])
    real_valued = ratios["MIP, real-valued"].mean, solutions["GA, real-valued"]
    assert real_valued == expected["basnet-20x10"]
    assert ratio.basis == "3 instances, 3,000 evaluations each; fronts: 3 proven by hybrid"
    assert cells(table.overview.sheet)[ratio.quantity].startswith(f"0.9885 / {ratio.ours.mean:.4f}")
    assert checks["GA seconds"].verdict == checks[FINISHES].verdict == "not comparable"
    assert table.reduced == [
        "20 suppliers: 3 of the paper's 10 instances of each size.",
        "Sizes left out: " + ", ".join(map(str, SIZES[1:])) + ".",
        "The paper's MIP had its 2 hours on no instance of 20x10.",
    ]
    # Equal times show that nothing was run again.
    assert table_1(tmp_path / "out", replications=3)[0] == checks


def test_full_runs_the_papers_mip_whatever_has_shipped(library, tmp_path):
    instance = sourcebench.load(NAME)
    library.store.add(instance, [sourcebench.solve(instance, "hybrid")])
    library.record(NAME, "highs-plain", "complete", seconds=1234.5, limit=7200)
    checks, table = table_1(tmp_path / "out")
    assert checks["MIP solutions"].basis.endswith("1 proven by highs-plain (shipped)")
    assert checks["MIP seconds"].ours.mean == 1234.5
    assert (checks[FINISHES].ours, checks[FINISHES].verdict) == ("1 of 1", "reproduced")
    assert "finishes at 20x10" in table.overview.sentences[0]
    # So short a limit shows that it ran, without waiting for its proof.
    checks, table = table_1(tmp_path / "out", full=True, time_limit=0.05)
    assert checks["MIP seconds"].basis == "0 proofs, 1 time-out by highs-plain"
    assert (checks["MIP seconds"].ours, checks[FINISHES].verdict) == (None, "not comparable")
    assert "The paper's MIP was stopped after 0.05 s on some instances." in table.reduced


def test_fronts_proven_by_the_same_solvers_are_counted_together(library, tmp_path):
    solvers = ["highs-plain", "hybrid"]
    for name, order in {NAME: solvers, "basnet-whole-20x10-02": solvers[::-1]}.items():
        instance = sourcebench.load(name)
        library.store.add(instance, [sourcebench.solve(instance, "hybrid")])
        for solver in order:
            library.record(name, solver, "complete")
    checks, _ = table_1(tmp_path / "out", replications=2)
    assert checks["MIP solutions"].basis.endswith("2 proven by highs-plain and hybrid (shipped)")


def test_a_long_heuristic_run_does_not_hide_a_short_exact_solve(library, tmp_path):
    solves = [("hybrid", "partial", 60), ("local", "heuristic", 7200)]
    for name, order in {NAME: solves, "basnet-whole-20x10-02": solves[::-1]}.items():
        instance = sourcebench.load(name)
        found = sourcebench.solve(instance, "local", evaluations=500)
        library.store.add(instance, [replace(found, dominated=())])
        for solver, status, limit in order:
            library.record(name, solver, status, limit=limit)
    checks, table = table_1(tmp_path / "out", replications=2)
    assert "2 unproven basnet-whole fronts had 1 min of hybrid, not 2 h." in table.reduced
    assert checks["MIP solutions"].basis.endswith(
        "2 best-known after 1 min of hybrid and 2 h of local (shipped)"
    )


def test_time_outs_are_shown_as_bounds_and_give_no_mean(library, tmp_path):
    instance = sourcebench.load(NAME)
    found = sourcebench.solve(instance, "local", evaluations=500)
    library.store.add(instance, [replace(found, dominated=())])
    library.record(NAME, "local", "heuristic", limit=120)
    checks, table = table_1(tmp_path / "out")
    ratio = checks["MIP cost / GA cost"]
    assert ratio.basis.endswith("1 best-known after 2 min of local (shipped)")
    assert (ratio.verdict, ratio.reason) == ("not comparable", "Not every front is proven.")
    assert "1 unproven basnet-whole front had 2 min of local, not 2 h." in table.reduced
    bound = float(cells(table.overview.sheet)[ratio.quantity].partition("\u2264")[2])
    assert 0 <= bound - ratio.ours.mean < 1e-4

    library.record(NAME, "highs-plain", "partial", seconds=7200.01, limit=7200)
    checks, table = table_1(tmp_path / "out")
    assert (checks[FINISHES].ours, checks[FINISHES].verdict) == ("0 of 1", "differs")
    assert cells(table.overview.sheet)["MIP seconds"] == "1.05 / > 2 h"
    assert f"whether the {FINISHES} at 20x10" in table.overview.sentences[1]
    printed, ours, _ = table.overview.chart.series
    assert (printed.y, printed.at_least) == ([1.05], [False])
    assert (ours.y, ours.at_least) == ([7200.01], [True])
    page, overview = (tmp_path / "out" / "basnet-1.md").read_text(), table.overview
    parts = [overview.sentences[0], "Reduced", overview.sheet.title, "overview.svg", "## Verdicts"]
    assert [page.index(part) for part in parts] == sorted(map(page.index, parts))
    assert_links_exist(tmp_path / "out")
