"""The upload box: a learner's files, what was understood of each, and a way to correct it."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import traitlets

import eegkit
from eegkit.recording import Recording
from eegkit.ui._data.file_card import Card, Given
from eegkit.ui._data.inbox import Inbox
from eegkit.ui._explorer import cache
from eegkit.ui._page import widgets as w


class Chooser(w.Wire):
    """A button that sends files. It needs the answers `begin`, `add` and `finish`."""

    kind = "chooser"
    label = traitlets.Unicode().tag(shown=True)
    hint = traitlets.Unicode().tag(shown=True)
    accept = traitlets.Unicode().tag(shown=True)
    multiple = traitlets.Bool().tag(shown=True)


class Upload:
    """Show `widget`. After each change `on_read` gets all the recordings, the changed one last."""

    def __init__(self, on_read: Callable[[list[Recording]], None]) -> None:
        self._on_read = on_read
        self._inbox = Inbox()
        self._given: Given = None, None
        self.cards: dict[str, Card] = {}
        self.chooser = Chooser(
            self._inbox.begin,
            self._inbox.add,
            self._finish,
            multiple=True,
            label="Upload your own…",
            hint="Or drop files here: EDF, CSV, XDF, MAT and more, several at once or a zip, "
            f"{self._inbox.limit / 1e6:.0f} MB in all. They go to the computer that runs this "
            "page, and are deleted when its session ends.",
        )
        self._list = w.box([], "files")
        self.widget = w.Box([self.chooser, self._list])

    def correct(self, fs: float | None, unit: str | float | None) -> None:
        """Read every file, and those still to come, at this rate and in this unit."""
        self._given = fs, unit
        changed = [card for card in self.cards.values() if card.given != self._given]
        for card in changed:
            card.give(fs, unit)
        if changed:
            self._publish()

    def add(self, name: str, content: bytes) -> None:
        """Take a file that the kernel has made, as if it had been uploaded."""
        self._inbox.begin(name, len(content))
        self._inbox.add(0, content)
        self._finish()

    def _finish(self) -> str:
        arrived, whole = self._inbox.arrivals(), self._whole(list(self._inbox.files))
        said = [f"Replaced the earlier {name}." for name in arrived if name in self.cards]
        parts = [name for name in arrived if name not in whole]
        said += [f"{name} is read as part of another file." for name in parts]
        for name, card in list(self.cards.items()):
            if name in arrived or name not in whole:
                self.cards.pop(name).forget()
            elif any(self._belongs(part, name) for part in parts):
                card.read()
        for name in arrived:
            if name in whole:
                card = self.cards[name] = Card(name, partial(self._read, name), self._publish)
                card.for_all.on_click(lambda _, card=card: self.correct(*card.given))
                card.remove.on_click(lambda _, name=name: self._remove(name))
                card.give(*self._given)
        if arrived:
            self._publish()
        return " ".join(said)

    def _whole(self, names: list[str]) -> list[str]:
        """Those of the files that are not part of another among them."""
        from eegkit.readers import recordings_in

        paths = recordings_in(self._inbox.files[name] for name in names)
        return [name for name in names if self._inbox.files[name] in paths]

    def _belongs(self, part: str, header: str) -> bool:
        return self._whole([part, header]) == [header]

    def _read(self, name: str, fs: float | None, unit: str | float | None) -> Recording:
        with self._inbox.as_scratch(name):
            return replace(eegkit.read(self._inbox.files[name], fs, unit), name=name)

    def _remove(self, name: str) -> None:
        """Delete a file with its parts: those of its name, and those that no other could need."""
        if name not in self.cards:  # a second click that was already on its way
            return
        self.cards.pop(name).forget()
        files = self._inbox.files
        for part in [part for part in files if self._belongs(part, name)]:
            needed = any(self._belongs(part, other) for other in self.cards)
            if not needed or files[part].stem == files[name].stem:
                self._inbox.remove(part)
        self._inbox.remove(name)
        cache.forget()
        self._publish()

    def _publish(self, changed: Card | None = None) -> None:
        cards = list(self.cards.values())
        self._list.children = [card.widget for card in reversed(cards)]
        for card in cards:
            w.hide(card.for_all, len(cards) == 1)
        cards.sort(key=lambda card: card is changed)
        self._on_read([card.recording for card in cards if card.recording])
