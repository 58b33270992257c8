"""The notes of a prediction: what it covers, how far it holds, and any floor."""

import math
from collections.abc import Iterator
from contextlib import suppress

from ldpcstat._support.errors import InputError
from ldpcstat._support.notes import WARNING
from ldpcstat.codes.true_rate import CodeRate
from ldpcstat.finite_length.accuracy import FITTED_FER, Accuracy
from ldpcstat.finite_length.curve import ErrorCurve

# A floor shows, bends the waterfall, or hides it, if it raises its error rate by these factors.
_SHOWS = 1.01
_BENDS = 1.1
_HIDES = 2.0


def about_floor(curve: ErrorCurve, noise: float, target_fer: float | None) -> Iterator[str]:
    """A note or a warning, if the floor matters. `target_fer` is any rate that was asked for."""
    if curve.floor.is_absent:
        return
    fer = curve.fer(noise)
    alone = curve.waterfall_fer(noise)
    if fer <= _SHOWS * alone:
        return
    floor = _floor_at(curve, noise)
    if fer <= _BENDS * alone:
        yield f"The frame error rate includes a floor from cycles of degree-2 bits, of {floor}."
        return
    effect = "hides" if fer > _HIDES * alone else "bends"
    sentences = [
        f"cycles of degree-2 bits give an error floor that {effect} the waterfall. Here it is "
        f"{floor}, and the frame error rate includes it."
    ]
    if target_fer is None:
        sentences.append(f"The waterfall alone would give {alone:.2g}.")
    elif fer > _BENDS * target_fer:
        sentences.append(
            f"So {target_fer:g} is not reached: only the waterfall alone has that rate here."
        )
    else:
        with suppress(InputError):  # the waterfall alone may never have this rate
            level = curve.waterfall_noise(target_fer)
            symbol = curve.waterfall.model.channel.symbol
            sentences.append(
                f"The waterfall alone would reach {target_fer:g} at {symbol} = {level:.4g}, but "
                f"there the floor is {_floor_at(curve, level)}."
            )
    if curve.floor.is_one_matrix:
        sentences.append("The cycles are those of this matrix.")
    else:
        sentences.append(
            "`simulate` draws one random code. For a given matrix, its own cycles count."
        )
    yield WARNING + " ".join(sentences)


def _floor_at(curve: ErrorCurve, noise: float) -> str:
    mean = f"about {curve.floor.fer(noise):.2g}"
    if curve.floor.is_one_matrix:
        return mean
    failures = curve.floor.failures(noise)
    low, high = (-math.expm1(-factor * failures) for factor in curve.floor.luck(noise))
    return f"{mean} (from {low:.2g} to {high:.2g} for most random codes)"


def about_rate(rate: CodeRate, design_rate: float) -> Iterator[str]:
    """A note, if dependent rows make the matrix's rate another than its ensemble's."""
    yield from rate.notes
    if not math.isclose(rate.value, design_rate):
        yield (
            f"Any Eb/N0 and the finite-length limit are at the true rate, {rate.value:.6g}. The "
            f"law takes the dependent rows for independent ones, at the design rate of "
            f"{design_rate:.6g}, and its stated accuracy does not allow for that."
        )


def about_scope(curve: ErrorCurve, fer: float, accuracy: Accuracy) -> Iterator[str]:
    """The notes that say what a prediction covers, and how far it can be trusted."""
    limit = "no limit on" if curve.iterations is None else f"at most {curve.iterations}"
    yield (
        f"This is for sum-product with flooding and {limit} iterations. It leaves out any error "
        "floor but that of degree-2 bits, since that depends on the matrix."
    )
    claim = f"A simulation should reach this rate within {accuracy.decibels:.2f} dB of this level"
    if accuracy.causes:
        claim += f", since {', and '.join(accuracy.causes)}"
    if accuracy.is_rough:
        claim = f"{WARNING}this is only a rough guide. {claim}"
    yield f"{claim}."
    if fer < FITTED_FER:
        yield (
            f"Below {FITTED_FER:g} it is an extrapolation, which holds only down to the matrix's "
            "own floor. That of a short random code can lie at 0.001."
        )
    count = len(curve.waterfall.folds)
    if count > 1:
        yield f"It has {count} folds close together. Each counts, and alpha is the first one's."
    if curve.waterfall.model.blank:
        yield "It holds once a few known bits have started the decoder."
