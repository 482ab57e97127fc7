"""The one way to choose data: what is on disk, what can be downloaded, what was uploaded."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from html import escape
from typing import Any

from traitlets.utils.bunch import Bunch

import data_fetch
from eegkit import datasets
from eegkit._checks import InputError
from eegkit.recording import Recording
from eegkit.ui._explorer import cache
from eegkit.ui._explorer.controls import Choice, When
from eegkit.ui._page import messages
from eegkit.ui._page import widgets as w
from eegkit.ui._page.panel import Panel

_LARGE = 100e6  # bytes beyond which a few subjects are offered as well as the whole
_FEW = 3  # also the fewest who can be compared: one to test on, one to tune on, one to learn from
_COHORTS = {"simulated_driving", "simulated_headband", "simulated_operations", "simulated_sleep"}

_load = lru_cache(maxsize=3)(datasets.load)  # few, because a night's recording is large


class DataPicker:
    """A lesson's data sets, best first and a simulated one last. Show it to offer downloads.

    Its `recording()` and `dataset()` are controls for `explore`. They open on the first data set
    that is on disk. With `upload`, a learner's own files join the list and are kept in `uploads`.
    """

    def __init__(self, *names: str, upload: bool = False) -> None:
        if not any(map(datasets.is_simulated, names)):
            raise InputError("Name a simulated data set too, so that the lesson runs without data.")
        self._names = names
        self.uploads: list[Recording] = []
        self.upload: Any = None
        self._controls: list[_DataChoice] = []
        self._rows, self._message = w.Box(), w.HTML().add_class("eegkit-message")
        self._progress = messages.Progress()
        parts = [self._rows, self._progress.widget, self._message]
        if upload:
            from eegkit.ui._data.upload import Upload

            self.upload = Upload(self._uploaded)
            parts.append(self.upload.widget)
        self.widget = Panel(parts)
        self._list()

    def _repr_mimebundle_(self, **kwargs: Any) -> Any:
        return self.widget.bundle(", ".join(self._names))

    def recording(
        self,
        label: str = "Recording",
        among: Sequence[str] = (),
        prefer: str | None = None,
        *,
        when: When = None,
    ) -> Choice:
        """A control whose value is one `Recording`, from any data set or only those `among`.

        It opens on the latest upload, else on `prefer` (such as "blinks · rest5") if on disk.
        `when` is as for any control.
        """
        names = among or self._names
        self._controls.append(
            _RecordingChoice(label, lambda: self._recordings(names), prefer, when)
        )
        return self._controls[-1]

    def dataset(self, label: str = "Data", among: Sequence[str] = ()) -> Choice:
        """A control whose value is the name of a data set: any, or one of those `among`.

        Where the stand-in is a cohort that changes state, so must the public data be: a download
        with fewer than three whole people is listed last, and an error on it says what to fetch.
        """
        self._controls.append(_DatasetChoice(label, among or self._names))
        return self._controls[-1]

    def _recordings(self, names: Sequence[str]) -> dict[str, Any]:
        own = {f"Yours {i}: {rec.name}": rec for i, rec in enumerate(self.uploads, start=1)}
        public = [(name, part) for name in names for part in datasets.available(name)]
        return dict(reversed(own.items())) | {" · ".join(pair): pair for pair in public}

    def _list(self) -> None:
        made_up = list(filter(datasets.is_simulated, self._names))
        public = [self._row(name) for name in self._names if name not in made_up]
        about = f"<b>{', '.join(made_up)}</b>"
        state = "Made up by a program to stand in for real recordings, and marked SIMULATED."
        self._rows.children = [*public, _line(about, state, [])]

    def _row(self, name: str) -> Any:
        count = len(datasets.available(name))
        about = f"<b>{name}</b> · {escape(datasets.title(name))}"
        entry = data_fetch.DATASETS[name]
        here = set(data_fetch.present(name))
        buttons = []
        if here != set(entry.files):
            few = entry.subjects[:_FEW]
            if not here and few and data_fetch.size(name) > _LARGE:
                buttons.append(self._button(name, few))
            buttons.append(self._button(name, None))
        state = f"✓ {count} recording{'s' * (count > 1)} on disk" if count else "Not on disk"
        licence = "" if buttons else f" Licence: {entry.licence}."  # a button states it
        return _line(about, f"{state}. {entry.citation}.{licence}", buttons)

    def _button(self, name: str, subjects: tuple[str, ...] | None) -> Any:
        entry, here = data_fetch.DATASETS[name], data_fetch.present(name)
        size = (data_fetch.size(name, subjects) - sum(entry.files[f].size for f in here)) / 1e6
        amount = f"{size / 1000:.1f} GB" if size >= 1000 else f"{max(size, 1):.0f} MB"
        what = (
            f"{len(subjects)} subjects"
            if subjects
            else "the rest"
            if datasets.available(name)
            else name
        )
        label = f"Download {what} ({amount}; licence: {entry.licence})"
        button = w.Button(description=label)
        button.on_click(lambda _: self._download(button, name, subjects))
        return button

    def _download(self, button: Any, name: str, subjects: tuple[str, ...] | None) -> None:
        if button.disabled:  # a second click that was already on its way
            return
        button.disabled, self._message.value = True, ""
        before = data_fetch.present(name)
        self._progress.start(f"Downloading {name}")
        try:
            data_fetch.fetch(name, subjects, self._progress)
        except data_fetch.FetchError as error:
            self._message.value = messages.text(str(error), "problem")
        finally:
            self._progress.stop()
            self._list()
        if data_fetch.present(name) != before:
            cache.forget()
            cache.own_data.set()
            _load.cache_clear()
            for control in self._controls:
                control.refresh()

    def _uploaded(self, recordings: list[Recording]) -> None:
        self.uploads = list(recordings)
        cache.own_data.set()
        for control in self._controls:
            if isinstance(control, _RecordingChoice):
                control.refresh()


def _line(about: str, state: str, buttons: list[Any]) -> Any:
    words = w.HTML(f'<p>{about}<br><small class="eegkit-note">{escape(state)}</small></p>')
    downloads = w.box(buttons, "downloads")
    return w.box([words, downloads], "dataset")


class _DataChoice(Choice):
    """A choice whose options change when data arrive."""

    refit = True

    def __init__(
        self,
        label: str,
        listing: Callable[[], dict[str, Any]],
        prefer: str | None = None,
        when: When = None,
    ) -> None:
        super().__init__(label, listing(), prefer, when=when)
        self._listing = listing

    def _default_label(self) -> str | None:
        first, value = next(iter(self._named.items()))
        uploaded = isinstance(value, Recording)
        return self.default if self.default in self._named and not uploaded else first

    def refresh(self) -> None:
        """Go to the best data there now is, and have the explorer draw it."""
        before = self.widget.value
        self._named = self._listing()
        self.widget.options = list(self._named)
        self.reset()
        if self.widget.value == before:  # the same name, but other data behind it
            change = {"type": "change", "name": "value", "old": before, "new": before}
            self.widget.notify_change(Bunch(change, owner=self.widget))

    def source(self) -> str:
        return _stamp(self.value)


class _DatasetChoice(_DataChoice):
    def __init__(self, label: str, names: Sequence[str]) -> None:
        self._names = names
        super().__init__(label, self._on_disk)

    def _on_disk(self) -> dict[str, str]:
        names = filter(datasets.available, self._names)
        return {name: name for name in sorted(names, key=self._too_few)}

    def _too_few(self, name: str) -> bool:
        if datasets.is_simulated(name) or _COHORTS.isdisjoint(self._names):
            return False
        entry, here = data_fetch.DATASETS[name], set(data_fetch.present(name))
        lacking = {about.subject for file, about in entry.files.items() if file not in here}
        return bool(lacking) and len(set(entry.subjects) - lacking) < _FEW

    def advice(self) -> str:
        if not self._too_few(self.value):
            return ""
        return (
            f"Too little of {self.value} is on disk: this needs every state of {_FEW} people or "
            f"more. Press its Download button, or run: python -m data_fetch {self.value}"
        )


class _RecordingChoice(_DataChoice):
    @property
    def value(self) -> Recording:
        chosen = super().value
        return chosen if isinstance(chosen, Recording) else _load(*chosen)

    def code(self) -> str:
        rec = self.value
        if rec.dataset:
            return f"eegkit.datasets.load({rec.dataset!r}, {rec.name!r})"
        return f"eegkit.read({rec.name!r}, fs={rec.fs:g}).pick({rec.channels[0]!r})"

    def source(self) -> str:
        if self.widget.disabled:  # the figure shows something else
            return ""
        rec = self.value
        return f"{_stamp(rec.dataset)}, {rec.name}" if rec.dataset else f"Your file: {rec.name}"


def _stamp(dataset: str) -> str:
    return f"SIMULATED data: {dataset}" if datasets.is_simulated(dataset) else f"Data: {dataset}"
