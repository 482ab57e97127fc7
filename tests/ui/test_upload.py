"""The upload box and lesson 15's workbench, spoken to as their scripts do, without a browser."""

import gc
import io
import os
import signal
import subprocess
import sys
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import talk
from browser import wait_until

from eegkit import InputError, Recording, Span, cli, pipeline, simulate, ui
from eegkit.pipeline import Settings, Stretch
from eegkit.ui._data.inbox import Inbox
from eegkit.ui._page import widgets
from eegkit.ui._page.panel import Panel
from eegkit.ui._workbench import labels

X = simulate.eeg(40, 128).round(3)
BARE = "\n".join(map(str, X)).encode()
HEADER = """Brain Vision Data Exchange Header File Version 1.0
[Common Infos]
DataFile={}
DataFormat=BINARY
DataOrientation=MULTIPLEXED
NumberOfChannels=1
SamplingInterval=7812.5
[Binary Infos]
BinaryFormat=IEEE_FLOAT_32
[Channel Infos]
Ch1=Fp1,,1
"""


def table(*channels):
    data = [X * (row + 1) for row in range(len(channels))]
    pipeline.write_csv(Recording(data, 128, list(channels)), file := io.BytesIO())
    return file.getvalue()


def ask(widget, name, *args, buffers=()):
    return talk.ask(Panel([widget]), 2, name, *args, buffers=buffers)


def send(chooser, files):
    for name, content in files.items():
        chunk = ask(chooser, "begin", name, len(content))
        for at in range(0, len(content), chunk):
            ask(chooser, "add", at, buffers=[memoryview(content[at : at + chunk])])
    return ask(chooser, "finish")


def fetch(downloads, label):
    name, size = ask(downloads, "make", label)
    return name, b"".join(ask(downloads, "piece", at) for at in range(0, size, widgets.CHUNK))


@pytest.fixture
def data():
    return ui.DataPicker("simulated_clean", upload=True)


def test_rate_unit_and_channel_are_asked_for_or_corrected(data):
    send(data.upload.chooser, {"bare.txt": BARE, "two.csv": table("TP9", "AF7"), "empty.edf": b""})
    bare, two, empty = data.upload.cards.values()
    assert "Type the rate below" in bare.about.value
    assert "not read" in empty.about.value
    assert [(rec.name, rec.channels) for rec in data.uploads] == [("two.csv", ["AF7", "TP9"])]
    bare.rate.value = "fast"
    assert "must be a number" in bare.about.value
    bare.rate.value = "127,5 Hz"
    assert data.uploads[-1].fs == 127.5
    assert all(note in bare.about.value for note in data.uploads[-1].notes)
    bare.unit.value, bare.gain.value = "counts", "0.5"
    np.testing.assert_allclose(data.uploads[-1].channel(), X / 2)
    two.channel.value = "TP9"
    np.testing.assert_allclose(data.recording().value.channel(), X)
    bare.for_all.click()
    assert {rec.fs for rec in data.uploads} == {127.5}


def test_the_parts_of_a_recording_come_in_any_order_or_zipped(data):
    parts = {"a.vhdr": HEADER.format("a.eeg").encode(), "a.eeg": X.astype("<f4").tobytes()}
    for order in (list(parts), list(parts)[::-1]):
        for name in order:
            assert not data.uploads
            send(data.upload.chooser, {name: parts[name]})
        assert list(data.upload.cards) == ["a.vhdr"]
        np.testing.assert_allclose(data.uploads[0].channel(), X, atol=1e-4)
        data.upload.cards["a.vhdr"].remove.click()
        assert not list(data.upload._inbox.folder.iterdir())
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    send(data.upload.chooser, {"a.zip": packed.getvalue()})
    assert [rec.duration for rec in data.uploads] == [40]


def test_a_header_reaches_no_file_of_the_server_or_of_another_page(data, tmp_path):
    other = ui.DataPicker("simulated_clean", upload=True)
    send(other.upload.chooser, {"theirs.eeg": X.astype("<f4").tobytes()})
    theirs = other.upload._inbox.files["theirs.eeg"]
    X.astype("<f4").tofile(tmp_path / "secret.eeg")
    for target in (tmp_path / "secret.eeg", f"../{theirs.parent.name}/theirs.eeg", "theirs.eeg"):
        send(data.upload.chooser, {"a.vhdr": HEADER.format(target).encode()})
        assert not data.uploads
        assert str(data.upload._inbox.folder) not in data.upload.cards["a.vhdr"].about.value


def test_any_name_stays_in_the_folder_and_on_the_page_as_text(data, tmp_path):
    names = ["../up.csv", f"{tmp_path}/x.csv", "..", "", "<i>.csv", "_i_.csv", "é" * 250 + ".csv"]
    send(data.upload.chooser, dict.fromkeys(names, table("<u>")))
    inbox = data.upload._inbox
    assert sorted(inbox.folder.iterdir()) == sorted(inbox.files.values())
    assert list(inbox.files) == names
    assert inbox.folder.stat().st_mode & 0o077 == 0
    assert "&lt;i&gt;.csv" in data.upload.cards["<i>.csv"].about.value
    assert not list(tmp_path.iterdir())


