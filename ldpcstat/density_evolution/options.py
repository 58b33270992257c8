"""The options of `thresholds`, `evolve` and `tune`."""

from dataclasses import KW_ONLY

from ldpcstat._support.options import InSweeps, option, whole
from ldpcstat.codes.shared_options import RUN_GROUP, OnCodeAndChannel, ebn0_option, noise_option
from ldpcstat.decoding.options import (
    DECODER_GROUP,
    decoder_option,
    iterations_option,
    schedule_option,
)
from ldpcstat.decoding.specification import MAX_ITERATIONS, DecoderLike
from ldpcstat.solver.options import ACCURACY_GROUP, TARGET, TOLERANCE

MAX_TUNED_BITS = 10
_WORD_LENGTHS_GROUP = "Word lengths"


class ThresholdsOptions(OnCodeAndChannel):
    tolerance: float | None = option(
        TOLERANCE,
        "The accuracy to aim for in the noise level, relative where that is above 1. For BP it is "
        "by default 1e-8, or 1e-6 for a large ensemble; for another decoder, about 1e-5.",
        default=None,
        group=ACCURACY_GROUP,
    )
    _: KW_ONLY
    decoder: DecoderLike | None = decoder_option()
    schedule: str = schedule_option()
    iterations: int | None = iterations_option(default=None)
    target: float | None = option(
        TARGET,
        "The bit error rate that counts as success. By default unlimited BP must reach 0, and any "
        "other decoder 1e-10.",
        default=None,
        group=DECODER_GROUP,
        in_sweeps=InSweeps.LIST,
    )


class EvolveOptions(OnCodeAndChannel):
    noise: float | None = noise_option()
    iterations: int = option(
        whole(0, MAX_ITERATIONS),
        "Stop after this many iterations.",
        default=10_000,
        group=RUN_GROUP,
        in_sweeps=InSweeps.LIST,
    )
    target: float = option(
        TARGET, "Stop at this bit error probability.", default=1e-6, group=RUN_GROUP
    )
    _: KW_ONLY
    ebn0: float | None = ebn0_option()
    decoder: DecoderLike | None = decoder_option()
    schedule: str = schedule_option()


class TuneOptions(OnCodeAndChannel):
    bits: int = option(
        whole(2, MAX_TUNED_BITS), "The bits of a message, with its sign.", group=_WORD_LENGTHS_GROUP
    )
    iterations: int | None = iterations_option(default=None)
    schedule: str = schedule_option()
    target: float | None = option(
        TARGET,
        "The bit error rate that counts as success; by default 1e-10.",
        default=None,
        group=DECODER_GROUP,
    )
    channel_bits: int | None = option(
        whole(2, 16),
        "The bits of a channel LLR; by default those of a message.",
        default=None,
        group=_WORD_LENGTHS_GROUP,
    )
    posterior_bits: int | None = option(
        whole(2, 30),
        "The bits of a posterior LLR; by default 16.",
        default=None,
        group=_WORD_LENGTHS_GROUP,
    )
