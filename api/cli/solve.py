"""`sourcebench solve`."""

import warnings
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import sourcebench
from sourcebench.cli import options, output, plan
from sourcebench.models.core.errors import InfeasibleError, InputError

if TYPE_CHECKING:
    from sourcebench import Front, Problem

_MAX_ROWS = 60
_EXIT_STATUSES = {"crashed": 1, "out-of-memory": 1, "interrupted": output.INTERRUPTED}


def command(
    instance: options.Instance,
    solver: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="A name, file.py:function or exec:COMMAND.  [default: auto]"
        ),
    ] = None,
    time_limit: options.TimeLimit = None,
    evaluations: options.Evaluations = None,
    seed: options.Seed = 0,
    workers: options.Workers = 1,
    settings: options.Settings = None,
    resume: Annotated[
        bool, typer.Option("--resume", help="Continue an exact solve, from the store and from -o.")
    ] = False,
    memory_limit: options.MemoryLimit = None,
    file: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FRONT", help="Write the front, as JSON."),
    ] = None,
    csv_file: Annotated[
        Path | None, typer.Option("--csv", metavar="FILE", help="Write its points as a CSV table.")
    ] = None,
    plot: options.Plot = None,
    plan_file: Annotated[
        Path | None,
        typer.Option("--plan", metavar="FILE", help="Write one point's orders, as .csv or .xlsx."),
    ] = None,
    max_suppliers: plan.MaxSuppliers = None,
    at_most: plan.AtMost = None,
    at_least: plan.AtLeast = None,
    best: plan.Best = None,
    point: plan.PointNumber = None,
    unit: plan.Unit = None,
    every_row: Annotated[bool, typer.Option("--all", help="Do not abridge a long table.")] = False,
    as_json: options.Json = False,
) -> int:
    """Find a Pareto front, exactly or with a heuristic.

    The default solver, auto, is exact: highs on a small instance, and otherwise the quickest.
    At the time limit, and on Ctrl-C, you get what was found and what is proven about it.

    Examples:
      sourcebench solve feng-airline
      sourcebench solve case.json --time-limit 10m -o front.json --plot front.png
      sourcebench solve offers.xlsx --csv front.csv
      sourcebench solve offers.xlsx --max-suppliers 3 --plan orders.xlsx
      sourcebench solve case.json --solver mga --seed 1 --evaluations 5000
      sourcebench solve case.json --solver my_solver.py:first_half
      sourcebench solve case.json --solver "exec:./search {instance} {seed}"
    """
    from sourcebench.files import load_with_warnings
    from sourcebench.reports.plots.figures import check_figure_path, save_figure
    from sourcebench.solving import SolverWarning

    warnings.simplefilter("ignore", SolverWarning)  # it is printed below the table instead
    chosen = options.pairs("--set", settings)
    check_figure_path(plot)
    options.check_outputs(file, csv_file, plot, plan_file, inputs=[instance])
    problem, unused = load_with_warnings(instance)
    choice = plan.choice(point, max_suppliers, at_most, at_least, best, unit)
    write_plan = plan.prepare(problem, choice, plan_file)
    try:
        with output.progress(problem.name) as show_progress:
            front = sourcebench.solve(
                problem,
                solver,
                time_limit=time_limit,
                evaluations=evaluations,
                seed=seed,
                options=chosen,
                workers=workers,
                resume=resume and (_earlier_front(problem, file) or True),
                memory_limit=memory_limit,
                on_progress=lambda now: show_progress(now.fraction, now.detail),
            )
    except InfeasibleError as error:
        front = _infeasible_front(problem, solver, error)
    front = replace(front, warnings=unused)
    try:
        if file is not None:
            sourcebench.save(front, file)
        if csv_file is not None:
            sourcebench.save(front, csv_file, csv=True, instance=problem)
    finally:  # hours of solving are not lost to a full disk
        _print(problem, front, as_json=as_json, every_row=every_row)
    for written in filter(None, (file, csv_file)):
        output.note(f"Wrote {written}.")
    if front.status == "infeasible":
        raise InfeasibleError(front.message)
    if plot is not None:
        save_figure(front.plot(problem), plot)
        output.note(f"Wrote {plot}.")
    if front.points or front.stopped not in _EXIT_STATUSES:
        write_plan(front)
    return _EXIT_STATUSES.get(front.stopped, 0)


def _earlier_front(problem: "Problem", file: Path | None) -> "Front | None":
    from sourcebench.data.formats.fronts import load_front

    if file is None or not file.exists():
        return None
    if faults := sourcebench.verify(problem, file).faults:
        raise InputError(f"{file}: cannot be resumed, because {faults[0]}. Choose another name.")
    return load_front(file)


def _infeasible_front(problem: "Problem", solver: str | None, error: InfeasibleError) -> "Front":
    from sourcebench.bench.scoring.collector import Collector
    from sourcebench.bench.solvers.user_solvers import choose_solver_for, is_auto

    name = choose_solver_for(problem, solver) if is_auto(problem.problem, solver) else solver
    empty = Collector(problem).front(str(name), exact=False)
    return replace(empty, status="infeasible", message=str(error))


def _print(problem: "Problem", front: "Front", *, as_json: bool, every_row: bool) -> None:
    from sourcebench.data.formats.fronts import front_to_document
    from sourcebench.reports.tables.fronts import front_summary, front_table

    if as_json:
        output.emit(front_to_document(front))
    if front.status == "infeasible":
        return
    if not as_json:
        if front.points:
            table = front_table(problem, front)
            most = len(table.rows) if every_row else _MAX_ROWS
            output.show(table.abridged(most, "--all shows every one."), "")
        output.show(*front_summary(front))
    output.warn_of_rejections(front)
    if front.message and front.stopped != "interrupted":
        level = "error" if front.stopped in _EXIT_STATUSES else "warning"
        output.note(f"{level}: {front.solver}: {front.message}")
