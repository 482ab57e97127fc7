"""The measures that can be named in the settings. Each takes windows and the rate."""

from collections.abc import Callable
from functools import partial

import numpy as np

from eegkit import filters, measures
from eegkit._checks import Floats, InputError
from eegkit.measures._power import WELCH_WINDOW, _welch, faded
from eegkit.pipeline._alpha_peak import alpha_peak

Measure = Callable[[Floats, float], Floats]


def band_edges(band: str, seconds: float, fs: float) -> tuple[float, float]:
    """Where a band begins and ends in the spectrum of a window of `seconds`.

    What the window blurs beyond the outer edges of delta and gamma has no other band to go to, so
    it stays with them. Otherwise up to half of a wave near 0.5 or 50 Hz would be in no band.
    """
    low, high = filters.BANDS[band]
    if low >= fs / 2:
        raise InputError(f"A recording at {fs:g} Hz holds no {band}: leave that measure out.")
    blur = 1 / min(seconds, WELCH_WINDOW)
    return max(low - blur * (band == "delta"), 0), min(high + blur * (band == "gamma"), fs / 2)


def _power(x: Floats, fs: float, band: str, relative: bool = False) -> Floats:
    return measures.welch_power(x, fs, *band_edges(band, x.shape[-1] / fs, fs), relative=relative)


_share = partial(_power, relative=True)


def _peak(x: Floats, fs: float) -> Floats:
    density = _welch(x, fs)[1]
    return alpha_peak(np.linspace(0, fs / 2, density.shape[1]), density, x.shape[1] / fs)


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
    **{f"{band}_power": partial(_power, band=band) for band in filters.BANDS},
    "peak_alpha_frequency": _peak,
}
MEASURES = tuple(BY_NAME)
