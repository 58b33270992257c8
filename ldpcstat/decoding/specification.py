"""What a decoder's nodes do, and the names that say it. docs/decoders.md defines each."""

import math
from dataclasses import dataclass, fields

import numpy as np

from ldpcstat._support.arrays import Floats
from ldpcstat._support.errors import InputError, located, unknown
from ldpcstat._support.notes import warned
from ldpcstat._support.numbers import whole_number

SUM_PRODUCT, MIN_SUM, GALLAGER_A, GALLAGER_B = KINDS = (
    "sum-product",
    "min-sum",
    "gallager-a",
    "gallager-b",
)
FLOODING, LAYERED = SCHEDULES = ("flooding", "layered")
MAX_ITERATIONS = 1_000_000
SCALE_STEPS = 32
USUAL_SATURATION, MAX_SATURATION = 16.6, 80
"""Of a sum-product check's reply, as an LLR. Single precision sets both."""
DECISION_MARGIN = 2
"""Gallager's decoders decide by the majority of checks and received bit; a tie goes to the bit."""
_NEVER_WRONG = 14
"""The channel gives an LLR this large the wrong sign for under one bit in a million."""
_ROUNDING = 1e-15
_WHOLE_RANGES = {
    "bits": (2, 16),
    "limit": (1, 32767),
    "channel_bits": (2, 16),
    "posterior_bits": (2, 30),
}


def largest_value(bits: int) -> int:
    """Of a signed word, whose range is kept symmetric."""
    return 2 ** (bits - 1) - 1


