"""Labelled and bad stretches: which belong to a recording, and which its own labels suggest."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from eegkit._gaps import Mask
from eegkit.recording import Recording, Span

BAD = "BAD_marked"  # the label of a bad stretch: MNE leaves out whatever begins with BAD
_SHORTEST = 5.0  # seconds: a shorter annotation marks an event, not a state


class Stretch(NamedTuple):
    """Part of a recording in which you know the wearer's state. Times are in seconds."""

    recording: str  # its name
    start: float
    stop: float | None  # None: to its end
    state: str
    person: str = ""


class Bad(NamedTuple):
    """Part of a recording that is not to be used, in any channel."""

    recording: str
    start: float
    stop: float | None


def belongs(mark: Stretch | Bad, name: str) -> bool:
    """Whether a mark is about this recording, whose name may have a folder before it."""
    return mark.recording in (name, re.split(r"[/\\]", name)[-1])


def spans(marks: Iterable[Stretch | Bad], recording: Recording) -> list[Span]:
    """The marks that lie in this recording."""
    found, end = [], recording.duration
    for mark in marks:
        stop, label = end if mark.stop is None else min(mark.stop, end), getattr(mark, "state", BAD)
        if belongs(mark, recording.name) and label and mark.start < stop:
            found.append(Span(mark.start, stop, label))
    return found


def mask(marks: Iterable[Bad], recording: Recording) -> Mask:
    """The samples that are marked bad."""
    bad = np.zeros(recording.data.shape[1], dtype=bool)
    for start, stop, _ in spans(marks, recording):
        bad[round(start * recording.fs) : round(stop * recording.fs)] = True
    return bad


def labelled(recording: Recording, stretches: Sequence[Stretch]) -> Recording:
    """The recording with these stretches laid over its own states."""
    labels, own = recording.labels, spans(stretches, recording)
    for cover in own:
        labels = [rest for span in labels for rest in _uncovered(span, cover)]
    return replace(recording, labels=[*labels, *own])


def _uncovered(span: Span, cover: Span) -> list[Span]:
    if not is_state(span) or span.stop <= cover.start or span.start >= cover.stop:
        return [span]
    rests = span._replace(stop=cover.start), span._replace(start=cover.stop)
    return [rest for rest in rests if rest.start < rest.stop]


def is_state(span: Span) -> bool:
    """Whether a label names a state, and not a reading, an instant or a fault."""
    return isinstance(span.label, str) and span.stop > span.start and not is_bad(span)


def is_bad(span: Span) -> bool:
    """Whether a label calls its stretch bad."""
    return str(span.label).startswith("BAD") and span.stop > span.start


def states(recording: Recording) -> list[Span]:
    """The labelled states in order of time, with those that run on from each other joined."""
    joined: list[Span] = []
    for span in sorted(filter(is_state, recording.labels), key=lambda span: span.start):
        if joined and joined[-1].label == span.label and span.start <= joined[-1].stop + 1e-6:
            last = joined.pop()
            span = Span(last.start, max(last.stop, span.stop), span.label)
        joined.append(span)
    return joined


def suggest(recording: Recording) -> list[Stretch]:
    """Stretches for a recording's two longest states; with no labels, one for all of it."""
    long = [span for span in recording.labels if span.stop - span.start >= _SHORTEST]
    joined = states(replace(recording, labels=long))
    seconds: Counter[str | float] = Counter()
    for start, stop, label in joined:
        seconds[label] += round(stop - start)
    longest = dict(seconds.most_common(2))
    name, person = recording.name, recording.subject
    found = [
        Stretch(name, max(round(start, 2), 0), round(stop, 2), str(label), person)
        for start, stop, label in joined
        if label in longest
    ]
    return found or [Stretch(name, 0, None, "")]
