"""The keys of a sweep that all stages share, and the base of each stage's own block."""

import math
from collections.abc import Callable, Collection, Iterator
from itertools import product
from typing import Annotated, Any, ClassVar, NamedTuple, Self, TypeVar

from pydantic import BaseModel, ConfigDict, PlainValidator, ValidationError, model_validator

from ldpcstat._support.errors import InputError, located
from ldpcstat._support.options import InSweeps, Option, Options, options_of
from ldpcstat.channels import Channel
from ldpcstat.codes.columns import parse_columns
from ldpcstat.codes.ensemble import MAX_DEGREE
from ldpcstat.codes.formats.options import CHOICES, CodeOptions
from ldpcstat.codes.parity_check import MAX_EDGES
from ldpcstat.decoding.specification import (
    FLOODING,
    MAX_ITERATIONS,
    SCHEDULES,
    check_schedule,
    parse_decoder,
)
from ldpcstat.pipeline.sweeps.values import (
    MAX_VALUES,
    checked,
    choice,
    levels,
    mapping,
    misread_range,
    number,
    refuse,
    several,
    text,
    whole,
    wholes,
    yes_or_no,
)
from ldpcstat.solver.accuracy import TOLERANCE_RANGE, check_target

PARAMETERS = {
    "gallager": ("C", "K"),
    "mn": ("K", "C", "L", "bias"),
    "coupled": ("C", "K", "length", "width"),
    "nr": ("K", "E", "rate", "rv", "qm", "bg"),
    "wifi": ("N", "rate"),
    "wimax": ("N", "rate"),
    "dvb-s2": ("N", "rate"),
}
_OPTIONAL_PARAMETERS = {"mn": ("bias",), "nr": ("E", "rate", "rv", "qm", "bg")}
Read = PlainValidator
Item = TypeVar("Item")

Text = Annotated[str, Read(text)]
Share = Annotated[float, Read(number(0, 1))]
Switch = Annotated[bool, Read(yes_or_no)]
Lifting = Annotated[int | None, Read(whole(1, MAX_EDGES))]
LiftingRule = Annotated[str | None, Read(choice(*CHOICES["lifting_rule"]))]
Levels = Annotated[list[float] | None, Read(levels)]
Degrees = Annotated[list[int] | None, Read(wholes(0, MAX_DEGREE))]
Tolerance = Annotated[float | None, Read(number(*TOLERANCE_RANGE))]


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True)  # jobs never read a config

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: object) -> dict[str, object]:
        return mapping(given, list(cls.model_fields))

    @classmethod
    def read(cls, given: object) -> Self:
        try:
            return cls.model_validate(given)
        except ValidationError as failure:
            error = failure.errors()[0]
        cause = error.get("ctx", {}).get("error", "this key is needed")
        place = ".".join(map(str, error["loc"]))
        raise InputError(f"{place}: {cause}" if place else str(cause))


class Block(Section):
    """A stage's own settings, which stand in a sweep under `key`."""

    key: ClassVar[str]
    needs_codes: ClassVar[bool] = True
    """If not, it takes their place."""
    options: ClassVar[type[Options]] = Options
    """Its operation's. `blocks.with_its_options` gives it a key for each."""

    @classmethod
    def plain_options(cls) -> list[Option]:
        """Those of its keys that are not noise levels or decoders, which a sweep can give too."""
        own = AtLevels.model_fields if issubclass(cls, AtLevels) else {}
        own = own | (DecoderLists.model_fields if issubclass(cls, DecoderLists) else {})
        in_sweeps = (it for it in options_of(cls.options) if it.in_sweeps is not InSweeps.ABSENT)
        return [option for option in in_sweeps if option.name not in own]

    def value(self, key: str) -> Any:
        """Of one of the `plain_options`; a list where the sweep multiplies it out."""
        return getattr(self, key)

    def combinations(self, without: Collection[str] = ()) -> Iterator[dict[str, Any]]:
        """The arguments of each run that the `plain_options` multiply out to."""
        lists = {
            it.name: self.value(it.name) if it.in_sweeps is InSweeps.LIST else [self.value(it.name)]
            for it in self.plain_options()
            if it.name not in without
        }
        return (dict(zip(lists, values, strict=True)) for values in product(*lists.values()))

    def check(self, sweep: "Sweep") -> None:
        """Refuse a sweep that it does not fit."""

    @property
    def other_codes(self) -> list[str]:
        """Those that its own keys name, whose tables a run must fetch."""
        return []

    def repeats(self, sweep: "Sweep") -> int:
        """Its tasks for each code and channel, or for each channel if it needs no codes."""
        lists = (it for it in self.plain_options() if it.in_sweeps is InSweeps.LIST)
        return math.prod(len(self.value(option.name)) for option in lists)


