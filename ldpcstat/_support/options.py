"""The options of an operation: names, types, limits, defaults and help, stated once.

A subclass of `Options` lists them. The Python function's signature and docstring, the command's
flags, and the keys of the sweep's block all follow from that list. It is a dataclass and not a
Pydantic model, since importing Pydantic would add a sixth to the time of a command.
"""

import inspect
import math
import textwrap
from collections.abc import Callable, Collection, Iterator
from dataclasses import MISSING, dataclass, field, fields
from enum import Enum, auto
from functools import update_wrapper
from numbers import Real
from pathlib import Path
from typing import Any, ClassVar, NamedTuple, ParamSpec, TypeVar, dataclass_transform

from ldpcstat._support.errors import InputError, unknown
from ldpcstat._support.numbers import whole_number

Arguments = ParamSpec("Arguments")
Outcome = TypeVar("Outcome")
Chosen = TypeVar("Chosen", bound="Options")


class Kind(NamedTuple):
    """What an option may be."""

    typed_as: type
    """How the command line and a config spell it: int, float, str, bool or Path."""
    check: Callable[[str, Any], object] = lambda name, value: value
    """Takes the option's name and value, and returns the value to use or raises an `InputError`."""
    limits: str = ""
    """In words, for the help."""
    may_be_unlimited: bool = False
    """Whether None means no limit, though the default is a number."""


TEXT, SWITCH, FILE = Kind(str), Kind(bool), Kind(Path)


def whole(lowest: int, highest: int | None = None, *, may_be_unlimited: bool = False) -> Kind:
    def check(name: str, value: object) -> int | None:
        if may_be_unlimited and value == math.inf:
            return None
        return whole_number(name, value, lowest, highest)

    limits = f"{lowest:,} or more" if highest is None else f"{lowest:,} to {highest:,}"
    return Kind(int, check, limits, may_be_unlimited)


def number(
    lowest: float = -math.inf,
    highest: float = math.inf,
    *,
    above: bool = False,
    below: bool = False,
) -> Kind:
    """`above` leaves out the lowest value itself, and `below` the highest."""
    start = f"above {lowest:g}" if above else f"from {lowest:g}"
    end = f"below {highest:g}" if below else f"at most {highest:g}"
    limits = " and ".join(
        words for words, bound in ((start, lowest), (end, highest)) if math.isfinite(bound)
    )

    def check(name: str, value: object) -> float:
        if not isinstance(value, Real) or isinstance(value, bool):
            raise InputError(f"{name} is {value!r}, but it must be a number")
        size = value if isinstance(value, float) else float(value)
        is_at_an_open_end = (above and size == lowest) or (below and size == highest)
        if limits and (not lowest <= size <= highest or is_at_an_open_end):
            raise InputError(f"{name} is {size:g}, but it must be {limits}")
        return size

    return Kind(float, check, limits)


def choice(allowed: Collection[str]) -> Kind:
    """One of these words, in any letter case."""

    def check(name: str, value: object) -> str:
        if (word := str(value).strip().lower()) not in allowed:
            raise InputError(unknown(name.replace("_", " "), value, allowed))
        return word

    return Kind(str, check)


class InSweeps(Enum):
    ABSENT = auto()
    ONE_VALUE = auto()
    LIST = auto()
    """The sweep runs once for each value."""


class Option(NamedTuple):
    name: str
    default: object
    """`MISSING` if it must be given."""
    kind: Kind
    help: str
    group: str
    """Its heading in the command's help."""
    in_sweeps: InSweeps
    has_flag: bool

    def checked(self, value: object) -> object:
        if value is None and (self.default is None or self.kind.may_be_unlimited):
            return None
        return self.kind.check(self.name, value)


def option(
    kind: Kind,
    help: str,
    *,
    default: object = MISSING,
    group: str = "Options",
    in_sweeps: InSweeps = InSweeps.ONE_VALUE,
    has_flag: bool = True,
) -> Any:
    """A field of an `Options` class. `help` is whole sentences, with the unit if there is one."""
    about = Option("", default, kind, help, group, in_sweeps, has_flag)
    return field(default=default, metadata={"option": about})


@dataclass_transform(frozen_default=True, field_specifiers=(option,))
@dataclass(frozen=True)
class Options:
    """Each subclass is a frozen dataclass, which checks its values as it is made."""

    _listed: ClassVar[tuple[Option, ...]] = ()

    def __init_subclass__(cls) -> None:
        dataclass(frozen=True, eq=False)(cls)
        cls._listed = tuple(it.metadata["option"]._replace(name=it.name) for it in fields(cls))

    def __post_init__(self) -> None:
        for each in options_of(type(self)):
            if (value := getattr(self, each.name)) is not each.default:
                object.__setattr__(self, each.name, each.checked(value))


def options_of(kind: type[Options]) -> tuple[Option, ...]:
    return kind._listed


def operation(
    kind: Callable[Arguments, Chosen],
) -> Callable[[Callable[[Chosen], Outcome]], Callable[Arguments, Outcome]]:
    """Turn a function of an `Options` object into one that takes the options as its arguments."""

    def decorate(run: Callable[[Chosen], Outcome]) -> Callable[Arguments, Outcome]:
        def call(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Outcome:
            return run(kind(*arguments, **keywords))

        assert isinstance(kind, type) and issubclass(kind, Options)
        update_wrapper(call, run)
        returned = inspect.signature(run).return_annotation
        signature = inspect.signature(kind).replace(return_annotation=returned)
        call.__signature__ = signature  # type: ignore[attr-defined]
        call.__doc__ = _with_parameters(inspect.getdoc(run) or "", kind)
        return call

    return decorate


def _with_parameters(docstring: str, kind: type[Options]) -> str:
    """In NumPy's style, where they come before what is returned."""
    summary, heading, rest = docstring.partition("\n\nReturns\n-------\n")
    return "\n".join([summary, "", "Parameters", "----------", *_described(kind)]) + heading + rest


def _described(kind: type[Options]) -> Iterator[str]:
    for each in options_of(kind):
        yield each.name
        limits = f" It must be {each.kind.limits}." if each.kind.limits else ""
        yield textwrap.indent(textwrap.fill(each.help + limits, 88), "    ")
