"""The keys of a stage's block, from its operation's options."""

from collections.abc import Callable
from dataclasses import MISSING
from typing import Annotated, Any

from pydantic import create_model

from ldpcstat._support.options import InSweeps, Option
from ldpcstat.pipeline.sweeps.settings import Block, Read, is_unlimited
from ldpcstat.pipeline.sweeps.values import exact_number, several, text, whole_range, yes_or_no


def with_its_options(block: type[Block]) -> type[Block]:
    """The block with a key for each option that it does not read in a way of its own."""
    keys: dict[str, Any] = {}
    for option in block.plain_options():
        default = option.default
        if option.in_sweeps is InSweeps.LIST:
            default, read = [default], _list_reader(option)
        else:
            read = _reader(option)
        keys[option.name] = (
            Annotated[Any, Read(read)],
            ... if option.default is MISSING else default,
        )
    return create_model(block.__name__, __base__=block, **keys)


def _reader(option: Option) -> Callable[[object], object]:
    """From what YAML gives to what Python would be given, and then the same check."""

    def read(given: object) -> object:
        if option.kind.may_be_unlimited and is_unlimited(given):
            return None
        if option.kind.typed_as is bool:
            return yes_or_no(given)
        if option.kind.typed_as in (int, float):
            return option.checked(exact_number(given))
        # A list of numbers may stand for what the command line joins with commas.
        words = ",".join(map(str, given)) if isinstance(given, list) else given
        return option.checked(text(words))

    return read


def _list_reader(option: Option) -> Callable[[object], object]:
    def read(given: object) -> object:
        is_range = isinstance(given, dict) and option.kind.typed_as is int
        return several(_reader(option))(whole_range(given) if is_range else given)

    return read
