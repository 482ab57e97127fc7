"""Evening out time stamps, against the simulated radio link's truth and the real Muse files."""

import numpy as np
import pytest

from eegkit import datasets, drowsiness
from eegkit._checks import InputError
from eegkit.simulate.headband import drive
from eegkit.timestamps import even_out


def test_jitter_alone_moves_no_sample():
    trip = drive(1, 30, jitter=0.01, loss=0)
    assert np.ptp(np.diff(trip.stamps)) > 0.02
    evened = even_out(trip.stamps, trip.samples, 256)
    assert not evened.gaps
    np.testing.assert_array_equal(evened.data, trip.samples)


@pytest.mark.parametrize("person", [1, 2, 3])
def test_gaps_keep_samples_nearer_their_true_times_than_spreading_does(person):
    trip = drive(person, 60, loss=0.02)
    evened = even_out(trip.stamps, trip.samples, 256)
    assert 0 < len(evened.gaps) <= np.count_nonzero(np.diff(trip.taken) > 0.01)
    np.testing.assert_array_equal(evened.data[:, evened.slots], trip.samples)
    error = np.abs(evened.slots / 256 - trip.taken)
    # No error builds up, though a lone packet between two losses may land on the wrong side.
    assert error[-1] < 0.02 and np.count_nonzero(error > 0.02) <= 12
    spread = np.linspace(0, trip.taken[-1], len(trip.taken))
    assert error.max() < np.abs(spread - trip.taken).max() / 3


@pytest.mark.parametrize("late", [1, 2, 3])
def test_late_packets_just_after_a_loss_are_not_lost_as_well(late):
    kept = np.r_[0:600, 612:1500]
    stamps = kept / 256
    stamps[600 : 600 + 12 * late] += 0.03
    stamps[600 + 12 * late :][:12] += 0.12
    evened = even_out(np.maximum.accumulate(stamps), kept, 256)
    assert np.isnan(evened.data).sum() == 12
    assert evened.slots[700:].tolist() == kept[700:].tolist()


def test_a_higher_tolerance_invents_fewer_gaps_and_misses_short_ones():
    trip = drive(1, 120, jitter=0.06, loss=0)
    usual, higher = (even_out(trip.stamps, trip.samples, 256, t).gaps for t in (0.02, 0.06))
    assert len(higher) < len(usual) / 4
    kept = np.r_[0:600, 612:1500]
    assert not even_out(kept / 256, kept, 256, tolerance=0.06).gaps


def test_two_losses_close_together_are_each_counted_once():
    kept = np.r_[0:500, 524:560, 660:1000]
    assert even_out(kept / 256, kept, 256).slots.tolist() == kept.tolist()


@pytest.mark.parametrize(
    ("stamps", "words"),
    [([0, 1], "2 stamps for 3"), ([5, 0, 1], "forwards"), ([0, 1, 1e9], "in seconds")],
)
def test_impossible_stamps_are_refused(stamps, words):
    with pytest.raises(InputError, match=words):
        even_out(stamps, [1, 2, 3], 256)


def test_a_drive_is_seeded_and_slides_through_its_transition():
    trip = drive(2, 120)
    np.testing.assert_array_equal(trip.samples, drive(2, 120).samples)
    middle = trip.drowsiness[np.abs(trip.taken - trip.transition) < 2]
    assert (
        trip.drowsiness[:2560].mean() < 0.2 < middle.mean() < 0.8 < trip.drowsiness[-2560:].mean()
    )
    recording = trip.recording()
    assert recording.simulated and recording.channels == ["AF7", "AF8", "TP9", "TP10"]
    assert drowsiness.transition(recording) == trip.transition


def test_muse_files_keep_their_gaps_and_own_up_to_being_short(real_data):
    assert len(datasets.available("muse_states")) == 24
    whole = datasets.load("muse_states", "subjecta-relaxed-1")
    assert (whole.subject, whole.labels[0].label) == ("subjecta", "relaxed")
    assert np.isfinite(whole.data).all() and 59 < whole.duration < 60
    broken = datasets.load("muse_states", "subjectb-relaxed-2")
    assert np.isnan(broken.data).mean() > 0.9 and "9 gaps" in broken.notes[-1]
    assert "Only 3.5 s" in datasets.load("muse_states", "subjectd-concentrating-2").notes[-1]
