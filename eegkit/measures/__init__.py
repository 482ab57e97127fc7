"""Entropy, fractal, chaos, spectral and variation measures.

Every measure works along the last axis of an array of any shape and gives one value an epoch.
An epoch that holds NaN or infinity gives NaN. So does a flat one, except in the measures of size
(`band_power`, `welch_power`, `sum_abs_diff`, `zero_crossing_rate`).

>>> sample_entropy([[1, 2, 3] * 20, [7] * 60])
array([ 0., nan])
"""

from eegkit.measures._chaos import (
    correlation_dimension,
    correlation_sum,
    divergence_curve,
    embedding_dimension,
    lyapunov_exponent,
)
from eegkit.measures._embedding import embed, embedding_delay, mutual_information, surrogates
from eegkit.measures._fractal import (
    higuchi_curve,
    higuchi_fd,
    hurst_exponent,
    katz_fd,
    petrosian_fd,
)
from eegkit.measures._pattern_entropies import (
    bubble_entropy,
    dispersion_entropy,
    permutation_entropy,
    slope_entropy,
)
from eegkit.measures._power import (
    band_power,
    log_energy_entropy,
    mean_frequency,
    median_frequency,
    relative_band_power,
    shannon_entropy,
    spectral_entropy,
    welch_power,
)
from eegkit.measures._template_entropies import approximate_entropy, fuzzy_entropy, sample_entropy
from eegkit.measures._variation import (
    hjorth_complexity,
    hjorth_mobility,
    log_root_sum_diff,
    sum_abs_diff,
    zero_crossing_rate,
)

__all__ = [
    "approximate_entropy",
    "band_power",
    "bubble_entropy",
    "correlation_dimension",
    "correlation_sum",
    "dispersion_entropy",
    "divergence_curve",
    "embed",
    "embedding_delay",
    "embedding_dimension",
    "fuzzy_entropy",
    "higuchi_curve",
    "higuchi_fd",
    "hjorth_complexity",
    "hjorth_mobility",
    "hurst_exponent",
    "katz_fd",
    "log_energy_entropy",
    "log_root_sum_diff",
    "lyapunov_exponent",
    "mean_frequency",
    "median_frequency",
    "mutual_information",
    "permutation_entropy",
    "petrosian_fd",
    "relative_band_power",
    "sample_entropy",
    "shannon_entropy",
    "slope_entropy",
    "spectral_entropy",
    "sum_abs_diff",
    "surrogates",
    "welch_power",
    "zero_crossing_rate",
]
