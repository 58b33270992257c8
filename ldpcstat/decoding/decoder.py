"""A decoder for one matrix: any algorithm, flooding or layered."""

import math
from functools import cached_property, lru_cache, partial

import numpy as np
from numpy.typing import ArrayLike

from ldpcstat._support.arrays import Bits, Floats, Integers
from ldpcstat._support.notes import warned
from ldpcstat.channels.base import error_probability
from ldpcstat.codes import CodeLike
from ldpcstat.codes.ensemble import Prior
from ldpcstat.codes.finite import FiniteCode
from ldpcstat.codes.given import given_code
from ldpcstat.codes.message import MessageColumns, message_columns
from ldpcstat.codes.rate_matched import RateMatched
from ldpcstat.decoding.fixed_point import FixedPointDecoder, by_frame, signs_by_frame
from ldpcstat.decoding.floating_point import FloatingPointDecoder
from ldpcstat.decoding.gallager_b import Margins, Reception
from ldpcstat.decoding.received import checked_llrs, checked_syndromes
from ldpcstat.decoding.result import Decoded, EngineOutput, decoded_from
from ldpcstat.decoding.specification import (
    DEFAULT_SCALE,
    FLOODING,
    GALLAGER_B,
    LAYERED,
    SUM_PRODUCT,
    DecoderLike,
    check_iterations,
    check_repeats,
    check_schedule,
    chosen_rule,
)

_SIGN_TRIALS = 16
"""This many frames are tried with the opposite sign. They take the time of one."""


class _LazyMessage:
    """Finds the message's columns on first use. A result holds this, and not the whole decoder."""

    def __init__(self, code: FiniteCode) -> None:
        self._code = code

    @cached_property
    def found(self) -> MessageColumns:
        return message_columns(self._code)

    def __call__(self) -> Integers:
        return self.found.columns


