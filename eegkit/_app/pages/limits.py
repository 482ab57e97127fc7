"""How many pages and how much of uploads this machine can hold."""

import shutil
import tempfile
from contextlib import suppress
from pathlib import Path

import psutil

_FORKED, _WHOLE = 60e6, 240e6  # bytes that a page takes, with and without forking
_RESERVE = 1.2e9  # for the server, the warm processes and the system
_LAST = 200e6  # free memory below which no page is added, however few there are


def pages(forked: bool) -> int:
    """From the memory of the machine, or of its container."""
    return max(4, int((_memory() - _RESERVE) / (_FORKED if forked else _WHOLE)))


def short_of_memory() -> bool:
    """Whether one more page could harm those that are open."""
    return bool(psutil.virtual_memory().available < _LAST)


def upload_bytes() -> int:
    """Half of the free temporary disk; and a quarter of the memory, where uploads are read to."""
    return int(min(shutil.disk_usage(tempfile.gettempdir()).free / 2, _memory() / 4))


def _memory() -> float:
    sizes = [psutil.virtual_memory().total]
    for name in ("memory.max", "memory/memory.limit_in_bytes"):
        with suppress(OSError, ValueError):
            sizes.append(int(Path("/sys/fs/cgroup", name).read_text()))
    return float(min(sizes))


def allow_sockets() -> None:
    """A page takes a dozen sockets, and a shell often allows 256 or 1024 in all."""
    with suppress(ImportError, OSError, ValueError):
        import resource

        now, most = resource.getrlimit(resource.RLIMIT_NOFILE)
        for wanted in (65_536, 10_240):  # the second is macOS's ceiling
            with suppress(OSError, ValueError):
                allowed = wanted if most == resource.RLIM_INFINITY else min(wanted, most)
                return resource.setrlimit(resource.RLIMIT_NOFILE, (max(now, allowed), most))
