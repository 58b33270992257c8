"""A root within a bracket. Importing SciPy's would add a third to the time of a command."""

import math
from collections.abc import Callable


def root(function: Callable[[float], float], low: float, high: float, tolerance: float) -> float:
    """Ridders' method, whose every step at least halves the bracket.

    >>> round(root(math.cos, 0, 3, tolerance=1e-14), 12)
    1.570796326795
    """
    at_low, at_high = function(low), function(high)
    estimate = math.inf
    while abs(high - low) > tolerance:
        middle = (low + high) / 2
        at_middle = function(middle)
        if at_middle == 0 or middle in (low, high):
            return middle
        share = math.copysign(1, at_low) * at_middle / math.sqrt(at_middle**2 - at_low * at_high)
        previous, estimate = estimate, middle + (middle - low) * share
        at_estimate = function(estimate)
        if at_estimate == 0 or (abs(estimate - previous) <= tolerance and abs(share) < 0.5):
            return estimate
        if (at_estimate > 0) != (at_middle > 0):
            low, at_low, high, at_high = middle, at_middle, estimate, at_estimate
        elif (at_estimate > 0) != (at_low > 0):
            high, at_high = estimate, at_estimate
        else:
            low, at_low = estimate, at_estimate
    return (low + high) / 2
