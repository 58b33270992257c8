"""From a wish to a quasi-cyclic matrix, with the evidence for it."""

import math
from dataclasses import dataclass
from pathlib import Path

from ldpcstat._support.errors import InputError, LdpcstatError
from ldpcstat._support.notes import WARNING
from ldpcstat._support.numbers import whole_number
from ldpcstat._support.threads import check_jobs
from ldpcstat.channels import Channel, ChannelLike, parse_channel
from ldpcstat.channels.base import decibels
from ldpcstat.code_design.base_matrices import (
    EDGES_A_BIT,
    FEWEST_ITERATIONS,
    RATES_OF_FAILURE,
    frames,
)
from ldpcstat.code_design.candidates import DesignTarget, search
from ldpcstat.code_design.lift import check_effort
from ldpcstat.code_design.trials import Trials, WaterfallPoint
from ldpcstat.codes import Protograph
from ldpcstat.codes.conversion import convert
from ldpcstat.codes.cycles import girth
from ldpcstat.codes.finite import FiniteCode, own_matrix
from ldpcstat.decoding.specification import (
    FLOODING,
    LAYERED,
    SUM_PRODUCT,
    DecoderLike,
    check_iterations,
    check_schedule,
    parse_decoder,
)
from ldpcstat.finite_length.normal_approximation import limit_noise
from ldpcstat.finite_length.scaling_law import Waterfall
from ldpcstat.solver.model import Model
from ldpcstat.solver.thresholds import thresholds_of

_FLOOR_ERRORS = 3
_GAP_FRAMES = 10
"""A simulated point gives a gap only if this many frames failed, and this many did not."""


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
    """The threshold of sum-product without a limit on iterations, whatever `decoder` is."""
    predicted_noise: float | None
    """At `fer`, for sum-product with flooding, whatever `decoder` is."""
    predicted_ebn0: float | None
    limit_noise: float | None
    gap: float | None
    """limit_noise − predicted_noise: that of sum-product, and not of `decoder`."""
    gap_db: float | None
    waterfall: tuple[WaterfallPoint, ...]
    floor: float | None
    """The rate of failures with few wrong bits, if they are most of those at the lowest noise."""
    notes: tuple[str, ...]
    simulated_fer: float | None = None
    """Of `decoder` and `schedule`, at the point of `waterfall` that is nearest to `fer`."""
    simulated_noise: float | None = None
    simulated_gap: float | None = None
    """From `simulated_noise` to the finite-length limit at `simulated_fer`."""
    simulated_gap_db: float | None = None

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
    length = whole_number("length", length, lowest=1)
    iterations = whole_number("iterations", iterations, lowest=0)
    seed = whole_number("seed", seed, lowest=0)
    if max_edges is not None:
        max_edges = whole_number("max_edges", max_edges, lowest=1)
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
    _check_capacity(medium, rate)
    if not rule.mends_lone_bits:
        shapes = [it for it in shapes if it.core == it.rows]
    edges = int(EDGES_A_BIT * length) if max_edges is None else max_edges
    wish = DesignTarget(medium, length, iterations, fer, edges, seed, effort, check_jobs(jobs))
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
    predicted, notes = None, [*medium.notes]
    try:
        law = Waterfall(model)
        predicted = _if_known(medium, law.noise(fer, length, flooded))
        if medium.is_known_at(law.spinodal):
            points = [
                it._replace(predicted_fer=law.fer(it.noise, length, flooded)) for it in points
            ]
        else:
            predicted = None
        if predicted is None:
            notes.append("There is no prediction: it needs the channel beyond its known levels.")
    except LdpcstatError as reason:
        notes.append(f"There is no prediction: {str(reason).partition(': ')[2]}.")
    if any(point.noise in medium.known_range for point in points):
        notes.append(
            f"{WARNING}the waterfall reaches beyond the channel's known noise levels, so the code "
            "was simulated at the nearest known one. It was chosen on an extrapolation of the "
            "channel, and may not be the best for the real one."
        )
    if (rule.name, schedule) != (SUM_PRODUCT, FLOODING):
        notes.append(
            f"{WARNING}the threshold, the predicted noise and error rates and their gap are those "
            f"of sum-product with flooding, the predictions at {flooded} iterations. Only the "
            f"simulated figures are those of {rule.name}, {schedule}."
        )
    limit, last = _if_known(medium, limit_noise(model, length, fer)), points[-1]
    own, own_limit = _nearest_point(points, fer), None
    if own:
        own_limit = _if_known(medium, limit_noise(model, length, own.fer))
    has_floor = last.small_errors >= max(_FLOOR_ERRORS, last.frame_errors / 2)
    assert code.shifts and code.shifts.lifting
    size, finite = code.shifts.lifting, own_matrix(code)
    return Construction(
        protograph=code,
        channel=medium.name,
        length=length,
        dimension=(len(code.columns) - len(code.base)) * size,
        rate=code.rate,
        edges=len(finite.matrix.rows),
        girth=girth(finite.matrix, size),
        lifting=size,
        punctured=code.punctured,
        iterations=iterations,
        decoder=rule.name,
        schedule=schedule,
        fer=fer,
        spinodal=thresholds_of(model).spinodal,
        predicted_noise=predicted,
        predicted_ebn0=medium.ebn0(predicted, code.rate),
        limit_noise=limit,
        gap=limit - predicted if limit and predicted else None,
        gap_db=decibels(limit, predicted, medium),
        waterfall=tuple(points),
        floor=last.small_errors / last.frames if has_floor else None,
        notes=(*notes, _about_floor(last, has_floor)),
        simulated_fer=own.fer if own else None,
        simulated_noise=own.noise if own else None,
        simulated_gap=own_limit - own.noise if own and own_limit else None,
        simulated_gap_db=decibels(own_limit, own.noise, medium) if own else None,
    )


def _check_capacity(channel: Channel, rate: float) -> None:
    """A channel that is known only at some levels may be too noisy at all of them."""
    lowest = channel.known_range[0]
    if lowest and (capacity := channel.capacity(lowest)) <= rate:
        raise InputError(
            f"no code of rate {rate:g} works on {channel.name}: at its lowest known noise level, "
            f"{lowest:g}, its capacity is {capacity:.3g}. Give a level with less noise, or a "
            "--rate well below that capacity"
        )


def _if_known(channel: Channel, noise: float | None) -> float | None:
    return noise if noise and channel.is_known_at(noise) else None


def _nearest_point(points: list[WaterfallPoint], fer: float) -> WaterfallPoint | None:
    usable = [it for it in points if _GAP_FRAMES <= it.frame_errors <= it.frames - _GAP_FRAMES]
    return min(usable, key=lambda it: abs(math.log(it.fer / fer)), default=None)


def _about_floor(last: WaterfallPoint, has_floor: bool) -> str:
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
