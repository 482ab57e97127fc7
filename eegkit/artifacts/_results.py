"""What every method returns: the cleaned signal, and the blinks it found."""

from dataclasses import dataclass

from eegkit._checks import Floats, Ints


@dataclass(frozen=True, eq=False)
class Cleaned:
    """A signal with its artifacts taken out, in the shape and unit of the input."""

    cleaned: Floats


@dataclass(frozen=True, eq=False)
class Blinks(Cleaned):
    """Blinks found and removed. Outside the intervals `cleaned` is the input, bit for bit."""

    peaks: Ints  # samples
    intervals: Ints  # a row each, in samples: start and stop, as in x[start:stop]
