"""A pool of solver processes, because HiGHS cannot run two solves at once in one process."""

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Any

from sourcebench.models.core.errors import SourcebenchError

# Not `multiprocessing`: it runs the user's main script again, and daemon processes cannot use it.
_SERVE = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import _serve; _serve()"


class ProcessPool:
    """Each process holds the object `build(*arguments)`, and ends with the pool or its parent."""

    def __init__(self, size: int, build: Callable[..., Any], *arguments: Any) -> None:
        self._threads = ThreadPoolExecutor(size)
        command = [sys.executable, "-c", _SERVE, *sys.path]
        self._children = [
            subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
            for _ in range(size)
        ]
        self._idle: queue.SimpleQueue[tuple[Any, Any]] = queue.SimpleQueue()
        for child in self._children:
            self._idle.put((child, (build, arguments)))  # sent with its first call

    def submit(self, method: str, *arguments: Any) -> Future[Any]:
        return self._threads.submit(self._call, method, arguments)

    def close(self) -> None:
        for child in self._children:
            child.kill()
        self._threads.shutdown(cancel_futures=True)
        for child in self._children:
            with suppress(OSError, ValueError):
                child.communicate()

    def _call(self, method: str, arguments: tuple[Any, ...]) -> Any:
        child, constructor = self._idle.get()
        try:
            pickle.dump((constructor, method, arguments), child.stdin)
            child.stdin.flush()
            result = pickle.load(child.stdout)
        except (EOFError, OSError):
            raise RuntimeError(f"a solver process ended with status {child.wait()}") from None
        finally:
            self._idle.put((child, None))
        if isinstance(result, SourcebenchError):
            raise result
        return result


def _serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    results = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    calls: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def listen() -> None:
        with suppress(EOFError):
            while True:
                calls.put(pickle.load(sys.stdin.buffer))
        os._exit(0)  # the parent has ended, so exit even in the middle of a solve

    threading.Thread(target=listen, daemon=True).start()
    solver = None
    while True:
        constructor, method, arguments = calls.get()
        try:
            if constructor is not None:
                solver = constructor[0](*constructor[1])
            result = getattr(solver, method)(*arguments)
        except SourcebenchError as error:
            result = error
        pickle.dump(result, results)
        results.flush()
