"""Run a script in a Python that has run no lesson and no other script."""

import atexit
import functools
import json
import os
import subprocess
import sys
import traceback


def figure_of(script):
    """The fingerprint of the figure that the script draws, or what went wrong."""
    python = _started() if hasattr(os, "fork") else _started.__wrapped__()
    print(json.dumps([script, dict(os.environ)]), file=python.stdin, flush=True)
    return json.loads(python.stdout.readline())


@functools.cache
def _started():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    python = subprocess.Popen([sys.executable, __file__], cwd=os.path.dirname(__file__), **pipes)
    atexit.register(python.communicate)
    return python


def _serve():
    """Imports are paid for once. Where it can fork, each script runs in a copy of this process."""
    import lessons
    import pandas  # noqa: F401
    import scipy.signal  # noqa: F401
    import sklearn.ensemble  # noqa: F401
    from matplotlib import pyplot

    import eegkit

    for module in dir(eegkit):
        getattr(eegkit, module)
    eegkit.measures.katz_fd(range(9))  # starts Numba
    pyplot.switch_backend("agg")
    pyplot.show = lambda: None
    for line in sys.stdin:
        if hasattr(os, "fork") and os.fork():
            os.wait()
            continue
        script, environment = json.loads(line)
        os.environ.clear()
        os.environ.update(environment)
        try:
            exec(compile(script, "pasted.py", "exec"), {"__name__": "__main__", "print": id})
            answer = lessons.fingerprint(pyplot.gcf().axes)
        except BaseException:
            answer = traceback.format_exc()
        print(json.dumps(answer), flush=True)
        os._exit(0)


if __name__ == "__main__":
    _serve()
