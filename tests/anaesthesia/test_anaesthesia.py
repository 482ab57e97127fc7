"""The surgical recordings, the simulated operations, the published features and the monitor."""

from dataclasses import replace

import h5py
import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist

from eegkit import Recording, anaesthesia, datasets, filters, learn, measures
from eegkit._checks import InputError
from eegkit.anaesthesia import _fuzzy
from eegkit.recording import Span

SIMULATED = "simulated_operations"


@pytest.fixture(scope="module")
def operation():
    return datasets.load(SIMULATED, "patient1")


@pytest.fixture(scope="module")
def monitor():
    return anaesthesia.Monitor().fit(SIMULATED, datasets.available(SIMULATED)[1:])


@pytest.fixture
def write_case(tmp_path, monkeypatch):
    monkeypatch.setenv("EEGKIT_DATA", str(tmp_path))
    (tmp_path / "anaesthesia").mkdir()

    def write(name, eeg, bis):
        path = tmp_path / "anaesthesia" / f"{name}.mat"
        with h5py.File(path, "w") as file:
            file["EEG"], file["bis"] = np.array([eeg], float), np.array([bis], float)
        return path

    return write


def noise(seconds=60, fs=125):
    return np.random.default_rng(0).normal(0, 10, round(seconds * fs))


def history(x, fs=125, **settings):
    table = pd.DataFrame(anaesthesia.monitor_features(Recording(x, fs), **settings))
    return table.drop(columns="label")


@pytest.mark.parametrize(("samples", "epochs"), [(12_400, 19), (13_000, 20)])
def test_loader_trims_to_the_shorter_and_leaves_out_missing_bis(write_case, samples, epochs):
    write_case("case1", np.arange(samples), [90, -1, *range(18)])
    cut = datasets.load("anaesthesia").epochs(5)
    assert (len(cut), cut.fs, cut.data[3, 0, 0]) == (epochs, 125, 3 * 625)
    assert list(cut.labels[:4]) == [90, None, 0, 1]


def test_loader_orders_cases_by_number_and_converts_counts(write_case):
    for name in ("case24", "case3", "case10"):
        write_case(name, [0, 4095] * 625, [50, 50])
    assert datasets.available("anaesthesia") == ["case3", "case10", "case24"]
    converted = datasets.load("anaesthesia", "case24")
    assert list(converted.channel()[:2]) == [-125, 125]
    assert "gain" in converted.notes[-1]


def test_loader_names_a_damaged_file(write_case):
    path = write_case("case1", noise(10), [50] * 9)
    with pytest.raises(InputError, match="do not go with 9 BIS values"):
        datasets.load("anaesthesia")
    path.write_bytes(path.read_bytes()[:2000])
    with pytest.raises(InputError, match=r"case1\.mat cannot be read"):
        datasets.load("anaesthesia")


def test_real_recordings(real_data):
    found = [
        (rec.duration, np.abs(rec.data).max(), len(rec.labels))
        for rec in datasets.load_all("anaesthesia")
    ]
    seconds, peaks, labelled = zip(*found, strict=True)
    assert len(found) == 24
    assert 47 < sum(seconds) / 3600 < 48
    assert set(np.round(peaks, 1)) == {62.5, 125}
    assert sum(labelled) == 33_828


def test_simulated_operation_has_its_four_phases(operation):
    assert operation.simulated
    assert np.array_equal(operation.data, datasets.load(SIMULATED).data)
    epochs = operation.epochs(5)
    x, bis = epochs.data[:, 0], epochs.labels.astype(float)
    assert min(bis[0], bis[-1]) > 85 and 35 < np.median(bis) < 62 and bis.min() < 28
    awake, under = bis > 85, (bis > 40) & (bis < 60)
    speed = measures.mean_frequency(x, 125)
    assert np.nanmedian(speed[awake]) > 1.5 * np.nanmedian(speed[under])
    spread = x.reshape(len(x), 5, 125).std(axis=2)
    silent = (spread > 0) & (spread < 3)
    assert silent[bis < 25].mean() > 0.1 > 0.01 > silent[under].mean()


