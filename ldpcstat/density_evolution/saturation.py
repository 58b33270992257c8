"""Whether density evolution still holds where a layered decoder's posteriors can saturate.

A saturated posterior has lost information for good, and later gives up replies that it never took
in. No density of single messages describes that. It is either harmless or ruinous, so a long code
is decoded with and without the clipping, on the same noise.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

from ldpcstat._support.errors import InputError
from ldpcstat._support.notes import WARNING
from ldpcstat.codes import Code, Matrix, PartlySent, Protograph
from ldpcstat.codes.finite import FiniteCode
from ldpcstat.codes.puncturing import without_share
from ldpcstat.decoding.specification import LAYERED, DecoderSpec
from ldpcstat.density_evolution.problem import DecodingProblem
from ldpcstat.simulation.frame_loop import FrameLoop
from ldpcstat.simulation.node_counts import nearest_length
from ldpcstat.simulation.random_codes import finite_code

_LENGTH, _BITS = 24_000, 2_000_000
"""Of a frame, and of a run."""
_MOST_ITERATIONS = 100
_HARMLESS_GROWTH, _HARMLESS_BITS = 1.05, 3
"""Of the number of wrong bits."""
_VISIBLE_RATE = 1e-5
"""A lower error rate leaves too few wrong bits in a run to tell."""


def check_saturation(
    question: DecodingProblem, noises: Sequence[float], iterations: int | None
) -> list[str]:
    """Refuse a decoder that saturation harms at these noise levels. Returns what was checked."""
    rule = question.rule
    if not rule.is_fixed or question.schedule != LAYERED:
        return []
    largest = rule.largest_sum(max(node.degree for node in question.round.ensemble.variables))
    if largest <= rule.posterior_limit:
        return []
    exact_bits = largest.bit_length() + 1
    about = f"posteriors can reach {largest} but saturate at {rule.posterior_limit}"
    try:
        trial = _Trial(question, noises, iterations, replace(rule, posterior_bits=exact_bits))
    except InputError:
        raise InputError(
            f"{rule.name}: its {about}, which density evolution leaves out, and no long code "
            f"of this ensemble can be drawn to check it. Use posterior_bits={exact_bits}"
        ) from None
    if harm := trial.harm(rule):
        wider = range(rule.posterior_limit.bit_length() + 2, exact_bits)
        harmless = (bits for bits in wider if not trial.harm(replace(rule, posterior_bits=bits)))
        raise InputError(
            f"{rule.name}: its {about}, and density evolution does not hold: {harm}. "
            f"Use posterior_bits={next(harmless, exact_bits)}"
        )
    note = (
        f"This is not exact: {about}. That did no harm in a simulation of a long code, which "
        f"sees bit error rates down to about {_VISIBLE_RATE:g}."
    )
    if question.target < _VISIBLE_RATE:
        note = f"{WARNING}{note} The target lies below that."
    return [f"{note} It is exact with posterior_bits={exact_bits}."]


class _Trial:
    def __init__(
        self,
        question: DecodingProblem,
        noises: Sequence[float],
        iterations: int | None,
        exact: DecoderSpec,
    ) -> None:
        self._channel, self._code = question.model.channel, _long_code(question.model.code)
        self._iterations = min(
            _MOST_ITERATIONS, _MOST_ITERATIONS if iterations is None else iterations
        )
        self._frames = math.ceil(_BITS / self._code.length)
        self._unclipped = {noise: self._wrong_bits(exact, noise) for noise in noises}

    def _wrong_bits(self, rule: DecoderSpec, noise: float) -> float:
        experiment = FrameLoop(self._code, rule, LAYERED, self._channel, noise)
        return experiment.run(self._frames, self._iterations).half_errors / 2

    def harm(self, rule: DecoderSpec) -> str | None:
        bits = self._frames * self._code.length
        for noise, unclipped in self._unclipped.items():
            clipped = self._wrong_bits(rule, noise)
            if clipped > _HARMLESS_GROWTH * unclipped + _HARMLESS_BITS:
                return (
                    f"at {self._channel.symbol} = {noise:.4g}, a long code had a bit error rate "
                    f"of {clipped / bits:.2g}, against {unclipped / bits:.2g} with wide posteriors"
                )
        return None


def _long_code(code: Code) -> FiniteCode:
    whole, share = without_share(code)
    if isinstance(whole, Matrix):
        return finite_code(code)
    if isinstance(whole, Protograph):  # its shifts may suit only a short code
        whole = Protograph(whole.base, whole.punctured, name=whole.name)
    family = PartlySent(whole, share) if share else whole
    return finite_code(family, nearest_length(family, _LENGTH))