def test_limits_and_broken_transfers(data, monkeypatch):
    chooser, inbox = data.upload.chooser, data.upload._inbox
    with pytest.raises(InputError, match=r"At 501 MB it is too large.* 500 MB"):
        ask(chooser, "begin", "big.edf", 501_000_000)
    inbox.limit = 1000
    send(chooser, {"a": bytes(600)})
    assert "Replaced" in send(chooser, {"a": bytes(700)})
    with pytest.raises(InputError, match="remove a file"):
        send(chooser, {"b": bytes(600)})
    for offset, size in [(0, 11), (5, 5)]:  # more than was announced; a piece missing
        ask(chooser, "begin", "b", 10)
        with pytest.raises(InputError, match="interrupted"):
            ask(chooser, "add", offset, buffers=[bytes(size)])
    ask(chooser, "begin", "half", 10)
    ask(chooser, "add", 0, buffers=[bytes(5)])
    ask(chooser, "finish")
    assert [path.name for path in inbox.folder.iterdir()] == ["a"]
    monkeypatch.setattr("eegkit.ui._data.inbox.MOST_FILES", 1)
    with pytest.raises(InputError, match="limit is 1 files"):
        send(chooser, {"c": b"1"})


def test_the_folder_goes_with_its_inbox():
    inbox = Inbox()
    folder = inbox.folder
    assert folder.is_dir()
    del inbox
    gc.collect()
    assert not folder.exists()


def test_the_folder_goes_when_the_process_is_killed():
    code = "from eegkit.ui._data.inbox import Inbox; box = Inbox(); print(box.folder); input()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-u", "-c", code], start_new_session=True, **pipes) as p:
        folder = Path(p.stdout.readline().strip())
        (folder / "mine.csv").write_bytes(BARE)
        os.killpg(p.pid, signal.SIGKILL)
    wait_until(lambda: not folder.exists(), "the folder is gone")


class Page:
    """Lesson 15 without its pictures."""

    def __init__(self):
        self.data = ui.DataPicker("simulated_clean", upload=True)
        self.bench = bench = ui.Workbench(self.data)
        self.recording, self.labelled = bench.recording(), bench.labelled()
        self.settings = {step: bench.settings(step) for step in ("clean", "classify", "alarm")}
        self.clock = bench.clock()
        bench.marker()
        bench.files()
        self.downloads, self.loader = bench._saving.downloads, bench._saving.chooser


def test_settings_come_back_on_a_new_page():
    saved = Settings(
        fs=128.0,
        unit="mV",
        channel="TP9",
        channels=["TP9", "AF7"],
        bad=[("a.csv", 1, 2.5)],
        low=0.75,
        high=None,
        mains=16.7,
        window=2.5,
        measures=["sd", "katz_fd"],
        recipe="prognosis",
        stretches=[("a.csv", 0, 15.5, "rest", "me"), ("a.csv", 20, None, "sums", "me")],
        watch="sd",
        level=7,
    )
    page = Page()
    send(page.data.upload.chooser, {"a.csv": table("AF7", "TP9")})
    assert "Settings loaded" in send(page.loader, {"s.json": saved.to_json().encode()})
    np.testing.assert_allclose(page.recording.value.channel(), 2000 * X)
    name, text = fetch(page.downloads, "Settings (JSON)")
    assert (name, Settings.from_json(text)) == ("a_settings.json", saved)
    control = page.settings["classify"]
    assert eval(control.code(), {"pipeline": pipeline}) == control.value

    with pytest.raises(InputError, match="update eegkit"):
        send(page.loader, {"s.json": b'{"version": 2, "low": 2}'})
    assert page.settings["clean"].value.low == 0.75

    early = Page()  # the settings first, and then the file
    assert "left out" in send(early.loader, {"s.json": text})
    send(early.data.upload.chooser, {"a.csv": table("AF7", "TP9")})
    np.testing.assert_allclose(early.recording.value.channel(), 2000 * X)


def test_every_measure_is_offered_under_a_plain_name():
    fields = Page().bench._fields
    titles = [ui.Workbench.title(name) for name in pipeline.MEASURES]
    assert [box.description for box in fields["measures"].inputs] == titles
    assert list(fields["watch"].widget.options) == titles
    assert not [title for title in titles if "_" in title or title.islower()]
    assert fields["watch"].value == Settings().watch


