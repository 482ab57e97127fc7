"""What lesson 09 says, held against its figures at the settings that it names."""

import numpy as np
import pytest

from eegkit import learn
from eegkit.studies import fatigue_fusion


def aucs(lesson, **settings):
    return [float(ax.get_title("left")[-4:]) for ax in lesson.at("show_fusing", **settings).axes]


def test_weak_features_add_up_unless_they_are_copies_or_diluted(lesson):
    one, fused = aucs(lesson)
    assert one < 0.7 < 0.95 < fused
    assert len(set(aucs(lesson, alike=1))) == 1
    assert aucs(lesson, useless=80)[1] < fused - 0.05


def test_the_challenge_needs_both_weak_features_and_a_hand(lesson):
    assert not lesson.at("show_neighbours").challenge.met
    assert lesson.at("show_neighbours", b=0).challenge.met
    for cheat in {"a": 0, "b": 0}, {"b": 0, "c": 0}, {"a": 0, "b": 0, "c": 0}, {"automatic": True}:
        assert not lesson.at("show_neighbours", **cheat).challenge.met


def test_nca_keeps_a_pair_that_is_weak_alone_and_drops_the_idle_feature(lesson):
    a, b, c = lesson.at("show_neighbours", automatic=True).numbers
    assert b < 0.2 < 0.7 < min(a, c)
    assert all(abs(lesson.names["auc"](lesson.names["TOY"], lesson.names["STATE"]) - 0.5) < 0.25)


def test_two_halves_choose_features_that_overlap_in_part(lesson):
    dataset = lesson.at("show_weights").values["dataset"]
    one, other = (lesson.names["weigh"](dataset, half)[2] > 0.5 for half in (0, 1))
    assert 0 < (one & other).sum() < 0.6 * (one | other).sum()


def test_most_features_are_weak(lesson):
    values, positive, _ = lesson.names["weigh"](lesson.at("show_weights").values["dataset"], None)
    assert np.median(abs(lesson.names["auc"](values, positive) - 0.5)) < 0.15


def bars(lesson, **settings):
    """Without and with the baseline: the accuracy of blinks, band powers, all, NCA's choice."""
    shown = lesson.at("show_baseline", **settings)
    return [shown.curve(name, 2).x for name in ("No baseline", "Personal baseline")]


def test_what_the_baseline_does(lesson):
    without, with_it = bars(lesson)
    assert with_it[2] > without[2]
    if not lesson.real:
        assert without[2] > 0.7
        return
    assert lesson.at("show_baseline").values["dataset"] == "eegmat"
    blinks, powers, everything, chosen = with_it
    assert 0.5 < without[2] < 0.62
    assert everything == pytest.approx(0.75, abs=0.04)
    assert powers >= everything
    assert chosen == pytest.approx(everything, abs=0.05)
    assert blinks == pytest.approx(0.5, abs=0.06)
    assert min(with_it[1:]) > max(without) + 0.1
    fatwake = lesson.names["tables"]("fatwake", False)["Personal baseline"]
    found = learn.evaluate(fatwake, "svm", splits="grouped")["grouped"]
    assert found.scores["accuracy"] == pytest.approx(0.5, abs=0.1)


def test_the_baseline_brings_the_columns_level(lesson):
    dataset = lesson.at("show_baseline").values["dataset"]
    column = f"rbp_{lesson.names['telling'](dataset)}"
    tables = lesson.names["tables"](dataset, False).values()
    before, after = (table.groupby("subject")[column].mean().std() for table in tables)
    assert after < 0.6 * before
    upper, lower = (np.ptp(ax.get_ylim()) for ax in lesson.at("show_baseline").axes[:2])
    assert upper == pytest.approx(lower)


def test_time_alone_gains_nothing_from_the_baseline(lesson):
    _, with_it = bars(lesson, control=True)
    assert max(with_it) < 0.62
    shown = lesson.at("show_baseline", control=True)
    assert all(line.get_segments()[0][0, 0] <= 0.5 for line in shown.axes[2].collections)
    assert "Published" not in shown.text


def test_the_published_figure_is_the_papers():
    published = dict(zip(fatigue_fusion.CLASSIFIERS, fatigue_fusion.PUBLISHED["NCA"], strict=True))
    assert round(published["gentleboost"], 2) == 0.88
