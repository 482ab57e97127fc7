"""`eegkit site` on a small lesson: what works without Python, which data it shows, its folder."""

import functools
import http.server
import os
import subprocess
import sys
import threading

import browser
import demo
import nbformat
import pytest
from playwright.sync_api import expect

from eegkit import cli, ui
from eegkit._app import site
from eegkit._app.pages import frames
from eegkit._checks import InputError

LIVE = "https://example.org/course/?token=abc"
PICKED = """
from eegkit import ui
data = ui.DataPicker("blinks", "dreams", "klados", "simulated_clean")

def first(ax, rec):
    ax.plot(rec.channel()[:100])
    return f"From {rec.dataset}."

display(ui.explore(first, alt="A trace", rec=data.recording()), data)
"""


@pytest.fixture(scope="module")
def built(shared, tmp_path_factory):
    top = tmp_path_factory.mktemp("site")
    (source := top / "lessons").mkdir()
    demo.write(source, demo.WAVE, demo.SLOW.replace('alt=""', 'alt="Nothing"'), demo.QUESTIONS)
    demo.write(source, PICKED, name="02_data.ipynb")
    demo.write(source, "print(1)", name="03_plain one.ipynb")
    notebook = nbformat.read(source / "02_data.ipynb", 4)
    notebook.cells[0].source += "\n![A dot](dot.svg)"
    nbformat.write(notebook, source / "02_data.ipynb")
    (source / "dot.svg").write_text(
        '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>'
    )
    command = ["site", top / "a" / "b", "--lessons", source, "--live", LIVE, "--frames", "5"]
    env = os.environ | {"EEGKIT_DATA": os.fspath(shared / "data")}
    printed = subprocess.check_output([sys.executable, "-m", "eegkit", *command], env=env)
    assert b"03_plain one.ipynb: its text only. TypeError: It prints" in printed
    return top / "a" / "b"


@pytest.fixture(params=["disk", "prefix"])
def address(request, built):
    if request.param == "disk":
        yield built.as_uri()
        return
    files = functools.partial(http.server.SimpleHTTPRequestHandler, directory=built.parents[1])
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), files) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/a/b"
        server.shutdown()


def test_a_learner_works_through_it(page, address):
    failed = []
    page.on("requestfailed", lambda request: failed.append(request.url))
    page.on("response", lambda reply: reply.status >= 400 and failed.append(reply.url))
    page.goto(f"{address}/index.html")
    page.get_by_role("link", name="01 · Demo").first.click()
    wave, slow = page.locator(".eegkit").nth(0), page.locator(".eegkit").nth(1)
    expect(wave).to_contain_text("5 0.0 1 a")

    with browser.redrawn(wave):
        wave.get_by_role("slider", name="Level", exact=True).press("ArrowRight")
    expect(wave).to_contain_text("5 2.0 1 a")
    handle = wave.get_by_role("slider", name="Level, on the figure")
    was = handle.bounding_box()["y"]
    with browser.redrawn(wave):
        handle.locator("span").hover()
        page.mouse.down()
        page.mouse.move(600, was + 400)
        page.mouse.up()
    expect(wave).to_contain_text("5 -4.0 1 a")
    assert handle.bounding_box()["y"] > was + 30

    expect(wave.get_by_role("slider", name="Gain", exact=True)).to_be_disabled()
    link = wave.get_by_role("link", name="open the live lesson").get_attribute("href")
    assert link == "https://example.org/course/voila/render/01_demo.ipynb?token=abc"
    wave.locator(".eegkit-figure").press("+")
    expect(wave.locator(".eegkit-status").last).to_contain_text("needs Python")
    expect(slow.locator(browser.PICTURE)).to_be_visible()  # as if its button had been pressed
    expect(slow.get_by_role("button", name="Run")).to_be_disabled()

    page.get_by_label("That", exact=True).check()
    page.get_by_role("button", name="Answer", exact=True).first.click()
    expect(page.locator(".eegkit-reply").first).to_contain_text("Right. Because <b>so</b>.")
    page.get_by_role("link", name="eegkit", exact=True).click()
    expect(page.locator("[data-progress]").first).to_have_text("1 of 4")

    for words, found in ("spike", "Glossary"), ("brief", "Demo"), ("katz_fd", "measures.katz_fd"):
        page.goto(f"{address}/search.html?q={words}")
        expect(page.locator("#search-results")).to_contain_text(found)
    page.goto(f"{address}/02_data.html")
    assert page.get_by_alt_text("A dot").evaluate("image => image.naturalWidth") == 9
    assert (page.errors, page.outside, failed) == ([], [], [])


