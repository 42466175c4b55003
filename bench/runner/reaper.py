"""The parent process of a worker. It kills every process that the worker leaves running.

It is run as a script, forks the worker and then only waits, so it can act when the worker is stuck
in native code. Its standard input is a pipe from the supervisor, and closes when that ends.
"""

import contextlib
import ctypes
import gc
import os
import shutil
import signal
import sys
import threading

import psutil

_PR_SET_PDEATHSIG = 1
_PR_SET_CHILD_SUBREAPER = 36
_STARTING_THRESHOLD = 100_000
"""Imports leave little garbage, and collecting it as often as usual would slow the start."""


def _prctl(option: int, value: int) -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(option, ctypes.c_ulong(value), 0, 0, 0)


def _kill_descendants() -> None:
    for process in psutil.Process().children(recursive=True):
        with contextlib.suppress(psutil.Error):
            process.kill()


def _kill_when_abandoned() -> None:
    os.read(0, 1)
    _kill_descendants()


def _reap(worker: int, scratch: str) -> None:
    threading.Thread(target=_kill_when_abandoned, daemon=True).start()
    while (ended := os.wait())[0] != worker:
        pass
    with contextlib.suppress(ChildProcessError):
        while True:
            _kill_descendants()
            os.wait()
    shutil.rmtree(scratch, ignore_errors=True)
    with contextlib.suppress(OSError):
        os.write(1, str(os.waitstatus_to_exitcode(ended[1])).encode())
    # Where orphans are not adopted, the process group still holds them.
    os.killpg(0, signal.SIGKILL)


def main(channel: int, scratch: str) -> None:
    _prctl(_PR_SET_CHILD_SUBREAPER, 1)  # a daemonised grandchild stays a descendant
    if worker := os.fork():
        os.close(channel)
        _reap(worker, scratch)
    else:
        _prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)  # whatever a solver prints stays off the command's standard output
        os.set_inheritable(channel, False)
        usual = gc.get_threshold()
        gc.set_threshold(_STARTING_THRESHOLD)
        from sourcebench.bench.runner.worker import serve

        serve(channel, scratch, usual)


if __name__ == "__main__":
    main(int(sys.argv[1]), sys.argv[2])
