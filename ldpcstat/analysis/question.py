"""A decoder on a code and a channel, and what counts as its success."""

from collections.abc import Iterator

import numpy as np

from ldpcstat.analysis.rounds import record_round
from ldpcstat.base.errors import InputError
from ldpcstat.channels import BinarySymmetric
from ldpcstat.codes import Coupled, Gallager, Protograph
from ldpcstat.codes.puncturing import without_share
from ldpcstat.decoders.rules import (
    FLOODING,
    LAYERED,
    MIN_SUM,
    DecoderLike,
    Rule,
    check_iterations,
    check_schedule,
    parse_decoder,
)
from ldpcstat.solver.evolution import check_target
from ldpcstat.solver.model import Model

DEFAULT_TARGET = 1e-10


class Question:
    def __init__(
        self,
        model: Model,
        decoder: DecoderLike | None,
        schedule: str,
        iterations: int | None,
        target: float | None,
    ) -> None:
        self.model, self.rule = model, parse_decoder(decoder)
        self.schedule = check_schedule(schedule, self.rule)
        self.iterations = None if iterations is None else check_iterations(iterations)
        self.target = check_target(DEFAULT_TARGET if target is None else target)
        self.round = record_round(model.code, self.rule.kind, self.schedule)
        ensemble = self.round.ensemble
        is_sent = np.isin(np.arange(len(ensemble.variables)), ensemble.judged)
        is_inner = np.array([node.degree > 1 for node in ensemble.variables])
        self._measures_differ = (is_sent != is_inner).any()
        # A target alone is measured as plain `evolve` measures it.
        self._counts_sent = (decoder, self.schedule, iterations) == (None, FLOODING, None)
        counted = is_sent if self._counts_sent else is_inner
        if not counted.any():
            raise InputError(f"{model.code.name} has no variable of degree 2 or more")
        self.judged = counted * np.array([node.share for node in ensemble.variables])
        self.judged /= self.judged.sum()

    def notes(self) -> Iterator[str]:
        rule, (whole, _) = self.rule, without_share(self.model.code)
        if self._measures_differ and not self._counts_sent:
            yield "The error rate is the mean over the variables of degree 2 or more, sent or not."
        elif self._measures_differ:
            yield "The error rate is that which `evolve` prints, with any bits of degree 1 in it."
        is_plain = rule == Rule(MIN_SUM, gain=rule.gain) and self.iterations is None
        is_odd = all(node.degree % 2 for node in self.round.ensemble.variables)
        if is_plain and is_odd and isinstance(self.model.channel, BinarySymmetric):
            yield (
                "This assumes a trace of erased bits. Without any, every message is an odd "
                "multiple of the channel's, and a decoder can stick at a lower noise unless "
                "rounding frees it."
            )
        if self.schedule != LAYERED:
            return
        degree = max(node.degree for node in self.round.ensemble.variables)
        if rule.is_fixed and (largest := rule.largest_sum(degree)) > rule.posterior_limit:
            yield (
                f"This is not exact: posteriors can reach {largest} and saturate at "
                f"{rule.posterior_limit}, which density evolution leaves out. It is exact with "
                f"posterior_bits={largest.bit_length() + 1}; otherwise, simulate."
            )
        if isinstance(whole, Protograph) and whole.base.max() > 1:
            yield "A layer is updated at once here; a finite decoder gains on parallel edges."
        elif not isinstance(whole, Protograph | Gallager | Coupled):
            yield f"It has no base matrix, so its checks are dealt into  layers."
