"""Run a script in a Python that has seen nothing of the kit or of any lesson."""

import multiprocessing
import os
import traceback

_LIBRARIES = ["matplotlib.pyplot", "scipy.signal", "pandas", "sklearn.svm", "numba", "anywidget"]


def figure_of(script):
    """The fingerprint of the figure that the script draws, or what went wrong."""
    forks = "forkserver" in multiprocessing.get_all_start_methods()
    context = multiprocessing.get_context("forkserver" if forks else "spawn")
    context.set_forkserver_preload(_LIBRARIES)  # other people's imports are paid for once
    with context.Pool(1) as pool:
        return pool.apply(_run, (script, dict(os.environ)))


def _run(script, environment):
    import matplotlib
    from matplotlib import pyplot

    os.environ.update(environment)
    matplotlib.use("agg")
    pyplot.show = lambda: None
    try:
        exec(compile(script, "pasted.py", "exec"), {"__name__": "__main__", "print": lambda _: 0})
    except Exception:
        return traceback.format_exc()
    from lessons import fingerprint

    return fingerprint(pyplot.gcf().axes)
