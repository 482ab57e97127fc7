"""What lesson 13 says, held against its figures at the settings that it names."""

import numpy as np

from eegkit import anaesthesia


def dataset(lesson):
    return "anaesthesia" if lesson.real else "simulated_operations"


def test_the_drug_weakens_fast_waves_more_than_slow_ones(lesson):
    bis = lesson.names["sample"](dataset(lesson))[1].label
    bands = lesson.names["bands"](dataset(lesson), False)
    gamma, delta = (
        np.median(bands[band][bis.between(40, 60)].std(1)) / np.median(bands[band][bis > 80].std(1))
        for band in ("gamma", "delta")
    )
    assert gamma < 0.6
    assert gamma < delta


def test_the_cleaner_takes_slow_waves(lesson):
    before, after = (lesson.names["bands"](dataset(lesson), swt)["delta"] for swt in (False, True))
    assert np.median(after.std(1) / before.std(1)) < 0.5


def test_fuzzy_entropy_of_gamma_follows_bis_unlike_delta_and_sample_entropy(lesson):
    gamma = lesson.at("show_entropy").numbers[0]
    assert gamma > 0.5
    assert lesson.at("show_entropy", band="delta").numbers[0] < 0
    assert lesson.at("show_entropy", kind="Sample").numbers[0] < gamma - 0.3


def test_entropy_in_microvolts_measures_size(lesson):
    in_sd, in_microvolts = (lesson.at("show_likeness", unit=u).numbers for u in ("SD", "µV"))
    assert in_microvolts[0] > in_sd[0] + 0.2
    assert in_microvolts[1] > 0.5
    x = lesson.names["bands"](dataset(lesson), False)["gamma"][::20]
    entropy = anaesthesia.ENTROPIES["fuzzy_gaussian"]
    assert np.mean(entropy(x / 4) < entropy(x)) > 0.9


def test_a_narrow_cliff_leaves_epochs_without_an_entropy(lesson):
    for unit in "SD", "µV":
        shown = lesson.at("show_likeness", cliff="Cliff (sample)", unit=unit, r=0.05)
        assert shown.numbers[2] > 20


def test_an_awake_patient_is_estimated_too_deep(lesson):
    assert lesson.at("show_patients").numbers[-1] < -5


def test_another_gain_moves_slope_entropy_and_another_angle_undoes_it(lesson):
    assert not lesson.at("show_slope").challenge.met
    assert not lesson.at("show_slope", gain=1).challenge.met
    assert lesson.at("show_slope", angle=63).challenge.met
