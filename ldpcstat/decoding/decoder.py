"""A decoder for one matrix: any rule, flooding or layered."""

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
        even = (int(are_odds),) * 2
        lowest, highest = np.asarray(even if undecided is None else undecided, beliefs.dtype)
        signs = (beliefs > highest).view(np.int8) - (beliefs < lowest).view(np.int8)
        decoded = cls(signs, iterations)
        decoded._posteriors = partial(np.log if are_odds else np.asarray, beliefs)
        return decoded

    @property
    def bits(self) -> NDArray[np.uint8]:
        return (self.signs < 0).astype(np.uint8)

    @cached_property
    def posteriors(self) -> np.ndarray:
        """Log-likelihood ratios; in fixed point, whole numbers of steps."""
        return self._posteriors()


class Decoder:
    def __init__(
        self,
        matrix: MatrixLike | FiniteCode,
        algorithm: DecoderLike = SUM_PRODUCT,
        scale: float = DEFAULT_SCALE,
        *,
        decoder: DecoderLike | None = None,
        schedule: str = FLOODING,
    ) -> None:
        """`decoder` is a name such as `min-sum:bits=6,gain=2`.

        The older `algorithm="min-sum"` is `min-sum:scale=0.8`, or with the `scale` given.
        """
        self.rule, notes = chosen_rule(decoder, algorithm, scale)
        self.notes = tuple(notes)
        self.schedule = check_schedule(schedule, self.rule)
        self.matrix = matrix.matrix if isinstance(matrix, FiniteCode) else parity_check(matrix)
        kind = FixedPointDecoder if self.rule.is_whole else FloatingPointDecoder
        self.engine = kind(self.matrix, self.rule, self.schedule == LAYERED)
        if self.rule.kind == GALLAGER_B:
            all_sent = FiniteCode.sending(self.matrix, np.ones(self.matrix.shape[1], bool))
            code = matrix if isinstance(matrix, FiniteCode) else all_sent
            self._is_sent = code.priors == Prior.CHANNEL
            self._margins = lru_cache(maxsize=1024)(Margins(code).best)

    def margins(
        self, flipped: float, iterations: int, erased: float = 0.0, revealed: float = 0.0
    ) -> Integers:
        """Decoder B's, for these shares of the sent bits; `revealed` is of the unsent ones."""
        if self.rule.kind != GALLAGER_B:
            return np.ones(1, np.int64)
        return self._margins(Reception(flipped, erased, revealed), iterations)

    def decode(self, ratios: ArrayLike, iterations: int = 200) -> Decoded:
        """Decode log-likelihood ratios, a frame to a row, until every check holds.

        Gallager's decoder B takes the shares of wrong and erased bits from each frame's ratios.
        """
        frames, limit, engine = self._frames(ratios), check_iterations(iterations), self.engine
        if isinstance(engine, FloatingPointDecoder):
            beliefs, spent = engine.decode(frames, limit)
            return Decoded.of(beliefs, spent, not engine.is_min_sum, engine.undecided)
        if self.rule.kind != GALLAGER_B:
            return Decoded.of(*self._in_lanes(engine, frames, limit, Reception(0.0, 0.0)))
        frames_with: dict[Reception, list[int]] = {}
        for number, frame in enumerate(frames):
            frames_with.setdefault(self._reception(frame), []).append(number)
        posteriors, spent = np.empty(frames.shape, np.int32), np.empty(len(frames), np.int64)
        for reception, alike in frames_with.items():
            decoded = self._in_lanes(engine, frames[alike], limit, reception)
            posteriors[alike], spent[alike] = decoded
        return Decoded.of(posteriors, spent)

    def _reception(self, frame: Floats) -> Reception:
        """To three digits, so that frames can share their margins."""
        sizes, unsent = abs(frame[self._is_sent].astype(float)), frame[~self._is_sent]
        flipped = np.where(sizes > 0, error_probability(sizes), 0).mean()
        revealed = np.isinf(unsent).mean() if len(unsent) else 0.0
        shares = flipped, (sizes == 0).mean(), revealed
        return Reception._make(float(f"{share:.3g}") for share in shares)

    def _in_lanes(
        self, engine: FixedPointDecoder, frames: Floats, limit: int, reception: Reception
    ) -> tuple[Integers, Integers]:
        outputs, spent = engine.decode(
            engine.quantised(frames), limit, self.margins(iterations=limit, **reception._asdict())
        )
        return by_frame(outputs, len(frames)), spent.ravel()[: len(frames)]

    def _frames(self, ratios: ArrayLike) -> Floats:
        width, frames = self.matrix.shape[1], np.atleast_2d(ratios)
        is_real = frames.dtype.kind in "biuf"
        if frames.shape[1:] != (width,) or not is_real or np.isnan(frames.min(initial=0)):
            raise InputError(f"a frame must be {width} log-likelihood ratios")
        return frames
