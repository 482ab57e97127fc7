"""Controls for several channels and for the reference, which follow the recording."""

from collections.abc import Callable, Sequence
from typing import Any

from eegkit.ui._explorer.controls import Choice, Control
from eegkit.ui._page import widgets as w

_PAIRS = (("TP9", "TP10"), ("A1", "A2"), ("M1", "M2"))  # behind or on the two ears


def found(wanted: Sequence[str], names: Sequence[str]) -> tuple[str, ...]:
    """The wanted channels as the recording spells them; none unless it has them all."""
    spelt = {name.casefold(): name for name in names} | {name: name for name in names}
    own = [spelt.get(name, spelt.get(name.casefold())) for name in wanted]
    return tuple(name for name in own if name is not None) if None not in own else ()


class Channels(Control):
    """The value of `Settings.channels`. `ticked` is called when the learner ticks a name."""

    def __init__(self, ticked: Callable[[], None]) -> None:
        self._ticked, self._names = ticked, [""]
        self._chosen: tuple[str, ...] = ()
        self.every = w.Checkbox(description="Use all channels", indent=False)
        self.ticks = w.box([], "ticks")
        super().__init__(w.Box([self.every, self.ticks]), ())
        self.inputs = [self.every]
        self.every.observe(lambda _: self._show(), "value")

    @property
    def value(self) -> Any:
        return "all" if self.every.value else self._chosen

    def reset(self) -> None:
        self.put(())

    def offer(self, names: Sequence[str]) -> None:
        """Follow another recording."""
        self._names, self._chosen = list(names), found(self._chosen, names)
        self.every.disabled = len(names) < 2
        self._show()

    def put(self, value: Any) -> bool:
        """Show a value, and say whether this recording has its channels."""
        before, self._chosen = self._chosen, () if value == "all" else found(value, self._names)
        self.every.value = value == "all"
        if self._chosen != before:
            self._show()
            self._ticked()
        return bool(self.value or not value)

    def _show(self) -> None:
        boxes = [w.Checkbox(name in self._chosen, description=name) for name in self._names]
        for box in boxes:
            box.observe(self._edited, "value")
        self.ticks.children = [w.Label("Or these:"), *boxes]
        w.hide(self.ticks, self.every.value or self.every.disabled)

    def _edited(self, _: object) -> None:
        self._chosen = tuple(box.description for box in self.ticks.children[1:] if box.value)
        self._ticked()


class Reference(Choice):
    """The value of `Settings.reference`."""

    def __init__(self) -> None:
        super().__init__("Reference", {"As recorded": None})
        self._names: Sequence[str] = ()

    def among(self, names: Sequence[str], own: Any = None) -> None:
        """Offer what these channels allow, and `own` too."""
        self._names, own = names, own or self.value
        groups = [*_PAIRS, *([name] for name in names), own if isinstance(own, tuple) else ()]
        options: dict[str, Any] = {"As recorded": None}
        if len(names) > 1:
            options["The average of all"] = "average"
            options |= {" and ".join(g): g for group in groups if (g := found(group, names))}
        self.offer(options)

    def put(self, value: Any) -> bool:
        """Show a value, and say whether this recording allows it."""
        self.among(self._names, value)
        own = found(value, self._names) if isinstance(value, tuple) else value
        label = next((label for label, option in self._named.items() if option == own), None)
        self.widget.value = label or "As recorded"
        return label is not None