def test_there_are_65_features_and_they_find_a_rhythm():
    x = noise(10) / 100 + 20 * np.sin(2 * np.pi * 10 * np.arange(1250) / 125)
    table = learn.feature_table([Recording(x, 125)], anaesthesia.features, swt=False)
    assert len(learn.feature_columns(table)) == 65
    assert np.allclose(table["alpha_power"], 20 / np.sqrt(2), rtol=0.05)
    assert np.allclose(table[["alpha_mean_frequency", "alpha_median_frequency"]], 10, atol=0.1)
    assert np.allclose(table["alpha_mobility"], 2 * np.sin(np.pi * 10 / 125), rtol=0.02)
    assert (table["gamma_power"] < 0.5).all()


def test_the_swt_step_takes_out_a_shift():
    x = noise(5) + 300 * (np.arange(625) > 300)
    on, off = (anaesthesia.sub_bands(x, 125, swt)["delta"].std() for swt in (True, False))
    assert on < off / 5


def test_the_second_reading_keeps_the_approximation():
    x = filters.bandpass(np.cumsum(noise(5)), 125, 0.5, 20)
    first, second, off = (
        anaesthesia.features(Recording(x, 125), *how)["delta_power"][0]
        for how in ([True], [True, True], [False])
    )
    assert first < second < off


@pytest.mark.parametrize(("samples", "longest"), [(7, 7), (68, 68), (625, 625), (68, 67)])
def test_fuzzy_entropies_from_shared_distances_are_the_measures(samples, longest, monkeypatch):
    monkeypatch.setattr("eegkit.anaesthesia._fuzzy_kernels.LONGEST", longest)
    x = noise()[:samples]
    x = np.array([x, np.cumsum(x) / 30, np.round(x / 10), np.r_[x[:-1] / 100, 1e3]])

    def plain(epoch):
        sd = epoch.std()
        settings = (2 * (0.2553 / sd) ** 2, 2), (0.0018 / sd**3, 4), (2 * 0.253**2, 2), (0.0018, 4)
        return [measures.fuzzy_entropy(epoch, 4, r, n) for r, n in settings]

    found = _fuzzy.fuzzy_entropies(x, list(_fuzzy.KINDS))
    np.testing.assert_allclose(found, [plain(epoch) for epoch in x], atol=2e-5)


@pytest.mark.parametrize("recipe", [anaesthesia.features, anaesthesia.entropies])
def test_a_flat_or_lost_epoch_is_nan_and_spoils_no_other(recipe):
    x = noise(20)
    whole = pd.DataFrame(recipe(Recording(x, 125))).iloc[:, 2:]
    x[625:1250], x[1300] = 7, np.nan
    table = pd.DataFrame(recipe(Recording(x, 125))).iloc[:, 2:]
    assert table.iloc[1:3].isna().all(axis=None)
    assert np.allclose(table.iloc[[0, 3]], whole.iloc[[0, 3]])


def test_long_recordings_are_cut_into_blocks_without_a_seam():
    x = np.tile(noise(15), 150)
    values = anaesthesia.entropies(Recording(x, 125), "spectral", swt=False)["beta_spectral"]
    assert np.allclose(values.reshape(150, 3), values[:3])


def test_entropies_have_the_published_parameters():
    x = noise(5)
    table = anaesthesia.entropies(Recording(x, 125), swt=False)
    beta = filters.bandpass(filters.bandpass(x, 125, 0.5, 50), 125, 13, 30)
    expected = {
        "standardised_gaussian": measures.fuzzy_entropy(beta, 4, 0.253, membership="gaussian"),
        "standardised_exponential": measures.fuzzy_entropy(beta, 4, 0.0018, 4),
        "slope": measures.slope_entropy(beta, 6, (0, 45)),
        "sample": measures.sample_entropy(beta, 2, 0.2),
    }
    assert {kind: table[f"beta_{kind}"][0] for kind in expected} == pytest.approx(
        expected, abs=2e-5
    )


