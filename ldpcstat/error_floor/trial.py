"""One code and decoder at one noise level: which frames fail, and what that costs."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ldpcstat._support.arrays import Flags, Integers
from ldpcstat.channels import Channel
from ldpcstat.codes.finite import FiniteCode
from ldpcstat.decoding.specification import DecoderSpec
from ldpcstat.error_floor.cells import Cells
from ldpcstat.simulation.frame_loop import FrameLoop
from ldpcstat.simulation.noise import Singles

_FLOATING_UPDATES_A_SECOND, _WHOLE_UPDATES_A_SECOND, _EXACT_UPDATES_A_SECOND = 3e9, 6e9, 1e9
_SECONDS_A_BIT, _SECONDS_A_FRAME = 5e-9, 5e-7
_BATCH_VALUES = 1_500_000


class Setting(NamedTuple):
    """All that an error rate depends on, but for the noise level."""

    code: FiniteCode
    channel: Channel
    decoder: DecoderSpec
    schedule: str
    iterations: int
    message: Integers
    watched: Integers
    """The columns whose errors make a frame count as failed, for the search."""

    def seconds(self, frames: float, iterations: float) -> float:
        """Counted, and not timed, so that a seed always gives the same result."""
        speed = _WHOLE_UPDATES_A_SECOND if self.decoder.is_whole else _FLOATING_UPDATES_A_SECOND
        if self.decoder.has_own_saturation:
            speed = _EXACT_UPDATES_A_SECOND
        matrix = self.code.matrix
        a_frame = _SECONDS_A_FRAME + matrix.shape[1] * _SECONDS_A_BIT
        return frames * a_frame + iterations * len(matrix.rows) / speed

    @property
    def batch(self) -> int:
        """The frames that one core takes at a time."""
        return 32 * min(max(_BATCH_VALUES // self.code.matrix.shape[1] // 32, 2), 16)


class Verdicts(NamedTuple):
    failed: Flags
    signs: Integers
    seconds: float


class Trial:
    def __init__(self, setting: Setting, noise: float, seed: int = 0) -> None:
        self.setting, self.noise = setting, noise
        self.loop = FrameLoop(
            setting.code,
            setting.decoder,
            setting.schedule,
            setting.channel,
            noise,
            seed,
            message=setting.message,
        )
        self.copies = setting.code.copies

    @cached_property
    def cells(self) -> Cells:
        return Cells(self.setting.channel, self.noise, self.setting.decoder, self.copies.max() > 1)

    @property
    def only_erases(self) -> bool:
        return bool(self.cells.values[0] >= 0)

    def decode(self, llrs: Singles, iterations: int | None = None) -> Verdicts:
        """`llrs` has a row of columns for each frame, and is overwritten."""
        setting = self.setting
        limit = setting.iterations if iterations is None else iterations
        signs, taken = self.loop.decisions(llrs, limit, planned=setting.iterations)
        failed = signs.min(axis=1) < 1
        if len(setting.watched) < signs.shape[1]:
            failed[failed] = has_errors(signs[failed], setting.watched)
        return Verdicts(failed, signs, setting.seconds(len(llrs), int(taken.sum())))


def has_errors(signs: Integers, columns: Integers) -> Flags:
    return np.asarray((signs[:, columns] < 1).any(axis=1))
