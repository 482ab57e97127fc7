"""`python -m eegkit.measures` compiles every kernel now, so that no slider waits for it later."""

import numpy as np

from eegkit import measures


def main() -> None:
    """Call each compiled measure once; Numba keeps the machine code on disk."""
    x = np.random.default_rng(0).normal(size=200)
    for measure in (
        measures.sample_entropy,
        measures.approximate_entropy,
        measures.fuzzy_entropy,
        measures.permutation_entropy,
        measures.bubble_entropy,
        measures.higuchi_fd,
        measures.katz_fd,
        measures.petrosian_fd,
        measures.correlation_dimension,
        measures.lyapunov_exponent,
    ):
        measure(x)
    measures.fuzzy_entropy(x, n=2.5)  # these settings take other loops
    measures.permutation_entropy(x, m=4)
    print("The measures are compiled.")


if __name__ == "__main__":
    main()