class Decoder:
    """A message-passing decoder for one finite code, to run on your own frames.

    Parameters
    ----------
    matrix
        The code: a file's path, a parsed code, a code from `sample`, or a dense or sparse
        parity-check matrix of shape (checks, bits). Or a standard's name, or a list with the name
        of each transmission of one 5G block.
    algorithm, scale
        The older way to name a decoder. `algorithm="min-sum"` is `min-sum:scale=0.8`, or with the
        `scale` given.
    decoder
        A name such as `min-sum:bits=6,gain=2`. By default, `sum-product`.
    schedule
        `flooding`, or `layered`, which takes the checks one by one.

    Attributes
    ----------
    code, matrix
        The `FiniteCode`, and its matrix without any shortened columns.

    Examples
    --------
    >>> decoder = Decoder([[1, 1, 0], [0, 1, 1]], decoder="min-sum:bits=4")
    >>> decoder
    <Decoder min-sum:bits=4, flooding, for a 2 × 3 matrix>
    >>> decoder.decode([-3.0, 1.0, -2.0]).bits
    array([[1, 1, 1]], dtype=uint8)
    """

    def __init__(
        self,
        matrix: CodeLike,
        algorithm: DecoderLike = SUM_PRODUCT,
        scale: float = DEFAULT_SCALE,
        *,
        decoder: DecoderLike | None = None,
        schedule: str = FLOODING,
    ) -> None:
        self.rule, notes = chosen_rule(decoder, algorithm, scale)
        self.schedule = check_schedule(schedule, self.rule)
        self.code = given_code(matrix)
        self.matrix = self.code.matrix
        if isinstance(family := self.code.family, RateMatched) and family.unknown_bits:
            notes = [*notes, warned(f"{family.name} {family.why_not_alone}.")]
        self.notes = tuple(notes)
        check_repeats(self.rule, has_repeats=self.code.copies.max() > 1)
        self._message_columns = _LazyMessage(self.code)
        engine_type = FixedPointDecoder if self.rule.is_whole else FloatingPointDecoder
        self.engine = engine_type(self.matrix, self.rule, is_layered=self.schedule == LAYERED)
        if self.rule.kind == GALLAGER_B:
            self._margins = lru_cache(maxsize=1024)(Margins(self.code).best)

    def __repr__(self) -> str:
        checks, bits = self.matrix.shape
        return f"<Decoder {self.rule.name}, {self.schedule}, for a {checks} × {bits} matrix>"

    @property
    def message_columns(self) -> MessageColumns:
        """The `columns` that hold the message, and `notes` if they are not the first ones."""
        return self._message_columns.found

    def margins(
        self, flipped: float, iterations: int, erased: float = 0.0, revealed: float = 0.0
    ) -> Integers:
        """The votes that overrule a received bit in Gallager's decoder B.

        Parameters
        ----------
        flipped, erased
            The shares of the sent bits that arrive wrong, and that arrive erased.
        iterations
            The limit on iterations.
        revealed
            The share of the unsent bits that the decoder is told.

        Returns
        -------
        numpy.ndarray
            A margin for each iteration, of which the last one stays. Other decoders give [1].
        """
        if self.rule.kind != GALLAGER_B:
            return np.ones(1, np.int64)
        reception = Reception(flipped=flipped, erased=erased, revealed=revealed)
        return self._margins(reception, iterations)

    def decode(
        self, ratios: ArrayLike, iterations: int = 200, *, syndrome: ArrayLike | None = None
    ) -> Decoded:
        """Decode each frame until every check holds.

        If no frame converges, and most would with the opposite sign, a warning says so. Gallager's
        decoder B takes the shares of wrong and erased bits from each frame's ratios.

        Parameters
        ----------
        ratios
            Log-likelihood ratios ln P(0)/P(1), of shape (..., sent bits) or (..., columns). Several
            transmissions stand end to end, or in a list with an array for each.
        iterations
            The most iterations for one frame.
        syndrome
            Bits of shape (..., checks), or (checks,) for all frames. The decoder then looks for a
            word x with H x = syndrome, and not for a codeword.

        Returns
        -------
        Decoded
            The `message`, the `bits`, the `posteriors`, and whether each frame has `converged`.
        """
        limit = check_iterations(iterations)
        llrs = checked_llrs(ratios, self.code)
        batch = llrs.shape[:-1]
        frames = llrs.reshape(math.prod(batch), llrs.shape[-1])
        syndromes = None
        if syndrome is not None:
            syndromes = checked_syndromes(syndrome, batch, checks=self.matrix.shape[0])
        output = self._run(frames, limit, syndromes)
        notes: tuple[str, ...] = ()
        if len(frames) and not output.converged.any():
            notes = self._about_the_sign(frames, limit, syndromes)
        return decoded_from(output, batch, self._message_columns, notes)

    def _about_the_sign(
        self, frames: Floats, limit: int, syndromes: Bits | None
    ) -> tuple[str, ...]:
        if not self._sign_matters:
            return ()
        tried = slice(0, None, math.ceil(len(frames) / _SIGN_TRIALS))
        opposite = self._run(-frames[tried], limit, None if syndromes is None else syndromes[tried])
        if opposite.converged.mean() <= 0.5:
            return ()
        return (
            warned(
                "No frame converged, but most would with the opposite sign. An LLR here is "
                "ln P(0)/P(1), so it is positive for a 0: negate yours."
            ),
        )

    @cached_property
    def _sign_matters(self) -> bool:
        """If all ones is a codeword, the opposite sign only gives the opposite word."""
        return bool((self.matrix.row_degrees % 2).any())

    def _run(self, frames: Floats, limit: int, syndromes: Bits | None) -> EngineOutput:
        """`frames` is left as it is."""
        engine = self.engine
        if isinstance(engine, FloatingPointDecoder):
            with np.errstate(over="ignore"):  # what is too large is as good as certain
                frames = np.array(frames, np.float32, order="C")
        if frames.shape[1] == self.code.length:
            frames = self.code.onto_columns(frames)
        if isinstance(engine, FloatingPointDecoder):
            decoded = engine.decode(frames, limit, syndromes)
            return EngineOutput(
                signs=decoded.signs,
                iterations=decoded.iterations,
                converged=decoded.converged,
                posteriors=partial(engine.posteriors, decoded.beliefs),
            )
        if self.rule.kind == GALLAGER_B:
            return self._by_reception(engine, frames, limit, syndromes)
        return _in_lanes(engine, frames, limit, syndromes, margins=np.ones(1, np.int64))

    def _by_reception(
        self, engine: FixedPointDecoder, frames: Floats, limit: int, syndromes: Bits | None
    ) -> EngineOutput:
        """Frames with the same shares of errors have the same margins, and are decoded together."""
        frames_with: dict[Reception, list[int]] = {}
        for number, frame in enumerate(frames):
            frames_with.setdefault(self._reception(frame), []).append(number)
        posteriors = np.empty(frames.shape, np.int32)
        iterations = np.empty(len(frames), np.int64)
        converged = np.empty(len(frames), bool)
        for reception, alike in frames_with.items():
            their_syndromes = None if syndromes is None else syndromes[alike]
            margins = self._margins(reception, limit)
            output = _in_lanes(engine, frames[alike], limit, their_syndromes, margins)
            posteriors[alike] = output.posteriors()
            iterations[alike] = output.iterations
            converged[alike] = output.converged
        signs = np.sign(posteriors).astype(np.int8)
        return EngineOutput(signs, iterations, converged, partial(np.asarray, posteriors))

    def _reception(self, frame: Floats) -> Reception:
        """To three digits, so that frames can share their margins."""
        is_sent = self.code.priors == Prior.CHANNEL
        sizes = abs(frame[is_sent].astype(float))
        unsent = frame[~is_sent]
        return Reception(
            flipped=_three_digits(np.where(sizes > 0, error_probability(sizes), 0).mean()),
            erased=_three_digits((sizes == 0).mean()),
            revealed=_three_digits(np.isinf(unsent).mean()) if len(unsent) else 0.0,
        )


def _in_lanes(
    engine: FixedPointDecoder, frames: Floats, limit: int, syndromes: Bits | None, margins: Integers
) -> EngineOutput:
    decoded = engine.decode(engine.quantised(frames, syndromes), limit, margins)
    count = len(frames)
    return EngineOutput(
        signs=signs_by_frame(decoded.posteriors, count),
        iterations=decoded.iterations.ravel()[:count],
        converged=decoded.converged.ravel()[:count],
        posteriors=partial(by_frame, decoded.posteriors, count),
    )


def _three_digits(share: float) -> float:
    return float(f"{share:.3g}")
