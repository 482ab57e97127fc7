"""The guided experiment as its page drives it, and who may connect a device."""

import logging
import threading
from dataclasses import replace
from types import SimpleNamespace

import mock_board
import numpy as np
import pytest
from talk import ask
from tornado.httputil import HTTPHeaders

from eegkit import InputError, Recording, pipeline, simulate, ui
from eegkit._app.pages import visitors
from eegkit.live import _findings as findings
from eegkit.live._protocol import CLOSED, NOW, OPEN, REST, SUMS, plan, simulated
from eegkit.ui._experiment import access, results
from eegkit.ui._explorer import cache
from eegkit.ui._workbench.labels import suggest


@pytest.fixture
def lab(monkeypatch):
    """A page, whose only board is a mock."""
    data = ui.DataPicker("simulated_clean", upload=True)
    panel = ui.Workbench(data).experiment()
    monkeypatch.setattr(cache, "own_data", threading.Event())
    page = SimpleNamespace(data=data, clock=mock_board.install(monkeypatch))
    page.ask = lambda *words: ask(panel, "experiment", *words)

    def follow(channel="Fp1", speed=1, pause=lambda: 0.25):
        """Gives the last reply, and when each cue came."""
        page.ask("begin")
        cues = {}
        while "end" not in (reply := page.ask("samples", channel, speed)):
            cues.setdefault(reply["cue"]["count"], page.clock.now)
            page.clock.now += pause()
        return reply["end"], list(cues.values())

    page.follow = follow
    return page


def words(lab, channel="Fp1"):
    return [card["words"] for card in lab.ask("results", channel)["cards"]]


def test_building_it_starts_nothing_and_is_the_same_for_every_visitor(monkeypatch):
    board, threads, built = mock_board.install(monkeypatch), threading.active_count(), set()
    for local in (True, False):
        monkeypatch.setattr(access, "local", local)
        built.add(ui.Workbench(ui.DataPicker("simulated_clean", upload=True)).experiment().nodes)
    assert (len(built), board.opened, threading.active_count()) == (1, [], threads)


@pytest.mark.slow
def test_a_simulated_run_joins_the_uploads_and_plays_back_to_the_same_result(lab, monkeypatch):
    monkeypatch.setattr("secrets.randbelow", lambda _: 1)
    assert lab.ask("connect", "simulated", 4)["mark"] == "SIMULATED"
    assert lab.follow(speed=100)[0] == {"kept": True, "problem": ""}
    [rec] = lab.data.uploads
    assert rec.simulated and rec.name.startswith("SIMULATED") and cache.own_data.is_set()
    assert [(round(a, 5), round(b, 5), label) for a, b, label in rec.labels] == plan(4)
    assert rec.duration == 340
    assert {stretch.state for stretch in suggest(rec)} == {OPEN, CLOSED}
    first = words(lab)
    assert "in 4 of 4 rounds" in first[0] and "20 of 20 cues" in first[1] and "8 of 8" in first[2]

    assert lab.ask("connect", "played back", 2)["mark"] == "SIMULATED"
    lab.follow(speed=100)
    assert len(lab.data.uploads) == 2 and words(lab)[1:3] == first[1:3]


def test_a_recording_of_something_else_is_marked_and_never_looped(lab):
    x = simulate.eeg(75, 128)
    lab.data._uploaded([Recording(x[: 59 * 128], 128, ["Fp1"], "short.edf")])
    with pytest.raises(InputError, match="needs a minute"):
        lab.ask("connect", "played back", 4)
    lab.data._uploaded([Recording(x, 128, ["Fp1"], "other.edf")])
    about = lab.ask("connect", "played back", 4)
    assert about["mark"] == "PLAYED BACK" and "Nobody" in about["note"]
    lab.follow(speed=100)
    [rec] = lab.data.uploads
    assert rec.name.startswith("PLAYED_BACK_uncued") and "PLAYED BACK" in rec.notes[0]
    np.testing.assert_allclose(rec.channel(), x[: 70 * 128], atol=0.125)


