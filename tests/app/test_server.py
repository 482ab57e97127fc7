"""`eegkit serve` and `eegkit lab` as their users meet them."""

import asyncio
import json
import os
import signal
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import AsyncMock

import browser
import fresh
import psutil
import pytest
import requests
from lessons import LESSONS

from eegkit._app.poll import questions

pytestmark = pytest.mark.slow
FIRST = LESSONS[0].name


def get(url, **options):
    with requests.Session() as session:
        session.trust_env = False
        return session.get(url, allow_redirects=False, timeout=120, **options)


@pytest.fixture(scope="module")
def server():
    with browser.serve() as started:
        yield started


def test_it_opens_on_the_first_lesson_and_only_on_loopback(server):
    assert get(server.url).headers["Location"] == f"/voila/render/{FIRST}"
    sockets = psutil.Process(server.process.pid).net_connections()
    assert {s.laddr.ip for s in sockets if s.status == "LISTEN"} == {"127.0.0.1"}
    assert get(server.url, headers={"Host": "elsewhere.invalid"}).status_code == 403
    assert get(f"{server.url}/voila/files/{FIRST}").status_code == 403


def test_the_poll_needs_its_token_even_where_the_course_needs_none(server):
    browser.wait_until(lambda: "class poll" in server.log.read_text(), "it is announced")
    course, room, poll = server.log.read_text().partition("The course is at ")[2].splitlines()[:3]
    assert (course, room[:17]) == (f"{server.url}/", "There is room for")
    assert get(poll.split()[-1]).headers["Location"] == "/eegkit/poll"
    for address in ("poll", "poll?token=", "poll/state"):
        assert get(f"{server.url}/eegkit/{address}").status_code == 403


def test_a_chosen_lecturers_token_is_long_and_not_the_students(monkeypatch):
    from eegkit import InputError
    from eegkit._app import server as _serve

    monkeypatch.setenv("EEGKIT_LECTURER_TOKEN", "a long enough one")
    assert _serve._lecturers_token("another") == "a long enough one"
    with pytest.raises(InputError, match="differ from EEGKIT_TOKEN"):
        _serve._lecturers_token("a long enough one")
    monkeypatch.setenv("EEGKIT_LECTURER_TOKEN", "short")
    with pytest.raises(InputError, match="at least 12"):
        _serve._lecturers_token("")


@pytest.mark.parametrize("lesson", LESSONS, ids=lambda path: path.stem)
def test_a_slider_changes_the_picture_of_a_served_lesson(lesson, server, page):
    page.goto(f"{server.url}/voila/render/{lesson.name}")
    panel = browser.first_with_slider(page)
    browser.nudge(panel)
    assert "plain" not in page.url, server.log.read_text()
    assert panel.locator(browser.PICTURE).get_attribute("alt")
    assert panel.locator(browser.SLIDER).first.get_attribute("aria-label")
    text = page.inner_text("main")
    assert "Take-aways" in text
    assert "ui.explore(" not in text
    assert page.locator("summary", has_text="Solution").count() == 0
    assert "$" not in text, "an equation was not typeset"
    assert page.locator(".tex, .eegkit-problem").count() == 0
    key = json.loads(page.text_content("#settings"))["key"]
    polled = questions.stored(lesson.name, Path(os.environ["EEGKIT_CACHE"], "pages", key))
    asked = page.locator(".eegkit-question").evaluate_all("all => all.map(q => q.dataset.id)")
    assert asked == [question.id for question in polled] != []
    assert page.locator("#bar li a[href$='.ipynb']").count() == len(LESSONS)
    assert (page.outside, page.errors) == ([], [])


def test_visitors_under_a_prefix_and_a_token(chromium):
    """Two visitors are kept apart, links work, and no kernel outlives its page or the server."""
    options = ("--base-url", "/user/a", "--token")
    with browser.serve(*options, env={"EEGKIT_TOKEN": "open-sesame"}) as server:
        home = f"{server.url}/user/a/"
        for url in (home, f"{home}voila/render/{FIRST}"):
            assert "/login" in get(url).headers["Location"]
        assert "token" in get(f"{home}login").text
        one, other = (browser.new_page(chromium) for _ in range(2))
        for visitor in (one, other):
            visitor.goto(f"{home}?token=open-sesame")
        panel, others_panel = browser.first_with_slider(one), browser.first_with_slider(other)
        before = others_panel.locator(browser.SLIDER).first.input_value()
        browser.nudge(panel)
        assert panel.locator(browser.SLIDER).first.input_value() != before
        assert others_panel.locator(browser.SLIDER).first.input_value() == before

        with one.expect_download() as download:
            panel.get_by_text("Save figure").click()
        assert download.value.path().read_bytes().startswith(b"\x89PNG")
        panel.get_by_text("Copy Python").click()
        panel.locator("pre", has_text="ui.panels(").wait_for()

        browser.leave(other)
        browser.wait_until(lambda: len(server.kernels()) == 1, "a kernel ends with its page", 60)
        one.locator(f"a[href='{LESSONS[1].name}']").last.click()
        one.wait_for_url(f"{home}voila/render/{LESSONS[1].name}")
        browser.finished(one)

        kernels = server.kernels()
        assert kernels
        assert server.stop(signal.SIGINT) == 0
        browser.wait_until(lambda: not server.kernels(), "the kernels end with the server", 20)
        one.get_by_text("lost its connection").wait_for()
        one.context.close()


