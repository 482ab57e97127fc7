"""One recording and one set of settings, shared by all the explorers of a page."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from eegkit import _checks
from eegkit.pipeline import Settings
from eegkit.recording import Recording
from eegkit.ui._data.file_card import Given
from eegkit.ui._data.picker import DataPicker, _stamp
from eegkit.ui._experiment.experiment import Experiment
from eegkit.ui._explorer.controls import Choice, Control
from eegkit.ui._page.panel import Panel
from eegkit.ui._workbench import fields, labels
from eegkit.ui._workbench.clock import Clock
from eegkit.ui._workbench.saving import Saving

_CLEANING = ("low", "high", "mains", "shifts", "blinks")
_WINDOWS = ("window", "step")
# For each step: the fields that it shows, and those of earlier steps that it depends on.
_STEPS = {
    "clean": (_CLEANING, ()),
    "measure": ((*_WINDOWS, "measures"), _CLEANING),
    "classify": (
        ("recipe", "calibration"),
        (*_CLEANING, *_WINDOWS, "measures", "stretches", "channel"),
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
        self._wanted: str | None = None  # a channel from loaded settings, until a file has it
        self._fields = fields.controls()
        self._views: list[fields.View] = []
        self._clocks: list[Clock] = []
        self._held: set[str] | None = None
        self._labels = labels.Labels(lambda: self._changed("stretches"))
        self._labelled: list[Recording] = []
        self._chosen.widget.observe(self._other_recording, "value")
        for name, control in {**self._fields, "channel": self._channel}.items():
            for widget in control.inputs:
                widget.observe(lambda _, name=name: self._changed(name), "value")

    def recording(self, choose: bool = False) -> Control:
        """The chosen channel, as a `Recording`. One explorer should offer to `choose` it."""
        shown, follows = ([self._chosen, self._channel], ()) if choose else ([], ("channel",))
        view = self._view(shown, follows, lambda: self._chosen.value.pick(self._channel.value))
        view.describe = lambda: f"{self._chosen.source()}, {self._channel.value}"
        view.call = lambda: f"{self._reading(self._chosen.value)}.pick({self._channel.value!r})"
        return view

    def settings(self, step: str) -> Control:
        """The `pipeline.Settings` for "clean", "measure", "classify" or "alarm"."""
        _checks.one_of(step, "step", _STEPS)
        own, earlier = _STEPS[step]
        if step == "classify":
            from eegkit.studies.recipes import RECIPES

            recipe: Any = self._fields["recipe"]
            titles = {f"{name} (lesson {r.lesson})": r.study for name, r in RECIPES.items()}
            recipe.offer(recipe._named | titles)
        shown = [self._fields[name] for name in own]
        view = self._view(shown, earlier, lambda: self._settings([*own, *earlier]))
        view.call = lambda: fields.code(view.value)
        return view

    def labelled(self) -> Control:
        """The table of stretches. Its value is the recordings: the uploads, or else examples."""
        self._offer()
        view = self._view([], ("stretches",), lambda: self._labelled)
        view.widget.children = [self._labels.widget]
        view.describe = lambda: _stamp(d) if (d := self._labelled[0].dataset) else "Your files"
        view.call = lambda: f"[{', '.join(map(self._reading, self._labelled))}]"
        return view

    def clock(self) -> Control:
        """Seconds into the recording, with a button that plays them at real speed."""
        self._clocks.append(Clock(lambda: self._chosen.value.duration, 10))
        return self._clocks[-1]

    def experiment(self) -> Any:
        """A guided experiment on a headband, or a stand-in. Its recording joins the uploads."""
        return Panel([Experiment(lambda: self._chosen.value, self._data.upload.add)])

    def files(self) -> Any:
        """Buttons that download the cleaned signal, the features and the settings, or load them."""
        self._saving = Saving(lambda: self._chosen.value, self._all_settings, self._load)
        return self._saving.widget

    def _view(
        self, shown: Sequence[Control], follows: Sequence[str], get: Callable[[], Any]
    ) -> fields.View:
        self._views.append(fields.View(shown, set(follows), get))
        return self._views[-1]

    def _settings(self, names: Sequence[str]) -> Settings:
        controls = {**self._fields, "channel": self._channel}
        values = {name: controls[name].value for name in names if name in controls}
        return Settings(**values, stretches=self._labels.stretches if "stretches" in names else ())

    def _given(self, recording: Recording) -> Given:
        card = None if recording.dataset else self._data.upload.cards.get(recording.name)
        return card.given if card else (None, None)

    def _all_settings(self) -> Settings:
        fs, unit = self._given(self._chosen.value)
        return replace(self._settings([*self._fields, "channel", "stretches"]), fs=fs, unit=unit)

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
            self._wanted = settings.channel
            if settings.channel and not self._take_wanted():
                said.append(f"This recording has no channel {settings.channel}.")
            names = {recording.name for recording in self._labelled}
            here = [stretch for stretch in settings.stretches if stretch.recording in names]
            if here:
                self._labels.show(here)
                self._changed("stretches")
            if len(here) < len(settings.stretches):
                said.append("Stretches of files that are not here were left out.")
        return said

    def _take_wanted(self) -> bool:
        for name in self._chosen.value.channels:
            if name.casefold() == (self._wanted or "").casefold():
                self._channel.widget.value = name
                self._wanted = self._wanted if self._chosen.value.dataset else None
                return True
        return False

    def _other_recording(self, _: Any) -> None:
        if self._chosen.widget.value is None:  # between two lists of options
            return
        with self._holding():
            recording = self._chosen.value
            self._channel.offer(recording.channels)
            if not self._take_wanted() and not recording.dataset:
                self._channel.reset()  # to the one chosen beside the upload
            self._changed("channel")
            if self._labelled:
                self._offer()

    def _offer(self) -> None:
        """Have the table of stretches follow the uploads."""
        if self._data.uploads or not (self._labelled and self._labelled[0].dataset):
            self._labelled = self._data.uploads or labels.examples(self._chosen.value.dataset)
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
        if {"channel", *_CLEANING, *_WINDOWS} & set(names):
            for clock in self._clocks:  # every window would have to be measured again
                clock.reset()
        for view in self._views:
            if view.follows & set(names):
                view.bell.value = not view.bell.value
