"""`feature_table`: its rows, its cache, and where it runs."""

import os
import threading
import uuid
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import joblib
import numpy as np
import pytest
from pandas.testing import assert_frame_equal

from eegkit import Recording, Span, _named, _progress, learn
from eegkit._checks import InputError
from eegkit.learn import _cache, _table

NOISE = np.random.default_rng(0).normal(size=(3, 400))
PEOPLE = [
    Recording(x, 100, name=name, labels=[Span(0, 2, "wake")])
    for name, x in zip("abc", NOISE, strict=True)
]


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("EEGKIT_CACHE", str(tmp_path))
    return tmp_path / "features"


@pytest.fixture
def recipe():
    """Local, so that it travels to workers by value. `run` marks each computation."""

    def spread(recording, seconds=1):
        epochs = recording.epochs(seconds)
        columns = {"sd": epochs.data[:, 0].std(1), "run": uuid.uuid4().hex, "pid": os.getpid()}
        return {**columns, "onset": epochs.onsets, "label": epochs.labels}

    return spread


def runs(*arguments, **params):
    return set(learn.feature_table(*arguments, **params)["run"])


def test_a_row_for_each_epoch_with_progress(recipe):
    steps = []
    with _progress.listening(lambda _, done, total: steps.append((done, total))):
        table = learn.feature_table(PEOPLE, recipe, seconds=2)
    assert list(table)[:5] == ["subject", "recording", "onset", "label", "sd"]
    assert table["subject"].tolist() == list("aabbcc")
    assert table["label"].notna().tolist() == [True, False] * 3
    assert table["sd"].tolist() == pytest.approx(NOISE.reshape(6, 200).std(1))
    assert steps == [(0, 3), (1, 3), (2, 3), (3, 3)]


def test_a_data_set_by_name_and_nameless_recordings(recipe):
    table = learn.feature_table("simulated_clean", recipe, ["person3", "person1"], seconds=60)
    assert table["subject"].tolist() == ["person3", "person1"]
    assert learn.feature_table([Recording(x, 100) for x in NOISE], recipe)["subject"].nunique() == 3


def test_the_cache_goes_by_data_parameters_and_version(recipe, monkeypatch):
    first = runs(PEOPLE, recipe)
    assert runs(PEOPLE, recipe) == first
    assert runs(PEOPLE, recipe, "b") < first
    assert first.isdisjoint(runs(PEOPLE, recipe, seconds=2))
    for change in ({"data": 2 * NOISE[0]}, {"fs": 50}, {"labels": []}, {"subject": "z"}):
        assert first.isdisjoint(runs(replace(PEOPLE[0], **change), recipe))
    monkeypatch.setattr(_cache, "_code_version", lambda: "another")
    assert first.isdisjoint(runs(PEOPLE, recipe))


@pytest.mark.parametrize(
    ("edit", "value"),
    [
        ("GAIN = 5", 5),
        ("def helper(): return GAIN + 1", 3),
        ("def helper(extra=7): return GAIN + extra", 9),
        ("def recipe(rec): return {'onset': [0], 'label': [0], 'x': [-helper()]}", -2),
    ],
)
def test_an_edit_in_a_notebook_is_noticed(edit, value):
    cells = {"__name__": "__main__"}
    exec("GAIN = 2\ndef helper(): return GAIN", cells)
    exec("def recipe(rec): return {'onset': [0], 'label': [0], 'x': [helper()]}", cells)
    assert learn.feature_table(PEOPLE[0], cells["recipe"])["x"].item() == 2
    exec(edit, cells)
    assert learn.feature_table(PEOPLE[0], cells["recipe"])["x"].item() == value


def test_a_recipe_that_cannot_be_hashed_runs_uncached(recipe, cache):
    lock = threading.Lock()

    def guarded(recording):
        with lock:
            return recipe(recording)

    assert runs(PEOPLE, guarded).isdisjoint(runs(PEOPLE, guarded))
    assert not cache.exists()


@pytest.mark.parametrize(
    "damage",
    [
        lambda own, other: b"",
        lambda own, other: own[: len(own) // 2],
        lambda own, other: own[:-200] + bytes([own[-200] ^ 1]) + own[-199:],
        lambda own, other: other,
    ],
    ids=["empty", "cut", "one bit", "another's"],
)
def test_a_damaged_file_alone_is_computed_again(recipe, cache, damage):
    first = learn.feature_table(PEOPLE, recipe)
    own, other, _ = cache.iterdir()
    own.write_bytes(damage(own.read_bytes(), other.read_bytes()))
    second = learn.feature_table(PEOPLE, recipe)
    assert_frame_equal(first.drop(columns="run"), second.drop(columns="run"))
    assert len(set(second["run"]) - set(first["run"])) == 1
    assert runs(PEOPLE, recipe) == set(second["run"])


def test_a_reader_never_sees_half_of_what_others_write(cache):
    _cache.write("key", np.zeros(50_000))

    def churn(value):
        for _ in range(20):
            _cache.write("key", np.full(50_000, value))
            found = _cache.read("key")
            assert found.shape == (50_000,) and np.ptp(found) == 0

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(churn, range(4)))
    assert [path.name for path in cache.iterdir()] == ["key.table"]


