"""The options of `predict`."""

from dataclasses import KW_ONLY

import numpy as np

from ldpcstat._support.options import InSweeps, number, option, whole
from ldpcstat.codes.shared_options import CODE_GROUP, OnCodeAndChannel, ebn0_option, noise_option
from ldpcstat.decoding.options import DECODER_GROUP, iterations_option

DEFAULT_FER = 1e-2
LOWEST_FER = 1e-30
MAX_LENGTH = 10**8
CURVE_RATES = (0.999, 0.99, 0.95, 0.85, 0.7, 0.5, 0.3, *np.geomspace(0.15, 1e-7, 16).tolist())
"""The frame error rates at which a waterfall is computed for a figure."""


class PredictOptions(OnCodeAndChannel):
    length: int | None = option(
        whole(1, MAX_LENGTH),
        "The number of sent bits. A given matrix has its own. It is found if both a noise level "
        "and a frame error rate are given.",
        default=None,
        group=CODE_GROUP,
        in_sweeps=InSweeps.LIST,
    )
    iterations: int | None = iterations_option(default=None)
    _: KW_ONLY
    fer: float | None = option(
        number(LOWEST_FER, 1, below=True),
        f"The frame error rate to reach; {DEFAULT_FER:g} if no noise level is given.",
        default=None,
        group=DECODER_GROUP,
        in_sweeps=InSweeps.LIST,
    )
    noise: float | None = noise_option()
    ebn0: float | None = ebn0_option("the true rate of a given matrix, and else the design rate")
