"""The tables of Shahbakhti et al. 2023, for its first set of drivers."""

from eegkit.filters import BANDS

# Table II: accuracy, sensitivity and specificity in %, of SVM, LDA, kNN, boosting, network, forest.
_BY_TYPE = {
    "band power": "61 59 63, 63 67 58, 59 58 59, 67 66 69, 61 70 52, 63 58 66",
    "nonlinear": "71 70 73, 69 69 70, 68 69 68, 78 80 79, 66 64 69, 72 70 73",
    "all EEG": "76 78 74, 71 69 73, 74 71 76, 81 80 81, 71 73 69, 78 75 80",
    "blinks": "52 58 48, 56 54 57, 60 67 62, 70 69 71, 61 60 61, 67 70 65",
}
BY_TYPE = {
    kind: [tuple(int(figure) / 100 for figure in three.split()) for three in row.split(",")]
    for kind, row in _BY_TYPE.items()
}

# Table III: NCA's weights, from delta to gamma.
_WEIGHTS = {
    "rbp": (0.59, 0.13, 0.21, 1.84, 0.31),
    "dispersion": (0.74, 0.12, 0.05, 0.31, 0.56),
    "bubble": (0.07, 0.08, 0.14, 0.01, 0.74),
    "higuchi": (0.11, 0.34, 0.86, 1.42, 0.85),
    "katz": (0.09, 1.26, 1.71, 0.33, 1.16),
    "hurst": (0.02, 0.36, 0.01, 0.01, 1.14),
    "log_energy": (1.38, 1.73, 0.35, 0.13, 1.98),
    "shannon": (0.08, 0.88, 0.04, 0.24, 0.37),
}
WEIGHTS = {
    f"{measure}_{band}": weight
    for measure, weights in _WEIGHTS.items()
    for band, weight in zip(BANDS, weights, strict=True)
} | {"blink_rate": 1.12, "blink_amplitude": 0.79, "blink_distance": 0.05}

# Table IV: accuracy, sensitivity and specificity in validation.
VALIDATION = {
    "svm": (0.876, 0.865, 0.892),
    "lda": (0.812, 0.823, 0.805),
    "knn": (0.836, 0.842, 0.827),
    "gentleboost": (0.892, 0.884, 0.908),
    "network": (0.809, 0.814, 0.805),
    "forest": (0.886, 0.876, 0.881),
}
