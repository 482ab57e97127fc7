"""Uploads and downloads through Chromium and real servers."""

import filecmp
import io
import json
import os
import re
from pathlib import Path

import browser
import nbformat
import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from eegkit import Recording, pipeline, simulate

WAIT = {"timeout": browser.PATIENCE}
SAMPLES = 800_000  # of 32 channels at 1000 Hz: 102 MB
SMALL_LESSON = """
from eegkit import ui
data = ui.DataPicker("simulated_clean", upload=True)
display(data, ui.Workbench(data).files())
"""


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    """A BrainVision header and its data."""
    folder = tmp_path_factory.mktemp("large")
    samples = np.random.default_rng(0).standard_normal((SAMPLES, 32), dtype=np.float32)
    (20 * samples).astype("<f4").tofile(folder / "long.eeg")
    header = [
        "Brain Vision Data Exchange Header File Version 1.0",
        "[Common Infos]\nDataFile=long.eeg\nDataFormat=BINARY\nDataOrientation=MULTIPLEXED",
        "NumberOfChannels=32\nSamplingInterval=1000",
        "[Binary Infos]\nBinaryFormat=IEEE_FLOAT_32\n[Channel Infos]",
        *(f"Ch{n}=E{n},,1" for n in range(1, 33)),
    ]
    (folder / "long.vhdr").write_text("\n".join(header))
    yield [folder / "long.vhdr", folder / "long.eeg"]
    (folder / "long.eeg").unlink()


def upload(page, files):
    page.locator(".eegkit-upload input").set_input_files(files)


def download(page, label):
    with page.expect_download() as started:
        page.get_by_role("button", name=label).click()
    return started.value.path()


def send_and_fetch_large_files(page, large, scratch):
    """Returns where the server keeps the upload."""
    upload(page, large)
    expect(page.locator(".eegkit-file")).to_contain_text("32 channels, 800.0 s at 1000 Hz", **WAIT)
    [kept] = scratch.rglob("eegkit-upload-*/long.eeg")
    assert kept.stat().st_size > 100e6
    assert filecmp.cmp(kept, large[1], shallow=False)

    with (huge := large[0].with_name("huge.edf")).open("wb") as file:
        file.truncate(501_000_000)
    upload(page, huge)
    expect(page.locator(".eegkit-upload .eegkit-problem")).to_contain_text(
        re.compile(r"huge.edf: At 501 MB it is too large.* 500 MB"), **WAIT
    )
    huge.unlink()

    cleaned = download(page, "Cleaned signal (CSV)")
    assert cleaned.stat().st_size > 10 * 2**20
    np.testing.assert_allclose(pd.read_csv(cleaned)["time (s)"], np.arange(SAMPLES) / 1000)
    return kept


def mark_by_mouse_and_by_keys(page):
    panel = page.locator(".eegkit", has=page.get_by_label("Dragging across a stretch"))
    figure = panel.locator(".eegkit-figure")
    figure.scroll_into_view_if_needed()
    expect(panel.locator(".eegkit-stale")).to_have_count(0, **WAIT)
    box = figure.bounding_box()
    page.mouse.move(box["x"] + 0.6 * box["width"], y := box["y"] + 0.25 * box["height"])
    page.mouse.down()
    page.mouse.move(box["x"] + 0.7 * box["width"], y, steps=3)
    page.mouse.up()
    expect(panel).to_contain_text(re.compile(r"Marked 3\d\S* to 4\d\S* s as bad"), **WAIT)
    panel.get_by_label("Or type from (s)").focus()
    for key in "2", "Tab", "4", "Tab", "Enter":
        page.keyboard.press(key)
    expect(panel).to_contain_text("Marked 2 to 4 s as bad", **WAIT)
    assert len(json.loads(download(page, "Settings (JSON)").read_text())["bad"]) == 2
    assert "&lt;img src=x" in download(page, "Report (HTML)").read_text(encoding="utf-8")


def test_lesson_15_served(chromium, large, tmp_path):
    name, channel = "<img src=x onerror=window.hit=1>$\\frac$.edf", "=<img src=y>$^$"
    quieter = simulate.eeg(60, 128) * np.repeat([1, 0.2], 30 * 128)
    pipeline.write_edf(Recording(quieter, 128, [channel]), hostile := io.BytesIO())
    settings = {"version": 1, "watch": "sd", "baseline": 20}

    with browser.serve(env={"TMPDIR": os.fspath(tmp_path)}) as server:
        page = browser.new_page(chromium)
        page.goto(f"{server.url}/voila/render/15_your_recording.ipynb")
        browser.finished(page)
        upload(page, {"name": name, "mimeType": "text/plain", "buffer": hostile.getvalue()})
        expect(page.locator(".eegkit-file b")).to_have_text(name, **WAIT)
        page.get_by_label("Mains notch").scroll_into_view_if_needed()
        expect(page.get_by_text(f"Cleaned {channel}:")).to_be_visible(**WAIT)
        mark_by_mouse_and_by_keys(page)

        loaded = {
            "name": "s.json",
            "mimeType": "text/json",
            "buffer": json.dumps(settings).encode(),
        }
        page.locator(".eegkit-load input").set_input_files(loaded)
        page.get_by_text("Settings loaded.").wait_for()
        page.get_by_label("Pace of the replay").select_option("20")
        page.get_by_role("button", name="Play", exact=True).click()
        page.get_by_text("ALARM.", exact=True).wait_for()
        assert json.loads(download(page, "Settings (JSON)").read_text())["baseline"] == 20
        features = pd.read_csv(download(page, "Features (CSV)"))
        assert (features["recording"][0], features["channel"][0]) == (name, f"'{channel}")

        assert page.evaluate("window.hit") is None
        assert page.locator("img[src=x], img[src=y], .eegkit mjx-container").count() == 0
        assert page.locator(".eegkit-problem").count() == 0

        page.locator(".eegkit-file").get_by_role("button", name="Remove").click()
        expect(page.locator(".eegkit-file")).to_have_count(0, **WAIT)
        kept = send_and_fetch_large_files(page, large, tmp_path)
        assert not page.errors
        browser.leave(page)
        browser.wait_until(lambda: not kept.parent.exists(), "the uploads are gone")


@pytest.mark.parametrize("command", ["eegkit lab", "jupyter lab, as Binder starts it"])
def test_large_files_in_jupyterlab(page, large, tmp_path, command):
    cells = [nbformat.v4.new_code_cell(SMALL_LESSON)]
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=kernel), tmp_path / "mine.ipynb")
    env = {"TMPDIR": os.fspath(tmp_path)}
    if command == "eegkit lab":
        started = browser.lab(tmp_path, env=env)
    else:
        config = Path(__file__).parents[2] / "binder" / "jupyter_server_config.json"
        options = "--no-browser --allow-root --ip=127.0.0.1 --IdentityProvider.token="
        offline = "--LabApp.extension_manager=readonly --LabApp.news_url=None"
        checks = "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"
        options = f"{options} {offline} {checks} --LabApp.expose_app_in_browser=True".split()
        started = browser.running(
            "jupyterlab", f"--config={config}", *options, env=env, cwd=tmp_path
        )
    with started as server:
        browser.run_in_lab(page, f"{server.url}/lab/tree/mine.ipynb")
        kept = send_and_fetch_large_files(page, large, tmp_path)
        [kernel] = server.kernels()
        kernel.kill()
        browser.wait_until(lambda: not kept.parent.exists(), "the uploads are gone")
