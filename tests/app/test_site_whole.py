"""The whole course as a site, with two frames a slider: every page of it in a browser."""

import subprocess
import sys
from urllib.parse import unquote, urldefrag

import browser
from lessons import LESSONS

_ADDRESSES = "[...document.querySelectorAll('a[href], link, [src]')].map(e => e.href ?? e.src)"
_IDS = "[...document.querySelectorAll('[id]')].map(e => e.id)"
_UNSHOWN = """[...document.querySelectorAll('.eegkit-stage img')]
    .filter(image => !image.naturalWidth || image.parentNode.dataset.size !== '%s')
    .map(image => image.alt)"""


def faults_of(page, size):
    page.wait_for_function("[...document.images].every(image => image.complete)")
    found = page.evaluate(_UNSHOWN % size)
    found += page.locator(".eegkit-problem, .eegkit-stale, .problematic").all_inner_texts()
    too_wide = page.evaluate("document.documentElement.scrollWidth > innerWidth")
    return found + ["wider than the screen"] * too_wide


def test_every_page(chromium, axe, tmp_path):
    command = [sys.executable, "-m", "eegkit", "site", tmp_path, "--frames", "2"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")  # Sphinx warns of a link that it cannot make
    assert done.stdout.count(": written") == len(LESSONS)

    laptop = browser.new_page(chromium)
    phone = browser.new_page(chromium, 390, 844, color_scheme="dark", has_touch=True)
    faults, links, anchors = {}, set(), {}
    for place, path in enumerate(sorted(tmp_path.rglob("*.html"))):
        lesson = path.parent == tmp_path and path.name[:2].isdecimal()
        found = []
        for page, size in (laptop, "wide"), (phone, "narrow"):
            page.goto(path.as_uri())
            found += faults_of(page, size)
        # The pages share two layouts, so axe takes them in turn on a laptop and a dark phone.
        found += axe((laptop, phone)[place % 2])
        links |= set(laptop.evaluate(_ADDRESSES))
        anchors[path.as_uri()] = laptop.evaluate(_IDS)
        if lesson:
            browser.nudge(browser.first_with_slider(laptop))
        if found:
            faults[str(path.relative_to(tmp_path))] = found
    assert not faults

    files = {path.as_uri() for path in tmp_path.rglob("*")}
    inside = [urldefrag(link) for link in links if not link.startswith(("https:", "data:"))]
    assert len(inside) > len(anchors)
    assert not {url for url, _ in inside if url.partition("?")[0] not in files}
    assert not {(url, at) for url, at in inside if at and unquote(at) not in anchors[url]}
    assert laptop.errors + phone.errors + laptop.outside + phone.outside == []
