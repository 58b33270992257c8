"""Hold one prediction to the accuracy that it states, against a simulation."""

import math
from collections.abc import Callable
from typing import NamedTuple

from scipy.special import ndtr, ndtri
from scipy.stats import norm

import ldpcstat
from ldpcstat.finite_length.decibels import equivalent_decibels

SEED = 1
STANDARD_ERRORS = 2
"""Of the simulation's own, which a gap may have beyond the stated accuracy."""
_NEAR = 0.25
"""In Q⁻¹(FER). A rate this near to the wanted one needs no further simulation."""
_MOST_SIMULATIONS = 4


class Gap(NamedTuple):
    """All in dB."""

    found: float
    """Simulated less predicted: positive where the code needs a better channel."""
    stated: float
    sampling_error: float

    @property
    def holds(self) -> bool:
        return abs(self.found) <= self.stated + STANDARD_ERRORS * self.sampling_error


def gap(
    code: ldpcstat.Code,
    channel: str,
    length: int,
    iterations: int,
    fer: float,
    errors: int,
    predict: Callable[..., ldpcstat.Prediction] = ldpcstat.predict,
) -> Gap:
    """Simulate at the predicted noise, and go from the rate found there along the predicted slope.

    If that step is long, simulate again at its end. Each simulation waits for `errors` failures.
    """

    def ask(deviations: float) -> ldpcstat.Prediction:
        return predict(code, channel, length, iterations, fer=float(ndtr(deviations)))

    def decibels(deviations: float) -> float:
        return equivalent_decibels(ldpcstat.parse_channel(channel), ask(deviations).noise)

    aimed = wanted = ndtri(fer)
    for _ in range(_MOST_SIMULATIONS):
        seen = ldpcstat.simulate(
            code,
            channel,
            ask(aimed).noise,
            length,
            seed=SEED,
            max_frames=round(2 * errors / fer),
            max_errors=errors,
            iterations=iterations,
        )
        rate = min(max(seen.frame_errors, 1), seen.frames - 1) / seen.frames
        aimed += (step := wanted - ndtri(rate))
        if abs(step) < _NEAR:
            break
    # That of a simulation which ends at the wanted rate, so that a far miss earns no allowance.
    deviation = fer * math.sqrt((1 - fer) / errors) / norm.pdf(wanted)
    return Gap(
        found=decibels(aimed) - decibels(wanted),
        stated=predict(code, channel, length, iterations, fer=fer).accuracy_db,
        sampling_error=decibels(wanted - deviation) - decibels(wanted),
    )