@pytest.mark.slow
def test_on_a_device_the_labels_are_where_the_cues_were_really_given(lab, monkeypatch):
    def clock(n, channels):  # each sample says when it was taken
        return np.tile(n / 25, (channels, 1))

    lab.clock = mock_board.install(
        monkeypatch, signal=clock, dropped=[[9000, 10_000]], arrival=mock_board.bursts
    )
    assert lab.ask("connect", "headband", 2, "cyton", {"serial_port": "mock"})["mark"] == ""
    for _ in range(20):
        lab.clock.now += 0.25
        lab.ask("samples", "O1")
    pauses = iter([0.25] * 60 + [7] + [0.25] * 1000)  # the page stalls over the second cue
    _, given = lab.follow(speed=100, pause=lambda: next(pauses))
    [rec] = lab.data.uploads
    began = rec.channel()[0] / 10
    labelled = [began + span.start - 2 * (span.label != NOW) for span in rec.labels]
    np.testing.assert_allclose(labelled, given, atol=0.05)
    assert given[1] - given[0] == 22 and lab.clock.released == 1 and not rec.simulated
    assert rec.start.timestamp() == pytest.approx(mock_board.EPOCH + began, abs=0.05)


def test_a_lost_connection_or_a_full_server_loses_nothing(lab, monkeypatch):
    lab.clock = mock_board.install(monkeypatch, dropped=[[40 * 250, np.inf]])
    lab.data.upload._inbox.limit = 1000
    lab.ask("connect", "headband", 2, "cyton")
    end, _ = lab.follow()
    assert end["kept"] and "was lost" in end["problem"] and "download it now" in end["problem"]
    assert lab.ask("make", "Download the recording")[1] > 39 * 250 * 8 * 2
    alpha, _, eyes, _ = words(lab)
    assert "of 1 rounds" in alpha and "in 2 rounds, and has it in 1" in eyes


@pytest.mark.slow
def test_the_synthetic_board_is_marked_and_a_cell_run_again_takes_it_over():
    for _ in range(2):
        panel = ui.Workbench(ui.DataPicker("simulated_clean", upload=True)).experiment()
        about = ask(panel, "experiment", "connect", "headband", 2, "synthetic")
        assert (about["mark"], about["channel"], about["fs"]) == ("SIMULATED", "F7", 250)
    assert ask(panel, "experiment", "stop") == {"kept": False, "problem": ""}


def test_the_findings_are_those_put_in():
    rec = simulated(plan(4), seed=2)
    x = rec.channel().copy()
    for start, stop, label in rec.labels:
        during = (rec.times >= start) & (rec.times < stop)
        x += during * (label == CLOSED) * 40 * np.sin(2 * np.pi * 11.5 * rec.times)
    before = findings.alpha(findings.windows(rec, "Fp1"))
    after = findings.alpha(findings.windows(replace(rec, data=x), "Fp1"))
    assert findings.alpha_peak(replace(rec, data=x), "Fp1") == pytest.approx(11.5, abs=0.05)
    assert after.power[CLOSED] - before.power[CLOSED] == pytest.approx(800, rel=0.05)

    early = [s._replace(start=s.start - 1.2) if s.label == NOW else s for s in rec.labels]
    assert findings.blinks(replace(rec, labels=early), "Fp1").answered <= 2


@pytest.mark.slow
def test_the_alpha_peak_is_that_of_the_spectra():
    """From no rhythm, through a doubtful one, to a clear one."""
    t, seen = np.arange(85 * 128) / 128, set()
    for seed, size in enumerate([0, 0, 1.5, 2, 2.5, 3, 8]):
        x = np.random.default_rng(seed).normal(0, 10, len(t)) + size * np.sin(2 * np.pi * 9.3 * t)
        rec = Recording(x, 128, ["Fp1"], labels=plan(1))
        peak = pipeline.spectra(rec)["Fp1"].summary().set_index("State").loc[CLOSED, "Alpha peak"]
        said = results.cards(rec, "Fp1")[0]["words"]
        assert ("No clear peak" in said) == (peak == "none")
        seen.add(peak == "none")
    assert seen == {True, False}
    assert "It peaks at 9.3 Hz." in said


