"""One uploaded file on the page: what was read or why not, and fields to correct it."""

from collections.abc import Callable
from html import escape

import traitlets

from eegkit._checks import InputError
from eegkit.pipeline._channels import forehead
from eegkit.recording import Recording
from eegkit.ui._page import messages
from eegkit.ui._page import widgets as w

Given = tuple[float | None, str | float | None]  # the `fs` and `unit` of `eegkit.read`


class Card:
    """Calls `read(fs, unit)` for the recording, and `edited(card)` after a learner's correction."""

    def __init__(
        self, name: str, read: Callable[..., Recording], edited: Callable[["Card"], None]
    ) -> None:
        from eegkit.readers import UNITS

        self._name, self._read, self._edited, self._quiet = name, read, edited, False
        self.recording: Recording | None = None
        self.given: Given = None, None
        self.about = w.HTML().add_class("eegkit-message")
        self.rate = w.Text(description="Rate (Hz)")
        units = [("From the file", None), *((unit, unit) for unit in UNITS)]
        self.unit = w.Dropdown(description="Stored in", options=units)
        self.gain = w.Text(description="µV a count", placeholder="unknown")
        self.channel = w.Dropdown(description="Channel")
        self.for_all = w.Button(description="Same rate and unit for all")
        self.remove = w.Button(description="Remove")
        fields = [self.rate, self.unit, self.gain, self.channel]
        for field in fields:
            field.add_class("eegkit-control").observe(self._changed, "value")
        row = w.box([*fields, self.for_all, self.remove], "fields")
        self.widget = w.box([self.about, row], "file")

    def give(self, fs: float | None, unit: str | float | None) -> None:
        """Fill in the rate and the unit, and read the file with them."""
        self._quiet = True
        self.rate.value = f"{fs:.12g}" if fs else ""
        if isinstance(unit, str | None):
            self.unit.value, self.gain.value = unit, ""
        else:
            self.unit.value, self.gain.value = "counts", f"{unit:.12g}"
        self.read()

    def read(self) -> None:
        """Read the file as the fields say."""
        self._quiet, chosen, self.recording = True, self.channel.value, None
        counts = self.unit.value in (None, "counts")
        self._show("reading…")
        try:
            gain = _number(self.gain.value, "The size of a count") if counts else None
            self.given = _number(self.rate.value, "The rate"), gain or self.unit.value
            rec = self._read(*self.given)
        except InputError as error:
            asked = {"fs": " Type the rate below.", "unit": " Choose the unit below."}
            words = f"{error}{asked.get(getattr(error, 'needs', ''), '')}"
            self.rate.placeholder = ""
            self._show("not read", messages.text(words.removeprefix(f"{self._name}: "), "problem"))
        else:
            self.rate.placeholder = f"{rec.fs:g}"
            self.channel.options = rec.channels
            self.channel.value = chosen if chosen in rec.channels else forehead(rec.channels)
            self.recording = _first(rec, self.channel.value)
            size = f"{len(rec.channels)} channel{'s' * (len(rec.channels) > 1)}"
            notes = "".join(f"<li>{escape(note)}</li>" for note in rec.notes)
            self._show(f"{size}, {rec.duration:,.1f} s at {rec.fs:g} Hz", f"<ul>{notes}</ul>")
        finally:
            spoken_of = self.gain.value or self.unit.value or "counts" in self.about.value
            w.hide(self.gain, not (counts and spoken_of))
            self.channel.disabled, self._quiet = self.recording is None, False

    def forget(self) -> None:
        """Let go of the samples: a widget may outlive its place on the page."""
        self.recording, self._quiet = None, True

    def _changed(self, change: traitlets.Bunch) -> None:
        if self._quiet:
            return
        if change.owner is self.channel and self.recording:
            self.recording = _first(self.recording, self.channel.value)
        else:
            self.read()
        self._edited(self)

    def _show(self, state: str, details: str = "") -> None:
        self.about.value = (
            '<div class="tex2jax_ignore mathjax_ignore">'
            f"<p><b>{escape(self._name)}</b> · {state}</p>{details}</div>"
        )


def _number(typed: str, name: str) -> float | None:
    plain = typed.lower().replace(",", ".").strip().removesuffix("hz")
    try:
        if not plain or 0 < float(plain) < 1e9:
            return float(plain) if plain else None
    except ValueError:
        pass
    raise InputError(f"{name} must be a number above 0, got {typed!r}.")


def _first(recording: Recording, channel: str) -> Recording:
    """The recording with `channel` on top, where the lessons look."""
    if recording.channels[0] == channel:
        return recording
    return recording.pick(channel, *(name for name in recording.channels if name != channel))