@dataclass(frozen=True)
class DecoderSpec:
    """A decoder's kind and settings, as in `min-sum:bits=6,gain=2,offset=1`."""

    kind: str = SUM_PRODUCT
    bits: int | None = None
    limit: int | None = None
    gain: float = 1
    scale: float = 1
    offset: float = 0
    channel_bits: int | None = None
    posterior_bits: int | None = None
    saturation: float = USUAL_SATURATION

    def __post_init__(self) -> None:
        for key, (low, high) in _WHOLE_RANGES.items():
            if (value := getattr(self, key)) is not None:
                object.__setattr__(self, key, whole_number(key, value, low, high))
        for key, highest in ("gain", 1e6), ("scale", 1):
            if not 0 < (value := getattr(self, key)) <= highest:
                raise InputError(
                    f"{key} is {value:g}, but it must be above 0 and at most {highest:g}"
                )
        if not 0 <= self.offset < math.inf:
            raise InputError(f"offset is {self.offset:g}, but it must be a number from 0 up")
        if not 1 <= self.saturation <= MAX_SATURATION:
            raise InputError(
                f"saturation is {self.saturation:g}, but it must be from 1 to {MAX_SATURATION}"
            )
        if self.is_fixed:
            self._check_fixed_point()
        elif self.channel_bits or self.posterior_bits:
            raise InputError("channel_bits and posterior_bits need fixed point: give bits or limit")

    def _check_fixed_point(self) -> None:
        if (steps := self.scale * SCALE_STEPS) % 1:
            near = (f"{n / SCALE_STEPS:g}" for n in (math.floor(steps), math.ceil(steps)) if n)
            raise InputError(f"in fixed point, scale is a multiple of 1/32: {' or '.join(near)}")
        if self.offset % 1:
            raise InputError(f"in fixed point, offset is a whole number, not {self.offset:g}")
        if self.posterior_limit < max(self.message_limit, self.channel_limit):
            raise InputError("posterior_bits must hold the messages and the channel's values")
        if not self.replies[-1]:
            raise InputError("with this scale and offset, every message of a check is 0")

    @property
    def name(self) -> str:
        given = ((it.name, getattr(self, it.name), it.default) for it in fields(self)[1:])
        keys = ",".join(f"{key}={value:.15g}" for key, value, usual in given if value != usual)
        return f"{self.kind}:{keys}" if keys else self.kind

    @property
    def is_fixed(self) -> bool:
        """Whether it is min-sum in fixed point."""
        return bool(self.bits or self.limit)

    @property
    def has_own_saturation(self) -> bool:
        return self.saturation != USUAL_SATURATION

    @property
    def is_plain_min_sum(self) -> bool:
        """Whether a check passes the smallest size on as it is."""
        return self.kind == MIN_SUM and self.scale == 1 and not self.offset

    @property
    def is_gallagers(self) -> bool:
        return self.kind in (GALLAGER_A, GALLAGER_B)

    @property
    def is_whole(self) -> bool:
        """Whether it passes whole numbers. Only then do the limits below apply."""
        return self.is_fixed or self.is_gallagers

    @property
    def message_limit(self) -> int:
        return self.limit or largest_value(self.bits or 2)

    @property
    def channel_limit(self) -> int:
        bits = self.channel_bits or self.bits
        return largest_value(bits) if bits else self.message_limit

    @property
    def posterior_limit(self) -> int:
        return largest_value(self.posterior_bits or 16)

    @property
    def replies(self) -> Floats:
        """The size of a check's message, by the smallest size among its other inputs.

        Gallager's are ±2, so that an odd weight on the received bit sets the margin against it.
        """
        if self.is_gallagers:
            return np.array([0.0, 2.0])
        smallest = np.arange(self.message_limit + 1)
        return (np.floor(self.scale * smallest) - self.offset).clip(min=0)

    @property
    def mean_truncation(self) -> float:
        """What a reply loses, on average, by being rounded down to a whole number."""
        return float(np.mean(self.scale * np.arange(SCALE_STEPS) % 1))

    @property
    def boundaries(self) -> Floats:
        """The sizes of L from which the channel's value is 1, 2, …."""
        if self.is_gallagers:
            return np.array([math.ulp(0)])
        return (np.arange(self.channel_limit) + 0.5) / self.gain

    @property
    def mends_lone_bits(self) -> bool:
        """Whether one check can overrule the channel, as a bit of degree 1 needs."""
        if not self.is_fixed:
            return True
        largest_wrong_value = min(self.channel_limit, _NEVER_WRONG * self.gain)
        return bool(self.replies[-1] > largest_wrong_value)

    def largest_sum(self, degree: int) -> int:
        """Of the channel's value and the messages at a variable."""
        return int(self.channel_limit + degree * self.replies[-1])

    def idle_settings(self, schedule: str, gives_posteriors: bool) -> list[str]:
        """A warning for each setting that changes nothing in this use."""
        idle = []
        if self.bits and self.limit and self.channel_bits:
            idle.append("bits has no effect beside both limit and channel_bits.")
        if self.posterior_bits and schedule == FLOODING and not gives_posteriors:
            idle.append(
                "posterior_bits has no effect on an error rate with flooding, whose sums are exact."
            )
        if self.gain != 1 and not (self.is_fixed or self.offset or gives_posteriors):
            idle.append("gain has no effect on an error rate in floating point without an offset.")
        return [warned(f"The setting {text}") for text in idle]

    def __str__(self) -> str:
        return self.name


DecoderLike = str | DecoderSpec


def parse_decoder(decoder: DecoderLike | None) -> DecoderSpec:
    """From its name, in any letter case. None is sum-product.

    >>> parse_decoder("Min-Sum: offset=1, bits=6, scale=3/4").name
    'min-sum:bits=6,scale=0.75,offset=1'
    """
    if decoder is None:
        return DecoderSpec()
    if isinstance(decoder, DecoderSpec):
        return decoder
    name, _, settings = "".join(str(decoder).lower().split()).partition(":")
    kind = {it.replace("-", ""): it for it in KINDS}.get(name.replace("-", "").replace("_", ""))
    if not kind:
        raise InputError(unknown("decoder", name, KINDS))
    with located(f"decoder {decoder}"):
        if settings and kind not in (MIN_SUM, SUM_PRODUCT):
            raise InputError(f"{kind} takes no settings")
        keys = [it.name for it in fields(DecoderSpec) if it.name not in ("kind", "saturation")]
        if kind == SUM_PRODUCT:
            keys = ["saturation"]
        values: dict[str, float] = {}
        for setting in filter(None, settings.split(",")):
            key, _, text = setting.partition("=")
            if (key := key.replace("-", "_")) not in keys:
                raise InputError(unknown("key", key, keys))
            if key in values:
                raise InputError(f"the key {key} stands twice")
            values[key] = _number(key, text)
        return DecoderSpec(kind, **values)  # type: ignore[arg-type]


