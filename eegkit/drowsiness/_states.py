"""Data sets with labels of their own, cast as "alert" and "drowsy"."""

from dataclasses import replace

import numpy as np

from eegkit import _checks, datasets
from eegkit._checks import InputError
from eegkit._progress import track
from eegkit.recording import Recording, Span

_AWAKE = ("wake", "alert")
_NODDING = ("N1", "drowsy")
_ASLEEP = (*_NODDING, "N2", "N3")
_SETTLED = 60  # seconds of wake before a passage counts

_STATES = {
    "muse_states": ("neutral", "relaxed"),
    "fatwake": ("alert", "fatigued"),
    "driver_fatigue": ("alert", "fatigued"),
    "eegmat": ("arithmetic", "rest"),
    "dreams": ("wake", "light sleep"),
    "sleep_telemetry": ("wake", "light sleep"),
    "simulated_headband": ("alert", "drowsy"),
}
_PASSAGES = ("dreams", "sleep_telemetry", "simulated_headband")
_HEADBAND = ("Fp1", "Fp2", "T3", "T4")  # eegmat's sites nearest a Muse's four


def states(data: str, against: str = "neutral") -> dict[str, str]:
    """What plays "alert" and what plays "drowsy" in a data set.

    `against` matters for muse_states alone, where it may also be "concentrating".

    >>> states("muse_states")
    {'alert': 'neutral', 'drowsy': 'relaxed'}
    """
    _checks.one_of(data, "data", _STATES)
    _checks.one_of(against, "against", ("neutral", "concentrating"))
    alert, drowsy = _STATES[data]
    return {"alert": against if data == "muse_states" else alert, "drowsy": drowsy}


def recordings(
    data: str, against: str = "neutral", before: float = 180, people: int | None = None
) -> list[Recording]:
    """A data set's EEG with its two `states` labelled "alert" and "drowsy".

    Where people fall asleep, each recording is its `passage`, from `before` seconds ahead of the
    transition; one without a passage is left out. In eegmat, `before` limits the rest that came
    ahead of the arithmetic. `people` stops after so many subjects.

    >>> recordings("simulated_headband", people=1)
    [<simulated Recording 'driver1': 4 × 360 s at 256 Hz>]
    """
    roles = {state: role for role, state in states(data, against).items()}
    most = np.inf if people is None else _checks.whole(people, "people", 1)
    found: list[Recording] = []
    everything = datasets.load_all(data)
    for recording in track(everything, "Loading", len(datasets.available(data))):
        if len({recording.subject, *(other.subject for other in found)}) > most:
            break
        recording = recording.pick(*(name for name in recording.channels if name != "EOG"))
        if data == "eegmat":
            rested = recording.labels[0].label == "rest"
            start = max(recording.duration - before, 0) if rested else 0
            recording = recording.pick(*_HEADBAND).crop(start)
        if data in _PASSAGES:
            if transition(recording) is not None:
                found.append(passage(recording, before))
        elif spans := [span for span in recording.labels if span.label in roles]:
            labels = [span._replace(label=roles[str(span.label)]) for span in spans]
            found.append(replace(recording, labels=labels).crop(spans[0].start, spans[-1].stop))
    if not found:
        raise InputError(
            f"No recording of {data} on disk has the states that are needed. "
            f"Get the rest with: python -m data_fetch {data}"
        )
    return found


def transition(recording: Recording) -> float | None:
    """When the wearer first passes from an unbroken minute of wake into drowsiness.

    That is from "wake" to "N1", or from "alert" to "drowsy". None if it never happens.

    >>> labels = [Span(0, 90, "wake"), Span(90, 120, "N1")]
    >>> transition(Recording(np.zeros(1200), 10, labels=labels))
    90.0
    """
    found = _first_passage(recording)
    return None if found is None else found[1]


def passage(recording: Recording, before: float = 180, after: float = 180) -> Recording:
    """Up to `before` seconds of wake and `after` seconds that follow the `transition`.

    The wake is labelled "alert", and stage 1 or deeper sleep after it "drowsy". A relapse into
    wake has no label.

    >>> labels = [Span(0, 90, "wake"), Span(90, 120, "N1")]
    >>> [span.label for span in passage(Recording(np.zeros(1200), 10, labels=labels)).labels]
    ['alert', 'drowsy']
    """
    before, after = _checks.positive(before, "before"), _checks.positive(after, "after")
    found = _first_passage(recording)
    if found is None:
        raise InputError(
            f"{recording.name or 'This recording'} has no passage from a minute of wake into "
            "drowsiness: choose another recording."
        )
    woke, moment = found
    labels = [Span(woke, moment, "alert")]
    for span in sorted(recording.labels, key=lambda span: span.start):
        if span.start >= moment - 1e-6 and span.label in _ASLEEP:
            joined = labels[-1].label == "drowsy" and span.start <= labels[-1].stop + 1e-6
            labels.append(Span(labels.pop().start if joined else span.start, span.stop, "drowsy"))
    part = replace(recording, labels=labels).crop(max(woke, moment - before), moment + after)
    return replace(part, data=part.data.copy())  # a view would keep the whole night in memory


def _first_passage(recording: Recording) -> tuple[float, float] | None:
    """The start and end of the first long enough run of wake that ends in drowsiness."""
    start = stop = -np.inf
    for span in sorted(recording.labels, key=lambda span: span.start):
        touching = abs(span.start - stop) < 1e-6
        if span.label in _AWAKE:
            start, stop = start if touching else span.start, span.stop
        elif span.label in _NODDING and touching and stop - start >= _SETTLED - 1e-6:
            return (float(start), float(stop)) if stop < recording.duration else None
    return None