def test_the_classifier_cannot_score_by_knowing_a_block():
    """Each block has a power of its own, and which state has more changes from round to round."""
    rec = Recording(simulate.eeg(340, 128), 128, ["Fp1"], labels=plan(4))
    table = findings.windows(rec, "Fp1")
    table["alpha"] *= np.where((table["label"] == REST) == (table["round"] % 2 == 0), 30, 1)
    assert findings.tested(table, (REST, SUMS)).right <= 4
    table["beta"] *= np.where(table["label"] == SUMS, 30, 1)
    assert findings.tested(table, (REST, SUMS))[1:] == (8, 8, 1 / 256)


@pytest.mark.parametrize("value", [0.0, np.nan])
def test_a_dead_electrode_gives_no_result(value):
    rec = Recording(np.full(170 * 128, value), 128, ["Fp1"], labels=plan(2))
    alpha, _, eyes, sums = (card["words"] for card in results.cards(rec, "Fp1"))
    assert all("needs usable signal" in text for text in (alpha, eyes, sums))


@pytest.mark.parametrize("visitor", ["remote", "VOILA_KERNEL_ID", "EEGKIT_NO_HEADBAND"])
def test_other_visitors_can_open_nothing(lab, monkeypatch, visitor):
    assert "muse_2" in lab.ask("offer")["boards"]
    if visitor == "remote":
        monkeypatch.setattr(access, "local", False)
    else:
        monkeypatch.setenv(visitor, "1")
    assert lab.ask("offer")["boards"] == []
    for board in ("cyton", "synthetic"):
        with pytest.raises(InputError, match="only from the computer"):
            lab.ask("connect", "headband", 2, board, {"serial_port": "mock"})
    lab.ask("connect", "simulated", 2, "cyton", {"serial_port": "mock"})
    assert lab.clock.opened == []


def test_no_page_can_name_a_file(lab):
    with pytest.raises(InputError, match="The board must be one of"):
        lab.ask("connect", "headband", 2, "playback", {"file": "mock", "master_board": "cyton"})
    lab.ask("connect", "headband", 2, "cyton", {"file": "mock", "other_info": "mock"})
    assert [(params.file, params.other_info) for params in lab.clock.opened] == [("", "")]


@pytest.mark.parametrize(
    ("address", "headers", "local"),
    [
        ("127.0.0.1", {"Origin": "http://localhost:8866"}, True),
        ("::1", {"Host": "[::1]:8866"}, True),
        ("192.0.2.1", {}, False),
        ("127.0.0.1", {"X-Forwarded-For": "127.0.0.1"}, False),
        ("127.0.0.1", {"Forwarded": "for=192.0.2.1"}, False),
        ("127.0.0.1", {"Host": "course.invalid"}, False),
        ("127.0.0.1", {"Referer": "https://course.invalid/page"}, False),
        ("127.0.0.1", {"Origin": "http://["}, False),
    ],
)
def test_who_is_local(address, headers, local):
    headers = HTTPHeaders({"Host": "localhost:8866"} | headers)
    assert visitors.is_local(SimpleNamespace(remote_ip=address, headers=headers)) is local


@pytest.mark.parametrize(
    ("ip", "prefix", "private"),
    [("127.0.0.1", "/", True), ("0.0.0.0", "/", False), ("", "/", False), ("::1", "/eeg/", False)],
)
def test_a_server_that_is_meant_for_others_has_no_local_visitor(tmp_path, ip, prefix, private):
    from eegkit._app.pages.routes import Pages

    pages = Pages(tmp_path, prefix, logging.getLogger(), ip=ip)  # it listens nowhere
    pages.stop()
    assert pages.private is private