def _number(key: str, text: str) -> float:
    above, slash, below = text.partition("/")
    try:
        value = float(above) / float(below if slash else 1)
    except (ValueError, ZeroDivisionError):
        raise InputError(f"{key} needs a number, as in {key}=4, not {text!r}") from None
    return int(value) if value.is_integer() else value


def check_for_density_evolution(decoder: DecoderSpec) -> DecoderSpec:
    """Density evolution of sum-product has no saturation, which is right unless that is low."""
    if decoder.saturation < USUAL_SATURATION:
        raise InputError(
            f"{decoder.name}: density evolution takes sum-product without saturation, which holds "
            f"only from {USUAL_SATURATION} up. `ldpcstat simulate` takes a lower one"
        )
    return decoder


def check_repeats(decoder: DecoderSpec, has_repeats: bool) -> None:
    if has_repeats and decoder.kind == GALLAGER_B:
        raise InputError(
            "gallager-b has one margin for all bits, so it takes no code that repeats some of "
            "them. Use gallager-a or min-sum"
        )


def check_schedule(schedule: str, rule: DecoderSpec) -> str:
    if (word := str(schedule).strip().lower()) not in SCHEDULES:
        raise InputError(unknown("schedule", schedule, SCHEDULES))
    if word == LAYERED and rule.is_gallagers:
        raise InputError(f"{rule.name} has no layered schedule: it floods")
    return word


def check_iterations(iterations: int) -> int:
    return whole_number("iterations", iterations, 0, MAX_ITERATIONS)


class _Default(float):
    """Tells a value that nobody gave from the same one given."""


DEFAULT_SCALE: float = _Default(0.8)


def check_scale(scale: float) -> float:
    if not 0 < scale <= 1:
        raise InputError(f"scale is {scale:g}, but it must be above 0 and at most 1")
    return scale


def chosen_rule(
    decoder: DecoderLike | None, algorithm: DecoderLike, scale: float
) -> tuple[DecoderSpec, list[str]]:
    """`decoder`, or else the older pair, in which a bare min-sum is scaled; and any warnings."""
    older = parse_decoder(algorithm)
    is_scale_given = not isinstance(check_scale(scale), _Default)
    if decoder is not None and (older != DecoderSpec() or scale != DEFAULT_SCALE):
        raise InputError("give either a decoder, or an algorithm and its scale")
    if older.kind == MIN_SUM and isinstance(algorithm, str) and ":" not in algorithm:
        rule = DecoderSpec(MIN_SUM, scale=float(scale))
        if is_scale_given:
            return rule, []
        meaning = f"The algorithm min-sum means {rule.name}, but the decoder min-sum has scale 1."
        return rule, [warned(meaning)]
    rule = older if decoder is None else parse_decoder(decoder)
    if is_scale_given:
        idle = f"The scale {scale:g} has no effect on {rule.name}: it is for the algorithm min-sum."
        return rule, [warned(idle)]
    return rule, []


def level_chances(tails: Floats) -> Floats:
    """From P(value ≥ m) and P(value ≤ −m), m = 1, 2, …, to the chance of each value in order."""
    masses = tails.copy()
    masses[:, :-1] -= tails[:, 1:]
    positive, negative = masses
    zero = 1 - tails[0, 0] - tails[1, 0]
    if zero <= _ROUNDING:
        zero = 0.0
    return np.concatenate([negative[::-1], [zero], positive]).clip(min=0)
