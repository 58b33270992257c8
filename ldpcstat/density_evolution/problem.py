"""A decoder on a code and a channel, and what counts as its success."""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ldpcstat._support.errors import InputError
from ldpcstat.codes import Gallager
from ldpcstat.codes.puncturing import without_share
from ldpcstat.decoding.specification import (
    LAYERED,
    SUM_PRODUCT,
    DecoderLike,
    check_iterations,
    check_schedule,
    parse_decoder,
)
from ldpcstat.density_evolution.iteration import Round, record_round
from ldpcstat.density_evolution.layers import FINENESS
from ldpcstat.solver.accuracy import check_target
from ldpcstat.solver.model import Model

DEFAULT_TARGET = 1e-10


class DecodingProblem:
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
        """The error rate is over the variables of degree 2 or more, unless `counts_sent_bits`."""
        self.model, self.rule = model, parse_decoder(decoder)
        self.schedule = check_schedule(schedule, self.rule)
        self.iterations = None if iterations is None else check_iterations(iterations)
        self.target = check_target(DEFAULT_TARGET if target is None else target)
        self.round, self.counts_sent_bits = self._record(FINENESS), counts_sent_bits
        ensemble = self.round.ensemble
        is_inner = np.array([node.degree > 1 for node in ensemble.variables])
        if not (counts_sent_bits or is_inner.any()):
            raise InputError(
                f"{model.code.name} has no variable of degree 2 or more, on which a decoder's "
                "threshold is judged. `ldpcstat evolve` gives the error rate of its bits"
            )
        sent = np.bincount(self.round.variable_types, model.code.counted_shares)
        inner = is_inner * np.array([node.share for node in ensemble.variables])
        self.sent_weights = sent / sent.sum()
        """Of each variable type in the error rate that `simulate` counts."""
        self.judged = self.sent_weights if counts_sent_bits else inner / inner.sum()
        self.measures_differ = not np.allclose(inner, self.sent_weights * inner.sum(), atol=0)

    def _record(self, fineness: int) -> Round:
        # Where messages are certain or blank, min-sum does just what sum-product does.
        only_fills_in = self.model.is_exact and not self.rule.is_whole
        kind = SUM_PRODUCT if only_fills_in else self.rule.kind
        return record_round(self.model.code, kind, self.schedule, fineness)

    @cached_property
    def finer_round(self) -> Round:
        """With slices of half the size, where the layers are sliced."""
        return self._record(2 * FINENESS) if self.round.is_sliced else self.round

    @property
    def is_monotone(self) -> bool:
        """Whether every iteration is sure to lower the error rate."""
        return self.rule.kind == SUM_PRODUCT or (self.model.is_exact and not self.rule.is_whole)

    @property
    def has_gallagers_layers(self) -> bool:
        whole, _ = without_share(self.model.code)
        return self.schedule == LAYERED and isinstance(whole, Gallager)

    @property
    def sends_odd_multiples(self) -> bool:
        """Whether plain min-sum only ever passes odd multiples of the channel's one ratio."""
        if not self.rule.is_plain_min_sum or self.rule.is_fixed or self.model.ensemble.bias:
            return False
        sizes, weights = self.model.channel.atoms(self.model.channel.noise(self.model.shannon))
        sizes = np.unique(sizes[weights > 0].round(12))
        variables = self.round.ensemble.variables
        is_odd = all(node.degree % 2 and node.prior for node in variables)
        return is_odd and len(sizes) == 1 and 0 < sizes[0] < math.inf

    def notes(self) -> Iterator[str]:
        yield from self.model.code.notes
        yield from self.model.channel.notes
        yield from self.rule.idle_settings(self.schedule, gives_posteriors=False)
