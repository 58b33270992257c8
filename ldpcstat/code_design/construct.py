"""From a rate and a length to a quasi-cyclic matrix, with the evidence for it."""

import math
from dataclasses import replace
from typing import NamedTuple

from ldpcstat._support.errors import InputError, LdpcstatError
from ldpcstat._support.notes import WARNING
from ldpcstat._support.options import operation
from ldpcstat._support.threads import check_jobs
from ldpcstat.channels import Channel, parse_channel
from ldpcstat.channels.base import decibels
from ldpcstat.code_design.base_matrices import EDGES_PER_BIT, base_shapes
from ldpcstat.code_design.candidates import DesignTarget, find_candidates
from ldpcstat.code_design.floor_trials import MAX_FLOOR_LENGTH, FloorTrials
from ldpcstat.code_design.options import ConstructOptions
from ldpcstat.code_design.origin import origin
from ldpcstat.code_design.results import Construction, WaterfallPoint
from ldpcstat.code_design.shift_tuning import ShiftTuner, Tuned
from ldpcstat.code_design.trials import Trials, Winner
from ldpcstat.code_design.verdict import check_rival, with_floor
from ldpcstat.codes import Protograph
from ldpcstat.codes.cycles import girth
from ldpcstat.codes.finite import own_matrix
from ldpcstat.decoding.specification import (
    FLOODING,
    LAYERED,
    SUM_PRODUCT,
    DecoderSpec,
    check_schedule,
    parse_decoder,
)
from ldpcstat.finite_length.normal_approximation import limit_noise
from ldpcstat.finite_length.scaling_law import Waterfall
from ldpcstat.solver.model import Model
from ldpcstat.solver.thresholds import thresholds_of

_RECORDED = "schedule", "iterations", "fer", "max_edges", "effort", "seed"
_LONE_BITS_FLOOR = 5e-9
"""Near this rate, bits of degree 1 fail alone: their one check cannot outvote the channel."""
_LONE_BITS_RATE = 0.6
"""Above this code rate, their floor is higher, and they gain nothing in the waterfall."""
_FLOOR_ERRORS = 3
"""It takes this many failures with few wrong bits to show an error floor."""
_GAP_FRAMES = 10
"""A simulated point gives a gap only if this many frames failed, and this many did not."""


@operation(ConstructOptions)
def construct(options: ConstructOptions) -> Construction:
    """Build a quasi-cyclic code of this length and rate that bears the most noise at `fer`.

    It searches for base matrices, lifts the best of them, and chooses between those by their
    waterfalls and floors with your decoder. It then moves the shifts that the winner's most harmful
    sets depend on. Its time is in proportion to `effort`.

    Returns
    -------
    Construction
        The code, with its predicted and its simulated waterfall, its distance and its floor.

    Examples
    --------
    >>> built = construct("bec", rate=0.5, length=240, iterations=10, effort=0.01)
    >>> built.length, built.dimension, built.rate
    (240, 120, 0.5)
    """
    channel = parse_channel(options.channel)
    decoder = parse_decoder(options.decoder)
    check_schedule(options.schedule, decoder)
    shapes = base_shapes(options.length, options.rate, options.max_edges)
    if decoder.is_gallagers:
        raise InputError(f"{decoder.name} cannot decode these codes: use sum-product or min-sum")
    _check_capacity(channel, options.rate)
    if options.against is not None:
        check_rival(options.against, options.length)
    lone_bits_harm = options.fer < _LONE_BITS_FLOOR or options.rate > _LONE_BITS_RATE
    if lone_bits_harm or not decoder.mends_lone_bits:
        shapes = [shape for shape in shapes if not shape.has_degree_one_bits]

    target = DesignTarget(
        channel=channel,
        length=options.length,
        iterations=options.iterations,
        # One layered iteration does the work of two flooding ones.
        flooding_iterations=options.iterations * (2 if options.schedule == LAYERED else 1),
        fer=options.fer,
        max_edges=options.max_edges or int(EDGES_PER_BIT * options.length),
        seed=options.seed,
        effort=options.effort,
        jobs=check_jobs(options.jobs),
    )
    candidates = find_candidates(shapes, target)
    if not candidates:
        raise InputError(
            f"no code with at most {target.max_edges:,} edges decodes in {target.iterations} "
            "iterations anywhere near capacity. Allow more of either"
        )
    best = candidates[0]
    if best.predicted_noise:
        start = channel.coordinate(best.predicted_noise)
    else:
        start = Model(best.protograph, channel).shannon - 0.5
    floors = FloorTrials(
        channel=channel,
        decoder=decoder,
        schedule=options.schedule,
        iterations=options.iterations,
        seed=options.seed,
        effort=options.effort,
    )
    is_within_reach = options.length <= MAX_FLOOR_LENGTH and len(set(channel.known_range)) > 1
    trials = Trials(target, decoder, options.schedule, floors if is_within_reach else None)
    winner = trials.choose(candidates, start)
    code = _tuned(winner, floors, target)
    result = _construction(
        code, trials.measure(code, winner.middle), target, decoder, options.schedule
    )
    level = trials.floor_level(result.code, winner.middle) if is_within_reach else None
    result = with_floor(result, level, options.against, floors, target.jobs)
    flags = {"channel": channel.name, "rate": options.rate, "length": options.length}
    flags |= {"decoder": decoder.name, **{name: getattr(options, name) for name in _RECORDED}}
    return replace(result, origin=origin("construct", flags))


