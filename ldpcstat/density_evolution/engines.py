"""Run a decoder's density evolution at one resolution."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial

import numpy as np

from ldpcstat._support.arrays import Floats, Integers
from ldpcstat._support.kernels.jit import kernel
from ldpcstat.channels.base import Atoms, atom_tails, error_probability
from ldpcstat.channels.repeated import summed_tails
from ldpcstat.codes.ensemble import Prior
from ldpcstat.decoding.specification import DecoderSpec, level_chances
from ldpcstat.density_evolution import quantised
from ldpcstat.density_evolution.iteration import Round
from ldpcstat.solver.basis import Basis
from ldpcstat.solver.bit_errors import error_series
from ldpcstat.solver.model import Model
from ldpcstat.solver.system import System, build_system
from ldpcstat.solver.tape import BIAS, CHANNEL, STATE
from ldpcstat.solver.update import edge_entropy, run, update
from ldpcstat.solver.vectors import assign, dot

_WITHIN_A_STEP = (np.arange(16) + 0.5) / 16
"""A grid averages over these boundaries, which shares an LLR between its two nearest levels."""
_WIDEST_CHANNEL = 16
"""Beyond this multiple of the messages' limit, no variable's checks can overrule the channel."""
_UNREACHED_LLR = 1e9
_ABOVE_A_TIE = np.array([1e-8])
_MAX_WEIGHT = 3
"""A density with a larger weight in the basis has blown up."""


class Engine(ABC):
    """Holds the densities of a decoder's messages, and takes them through iterations.

    `round` is one iteration, and `judged` is the weight of each variable type in the error rate.
    """

    def __init__(self, model: Model, judged: Floats, round: Round) -> None:
        self.model = model
        self.judged = judged
        self.round = round

    @abstractmethod
    def on(self, round: Round) -> "Engine":
        """The same engine for another round, of the same variable types."""

    @abstractmethod
    def start(self, coordinate: float) -> Floats:
        """Forget all messages. Returns the error probability of each variable type."""

    @abstractmethod
    def advance(
        self, rates: Floats, stop_rate: float, rest_tolerance: float, stride: int = 1
    ) -> int:
        """Iterate, and write the error rate into `rates` after every `stride` iterations.

        It stops early at `stop_rate`, or at rest: once the messages move by less than
        `rest_tolerance` times the rate. Returns the number of rates written, negated at rest.
        """

    @abstractmethod
    def errors(self) -> tuple[Floats, float]:
        """The error probability of each variable type now, and the error of their mean."""

    @property
    @abstractmethod
    def work(self) -> int:
        """Roughly the number of multiplications so far."""

    def _errors_by_prior(self, by_copies: dict[int, float], bias: float) -> Floats:
        """The error probability of each variable type, from that of each kind of prior."""
        unsent = {Prior.NOTHING: 0.5, Prior.BIAS: bias}
        variables = self.round.ensemble.variables
        return np.array([unsent.get(node.prior, by_copies[node.copies]) for node in variables])


class _QuantisedEngine(Engine):
    """An engine whose messages are whole numbers, which are called levels."""

    _registers: quantised.Registers
    _erased_share = 0.0

    @abstractmethod
    def _quantiser(self, noise: float) -> tuple[Floats, Floats]:
        """A check's reply to each size, and the LLR boundaries at which each level starts.

        The boundaries have a row for each level from 1 up. The columns are averaged.
        """

    def start(self, coordinate: float) -> Floats:
        registers = self._registers
        noise = self.model.channel.noise(coordinate)
        replies, boundaries = self._quantiser(noise)
        registers.replies[:] = replies
        channel = self.model.channel
        errors = {1: self._put_prior(CHANNEL, partial(channel.tails, noise), boundaries)}
        for copies, register in self.round.summed_priors.items():
            tails = partial(summed_tails, channel, noise, copies)
            errors[copies] = self._put_prior(register, tails, boundaries)
        bias_error = 0.5
        if self.round.ensemble.bias:
            bias = Atoms(np.array([2 * self.round.ensemble.bias]), np.ones(1))
            bias_error = self._put_prior(BIAS, partial(atom_tails, bias), boundaries)
        # Every check's last reply is 0 for certain.
        state = slice(STATE, STATE + len(registers.outputs))
        registers.low[state] = 0
        registers.high[state] = 0
        registers.values[registers.centres[state]] = 1
        return self._errors_by_prior(by_copies=errors, bias=bias_error)

    def _put_prior(
        self, register: int, tails_at: Callable[[Floats], Floats], boundaries: Floats
    ) -> float:
        """Quantise a density of LLRs into a register. Returns its error probability."""
        tails = tails_at(boundaries.ravel()).reshape(2, *boundaries.shape).mean(axis=2)
        chances = level_chances(tails * (1 - self._erased_share))
        quantised.put(self._registers, register, chances)
        zero = len(boundaries)
        return float(chances[:zero].sum() + chances[zero] / 2)

    def advance(
        self, rates: Floats, stop_rate: float, rest_tolerance: float, stride: int = 1
    ) -> int:
        return quantised.advance(
            self._registers, self.judged, rates, stop_rate, rest_tolerance, stride
        )

    def errors(self) -> tuple[Floats, float]:
        registers = self._registers
        return registers.values[registers.centres[registers.posteriors]], 1e-15

    @property
    def work(self) -> int:
        return int(self._registers.work[0])


class FixedPointEngine(_QuantisedEngine):
    """Follows each level of a fixed-point or Gallager decoder, so it is exact."""

    def __init__(self, model: Model, judged: Floats, decoder: DecoderSpec, round: Round) -> None:
        super().__init__(model, judged, round)
        self.use(decoder)
        self._registers = quantised.build_registers(
            round,
            limit=decoder.message_limit,
            channel_limit=decoder.channel_limit,
            largest_reply=max(decoder.message_limit, int(decoder.replies[-1])),
        )

    def on(self, round: Round) -> Engine:
        return FixedPointEngine(self.model, self.judged, self._decoder, round)

    def use(self, decoder: DecoderSpec) -> None:
        """Change to another decoder, which must have the same word lengths."""
        self._decoder = decoder
        self._replies = decoder.replies
        self._boundaries = decoder.boundaries[:, None]

    def _quantiser(self, noise: float) -> tuple[Floats, Floats]:
        return self._replies, self._boundaries


class GridEngine(_QuantisedEngine):
    """Min-sum on a grid of LLRs, with `limit` steps on each side of 0.

    It serves floating point, and fixed point with too many levels to follow one by one. `step_at`
    gives the grid's step at a noise level, and `erased_share` of the bits are erased besides.
    """

    def __init__(
        self,
        model: Model,
        judged: Floats,
        decoder: DecoderSpec,
        round: Round,
        *,
        erased_share: float,
        step_at: Callable[[float], float],
        limit: int,
    ) -> None:
        super().__init__(model, judged, round)
        self._decoder = decoder
        self._erased_share = erased_share
        self._step_at = step_at
        channel_limit = limit
        if decoder.is_fixed and decoder.channel_limit > decoder.message_limit:
            ratio = math.ceil(decoder.channel_limit / decoder.message_limit)
            channel_limit = limit * min(_WIDEST_CHANNEL, ratio)
        self._boundaries_in_steps = np.arange(channel_limit)[:, None] + _WITHIN_A_STEP
        self._registers = quantised.build_registers(
            round, limit=limit, channel_limit=channel_limit, largest_reply=limit
        )

    def on(self, round: Round) -> Engine:
        return GridEngine(
            self.model,
            self.judged,
            self._decoder,
            round,
            erased_share=self._erased_share,
            step_at=self._step_at,
            limit=self._registers.limit,
        )

    def _quantiser(self, noise: float) -> tuple[Floats, Floats]:
        decoder = self._decoder
        step = self._step_at(noise)
        offset = decoder.offset
        boundaries = step * self._boundaries_in_steps
        if decoder.is_fixed:
            offset += decoder.mean_truncation
            is_unclipped = boundaries <= decoder.channel_limit / decoder.gain
            boundaries = np.where(is_unclipped, boundaries, _UNREACHED_LLR)
        sizes = np.arange(self._registers.limit + 1)
        replies = decoder.scale * sizes - offset / decoder.gain / step
        return replies.clip(min=0).round(9), boundaries


class BasisEngine(Engine):
    """Sum-product, whose symmetric densities are held as weights in the solver's basis `onto`."""

    def __init__(self, model: Model, judged: Floats, onto: Basis, round: Round) -> None:
        super().__init__(model, judged, round)
        self._onto = onto
        self._series = error_series(onto)
        if model.is_exact:  # the last weight is then that of an erasure, which is half an error
            self._series = np.outer(np.arange(onto.size) == onto.size - 1, [0.5, 0])
        self._error_weights = self._series[:, 0].copy()
        edge_types = len(round.tape.outputs)
        self._system = build_system(
            tape=round.tape,
            table=model.table,
            basis=onto,
            bias=round.ensemble.bias,
            watched=np.ones(edge_types, bool),
            corner=-math.inf,
            work=np.zeros(1, np.int64),
        )
        self._point = np.zeros((edge_types + 1, onto.size))
        """A row of weights for each edge type, and a last row that starts with the coordinate."""

    def on(self, round: Round) -> Engine:
        return BasisEngine(self.model, self.judged, self._onto, round)

    def start(self, coordinate: float) -> Floats:
        densities = self._point[:-1]
        densities[:] = 0
        densities[:, -1] = 1  # all the weight is on an LLR of 0
        self._point[-1, 0] = coordinate
        channel = self.model.channel
        llr_sizes, weights = channel.atoms(channel.noise(coordinate))
        errors = {1: float(weights @ error_probability(llr_sizes))}
        for copies in self.round.ensemble.repeats:
            right, wrong = summed_tails(channel, channel.noise(coordinate), copies, _ABOVE_A_TIE)
            errors[copies] = float(1 - right[0] + wrong[0]) / 2
        return self._errors_by_prior(
            by_copies=errors,
            bias=float(error_probability(np.array(2 * self.round.ensemble.bias))),
        )

    def advance(
        self, rates: Floats, stop_rate: float, rest_tolerance: float, stride: int = 1
    ) -> int:
        count = _advance(
            self._system,
            self._point.ravel(),
            self.round.tape.posteriors,
            self.judged,
            self._error_weights,
            rates,
            stop_rate,
            rest_tolerance,
            stride,
        )
        if not abs(self._point[:-1]).max() < _MAX_WEIGHT:
            raise self.model.failure("density evolution lost its accuracy")
        return count

    def errors(self) -> tuple[Floats, float]:
        sums = self._system.values[self.round.tape.posteriors] @ self._series
        probabilities = sums[:, 0].clip(0, 0.5)
        remainders = abs(sums[:, 1:]).max(axis=1)
        return probabilities, float(self.judged @ remainders)

    @property
    def work(self) -> int:
        return int(self._system.work[0])


