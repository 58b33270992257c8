"""The default accuracy, and the range that may be asked for."""

from ldpcstat._support.errors import InputError

DEFAULT_TOLERANCE = 1e-8
LARGE_TOLERANCE = 1e-6
LARGE_EDGE_TYPES = 40
TOLERANCE_RANGE = (1e-11, 1e-2)


def default_tolerance(edge_types: int) -> float:
    """Large ensembles get a looser tolerance, to keep them quick."""
    return LARGE_TOLERANCE if edge_types > LARGE_EDGE_TYPES else DEFAULT_TOLERANCE


def check_tolerance(tolerance: float) -> float:
    """Return the tolerance, or raise an error if the solver cannot work to it."""
    low, high = TOLERANCE_RANGE
    if not low <= tolerance <= high:
        raise InputError(f"tolerance {tolerance:g} is out of range: it must be {low:g} to {high:g}")
    return tolerance


def check_target(target: float) -> float:
    """Return the target error probability as a float, or raise an error if it is out of range."""
    if not 1e-12 <= target < 0.5:
        raise InputError(f"target is {target:g}, but it must be from 1e-12 to below 0.5")
    return float(target)
