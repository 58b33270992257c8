"""The gain, scale and offset with which min-sum in fixed point has the highest threshold."""

import math
from contextlib import suppress
from dataclasses import replace
from itertools import product

import numpy as np

from ldpcstat._support import progress
from ldpcstat._support.errors import InputError
from ldpcstat._support.numbers import whole_number
from ldpcstat.channels import ChannelLike, parse_channel
from ldpcstat.codes import CodeLike, parse_code
from ldpcstat.codes.structured_matrices import as_structured
from ldpcstat.decoding.specification import FLOODING, MIN_SUM, SCALE_STEPS, DecoderSpec
from ldpcstat.density_evolution.crossing import search_with
from ldpcstat.density_evolution.engines import FixedPointEngine
from ldpcstat.density_evolution.problem import DecodingProblem
from ldpcstat.density_evolution.thresholds import decoder_threshold
from ldpcstat.solver.model import Model
from ldpcstat.solver.records import Thresholds

MAX_BITS = 10
_TOLERANCE = 1e-4
_FILLS = 2.0 ** np.arange(-4, 1.1, 0.25)
"""The channel's typical value, as a share of its limit."""
_OFFSETS = (0, 0.15, 0.3, 0.45, 0.6, 0.9)
"""In L."""
_SCALES = (32, 30, 28, 26, 24, 22, 19)
_CONTENDERS, _NEAR = 4, 0.01
"""How many of the grid's best are climbed from, if their coordinate is this near the best."""
_HOPELESS = 3.0


class _Contest:
    def __init__(self, question: DecodingProblem) -> None:
        self._engine = FixedPointEngine(
            question.model, question.judged, question.rule, question.round
        )
        self._search = search_with(question, self._engine, _TOLERANCE)
        self._start = min(question.model.shannon, self._search.top)
        self._tried = set[tuple[float, bytes]]()
        self.top = self._search.top
        self._base, self.scores = question.rule, dict[DecoderSpec, float]()

    def enter(self, gain: float, steps: int, offset: int, bar: float) -> DecoderSpec | None:
        """Its threshold is found only if it succeeds at `bar`."""
        with suppress(InputError):
            gain, scale = float(f"{gain:.3g}"), steps / SCALE_STEPS
            self._engine.use(rule := replace(self._base, gain=gain, scale=scale, offset=offset))
            if (key := (gain, rule.replies.tobytes())) in self._tried:
                return None
            self._tried.add(key)
            with progress.listening(lambda _: None):
                bar = max(bar, self._search.bottom)
                if bar <= self.top and self._search.rate(bar) <= self._search.target:
                    self.scores[rule] = self._search.narrowed(self._search.near(bar, _NEAR)).low
                    return rule
        return None

    def survey(self, gains: list[float]) -> None:
        """Lower the bar until something passes it."""
        for depth in np.geomspace(_HOPELESS / 8, _HOPELESS, 4):
            self._tried.clear()
            for gain, steps, offset in product(gains, _SCALES, _OFFSETS):
                best = max(self.scores.values(), default=self._start - depth)
                progress.report(f"gain {gain:.3g}, with {len(self.scores)} contenders")
                self.enter(gain, steps, round(offset * gain), best - _NEAR)
            if self.scores:
                return

    def climb(self, rule: DecoderSpec) -> None:
        stretch = 2 ** (1 / 8)
        while stretch > 1.004:
            steps, offset = round(rule.scale * SCALE_STEPS), int(rule.offset)
            for power, more, higher in product((0, -1, 1), repeat=3):
                neighbour = rule.gain * stretch**power, steps + more, offset + higher
                if better := self.enter(*neighbour, self.scores[rule] + 2 * _TOLERANCE):
                    progress.report(f"at {(rule := better).name}")
                    break
            else:
                stretch = math.sqrt(stretch)


def tune(
    code: CodeLike,
    channel: ChannelLike,
    bits: int,
    iterations: int | None = None,
    schedule: str = FLOODING,
    target: float | None = None,
    channel_bits: int | None = None,
    posterior_bits: int | None = None,
) -> Thresholds:
    """The threshold of the best decoder that the search finds, whose name is in `decoder`."""
    bits = whole_number("bits", bits, 2, MAX_BITS)
    model = Model(as_structured(parse_code(code)), parse_channel(channel))
    if model.channel.known_range[0] == model.channel.known_range[1]:
        raise InputError(
            f"{model.channel.name} has only one noise level, so no decoder has a threshold on it "
            "to raise. Measure it at several levels, or compare decoders with `ldpcstat evolve`"
        )
    rule = DecoderSpec(MIN_SUM, bits, channel_bits=channel_bits, posterior_bits=posterior_bits)
    question = DecodingProblem(model, rule, schedule, iterations, target)
    sizes, weights = model.channel.atoms(model.channel.noise(model.shannon))
    unit = min(rule.channel_limit, 2 * rule.message_limit) / (weights @ sizes.clip(max=10))
    contest = _Contest(question)
    contest.survey((unit * _FILLS[abs(np.log2(_FILLS) + 2).argsort()]).tolist())
    if not (scores := contest.scores):
        raise InputError(
            f"no decoder with {bits} bits reaches an error rate of {question.target:g} anywhere "
            "near this code's threshold. Allow more bits or iterations, or a higher --target"
        )
    for contender in sorted(scores, key=scores.__getitem__)[: -_CONTENDERS - 1 : -1]:
        contest.climb(contender)
    best = max(scores, key=scores.__getitem__)
    if scores[best] >= contest.top and model.channel.known_range[1] < math.inf:
        raise InputError(
            f"{best.name} and perhaps others reach the target at the highest known noise level of "
            f"{model.channel.name}, so the best cannot be told. Measure it at a higher level, or "
            "allow fewer iterations"
        )
    return decoder_threshold(DecodingProblem(model, best, schedule, iterations, target))
