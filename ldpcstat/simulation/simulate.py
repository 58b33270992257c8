"""The error rates of one finite code, at one noise level or along a curve."""

from ldpcstat._support.options import operation
from ldpcstat.simulation.curve import SimulatedCurve
from ldpcstat.simulation.curve_run import CurveRun
from ldpcstat.simulation.levels import is_curve
from ldpcstat.simulation.options import SimulateOptions
from ldpcstat.simulation.result import Simulation


@operation(SimulateOptions)
def simulate(options: SimulateOptions) -> Simulation | SimulatedCurve:
    """Send frames of one finite code through a channel and a decoder, and count the errors.

    A level stops once `max_frames` have run or `max_errors` have failed. In Python,
    `max_errors=None` is no limit.

    A curve runs its levels in the order given, and each has the counts that it has alone. Once a
    level has no failed frame, those with less noise are left out. An interrupt returns the levels
    that are done, with a warning; before the first is done, it is raised as usual.

    Returns
    -------
    Simulation or SimulatedCurve
        The frame and bit error rates of the sent bits and of the message, with 95% intervals. For
        a range or a sequence of levels, a list of those.

    Examples
    --------
    >>> run = simulate("gallager:3,6", "bec", 0.5, length=1200, max_errors=10)
    >>> run.frames, run.fer
    (10, 1.0)
    >>> curve = simulate("gallager:3,6", "biawgn", ebn0="0:0.5:1", length=120, max_errors=10)
    >>> [(run.ebn0, run.frame_errors) for run in curve]
    [(0.0, 10), (0.5, 10), (1.0, 10)]
    """
    levels = CurveRun(options)
    if not is_curve(options.noise, options.ebn0):
        return levels.run_level(levels.noises[0]).simulation
    curve = levels.run()
    if curve.interrupted and not curve:
        raise KeyboardInterrupt
    return curve
