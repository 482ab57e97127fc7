"""Every exercise's marks, with nbgrader's own cuts but without a kernel."""

import ast
import itertools
import json
import math
import re
from collections import Counter

import lessons
import nbformat
import numpy as np
import pandas as pd
import pytest
from lessons import LESSONS
from nbgrader.preprocessors import ClearHiddenTests, ClearSolutions
from scipy import signal, spatial, special, stats
from sklearn import decomposition, metrics, neighbors

from eegkit import artifacts, measures, ui
from eegkit._app.marked.assignment import HIDDEN_CASES, Assignment


class OtherWays:
    """A right answer to each exercise that goes another way than its solution.

    Where a task leaves something open (a tie, an edge, which SD), these choose the opposite.
    """

    def cut(x, fs, start, stop):
        return [value for i, value in enumerate(x) if start <= i / fs < stop]

    def count_blinks(x, *settings):
        if len(settings) == 1:  # lesson 00
            return "".join("01"[int(value >= settings[0])] for value in x).count("01")
        above = pd.Series(x).rolling(settings[0]).std().fillna(0) >= settings[1]
        return sum(high for high, _ in itertools.groupby(above))

    def alpha_peak(x, fs):
        hertz, power = signal.periodogram(x, fs)
        return max((p, f) for f, p in zip(hertz, power, strict=True) if 8 < f < 13)[1]

    def detail_level(frequency, fs):
        return next(j for j in itertools.count(1) if fs / 2 ** (j + 1) <= frequency)

    def size_at(x, fs, frequency):
        angle = 2 * np.pi * frequency * np.arange(1, len(x) + 1) / fs
        return np.linalg.norm(np.linalg.lstsq(np.c_[np.sin(angle), np.cos(angle)], x)[0])

    def kurtosis(x):
        return stats.kurtosis(x) + 3

    def stop_level(k, threshold):
        return min([*np.flatnonzero(np.abs(np.diff(k)) >= threshold) + 2, len(k)])

    def undo_jumps(x, limit):
        for i in range(1, len(x)):  # in place
            if abs(x[i] - x[i - 1]) >= limit:
                x[i:] -= x[i] - x[i - 1]
        return x

    def blink_rate(x, fs):
        return 60 * fs * artifacts.remove_blinks(x, fs).peaks.size / x.size

    def intervals(peaks):
        runs = np.split(peaks, np.flatnonzero(np.diff(peaks) > 500) + 1)
        return [(run[0] - 125, run[-1] + 375) for run in runs]

    def swaps(window):
        for i in range(len(window) - 1):
            if window[i] > window[i + 1]:
                window[i : i + 2] = window[i + 1], window[i]
                return 1 + OtherWays.swaps(window)
        return 0

    def my_permutation_entropy(x, m):
        words = Counter(tuple(stats.rankdata(-x[i : i + m])) for i in range(len(x) - m + 1))
        return stats.entropy(list(words.values()), base=math.factorial(m))

    def my_sample_entropy(x, m, r):
        rows = np.array([x[i : i + m + 1] for i in range(len(x) - m)])
        near = [spatial.distance.pdist(rows[:, :n], "chebyshev") <= r * x.std() for n in (m, m + 1)]
        return math.log(near[0].sum()) - math.log(near[1].sum())

    def my_katz(x):
        n, length = len(x) - 1, sum(abs(b - a) for a, b in itertools.pairwise(x))
        reach = max(x.max() - x[0], x[0] - x.min())
        return math.log10(n) / (math.log10(n) + math.log10(reach / length))

    def my_surrogate(x):
        noise = np.fft.fft(np.random.default_rng(7).normal(size=len(x)))
        return np.fft.ifft(np.fft.fft(x) * noise / abs(noise)).real

    def my_higuchi(x, kmax):
        return measures.higuchi_fd(x, kmax)  # Higuchi's own lengths, not the hint's short cut

    def standardise(train, test):
        return stats.zmap(test, train)

    def calibrate(values, n):
        return [value - sum(values[:n]) / n for value in values[n:]]

    def loso(x, labels, people):
        scores = []
        for out in (people == person for person in set(people)):
            model = neighbors.KNeighborsClassifier(1).fit(x[~out, None][::-1], labels[~out][::-1])
            scores.append(model.score(x[out, None], labels[out]))
        return np.mean(scores)

    def false_onset(specificity, minutes):
        return stats.binom.sf(0, minutes * 60 // 20, 1 - specificity)

    def auc(wake, asleep):
        return metrics.roc_auc_score([0] * len(wake) + [1] * len(asleep), [*wake, *asleep])

    def latency(scores, n):
        return max(20 * "".join("-+"[int(score > 0)] for score in scores).find("+" * n), -1)

    def amplitude(x, peaks):
        return sum(abs(x[peak]) for peak in peaks) / len(peaks)

    def diluted(band, eeg, blinks):
        return (band**2 / (eeg**2 + blinks**2)) ** 0.5

    def without_first(x):
        pca = decomposition.PCA(1).fit(x.T)
        return x - pca.inverse_transform(pca.transform(x.T)).T

    def from_baseline(x):
        return (x - (x[0] + x[1] + x[2]) / 3)[3:]

    def distances(x, others, w):
        return [spatial.distance.cityblock(x, row, w * w) for row in others]

    def own_label(d, labels):
        np.fill_diagonal(d, np.inf)
        chances = special.softmax(-d, axis=1)
        return np.mean([chances[i, labels == label].sum() for i, label in enumerate(labels)])

    def mean_so_far(x):
        return np.cumsum(x) / np.arange(1, len(x) + 1)

    def is_causal(rule, x):
        return not any((rule(x[:-n]) != rule(x)[:-n]).any() for n in range(1, len(x) - 1))

    def rings(x, n, level, pause):
        found, i = [], n
        while i < len(x):
            low = x[i] <= np.median(x[:n]) - level * np.std(x[:n], ddof=1)
            found += [i] * int(low)
            i += pause if low else 1
        return np.array(found)

    def frequency(x, fs):
        return fs / np.diff(np.flatnonzero((x[:-1] < 0) & (x[1:] >= 0))).mean()

    def canberra(a, b):
        return sum(abs(p - q) / (p + q) for p, q in zip(a, b, strict=True))

    def share_lower(alert, drowsy):
        return stats.mannwhitneyu(alert, drowsy).statistic / len(alert) / len(drowsy)

    def relative(rows):
        return [row / sum(row) for row in rows]

    def count_lost(stamps, fs):
        return len(np.arange(stamps[0], stamps[-1] + 0.5 / fs, 1 / fs)) - len(stamps)

    def output(x, w, b, v, c):
        return special.expit(
            c + sum(v[j] * special.expit(b[j] + x @ w[:, j]) for j in range(len(v)))
        )

    def mae(estimate, bis):
        return metrics.mean_absolute_error(bis, estimate)

    def new_angle(angle, gain):
        turn = angle * 3.1416 / 180
        return math.atan2(gain * math.sin(turn), math.cos(turn)) * 180 / 3.1416

    def phi(templates, r):
        d = spatial.distance.pdist(templates, "chebyshev")
        return np.mean(stats.norm.pdf(d, scale=r) / stats.norm.pdf(0, scale=r))

    def running_median(x, n):
        return pd.Series(x).rolling(n, min_periods=1).median()

    def trimmed_mean(x):
        return stats.trim_mean(x, 0.25)

    def pk(bis, estimate):
        return (stats.somersd(bis, estimate).statistic + 1) / 2 if len(set(estimate)) > 1 else 0.5

    def band_power(f, density, low, high):
        inside = (low <= f) & (f <= high)
        return np.trapezoid(density[inside], f[inside])

    def rate(stamps):
        return 1 / np.polyfit(np.arange(len(stamps)), stamps, 1)[0]

    def smooth(values, n):
        return pd.Series(values).rolling(n, min_periods=1).mean().tolist()


@pytest.fixture(scope="module", params=LESSONS, ids=lambda path: path.stem)
def assignment(request):
    return Assignment(request.param)


def notebook(assignment):
    return nbformat.reads(json.dumps(assignment.notebook), 4)


def released(assignment):
    copy = notebook(assignment)
    for cut in ClearSolutions(code_stub={"python": ""}), ClearHiddenTests():
        copy, _ = cut.preprocess(copy, {})
    return copy


def passes(code, names):
    try:
        exec(code, names)
    except AssertionError:
        return False
    return True


def exercises(assignment):
    """For each: the lesson's cell, the function's name, and what marks a function or its code."""
    source, given = ({c.id: c.source for c in f(assignment).cells} for f in (notebook, released))
    for n, (cell, solution) in enumerate(lessons.exercises(assignment.lesson), 1):
        name = re.match(r"def (\w+)", solution)[1]

        def mark(answer, more=(), n=n, name=name):
            names = {}
            exec(f"{given['setup']}\n{given[f'answer-{n}']}", names)
            if callable(answer):
                names[name] = answer
            else:
                exec(answer, names)
            return [
                passes(source[f"{kind}-{n}"], names | dict(more)) for kind in ("check", "hidden")
            ]

        yield cell, solution, name, mark


def test_a_right_answer_gets_every_point_however_it_is_written(assignment):
    for _, solution, name, mark in exercises(assignment):
        assert mark(solution) == mark(getattr(OtherWays, name)) == [True, True], name
    assert assignment.points == 3 * len(list(exercises(assignment))) >= 6


def test_an_unfinished_or_wrong_answer_gets_none(assignment):
    for cell, _, name, mark in exercises(assignment):
        for wrong in "", *cell.metadata.wrong:
            assert mark(wrong) == [False, False], wrong or name


def test_a_table_of_the_visible_answers_gets_no_hidden_points(assignment, monkeypatch):
    for _, _, name, mark in exercises(assignment):
        tried, real = [], ui.check
        with monkeypatch.context() as patch:
            patch.setattr(ui, "check", lambda f, *c: tried.append(c) or real(f, *c))  # noqa: B023
            mark(right := getattr(OtherWays, name))
        visible, hidden = ({key(case.args): case.args for case in cases} for cases in tried)
        assert not visible.keys() & hidden.keys(), name
        table = {known: right(*args) for known, args in visible.items()}
        for otherwise in table.values():
            looked_up = mark(lambda *args: table.get(key(args), otherwise))  # noqa: B023
            assert looked_up == [True, False], name


def key(args):
    return repr([arg.__name__ if callable(arg) else np.asarray(arg).tolist() for arg in args])


def test_no_test_trusts_a_name_that_a_student_can_redefine(assignment):
    """The answers here live in this module, so only the tests could see the spoilt names."""
    code = "\n".join(c.source for c in notebook(assignment).cells if c.cell_type == "code")
    for _, _, name, mark in exercises(assignment):
        spoilt = dict.fromkeys(set(re.findall(r"[A-Za-z]\w*", code)) - {name})
        assert mark(getattr(OtherWays, name), spoilt) == [True, True], name


def test_students_get_the_lessons_own_start_and_nothing_secret(assignment):
    nbformat.validate(copy := released(assignment))
    given = {cell.id: cell.source for cell in copy.cells}
    text = "\n".join(given.values())
    code = "\n".join(cell.source for cell in copy.cells if cell.cell_type == "code")
    for n, (cell, solution) in enumerate(lessons.exercises(assignment.lesson), 1):
        start = given[f"answer-{n}"].strip()
        assert cell.source.startswith(start + "\n\n")
        assert not ast.parse(given[f"hidden-{n}"]).body
        for line in "\n".join([solution, *cell.metadata.wrong]).splitlines():
            assert line in cell.source or line.strip() not in code
    assert not re.search(r"ui\.(question|challenge|explore|DataPicker)|datasets\.|Solution", text)
    assert all(cell.metadata.keys() == {"nbgrader"} for cell in copy.cells)
    assert text.count("<summary>Hint") == text.count("ui.check(")


def test_no_hidden_cases_are_left_over():
    sources = [cell.source for lesson in LESSONS for cell, _ in lessons.exercises(lesson)]
    assert {re.match(r"def (.*):", source)[1] for source in sources} == set(HIDDEN_CASES)
