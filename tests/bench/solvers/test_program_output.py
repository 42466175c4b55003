"""Reading a program's output: evaluations, bad lines, floods and crashes. No worker is started."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from processes import is_running, wait_until
from toy import Toy

from sourcebench.bench.runner.execution import Execution
from sourcebench.bench.solvers import program_output
from sourcebench.bench.solvers.program_output import ProgramError, solutions_of
from sourcebench.models.core.budget import Budget
from sourcebench.models.core.solver import SolverSpec


def run(script, evaluations=None, seconds=None, knows_limit=False):
    """In the script, `at N` prints a solution, which is better for a larger N."""
    command = ["sh", "-c", 'at() { echo "{\\"at\\": [-$1, -$1]}"; }; ' + script]
    spec = SolverSpec("mine", "", "", plugin=True)
    return Execution(Toy(), spec, Budget(seconds, evaluations)).solve(
        lambda instance, run: solutions_of(command, ".", run, knows_limit=knows_limit)
    )


def best(front):
    return -front.points[0].values[0]


def total(evaluations):
    return f"""echo '{{"evaluations": {evaluations}}}'"""


@pytest.mark.parametrize(
    ("script", "expected"),
    [
        ("at 1; at 2; at 2", (2, 3, False)),
        ("n=0; while :; do at $((n += 1)); done", (10, 10, True)),
        (f"at 1; {total(7)}; at 2; at 3", (3, 7, False)),
        (f"{total(10)}; at 1; at 2", (2, 10, False)),
        ("""echo '{"evaluations": 4, "solution": {"at": [-5, -5]}}'""", (5, 4, False)),
        (f"at 1; {total(11)}; at 2", (1, 10, True)),
    ],
)
def test_evaluations_are_the_solutions_printed_or_the_total_reported(script, expected):
    front = run(script, evaluations=10)
    assert (best(front), front.evaluations, "cut_off" in front.counters) == expected


def test_bad_lines_are_rejected_by_number_and_cost_nothing():
    bad = f"echo starting; echo; echo '[1]'; printf '\\377\\n'; {total(-1)}"
    nested = "yes [ | head -n 100000 | tr -d '\\n'; echo"
    front = run(f"""{bad}; {nested}; echo '{{}}'; printf '{{"at": [-3, -3]}}'""", evaluations=2)
    assert (best(front), front.rejected, front.evaluations) == (3, 6, 2)
    assert front.rejections[0].startswith("line 1 is 'starting', not a JSON object")
    assert front.rejections[1].startswith("line 3 ")


def test_floods_are_bounded(monkeypatch, capfd):
    for limit in ("_MAX_LINE_BYTES", "_MAX_SHOWN_BYTES", "_MAX_BAD_LINES"):
        monkeypatch.setattr(program_output, limit, 1000)
    front = run("head -c 3000000 /dev/zero; echo; yes | head -c 3000000 >&2; at 1")
    assert (best(front), front.rejected) == (1, 1) and "over the limit" in front.rejections[0]
    shown = capfd.readouterr().err
    assert len(shown) < 100_000 and shown.endswith("is not shown]\n")
    front = run("at 1; yes", evaluations=5)
    assert (best(front), front.rejected) == (1, 1000) and "not solutions" in front.message


@given(st.lists(st.text("ab\n", max_size=6).map(str.encode)))
def test_lines_do_not_depend_on_how_the_output_is_cut(chunks):
    buffer = program_output._LineBuffer()
    lines = [line for chunk in [*chunks, b"\n"] for line in buffer.completed_by(chunk)]
    assert lines == b"".join(chunks).split(b"\n")


def test_only_a_program_that_was_given_its_limit_may_print_after_it():
    assert run("yes", seconds=0.01).stopped == "time-limit"
    assert not run("sleep 0.2; at 2", seconds=0.01).points
    assert best(run("sleep 0.2; at 2", seconds=0.01, knows_limit=True)) == 2


def test_a_child_that_holds_the_output_open_is_killed(tmp_path):
    assert best(run(f"sleep 600 & echo $! > {tmp_path}/pid; at 1")) == 1
    wait_until(lambda: not is_running(int((tmp_path / "pid").read_text())), 20)


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        (
            "seq 5000 >&2; exit 4",
            r"status 4\. Its standard error ended with:\n  4991\n(.|\n)*5000$",
        ),
        ("kill -TERM $$", r"died of signal 15 \(Terminated.*\)$"),
    ],
)
def test_a_crash_gives_its_cause(script, cause):
    with pytest.raises(ProgramError, match=cause):
        run(script)
