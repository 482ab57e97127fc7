"""The findings of an experiment, as sentences and as lines for the browser to draw."""

from collections.abc import Callable
from typing import Any

import numpy as np

from eegkit._checks import InputError
from eegkit.live import _findings as findings
from eegkit.live._protocol import CLOSED, OPEN, REST, SUMS
from eegkit.pipeline._channels import forehead
from eegkit.recording import Recording
from eegkit.ui._experiment.experiment import numbers

Card = dict[str, Any]


def cards(recording: Recording, channel: str) -> list[Card]:
    """A card that cannot be made says why."""
    table, front = findings.windows(recording, channel), forehead(recording.channels)
    makers: dict[str, Callable[[], Card]] = {
        f"Alpha at {channel}": lambda: _alpha(
            findings.alpha(table), findings.alpha_peak(recording, channel)
        ),
        f"Blinks at {front}": lambda: _blinks(findings.blinks(recording, front)),
        "Classifier: eyes open or closed?": lambda: _tested(findings.tested(table, (OPEN, CLOSED))),
        "Classifier: rest or arithmetic?": lambda: _tested(findings.tested(table, (REST, SUMS))),
    }
    made = []
    for title, make in makers.items():
        try:
            made.append({"title": title, **make()})
        except InputError as error:
            made.append({"title": title, "words": str(error)})
    return made


def _alpha(found: findings.Alpha, hertz: float | None) -> Card:
    closed, opened, ratios = found.power[CLOSED], found.power[OPEN], found.ratios
    peak = f"It peaks at {hertz:.1f} Hz." if hertz else "No clear peak stands out."
    words = (
        f"Power from 8 to 13 Hz was {closed:,.1f} µV² with eyes closed and {opened:,.1f} µV² with "
        f"eyes open: {closed / opened:.1f} times as much. It was higher with eyes closed in "
        f"{np.sum(ratios > 1)} of {len(ratios)} rounds. {peak}"
    )
    if closed < 1.2 * opened:
        words += " Alpha is strongest at the back of the head, and some people have little."
    lines = [{"name": state, "y": numbers(y, 4)} for state, y in found.spectra.items()]
    x = found.frequencies[[0, -1]].tolist()
    plot = {"x": x, "lines": lines, "log": True, "band": [8, 13], "units": ["Hz", "µV²/Hz"]}
    return {"words": words, "plot": plot}


def _blinks(found: findings.Blinks) -> Card:
    words = (
        f"A blink was found within {findings.ANSWER:g} s after {found.answered} of {found.cues} "
        f"cues, and {found.found} in the whole recording. The detector knew nothing of the cues."
    )
    lines = [{"y": numbers(y), "faint": True} for y in found.traces]
    x, units = found.lags[[0, -1]].tolist(), ["s after the cue", "µV"]
    plot = {"x": x, "lines": lines, "band": [0, findings.ANSWER], "units": units}
    return {"words": words, "plot": plot}


def _tested(found: findings.Tested) -> Card:
    verdict = "so this is unlikely to be luck" if found.luck < 0.05 else "so this could be luck"
    often = f"{found.luck:.0%} of" if found.luck >= 0.01 else "under 1% of"
    return {
        "words": f"{found.right} of {found.blocks} held-out blocks were told correctly, and "
        f"{found.accuracy:.0%} of their {findings.WINDOW:g} s windows. Tossing a coin for each "
        f"block does as well in {often} tries, {verdict}."
    }