@pytest.mark.parametrize("size", [1e-8, 0.02, 1, 8])
def test_the_fuzzy_entropies_of_the_thesis_work_in_microvolts(size):
    x = size * filters.bandpass(noise(2), 125, 13, 30)

    def plain(likeness):
        sums = []
        for m in (4, 5):
            templates = np.lib.stride_tricks.sliding_window_view(x, m)[: len(x) - 4]
            sums.append(likeness(pdist(templates - templates.mean(1)[:, None], "chebyshev")).sum())
        return pytest.approx(np.log(sums[0] / sums[1]), rel=1e-3, abs=1e-6)

    gaussian, exponential = (
        anaesthesia.ENTROPIES[f"fuzzy_{k}"] for k in ("gaussian", "exponential")
    )
    assert gaussian(x) == plain(lambda d: np.exp(-(d**2) / (2 * 0.2553**2)))
    assert exponential(x) == plain(lambda d: np.exp(-(d**4) / (0.0018 * x.std())))


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: anaesthesia.entropies(Recording(noise(), 125), ["fuzzy"]), "must be one of"),
        (lambda: anaesthesia.entropies(Recording(noise(), 125), []), "at least one"),
        (lambda: anaesthesia.features(Recording(noise(3), 125)), "longer than the recording"),
        (lambda: history(noise(), 80), "sampling rate must be at least 94"),
        (lambda: history(noise(), memory=0), "memory must be at least 1"),
        (lambda: anaesthesia.Monitor().estimate(Recording(noise(), 125)), "call fit first"),
        (lambda: anaesthesia.Monitor().fit([Recording(noise(), 125)]), "labelled with a BIS"),
        (lambda: anaesthesia.agreement([1, 2], [1, 2, 3]), "of one length"),
        (lambda: anaesthesia.agreement([1, 2], [1, np.nan]), "at least two moments"),
    ],
)
def test_bad_input_gets_a_sentence(call, words):
    with pytest.raises(InputError, match=words):
        call()


@pytest.mark.parametrize("cut", [5, 12.3, 200, 611, 1000])
def test_cutting_off_the_future_changes_no_estimate(monitor, operation, cut):
    for method in (monitor.estimate, monitor.display):
        whole, past = method(operation), method(operation.crop(0, cut))
        assert len(past) == cut // 5
        pd.testing.assert_frame_equal(past, whole[: len(past)], rtol=1e-9)


@pytest.mark.parametrize("fs", [100, 125, 173.61, 512])
@pytest.mark.parametrize("future", [0, np.nan, 1e4])
def test_no_feature_depends_on_a_later_sample(fs, future):
    x = np.clip(noise(60, fs), -25, 25)
    before = history(x, fs)
    x[6 * round(5 * fs) :] = future
    after = history(x, fs)
    pd.testing.assert_frame_equal(after[:6], before[:6], check_exact=True)
    assert after["flat"][6:].all() and not before["flat"].any()


def test_the_monitor_reads_no_bis(monitor, operation):
    whole = monitor.estimate(operation)
    for labels in ([], [Span(0, operation.duration, 3.0)]):
        pd.testing.assert_frame_equal(monitor.estimate(replace(operation, labels=labels)), whole)


def test_the_monitor_follows_a_new_patient_at_any_gain_and_rate(monitor, operation):
    bis, x = operation.epochs(5).labels.astype(float), operation.channel()
    estimate = monitor.estimate(operation)["estimate"]
    assert np.abs(estimate - bis).mean() < np.abs(np.median(bis) - bis).mean() / 2
    assert np.allclose(
        monitor.estimate(Recording(4 * x + 900, 125))["estimate"], estimate, atol=0.01
    )
    faster = monitor.estimate(Recording(filters.resample(x, 125, 250), 250))["estimate"]
    assert np.abs(faster - estimate).mean() < 2


def test_flat_lost_and_clipped_stretches_are_flagged_and_passed_over():
    x = noise()
    x[2500:3125], x[4400:4410] = 0, np.nan
    x[3125:3750] = np.sign(x[3125:3750])  # dead, but flickering by one step
    x[5625:6250] = np.clip(20 * x[5625:6250], -125, 125)
    table = history(x)
    assert list(np.flatnonzero(table["flat"])) == [4, 5, 7]
    assert list(np.flatnonzero(table["clipped"])) == [9]
    now = table.filter(like="now_").to_numpy()
    assert np.array_equal(now[3], now[5]) and np.array_equal(now[8], now[9])
    assert not np.array_equal(now[5], now[6])