def _decibels(given: object) -> list[float]:
    if isinstance(given, float) and 60 <= given < math.inf:  # YAML reads 0:1:3.5 as 63.5
        raise misread_range(given)
    return levels(given)


class AtLevels(Section):
    """Noise levels, as such or in dB."""

    noise: Levels = None
    ebn0: Annotated[list[float] | None, Read(_decibels)] = None

    @property
    def given_levels(self) -> list[float] | None:
        return self.noise if self.ebn0 is None else self.ebn0

    def noises(self, channel: Channel, rate: float) -> list[float] | None:
        if self.ebn0 is None:
            return self.noise
        return [
            channel.level(noise=None, ebn0=decibels, rate=rate) for decibels in reversed(self.ebn0)
        ]

    @model_validator(mode="after")
    def _one_unit(self) -> Self:
        if self.noise is not None and self.ebn0 is not None:
            raise InputError("give either noise or ebn0, not both")
        return self


class BlockAtLevels(Block, AtLevels):
    """Work at chosen noise levels."""

    diagram_table: ClassVar[str] = ""
    """Its table, if that is drawn as points on the overlap diagram."""

    def levels(self, sweep: "Sweep") -> AtLevels:
        """Its own, or else the sweep's."""
        return self if self.given_levels else sweep

    def in_decibels(self, sweep: "Sweep") -> bool:
        """Whether its figures are drawn against Eb/N0."""
        return sweep.axis == "ebn0" if sweep.axis else bool(self.levels(sweep).ebn0)

    def check(self, sweep: "Sweep") -> None:
        if not self.levels(sweep).given_levels:
            raise InputError("this needs noise levels, its own or the sweep's")

    def repeats(self, sweep: "Sweep") -> int:
        counted = AtLevels.model_fields | DecoderLists.model_fields
        lists = [value for key, value in self if key not in counted and isinstance(value, list)]
        if isinstance(self, DecoderLists):
            lists.append(self.choices(sweep))
        return len(self.levels(sweep).given_levels or ()) * math.prod(map(len, lists))


def _decoders(given: object) -> list[str]:
    """Within brackets, YAML splits a name at its commas; this joins it again."""
    names: list[str] = []
    for item in given if isinstance(given, list) else [given]:
        word = text(item)
        is_setting = "=" in word and ":" not in word and bool(names)
        names.append(f"{names.pop()},{word}" if is_setting else word)
    return several(lambda name: parse_decoder(str(name)).name)(names)


def is_unlimited(given: object) -> bool:
    return given is None or str(given).lower() in ("unlimited", "inf")


def _limit(given: object) -> int | None:
    return None if is_unlimited(given) else whole(0, MAX_ITERATIONS)(given)


def _limits(given: object) -> list[int | None]:
    if isinstance(given, dict):
        return list(wholes(0, MAX_ITERATIONS)(given))
    return several(_limit)(given)


Limits = Annotated[list[int | None] | None, Read(_limits)]


class Choice(NamedTuple):
    """Of a decoder. None leaves that part to the stage."""

    decoder: str | None
    schedule: str
    iterations: int | None


class DecoderLists(Section):
    """Decoders, whose lists multiply out. A block takes from its sweep those that it lacks."""

    decoder: Annotated[list[str] | None, Read(_decoders)] = None
    schedule: Annotated[list[str] | None, Read(several(choice("schedule", SCHEDULES)))] = None
    iterations: Limits = None

    def choices(self, sweep: "Sweep") -> list[Choice]:
        names: list[str | None] = [*(self.decoder or sweep.decoder or [])] or [None]
        schedules = self.schedule or sweep.schedule or [FLOODING]
        limits = self.iterations or sweep.iterations or [None]
        if len(names) * len(schedules) * len(limits) > MAX_VALUES:
            raise InputError(f"its decoders multiply out to more than the limit of {MAX_VALUES:,}")
        found = []
        for name in names:
            rule = parse_decoder(name)
            own = [FLOODING] if rule.is_gallagers and FLOODING in schedules else schedules
            for schedule, limit in product(own, limits):
                schedule = check_schedule(schedule, rule)
                found.append(Choice(decoder=name, schedule=schedule, iterations=limit))
        return found


OwnBlock = TypeVar("OwnBlock", bound=Block)


def _columns(given: object) -> tuple[int, ...]:
    return parse_columns(map(str, given) if isinstance(given, list) else str(given), "it")


