"""The measures that can be named in the settings. Each takes windows and the rate."""

from collections.abc import Callable
from functools import partial

import numpy as np

from eegkit import filters, measures
from eegkit._checks import Floats, InputError
from eegkit.measures._power import WELCH_WINDOW, faded

Measure = Callable[[Floats, float], Floats]


def _share(x: Floats, fs: float, band: str) -> Floats:
    """A band's part of all the power.

    What the window blurs beyond the outer edges of delta and gamma has no other band to go to, so
    it stays with them. Otherwise up to half of a wave near 0.5 or 50 Hz would be in no band.
    """
    low, high = filters.BANDS[band]
    if low >= fs / 2:
        raise InputError(f"A recording at {fs:g} Hz holds no {band}: leave that measure out.")
    blur = 1 / min(x.shape[-1] / fs, WELCH_WINDOW)
    low, high = low - blur * (band == "delta"), high + blur * (band == "gamma")
    return measures.welch_power(x, fs, max(low, 0), min(high, fs / 2), relative=True)


def _with_defaults(name: str) -> Measure:
    return lambda x, _: getattr(measures, name)(x)


BY_NAME: dict[str, Measure] = {
    "sd": lambda x, _: np.std(x, axis=-1),
    **{f"{band}_share": partial(_share, band=band) for band in filters.BANDS},
    "theta_over_alpha": lambda x, fs: _share(x, fs, "theta") / _share(x, fs, "alpha"),
    # A window's abrupt ends would add up to 0.5 Hz to the mean frequency of a slow wave.
    "mean_frequency": lambda x, fs: measures.mean_frequency(faded(x), fs),
    "median_frequency": lambda x, fs: measures.median_frequency(faded(x), fs),
    **{
        name: _with_defaults(name)
        for name in (
            "zero_crossing_rate",
            "hjorth_mobility",
            "hjorth_complexity",
            "spectral_entropy",
            "sample_entropy",
            "approximate_entropy",
            "fuzzy_entropy",
            "permutation_entropy",
            "dispersion_entropy",
            "bubble_entropy",
            "slope_entropy",
            "higuchi_fd",
            "katz_fd",
            "petrosian_fd",
            "hurst_exponent",
        )
    },
}
MEASURES = tuple(BY_NAME)
