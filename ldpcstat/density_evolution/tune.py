"""The gain, scale and offset with which min-sum in fixed point has the highest threshold."""

import math
from contextlib import suppress
from dataclasses import replace
from itertools import product

import numpy as np

from ldpcstat._support import progress
from ldpcstat._support.errors import InputError
from ldpcstat._support.options import operation
from ldpcstat.channels import parse_channel
from ldpcstat.codes import parse_code
from ldpcstat.codes.structured_matrices import as_structured
from ldpcstat.decoding.specification import MIN_SUM, SCALE_STEPS, DecoderSpec
from ldpcstat.density_evolution.crossing import search_with
from ldpcstat.density_evolution.engines import FixedPointEngine
from ldpcstat.density_evolution.options import TuneOptions
from ldpcstat.density_evolution.problem import DecodingProblem
from ldpcstat.density_evolution.thresholds import decoder_threshold
from ldpcstat.solver.model import Model
from ldpcstat.solver.records import Thresholds

_TOLERANCE = 1e-4
"""The accuracy, in the coordinate, of the thresholds that are compared."""
_FILLS = 2.0 ** np.arange(-4, 1.1, 0.25)
"""The grid's gains, as the share of the quantiser's range that a typical channel LLR fills."""
_OFFSETS = (0, 0.15, 0.3, 0.45, 0.6, 0.9)
"""The grid's offsets, as LLRs."""
_SCALES = (32, 30, 28, 26, 24, 22, 19)
"""The grid's scales, in steps of 1/32."""
_STARTS = 4
"""The local search starts from this many of the grid's best decoders."""
_NEAR = 0.01
"""A decoder of the grid is kept if its threshold's coordinate is this near the best so far."""
_HOPELESS = 3.0
"""No decoder is looked for further below Shannon's limit than this, in the coordinate."""
_FIRST_GAIN_FACTOR = 2 ** (1 / 8)
_LAST_GAIN_FACTOR = 1.004


@operation(TuneOptions)
def tune(options: TuneOptions) -> Thresholds:
    """Find the gain, scale and offset that give fixed-point min-sum its highest threshold.

    It tries a grid of settings by density evolution, and then improves the best few step by step.

    Returns
    -------
    Thresholds
        The threshold of the best decoder that it finds. The name in `decoder` has that decoder's
        settings, and `simulate` and `Decoder` take it as it is.

    Examples
    --------
    >>> best = tune("gallager:3,6", "biawgn", bits=3, iterations=5, target=1e-3)
    >>> best.decoder.startswith("min-sum:bits=3,gain="), round(best.spinodal, 1)
    (True, 0.5)
    """
    model = Model(as_structured(parse_code(options.code)), parse_channel(options.channel))
    lowest_noise, highest_noise = model.channel.known_range
    if lowest_noise == highest_noise:
        raise InputError(
            f"{model.channel.name} has only one noise level, so no decoder has a threshold on it "
            "to raise. Measure it at several levels, or compare decoders with `ldpcstat evolve`"
        )
    untuned = DecoderSpec(
        kind=MIN_SUM,
        bits=options.bits,
        channel_bits=options.channel_bits,
        posterior_bits=options.posterior_bits,
    )
    problem = _problem(model, untuned, options)
    tuner = _Tuner(problem)
    tuner.try_grid(_gains(model, untuned))
    if not tuner.thresholds:
        raise InputError(
            f"no decoder with {options.bits} bits reaches an error rate of {problem.target:g} "
            "anywhere near this code's threshold. Allow more bits or iterations, or a higher "
            "--target"
        )
    worst_first = sorted(tuner.thresholds, key=lambda decoder: tuner.thresholds[decoder])
    for start in reversed(worst_first[-_STARTS:]):
        tuner.improve(start)
    best = max(tuner.thresholds, key=lambda decoder: tuner.thresholds[decoder])
    if tuner.thresholds[best] >= tuner.top and highest_noise < math.inf:
        raise InputError(
            f"{best.name} and perhaps others reach the target at the highest known noise level of "
            f"{model.channel.name}, so the best cannot be told. Measure it at a higher level, or "
            "allow fewer iterations"
        )
    return decoder_threshold(_problem(model, best, options))


