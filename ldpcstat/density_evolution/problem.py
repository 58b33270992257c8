"""A decoder on a code and a channel, and what counts as its success."""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ldpcstat._support.errors import InputError
from ldpcstat.channels.repeated import GRID_ERROR, is_summed_exactly
from ldpcstat.codes import Gallager
from ldpcstat.codes.puncturing import without_share
from ldpcstat.decoding.specification import (
    LAYERED,
    SUM_PRODUCT,
    DecoderLike,
    check_for_density_evolution,
    check_iterations,
    check_repeats,
    check_schedule,
    parse_decoder,
)
from ldpcstat.density_evolution.iteration import Round, record_round
from ldpcstat.density_evolution.layers import FINENESS
from ldpcstat.solver.accuracy import check_target
from ldpcstat.solver.model import Model

DEFAULT_TARGET = 1e-10


class DecodingProblem:
    """Success is a bit error rate of at most `target` after `iterations`, or at rest if None.

    The error rate is over the variables of degree 2 or more. With `counts_sent_bits` it is over
    the bits that `simulate` counts.
    """

    def __init__(
        self,
        model: Model,
        decoder: DecoderLike | None,
        schedule: str,
        iterations: int | None,
        target: float | None,
        *,
        counts_sent_bits: bool = False,
    ) -> None:
        self.model = model
        self.decoder = check_for_density_evolution(parse_decoder(decoder))
        self.schedule = check_schedule(schedule, self.decoder)
        check_repeats(self.decoder, has_repeats=bool(model.ensemble.repeats))
        self.iterations = None if iterations is None else check_iterations(iterations)
        self.target = check_target(DEFAULT_TARGET if target is None else target)
        self.counts_sent_bits = counts_sent_bits
        self.round = self._record(FINENESS)
        variables = self.round.ensemble.variables
        is_inner = np.array([node.degree > 1 for node in variables])
        if not (counts_sent_bits or is_inner.any()):
            raise InputError(
                f"{model.code.name} has no variable of degree 2 or more, on which a decoder's "
                "threshold is judged. `ldpcstat evolve` gives the error rate of its bits"
            )
        sent_shares = np.bincount(self.round.variable_types, model.code.counted_shares)
        inner_shares = is_inner * np.array([node.share for node in variables])
        self.sent_weights = sent_shares / sent_shares.sum()
        """The weight of each variable type in the error rate that `simulate` counts."""
        self.judged = self.sent_weights if counts_sent_bits else inner_shares / inner_shares.sum()
        """The weight of each variable type in the error rate that is held to the target."""
        self.measures_differ = not np.allclose(
            inner_shares, self.sent_weights * inner_shares.sum(), atol=0
        )
        """Whether the variables of degree 2 or more are other bits than `simulate` counts."""

    def _record(self, fineness: int) -> Round:
        kind = SUM_PRODUCT if self.is_monotone else self.decoder.kind
        return record_round(self.model.code, kind, self.schedule, fineness)

    @cached_property
    def finer_round(self) -> Round:
        """The round with slices of half the size, where the layers are sliced."""
        return self._record(2 * FINENESS) if self.round.is_sliced else self.round

    @property
    def is_monotone(self) -> bool:
        """Whether the decoder acts as sum-product, so that no iteration raises the error rate.

        Where every message is certain or erased, floating-point min-sum does so too.
        """
        if self.decoder.kind == SUM_PRODUCT:
            return True
        return self.model.is_exact and not self.decoder.is_whole

    @property
    def tail_error(self) -> float:
        """As `Channel.tail_error`, with the error of the sums of repeated bits."""
        model, channel = self.model, self.model.channel
        copies = max(self.round.summed_priors, default=1)
        if copies == 1 or is_summed_exactly(channel, channel.noise(model.shannon), copies):
            return channel.tail_error
        return channel.tail_error + GRID_ERROR

    @property
    def has_gallagers_layers(self) -> bool:
        """Whether the layers are those of Gallager's construction: each meets every bit once."""
        unpunctured, _ = without_share(self.model.code)
        return self.schedule == LAYERED and isinstance(unpunctured, Gallager)

    @property
    def sends_odd_multiples(self) -> bool:
        """Whether plain min-sum only ever passes odd multiples of the channel's one LLR."""
        model = self.model
        if not self.decoder.is_plain_min_sum or self.decoder.is_fixed or model.ensemble.bias:
            return False
        llr_sizes, weights = model.channel.atoms(model.channel.noise(model.shannon))
        distinct_sizes = np.unique(llr_sizes[weights > 0].round(12))
        variables = self.round.ensemble.variables
        sums_are_odd = all(node.degree * node.copies % 2 and node.prior for node in variables)
        return sums_are_odd and len(distinct_sizes) == 1 and 0 < distinct_sizes[0] < math.inf

    def notes(self) -> Iterator[str]:
        """The notes of the code and the channel, and a warning for each idle setting."""
        yield from self.model.code.notes
        yield from self.model.channel.notes
        yield from self.decoder.idle_settings(self.schedule, gives_posteriors=False)
