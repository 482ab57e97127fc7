"""What lesson 14 says, held against its figures at the settings that it names."""

import re

from eegkit import datasets
from eegkit.anaesthesia._history import _VIEWS


def first_operation(lesson):
    dataset = "anaesthesia" if lesson.real else "simulated_operations"
    return lesson.names["watch"](dataset, datasets.available(dataset)[0])


def test_the_challenge_needs_a_number_that_is_wrong(lesson):
    seen = first_operation(lesson)[2:]  # the moments that the slider has
    seconds, shown = (60 * seen.minute).round().astype(int), seen.round()
    assert not lesson.at("show_monitor").challenge.met
    just_outside = ~seen.lost & ((shown.bis == shown.high + 1) | (shown.bis == shown.low - 1))
    assert lesson.at("show_monitor", second=int(seconds[just_outside].iloc[0])).challenge.met
    for second in seconds[seen.lost][:4]:  # any blue tick can be reached
        lost = lesson.at("show_monitor", second=second).challenge
        assert (lost.met, lost.state) == (False, "The monitor shows no signal.")


def test_the_seven_memories_are_named_by_their_seconds(lesson):
    for view, (_, _, length, ago) in _VIEWS.items():
        label = lesson.names["VIEWS"][view]
        named = [int(n) * (60 if "min" in label else 1) for n in re.findall(r"\d+", label)]
        assert named == [round(30 * end) for end in (ago, ago + length) if end]


def test_averaging_helps_and_delay_hardly_does(lesson):
    assert lesson.at("show_memory").numbers[1] >= 0.08
    for seconds in 10, 30, 60, 120, 240:
        delay, averaging, _ = lesson.at("show_memory", seconds=seconds).numbers
        assert delay <= 0.02 < averaging
    assert lesson.at("show_memory", seconds=240).numbers[0] < -0.02


def test_maintenance_is_harder(lesson):
    whole, maintenance = (row for _, row in lesson.at("show_patients").table.iterrows())
    assert maintenance.Correlation < whole.Correlation - 0.02
    assert maintenance.Pk < whole.Pk - 0.04
    assert not lesson.real or maintenance.MAE < whole.MAE


def test_induction_and_waking_carry_the_score(lesson):
    working, stuck = (lesson.at("show_patients", stuck=on).table for on in (False, True))
    assert stuck.Pk["Maintenance"] == 0.5
    assert stuck.Correlation["Whole"] > 0.9 * working.Correlation["Whole"]


def test_the_band_is_right_on_average_but_not_in_everyone(lesson):
    dataset = lesson.at("show_patients").values["dataset"]
    held = lesson.names["scores"](dataset, False)[1]["Whole"]["In its band (%)"]
    assert 85 < held.mean() < 95
    assert held.min() < 85


def test_the_estimate_is_late_at_waking(lesson):
    seen = first_operation(lesson)
    end = seen[seen.minute > 0.7 * seen.minute.max()]
    assert end.minute[end.estimate > 80].min() > end.minute[end.bis > 80].min()


def test_the_index_agrees_best_at_125_hz(lesson):
    assert lesson.at("show_rate").numbers == [125]
