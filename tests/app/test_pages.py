"""Stored renderings and warm kernels, driven over HTTP and the kernel's websocket."""

import io
import os
import subprocess
import sys
import zipfile

import browser
import demo
import pytest
from visitor import Visitor

import data_fetch
from eegkit._app.pages import prose, store

CSV = ("Fp1\n" + "1\n-2\n" * 300).encode()


@pytest.fixture(scope="module", params=["forked", "from a pool"])
def server(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    env = {"EEGKIT_NO_FORK": "1" * (request.param != "forked"), "EEGKIT_CACHE": str(folder / ".c")}
    with browser.serve("--lessons", demo.write(folder), "--max-uploads", 1, env=env) as started:
        started.folder = folder
        yield started
        family = started.named("eegkit-ready") + started.kernels()
        started.process.kill()
        gone = lambda: not started.named("eegkit-ready") + started.kernels()  # noqa: E731
        assert family
        browser.wait_until(gone, "no process outlives a killed server")


def visit(server):
    return Visitor(server.url, demo.NAME).connect()


def press(visitor):
    """Gives the computing process's number, and two random numbers."""
    visitor.ask(*visitor.find("button")[:2], "click")
    return visitor.text(1).split()


def upload(visitor, name, content):
    where = visitor.find("chooser")[:2]
    reply = visitor.ask(*where, "begin", name, len(content))
    if "error" not in reply:
        visitor.ask(*where, "add", 0, buffers=[content])
        visitor.ask(*where, "finish")
    return reply.get("error", "")


@pytest.mark.slow
def test_visitors_share_defaults_and_nothing_else(server):
    one, other, third = (visit(server) for _ in range(3))
    assert other.stored
    assert one.set(gain=2)["value"] == other.set(level=1)["value"] == ""
    assert (one.text()[:9], other.text()[:9]) == ("2 0.0 1 a", "5 1.0 1 a")

    assert press(one) == press(other)
    upload(third, "a.csv", CSV)
    assert press(third)[0] != press(one)[0]
    one.set(1, n=1), other.set(1, n=1)
    assert not set(press(one)) & set(press(other)), "each has its own process and seeds"
    for visitor in (one, other, third):
        visitor.leave()
    browser.wait_until(lambda: not server.kernels(), "their kernels end")


@pytest.mark.slow
def test_killed_warm_processes_are_replaced_and_harm_no_visitor(server):
    inside = visit(server)
    inside.set(gain=3)
    for process in server.named("eegkit-ready"):
        process.kill()
    browser.wait_until(lambda: not server.named("eegkit-ready"), "they are gone")
    late = visit(server)
    inside.set(level=1), late.set(gain=4)
    assert (inside.text()[:5], late.text()[:5]) == ("3 1.0", "4 0.0")
    inside.leave(), late.leave()


@pytest.mark.slow
def test_uploads_are_limited_across_pages(server):
    one, other = visit(server), visit(server)
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("c.csv", CSV * 400)
    assert upload(one, "a.bin", bytes(600_000)) == ""
    assert "no room for 0.6 MB" in upload(other, "b.bin", bytes(600_000))
    upload(other, "c.zip", packed.getvalue())
    assert "no room" in other.text(2), "what a zip unpacks to counts too"
    one.leave()
    browser.wait_until(lambda: not upload(other, "b.bin", bytes(600_000)), "the room is free")
    other.leave()


@pytest.mark.slow
def test_an_edited_lesson_is_never_shown_stale_and_no_other_file_is_served(server):
    http = Visitor(server.url, demo.NAME).http
    demo.write(server.folder, demo.WAVE.replace('"Gain", 5', '"Gain", 6'))
    assert Visitor(server.url, demo.NAME).text().startswith("6 ")
    demo.write(server.folder)
    key = store.folder(server.folder / demo.NAME).name
    for path in (f"pictures/{key}/wide.json", "pictures/%2e%2e/a.png", "lessons/%2e%2e/x.ipynb"):
        assert http.get(f"{server.url}/eegkit/{path}").status_code in (403, 404)
    del http.headers["X-XSRFToken"]
    assert http.post(f"{server.url}/eegkit/lessons/{demo.NAME}").status_code == 403


def test_the_key_follows_the_notebook_the_code_the_data_and_files_that_it_reads(
    tmp_path, monkeypatch
):
    monkeypatch.setenv("EEGKIT_DATA", str(tmp_path / "data"))
    lesson = demo.write(tmp_path, "eegkit.read('mine.edf')") / demo.NAME
    data = data_fetch.path("klados", next(iter(data_fetch.DATASETS["klados"].files)))
    data.parent.mkdir(parents=True)
    keys = [store.folder(lesson)]
    (tmp_path / "notes.txt").write_text("Not read by the lesson")
    assert store.folder(lesson) == keys[0]
    for change in (
        lambda: data.write_bytes(b"1"),
        lambda: data.write_bytes(b"12"),
        lambda: (tmp_path / "mine.edf").write_bytes(b"1"),
        lambda: (tmp_path / "helper.py").write_bytes(b"1"),
        lambda: demo.write(tmp_path, "1"),
        lambda: monkeypatch.setattr(store.eegkit, "__file__", str(tmp_path / "__init__.py")),
    ):
        change()
        keys.append(store.folder(lesson))
    assert len(set(keys)) == len(keys)


@pytest.mark.slow
def test_warm_does_everything_ahead(tmp_path):
    env = {"EEGKIT_CACHE": str(tmp_path / ".cache")}
    demo.write(demo.write(tmp_path), "print(1)", name="02_other.ipynb")
    command = [sys.executable, "-m", "eegkit", "warm", "--data", "--lessons", tmp_path]
    printed = subprocess.check_output(command, env=os.environ | env, text=True)
    assert "01_demo.ipynb: ready" in printed
    assert "02_other.ipynb: left to Voila" in printed
    with browser.serve("--lessons", tmp_path, env=env) as server:
        first = visit(server)
        assert set(first.settings["rendering"]["panels"][0]["pictures"]) == {
            "wide",
            "sharp",
            "narrow",
        }
        assert int(press(first)[0]) not in [kernel.pid for kernel in server.kernels()]


def test_prose_has_equations_tables_and_anchors():
    html = prose.html("## A & b\n\n$a_1 * b_2 * c$ costs \\$5 or `$x$`\n\n$$\\frac12$$")
    assert html.count("<svg") == 2
    assert "<em>" not in html
    assert "$5" in html
    assert "<code>$x$</code>" in html
    assert 'id="A-&amp;-b"' in html
