"""Independent component analysis, for the methods that unmix several channels."""

import warnings

import numpy as np

from eegkit._checks import Floats


def unmix(x: Floats, least: float) -> tuple[Floats, Floats]:
    """Mixing matrix and sources. Directions that hold less than `least` are left out."""
    from sklearn.decomposition import FastICA
    from sklearn.exceptions import ConvergenceWarning

    # Whiten here, so that flat or repeated channels are left out and not blown up.
    axes, sizes, white = np.linalg.svd(x - x.mean(axis=1, keepdims=True), full_matrices=False)
    rank, root = np.count_nonzero(sizes > least), np.sqrt(x.shape[1])
    if not rank:
        return axes[:, :0], white[:0]
    ica = FastICA(whiten=False, max_iter=50, tol=1e-3, random_state=0)
    with warnings.catch_warnings():  # near-Gaussian sources never settle; artifacts settle first
        warnings.simplefilter("ignore", ConvergenceWarning)
        sources = ica.fit_transform(root * white[:rank].T).T
    return (axes[:, :rank] * sizes[:rank] / root) @ ica.mixing_, sources