def _tuned(winner: Winner, floors: FloorTrials, target: DesignTarget) -> Protograph:
    if winner.floor is None:
        return winner.code
    start = Tuned(own_matrix(winner.code), winner.floor.survey)
    tuner = ShiftTuner(
        floors, winner.floor.coordinate, girth=6, free=winner.candidate.has_free_shift
    )
    shifts = tuner.tune(start, target.jobs).code.shifts
    return Protograph(winner.code.base, winner.code.punctured, name=winner.code.name, shifts=shifts)


def _check_capacity(channel: Channel, rate: float) -> None:
    """A channel that is known only at some levels may be too noisy at all of them."""
    lowest = channel.known_range[0]
    if lowest and (capacity := channel.capacity(lowest)) <= rate:
        raise InputError(
            f"no code of rate {rate:g} works on {channel.name}: at its lowest known noise level, "
            f"{lowest:g}, its capacity is {capacity:.3g}. Give a level with less noise, or a "
            "--rate well below that capacity"
        )


def _construction(
    code: Protograph,
    points: list[WaterfallPoint],
    target: DesignTarget,
    decoder: DecoderSpec,
    schedule: str,
) -> Construction:
    """Set the code's simulated points beside its prediction and the finite-length limit."""
    channel = target.channel
    model = Model(code, channel)
    predicted = _predict(model, points, target)
    limit = _if_known(channel, limit_noise(model, target.length, target.fer))
    nearest = _nearest_point(points, target.fer)
    nearest_limit = None
    if nearest:
        nearest_limit = _if_known(channel, limit_noise(model, target.length, nearest.fer))

    notes = [*channel.notes, *predicted.notes]
    if any(point.noise in channel.known_range for point in points):
        notes.append(
            f"{WARNING}the waterfall reaches beyond the channel's known noise levels, so the code "
            "was simulated at the nearest known one. It was chosen on an extrapolation of the "
            "channel, and may not be the best for the real one."
        )
    if decoder.name != SUM_PRODUCT or schedule != FLOODING:
        notes.append(
            f"{WARNING}the threshold, the predicted noise and error rates and their gap are those "
            f"of sum-product with flooding, the predictions at {target.flooding_iterations} "
            f"iterations. Only the simulated figures are those of {decoder.name}, {schedule}."
        )
    if (floor := _error_floor(points[-1])) is not None:
        notes.append(
            f"{WARNING}an error floor sets in at about {floor:.0e}: {points[-1].small_errors} of "
            f"the {points[-1].frame_errors} failures at the waterfall's lowest noise have few "
            "wrong bits. A lower --fer trades some of the waterfall for a lower floor."
        )

    assert code.shifts and code.shifts.lifting
    lifting = code.shifts.lifting
    matrix = own_matrix(code).matrix
    return Construction(
        protograph=code,
        channel=channel.name,
        length=target.length,
        dimension=(len(code.columns) - len(code.base)) * lifting,
        rate=code.rate,
        edges=len(matrix.rows),
        girth=girth(matrix, lifting),
        lifting=lifting,
        punctured=code.punctured,
        iterations=target.iterations,
        decoder=decoder.name,
        schedule=schedule,
        fer=target.fer,
        spinodal=thresholds_of(model).spinodal,
        predicted_noise=predicted.noise,
        predicted_ebn0=channel.ebn0(predicted.noise, code.rate),
        limit_noise=limit,
        gap=limit - predicted.noise if limit and predicted.noise else None,
        gap_db=decibels(limit, predicted.noise, channel),
        waterfall=tuple(predicted.points),
        floor=floor,
        notes=tuple(notes),
        simulated_fer=nearest.fer if nearest else None,
        simulated_noise=nearest.noise if nearest else None,
        simulated_gap=nearest_limit - nearest.noise if nearest and nearest_limit else None,
        simulated_gap_db=decibels(nearest_limit, nearest.noise, channel) if nearest else None,
    )


class _PredictedPoints(NamedTuple):
    noise: float | None
    """Where the frame error rate is predicted to be the target's."""
    points: list[WaterfallPoint]
    """The simulated ones, with their predicted frame error rates where those could be found."""
    notes: list[str]


def _predict(model: Model, points: list[WaterfallPoint], target: DesignTarget) -> _PredictedPoints:
    channel = target.channel
    iterations = target.flooding_iterations
    noise = None
    notes = []
    try:
        law = Waterfall(model)
        noise = _if_known(channel, law.noise(target.fer, target.length, iterations))
        if channel.is_known_at(law.spinodal):
            points = [
                point._replace(predicted_fer=law.fer(point.noise, target.length, iterations))
                for point in points
            ]
        else:
            noise = None
        if noise is None:
            notes.append("There is no prediction: it needs the channel beyond its known levels.")
    except LdpcstatError as error:
        reason = str(error).partition(": ")[2]
        notes.append(f"There is no prediction: {reason}.")
    return _PredictedPoints(noise=noise, points=points, notes=notes)


def _if_known(channel: Channel, noise: float | None) -> float | None:
    return noise if noise and channel.is_known_at(noise) else None


def _nearest_point(points: list[WaterfallPoint], fer: float) -> WaterfallPoint | None:
    usable = [
        point for point in points if _GAP_FRAMES <= point.frame_errors <= point.frames - _GAP_FRAMES
    ]
    return min(usable, key=lambda point: abs(math.log(point.fer / fer)), default=None)


def _error_floor(point: WaterfallPoint) -> float | None:
    """The rate of failures with few wrong bits, if they are most of the failures."""
    if point.small_errors >= max(_FLOOR_ERRORS, point.frame_errors / 2):
        return point.small_errors / point.frames
    return None
