"""scikit-learn's tanh network with L-BFGS, from the same start, in single precision.

The entropy study trains some five hundred of them. With epochs along the rows' length and twice
as many numbers to a vector, each takes a fraction of the time.
"""

from itertools import pairwise
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import minimize
from sklearn.base import BaseEstimator, RegressorMixin

from eegkit._checks import Floats
from eegkit.measures._fuzzy_kernels import _membership
from eegkit.measures._jit import kernel

_BLOCK = 2048  # epochs at a time, which stay in the processor's cache
Singles = NDArray[np.float32]


class Network(RegressorMixin, BaseEstimator):
    """`MLPRegressor((24, 12), "tanh", solver="lbfgs", alpha=1)` on a standardised target."""

    def __init__(self, rounds: int = 300) -> None:
        self.rounds = rounds

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Minimise half the squared error and half the squared weights, over the epochs' count."""
        x, target = np.asarray(X, np.float32), np.asarray(y, float)
        self.mean_, self.sd_ = target.mean(), target.std() or 1
        target = ((target - self.mean_) / self.sd_).astype(np.float32)
        blocks = [
            (x[i : i + _BLOCK].T.copy(), target[i : i + _BLOCK]) for i in range(0, len(x), _BLOCK)
        ]
        # A layer is a matrix with a row for each input, and a last row of biases.
        self.shapes_ = [(a + 1, b) for a, b in pairwise([x.shape[1], 24, 12, 1])]
        random = np.random.RandomState(0)
        start = [random.uniform(-1, 1, a * b) * np.sqrt(6 / (a - 1 + b)) for a, b in self.shapes_]
        penalised = np.concatenate([np.arange(a * b) < (a - 1) * b for a, b in self.shapes_])

        def cost(weights: Floats) -> tuple[float, Floats]:
            layers, slope = self._layers(weights), weights * penalised
            loss = slope @ slope / 2
            for inputs, wanted in blocks:
                *seen, output = _forward(layers, inputs)
                error, parts = output - wanted, list[Any]()
                loss += np.square(error, dtype=float).sum() / 2
                for layer, below in zip(layers[::-1], seen[::-1], strict=True):
                    parts[:0] = (below @ error.T).ravel(), error.sum(axis=1)
                    if below is not inputs:
                        error = np.dot(layer[:-1], error)
                        error *= np.subtract(1, np.square(below, out=below), out=below)
                slope += np.concatenate(parts)
            return loss / len(x), slope / len(x)

        options = {"maxiter": self.rounds, "gtol": 1e-4}
        found = minimize(cost, np.concatenate(start), method="L-BFGS-B", jac=True, options=options)
        self.weights_ = found.x
        return self

    def predict(self, X: ArrayLike) -> Floats:
        """The network's output, in the target's unit."""
        output = _forward(self._layers(self.weights_), np.asarray(X, np.float32).T)[-1]
        return output[0].astype(float) * self.sd_ + self.mean_

    def _layers(self, weights: Floats) -> list[Singles]:
        parts = np.split(weights.astype(np.float32), np.cumsum(np.prod(self.shapes_, axis=1))[:-1])
        return [part.reshape(shape) for part, shape in zip(parts, self.shapes_, strict=True)]


def _forward(layers: list[Singles], inputs: Singles) -> list[Singles]:
    """The inputs and each layer's output, with a column for each epoch."""
    seen = [inputs]
    for layer in layers:
        output = layer[:-1].T @ seen[-1]
        if layer is layers[-1]:
            output += layer[-1]
        else:
            _activate(output, layer[-1])
        seen.append(output)
    return seen


@kernel
def _activate(sums: Singles, biases: Singles) -> None:
    """tanh(sums + biases) in place, by way of a power of two, several times quicker than NumPy."""
    for unit in range(len(sums)):
        row, bias, one = sums[unit], biases[unit], np.float32(1)
        for i in range(len(row)):
            z = row[i] + bias
            small = _membership(abs(z) * np.float32(2 / np.log(2)), 1)
            row[i] = np.copysign((one - small) / (one + small), z)