@pytest.mark.parametrize("value", [0, np.nan])
def test_a_dead_electrode_is_flagged_throughout(monitor, value):
    seen = monitor.estimate(Recording(np.full(2500, value), 125))
    assert seen["flat"].all() and not seen["clipped"].any()
    assert seen["estimate"].between(0, 100).all()
    assert set(monitor.display(Recording(np.full(2500, value), 125))["status"]) == {"no signal"}


def test_the_released_shapes_stay(monitor, operation):
    assert history(noise()).shape == (12, 1 + 101)
    assert list(monitor.estimate(operation)) == ["onset", "estimate", "flat", "clipped"]


def test_a_burst_is_passed_over_and_a_lasting_change_is_believed():
    x = filters.bandpass(noise(360), 125, high=15) + noise(360)[::-1] / 20
    muscle = filters.bandpass(np.roll(noise(360), 999), 125, 25, 50) / 2
    t = np.arange(len(x)) / 125
    calm, burst, lasting = (
        history(x + muscle * (t > 180) * (t < end))["now_40-47Hz"] for end in (0, 195, 360)
    )
    assert np.abs(burst - calm).max() < 0.3
    assert (lasting - calm)[(180 + 75) // 5 :].min() > 0.7


def test_the_display_has_an_interval_or_says_no_signal(monitor, operation):
    shown, held = monitor.display(operation), monitor.estimate(operation)
    lost = held["flat"] | held["clipped"]
    assert 0 < lost.mean() < 0.2 and (shown["status"] == "no signal").equals(lost)
    assert shown.loc[lost, ["estimate", "low", "high"]].isna().all(axis=None)
    shown = shown[~lost]
    assert shown["estimate"].equals(held["estimate"][~lost])
    assert shown.eval("0 <= low <= estimate <= high <= 100").all()


def test_the_interval_allows_for_new_patients_and_widens_where_errors_are_large():
    rng = np.random.default_rng(0)
    patient, x = np.repeat(np.arange(140), 30), rng.uniform(-1, 1, 4200)
    habits, offset = rng.normal(size=(140, 12))[patient], rng.normal(0, 3, 140)[patient]
    bis = 45 + 10 * x + offset + rng.normal(size=4200) * np.where(x > 0, 6, 1)
    rows, known = np.column_stack([x, x, x, habits]), patient < 40
    model = anaesthesia.monitor_model().fit(rows[known], bis[known], patient[known])
    _, low, high = model.predict_interval(rows[~known])
    assert np.mean((low <= bis[~known]) & (bis[~known] <= high)) == pytest.approx(0.9, abs=0.05)
    assert (high - low)[x[~known] > 0.5].mean() > 1.2 * (high - low)[x[~known] < -0.5].mean()


@pytest.mark.parametrize("epochs", [2, 12])
def test_the_monitor_learns_from_one_short_recording(operation, epochs):
    shown = anaesthesia.Monitor().fit([operation.crop(0, 5 * epochs)]).display(operation)
    assert shown.dropna()["estimate"].between(0, 100).all() and len(shown.dropna()) > 300


def test_pk_has_its_known_values():
    # The table in SciPy's documentation of Somers' d, which is 0.6032766; Pk is (1 + d) / 2.
    counts = np.array([[27, 25, 14, 7, 0], [7, 14, 18, 35, 12], [1, 3, 2, 7, 17]])
    bis, index = np.repeat(np.indices(counts.shape).reshape(2, -1), counts.ravel(), axis=1)
    assert anaesthesia.agreement(bis, index)["pk"] == pytest.approx(1.6032766 / 2)
    lower, upper = np.nonzero(bis[:, None] < bis)
    by_pairs = np.mean((index[lower] < index[upper]) + (index[lower] == index[upper]) / 2)
    assert anaesthesia.agreement(bis, index)["pk"] == pytest.approx(by_pairs)
    pks = [anaesthesia.agreement(bis, other)["pk"] for other in (bis**2, -bis, 0 * bis)]
    assert pks == pytest.approx([1, 0, 0.5])
    assert np.isnan(anaesthesia.agreement(0 * bis, index)["pk"])


def test_the_limits_of_agreement_lie_about_the_bias():
    found = anaesthesia.agreement([40, 50, 60, np.nan, 30], [41, 53, 65, 20, np.nan])
    assert found == pytest.approx({"bias": 3, "lower_limit": -0.92, "upper_limit": 6.92, "pk": 1})
