"""For tests that start, watch and kill processes."""

import signal
import subprocess
import sys
import textwrap
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil


def write_plugin(folder, source, name="plugin.py", function="solve"):
    """Writes a solver's file, and returns what `--solver` takes."""
    path = folder / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(textwrap.dedent(source))
    return f"{path}:{function}"


def write_program(path, script):
    """Writes an executable shell script."""
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{script}\n")
    path.chmod(0o755)


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return found


def is_running(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@contextmanager
def started(*arguments, **options):
    """A Python process in a session of its own, which is gone afterwards with its children."""
    command = [sys.executable, *map(str, arguments)]
    # Under a shell's `&`, Ctrl-C is ignored, and children would inherit that.
    options["preexec_fn"] = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(command, start_new_session=True, text=True, **options) as process:
        try:
            yield process
        finally:
            with suppress(psutil.Error):
                root = psutil.Process(process.pid)
                for each in [root, *root.children(recursive=True)]:
                    with suppress(psutil.Error):
                        each.kill()


def scores(result):
    """All of a bench's results that must not depend on the clock."""
    return {
        (run.instance_name, run.solver, run.seed): (
            run.front.points,
            run.front.evaluations,
            dict(run.score.indicators),
        )
        for run in result.runs
    }