def test_the_page_follows_uploads_and_earlier_steps():
    page = Page()
    assert page.labelled.source().startswith("SIMULATED")
    send(page.data.upload.chooser, {"a.csv": table("AF7", "TP9")})
    assert page.recording.source() == "Your file: a.csv, AF7"
    page.bench._labels.rows.children[0].children[3].value = "rest"
    send(page.data.upload.chooser, {"b.csv": table("Fp1")})
    expected = (Stretch("a.csv", 0, None, "rest"), Stretch("b.csv", 0, None, ""))
    assert page.settings["classify"].value.stretches == expected

    page.clock.follow({})
    assert ask(page.clock.player, "advance", 25) is True
    assert ask(page.clock.player, "advance", 25) is False
    assert page.clock.value == 40
    rung = page.settings["alarm"].bell.value
    page.bench._fields["high"].widget.value = 30
    assert page.settings["alarm"].bell.value != rung
    assert (page.settings["alarm"].value.high, page.clock.value) == (30, 10)

    for card in list(page.data.upload.cards.values()):
        card.remove.click()
    assert page.recording.value.simulated
    assert page.labelled.source().startswith("SIMULATED")


def test_downloads_hold_the_results_or_say_why_not(monkeypatch):
    monkeypatch.setattr(widgets, "CHUNK", 10_000)
    page = Page()
    send(page.data.upload.chooser, {"=<a b>.csv": table("AF7", "TP9")})
    page.bench._channels.every.value = True
    name, text = fetch(page.downloads, "Cleaned signal (CSV)")
    assert name == "a_b__cleaned.csv"
    expected = pipeline.clean(page.data.uploads[0]).data
    np.testing.assert_allclose(pd.read_csv(io.BytesIO(text)).to_numpy().T[1:], expected, atol=1e-4)
    with pytest.raises(InputError, match="interrupted"):
        ask(page.downloads, "piece", 0)
    for box in page.bench._fields["measures"].inputs:
        box.value = False
    with pytest.raises(InputError, match="at least one measure"):
        fetch(page.downloads, "Features (CSV)")


def test_a_files_own_labels_are_suggested():
    spans = [(0, 10, "W"), (10, 20, "W"), (15, 15, "beep"), (20, 26, "N2"), (26, 40, "N1")]
    rec = Recording(X, 128, name="a", labels=[Span(*s) for s in [*spans, (1, 2, "BAD_cough")]])
    assert labels.suggest(rec) == [
        Stretch("a", 0, 20, "W"),
        Stretch("a", 26, 40, "N1"),
        ("a", 1, 2),
    ]


def test_marks_are_painted_taken_back_and_saved():
    page = Page()
    send(page.data.upload.chooser, {"a.csv": table("AF7", "TP9")})
    marker = page.bench._marker
    assert ask(marker, "mark", 3.004, 5) == "Marked 3 to 5 s as bad."
    marker.mode.value, marker.state.value = "gives it the state", "open"
    ask(marker, "mark", -5, 99)
    marker.state.value, marker.ends[0].value, marker.ends[1].value = "shut", "10", "20,5"
    ask(marker, "typed")
    saved = Settings.from_json(fetch(page.downloads, "Settings (JSON)")[1])
    assert saved.bad == (("a.csv", 3, 5),)
    assert [s[1:4] for s in saved.stretches] == [
        (0, 10, "open"),
        (20.5, 40, "open"),
        (10, 20.5, "shut"),
    ]
    rows = pd.read_csv(io.BytesIO(fetch(page.downloads, "Features (CSV)")[1])).set_index("onset")
    assert rows["sd"][[0, 2, 4, 6]].isna().tolist() == [True, True, True, False]
    assert rows["label"][[6, 10]].tolist() == ["open", "shut"]
    ask(marker, "undo")
    assert page.settings["classify"].value.stretches == (("a.csv", 0, 40, "open", ""),)
    for ends in (50, 60), ("1", 2), (None, 2), (float("nan"), 2):
        with pytest.raises(InputError, match="stretch"):
            ask(marker, "mark", *ends)


@pytest.mark.slow
def test_the_page_and_the_command_write_the_same_report(tmp_path):
    data = [simulate.eeg(40, 128, seed) for seed in range(3)]
    pipeline.write_csv(Recording(data, 128, ["TP9", "AF7", "TP10"]), file := tmp_path / "a.csv")
    stretches = [("a.csv", 0, 20, "x"), ("a.csv", 20, 40, "y")]
    mine = Settings(channels="all", reference="average", stretches=stretches, bad=[("a.csv", 1, 2)])
    page = Page()
    send(page.data.upload.chooser, {"a.csv": file.read_bytes()})
    send(page.loader, {"s.json": mine.to_json().encode()})
    (tmp_path / "s.json").write_bytes(saved := fetch(page.downloads, "Settings (JSON)")[1])
    assert Settings.from_json(saved) == replace(mine, channel="AF7")
    options = ["--settings", tmp_path / "s.json", "--report", tmp_path / "r.html"]
    assert cli.main([str(a) for a in ("features", file, *options, "-o", tmp_path / "f.csv")]) == 0
    assert fetch(page.downloads, "Report (HTML)")[1] == (tmp_path / "r.html").read_bytes()
    assert "balanced accuracy is" in (tmp_path / "r.html").read_text("utf-8")
