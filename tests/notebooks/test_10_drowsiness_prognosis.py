"""What lesson 10 says, held against its figures at the settings that it names."""

import numpy as np
import pytest

from eegkit import drowsiness


def opening(lesson):
    values = lesson.at("show_slide").values
    return values["dataset"], values["name"]


def test_higuchi_falls_in_the_opening_case(lesson):
    t, x, _ = lesson.names["course"](*opening(lesson))
    assert x[t > 0].mean() < x[t < 0].mean() - 2 * x[t < 0].std()
    awake, drowsy = (float(ax.get_title("left")[-4:]) for ax in lesson.at("show_slide").axes[1:])
    assert drowsy < awake - 0.1


def test_higuchi_alone_does_about_as_well_as_all_four(lesson):
    higuchi, *_, fused = lesson.at("show_fusion").curve("Ours").x
    assert higuchi > 0.7
    assert higuchi == pytest.approx(fused, abs=0.06)


def test_an_alert_index_is_below_its_mean_about_half_the_time(lesson):
    low, high = lesson.questions[0].about["answer"]
    awake = lesson.names["indices"](opening(lesson)[0]).query("time <= -60")
    below = awake["Higuchi"] < awake.groupby("recording")["Higuchi"].transform("mean")
    assert low < 100 * below.mean() < high


def test_the_future_changes_the_mean_rules_past_and_not_the_alarms(lesson):
    whole, cut = lesson.at("show_rules"), lesson.at("show_rules", stop=-60)
    assert cut.numbers[0] > 3 * whole.numbers[0]
    warned = whole.curve("Warning", 1).x
    assert len(warned) > 0
    assert cut.curve("Warning", 1).x.tolist() == warned[warned <= -60].tolist()


def test_the_drawn_steps_are_the_alarms_own(lesson):
    t, x, _ = lesson.names["course"](*opening(lesson))
    shown, score = lesson.at("show_chain", step=2), drowsiness.alarm(x, t).score
    fall = shown.curve("Usual").y - shown.curve("Median of 10 s").y
    armed = np.isfinite(score)
    assert np.corrcoef(fall[armed], score[armed])[0, 1] > 0.98


def test_warning_is_paid_for_in_false_alarms(lesson):
    curve = lesson.names["sweep"](opening(lesson)[0], "Higuchi")
    assert curve["false_alarms"].is_monotonic_decreasing
    assert curve.loc[[0.5, 1, 1.5, 2, 2.5], "warning"].is_monotonic_decreasing
    assert curve.loc[0.5, "warning"] > curve.loc[2.5, "warning"] + 15


@pytest.mark.parametrize("event", [3600, 3610, 3629])
def test_an_alarm_that_always_rings_is_always_early(event):
    t = np.arange(4000.0)
    verdict = drowsiness.Alarm(t, np.ones(4000), t >= 0, t[::30], 0).judge(event)
    assert verdict.warning >= 30
    assert verdict.false_alarms / verdict.hours == pytest.approx(120, abs=1)


def test_a_quiet_alarm_is_late_and_misses_people(lesson):
    quiet = lesson.names["sweep"](opening(lesson)[0], "Higuchi").query("false_alarms == 0")
    assert quiet["warning"].iloc[0] < 5
    assert quiet["caught"].max() < 1


def test_the_challenge_is_open_at_first_and_can_be_solved(lesson):
    met = [lesson.at("show_price", level=level).challenge.met for level in (0, 1, 1.5, 4)]
    assert met == [False, False, True, False]


def test_starting_tired_leaves_little_to_fall(lesson):
    t, x, _ = lesson.names["course"](*opening(lesson))
    alert, tired = (drowsiness.alarm(x[t > start], t[t > start]).score for start in (-900, 30))
    assert np.mean(tired[-30:]) < np.mean(alert[-30:]) / 2


def test_how_often_ten_minutes_pass_in_silence():
    rings = np.random.default_rng(0).poisson([6 / 6, 18 / 6], (20_000, 2))
    assert (rings == 0).mean(axis=0) == pytest.approx([1 / 3, 1 / 20], rel=0.15)


def test_everyones_traces_and_every_level_are_in_view(lesson):
    for name in lesson.names["passages"](opening(lesson)[0]):
        for ax in lesson.at("show_slide", name=name).axes[1:]:
            assert np.nanmax(np.abs(ax.lines[0].get_ydata())) < ax.get_ylim()[1]
        low, high = lesson.at("show_price", name=name).axes[0].get_ylim()
        assert low < 0 and high > 4
