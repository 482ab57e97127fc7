"""A process that loads the libraries, then does as the server says: see `Worker` in warm.py.

It may fork until it becomes a kernel. Till then it has no thread, no socket but the one to the
server, which a child closes, and nothing of any visitor's.
"""

import gc
import os
import random
import signal
import stat
import sys
import threading
from contextlib import suppress
from importlib import import_module
from multiprocessing import reduction
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

_LIBRARIES = ("eegkit._app.pages.kernel", "eegkit._app.pages.lesson", "scipy.signal", "pandas")


def work(line: Any, uploads: tuple[Path, int] | None) -> None:
    """Obey until the server closes `line`, or dies."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the server's to handle
    # Visitors share the cores; and a pool of threads would not survive a fork.
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MPLBACKEND="agg")
    _begin("eegkit-ready")
    for name in _LIBRARIES:
        import_module(name)
    from eegkit._app.pages import kernel
    from eegkit._app.pages.lesson import Lesson
    from eegkit.ui._data.inbox import Inbox
    from eegkit.ui._experiment import access

    Inbox.shared, access.local = uploads, False
    lesson: Any = None
    with suppress(EOFError, OSError):
        while True:
            order, *args = line.recv()
            if order == "fork":
                line = _fork(line)
            elif order == "kernel":
                _name("eegkit-kernel")
                access.local = args[1]
                threading.Thread(target=_end_with, args=(line,), daemon=True).start()
                kernel.run(args[0], lesson.panels)
            else:
                try:
                    if order == "open":
                        lesson = Lesson(*args)
                    elif order != "wait":
                        getattr(lesson, order)(*args)
                    line.send(threading.active_count() == 1)
                except Exception as error:
                    line.send(f"{type(error).__name__}: {error}")
    os._exit(0)


def _fork(line: Any) -> Any:
    """Returns this process's line to the server, which for the child is a new one."""
    theirs = Connection(reduction.recv_handle(line))
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # no zombies
    gc.freeze()  # or the collector would write to every page that parent and child share
    if pid := os.fork():
        theirs.close()
        line.send(pid)
        return line
    line.close()
    os.set_inheritable(theirs.fileno(), False)
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    _begin("eegkit-ready")
    random.seed()
    sys.modules["numpy"].random.seed()
    _reopen_files()
    return theirs


def _reopen_files() -> None:
    """Fonts stay open, and processes that share a place in a file would misread it."""
    for name in os.listdir("/proc/self/fd"):
        with suppress(OSError):
            if (number := int(name)) > 2 and stat.S_ISREG(os.fstat(number).st_mode):
                own = os.open(f"/proc/self/fd/{name}", os.O_RDONLY)
                os.lseek(own, os.lseek(number, 0, os.SEEK_CUR), os.SEEK_SET)
                os.dup2(own, number, inheritable=False)
                os.close(own)


def _begin(name: str) -> None:
    if hasattr(os, "setsid"):
        os.setsid()  # so that it can be ended with whatever it starts
    _name(name)


def _name(name: str) -> None:
    """What `top` shows on Linux."""
    with suppress(OSError), open("/proc/self/comm", "r+") as file:
        file.write(name)


def _end_with(line: Any) -> None:
    with suppress(EOFError, OSError):
        line.recv()
    os._exit(0)
