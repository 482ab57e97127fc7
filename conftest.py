"""Settings for the whole test run: tests, doctests and notebooks."""

import os
import shutil
import tempfile

import pytest
from hypothesis import settings

settings.register_profile("quick", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("quick")


def pytest_configure(config):
    """Start with no data and an empty feature cache, whatever the user has on disk."""
    if hasattr(config, "workerinput"):  # xdist's workers inherit the folders
        return
    scratch = tempfile.mkdtemp(prefix="eegkit-tests-")
    config.add_cleanup(lambda: shutil.rmtree(scratch, ignore_errors=True))
    os.environ["EEGKIT_DATA"] = os.path.join(scratch, "data")
    os.environ["EEGKIT_CACHE"] = os.path.join(scratch, "cache")
    os.environ.pop("EEGKIT_MIRROR", None)
    os.environ.setdefault("OMP_NUM_THREADS", "1")  # the tests themselves run side by side


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    """CI has everything that the tests need, so there a skip is a failure."""
    report = yield
    if report.skipped and os.environ.get("EEGKIT_NO_SKIPS"):
        report.outcome = "failed"
        report.longrepr = f"Skipped, which CI does not allow: {report.longrepr}"
    return report


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Whatever runs a notebook, a browser or the real recordings is `slow`."""
    for item in items:
        needs = {"chromium", "shared"} & set(getattr(item, "fixturenames", ()))
        if needs or item.path.parent.name == "notebooks":
            item.add_marker("slow")
