"""Tell two labelled states apart, tested on the strictest split that the labels allow."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import TYPE_CHECKING, Any

import numpy as np

from eegkit import _checks, _jackknife, artifacts
from eegkit._checks import InputError
from eegkit._gaps import bridged, pieces
from eegkit._progress import track
from eegkit.pipeline import _channels, _marks
from eegkit.pipeline._features import features
from eegkit.pipeline._marks import Bad, Stretch
from eegkit.pipeline._settings import Settings
from eegkit.recording import Recording

if TYPE_CHECKING:
    import pandas as pd

    from eegkit.learn import Evaluation

_FOLDS = 5
_FEWEST = 4  # windows of each state
MOST_TRAINED = 2000  # windows; more are thinned evenly, so that a night takes seconds
_MEANING = {
    "person": "Whole people were held out: a guide to a new person, and a rough one if few.",
    "recording": "Whole recordings were held out: a new session, but not a new person.",
    "stretch": "Whole stretches were held out: this says nothing about another day or person.",
    "block": "Only blocks of time could be held out, as a state has a single stretch. Anything "
    "that changed between the stretches, such as the electrode's contact, counts as the state.",
}


@dataclass(frozen=True, eq=False)
class Classified:
    """What `classify` found."""

    held_out: str  # "person", "recording", "stretch" or "block"
    honest: "Evaluation"  # on that split
    shuffled: "Evaluation"  # on shuffled windows, which flatters
    notes: list[str]  # what the split can show, and what was left out
    score: float = np.nan  # the balanced accuracy of `honest`
    interval: tuple[float, float] = (np.nan, np.nan)  # 95 %, over the units held out


def classify(recordings: Sequence[Recording], settings: Settings) -> Classified:
    """Run `settings.recipe` on `settings.stretches`, which name the recordings and two states.

    The recipe "measures" is `features` with an SVM. The others are the studies in
    `studies.recipes`, which do their own cleaning and take one channel. Each stretch is cut out
    before anything is computed, and no window that touches `settings.bad` is used.
    A recording that lacks `settings.channel` gives its first channel. With
    `settings.calibration`, each person's first seconds in the state of the first stretch are their
    baseline (`learn.calibrate`), and are never scored.
    """
    import pandas as pd

    from eegkit import learn
    from eegkit.studies.recipes import RECIPES

    recipes = {recipe.study: recipe for recipe in RECIPES.values()}
    _checks.one_of(settings.recipe, "recipe", ["measures", *recipes])
    recipe = recipes.get(settings.recipe)
    seconds = recipe.seconds if recipe else settings.window
    stretches = [stretch for stretch in settings.stretches if stretch.state]
    parts = _cut(recordings, stretches, replace(settings, channels=()) if recipe else settings)
    sign = _polarity(parts) if settings.recipe.startswith("fatigue") else 1
    tables, notes, kinds = [], [], set()
    for number, (part, own) in enumerate(track(parts, "Features")):
        stretch = stretches[number]
        names = sorted(part.channels[row].casefold() for row in _channels.chosen(part, own))
        kinds.add((*names, round(part.fs)))
        if part.duration < seconds:
            notes.append(f"Left out {_named(stretch)}: shorter than a window of {seconds:g} s.")
            continue
        if recipe:
            table = recipe.features(_electrode(part, own, sign))
            for start, stop, _ in _marks.spans(own.bad, part):  # a recipe may bridge a short one
                table = table[(table["onset"] >= stop) | (table["onset"] + seconds <= start)]
        else:
            table = _side_by_side(features(part, own), own)
        known = {"label": stretch.state, "subject": stretch.person, "recording": part.name}
        table = table.assign(**known, stretch=str(number), onset=table.onset + stretch.start)
        tables += [table] if len(table) else []
    table = pd.concat(tables or [pd.DataFrame({"label": []})], ignore_index=True, join="inner")
    if settings.channels and len(table) and not learn.feature_columns(table):
        raise InputError("The recordings have no channel in common: choose one channel.")
    quiet = stretches[0].state
    if settings.calibration and (table["label"] == quiet).any():
        whole, table = table, learn.calibrate(table, quiet, seconds, settings.calibration)
        notes.append(
            f"Each person's first {settings.calibration:g} s of {quiet} are their baseline. "
            f"{len(whole) - len(table)} windows up to its end are not scored."
        )
        if lost := sorted(set(whole["subject"]) - set(table["subject"])):
            notes.append(f"Left out, with no baseline or nothing after it: {', '.join(lost)}.")
    for state in dict.fromkeys(stretch.state for stretch in stretches):
        if (count := int((table["label"] == state).sum())) < _FEWEST:
            raise InputError(
                f"The state {state!r} has {count} usable windows of {seconds:g} s, and at least "
                f"{_FEWEST} are needed: label more of it, or use shorter windows."
            )
    if len(kinds) > 1:
        notes.append("The channels or rates differ, and a model can learn that instead.")

    held_out, table = _split(table, seconds)
    how: dict[str, Any] = {"scale": not recipe, "max_train": MOST_TRAINED}
    model = recipe.model() if recipe else learn.model("svm", class_weight="balanced")
    folds = min(int(table.groupby("label")["group"].nunique().min()), _FOLDS)
    split = "loso" if held_out == "person" else "grouped"
    found = learn.evaluate(table, model, splits=[split, "kfold"], group="group", folds=folds, **how)
    notes, scored = [_MEANING[held_out], *notes], _scored(found[split].predictions, seconds)
    return Classified(held_out, found[split], found["kfold"], notes, *scored)


def balanced(rows: "pd.DataFrame") -> float:
    """The mean over the states of the share of their windows that were predicted right."""
    return float((rows["predicted"] == rows["label"]).groupby(rows["label"]).mean().mean())


def _scored(rows: "pd.DataFrame", seconds: float) -> tuple[float, tuple[float, float]]:
    """The score, and an interval from leaving out each held-out unit in turn.

    A few units can agree by luck, so it is never narrower than Wilson's for the windows that do
    not overlap.
    """
    score = balanced(rows)
    reach = _jackknife.reach([balanced(rows[rows["group"] != g]) for g in rows["group"].unique()])
    apart = rows.assign(slot=rows["onset"] // seconds).drop_duplicates(["recording", "slot"])
    k = 1.96**2 * (1 / apart["label"].value_counts()).sum() / 4
    middle, half = (score + k / 2) / (1 + k), np.sqrt(k * score * (1 - score) + k**2 / 4) / (1 + k)
    low, high = min(score - reach, middle - half), max(score + reach, middle + half)
    return score, (float(max(low, 0)), float(min(high, 1)))


def _side_by_side(table: "pd.DataFrame", settings: Settings) -> "pd.DataFrame":
    """A row a window, with a column for each measure of each channel."""
    columns = list(settings.measures)
    if settings.channels:
        table = table.pivot(index="onset", columns="channel", values=columns)
        table.columns = columns = [f"{name} {channel.casefold()}" for name, channel in table]
        table = table.reset_index()
    return table[["onset", *columns]].dropna(how="all", subset=columns)


def _electrode(part: Recording, settings: Settings, sign: int = 1) -> Recording:
    """The one channel that a recipe is given."""
    trace = next(_channels.traces(part, settings))
    return replace(part, data=sign * trace.x, channels=[trace.name])


def _cut(
    recordings: Sequence[Recording], stretches: list[Stretch], settings: Settings
) -> list[tuple[Recording, Settings]]:
    """Each stretch, with the settings as they apply to it."""
    states = list(dict.fromkeys(stretch.state for stretch in stretches))
    if len(states) != 2:
        have = f"{len(states)}: {', '.join(states)}" if states else "none"
        raise InputError(f"Label the stretches with exactly two states; there are {have}.")
    for a, b in combinations(stretches, 2):
        ends = [np.inf if stretch.stop is None else stretch.stop for stretch in (a, b)]
        if a.recording == b.recording and max(a.start, b.start) < min(ends):
            raise InputError(f"Stretches must not overlap, as {_named(a)} and {_named(b)} do.")
    named, parts = {recording.name: recording for recording in recordings}, []
    if len(named) < len(recordings):
        raise InputError("The recordings need different names.")
    own: dict[str, Settings] = {}
    for stretch in stretches:
        _checks.one_of(name := stretch.recording, "A stretch's recording", named)
        whole = named[name]
        if name not in own:  # an average must be of the same channels in every stretch
            against = [whole.channels[row] for row in _channels.members(whole, settings)]
            usable = [channel for channel in whole.channels if [channel] != against]
            same = [c for c in usable if c.casefold() == (settings.channel or "").casefold()]
            channel = (same or usable or against)[0]
            own[name] = replace(settings, channel=channel, reference=against, stretches=())
        bad = [
            Bad(name, max(start - stretch.start, 0), stop - stretch.start)
            for start, stop, _ in _marks.spans(settings.bad, whole)
            if stop > stretch.start
        ]
        part = replace(whole.crop(stretch.start, stretch.stop), labels=[])
        parts.append((part, replace(own[name], bad=bad)))
    return parts


def _named(stretch: Stretch) -> str:
    end = "its end" if stretch.stop is None else f"{stretch.stop:g} s"
    return f"{stretch.recording} from {stretch.start:g} s to {end}"


def _polarity(parts: list[tuple[Recording, Settings]]) -> int:
    """Which way most blinks point: the published detectors want them upwards."""
    votes = 0
    for part, settings in parts:
        x = _electrode(part.crop(0, 60), settings).channel()
        for piece in pieces(x, part.fs):
            found = artifacts.remove_blinks(bridged(x[piece]), part.fs)
            votes += found.polarity * len(found.peaks)
    return -1 if votes < 0 else 1


def _split(table: "pd.DataFrame", seconds: float) -> tuple[str, "pd.DataFrame"]:
    """The largest unit of which each state has two, and the table with it in the column `group`."""
    for unit, column in {
        "person": "subject",
        "recording": "recording",
        "stretch": "stretch",
    }.items():
        if table[column].all() and table.groupby("label")[column].nunique().min() >= 2:
            return unit, table.assign(group=table[column])
    # Cut each state into blocks, and drop the windows that share samples with the block before.
    count = int(np.clip(table["label"].value_counts().min() // _FEWEST, 2, _FOLDS))
    states = table.groupby("label")["onset"]
    block = count * states.cumcount() // states.transform("size")
    ends = table["onset"].groupby([table["stretch"], block]).transform("max") + seconds
    starting = block.groupby(table["stretch"]).diff() > 0
    before = ends.shift().where(starting).groupby(table["stretch"]).ffill()
    return "block", table.assign(group=block.astype(str))[~(table["onset"] < before - 1e-6)]