@pytest.mark.parametrize(
    ("ip", "token", "needed"),
    [("127.0.0.1", None, False), ("0.0.0.0", None, True), ("0.0.0.0", False, False)],
)
def test_beyond_loopback_a_token_is_the_default(ip, token, needed, monkeypatch):
    from eegkit._app import server as _serve

    started = []
    monkeypatch.delenv("EEGKIT_TOKEN", raising=False)
    monkeypatch.setattr(_serve._Course, "initialize", lambda app, argv: None)
    monkeypatch.setattr(_serve._Course, "start", lambda app: started.append(app.token))
    _serve.serve(None, ip, 8866, "/", token, browser=False)
    assert (len(started[0]) >= 24) == needed


@pytest.mark.parametrize(
    ("visited", "quiet", "ended"),
    [(True, 10, False), (True, 60, True), (False, 60, False), (False, 400, True)],
)
def test_a_page_that_is_slow_to_connect_outlasts_one_that_has_gone(visited, quiet, ended):
    from eegkit._app import server as _serve

    kernels = _serve.Kernels(**_serve._SETTINGS["MappingKernelManager"])
    since = datetime.now(UTC) - timedelta(seconds=quiet)
    kernel = SimpleNamespace(last_activity=since, execution_state="idle", kernel_name="python3")
    kernel.kernel_spec = SimpleNamespace(metadata={})
    kernels._kernels["id"], kernels._kernel_connections["id"] = kernel, 0
    kernels.shutdown_kernel = AsyncMock()
    if visited:
        kernels.notify_connect("id")
        kernels.notify_disconnect("id")
        kernel.last_activity = since
    with ThreadPoolExecutor() as thread:  # Playwright may have a loop running in this one
        thread.submit(asyncio.run, kernels.cull_kernel_if_idle("id")).result()
    assert kernels.shutdown_kernel.called == ended


def test_a_port_in_use_gets_a_plain_message():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        command = [sys.executable, "-m", "eegkit", "serve", "--no-browser", f"--port={port}"]
        result = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert result.returncode == 1
    assert result.stderr.startswith(f"eegkit: Port {port} is in use.")


def test_jupyterlab_and_its_voila_under_a_prefix(tmp_path, page):
    """As on Binder and JupyterHub."""
    with browser.lab(tmp_path, "--ServerApp.base_url=/user/a/") as server:
        browser.run_in_lab(page, f"{server.url}/user/a/lab/tree/{FIRST}")
        page.evaluate("jupyterapp.shell.currentWidget.content.scrollToItem(2, 'start')")
        browser.nudge(panel := browser.first_with_slider(page))
        panel.get_by_text("Copy Python").click()
        script = panel.locator("pre", has_text="ui.panels(").inner_text()
        assert "Traceback" not in fresh.figure_of(script)
        page.locator(f"a[href*='{LESSONS[1].name}']").first.dispatch_event("click")
        page.locator(".lm-TabBar-tab", has_text=LESSONS[1].name).wait_for()

        page.on("dialog", lambda unsaved: unsaved.accept())
        asked = []
        for event in ("request", "websocket"):
            page.on(event, lambda request: asked.append(request.url))
        page.goto(f"{server.url}/user/a/voila/render/{LESSONS[1].name}")
        browser.nudge(browser.first_with_slider(page))
        browser.finished(page)
        assert page.locator("summary", has_text="Solution").count() == 0
        assert page.outside == []
        assert not [url for url in asked if "eegkit/vote" in url], "there is no poll here"


def test_plain_voila_still_shows_a_lesson(page):
    options = ("--no-browser", "--Voila.ip=127.0.0.1")
    with browser.running("voila", LESSONS[0].parent, *options) as server:
        page.goto(f"{server.url}/voila/render/{LESSONS[3].name}#show_eye.moment=0.5")
        panel = browser.first_with_slider(page)
        page.wait_for_function("document.querySelector('.eegkit-readout')?.value === '0.50'")
        browser.nudge(panel)
        page.locator("mjx-container").first.wait_for()
        page.locator(".eegkit-question").first.wait_for()
        assert page.outside == []
