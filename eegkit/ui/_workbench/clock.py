"""A slider of time that can move by itself."""

from collections.abc import Callable

from eegkit.ui._explorer.controls import Control
from eegkit.ui._page import widgets as w


class Player(w.Wire):
    """Play, pause and speed. It needs the answer `advance`."""

    kind = "player"


class Clock(Control):
    """Whole seconds from the start of a recording, up to `duration()`."""

    refit = True

    def __init__(self, duration: Callable[[], float], default: int) -> None:
        self._duration = duration
        self.slider = w.IntSlider(default, 0, default, description="Now (s)")
        self.slider.continuous_update = False  # each new place has windows to catch up on
        self.player = Player(self._advance)
        box = w.Box([self.slider.add_class("eegkit-control"), self.player])
        super().__init__(box.add_class("eegkit-group"), default)
        self.inputs = [self.slider]

    @property
    def value(self) -> int:
        return self.slider.value

    def reset(self) -> None:
        self.slider.value = self.default

    def follow(self, values: object) -> None:
        self.slider.max = max(int(self._duration()), 1)

    def _advance(self, seconds: int) -> bool:
        """Move on, and say whether there is more. Playing from the end starts again."""
        slider = self.slider
        slider.value = 0 if slider.value == slider.max and not seconds else slider.value + seconds
        return bool(slider.value < slider.max)
