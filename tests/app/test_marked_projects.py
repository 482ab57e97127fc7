"""What the marking guides in docs/teaching.md tell a marker to expect, on the real recordings."""

import operator
from dataclasses import replace
from functools import reduce

import numpy as np
import pytest
from scipy import signal, stats

from eegkit import anaesthesia, artifacts, datasets, filters, measures, simulate


def test_a_blink_detector(real_data):
    people = list(datasets.load_all("blinks"))
    traces = [filters.bandpass(rec.channel("Fp1"), rec.fs, 1, 10) for rec in people]

    def score(peaks, rec):
        return artifacts.score_detection(peaks, rec.fs, rec.labels)

    def pooled(scores):
        return reduce(operator.add, scores).csi

    def left_out(levels, unit):
        table = [
            [
                score(signal.find_peaks(x, level * unit(x), distance=0.3 * rec.fs)[0], rec)
                for x, rec in zip(traces, people, strict=True)
            ]
            for level in levels
        ]
        return pooled(
            [max(table, key=lambda row: pooled(row[:i] + row[i + 1 :]))[i] for i in range(6)]
        )

    in_microvolts = left_out(range(10, 160, 5), lambda x: 1)
    assert in_microvolts > 0.9
    assert left_out(np.arange(2, 12, 0.5), lambda x: np.median(abs(x)) / 0.6745) < 0.75
    published, ours = (
        pooled([score(method(rec.channel("Fp1"), rec.fs).peaks, rec) for rec in people])
        for method in (artifacts.msd_dwt, artifacts.remove_blinks)
    )
    assert published < in_microvolts == pytest.approx(ours, abs=0.05)
    counts = [sum(span.label == "blink" for span in rec.labels) for rec in people]
    assert (min(counts), max(counts)) == (2, 123)


@pytest.mark.parametrize("people", [9, 20])
def test_arithmetic_and_alpha(people, real_data):
    recordings = [datasets.load("eegmat", n) for n in datasets.available("eegmat")[: 2 * people]]
    for channel in "O1", "Fp1":
        alpha = [
            10
            * np.log10(measures.welch_power(rec.pick(channel).epochs(2).data[:, 0], rec.fs, 8, 13))
            for rec in recordings
        ]
        rest, task = alpha[::2], alpha[1::2]
        change = [b.mean() - a.mean() for a, b in zip(rest, task, strict=True)]
        p = stats.ttest_1samp(change, 0).pvalue
        if channel == "O1":
            assert -3 < np.mean(change) < -2
            assert p < 0.05
        else:
            assert np.mean(change) == pytest.approx(-1, abs=0.2)
            assert p > 0.05
            assert stats.ttest_ind(np.concatenate(rest), np.concatenate(task)).pvalue < 0.001
        assert stats.ttest_1samp([a[-30:].mean() - a[:30].mean() for a in rest], 0).pvalue > 0.05


def test_breaking_the_monitor(real_data):
    monitor = anaesthesia.Monitor().fit("anaesthesia", [f"case{n}" for n in (1, 3, 5, 7)])
    rises = []
    for n in 2, 4, 6, 8:
        rec = datasets.load("anaesthesia", f"case{n}").crop(15 * 60, 35 * 60)
        x, bis = rec.channel(), rec.epochs(5).labels.astype(float)
        faults = (
            x,
            2 * x,
            simulate.add_mains(x, rec.fs, snr=10).signal,
            simulate.add_blinks(x, rec.fs, snr=0).signal,
            simulate.add_noise(x, rec.fs, snr=10).signal,
        )
        clean, *spoilt = (monitor.display(replace(rec, data=y[None])) for y in faults)
        gain, hum, blinks, noise = ((each.estimate - clean.estimate).mean() for each in spoilt)
        assert (clean.estimate - bis).abs().mean() < 5
        assert abs(gain) < 0.01
        assert max(abs(hum), abs(blinks)) < 5
        noisy = spoilt[-1]
        assert (noisy.status == "ok").mean() > 0.99
        assert ((noisy.low <= bis) & (bis <= noisy.high)).mean() < 1 / 3
        rises.append(noise)
    assert min(rises) > 10
    assert sum(rise > 30 for rise in rises) >= 3
