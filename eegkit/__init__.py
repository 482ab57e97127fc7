"""What one forehead EEG electrode can tell about sleep, fatigue and anaesthesia.

Everything loads on first use, so ``import eegkit`` itself costs next to nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from eegkit import _named

if TYPE_CHECKING:
    from eegkit._checks import InputError
    from eegkit.readers import ReadError, read
    from eegkit.recording import Epochs, Recording, Span

__version__ = "0.1.0"
__all__ = ["Epochs", "InputError", "ReadError", "Recording", "Span", "read"]

_HOMES = {
    "Epochs": "recording",
    "InputError": "_checks",
    "Recording": "recording",
    "Span": "recording",
    "ReadError": "readers",
    "read": "readers",
}
_MODULES = (
    "anaesthesia",
    "artifacts",
    "datasets",
    "drowsiness",
    "filters",
    "learn",
    "live",
    "measures",
    "pipeline",
    "simulate",
    "studies",
    "timestamps",
    "ui",
)


def _from_datasets(dataset: str, names: Any) -> tuple[Any, int]:
    from eegkit import datasets

    if names is None:
        return datasets.load_all(dataset), len(datasets.available(dataset))
    return (datasets.load(dataset, name) for name in names), len(names)


_named.look_up = _from_datasets


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f"eegkit.{_HOMES[name]}"), name)
    if name in _MODULES:
        return import_module(f"eegkit.{name}")
    raise AttributeError(f"module 'eegkit' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, *_MODULES]
