"""A decoder for one matrix: any algorithm, flooding or layered."""

from collections.abc import Callable
from functools import cached_property, lru_cache, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ldpcstat._support.arrays import Floats, Integers
from ldpcstat._support.errors import InputError
from ldpcstat.channels.base import error_probability
from ldpcstat.codes.ensemble import Prior
from ldpcstat.codes.finite import FiniteCode
from ldpcstat.codes.formats.arrays import MatrixLike, parity_check
from ldpcstat.decoding.fixed_point import FixedPointDecoder, by_frame
from ldpcstat.decoding.floating_point import FloatingPointDecoder
from ldpcstat.decoding.gallager_b import Margins, Reception
from ldpcstat.decoding.specification import (
    DEFAULT_SCALE,
    FLOODING,
    GALLAGER_B,
    LAYERED,
    SUM_PRODUCT,
    DecoderLike,
    check_iterations,
    check_schedule,
    chosen_rule,
)


class _Decisions(NamedTuple):
    signs: NDArray[np.int8]
    """For each frame and column: +1 for bit 0, −1 for bit 1, and 0 if undecided."""
    iterations: Integers


class Decoded(_Decisions):
    """It unpacks into `signs, iterations`."""

    _posteriors: Callable[[], np.ndarray]

    @classmethod
    def of(
        cls,
        beliefs: np.ndarray,
        iterations: Integers,
        are_odds: bool = False,
        undecided: ArrayLike | None = None,
    ) -> "Decoded":
        """`undecided` is the lowest and the highest belief that decides nothing."""
        if undecided is None:
            undecided = (1, 1) if are_odds else (0, 0)
        lowest, highest = np.asarray(undecided, beliefs.dtype)
        signs = (beliefs > highest).view(np.int8) - (beliefs < lowest).view(np.int8)
        decoded = cls(signs, iterations)
        decoded._posteriors = partial(np.log if are_odds else np.asarray, beliefs)
        return decoded

    @property
    def bits(self) -> NDArray[np.uint8]:
        """The decisions, as 0 and 1. An undecided bit is 0."""
        return (self.signs < 0).astype(np.uint8)

    @cached_property
    def posteriors(self) -> np.ndarray:
        """Log-likelihood ratios; in fixed point, whole numbers of steps."""
        return self._posteriors()


class Decoder:
    """A message-passing decoder for one parity-check matrix, to run on your own frames.

    Parameters
    ----------
    matrix
        The parity-check matrix, of shape (checks, bits): dense, sparse, or a code from `sample`.
    algorithm, scale
        The older way to name a decoder. `algorithm="min-sum"` is `min-sum:scale=0.8`, or with the
        `scale` given.
    decoder
        A name such as `min-sum:bits=6,gain=2`. By default, `sum-product`.
    schedule
        `flooding`, or `layered`, which takes the checks one by one.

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
        matrix: MatrixLike | FiniteCode,
        algorithm: DecoderLike = SUM_PRODUCT,
        scale: float = DEFAULT_SCALE,
        *,
        decoder: DecoderLike | None = None,
        schedule: str = FLOODING,
    ) -> None:
        self.rule, notes = chosen_rule(decoder, algorithm, scale)
        self.notes = tuple(notes)
        self.schedule = check_schedule(schedule, self.rule)
        self.matrix = matrix.matrix if isinstance(matrix, FiniteCode) else parity_check(matrix)
        engine_type = FixedPointDecoder if self.rule.is_whole else FloatingPointDecoder
        self.engine = engine_type(self.matrix, self.rule, is_layered=self.schedule == LAYERED)
        if self.rule.kind == GALLAGER_B:
            all_sent = FiniteCode.sending(self.matrix, np.ones(self.matrix.shape[1], bool))
            code = matrix if isinstance(matrix, FiniteCode) else all_sent
            self._is_sent = code.priors == Prior.CHANNEL
            self._margins = lru_cache(maxsize=1024)(Margins(code).best)

    def __repr__(self) -> str:
        checks, bits = self.matrix.shape
        return f"<Decoder {self.rule.name}, {self.schedule}, for a {checks} × {bits} matrix>"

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

    def decode(self, ratios: ArrayLike, iterations: int = 200) -> Decoded:
        """Decode each frame until every check holds.

        Gallager's decoder B takes the shares of wrong and erased bits from each frame's ratios.

        Parameters
        ----------
        ratios
            Log-likelihood ratios ln P(0)/P(1), of shape (frames, bits) or (bits,).
        iterations
            The most iterations for one frame.

        Returns
        -------
        Decoded
            `bits`, `signs` and `posteriors`, each of shape (frames, bits), and the `iterations`
            that each frame took.
        """
        frames = self._frames(ratios)
        limit = check_iterations(iterations)
        engine = self.engine
        if isinstance(engine, FloatingPointDecoder):
            beliefs, counts = engine.decode(frames, limit)
            are_odds = not engine.is_min_sum
            return Decoded.of(beliefs, counts, are_odds=are_odds, undecided=engine.undecided)
        if self.rule.kind != GALLAGER_B:
            unused = Reception(flipped=0.0, erased=0.0)
            return Decoded.of(*self._in_lanes(engine, frames, limit, unused))
        frames_with: dict[Reception, list[int]] = {}
        for number, frame in enumerate(frames):
            frames_with.setdefault(self._reception(frame), []).append(number)
        posteriors = np.empty(frames.shape, np.int32)
        counts = np.empty(len(frames), np.int64)
        for reception, alike in frames_with.items():
            decoded = self._in_lanes(engine, frames[alike], limit, reception)
            posteriors[alike], counts[alike] = decoded
        return Decoded.of(posteriors, counts)

    def _reception(self, frame: Floats) -> Reception:
        """To three digits, so that frames can share their margins."""
        sizes = abs(frame[self._is_sent].astype(float))
        unsent = frame[~self._is_sent]
        return Reception(
            flipped=_three_digits(np.where(sizes > 0, error_probability(sizes), 0).mean()),
            erased=_three_digits((sizes == 0).mean()),
            revealed=_three_digits(np.isinf(unsent).mean()) if len(unsent) else 0.0,
        )

    def _in_lanes(
        self, engine: FixedPointDecoder, frames: Floats, limit: int, reception: Reception
    ) -> tuple[Integers, Integers]:
        margins = self.margins(iterations=limit, **reception._asdict())
        posteriors, iterations = engine.decode(engine.quantised(frames), limit, margins)
        return by_frame(posteriors, len(frames)), iterations.ravel()[: len(frames)]

    def _frames(self, llrs: ArrayLike) -> Floats:
        width = self.matrix.shape[1]
        frames = np.atleast_2d(llrs)
        is_real = frames.dtype.kind in "biuf"
        if frames.shape[1:] != (width,) or not is_real or np.isnan(frames.min(initial=0)):
            raise InputError(f"a frame must be {width} log-likelihood ratios")
        return frames


def _three_digits(share: float) -> float:
    return float(f"{share:.3g}")
