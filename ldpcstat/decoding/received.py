"""Checks of what users give a decoder: LLRs and syndromes."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ldpcstat._support.arrays import Bits, Floats
from ldpcstat._support.errors import InputError
from ldpcstat.codes.finite import FiniteCode
from ldpcstat.codes.rate_matched import RateMatched


def checked_llrs(given: ArrayLike, code: FiniteCode) -> Floats:
    """As floats of shape (..., sent bits) or (..., columns)."""
    if parts := _of_each_transmission(given, code):
        return np.concatenate([_signed(part) for part in parts], axis=-1)
    llrs = _signed(_array(given, "LLRs"))
    width = len(code.priors)
    if llrs.shape[-1:] not in ((code.length,), (width,)):
        needed = f"{code.length} log-likelihood ratios"
        if code.length != width:
            needed += f" (or {width}, one for each column)"
        raise InputError(
            f"a frame must be {needed}, along the last axis, but the shape is {llrs.shape}"
        )
    return llrs


def _of_each_transmission(given: ArrayLike, code: FiniteCode) -> list[np.ndarray] | None:
    """A list with an array for each transmission of a block, if that is what was given."""
    lengths = code.family.transmission_lengths if isinstance(code.family, RateMatched) else ()
    if len(lengths) < 2 or not isinstance(given, list | tuple) or len(given) != len(lengths):
        return None
    parts = [_array(part, "LLRs") for part in given]
    if all(part.shape[-1:] == (code.length,) for part in parts):
        return None  # these are whole frames
    if [part.shape for part in parts] != [(*parts[0].shape[:-1], length) for length in lengths]:
        raise InputError(
            f"the transmissions must have {', '.join(map(str, lengths))} log-likelihood ratios "
            f"for each frame, but their shapes are {', '.join(str(part.shape) for part in parts)}"
        )
    return parts


def _signed(llrs: np.ndarray) -> Floats:
    if llrs.dtype.kind in "bu":
        raise InputError(
            f"values of type {llrs.dtype} have no sign, so they look like bits and not like "
            "log-likelihood ratios. For bits that are each wrong with probability p, give "
            "(1 - 2.0 * bits) * np.log((1 - p) / p)"
        )
    if llrs.dtype.kind not in "if":
        raise InputError(f"log-likelihood ratios are real numbers, and not of type {llrs.dtype}")
    if llrs.dtype.kind == "i":
        return llrs.astype(np.promote_types(llrs.dtype, np.float32))
    if np.isnan(llrs.min(initial=0)):
        place = ", ".join(map(str, np.argwhere(np.isnan(llrs))[0]))
        raise InputError(
            f"the log-likelihood ratio at [{place}] is NaN. Give 0 for a bit that was not received"
        )
    return llrs


def checked_syndromes(given: ArrayLike, batch: tuple[int, ...], checks: int) -> Bits:
    """With a row for each frame."""
    syndromes = _array(given, "syndromes")
    if syndromes.shape[-1:] != (checks,):
        raise InputError(
            f"a syndrome must be {checks} bits, one for each row of the matrix, but the shape is "
            f"{syndromes.shape}"
        )
    if syndromes.dtype.kind not in "biuf" or ((syndromes != 0) & (syndromes != 1)).any():
        raise InputError("a syndrome must hold only 0 and 1: take H x modulo 2")
    try:
        for_each_frame = np.broadcast_to(syndromes, (*(batch or (1,)), checks))
    except ValueError:
        raise InputError(
            f"the syndromes' batch has the shape {syndromes.shape[:-1]}, but that of the LLRs is "
            f"{batch}"
        ) from None
    return np.array(for_each_frame, np.uint8, order="C").reshape(math.prod(batch), checks)


def _array(given: ArrayLike, what: str) -> np.ndarray:
    try:
        return np.asarray(given)
    except ValueError:
        raise InputError(f"the {what} of all frames must have the same length") from None