def test_it_prints_the_lesson_and_not_the_tools(page, built):
    page.emulate_media(color_scheme="dark")
    page.goto((built / "01_demo.html").as_uri())
    expect(page.locator("body")).not_to_have_css("background-color", "rgb(255, 255, 255)")
    page.emulate_media(media="print")
    expect(page.locator("body")).to_have_css("background-color", "rgb(255, 255, 255)")
    expect(page.locator(browser.PICTURE).first).to_be_visible()
    assert not page.locator("#bar:visible, button:visible, .static:visible").count()


def test_only_data_that_may_be_passed_on_are_shown_and_they_are_credited(built):
    assert "From klados." in (built / "02_data.html").read_text(encoding="utf-8")
    credits = (built / "credits.html").read_text(encoding="utf-8")
    assert "Bamidis 2016" in credits
    assert "creativecommons.org/licenses/by/4.0" in credits
    assert "Devuyst" not in credits


def test_a_lesson_that_needs_voila_says_so(page, built):
    page.goto((built / "03_plain one.html").as_uri())
    expect(page.locator("main")).to_contain_text("This lesson's figures need Python")


@pytest.mark.parametrize(
    ("control", "most", "settings"),
    [
        (lambda: ui.Slider("", 30, 0, 100), 5, [0, 30, 50, 75, 100]),
        (lambda: ui.Slider("", 1, 0, 100), 3, [0, 1, 100]),
        (lambda: ui.Slider("", 0.3, 0.1, 0.4, 0.1), 12, [0.1, 0.2, 0.3, 0.4]),
        (lambda: ui.Slider("", 10, values=[1, 10, 100, 1000]), 2, ["10", "1000"]),
        (lambda: ui.Switch("", True), 9, [False, True]),
    ],
)
def test_frames_span_a_control_and_include_its_default(control, most, settings):
    widget = control().widget
    found, first = frames._settings(widget, most)
    assert found == settings
    assert str(found[first]) == str(widget.value)


def test_a_new_site_replaces_the_earlier_one_and_nothing_else(tmp_path):
    def make(name, *files):
        (tmp_path / name).mkdir()
        for file in files:
            (tmp_path / name / file).write_text(name)
        site._move(tmp_path / name, out, site._earlier(out))

    out = tmp_path / "out"
    make("first", "index.html", "old.html")
    (out / "CNAME").write_text("mine")
    make("second", "index.html")
    with pytest.raises(InputError, match="CNAME is in the way"):
        make("third", "index.html", "CNAME")
    kept = {path.name: path.read_text() for path in out.glob("[!.]*")}
    assert kept == {"index.html": "second", "CNAME": "mine"}


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["."], "has other files in it"),
        (["notes.txt"], "Cannot write the site to notes.txt"),
        (["new", "--live", "javascript:alert(1)"], "starts with https://"),
        (["new", "--lessons", "."], "There are no lessons"),
    ],
)
def test_refusals(arguments, words, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "notes.txt").write_text("mine")
    assert cli.main(["site", *arguments]) == 1
    assert words in capsys.readouterr().err
    assert os.listdir() == ["notes.txt"]


def test_without_the_extra_it_says_how_to_get_it(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(site, "find_spec", lambda name: None)
    assert cli.main(["site", str(tmp_path)]) == 1
    assert "[site]" in capsys.readouterr().err