def test_two_processes_fill_one_cache(recipe, cache):
    def fill(folder, people):
        os.environ["EEGKIT_CACHE"] = folder
        return learn.feature_table(people, recipe)

    people = [replace(PEOPLE[i % 3], name=str(i)) for i in range(30)]
    one, two = joblib.Parallel(2)(joblib.delayed(fill)(str(cache.parent), people) for _ in "12")
    assert (
        one["sd"].tolist()
        == two["sd"].tolist()
        == np.tile(NOISE.reshape(12, 100).std(1), 10).tolist()
    )
    assert all(_cache.read(path.stem) is not None for path in cache.iterdir())
    assert len(list(cache.iterdir())) == 30


def test_a_cache_that_cannot_be_written_is_no_error(recipe, cache):
    cache.write_text("a file where the folder should be")
    assert len(learn.feature_table(PEOPLE, recipe)) == 12


def test_the_longest_unused_files_go_first(cache, monkeypatch):
    for age, key in enumerate("abc"):
        _cache.write(key, bytes(1000))
        os.utime(cache / f"{key}.table", (age, age))
    _cache.read("a")
    monkeypatch.setattr(_cache, "LIMIT", 2500)
    _cache.prune()
    assert sorted(path.stem for path in cache.iterdir()) == ["a", "c"]


def test_a_long_job_moves_to_workers(recipe, monkeypatch):
    monkeypatch.setattr(_table, "_WORTH_WORKERS", -1)
    monkeypatch.setattr(joblib, "cpu_count", lambda: 2)
    people = [replace(PEOPLE[i % 3], name=str(i)) for i in range(6)]
    known = runs(people[4], recipe)
    table = learn.feature_table(people, recipe, seconds=1)
    assert table["recording"].unique().tolist() == list("012345")
    assert (table["pid"] == os.getpid()).tolist()[::4] == [True, True, False, False, False, False]
    assert runs(people, recipe, seconds=1) == set(table["run"])
    assert known < runs(people, recipe)  # a cached table keeps its place among the workers'


@pytest.mark.slow
def test_the_same_calls_run_on_a_dask_cluster(recipe):
    from distributed import Client, LocalCluster

    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=1, threads_per_worker=2, **loopback) as cluster,
        Client(cluster) as client,
        joblib.parallel_config(backend="dask"),
    ):
        table = learn.feature_table(PEOPLE, recipe)
        labelled = table.assign(label=table["onset"] < 2)
        there = learn.evaluate(labelled, "lda", ["sd"])["loso"]
        assert set(table["pid"]) == set(client.run(os.getpid).values())
    assert table["sd"].tolist() == pytest.approx(NOISE.reshape(12, 100).std(1))
    assert runs(PEOPLE, recipe) == set(table["run"])
    assert there.scores == learn.evaluate(labelled, "lda", ["sd"])["loso"].scores


@pytest.mark.parametrize(
    ("data", "make", "names", "cause"),
    [
        ("klados", dict, None, "python -m data_fetch klados"),
        ([], dict, None, "one or more Recordings"),
        (NOISE, dict, None, "one or more Recordings"),
        (PEOPLE, "sd", None, "recipe must be a function"),
        (PEOPLE, dict, [], "names is empty"),
        (PEOPLE, dict, ["z"], "no recording named z"),
        (PEOPLE, lambda _: {"sd": [1]}, None, "no column onset or label"),
        (PEOPLE, lambda _: {"onset": [1], "label": [1, 2]}, None, "one value an epoch"),
    ],
)
def test_what_cannot_work_gets_a_sentence(data, make, names, cause):
    with pytest.raises(InputError, match=cause):
        learn.feature_table(data, make, names)


def test_a_name_means_whatever_the_package_says(monkeypatch):
    mine = Recording(np.zeros(100), 100, name="mine")
    monkeypatch.setattr(_named, "look_up", lambda data, names: (iter([mine]), 1))
    table = learn.feature_table("anything", lambda recording: {"onset": [0], "label": ["a"]})
    assert table["recording"].tolist() == ["mine"]
