"""The mean of a correlated series, with an honest standard error."""

from typing import NamedTuple

import numpy as np

from ldpcstat._support.arrays import Floats

_RESOLUTION = 1e-10
_MEMORIES_NEEDED = 25
_DRIFT_IN_ERRORS = 3.5


class Mean(NamedTuple):
    value: float
    error: float
    trusted: bool
    """Whether the series is long against its own memory, and shows no drift."""


def mean_of(series: Floats) -> Mean:
    count, centred = len(series), series - series.mean()
    if series.std() < _RESOLUTION:
        return Mean(value=float(series.mean()), error=_RESOLUTION, trusted=True)
    covariance = np.fft.irfft(abs(np.fft.rfft(centred, 2 * count)) ** 2)[:count] / count
    # Geyer's rule: sum pairs of lags while their sum is positive.
    pairs = covariance[: count - count % 2].reshape(-1, 2).sum(axis=1)
    used = int(np.argmax(np.append(pairs, 0) <= 0))
    memory = max(1.0, (2 * pairs[:used].sum() - covariance[0]) / covariance[0])
    # Taking out the series' own mean hides this share of the variance.
    hidden = min(0.5, 4 * used / count)
    error = float(np.sqrt(covariance[0] * memory / count / (1 - hidden)))
    drift = abs(centred[: count // 2].mean())
    trusted = count >= _MEMORIES_NEEDED * memory and drift < _DRIFT_IN_ERRORS * error
    return Mean(value=float(series.mean()), error=error, trusted=trusted)


def bin_centres(count: int) -> Floats:
    """Of equal bins from −1 to 1."""
    return (2 * np.arange(count) + 1) / count - 1
