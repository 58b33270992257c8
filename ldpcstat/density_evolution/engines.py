"""Run a decoder's density evolution at one resolution."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial

import numpy as np

from ldpcstat._support.arrays import Floats
from ldpcstat._support.kernels.jit import kernel
from ldpcstat.channels.base import Atoms, atom_tails, error_probability
from ldpcstat.codes.ensemble import Prior
from ldpcstat.decoding.specification import DecoderSpec, level_chances
from ldpcstat.density_evolution import quantised as levels
from ldpcstat.density_evolution.iteration import Round
from ldpcstat.solver.basis import Basis
from ldpcstat.solver.bit_errors import error_series
from ldpcstat.solver.model import Model
from ldpcstat.solver.system import System, build_system
from ldpcstat.solver.tape import BIAS, CHANNEL, STATE
from ldpcstat.solver.update import edge_entropy, run, update
from ldpcstat.solver.vectors import assign, dot

_WITHIN_A_STEP = (np.arange(16) + 0.5) / 16
_WIDEST_CHANNEL = 16
"""Times the messages' limit. Beyond that, no variable's checks can overrule the channel."""
_NEVER = 1e9
"""A size of L that no channel reaches."""


class Engine(ABC):
    def __init__(self, model: Model, judged: Floats, round: Round) -> None:
        """`judged` is the weight of each variable type in the error rate."""
        self.model, self.round, self.judged = model, round, judged

    @abstractmethod
    def on(self, round: Round) -> "Engine":
        """The same engine for another round, of the same variable types."""

    @abstractmethod
    def start(self, coordinate: float) -> Floats:
        """Forget all messages. Returns the error probability of each variable type."""

    @abstractmethod
    def advance(self, rates: Floats, goal: float, calm: float, stride: int = 1) -> int:
        """Fill in the rate every `stride` rounds, up to `goal`. Their number is negated at rest."""

    @abstractmethod
    def errors(self) -> tuple[Floats, float]:
        """Those of each variable type now, and what the rate may be off by on their account."""

    @property
    @abstractmethod
    def work(self) -> int: ...

    def _by_prior(self, channel: float, bias: float) -> Floats:
        errors = {Prior.NOTHING: 0.5, Prior.CHANNEL: channel, Prior.BIAS: bias}
        return np.array([errors[node.prior] for node in self.round.ensemble.variables])


class _OnLevels(Engine):
    _bank: levels.Registers
    _erased = 0.0

    @abstractmethod
    def _prepare(self, noise: float) -> tuple[Floats, Floats]:
        """The replies, and for each level the sizes of L that it starts from, in equal shares."""

    def start(self, coordinate: float) -> Floats:
        bank, channel = self._bank, self.model.channel
        bank.replies[:], starts = self._prepare(noise := channel.noise(coordinate))
        bias = Atoms(np.array([2 * self.round.ensemble.bias]), np.ones(1))
        errors, priors = (
            [],
            {CHANNEL: partial(channel.tails, noise), BIAS: partial(atom_tails, bias)},
        )
        for register in (CHANNEL, BIAS) if self.round.ensemble.bias else (CHANNEL,):
            tails = priors[register](starts.ravel()).reshape(2, *starts.shape).mean(axis=2)
            chances = level_chances(tails * (1 - self._erased))
            levels.put(bank, register, chances)
            errors.append(chances[: len(starts)].sum() + chances[len(starts)] / 2)
        state = slice(STATE, STATE + len(bank.outputs))
        bank.low[state], bank.high[state], bank.values[bank.centres[state]] = 0, 0, 1
        return self._by_prior(errors[0], errors[-1])

    def advance(self, rates: Floats, goal: float, calm: float, stride: int = 1) -> int:
        return levels.advance(self._bank, self.judged, rates, goal, calm, stride)

    def errors(self) -> tuple[Floats, float]:
        return self._bank.values[self._bank.centres[self._bank.posteriors]], 1e-15

    @property
    def work(self) -> int:
        return int(self._bank.work[0])


class FixedPointEngine(_OnLevels):
    def __init__(self, model: Model, judged: Floats, rule: DecoderSpec, round: Round) -> None:
        super().__init__(model, judged, round)
        self.use(rule)
        largest = max(rule.message_limit, int(rule.replies[-1]))
        self._bank = levels.build_registers(round, rule.message_limit, rule.channel_limit, largest)

    def on(self, round: Round) -> Engine:
        return FixedPointEngine(self.model, self.judged, self._rule, round)

    def use(self, rule: DecoderSpec) -> None:
        """Any with the same limits."""
        self._rule = rule
        self._prepared = rule.replies, rule.boundaries[:, None]

    def _prepare(self, noise: float) -> tuple[Floats, Floats]:
        return self._prepared


class GridEngine(_OnLevels):
    """Min-sum on a grid in L, whose step may depend on the noise.

    It serves floating point, and fixed point with too many levels to follow one by one.
    """

    def __init__(
        self,
        model: Model,
        judged: Floats,
        rule: DecoderSpec,
        erased: float,
        step: Callable[[float], float],
        limit: int,
        round: Round,
    ) -> None:
        super().__init__(model, judged, round)
        self._rule, self._erased, self._step = rule, erased, step
        reach = limit
        if rule.is_fixed and rule.channel_limit > rule.message_limit:
            reach = limit * min(_WIDEST_CHANNEL, -(-rule.channel_limit // rule.message_limit))
        self._channel_sizes = np.arange(reach)[:, None] + _WITHIN_A_STEP
        self._bank = levels.build_registers(round, limit, reach, limit)

    def on(self, round: Round) -> Engine:
        settings = self._rule, self._erased, self._step, self._bank.limit
        return GridEngine(self.model, self.judged, *settings, round)

    def _prepare(self, noise: float) -> tuple[Floats, Floats]:
        rule, step, sizes = self._rule, self._step(noise), np.arange(self._bank.limit + 1)
        offset, starts = rule.offset, step * self._channel_sizes
        if rule.is_fixed:
            offset += rule.mean_truncation
            starts = np.where(starts <= rule.channel_limit / rule.gain, starts, _NEVER)
        return (rule.scale * sizes - offset / rule.gain / step).clip(min=0).round(9), starts


class BasisEngine(Engine):
    """Sum-product, whose densities are symmetric."""

    def __init__(self, model: Model, judged: Floats, onto: Basis, round: Round) -> None:
        super().__init__(model, judged, round)
        self._onto = onto
        tape, self._series = round.tape, error_series(onto)
        if model.is_exact:
            self._series = np.outer(np.arange(onto.size) == onto.size - 1, [0.5, 0])
        self._weights = self._series[:, 0].copy()
        self._system = build_system(
            *(tape, model.table, onto, round.ensemble.bias),
            *(np.ones(len(tape.outputs), bool), -math.inf, np.zeros(1, np.int64)),
        )
        self._point = np.zeros((len(tape.outputs) + 1, onto.size))

    def on(self, round: Round) -> Engine:
        return BasisEngine(self.model, self.judged, self._onto, round)

    def start(self, coordinate: float) -> Floats:
        self._point[:-1], self._point[:-1, -1], self._point[-1, 0] = 0, 1, coordinate
        channel = self.model.channel
        sizes, weights = channel.atoms(channel.noise(coordinate))
        bias = error_probability(np.array(2 * self.round.ensemble.bias))
        return self._by_prior(float(weights @ error_probability(sizes)), float(bias))

    def advance(self, rates: Floats, goal: float, calm: float, stride: int = 1) -> int:
        about = self.round.tape.posteriors, self.judged, self._weights
        done = _advance(self._system, self._point.ravel(), *about, rates, goal, calm, stride)
        if not abs(self._point[:-1]).max() < 3:
            raise self.model.failure("density evolution lost its accuracy")
        return done

    def errors(self) -> tuple[Floats, float]:
        sums = self._system.values[self.round.tape.posteriors] @ self._series
        return sums[:, 0].clip(0, 0.5), float(self.judged @ abs(sums[:, 1:]).max(axis=1))

    @property
    def work(self) -> int:
        return int(self._system.work[0])


@kernel
def _advance(
    system: System,
    point: Floats,
    posteriors: np.ndarray,
    judged: Floats,
    series: Floats,
    rates: Floats,
    goal: float,
    calm: float,
    stride: int,
) -> int:
    n = system.nodes
    for done in range(len(rates)):
        for _ in range(stride - 1):
            update(system, point)
            for edge in range(len(system.outputs)):
                assign(point, edge * n, 1.0, system.values, system.outputs[edge] * n, n)
        update(system, point)
        run(system, system.update_length, len(system.operations))
        rate = movement = 0.0
        for kind in range(len(judged)):
            rate += judged[kind] * dot(system.values, posteriors[kind] * n, series, 0, n)
        for edge in range(len(system.outputs)):
            before = edge_entropy(system, point, edge)
            assign(point, edge * n, 1.0, system.values, system.outputs[edge] * n, n)
            movement = max(movement, abs(edge_entropy(system, point, edge) - before))
        rates[done] = rate
        if not rate > goal:
            return done + 1
        if movement < calm * rate + 1e-15:
            return -done - 1
    return len(rates)
