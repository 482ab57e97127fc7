"""What the lessons are made of: the explorer and its controls, the data picker, exercises."""

from eegkit._progress import track
from eegkit.ui._data.picker import DataPicker
from eegkit.ui._exercises.checks import case, check
from eegkit.ui._explorer.cache import cached
from eegkit.ui._explorer.controls import Choice, Several, Slider, Switch
from eegkit.ui._explorer.explorer import explore
from eegkit.ui._explorer.plots import COLOURS, legend, panels, shade, trace
from eegkit.ui._workbench.workbench import Workbench

__all__ = [
    "COLOURS",
    "Choice",
    "DataPicker",
    "Several",
    "Slider",
    "Switch",
    "Workbench",
    "cached",
    "case",
    "check",
    "explore",
    "legend",
    "panels",
    "shade",
    "trace",
    "track",
]
