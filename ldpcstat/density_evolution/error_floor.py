"""The error floor that a decoder has even at unbounded length, as clipping can cause."""

from collections.abc import Iterator
from typing import NamedTuple

from ldpcstat.density_evolution.crossing import BESIDE, Crossing
from ldpcstat.density_evolution.engines import GridEngine
from ldpcstat.density_evolution.problem import DecodingProblem
from ldpcstat.density_evolution.search import NO_FLOOR

_GRID_FLOOR = 1e-10
"""The end of a grid of LLRs can itself cause a floor below this."""


class DecoderFloor(NamedTuple):
    error_rate: float
    noise: float


def find_floor(problem: DecodingProblem, crossing: Crossing) -> DecoderFloor | None:
    """Where unlimited iterations come to rest just past the waterfall, if errors remain there."""
    coarsest = crossing.searches[0]
    finest = crossing.searches[-1]
    if not coarsest.walked or (problem.is_monotone and problem.model.has_ferromagnet):
        return None
    coordinate = coarsest.waterfall()
    if crossing.coordinate >= coordinate:
        coordinate = coarsest.clamp(crossing.coordinate - BESIDE)
    error_rate = finest.resting_rate(coordinate)
    lowest_visible = _GRID_FLOOR if isinstance(finest.engine, GridEngine) else NO_FLOOR
    rate_above_waterfall = coarsest.walked[0].rate
    if not lowest_visible < error_rate < rate_above_waterfall / 10:
        return None
    return DecoderFloor(error_rate=error_rate, noise=problem.model.channel.noise(coordinate))


def about_floor(problem: DecodingProblem, floor: DecoderFloor) -> Iterator[str]:
    cause = "Clipping sets" if problem.decoder.is_fixed else "There is"
    symbol = problem.model.channel.symbol
    yield f"{cause} an error floor of {floor.error_rate:.2g} at {symbol} = {floor.noise:.4g}."
    if floor.error_rate > problem.target:
        yield (
            f"No noise near the waterfall meets the target of {problem.target:g}. A target "
            "(--target) above the floor gives the waterfall."
        )
