"""Checks of what users give a decoder: LLRs and syndromes."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ldpcstat._support.arrays import Bits, Floats
from ldpcstat._support.errors import InputError
from ldpcstat.codes.finite import FiniteCode


def checked_llrs(given: ArrayLike, code: FiniteCode) -> Floats:
    """As floats of shape (..., sent bits) or (..., columns)."""
    llrs = _array(given, "LLRs")
    if llrs.dtype.kind in "bu":
        raise InputError(
            f"values of type {llrs.dtype} have no sign, so they look like bits and not like "
            "log-likelihood ratios. For bits that are each wrong with probability p, give "
            "(1 - 2.0 * bits) * np.log((1 - p) / p)"
        )
    if llrs.dtype.kind not in "if":
        raise InputError(f"log-likelihood ratios are real numbers, and not of type {llrs.dtype}")
    width = len(code.priors)
    if llrs.shape[-1:] not in ((code.length,), (width,)):
        needed = f"{code.length} log-likelihood ratios"
        if code.length != width:
            needed += f" (or {width}, one for each column)"
        raise InputError(
            f"a frame must be {needed}, along the last axis, but the shape is {llrs.shape}"
        )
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
