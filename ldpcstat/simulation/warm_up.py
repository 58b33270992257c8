"""Compile the fixed-point kernels for lanes of every width, whichever frames will need them."""

import numpy as np

from ldpcstat.codes.parity_check import ParityCheck
from ldpcstat.decoding.fixed_point import LANES, FixedPointDecoder, by_frame
from ldpcstat.decoding.specification import MIN_SUM, DecoderSpec
from ldpcstat.simulation.quantised_noise import LevelSampler, half_errors

_BITS_OF_EACH_WIDTH = (4, 8, 16)


def compile_every_width() -> None:
    columns = np.arange(LANES)
    one_check = ParityCheck((1, LANES), np.zeros(LANES, np.int64), columns)
    llrs = np.ones((2 * LANES, LANES), np.float32)
    llrs[0, 0] = -1  # this frame never converges, so it is moved to a group of its own
    for bits in _BITS_OF_EACH_WIDTH:
        engine = FixedPointDecoder(one_check, DecoderSpec(MIN_SUM, bits=bits), is_layered=False)
        inputs = engine.quantised(llrs)
        posteriors = engine.decode(inputs, limit=20, margins=np.ones(1, np.int64)).posteriors
        by_frame(posteriors, len(llrs))
        half_errors(posteriors, columns)
        LevelSampler(np.ones(3) / 3, engine.dtype).fill(inputs, columns, key=0, first=0)
