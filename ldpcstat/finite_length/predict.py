"""Any one of the length, the noise and the frame error rate, from the other two."""

from contextlib import suppress

import numpy as np

from ldpcstat._support.errors import InputError, LdpcstatError
from ldpcstat._support.options import operation
from ldpcstat.channels import parse_channel
from ldpcstat.channels.base import decibels
from ldpcstat.codes import parse_code
from ldpcstat.codes.ensemble import DESIGN_RATE_NOTE
from ldpcstat.codes.true_rate import CodeRate
from ldpcstat.finite_length.accuracy import accuracy
from ldpcstat.finite_length.curve import ErrorCurve
from ldpcstat.finite_length.folds import no_law
from ldpcstat.finite_length.normal_approximation import limit_fer, limit_noise
from ldpcstat.finite_length.options import CURVE_RATES, DEFAULT_FER, LOWEST_FER, PredictOptions
from ldpcstat.finite_length.predictor import Predictor
from ldpcstat.finite_length.remarks import about_floor, about_rate, about_scope
from ldpcstat.finite_length.result import Prediction, inputs_of, keep_inputs

_SAME_RATE = 1.01
"""A rate within this factor of the target counts as the target."""
_BRIDGING_POINTS = 12
"""These lead a drawn curve from the waterfall to a point that lies beyond it."""


@operation(PredictOptions)
def predict(options: PredictOptions) -> Prediction:
    """Predict the waterfall of sum-product at a finite length, without simulating it.

    Give two of the length, the noise level and the frame error rate, and it finds the third.

    Returns
    -------
    Prediction
        The point on the waterfall, its accuracy, and the limit for any code of that length.

    Examples
    --------
    >>> round(predict("gallager:3,6", "bec", length=10_000, fer=1e-2).noise, 3)
    0.415
    >>> round(predict("gallager:3,6", "bec", length=10_000, noise=0.42).fer, 2)
    0.07
    >>> round(predict("gallager:3,6", "bec", noise=0.42, fer=1e-2).length, -3)
    23000
    """
    predictor = Predictor(parse_code(options.code), parse_channel(options.channel))
    prediction = _find_the_unknown(predictor, options)
    keep_inputs(prediction, predictor.code, predictor.channel)
    return prediction


def _find_the_unknown(predictor: Predictor, options: PredictOptions) -> Prediction:
    length = options.length or predictor.own_length
    noise = None
    if options.noise is not None or options.ebn0 is not None:
        rate = predictor.rate(length if options.fer is None else None)
        noise = predictor.channel.level(options.noise, options.ebn0, rate.value)
    if noise is not None and options.fer is not None:
        if options.length is not None:
            raise InputError(
                "give only two of the length, the noise level and the frame error rate"
            )
        return at_shortest_length(predictor, options.iterations, noise, float(options.fer))
    if length is None:
        raise InputError(f"{predictor.code} needs a --length, or both a noise level and --fer")
    if noise is not None:
        return at_noise(predictor, length, options.iterations, noise)
    return at_fer(predictor, length, options.iterations, float(options.fer or DEFAULT_FER))


def at_noise(predictor: Predictor, length: int, iterations: int | None, noise: float) -> Prediction:
    """Find the frame error rate."""
    curve = predictor.curve(length, iterations)
    return _prediction(predictor, curve, predictor.rate(length), noise, target_fer=None)


def at_fer(predictor: Predictor, length: int, iterations: int | None, fer: float) -> Prediction:
    """Find the noise level.

    If the floor is above `fer` at every level, this is where the waterfall alone reaches it.
    """
    curve = predictor.curve(length, iterations)
    noise = curve.waterfall_noise(fer)
    if curve.floor.fer(noise):
        with_floor = curve.noise(fer, start=noise)
        if with_floor is not None and predictor.channel.is_known_at(with_floor):
            noise = with_floor
    return _prediction(predictor, curve, predictor.rate(length), noise, target_fer=fer)


def at_shortest_length(
    predictor: Predictor, iterations: int | None, noise: float, fer: float
) -> Prediction:
    """Find the length.

    If the floor is above `fer`, this is the length at which the waterfall alone reaches it.
    """
    waterfall = predictor.stand_in(None).waterfall
    length = None
    with suppress(InputError):  # the law may hold only at the length that the floor calls for
        length = waterfall.length(fer, noise, iterations)
    floor = predictor.curve(length or waterfall.shortest, iterations).floor.fer(noise)
    left_for_waterfall = (fer - floor) / (1 - floor) if floor < fer else fer
    if length is None or left_for_waterfall < fer:
        length = waterfall.length(left_for_waterfall, noise, iterations)
    curve = predictor.curve(length, iterations)
    return _prediction(predictor, curve, predictor.rate(None), noise, target_fer=fer)


