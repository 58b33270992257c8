"""`floor`: frame error rates far below the reach of plain simulation."""

from ldpcstat._support.options import operation
from ldpcstat.error_floor.floor_run import FloorRun
from ldpcstat.error_floor.options import FloorOptions
from ldpcstat.error_floor.results import ErrorFloor, FloorCurve
from ldpcstat.simulation.levels import is_curve


@operation(FloorOptions)
def floor(options: FloorOptions) -> ErrorFloor | FloorCurve:
    """Estimate the frame error rate of one matrix and decoder by importance sampling.

    A level at which plain frames fail often enough is simulated. A rate that is not `confirmed` is
    only a lower bound. An interrupt returns the levels that are done, with a warning.

    Returns
    -------
    ErrorFloor or FloorCurve
        `fer` and `message_fer` with their errors, and the sets that carry most of them. For a range
        or a sequence of levels, a list of those.

    Examples
    --------
    A repetition code of three bits fails if all are erased:

    >>> import numpy as np
    >>> found = floor(np.array([[1, 1, 0], [0, 1, 1]]), "bec", 1e-3, budget=1)
    >>> f"{found.fer:.0e}", found.confirmed
    ('1e-09', True)
    """
    curve = FloorRun(options).run()
    if not curve:
        raise KeyboardInterrupt
    return curve if is_curve(options.noise, options.ebn0) else curve[0]
