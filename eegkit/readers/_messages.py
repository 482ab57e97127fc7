"""The error that a reader raises, and phrases for errors and notes."""

from collections.abc import Sequence
from typing import SupportsInt

from eegkit._checks import InputError


class ReadError(InputError):
    """A file that cannot be read, or not without guessing. The message gives cause and remedy.

    `needs` is "fs" or "unit" when that argument of `read` would settle it, and otherwise None.
    """

    def __init__(self, message: str, needs: str | None = None) -> None:
        super().__init__(message)
        self.needs = needs


def damaged(what: str) -> ReadError:
    """The error for a file that contradicts itself."""
    return ReadError(f"It is damaged: {what}. Copy or export it again.")


def no_eeg(names: Sequence[str]) -> ReadError:
    """The error for a file with other signals only."""
    return ReadError(
        f"It holds no raw EEG, only {listing(names)}. Export the raw signal, not band powers or "
        "other sensors; if one of these is EEG, rename it after its electrode."
    )


def count(number: SupportsInt, noun: str) -> str:
    """
    >>> count(1, "gap"), count(1200, "row")
    ('1 gap', '1,200 rows')
    """
    return f"{int(number):,} {noun}{'s' * (int(number) != 1)}"


def listing(names: Sequence[str], most: int = 8) -> str:
    """
    >>> listing(["a", "b", "c"], most=2)
    'a, b and 1 more'
    """
    shown = ", ".join(name[:40] for name in names[:most])
    return shown + (f" and {len(names) - most} more" if len(names) > most else "")
