"""Refusing work that cannot fit in memory, before any of it is done."""

import ctypes
import os
import sys
from contextlib import suppress
from pathlib import Path

from pylefko._errors import InputError

ARRAYS_IN_A_RUN = 5  # of years by stages, to run forward and backward
_ALWAYS_FITS = 2**28
_NUMBERS_TO_DRAW_A_YEAR = 8
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def _machine_bytes() -> int:
    if sys.platform == "win32":
        # MEMORYSTATUSEX: its own size, and then the total physical memory.
        status = (ctypes.c_uint64 * 8)(64)
        ctypes.windll.kernel32.GlobalMemoryStatusEx(ctypes.byref(status))
        return int(status[1]) or sys.maxsize
    limits = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(path).read_text(encoding="ascii")))
    return min(limits)


def require_memory(needed: float, what: str, advice: str) -> None:
    if needed > _ALWAYS_FITS and needed > 0.8 * (total := _machine_bytes()):
        raise InputError(
            f"{what} would take about {needed / 1e9:,.1f} GB, and this machine has {total / 1e9:,.1f} GB. {advice}"
        )


def require_years(years: int, numbers_a_year: int, stages: int) -> None:
    """For a run through random years. Drawing them takes room too."""
    require_memory(
        8 * years * (numbers_a_year + _NUMBERS_TO_DRAW_A_YEAR),
        f"Following {stages:,} stages through {years:,} years",
        "Make times smaller.",
    )
