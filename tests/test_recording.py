"""Recordings keep their samples, clock and labels together through every cut."""

from dataclasses import replace
from datetime import UTC, datetime

import mne
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from eegkit import Recording, Span
from eegkit._checks import InputError

LABELS = [Span(0, 4, "wake"), Span(4, 9, "N1")]
REC = Recording(np.arange(2000).reshape(2, 1000), 100, ["Fp1", "Fz"], subject="a", labels=LABELS)


def test_a_plain_list_is_one_channel():
    rec = Recording([1, 2, 3, 4], 2, name="x", simulated=True)
    assert (rec.data.shape, rec.data.dtype, rec.channels) == ((1, 4), np.float64, ["ch1"])
    assert rec.times.tolist() == [0, 0.5, 1, 1.5]
    assert repr(rec) == "<simulated Recording 'x': 1 × 2 s at 2 Hz>"


def test_channels_by_name_in_any_case():
    assert (REC.channel()[0], REC.channel("FZ")[0]) == (0, 1000)
    picked = REC.pick("fz", "Fp1")
    assert (picked.channels, picked.data[:, 0].tolist()) == (["Fz", "Fp1"], [1000, 0])
    assert (picked.labels, picked.subject) == (LABELS, "a")


def test_cropping_moves_the_clock_and_the_labels():
    part = REC.crop(3, 5)
    assert (part.duration, part.channel()[0]) == (2, 300)
    assert part.labels == [Span(0, 1, "wake"), Span(1, 2, "N1")]
    assert REC.crop(4, 99).labels == [Span(0, 5, "N1")] and REC.crop(4, 99).duration == 6


def test_cropping_keeps_a_mark_of_no_length_at_its_start():
    marked = Recording(np.zeros(100), 10, labels=[Span(0, 0, "go"), Span(5, 5, "stop")])
    assert marked.crop(0, 5).labels == [Span(0, 0, "go")]


@given(length=st.integers(1, 1000), hop=st.integers(1, 1200))
def test_epochs_hold_their_own_samples_and_only_labels_that_cover_them(length, hop):
    epochs = REC.epochs(length / 100, hop / 100)
    starts = range(0, 1001 - length, hop)
    assert len(epochs) == len(starts) and np.allclose(epochs.onsets * 100, starts)
    for data, label, start in zip(epochs.data, epochs.labels, starts, strict=True):
        assert np.array_equal(data, REC.data[:, start : start + length])
        stop = start + length
        assert label == ("wake" if stop <= 400 else "N1" if start >= 400 and stop <= 900 else None)


def test_to_mne_and_back():
    raw = REC.to_mne()
    assert raw.get_data()[1, 0] == pytest.approx(1000e-6)
    back = Recording.from_mne(raw)
    assert np.allclose(back.data, REC.data)
    assert (back.fs, back.channels, back.labels) == (100, REC.channels, LABELS)
    assert raw.get_data()[1, 0] == pytest.approx(1000e-6)  # the Raw is left in volts


def test_from_a_cropped_raw_with_other_kinds_of_channel():
    raw = REC.to_mne().crop(5).set_channel_types({"Fz": "ecg"}, verbose="error")
    rec = Recording.from_mne(raw)
    assert (rec.channels, rec.labels) == (["Fp1"], [Span(0, 4, "N1")])
    assert Recording.from_mne(raw, ["Fz"]).channel()[0] == pytest.approx(1500)


def test_the_start_follows_every_cut():
    rec = replace(REC, start=datetime(2024, 3, 1, 23, 59, 58))
    assert rec.pick("Fz").crop(2.5).start == datetime(2024, 3, 2, 0, 0, 0, 500_000)
    back = Recording.from_mne(rec.to_mne().crop(5))
    assert (back.start, back.labels) == (datetime(2024, 3, 2, 0, 0, 3, 0, UTC), [Span(0, 4, "N1")])
    zoned = replace(REC, start=datetime.fromisoformat("2024-03-01T12:00+02:00"))
    assert Recording.from_mne(zoned.to_mne()).start == zoned.start
    assert REC.crop(1).start is None and Recording.from_mne(REC.to_mne()).start is None


def triggers():
    return mne.io.RawArray(np.zeros((1, 9)), mne.create_info(1, 100, "stim"), verbose="error")


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: Recording(np.zeros((2, 2, 2)), 100), "channels × samples"),
        (lambda: Recording([], 100), "too short"),
        (lambda: Recording([1, 2], 0), "fs"),
        (lambda: Recording([1, 2], 100, ["a", "b"]), "2 channel names"),
        (lambda: REC.channel("Cz"), "no channel 'Cz'; there are Fp1, Fz"),
        (lambda: REC.channel(0), "no channel 0"),
        (lambda: REC.pick(), "at least one channel"),
        (lambda: REC.crop(10), "Nothing is left"),
        (lambda: REC.crop(-1), "start"),
        (lambda: REC.epochs(11), "longer than the recording"),
        (lambda: REC.epochs(1, 0.001), "one sample"),
        (lambda: Recording.from_mne(triggers()), "no EEG"),
        (lambda: Recording.from_mne(REC.to_mne(), ["Cz"]), "no channel 'Cz'"),
    ],
)
def test_impossible_requests_are_named(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
