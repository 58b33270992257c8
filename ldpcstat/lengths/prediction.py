"""Any one of the length, the noise and the frame error rate, from the other two."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from ldpcstat.base.errors import InputError
from ldpcstat.channels import ChannelLike, parse_channel
from ldpcstat.channels.base import decibels
from ldpcstat.codes import CodeLike, parse_code
from ldpcstat.codes.finite import sent_length
from ldpcstat.decoders.rules import check_iterations
from ldpcstat.lengths.folds import no_law
from ldpcstat.lengths.law import MAX_LENGTH, Waterfall
from ldpcstat.lengths.limit import limit_fer, limit_noise
from ldpcstat.solver.model import Model

DEFAULT_FER = 1e-2
_TOLERANCE = 1e-6
_TESTED_LENGTH, _TESTED_ITERATIONS, _TESTED_FER = 1200, 15, 1e-3
_SLOW_TAIL = 0.45
_SHORT_AND_FEW = 2000, 30
_SCOPE = (
    "This is the waterfall of sum-product with flooding. It says nothing of an error floor, which "
    "depends on the matrix. Against simulations at frame error rate 1e-2, with lengths of 1,200 to "
    "16,000 and 15 to 200 iterations, the median gap was 0.013 dB, and 34 of 36 cases "
    "were within 0.05 dB."
)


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
    model = Model(parse_code(code), parse_channel(channel), _TOLERANCE)
    if noise is not None or ebn0 is not None:
        noise = model.channel.level(noise, ebn0, model.rate)
    if fer is not None and not 1e-30 <= fer < 1:
        raise InputError(f"fer is {fer:g}, but it must be from 1e-30 to below 1")
    if None not in (length, noise, fer):
        raise InputError("give only two of the length, the noise level and the frame error rate")
    if length is None and None in (noise, fer):
        length = sent_length(model.code)
        if length is None:
            raise InputError(f"{model.code} needs a --length, or both a noise level and --fer")
    if length is not None and length not in range(1, MAX_LENGTH + 1):
        raise InputError(f"length is {length}, but it must be a whole number, 1 to {MAX_LENGTH:,}")
    limit = None if iterations is None else check_iterations(iterations)
    return prediction(Waterfall(model), length, limit, fer, noise)


def prediction(
    waterfall: Waterfall,
    length: int | None,
    iterations: int | None,
    fer: float | None = None,
    noise: float | None = None,
) -> Prediction:
    model, channel = waterfall.model, waterfall.model.channel
    if length is None:
        assert fer and noise
        length = waterfall.length(fer, noise, iterations)
    elif noise is None:
        noise = waterfall.noise(fer := fer or DEFAULT_FER, length, iterations)
    fer = fer or waterfall.fer(noise, length, iterations)
    if not (channel.is_known_at(noise) and channel.is_known_at(waterfall.spinodal)):
        raise no_law(model, "its waterfall lies outside the channel's known noise levels")
    best = limit_noise(model, length, fer)
    best = best if best and channel.is_known_at(best) else None
    return Prediction(
        model.code.name, channel.name, model.rate, length, iterations,
        noise, channel.ebn0(noise, model.rate), fer, waterfall.spinodal, waterfall.alpha,
        best, channel.ebn0(best, model.rate), limit_fer(model, length, noise),
        gap=best - noise if best else None,
        gap_db=decibels(best, noise, channel),
        notes=(*model.code.notes, *channel.notes, *_cautions(waterfall, length, iterations, fer)),
    )  # fmt: skip


def _cautions(
    waterfall: Waterfall, length: int, iterations: int | None, fer: float
) -> Iterator[str]:
    yield _SCOPE
    limit = math.inf if iterations is None else iterations
    if length < _TESTED_LENGTH or limit < _TESTED_ITERATIONS:
        yield "This is outside that range, and may be off by 0.1 dB or more."
    elif waterfall.shape(length, iterations).tail > _SLOW_TAIL:
        yield "With so few iterations its last errors fade slowly: it may be off by 0.1 dB."
    elif length < _SHORT_AND_FEW[0] and limit <= _SHORT_AND_FEW[1]:
        yield "At this length and with so few iterations, it was up to 0.07 dB off."
    if fer < _TESTED_FER:
        yield f"Below {_TESTED_FER:g} it is an extrapolation, and a floor may well lie higher."
    if (count := len(waterfall.folds)) > 1:
        yield f"It has {count} folds close together. Each counts, and alpha is the first one's."
    if waterfall.model.blank:
        yield "It holds once a few known bits have started the decoder."
