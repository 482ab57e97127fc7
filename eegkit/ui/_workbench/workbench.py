"""One recording and one set of settings, shared by all the explorers of a page."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from eegkit import _checks
from eegkit.pipeline import Settings
from eegkit.pipeline._marks import Bad, Stretch
from eegkit.recording import Recording
from eegkit.ui._data.file_card import Given
from eegkit.ui._data.picker import DataPicker, _stamp
from eegkit.ui._experiment.experiment import Experiment
from eegkit.ui._explorer.controls import Choice, Control
from eegkit.ui._page.panel import Panel
from eegkit.ui._workbench import channels, fields, labels
from eegkit.ui._workbench.clock import Clock
from eegkit.ui._workbench.marker import Marker
from eegkit.ui._workbench.saving import Saving

_CLEANING = ("low", "high", "mains", "shifts", "blinks")
_WINDOWS = ("window", "step")
_SIGNAL = ("channel", "reference", "stretches", "bad")
# For each step: the fields that it shows, and those of earlier steps that it depends on.
_STEPS = {
    "channels": (("channels", "reference"), ("channel", "channels", "stretches", "bad")),
    "clean": (_CLEANING, ()),
    "spectra": ((), (*_SIGNAL, *_CLEANING)),
    "measure": ((*_WINDOWS, "measures"), (*_SIGNAL, *_CLEANING, "channels")),
    "classify": (
        ("recipe", "calibration"),
        (*_SIGNAL, *_CLEANING, *_WINDOWS, "channels", "measures"),
    ),
    "alarm": (("watch", "direction", "baseline", "level"), (*_CLEANING, *_WINDOWS)),
}


class Workbench:
    """Controls for `explore` that follow one another, and a panel to save and load them.

    `data` is a `DataPicker` with `upload=True`.
    """

    def __init__(self, data: DataPicker) -> None:
        if data.upload is None:
            raise _checks.InputError("The workbench needs a DataPicker with upload=True.")
        self._data, self._chosen = data, data.recording()
        self._channel = Choice("Channel", self._chosen.value.channels)
        self._channels = channels.Channels(lambda: self._changed("channels"))
        self._reference = channels.Reference()
        self._wanted: dict[str, Any] = {}  # channels from loaded settings, until a file has them
        self._fields = fields.controls()
        self._controls: dict[str, Any] = {**self._fields, "channel": self._channel}
        self._controls |= {"channels": self._channels, "reference": self._reference}
        self._views: list[fields.View] = []
        self._clocks: list[Clock] = []
        self._held: set[str] | None = None
        self._labels = labels.Labels(lambda: self._changed("stretches", "bad"))
        self._labelled: list[Recording] = []
        self._picked: Recording | None = None
        self._other_recording()
        self._chosen.widget.observe(self._other_recording, "value")
        for name, control in self._controls.items():
            for widget in control.inputs:
                widget.observe(lambda _, name=name: self._changed(name), "value")

    def recording(self, choose: bool = False, whole: bool = False) -> Control:
        """The chosen channel against its reference, or the `whole` `Recording` as it was read.

        One explorer should offer to `choose` it.
        """
        shown = [self._chosen, self._channel] if choose else []
        follows = ["channel"] * (not choose) + ["reference"] * (not whole)
        view = self._view(shown, follows, (lambda: self._chosen.value) if whole else self._one)
        view.describe = lambda: f"{self._chosen.source()}, {self._channel.value}"

        def call() -> str:
            reading, settings = self._reading(self._chosen.value), self._settings(_SIGNAL[:2])
            return reading if whole else f"{fields.code(settings)}.pick({reading})"

        view.call = call
        return view

    def settings(self, step: str) -> Control:
        """The `Settings` of "channels", "clean", "spectra", "measure", "classify" or "alarm"."""
        _checks.one_of(step, "step", _STEPS)
        own, earlier = _STEPS[step]
        if step == "classify":
            from eegkit.studies.recipes import RECIPES

            recipe: Any = self._fields["recipe"]
            titles = {f"{name} (lesson {r.lesson})": r.study for name, r in RECIPES.items()}
            recipe.offer(recipe._named | titles)
        if "stretches" in earlier and not self._labelled:
            self._offer()
        shown = [self._controls[name] for name in own]
        view = self._view(shown, earlier, lambda: self._settings([*own, *earlier]))
        view.call = lambda: fields.code(view.value)
        return view

    @staticmethod
    def title(measure: str) -> str:
        """What the controls call one of `pipeline.MEASURES`."""
        return fields.title(measure)

    def labelled(self) -> Control:
        """The table of stretches. Its value is the recordings: the uploads, or else examples."""
        self._offer()
        view = self._view([], ("stretches", "bad"), lambda: self._labelled)
        view.widget.children = [self._labels.widget]
        view.describe = lambda: _stamp(d) if (d := self._labelled[0].dataset) else "Your files"
        view.call = lambda: f"[{', '.join(map(self._reading, self._labelled))}]"
        return view

    def marker(self) -> Control:
        """Makes a drag along a time axis of its explorer label that stretch, or mark it bad."""
        self._marker = Marker(self._mark, self._unmark)
        view = self._view([], (), lambda: None)
        view.widget.children, view.call = self._marker.parts, lambda: "None"
        return view

    def clock(self) -> Control:
        """Seconds into the recording, with a button that plays them at real speed."""
        self._clocks.append(Clock(lambda: self._chosen.value.duration, 10))
        return self._clocks[-1]

    def experiment(self) -> Any:
        """A guided experiment on a headband, or a stand-in. Its recording joins the uploads."""
        return Panel([Experiment(lambda: self._chosen.value, self._data.upload.add)])

    def files(self) -> Any:
        """Buttons that download the report, the signal, the features and the settings."""
        self._saving = Saving(
            lambda: self._as_read(self._chosen.value),
            self._all_settings,
            self._load,
            self._reported,
        )
        return self._saving.widget

    def _view(
        self, shown: Sequence[Control], follows: Sequence[str], get: Callable[[], Any]
    ) -> fields.View:
        self._views.append(fields.View(shown, set(follows), get))
        return self._views[-1]

    def _settings(self, names: Sequence[str]) -> Settings:
        values = {name: self._controls[name].value for name in names if name in self._controls}
        for name, kind in ("stretches", Stretch), ("bad", Bad):
            if name in names:
                values[name] = [mark for mark in self._labels.marks if isinstance(mark, kind)]
        return Settings(**values)

    def _one(self) -> Recording:
        self._picked = self._picked or self._settings(_SIGNAL[:2]).pick(self._chosen.value)
        return self._picked

    def _as_read(self, recording: Recording) -> Recording:
        """With its channels in the file's order, as on the command line."""
        card = None if recording.dataset else self._data.upload.cards.get(recording.name)
        order = list(card.channel.options) if card else recording.channels
        return recording if order == recording.channels else recording.pick(*order)

    def _reported(self) -> Iterator[Recording]:
        """All the recordings in the table, or else the chosen one."""
        chosen = self._chosen.value
        listed = self._labelled or self._data.uploads
        return map(self._as_read, listed if _among(chosen, listed) else [chosen])

    def _mark(self, start: float, stop: float, state: str | None) -> str:
        rec = self._chosen.value
        start, stop = round(max(start, 0), 2), round(min(stop, rec.duration), 2)
        if start >= stop:
            raise _checks.InputError(f"Mark a stretch between 0 and {rec.duration:g} s.")
        if not _among(rec, self._labelled):
            if self._data.uploads or any(rec.name == other.name for other in self._labelled):
                raise _checks.InputError("Choose one of the recordings in the table of stretches.")
            self._offer([*self._labelled, rec])
        where = rec.name, start, stop
        self._labels.paint(Bad(*where) if state is None else Stretch(*where, state, rec.subject))
        return f"Marked {start:g} to {stop:g} s as {state or 'bad'}."

    def _unmark(self) -> str:
        nothing = "Nothing to take back here. The table of stretches has a Remove for each."
        return "Took the latest mark back." if self._labels.undo() else nothing

    def _given(self, recording: Recording) -> Given:
        card = None if recording.dataset else self._data.upload.cards.get(recording.name)
        return card.given if card else (None, None)

    def _all_settings(self) -> Settings:
        fs, unit = self._given(self._chosen.value)
        return replace(self._settings([*self._controls, *_SIGNAL]), fs=fs, unit=unit)

    def _reading(self, rec: Recording) -> str:
        if rec.dataset:
            return f"eegkit.datasets.load({rec.dataset!r}, {rec.name!r})"
        fs, unit = self._given(rec)
        return f"eegkit.read({rec.name!r}, fs={fs!r}, unit={unit!r})"

    def _load(self, settings: Settings) -> list[str]:
        """Put the settings on the page, and say what could not be applied."""
        said = []
        with self._holding():
            if settings.fs or settings.unit:
                self._data.upload.correct(settings.fs, settings.unit)
                said.append("Their rate and unit apply to every upload.")
            for name, control in self._fields.items():
                fields.put(control, getattr(settings, name))
            self._wanted = {"channels": settings.channels, "reference": settings.reference}
            self._wanted |= {"channel": settings.channel} if settings.channel else {}
            for name, value in self._take_wanted().items():
                words = value if isinstance(value, str) else ", ".join(value)
                said.append(f"This recording has no {name} {words}.")
            names = {recording.name for recording in self._labelled}
            marks: list[labels.Mark] = [*settings.stretches, *settings.bad]
            if here := [mark for mark in marks if mark.recording in names]:
                self._labels.show(here)
            if len(here) < len(marks):
                said.append("Stretches of files that are not here were left out.")
            if len(here) > labels.MOST:
                said.append(f"Only the first {labels.MOST} stretches fit into the table.")
        return said

    def _take_wanted(self) -> dict[str, Any]:
        """Choose the channels that loaded settings ask for. Gives those that are not here."""
        recording, missing = self._chosen.value, {}
        for name, value in self._wanted.items():
            if name == "channel" and (own := channels.found([value], recording.channels)):
                self._channel.widget.value = own[0]
            elif name == "channel" or not self._controls[name].put(value):
                missing[name] = value
        self._wanted = self._wanted if recording.dataset else missing
        return missing

    def _other_recording(self, _: Any = None) -> None:
        if self._chosen.widget.value is None:  # between two lists of options
            return
        with self._holding():
            recording = self._chosen.value
            self._channel.offer(recording.channels)
            self._channels.offer(recording.channels)
            self._reference.among(recording.channels)
            if not recording.dataset:
                self._channel.reset()  # to the one chosen beside the upload
            self._take_wanted()
            self._changed("channel")
            if self._labelled:
                self._offer()

    def _offer(self, recordings: list[Recording] | None = None) -> None:
        """Have the table of stretches follow the uploads."""
        if recordings or self._data.uploads or not (self._labelled and self._labelled[0].dataset):
            self._labelled = (
                recordings or self._data.uploads or labels.examples(self._chosen.value.dataset)
            )
            suggested = (s for recording in self._labelled for s in labels.suggest(recording))
            self._labels.offer(sorted(recording.name for recording in self._labelled), suggested)

    @contextmanager
    def _holding(self) -> Iterator[None]:
        """Tell the explorers of all the changes in the block at once."""
        outer, self._held = self._held, set()
        try:
            yield
        finally:
            held, self._held = self._held, outer
            self._changed(*held)

    def _changed(self, *names: str) -> None:
        if self._held is not None:
            self._held.update(names)
            return
        if {"channel", "reference"} & set(names):
            self._picked = None
        if {"channel", "reference", *_CLEANING, *_WINDOWS} & set(names):
            for clock in self._clocks:  # every window would have to be measured again
                clock.reset()
        for view in self._views:
            if view.follows & set(names):
                view.bell.value = not view.bell.value


def _among(one: Recording, others: Sequence[Recording]) -> bool:
    return any((one.dataset, one.name) == (other.dataset, other.name) for other in others)