def waterfall_around(prediction: Prediction) -> list[Prediction]:
    """More points of the same curve, for a figure. They end where the law does."""
    inputs = inputs_of(prediction)
    if inputs is None:
        return []
    code, channel = inputs
    predictor = Predictor(code, channel)
    curve = predictor.curve(prediction.length, prediction.iterations)
    rates = list(CURVE_RATES)
    if LOWEST_FER <= prediction.fer < 100 * min(CURVE_RATES):
        rates += [prediction.fer / 10, prediction.fer / 100]
    levels = []
    for rate in rates:
        with suppress(LdpcstatError):
            levels.append(curve.waterfall_noise(rate))
    if levels:  # the point may lie far down a floor, or far above the threshold
        nearest = min(levels, key=lambda level: abs(level - prediction.noise))
        levels += np.linspace(nearest, prediction.noise, _BRIDGING_POINTS)[1:-1].tolist()
    return _points_at(predictor, prediction.length, prediction.iterations, levels)


def waterfall_through(
    predictor: Predictor, length: int, iterations: int | None, noises: list[float]
) -> list[Prediction]:
    """The whole waterfall, and its points at these levels too. It is refused if it has none."""
    curve = predictor.curve(length, iterations)
    at_noise(predictor, length, iterations, curve.waterfall_noise(0.5))
    levels = list(noises)
    for rate in CURVE_RATES:
        with suppress(LdpcstatError):
            levels.append(curve.waterfall_noise(rate))
    return _points_at(predictor, length, iterations, levels)


def _points_at(
    predictor: Predictor, length: int, iterations: int | None, levels: list[float]
) -> list[Prediction]:
    points = []
    for level in levels:
        with suppress(LdpcstatError):
            points.append(at_noise(predictor, length, iterations, level))
    return points


def _prediction(
    predictor: Predictor, curve: ErrorCurve, rate: CodeRate, noise: float, target_fer: float | None
) -> Prediction:
    model = curve.waterfall.model
    channel = model.channel
    _check_channel_is_known(curve, noise)
    if target_fer is not None and (
        curve.floor.is_absent or curve.fer(noise) <= _SAME_RATE * target_fer
    ):
        fer = target_fer
    else:
        fer = curve.fer(noise)
    # The fair rival of a code is the best one that carries as many message bits.
    limit = limit_noise(model, curve.length, fer, rate.value)
    if not (limit and channel.is_known_at(limit)):
        limit = None
    claimed = accuracy(curve, noise, fer)
    return Prediction(
        code=model.code.name,
        channel=channel.name,
        rate=rate.value,
        rate_kind=rate.kind,
        length=curve.length,
        iterations=curve.iterations,
        noise=noise,
        ebn0=channel.ebn0(noise, rate.value),
        fer=fer,
        spinodal=curve.waterfall.spinodal,
        alpha=curve.waterfall.alpha,
        limit_noise=limit,
        limit_ebn0=channel.ebn0(limit, rate.value),
        limit_fer=limit_fer(model, curve.length, noise, rate.value),
        gap=limit - noise if limit else None,
        gap_db=decibels(limit, noise, channel),
        notes=(
            *about_floor(curve, noise, target_fer),
            *(note for note in predictor.stand_in(curve.length).notes if note != DESIGN_RATE_NOTE),
            *about_rate(rate, model.rate),
            *channel.notes,
            *about_scope(curve, fer, claimed),
        ),
        floor=curve.floor.fer(noise),
        accuracy_db=claimed.decibels,
    )


def _check_channel_is_known(curve: ErrorCurve, noise: float) -> None:
    model = curve.waterfall.model
    channel = model.channel
    if channel.is_known_at(noise) and channel.is_known_at(curve.waterfall.spinodal):
        return
    lowest, highest = channel.known_range
    known = f"only at {lowest:g}" if lowest == highest else f"from {lowest:g} to {highest:g}"
    raise no_law(
        model,
        "its waterfall lies outside the channel's known noise levels. The law needs the "
        f"channel at the code's threshold too, and it is known {known}. `ldpcstat simulate` "
        "measures the error rate at a known level",
    )
