"""Figures under a mouse, a finger and a keyboard, in Chromium and in Firefox."""

import browser
import demo
import hands
import pytest

from eegkit import _web

pytestmark = pytest.mark.slow
FIGURE = "document.querySelector('.eegkit-figure')"
IDLE = "document.body.dataset.kernel && !document.querySelector('.eegkit[aria-busy=true]')"
each_pointer = pytest.mark.parametrize("pointer", ["mouse", "touch"])


@pytest.fixture(scope="module")
def url(tmp_path_factory):
    with browser.serve("--lessons", demo.write(tmp_path_factory.mktemp("demo"))) as server:
        yield f"{server.url}/voila/render/{demo.NAME}"


@pytest.fixture(scope="module", params=["Chromium", "Firefox"])
def tab(request):
    if request.param == "Chromium":
        page = browser.new_page(request.getfixturevalue("chromium"), has_touch=True)
        yield hands.InChromium(page)
        assert (page.errors, page.outside) == ([], [])
        browser.leave(page)
    elif not hands.FIREFOX:
        pytest.skip("needs Firefox on the PATH")
    else:
        with hands.firefox() as started:
            yield started


@pytest.fixture
def on(tab, url):
    tab.open(url)
    tab.wait(IDLE)
    tab.open(url)  # now with the rendering in the page, where `place` looks
    tab.wait(IDLE)
    return tab


def place(on, panel, x, y):
    """Where a point of one of the figure's panels is on the screen."""
    stored = "JSON.parse(document.getElementById('settings').textContent).rendering"
    frame = on.js(f"JSON.parse({stored}.panels[0].pictures.wide.about).panels")[panel]
    box, (left, bottom, right, top) = on.js(f"{FIGURE}.getBoundingClientRect()"), frame["box"]
    (x0, x1), (y0, y1) = frame["x"]["limits"], frame["y"]["limits"]
    across = left + (x - x0) / (x1 - x0) * (right - left)
    up = bottom + (y - y0) / (y1 - y0) * (top - bottom)
    return box["x"] + across * box["width"], box["y"] + (1 - up) * box["height"]


def says(on, caption):
    on.wait(f"document.querySelector('.eegkit-caption').textContent === '{caption}' && {IDLE}")


def zoomed(on, *ends):
    """Wait until the address holds a zoom to about these ends."""
    shown = "new URLSearchParams(location.hash.slice(1)).get('wave~zoom')?.split(',').slice(1)"
    on.wait(f"{shown}?.every((end, i) => Math.abs(end - {list(ends)}[i]) < 0.06) && {IDLE}")


def grip(on, number):
    box = on.js(
        f"{FIGURE}.querySelectorAll('.eegkit-handle > span')[{number}].getBoundingClientRect()"
    )
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def test_hovering_reads_out_the_sample_in_its_unit(on):
    on.hover(*place(on, 0, 1.571, 4.5))
    on.wait(f"/Time: 1.5\\d s.*Wave: (5|4.99) µV/.test({FIGURE}.textContent)")


@each_pointer
def test_dragging_zooms_and_a_button_goes_back(on, pointer):
    on.drag(pointer, place(on, 0, 2, -3), place(on, 0, 6, -3))
    zoomed(on, 2, 6)
    whole = on.js("document.querySelector('[title=\"Undo the zoom\"]').getBoundingClientRect()")
    on.drag("mouse", (whole["x"] + 9, whole["y"] + 9))
    on.wait("!location.hash")


@each_pointer
def test_a_line_and_a_window_are_dragged_and_a_bar_is_picked(on, pointer):
    x, y = grip(on, 0)
    on.drag(pointer, (x, y), (x, place(on, 0, 0, 3)[1]))
    says(on, "5 3.0 1 a")
    x, y = grip(on, 1)
    on.drag(pointer, (x, y), (place(on, 1, 6, 0)[0], y))
    says(on, "5 3.0 5 a")
    on.drag(pointer, place(on, 2, 2, 1))
    says(on, "5 3.0 5 c")
    assert on.js("[...document.querySelectorAll('.eegkit-readout')].map(n => n.value)")[:3] == [
        "5",
        "3.0",
        "5",
    ]


def test_keys_do_the_same(on):
    on.js(f"{FIGURE}.focus()")
    on.key("+")
    zoomed(on, 2.5, 7.5)
    on.key("ArrowRight")
    zoomed(on, 4.5, 9.5)
    on.key("0")
    on.wait("!location.hash")
    on.js(f"{FIGURE}.querySelector('.eegkit-handle').focus()")
    on.key("ArrowUp")
    says(on, "5 0.5 1 a")


def test_a_typed_number_becomes_the_one_that_is_used(on):
    field = "document.querySelectorAll('.eegkit-readout')[1]"
    for typed, used in ("1,3", "1.5"), ("99", "4.0"), ("x", "4.0"):
        on.js(f"({field}.focus(), {field}.select())")
        for key in [*typed, "Enter"]:
            on.key(key)
        says(on, f"5 {used} 1 a")
        assert on.js(f"{field}.value") == used
    on.wait("document.querySelector('.eegkit-problem').textContent.includes('must be a number')")


def test_a_place_between_named_rows_reads_as_the_nearest(page):
    def read(*names):
        axis = {"label": "", "limits": [0, 2], "names": list(enumerate(names))}
        return page.evaluate(f"axis => {{ {_web.script()}; return spoken(axis, 0.8) }}", axis)

    assert read("AF7", "AF8", "TP9") == "AF8"
    assert read("alert", "drowsy") == read("0", "1", "2") == "0.8"
