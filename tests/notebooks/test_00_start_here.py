"""What lesson 00 says, held against its figures, and its map against the course."""

import re

import lessons
import numpy as np

from eegkit import datasets


def test_the_patient_goes_under_and_comes_back(lesson):
    shown = lesson.at("show_operation")
    end = np.floor(2 * lesson.names["last_minute"](shown.values["dataset"])) / 2
    before, after = (lesson.at("show_operation", minute=m).numbers[0] for m in (2, end - 0.5))
    assert 40 <= shown.numbers[0] <= 60
    assert min(before, after) > 80


def test_the_fastest_waves_fade_and_a_stripe_runs_near_ten(lesson):
    shown = lesson.at("show_operation")
    strength, now = np.asarray(shown.axes[0].images[0].get_array()), int(6 * shown.values["minute"])
    awake, under = (
        np.median(strength[:, :18], axis=1),
        np.median(strength[:, now : now + 18], axis=1),
    )
    hertz = np.arange(len(under)) / 2
    assert under[hertz > 32].mean() < awake[hertz > 32].mean()
    assert 9 <= hertz[hertz > 6][under[hertz > 6].argmax()] <= 12
    assert 10 < np.ptp(shown.axes[1].lines[0].get_ydata()) / 2 < 100


def test_blinks_are_the_tallest_peaks(lesson):
    assert [lesson.at("show_forehead", blinks=n).numbers[0] for n in (0, 3)] == [0, 3]
    alone, both = (lesson.at("show_forehead", blinks=n, resting=8).numbers[0] for n in (0, 3))
    assert 3 < alone < both  # the resting waves cross the line by themselves
    rec = datasets.load("blinks" if lesson.real else "simulated_blinks")
    x, blinking = rec.channel(), np.zeros(len(rec.channel()), bool)
    x = lesson.names["filters"].bandpass(x, rec.fs, 1, 40)
    for span in rec.labels:
        blinking[round(span.start * rec.fs) : round(span.stop * rec.fs)] |= span.label == "blink"
    assert blinking[x > np.percentile(x, 99.5)].mean() > 0.8
    assert np.percentile(x[blinking], 90) > 3 * np.percentile(x[~blinking], 90)


def test_the_map_lists_every_lesson_by_its_title():
    front, *others = lessons.LESSONS
    text = "\n".join(cell.source for cell in lessons.cells(front))
    listed = re.findall(r"^\| \d+ \| \[(.+?)\]\((.+?)\)", text, re.M)
    assert listed == [(lessons.cells(p)[0].source.splitlines()[0][2:], p.name) for p in others]