class CodeEntry(Section):
    """An item of `codes`: a name, a path or a glob, with its options."""

    file: Text
    punctured: Annotated[tuple[int, ...] | None, Read(_columns)] = None
    shortened: Annotated[tuple[int, ...] | None, Read(_columns)] = None
    punctured_share: Share | None = None
    rows: Annotated[int | None, Read(whole(1, 10**6))] = None
    lifting: Lifting = None
    lifting_rule: LiftingRule = None
    entries: Annotated[str | None, Read(choice(*CHOICES["entries"]))] = None
    labels: Annotated[str | None, Read(choice(*CHOICES["labels"]))] = None
    checks: Annotated[str | None, Read(choice(*CHOICES["checks"]))] = None
    matrix: Text | None = None
    no_edge: Annotated[str | None, Read(str)] = None

    @property
    def options(self) -> CodeOptions:
        return CodeOptions(**{key: value for key, value in self if key != "file"})


def _quoted(read: Callable[[object], Item]) -> Callable[[object], Item]:
    """Within brackets, YAML splits gallager:3,6 at its comma."""

    def read_whole(given: object) -> Item:
        if isinstance(given, int | float):
            raise refuse(given, 'a name. Put one that has commas in quotes, as in "gallager:3,6"')
        return read(given)

    return read_whole


def _code_entry(given: object) -> CodeEntry:
    return CodeEntry.read(given if isinstance(given, dict) else {"file": text(given)})


def _diagrams(given: object) -> list[str]:
    if isinstance(given, bool):
        return ["all" if given else "none"]
    return several(text, may_be_empty=True)(given)


class Sweep(AtLevels, DecoderLists):
    """`pipeline.config` adds each stage's block, and its kinds of figure."""

    name: Text
    title: Text | None = None
    code: Annotated[str | None, Read(choice("code family", PARAMETERS))] = None
    C: Degrees = None
    K: Degrees = None
    L: Degrees = None
    bias: Annotated[list[float] | None, Read(several(number()))] = None
    length: Degrees = None
    width: Degrees = None
    E: Annotated[list[int] | None, Read(wholes(1, MAX_EDGES))] = None
    N: Annotated[list[int] | None, Read(wholes(1, MAX_EDGES))] = None
    rate: Annotated[list[str] | None, Read(several(text))] = None
    rv: Annotated[list[int] | None, Read(wholes(0, 3))] = None
    qm: Annotated[list[int] | None, Read(wholes(1, 10))] = None
    bg: Annotated[list[int] | None, Read(wholes(1, 2))] = None
    codes: Annotated[list[CodeEntry], Read(several(_quoted(_code_entry)))] = []
    channel: Annotated[list[str], Read(several(_quoted(text)))]
    punctured_share: Annotated[list[float], Read(several(number(0, 1)))] = [0.0]
    symmetrise: Switch = False
    axis: Annotated[str | None, Read(choice("axis", ("noise", "ebn0")))] = None
    describe: Switch = False
    target: Annotated[list[float] | None, Read(several(checked(check_target)))] = None
    tolerance: Tolerance = None
    table: Annotated[str, Read(choice("table", ("thresholds", "comparison")))] = "thresholds"
    diagrams: Annotated[list[str], Read(_diagrams)] = ["auto"]
    figures: list[str] = []

    @property
    def blocks(self) -> list[Block]:
        return [value for _, value in self if isinstance(value, Block)]

    @property
    def asks_for_decoders(self) -> bool:
        return any((self.decoder, self.schedule, self.iterations, self.target))

    def block(self, kind: type[OwnBlock]) -> OwnBlock | None:
        return next((block for block in self.blocks if isinstance(block, kind)), None)

    @model_validator(mode="after")
    def _keys_fit_together(self) -> Self:
        has_codes = bool(self.code or self.codes)
        if has_codes != all(block.needs_codes for block in self.blocks):
            others = " or ".join(
                kind.key for kind in Block.__subclasses__() if not kind.needs_codes
            )
            raise InputError(f"a sweep needs either codes (the key code, or codes) or {others}")
        needed = PARAMETERS.get(self.code or "", ())
        optional = _OPTIONAL_PARAMETERS.get(self.code or "", ())
        if self.code == "nr" and (self.E is None) == (self.rate is None):
            raise InputError("code: nr needs either the key E or the key rate")
        for key in dict.fromkeys(key for keys in PARAMETERS.values() for key in keys):
            if getattr(self, key) is None and key in needed and key not in optional:
                raise InputError(f"code: {self.code} needs the key {key}")
            if getattr(self, key) is not None and key not in needed:
                owners = " or ".join(name for name, keys in PARAMETERS.items() if key in keys)
                raise InputError(f"{key}: this key goes only with code: {owners}")
        for block in self.blocks:
            with located(block.key):
                if block.needs_codes and not has_codes:
                    raise InputError("this needs codes; run it on the designed files")
                block.check(self)
        return self