def _problem(model: Model, decoder: DecoderSpec, options: TuneOptions) -> DecodingProblem:
    return DecodingProblem(
        model=model,
        decoder=decoder,
        schedule=options.schedule,
        iterations=options.iterations,
        target=options.target,
    )


def _gains(model: Model, decoder: DecoderSpec) -> list[float]:
    """The grid's gains. Those near a fill of 1/4 are the most promising, and come first."""
    llr_sizes, weights = model.channel.atoms(model.channel.noise(model.shannon))
    typical_llr = weights @ llr_sizes.clip(max=10)
    full_gain = min(decoder.channel_limit, 2 * decoder.message_limit) / typical_llr
    order = abs(np.log2(_FILLS) + 2).argsort()
    gains: list[float] = (full_gain * _FILLS[order]).tolist()
    return gains


class _Tuner:
    """Compares decoders that differ only in their gain, scale and offset."""

    def __init__(self, problem: DecodingProblem) -> None:
        self._untuned = problem.decoder
        self._engine = FixedPointEngine(
            model=problem.model, judged=problem.judged, decoder=problem.decoder, round=problem.round
        )
        self._search = search_with(problem, self._engine, _TOLERANCE)
        self._shannon = min(problem.model.shannon, self._search.top)
        self._tried: set[tuple[float, bytes]] = set()
        """The gain and the check's replies of each decoder, since many settings act alike."""
        self.top = self._search.top
        """The highest coordinate at which the channel is known."""
        self.thresholds: dict[DecoderSpec, float] = {}
        """The coordinate of the threshold of each decoder that was worth finding it for."""

    def try_grid(self, gains: list[float]) -> None:
        """Try the whole grid, at ever lower noise until some decoder succeeds."""
        for depth in np.geomspace(_HOPELESS / 8, _HOPELESS, 4):
            self._tried.clear()
            for gain, scale_steps, offset in product(gains, _SCALES, _OFFSETS):
                best = max(self.thresholds.values(), default=self._shannon - depth)
                progress.report(f"gain {gain:.3g}, with {len(self.thresholds)} contenders")
                self._try(gain, scale_steps, offset=round(offset * gain), at_least=best - _NEAR)
            if self.thresholds:
                return

    def improve(self, decoder: DecoderSpec) -> None:
        """Move to a better neighbour while there is one, with ever smaller steps of the gain."""
        gain_factor = _FIRST_GAIN_FACTOR
        while gain_factor > _LAST_GAIN_FACTOR:
            better = self._better_neighbour(decoder, gain_factor)
            if better:
                decoder = better
                progress.report(f"at {decoder.name}")
            else:
                gain_factor = math.sqrt(gain_factor)

    def _better_neighbour(self, decoder: DecoderSpec, gain_factor: float) -> DecoderSpec | None:
        for gain_change, scale_change, offset_change in product((0, -1, 1), repeat=3):
            better = self._try(
                gain=decoder.gain * gain_factor**gain_change,
                scale_steps=round(decoder.scale * SCALE_STEPS) + scale_change,
                offset=int(decoder.offset) + offset_change,
                at_least=self.thresholds[decoder] + 2 * _TOLERANCE,
            )
            if better:
                return better
        return None

    def _try(
        self, gain: float, scale_steps: int, offset: int, at_least: float
    ) -> DecoderSpec | None:
        """If this decoder is new and succeeds at `at_least`, keep its threshold and return it."""
        search = self._search
        with suppress(InputError):  # some settings, such as a scale above 1, make no decoder
            gain = float(f"{gain:.3g}")
            scale = scale_steps / SCALE_STEPS
            decoder = replace(self._untuned, gain=gain, scale=scale, offset=offset)
            self._engine.use(decoder)
            behaviour = (gain, decoder.replies.tobytes())
            if behaviour in self._tried:
                return None
            self._tried.add(behaviour)
            with progress.listening(lambda _: None):
                at_least = max(at_least, search.bottom)
                if at_least <= self.top and search.succeeds(at_least):
                    self.thresholds[decoder] = search.narrowed(search.near(at_least, _NEAR)).low
                    return decoder
        return None
