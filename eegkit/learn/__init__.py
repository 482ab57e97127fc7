"""From recordings to an honest score: feature tables, models, selection, search and validation.

Names load on first use, so a table of features does not wait for scikit-learn.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from eegkit.learn._baseline import balance, calibrate
    from eegkit.learn._evaluate import evaluate
    from eegkit.learn._gentleboost import GentleBoost
    from eegkit.learn._models import model
    from eegkit.learn._nca import NCA
    from eegkit.learn._scores import Evaluation
    from eegkit.learn._search import Search
    from eegkit.learn._table import feature_columns, feature_table

__all__ = [
    "NCA",
    "Evaluation",
    "GentleBoost",
    "Search",
    "balance",
    "calibrate",
    "evaluate",
    "feature_columns",
    "feature_table",
    "model",
]

_HOMES = {
    "NCA": "_nca",
    "Evaluation": "_scores",
    "GentleBoost": "_gentleboost",
    "Search": "_search",
    "balance": "_baseline",
    "calibrate": "_baseline",
    "evaluate": "_evaluate",
    "feature_columns": "_table",
    "feature_table": "_table",
    "model": "_models",
}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
