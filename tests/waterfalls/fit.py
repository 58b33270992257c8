"""`make fit-waterfalls`: fit the constants of `finite_length/scaling_law.py` to stored simulations.

With --simulate, it first runs those simulations again. See docs/finite-length.md.
"""

import argparse
import math
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares
from scipy.special import ndtri
from scipy.stats import norm
from waterfalls.training import Count, law_of, read_counts, write_counts

from ldpcstat.finite_length.accuracy import FITTED_ITERATIONS, FITTED_LENGTH
from ldpcstat.finite_length.decibels import equivalent_decibels
from ldpcstat.finite_length.scaling_law import Constants

OWN_ERROR_DB = 0.015
"""What the law's form and the luck of one matrix leave, beside each count's sampling error."""
NEUTRAL = Constants(shift=1, crowded=1, luck=1, scatter=1, usual_width=1.3, pull=0.1, sharpness=5)
"""Round numbers to start from, so that the fit does not lean on the constants in use."""
cached_law = cache(law_of)


class Point(NamedTuple):
    count: Count
    decibels_a_deviation: float
    """The slope of the waterfall here: dB for each unit of Q⁻¹(FER)."""
    error_db: float
    """The standard error that the number of frames leaves."""

    def gap_db(self, constants: Constants) -> float:
        """Simulated less predicted."""
        count, law = self.count, cached_law(self.count.code, self.count.channel)
        law.constants = constants
        predicted = law.fer(count.noise, count.length, count.iterations)
        law.constants = Constants()
        seen = count.frame_errors / count.frames
        return self.decibels_a_deviation * (ndtri(seen) - ndtri(np.clip(predicted, 1e-12, 0.9999)))


def point(count: Count) -> Point:
    law, seen = cached_law(count.code, count.channel), count.frame_errors / count.frames
    levels = count.noise * 0.999, count.noise * 1.001
    rise = np.ptp([ndtri(law.fer(noise, count.length, count.iterations)) for noise in levels])
    slope = np.ptp([equivalent_decibels(law.model.channel, noise) for noise in levels]) / rise
    deviation = math.sqrt(seen * (1 - seen) / count.frames) / norm.pdf(ndtri(seen))
    return Point(count=count, decibels_a_deviation=slope, error_db=slope * deviation)


def points_in_range() -> list[Point]:
    return [
        point(count)
        for count in read_counts()
        if count.length >= FITTED_LENGTH and count.iterations >= FITTED_ITERATIONS
    ]


class Fit(NamedTuple):
    constants: Constants
    errors: Constants
    """Standard errors."""


def fit(points: list[Point]) -> Fit:
    """Least squares of the gaps in dB, each over its own error."""

    def residuals(values: np.ndarray) -> list[float]:
        constants = Constants(*values)
        return [it.gap_db(constants) / math.hypot(it.error_db, OWN_ERROR_DB) for it in points]

    found = least_squares(residuals, NEUTRAL, bounds=(0, 50), x_scale=NEUTRAL, ftol=1e-5)
    variance = 2 * found.cost / (len(points) - len(NEUTRAL))
    errors = np.sqrt(variance * np.linalg.inv(found.jac.T @ found.jac).diagonal())
    return Fit(constants=Constants(*found.x), errors=Constants(*errors))


def typical_gap(points: list[Point], constants: Constants) -> float:
    """The root mean square, in dB."""
    return math.sqrt(np.mean([it.gap_db(constants) ** 2 for it in points]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--simulate", action="store_true", help="write training.csv again")
    if parser.parse_args().simulate:
        write_counts()
    points = points_in_range()
    found = fit(points)
    print(f"{'':12}{'in use':>8}{'fitted':>8}{'error':>8}")
    for name, *values in zip(Constants._fields, Constants(), *found, strict=True):
        print(f"{name:12}" + "".join(f"{value:8.3f}" for value in values))
    for name, constants in ("in use", Constants()), ("fitted", found.constants):
        print(
            f"With the constants {name}, the gap is {typical_gap(points, constants):.4f} dB (rms)."
        )


if __name__ == "__main__":
    main()
