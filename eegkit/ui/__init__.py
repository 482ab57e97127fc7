"""What the lessons are made of: the explorer and its controls, the data picker, exercises."""

from eegkit._progress import track
from eegkit.ui._data.picker import DataPicker
from eegkit.ui._exercises.checks import case, check
from eegkit.ui._exercises.questions import challenge, question
from eegkit.ui._explorer.cache import cached
from eegkit.ui._explorer.controls import Choice, Several, Slider, Steps, Switch
from eegkit.ui._explorer.explorer import explore
from eegkit.ui._explorer.plots import COLOURS, chain, is_narrow, legend, panels, shade, trace
from eegkit.ui._explorer.ties import drag, pick
from eegkit.ui._report.figures import plain, spectrogram, stack, state_looks
from eegkit.ui._report.report import write_report
from eegkit.ui._workbench.workbench import Workbench

__all__ = [
    "COLOURS",
    "Choice",
    "DataPicker",
    "Several",
    "Slider",
    "Steps",
    "Switch",
    "Workbench",
    "cached",
    "case",
    "chain",
    "challenge",
    "check",
    "drag",
    "explore",
    "is_narrow",
    "legend",
    "panels",
    "pick",
    "plain",
    "question",
    "shade",
    "spectrogram",
    "stack",
    "state_looks",
    "trace",
    "track",
    "write_report",
]
