"""Any one of the length, the noise and the frame error rate, from the other two."""

from contextlib import suppress
from dataclasses import dataclass

from ldpcstat._support.errors import InputError
from ldpcstat.channels import ChannelLike, parse_channel
from ldpcstat.channels.base import decibels
from ldpcstat.codes import CodeLike, parse_code
from ldpcstat.decoding.specification import check_iterations
from ldpcstat.finite_length.accuracy import USUAL_DB, accuracy
from ldpcstat.finite_length.curve import ErrorCurve
from ldpcstat.finite_length.folds import no_law
from ldpcstat.finite_length.normal_approximation import limit_fer, limit_noise
from ldpcstat.finite_length.options import DEFAULT_FER, check_fer, check_length
from ldpcstat.finite_length.predictor import Predictor
from ldpcstat.finite_length.remarks import about_floor, about_scope

_SAME_RATE = 1.01
"""A rate within this factor of the one asked for counts as that rate."""


@dataclass(frozen=True)
class Prediction:
    code: str
    channel: str
    rate: float
    length: int
    iterations: int | None
    noise: float
    ebn0: float | None
    fer: float
    spinodal: float
    alpha: float
    """The waterfall's standard deviation in the noise level, times √length."""
    limit_noise: float | None
    """Up to which the best code of this length and rate has this frame error rate."""
    limit_ebn0: float | None
    limit_fer: float
    """That of the best code at this noise."""
    gap: float | None
    """limit_noise − noise."""
    gap_db: float | None
    notes: tuple[str, ...]
    floor: float = 0.0
    """The frame error rate that cycles of degree-2 bits alone give here. `fer` includes it."""
    accuracy_db: float = USUAL_DB
    """A simulation should reach `fer` within this of `noise`, on the scale of Eb/N0."""


def predict(
    code: CodeLike,
    channel: ChannelLike,
    length: int | None = None,
    iterations: int | None = None,
    *,
    fer: float | None = None,
    noise: float | None = None,
    ebn0: float | None = None,
) -> Prediction:
    """The noise at `fer` (1e-2), the rate at a noise level, or with both the length that is needed.

    >>> round(predict("gallager:3,6", "bec", 10_000).alpha, 5)
    0.56035
    """
    predictor = Predictor(parse_code(code), parse_channel(channel))
    if noise is not None or ebn0 is not None:
        noise = predictor.channel.level(noise, ebn0, predictor.code.rate)
    fer = None if fer is None else check_fer(fer)
    length = None if length is None else check_length(length)
    iterations = None if iterations is None else check_iterations(iterations)
    if noise is not None and fer is not None:
        if length is not None:
            raise InputError(
                "give only two of the length, the noise level and the frame error rate"
            )
        return shortest(predictor, iterations, noise, fer)
    length = length or predictor.own_length
    if length is None:
        raise InputError(f"{predictor.code} needs a --length, or both a noise level and --fer")
    if noise is not None:
        return at_noise(predictor, length, iterations, noise)
    return at_fer(predictor, length, iterations, fer or DEFAULT_FER)


def at_noise(predictor: Predictor, length: int, iterations: int | None, noise: float) -> Prediction:
    curve = predictor.curve(length, iterations)
    return _prediction(curve, predictor.reading(length).notes, noise, wanted=None)


def at_fer(predictor: Predictor, length: int, iterations: int | None, fer: float) -> Prediction:
    """If the floor is above `fer` at every level, this is where the waterfall alone reaches it."""
    curve = predictor.curve(length, iterations)
    noise = curve.waterfall_noise(fer)
    if curve.floor.fer(noise):
        lower = curve.noise(fer, start=noise)
        if lower is not None and predictor.channel.is_known_at(lower):
            noise = lower
    return _prediction(curve, predictor.reading(length).notes, noise, wanted=fer)


def shortest(predictor: Predictor, iterations: int | None, noise: float, fer: float) -> Prediction:
    """If the floor is above `fer`, this is the length at which the waterfall alone reaches it."""
    waterfall = predictor.reading(None).waterfall
    length = None
    with suppress(InputError):  # the law may hold only at the length that the floor calls for
        length = waterfall.length(fer, noise, iterations)
    floor = predictor.curve(length or waterfall.shortest, iterations).floor.fer(noise)
    left = (fer - floor) / (1 - floor) if floor < fer else fer
    if length is None or left < fer:
        length = waterfall.length(left, noise, iterations)
    curve = predictor.curve(length, iterations)
    return _prediction(curve, predictor.reading(length).notes, noise, wanted=fer)


def _prediction(
    curve: ErrorCurve, code_notes: tuple[str, ...], noise: float, wanted: float | None
) -> Prediction:
    waterfall, length = curve.waterfall, curve.length
    model, channel = waterfall.model, waterfall.model.channel
    if not (channel.is_known_at(noise) and channel.is_known_at(waterfall.spinodal)):
        lowest, highest = channel.known_range
        known = f"only at {lowest:g}" if lowest == highest else f"from {lowest:g} to {highest:g}"
        raise no_law(
            model,
            "its waterfall lies outside the channel's known noise levels. The law needs the "
            f"channel at the code's threshold too, and it is known {known}. `ldpcstat simulate` "
            "measures the error rate at a known level",
        )
    if wanted is not None and (curve.floor.is_absent or curve.fer(noise) <= _SAME_RATE * wanted):
        fer = wanted
    else:
        fer = curve.fer(noise)
    best = limit_noise(model, length, fer)
    best = best if best and channel.is_known_at(best) else None
    known_to = accuracy(curve, noise, fer)
    return Prediction(
        code=model.code.name,
        channel=channel.name,
        rate=model.rate,
        length=length,
        iterations=curve.iterations,
        noise=noise,
        ebn0=channel.ebn0(noise, model.rate),
        fer=fer,
        spinodal=waterfall.spinodal,
        alpha=waterfall.alpha,
        limit_noise=best,
        limit_ebn0=channel.ebn0(best, model.rate),
        limit_fer=limit_fer(model, length, noise),
        gap=best - noise if best else None,
        gap_db=decibels(best, noise, channel),
        notes=(
            *about_floor(curve, noise, wanted),
            *code_notes,
            *channel.notes,
            *about_scope(curve, fer, known_to),
        ),
        floor=curve.floor.fer(noise),
        accuracy_db=known_to.decibels,
    )
