"""From a wish to a quasi-cyclic matrix, with the evidence for it."""

from dataclasses import dataclass
from pathlib import Path

from ldpcstat.base.errors import InputError, LdpcstatError
from ldpcstat.base.threads import check_jobs
from ldpcstat.channels import ChannelLike, parse_channel
from ldpcstat.channels.base import decibels
from ldpcstat.codes import Protograph
from ldpcstat.codes.conversion import convert
from ldpcstat.codes.finite import FiniteCode, own_matrix
from ldpcstat.construction.candidates import Wish, search
from ldpcstat.construction.frames import EDGES_A_BIT, FEWEST_ITERATIONS, RATES_OF_FAILURE, frames
from ldpcstat.construction.lifting import check_effort
from ldpcstat.construction.trials import Point, Trials
from ldpcstat.decoders.rules import (
    FLOODING,
    LAYERED,
    DecoderLike,
    check_iterations,
    check_schedule,
    parse_decoder,
)
from ldpcstat.graphs.cycles import girth
from ldpcstat.lengths.law import Waterfall
from ldpcstat.lengths.limit import limit_noise
from ldpcstat.solver.model import Model
from ldpcstat.solver.thresholds import thresholds_of

_FLOOR_ERRORS = 3


@dataclass(frozen=True, eq=False)
class Construction:
    protograph: Protograph
    """With its shifts. Every function that takes a code takes it."""
    channel: str
    length: int
    dimension: int
    rate: float
    edges: int
    girth: int | None
    lifting: int
    punctured: tuple[int, ...]
    """Columns of the base matrix, from 0."""
    iterations: int
    decoder: str
    schedule: str
    fer: float
    spinodal: float | None
    predicted_noise: float | None
    """At `fer`, for sum-product; so are the limit and the gap to it."""
    predicted_ebn0: float | None
    limit_noise: float | None
    gap: float | None
    gap_db: float | None
    waterfall: tuple[Point, ...]
    floor: float | None
    """The rate of failures with few wrong bits, if they are most of those at the lowest noise."""
    notes: tuple[str, ...]

    @property
    def code(self) -> FiniteCode:
        return own_matrix(self.protograph)

    def write(self, path: str | Path) -> tuple[str, ...]:
        """Returns notes on what the file lacks. A .qc file lacks nothing."""
        return convert(self.protograph, path)


def construct(
    channel: ChannelLike,
    rate: float,
    length: int,
    iterations: int = 50,
    fer: float = 1e-3,
    *,
    decoder: DecoderLike | None = None,
    schedule: str = FLOODING,
    max_edges: int | None = None,
    effort: float = 1,
    seed: int = 0,
    jobs: int | None = None,
) -> Construction:
    """A code with `length` sent bits and at least this rate, for the most noise at `fer`.

    Its time is in proportion to `effort`. `jobs`, by default every core, does not change the code.
    """
    medium, rule = parse_channel(channel), parse_decoder(decoder)
    schedule, shapes = check_schedule(schedule, rule), frames(length, rate, max_edges)
    check_effort(effort)
    if check_iterations(iterations) < FEWEST_ITERATIONS:
        raise InputError(
            f"{iterations} iterations are too few: the nearest that will do is {FEWEST_ITERATIONS}"
        )
    if not RATES_OF_FAILURE[0] <= fer <= RATES_OF_FAILURE[1]:
        raise InputError("fer is {:g}, but it must be {:g} to {:g}".format(fer, *RATES_OF_FAILURE))
    if rule.is_gallagers:
        raise InputError(f"{rule.name} cannot decode these codes: use sum-product or min-sum")
    if not rule.mends_lone_bits:
        shapes = [it for it in shapes if it.core == it.rows]
    edges = int(EDGES_A_BIT * length) if max_edges is None else max_edges
    wish = Wish(medium, length, iterations, fer, edges, seed, effort, check_jobs(jobs))
    flooded = iterations * (2 if schedule == LAYERED else 1)  # a layered one does the work of two
    if not (candidates := search(shapes, wish._replace(iterations=flooded))):
        raise InputError(
            f"no code with at most {edges:,} edges decodes in {iterations} iterations anywhere "
            "near capacity. Allow more of either"
        )
    trials, best = Trials(wish, rule, schedule), candidates[0]
    start = (
        medium.coordinate(best.noise)
        if best.noise
        else Model(best.protograph, medium).shannon - 0.5
    )
    code, middle = trials.settle(candidates, start)
    points, model = trials.measure(code, middle), Model(code, medium)
    for point in points:
        medium.check(point.noise)
    predicted, notes = None, [*medium.notes]
    try:
        law = Waterfall(model)
        predicted = law.noise(fer, length, flooded)
        points = [it._replace(predicted_fer=law.fer(it.noise, length, flooded)) for it in points]
    except LdpcstatError as reason:
        notes.append(f"There is no prediction: {str(reason).partition(': ')[2]}.")
    limit, last = limit_noise(model, length, fer), points[-1]
    has_floor = last.small_errors >= max(_FLOOR_ERRORS, last.frame_errors / 2)
    assert code.shifts and code.shifts.lifting
    size, finite = code.shifts.lifting, own_matrix(code)
    return Construction(
        code, medium.name, length, (len(code.columns) - len(code.base)) * size, code.rate,
        len(finite.matrix.rows), girth(finite.matrix, size), size, code.punctured,
        iterations, rule.name, schedule, fer, thresholds_of(model).spinodal,
        predicted, medium.ebn0(predicted, code.rate), limit,
        gap=limit - predicted if limit and predicted else None,
        gap_db=decibels(limit, predicted, medium),
        waterfall=tuple(points),
        floor=last.small_errors / last.frames if has_floor else None,
        notes=(*notes, _about_floor(last, has_floor)),
    )  # fmt: skip


def _about_floor(last: Point, has_floor: bool) -> str:
    if has_floor:
        return (
            f"Warning: an error floor sets in at about {last.small_errors / last.frames:.0e}: "
            f"{last.small_errors} of the {last.frame_errors} failures at the lowest noise have few "
            "wrong bits. Below that, a standard's code may do far better. A lower --fer trades "
            "some of the waterfall for a lower floor."
        )
    lowest = max(last.fer, 1 / last.frames)
    return (
        f"Warning: frame error rates below {lowest:.0e} were not tried. "
        "These codes are built for their waterfall, and at 1e-5 or below a floor can leave "
        "them far behind a standard's. Simulate at the rate that you need."
    )
