"""The table of docs/results.md: its verdicts, its intervals, and that it is what the code gives."""

import json
import re
import runpy
from dataclasses import asdict, replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.stats import ttest_1samp

from eegkit import studies
from eegkit.artifacts import Detection
from eegkit.studies import Row, _rows, blinks, shifts

ROOT = Path(__file__).resolve().parents[2]
script = SimpleNamespace(**runpy.run_path(str(ROOT / "benchmarks" / "results.py")))
SYSTEMS = {system.name: system for system in script.SYSTEMS}
PAGE = script.PAGE.read_text("utf-8")
BLANK = Row("", "", "", None, "cc", 0, None, 0)


def made_up(system, **values):
    """Rows that equal their published figures, but for `values` such as `loso_mae=7`."""
    rows, unseen = [], system.held_out or ("", "")
    for metric in system.metrics.split():
        cited = 5.0 if metric == "mae" else 0.8
        for split, ends, people in ("published", ("", ""), 9), ("loso", unseen, 7):
            value = values.get(f"{split}_{metric}", cited)
            names = system.method + ends[0], split, metric + ends[1]
            rows.append(Row(*system.run.split(), *names, value, cited, people, 0.4, 0.9))
    return rows


@pytest.mark.parametrize(
    ("values", "verdict"),
    [
        ({"published_cc": 0.77, "loso_mae": 5.2}, "reproduced"),
        ({"published_cc": 0.99, "loso_mae": 1}, "reproduced"),
        ({"published_cc": 0.75}, "not reproduced"),
        ({"published_mae": 5.3}, "not reproduced"),
        ({"loso_cc": 0.75}, "not reproduced"),
    ],
)
def test_every_published_score_must_be_reached(values, verdict):
    system = SYSTEMS["Anaesthesia, forest"]
    assert script.pick(system, made_up(system, **values)).verdict == verdict
    assert f"more than {100 * script.MARGIN:g} % worse" in PAGE


@pytest.mark.parametrize("score", [0.1, 0.8, 1])
def test_a_stand_in_neither_confirms_nor_refutes(score):
    for system in script.SYSTEMS:
        if not system.held_out and not system.run.startswith("anaesthesia"):
            rows = made_up(system, **{f"published_{system.metrics}": score})
            assert script.pick(system, rows).verdict == "not testable here"


def test_a_row_shows_each_split_and_marks_luck():
    system = SYSTEMS["Sleep onset"]
    same, new = made_up(system, published_auc=0.71, loso_auc=0.62)
    for p, mark in (0.05, ""), (0.06, " †"):
        line = script.line(script.pick(system, [replace(new, published=None, p=p), same]))
        assert f"| 0.80 | 0.71 | **0.62** (0.40 to 0.90){mark} | 9, `dreams`: stand-in |" in line


def test_a_missing_score_or_interval_is_named():
    system = SYSTEMS["Sleep onset"]
    same, new = made_up(system)
    with pytest.raises(SystemExit, match="sleep_onset dreams has 0 scores"):
        script.pick(system, [same])
    with pytest.raises(SystemExit, match="no interval"):
        script.pick(system, [same, replace(new, low=None)])


def test_the_script_rewrites_the_table_alone(tmp_path):
    for run in {system.run for system in script.SYSTEMS}:
        rows = [asdict(row) for s in script.SYSTEMS if s.run == run for row in made_up(s)]
        (tmp_path / f"{run.replace(' ', '.')}.json").write_text(json.dumps(rows))
    page = tmp_path / "results.md"
    page.write_text(PAGE, "utf-8")
    script.main(tmp_path, page)
    written = page.read_text("utf-8")
    assert written.count("**0.80** (0.40 to 0.90)") == len(SYSTEMS)
    assert re.sub(r"(?m)^\|.*", "", written) == re.sub(r"(?m)^\|.*", "", PAGE)
    figure = (tmp_path / "results.svg").read_text("utf-8")
    assert all(name in figure for name in SYSTEMS)


@pytest.mark.parametrize("name", ["Blinks, VME-PCA-DWT", "Blinks, MSD-DWT"])
def test_the_page_has_what_the_code_measures(name, real_data):
    """The two rows that are quick to measure."""
    system = SYSTEMS[name]
    assert script.line(script.pick(system, studies.reproduce(*system.run.split()))) in PAGE


def test_the_interval_of_a_mean_counts_people_and_not_segments():
    means = np.array([0.5, 0.62, 0.55, 0.71, 0.4])
    row = replace(BLANK, value=means.mean())
    for segments in 1, 50:
        found = _rows.with_cc_interval(row, np.tile(range(5), segments), np.tile(means, segments))
        assert (found.low, found.high) == pytest.approx(ttest_1samp(means, 0).confidence_interval())
    assert _rows.with_cc_interval(row, ["one"] * 5, means).low is None


def test_the_interval_of_a_csi_pools_each_persons_recordings():
    hits = np.array([90, 100, 99, 97])  # of 100 each, so the pooled CSI is their mean
    halves = [Detection(n - 50, 100 - n, 0) for n in hits] + [Detection(50, 0, 0)] * 4
    found = _rows.with_csi_interval(replace(BLANK, value=hits.mean() / 100), [*"abcdabcd"], halves)
    assert found.low == pytest.approx(ttest_1samp(hits / 100, 0).confidence_interval().low)
    assert found.high == 1


@pytest.mark.parametrize("study", [shifts, blinks])
def test_the_artifact_studies_give_intervals(study):
    rows = [row for row in study.run("simulated_clean", count=2) if row.metric == "cc"]
    rows = [row for row in rows if "T =" not in row.method]  # a search's steps have none
    assert rows and all(row.low < row.value < row.high for row in rows)
