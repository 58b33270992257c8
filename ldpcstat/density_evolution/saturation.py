"""Whether density evolution still holds where a layered decoder's posteriors can saturate.

A saturated posterior has lost information for good, and later gives up replies that it never took
in. No density of single messages describes that. It is either harmless or ruinous, so a long code
is decoded with and without the clipping, on the same noise.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ldpcstat._support.errors import InputError
from ldpcstat._support.notes import WARNING
from ldpcstat.codes import Code, Matrix, PartlySent, Protograph
from ldpcstat.codes.finite import FiniteCode
from ldpcstat.codes.node_counts import nearest_length
from ldpcstat.codes.puncturing import without_share
from ldpcstat.codes.random_codes import finite_code
from ldpcstat.codes.rate_matched import RateMatched
from ldpcstat.decoding.specification import LAYERED, DecoderSpec
from ldpcstat.density_evolution.problem import DecodingProblem
from ldpcstat.simulation.frame_loop import FrameLoop

_FRAME_LENGTH = 24_000
_SIMULATED_BITS = 2_000_000
_MAX_ITERATIONS = 100
_HARMLESS_GROWTH = 1.05
_HARMLESS_BITS = 3
"""Saturation may multiply the number of wrong bits by that factor, and then add this many."""
_VISIBLE_RATE = 1e-5
"""A lower error rate leaves too few wrong bits in a run to tell."""


def check_saturation(
    problem: DecodingProblem, noises: Sequence[float], iterations: int | None
) -> list[str]:
    """Refuse a decoder that saturation harms at these noise levels.

    Returns a note on what was checked, if the posteriors can saturate at all.
    """
    decoder = problem.decoder
    if not decoder.is_fixed or problem.schedule != LAYERED:
        return []
    largest = decoder.largest_sum(max(node.degree for node in problem.round.ensemble.variables))
    if largest <= decoder.posterior_limit:
        return []
    exact_bits = largest.bit_length() + 1
    cause = f"posteriors can reach {largest} but saturate at {decoder.posterior_limit}"
    try:
        trial = _SaturationTrial(
            problem, noises, iterations, unclipped=replace(decoder, posterior_bits=exact_bits)
        )
    except InputError:
        raise InputError(
            f"{decoder.name}: its {cause}, which density evolution leaves out, and no long code "
            f"of this ensemble can be drawn to check it. Use posterior_bits={exact_bits}"
        ) from None
    if harm := trial.harm(decoder):
        raise InputError(
            f"{decoder.name}: its {cause}, and density evolution does not hold: {harm}. "
            f"Use posterior_bits={trial.fewest_harmless_bits(decoder, exact_bits)}"
        )
    note = (
        f"This is not exact: {cause}. That did no harm in a simulation of a long code, which "
        f"sees bit error rates down to about {_VISIBLE_RATE:g}."
    )
    if problem.target < _VISIBLE_RATE:
        note = f"{WARNING}{note} The target lies below that."
    return [f"{note} It is exact with posterior_bits={exact_bits}."]


class _SaturationTrial:
    """Compares decoders on a long code with one whose posteriors are too wide to saturate."""

    def __init__(
        self,
        problem: DecodingProblem,
        noises: Sequence[float],
        iterations: int | None,
        unclipped: DecoderSpec,
    ) -> None:
        self._channel = problem.model.channel
        self._code = _long_code(problem.model.code)
        self._iterations = _MAX_ITERATIONS
        if iterations is not None:
            self._iterations = min(iterations, _MAX_ITERATIONS)
        self._frames = math.ceil(_SIMULATED_BITS / self._code.length)
        self._unclipped_errors = {noise: self._wrong_bits(unclipped, noise) for noise in noises}

    def _wrong_bits(self, decoder: DecoderSpec, noise: float) -> float:
        loop = FrameLoop(self._code, decoder, LAYERED, self._channel, noise)
        return loop.run(max_frames=self._frames, iterations=self._iterations).half_errors / 2

    def harm(self, decoder: DecoderSpec) -> str | None:
        """What saturation did to this decoder, in words; None if it did no harm."""
        bits = self._frames * self._code.length
        for noise, unclipped in self._unclipped_errors.items():
            clipped = self._wrong_bits(decoder, noise)
            if clipped > _HARMLESS_GROWTH * unclipped + _HARMLESS_BITS:
                return (
                    f"at {self._channel.symbol} = {noise:.4g}, a long code had a bit error rate "
                    f"of {clipped / bits:.2g}, against {unclipped / bits:.2g} with wide posteriors"
                )
        return None

    def fewest_harmless_bits(self, decoder: DecoderSpec, exact_bits: int) -> int:
        """The first width of the posteriors, above this decoder's, that does no harm."""
        present_bits = decoder.posterior_limit.bit_length() + 1
        for bits in range(present_bits + 1, exact_bits):
            if not self.harm(replace(decoder, posterior_bits=bits)):
                return bits
        return exact_bits


def _long_code(code: Code) -> FiniteCode:
    """A given matrix as it is, or else a long random code of the ensemble."""
    unpunctured, punctured_share = without_share(code)
    if isinstance(unpunctured, Matrix):
        return finite_code(code)
    if isinstance(code, RateMatched):
        factor = math.ceil(_FRAME_LENGTH / code.matrix.shape[1])
        return finite_code(code.stretched(factor, np.random.default_rng(0)))
    if isinstance(unpunctured, Protograph):  # its shifts may suit only a short code
        unpunctured = Protograph(unpunctured.base, unpunctured.punctured, name=unpunctured.name)
    family = PartlySent(unpunctured, punctured_share) if punctured_share else unpunctured
    return finite_code(family, nearest_length(family, _FRAME_LENGTH))
