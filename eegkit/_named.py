"""A slot for whatever turns a data set's name into recordings.

`learn` knows only tables and recordings, yet its users may name a data set. The package's root,
which knows all the parts, fills this slot with `datasets`.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from eegkit.recording import Recording

# From a data set and some of its names, or None for all, to the recordings and their number.
look_up: Callable[[str, Sequence[str] | None], tuple[Iterator["Recording"], int]]
