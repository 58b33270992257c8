"""The notes of a prediction: what it covers, how far it holds, and any floor."""

import math
from collections.abc import Iterator
from contextlib import suppress

from ldpcstat._support.errors import InputError
from ldpcstat._support.notes import WARNING
from ldpcstat.finite_length.accuracy import FITTED_FER, Accuracy
from ldpcstat.finite_length.curve import ErrorCurve

_SHOWS, _BENDS, _HIDES = 1.01, 1.1, 2.0
"""Factors by which a floor raises the waterfall's frame error rate."""


def about_floor(curve: ErrorCurve, noise: float, wanted: float | None) -> Iterator[str]:
    """`wanted` is the frame error rate that was asked for, if one was."""
    if curve.floor.is_absent:
        return
    fer, alone = curve.fer(noise), curve.waterfall_fer(noise)
    if fer <= _SHOWS * alone:
        return
    floor = _floor_at(curve, noise)
    if fer <= _BENDS * alone:
        yield f"The frame error rate includes a floor from cycles of degree-2 bits, of {floor}."
        return
    effect = "hides" if fer > _HIDES * alone else "bends"
    said = [
        f"cycles of degree-2 bits give an error floor that {effect} the waterfall. Here it is "
        f"{floor}, and the frame error rate includes it."
    ]
    if wanted is None:
        said.append(f"The waterfall alone would give {alone:.2g}.")
    elif fer > _BENDS * wanted:
        said.append(f"So {wanted:g} is not reached: only the waterfall alone has that rate here.")
    else:
        with suppress(InputError):  # the waterfall alone may never have this rate
            level, symbol = curve.waterfall_noise(wanted), curve.waterfall.model.channel.symbol
            said.append(
                f"The waterfall alone would reach {wanted:g} at {symbol} = {level:.4g}, but there "
                f"the floor is {_floor_at(curve, level)}."
            )
    if curve.floor.is_one_matrix:
        said.append("The cycles are those of this matrix.")
    else:
        said.append("`simulate` draws one random code. For a given matrix, its own cycles count.")
    yield WARNING + " ".join(said)


def _floor_at(curve: ErrorCurve, noise: float) -> str:
    said = f"about {curve.floor.fer(noise):.2g}"
    if curve.floor.is_one_matrix:
        return said
    failures = curve.floor.failures(noise)
    low, high = (-math.expm1(-factor * failures) for factor in curve.floor.luck(noise))
    return f"{said} (from {low:.2g} to {high:.2g} for most random codes)"


def about_scope(curve: ErrorCurve, fer: float, accuracy: Accuracy) -> Iterator[str]:
    limit = "no limit on" if curve.iterations is None else f"at most {curve.iterations}"
    yield (
        f"This is for sum-product with flooding and {limit} iterations. It leaves out any error "
        "floor but that of degree-2 bits, since that depends on the matrix."
    )
    claim = f"A simulation should reach this rate within {accuracy.decibels:.2f} dB of this level"
    if accuracy.causes:
        claim += f", since {', and '.join(accuracy.causes)}"
    yield f"{WARNING}this is only a rough guide. {claim}." if accuracy.is_rough else f"{claim}."
    if fer < FITTED_FER:
        yield (
            f"Below {FITTED_FER:g} it is an extrapolation, which holds only down to the matrix's "
            "own floor. That of a short random code can lie at 0.001."
        )
    if (count := len(curve.waterfall.folds)) > 1:
        yield f"It has {count} folds close together. Each counts, and alpha is the first one's."
    if curve.waterfall.model.blank:
        yield "It holds once a few known bits have started the decoder."
