"""What lesson 04 says, held against its figures at the settings that it names."""

import math

import numpy as np
import pytest

from eegkit import measures


def first_epoch(lesson):
    return lesson.names["first_epoch"]("dreams" if lesson.real else "simulated_sleep")


def asleep_and_awake(shown):
    awake, asleep = (line.get_xdata() for line in shown.axes[1].lines[:2])
    return asleep, awake


def test_entropy_falls_into_sleep_and_lies_between_a_sine_and_noise(lesson):
    shown = lesson.at("show_night")
    stages = ["wake", "N1", "N2", "N3"] if lesson.real else ["wake", "N1"]
    medians = [np.median(shown.curve(stage).y) for stage in stages]
    assert medians == sorted(medians, reverse=True)
    lowest = min(stages, key=lambda stage: shown.curve(stage).y.min())
    assert ("lowest dot is a waking one" in shown.text) == (lowest == "wake") == lesson.real
    first, ringed = (float(ax.get_title("left").split()[-1]) for ax in shown.axes[1:])
    sine, noise = measures.sample_entropy([np.sin(np.arange(2000) / 7.8), lesson.names["NOISE"]])
    assert sine < ringed < first < noise


def test_the_drawn_matches_give_sample_entropy_and_a_tighter_r_raises_it(lesson):
    wide, tight = (lesson.at("show_matches", step=3, r=r).numbers for r in (0.3, 0.15))
    assert tight[0] < wide[0]
    assert tight[2] < wide[2]
    expected = measures.sample_entropy(first_epoch(lesson)[:400], 2, 0.3)
    assert wide[3] == pytest.approx(expected, abs=0.005)


def test_the_relatives_answer_where_sample_entropy_cannot(lesson):
    noise = {
        kind: lesson.at("show_tolerance", kind=kind).curve("White noise").y
        for kind in lesson.names["KINDS"]
    }
    assert not np.isfinite(noise.pop("Sample")).all()
    assert np.isfinite(list(noise.values())).all()
    assert noise["Approximate"][0] < 0.1 * noise["Approximate"].max()


def test_the_exponential_is_more_lenient(lesson):
    exponential, gaussian = (
        lesson.at("show_tolerance", kind=f"Fuzzy, {kind}", r=0.1).curve("Likeness").y.sum()
        for kind in ("exponential", "Gaussian")
    )
    assert exponential > 2 * gaussian


def test_the_challenge_has_one_answer_inside_the_range(lesson):
    assert not lesson.at("show_tolerance").challenge.met
    at = lambda r: lesson.at("show_tolerance", kind="Approximate", r=r)  # noqa: E731
    shown = at(0.02)
    eeg, noise = shown.curve("EEG"), shown.curve("White noise")
    last = eeg.x[noise.y < eeg.y].max()
    assert at(last).challenge.met
    assert not shown.challenge.met
    beyond = at(round(last + 0.02, 2)).challenge
    assert not beyond.met
    assert "larger r" in shown.challenge.state and "larger r" not in beyond.state


def test_the_words_give_the_entropies_and_only_slope_minds_the_unit(lesson):
    x = first_epoch(lesson)
    expected = {
        "Permutation": measures.permutation_entropy(x, 3) * math.log(6),
        "Dispersion": measures.dispersion_entropy(x, 3, 6),
        "Slope": measures.slope_entropy(x, 3, (0, 45)) * math.log(2),
    }
    for kind, value in expected.items():
        micro, milli = (
            lesson.at("show_words", step=4, kind=kind, unit=unit).numbers[1]
            for unit in ("µV", "mV")
        )
        assert micro == pytest.approx(value, abs=0.006)
        assert (micro != milli) == (kind == "Slope")
    assert abs(np.diff(x / 1000)).max() < 1


def test_steady_runs_lead_until_the_delay_is_long(lesson):
    near, far = (lesson.at("show_words", step=4, delay=delay) for delay in (1, 20))
    assert {label.get_text() for label in near.axes[1].get_yticklabels()[:2]} == {"1 2 3", "3 2 1"}
    assert near.numbers[1] < far.numbers[1]
    assert far.numbers[1] > 0.98 * math.log(6)
    assert len(first_epoch(lesson)) < math.factorial(7) == 5040


def test_the_sort_ends_and_the_drawn_swaps_give_bubble_entropy(lesson):
    assert lesson.at("show_swaps", step=5).axes[0].get_title("left") == "Swaps: 5. Sorted!"
    shown = lesson.at("show_swaps")
    short, long = (-np.log(np.sum((shown.curve(f"{m} samples").y / 100) ** 2)) for m in (10, 11))
    assert shown.numbers[0] == pytest.approx((long - short) / np.log(11 / 9), abs=0.006)


@pytest.mark.slow
def test_abdis_four_fall_in_most_people_and_bubble_entropy_rises(lesson):
    shown = lesson.at("show_people")
    people = shown.axes[0].collections
    changes = np.array([marks.get_offsets()[:, 0] for marks in people])
    assert (np.mean(changes[:, :4] < 0, axis=0) > 0.5).all()
    assert np.mean(changes[:, 6] > 0) > 0.5
    assert ("red cross" in shown.text) == lesson.real
    if lesson.real:
        against = [marks.get_label() for marks in people if marks.get_offsets()[0, 0] > 0]
        assert sorted(lesson.names["into_sleep"]("dreams", name)[1] for name in against) == [1, 2]


def test_a_blink_or_a_higher_rate_passes_for_sleep_and_noise_outscores_wake(lesson):
    asleep, awake = asleep_and_awake(lesson.at("show_traps"))
    for spoilt in {"blink": 400}, {"fs": 200}:
        before, after = lesson.at("show_traps", **spoilt).numbers
        assert after < np.median(asleep) + 0.05 < before
    assert lesson.at("show_traps", noise=1).numbers[1] > awake.max()


def test_a_short_epoch_drags_approximate_entropy_down(lesson):
    whole, short = lesson.at("show_traps", name="Approximate", seconds=1).numbers
    assert short < 0.7 * whole
