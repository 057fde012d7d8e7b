"""Refuses what would not fit, as a failed allocation in the native part would end the process."""

import os
import re
import sys
from contextlib import suppress
from pathlib import Path

from ._errors import TooLarge

# The peak for an entry of a dense table, in a valuation and in the solvers' passes over it.
BYTES_AN_ENTRY = 24
# Smaller requests are not worth the look at the system.
ALWAYS_FITS = 1 << 27


def available() -> int:
    """The bytes that this process can still have, as far as the system tells."""
    limits = [1 << 40]
    with suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for path, pattern, unit in (
        ("/proc/meminfo", r"MemAvailable:\s*(\d+)", 1024),
        ("/sys/fs/cgroup/memory.max", r"(\d+)", 1),
        ("/sys/fs/cgroup/memory/memory.limit_in_bytes", r"(\d+)", 1),
    ):
        with suppress(OSError):
            limits += [int(found) * unit for found in re.findall(pattern, Path(path).read_text())]
    if sys.platform != "win32":
        import resource

        limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    return min(limit for limit in limits if limit > 0)


def require(entries: int, what: str, remedy: str) -> None:
    needed = entries * BYTES_AN_ENTRY
    if needed > ALWAYS_FITS and needed > (free := available()):
        raise TooLarge(
            f"{what} needs about {needed / 2**30:,.1f} GiB, "
            f"and {free / 2**30:,.1f} GiB are available; {remedy}"
        )
