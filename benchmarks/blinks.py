"""`remove_blinks`: its settings chosen leaving one person out, its false blinks, and its speed.

    python benchmarks/blinks.py

It needs the data sets blinks, muse_states, eeglab, anaesthesia and dreams, and takes a few minutes.
"""

import sys
import time
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import product
from pathlib import Path

import numpy as np
from scipy.ndimage import gaussian_filter1d

from eegkit import artifacts, datasets, filters, simulate
from eegkit.artifacts import Detection, _blink_rules, _blink_search
from eegkit.artifacts._blink_rules import Rules
from eegkit.recording import Recording, Span
from eegkit.studies._blink_labels import BY_RULE, labelled

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests" / "support"))
import unconscious

GRID = Rules(
    cutoff=(0.5, 0.75, 1.0),
    likeness=(0.3, 0.5),
    back=(0.3, 0.4, 0.5),
    step=(1.1, 1.2),
    surest=(160, 200),
    needed=(130, 155, 180),
    smallest=(0.4, 0.45, 0.5, 0.6),
    opening=(2.5, 3, 4),
)
# One clear blink by itself must be enough.
SETTINGS = [rules for rules in map(Rules._make, product(*GRID)) if rules.needed < rules.surest]
UNCONSCIOUS = ("anaesthesia", "dreams")


class Trial:
    """A signal that is searched once for each cutoff, and then judged by many settings."""

    def __init__(self, x: np.ndarray, fs: float, labels: Iterable[Span] = ()) -> None:
        slow, self.rate, live = _blink_search.slowed(x, fs)
        self.seconds, self.labels = len(x) / fs, labels
        self.waves = cache(lambda cutoff: _blink_search.search(slow, live, 4, cutoff)[0])

    def score(self, rules: Rules) -> Detection:
        found, _ = _blink_rules.choose(self.waves(rules.cutoff), self.seconds, None, rules)
        return artifacts.score_detection(found.at, self.rate, self.labels)


def pooled(scores: Iterable[Detection]) -> Detection:
    return sum(scores, Detection())


def inputs(rec: Recording) -> dict[str, np.ndarray]:
    return {"raw": rec.channel(), "1 to 40 Hz": filters.bandpass(rec.channel(), rec.fs, 1, 40)}


def weak_blinks() -> Iterator[Trial]:
    """Simulated blinks at −2 to +3 dB, the fainter half of the study's, each in 3 s of real EEG."""
    for seed, x in enumerate(datasets.load("klados").data[:, :4800].reshape(-1, 600)):
        mixture = simulate.add_blinks(x - x.mean(), 200, snr=seed % 6 - 2, seed=seed)
        yield Trial(mixture.signal, 200, [Span(t, t, "blink") for t in mixture.peaks / 200])


def glances() -> Iterator[Trial]:
    """Simulated minutes with ten blinks and, between them, nine glances held for 1 to 3 s."""
    t, moments = np.arange(12_000) / 200, np.arange(3, 60, 6)
    blinks = sum(200 * _blink_search.shape((t - at) / 0.14) for at in moments)
    for seed in range(6):
        rng, x = np.random.default_rng(seed), simulate.eeg(60, 200, seed) + blinks
        for start in moments[:-1] + 1.5:
            held = (t > start) & (t < start + rng.uniform(1, 3))
            size = rng.uniform(40, 250) * rng.choice([-1, 1])
            x += gaussian_filter1d(size * held, rng.uniform(3, 12))
        for y in (x, filters.bandpass(x, 200, 1, 40)):
            yield Trial(y, 200, [Span(at, at, "blink") for at in moments])


def admission() -> Callable[[Rules], bool]:
    """Whether settings meet the other aims, on data that hold none of the six people."""
    clear = [Trial(r.channel(), r.fs, r.labels) for data in BY_RULE for r in labelled(data)]
    least_found = [(clear, 0.97), (list(weak_blinks()), 0.89)]
    most_false = [(list(glances()), 0.9)]  # a minute: one glance in ten
    for data in UNCONSCIOUS:
        people = list(unconscious.recordings(data, held_out=False))
        for length, count, most in ((300, 3, 0.5), (20, 40, 1)):
            pieces = [(x, r.fs) for r in people for x in unconscious.stretches(r, length, count)]
            most_false.append(([Trial(*piece) for piece in pieces], most))

    @cache
    def admitted(rules: Rules) -> bool:
        return all(
            pooled(trial.score(rules) for trial in trials).tpr >= least
            for trials, least in least_found
        ) and all(
            sum(t.score(rules).fp for t in trials) <= most * sum(t.seconds for t in trials) / 60
            for trials, most in most_false
        )

    return admitted


def leave_one_out() -> None:
    people, admitted = labelled("blinks"), admission()
    trials = [[Trial(x, rec.fs, rec.labels) for x in inputs(rec).values()] for rec in people]
    scores = {rules: [[t.score(rules) for t in own] for own in trials] for rules in SETTINGS}

    def best(without: int | None) -> Rules:
        """The admitted settings with the best CSI on the others, raw and filtered together."""
        csi = {
            rules: pooled(s for i, own in enumerate(each) if i != without for s in own).csi
            for rules, each in scores.items()
        }
        return next(filter(admitted, sorted(csi, key=csi.get, reverse=True)))

    unseen = []
    for i, rec in enumerate(people):
        rules = best(without=i)
        unseen.append(scores[rules][i])
        print(f"without {rec.name}: {rules}\n  on {rec.name}: {unseen[-1]}")
    for name, each in zip(inputs(people[0]), zip(*unseen, strict=True), strict=True):
        print(f"{name}, leaving one person out: CSI {pooled(each).csi:.3f}, {pooled(each)}")
    print(f"on all six, of {len(SETTINGS)} settings: {best(None)}\nin the package: {Rules()}")


def false_blinks(data: str) -> None:
    """On the people who had no part in the choice: whole recordings, and 20 s at a time."""
    counts, minutes, short = [], [], []
    for rec in unconscious.recordings(data, held_out=True):
        under, peaks = (
            unconscious.seconds(rec),
            artifacts.remove_blinks(rec.channel(), rec.fs).peaks,
        )
        counts.append(under[(peaks / rec.fs).astype(int)].sum())
        minutes.append(under.sum() / 60)
        for x in unconscious.stretches(rec, 20, 60):
            short.append(3 * len(artifacts.remove_blinks(x, rec.fs).peaks))
    print(
        f"{data}, {len(counts)} people, {sum(minutes):.0f} minutes: false blinks a minute "
        f"{sum(counts) / sum(minutes):.2f}, worst person {max(np.divide(counts, minutes)):.2f}, "
        f"20 s at a time {np.mean(short):.2f}"
    )


def speed() -> None:
    def cost(method: Callable[..., object], minutes: int) -> float:
        x = simulate.add_blinks(simulate.eeg(60 * minutes, 200), 200).signal
        start = time.process_time()
        method(x, 200)
        return time.process_time() - start

    methods = (artifacts.msd_dwt, artifacts.vme_pca_dwt, artifacts.vme_dwt, artifacts.remove_blinks)
    costs = {method.__name__: min(cost(method, 15) for _ in range(2)) for method in methods}
    print(
        "time over MSD-DWT's:", {name: round(c / costs["msd_dwt"], 1) for name, c in costs.items()}
    )
    longer = cost(artifacts.remove_blinks, 120) / costs["remove_blinks"]
    print(f"remove_blinks takes {longer:.1f} times as long for 8 times the length")


if __name__ == "__main__":
    leave_one_out()
    for data in UNCONSCIOUS:
        false_blinks(data)
    speed()
