"""What all tests share: an empty data folder by default, and the real recordings on request."""

import os
from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    """The folder of real recordings beside the checkout."""
    if not (SHARED / "data").is_dir():
        pytest.skip("needs the real recordings in ../shared")
    return SHARED


@pytest.fixture
def real_data(shared, monkeypatch):
    """Point EEGKIT_DATA at the real recordings."""
    monkeypatch.setenv("EEGKIT_DATA", os.fspath(shared / "data"))
    return shared / "data"


@pytest.fixture(scope="module")
def chromium():
    """Chromium, through Playwright."""
    import browser

    if not browser.CHROMIUM:
        pytest.skip("needs Chromium on the PATH")
    with browser.chromium() as started:
        yield started


@pytest.fixture(scope="session")
def axe():
    """A function that gives the accessibility faults of a page, by all of axe-core's rules."""
    import browser

    if not browser.AXE.is_file():
        pytest.skip("needs axe-core: npm install --no-save axe-core")
    source = browser.AXE.read_text(encoding="utf-8")

    def faults(page):
        page.evaluate(source)
        found = page.evaluate("axe.run({ resultTypes: ['violations'], preload: false })")
        return [(f["id"], node["html"][:120]) for f in found["violations"] for node in f["nodes"]]

    return faults


@pytest.fixture
def page(chromium):
    """A new private tab."""
    import browser

    tab = browser.new_page(chromium)
    yield tab
    browser.leave(tab)
