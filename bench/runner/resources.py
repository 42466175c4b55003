"""Memory and processor time, and a description of the machine."""

import os
import platform
import re
import time
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import psutil

from sourcebench.models.core.errors import InputError, short_repr

_BYTES_PER = {"": 1, "k": 2**10, "m": 2**20, "g": 2**30, "t": 2**40}
_MIN_MEMORY = 2**20
_LIBRARIES = (
    "sourcebench",
    "numpy",
    "numba",
    "highspy",
    "pyomo",
    "pymoo",
    "pyscipopt",
    "gurobipy",
    "cplex",
)


def parse_memory(size: str | int | None) -> int | None:
    """Bytes from `500M`, `2GB` or `1.5GiB`. Every unit is a power of 1024."""
    if size is None:
        return None
    match = re.fullmatch(r"\s*(\d+\.?\d*)\s*(?:([kmgt])i?)?b?\s*", str(size).lower())
    amount = float(match[1]) * _BYTES_PER[match[2] or ""] if match else 0
    if not _MIN_MEMORY <= amount < 2**63:
        raise InputError(
            f"memory limit is {short_repr(size)}: give 1M or more, with a unit, as in 500M or 2G."
        )
    return int(amount)


def cpu_seconds() -> float:
    """The processor time of this process and of its children that have ended."""
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


def reset_peak_memory() -> None:
    with suppress(OSError):
        Path("/proc/self/clear_refs").write_text("5")


def peak_memory() -> int:
    """The peak resident bytes since `reset_peak_memory`, or else the current ones."""
    with suppress(OSError):
        if match := re.search(r"VmHWM:\s*(\d+) kB", Path("/proc/self/status").read_text()):
            return int(match[1]) * 1024
    return int(psutil.Process().memory_info().rss)


class UsageSampler:
    """Samples the memory and processor time of a process's descendants."""

    _RELIST_SECONDS = 0.5  # listing them reads the whole process table

    def __init__(self, pid: int) -> None:
        self._root = psutil.Process(pid)
        self._members: list[Any] = []
        self._listed = 0.0

    def sample(self) -> tuple[int, float]:
        """Resident bytes, and processor seconds."""
        if not self._members or time.monotonic() - self._listed > self._RELIST_SECONDS:
            with suppress(psutil.Error):
                self._members = self._root.children(recursive=True)
            self._listed = time.monotonic()
        resident, seconds = 0, 0.0
        for member in self._members:
            with suppress(psutil.Error):
                resident += member.memory_info().rss
                seconds += sum(member.cpu_times()[:4])
        return resident, seconds


@cache
def environment() -> dict[str, Any]:
    """Versions and hardware, to store with a run."""
    versions = {"python": platform.python_version()}
    for library in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            versions[library] = metadata.version(library)
    return {
        "versions": versions,
        "system": f"{platform.system()} {platform.machine()}",
        "processor": _processor(),
        "cores": os.cpu_count(),
        "memory": psutil.virtual_memory().total,
    }


def _processor() -> str:
    with suppress(OSError):
        if match := re.search(r"model name\s*:\s*(.+)", Path("/proc/cpuinfo").read_text()):
            return match[1]
    return platform.processor() or platform.machine()