@kernel
def _advance(
    system: System,
    point: Floats,
    posteriors: Integers,
    judged: Floats,
    error_weights: Floats,
    rates: Floats,
    stop_rate: float,
    rest_tolerance: float,
    stride: int,
) -> int:
    """`Engine.advance` in a basis: point ← F(point), where F is one iteration on the tape.

    The rate is Σ_v judged[v] (error_weights · posterior_v). The movement is the largest change in
    the entropy of any edge type's density.
    """
    n = system.nodes
    for look in range(len(rates)):
        for _ in range(stride - 1):
            update(system, point)
            for edge in range(len(system.outputs)):
                assign(point, edge * n, 1.0, system.values, system.outputs[edge] * n, n)
        update(system, point)
        run(system, system.update_length, len(system.operations))
        rate = 0.0
        for variable in range(len(judged)):
            error = dot(system.values, posteriors[variable] * n, error_weights, 0, n)
            rate += judged[variable] * error
        movement = 0.0
        for edge in range(len(system.outputs)):
            before = edge_entropy(system, point, edge)
            assign(point, edge * n, 1.0, system.values, system.outputs[edge] * n, n)
            movement = max(movement, abs(edge_entropy(system, point, edge) - before))
        rates[look] = rate
        if not rate > stop_rate:
            return look + 1
        if movement < rest_tolerance * rate + 1e-15:
            return -(look + 1)
    return len(rates)
