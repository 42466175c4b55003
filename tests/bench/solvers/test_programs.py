"""`exec:` programs: their commands, the files in their keys, and copies for other machines."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from commands import run
from hypothesis import given
from hypothesis import strategies as st
from processes import is_running, scores, write_program

import sourcebench
from sourcebench.bench.references.solving import make_job
from sourcebench.bench.runner.execution import Execution
from sourcebench.bench.solvers.placeholders import filled
from sourcebench.bench.solvers.user_solvers import choose_solver
from sourcebench.models.core.budget import Budget
from sourcebench.models.core.errors import InputError
from sourcebench.testing import assert_conforms

SCH = sourcebench.load("sch")
EXAMPLE = Path(__file__).resolve().parents[3] / "examples" / "cpp_program"
PRINT_AT = 'echo "{\\"x\\": [$(cat "${1#--at=}")]}"'


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    (folder := tmp_path / "home").mkdir()
    monkeypatch.chdir(folder)
    return folder


def job_of(command, budget=Budget(), seed=0, files=(), **options):  # noqa: B008
    return make_job(SCH, choose_solver("function", f"exec:{command}", files), budget, seed, options)


def execute(job, scratch):
    """What a worker does, in this process."""
    execution = Execution(SCH, job.solver.spec, job.budget, seed=job.seed, options=job.options)
    return execution.solve(job.solver.load(SCH, scratch / "scratch"))


def found(front):
    return [point.solution["x"][0] for point in front.points]


def test_placeholders_are_filled_in_after_splitting_and_no_shell_runs(home, tmp_path):
    write_program("show", 'cp "$1" copy.json; shift; printf "%s\\n" "$@" > arguments')
    command = "./show {instance} -s{seed} {seconds} {evaluations} {text} {{seed}} '{\"a\":{}}' $X >"
    execute(job_of(command, Budget(90, 50), 7, text="a b; {seed}"), tmp_path)
    expected = ["-s7", "90", "50", "a b; {seed}", "{seed}", '{"a":{}}', "$X", ">"]
    assert Path("arguments").read_text().splitlines() == expected
    assert sourcebench.load("copy.json").sha256 == SCH.sha256
    execute(job_of(command, Budget(0.5), text=True), tmp_path)
    assert Path("arguments").read_text().split()[1:4] == ["0.5", "2147483647", "true"]


@given(st.text("a{}\\1 "), st.text("ab ,:\"'"))
def test_a_value_is_put_in_unchanged(value, around):
    assert filled(around + "{name}" + around, {"name": value, "a": 1}) == around + value + around


@pytest.mark.parametrize(
    ("command", "options", "complaint"),
    [
        ("", {}, "has no command"),
        ("./search 'open", {}, "cannot be split"),
        ("./absent", {}, "there is no file .*absent"),
        ("search", {}, r"not on PATH.*write \./search"),
        ("./plain", {}, r"not executable\. Use chmod"),
        ("./search {size}", {}, r"\{size\} has no value\. Add --set size="),
        ("./search {size}", {"sise": 1}, "Did you mean 'size'"),
    ],
)
def test_a_wrong_command_is_explained_before_it_runs(command, options, complaint):
    write_program("search", "true")
    Path("plain").touch()
    with pytest.raises(InputError, match=complaint):
        job_of(command, **options)


@pytest.mark.parametrize(
    ("command", "edited"),
    [
        ("./search", "search"),
        ("on-path", "bin/on-path"),
        ("env A=1 on-path", "bin/on-path"),
        ("sh search", "search"),
        ("./search at-3", "at-3"),
        ("./search --at=at-3", "at-3"),
        ("./search at-{seed}", "at-3"),
        ("./search {file}", "at-3"),
        ("./search", "listed"),
        (f"{sys.executable} main.py", "helper.py"),
    ],
)
def test_the_key_follows_the_files_that_are_named(command, edited, home, monkeypatch):
    for name in ("search", "bin/on-path", "at-3", "listed", "helper.py", "other"):
        write_program(name, "")
    Path("main.py").write_text("import helper")
    monkeypatch.setenv("PATH", f"{home / 'bin'}{os.pathsep}{os.environ['PATH']}")

    def digest():
        options = {"file": "at-3"} if "{file}" in command else {}
        return job_of(command, seed=3, files=["listed"], **options).solver.digest

    before = digest()
    write_program("other", "# edited")
    monkeypatch.chdir(shutil.copytree(home, home.with_name("moved")))
    assert digest() == before
    monkeypatch.chdir(home)
    write_program(edited, "# edited")
    assert digest() != before


@pytest.mark.parametrize("argument", ["../at", "--at={home}/../at"])
@pytest.mark.parametrize("change", ["removed", "edited"])
def test_a_run_uses_the_files_as_they_were_planned(argument, change, home, tmp_path):
    write_program("bin/search", PRINT_AT)
    (tmp_path / "at").write_text("1.5")
    job = job_of(f"bin/search {argument.format(home=home)}")
    (tmp_path / "at").write_text("0.5")
    shutil.rmtree(home) if change == "removed" else write_program("bin/search", "exit 1")
    assert found(execute(job, tmp_path)) == [1.5]


def test_a_program_is_found_on_the_planners_path_and_not_the_workers(home, tmp_path, monkeypatch):
    write_program("bin/search", """echo '{"x": [1]}'""")
    with monkeypatch.context() as patch:
        patch.setenv("PATH", str(home / "bin"))
        job = job_of("search")
    assert found(execute(job, tmp_path)) == [1]


def test_a_script_travels_with_its_modules_and_listed_files_but_not_python(home, tmp_path):
    Path("main.py").write_text("import helper, json\nprint(json.dumps({'x': [helper.AT]}))")
    Path("helper.py").write_text("AT = float(open('at').read())")
    Path("at").write_text("0.25")
    job = job_of(f"{sys.executable} main.py", files=["at"])
    assert job.solver.name == "main" and job.solver.inputs[0].files[0].content is None
    shutil.rmtree(home)
    assert found(execute(job, tmp_path)) == [0.25]


def test_a_large_file_must_be_on_the_worker(tmp_path, monkeypatch):
    monkeypatch.setattr("sourcebench.bench.solvers.program_files.MAX_SENT_BYTES", 100)
    write_program("search", PRINT_AT)
    Path("at").write_text("1.5" + " " * 100)
    job = job_of("./search at")
    assert found(execute(job, tmp_path)) == [1.5]
    Path("at").write_text("0.5")
    with pytest.raises(InputError, match="not sent to workers"):
        execute(job, tmp_path)


def test_the_gate_sees_a_rebuild_and_an_output_repeats_nothing(home, monkeypatch):
    def bench(*points):
        lines = "".join(f"echo '{json.dumps({'x': [x]})}'\n" for x in points)
        write_program(home / "search", lines + 'echo ran >> "$1"')
        return sourcebench.bench(home / "suite.toml", output=home / "results", report=False)

    Path("suite.toml").write_text(
        'instances = ["sch"]\nsolvers = ["exec:./search {output:log-{seed}}"]\n'
        "seeds = 2\nevaluations = 9\nreference = { solver = 'none' }"
    )
    monkeypatch.chdir(home.parent)  # a suite's command runs in the suite's folder
    good = bench(0, 0.5, 1, 1.5, 2)
    assert bench(0, 0.5, 1, 1.5, 2).reused == 2 and (home / "log-1").read_text() == "ran\n"
    rebuilt = bench(0, 2)
    assert (rebuilt.reused, rebuilt.solvers) == (0, ["search"])
    assert [each.verdict for each in sourcebench.check(rebuilt, good).findings] == ["worse"]


def test_a_crash_keeps_the_solutions_and_a_written_file_is_pointed_out():
    write_program("search", """echo '{"x": [1]}'; date > "$1"; echo no licence >&2; exit 3""")
    with pytest.warns(UserWarning, match="name it as {output:FILE}"):
        (failed,) = sourcebench.bench(
            SCH, "exec:./search log", seeds=1, reference_solver="none"
        ).runs
    assert failed.crashed and found(failed.front) == [1]
    assert failed.failure == (
        "the program exited with status 3. Its standard error ended with:\n  no licence"
    )


@pytest.mark.slow
@pytest.mark.parametrize("rest", ["wait", "yes >&2", "cat /dev/zero"])
def test_a_program_that_overruns_is_killed_with_its_children(rest):
    write_program("search", f"""echo '{{"x": [1]}}'; sleep 600 & echo $! > pid; {rest}""")
    outcome = run("solve", "sch", "--solver", "exec:./search", "--time-limit", 0.5, "--json")
    assert (outcome.status, outcome.json["stopped"]) == (0, "killed")
    assert len(outcome.json["points"]) == 1 and not is_running(int(Path("pid").read_text()))


@pytest.mark.slow
def test_a_program_runs_on_a_cluster_that_lacks_its_files(home, tmp_path):
    distributed = pytest.importorskip("distributed")
    write_program("search", PRINT_AT)
    Path("at").write_text("1.5")
    Path("out.json").write_text('{"points": [{"x": [0.5]}]}')
    solvers, settings = ["exec:./search at", "fronts:out.json"], {"seeds": 2, "evaluations": 9}
    local = sourcebench.bench("sch", solvers, **settings)

    def remove_files(progress):  # first called once the runs are planned
        for name in ("search", "at", "out.json"):
            (home / name).unlink(missing_ok=True)

    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(n_workers=1, threads_per_worker=2, **loopback) as cluster,
        pytest.warns(UserWarning, match="changed during the runs"),
    ):
        remote = sourcebench.bench(
            "sch", solvers, scheduler=cluster, on_progress=remove_files, **settings
        )
    assert not remote.failures and scores(remote) == scores(local)


@pytest.fixture
def example():
    if not (compiler := shutil.which("c++")):
        pytest.skip("there is no C++ compiler")
    subprocess.run([compiler, "-std=c++17", "-o", "search", EXAMPLE / "search.cpp"], check=True)
    return "exec:./search {instance} {seed} {seconds} {evaluations} {sigma}"


def test_the_cpp_example_conforms(example):
    front = assert_conforms(example, "function", options={"sigma": 0.3})
    # On ZDT1's front, every variable but the first is 0.
    assert front.evaluations == 500 and len(front.points) > 10
    assert sum(not any(point.solution["x"][1:]) for point in front.points) > len(front.points) / 2


@pytest.mark.slow
def test_the_cpp_examples_study_runs(example):
    result = sourcebench.bench(shutil.copy(EXAMPLE / "study.toml", "."))
    assert result.solvers == ["search[sigma=0.03]", "search[sigma=0.3]", "nsga2"]
    assert not result.failures
