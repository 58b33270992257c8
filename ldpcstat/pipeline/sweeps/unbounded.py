"""A whole number in a config that, as in Python, has no upper limit."""

from collections.abc import Callable

from ldpcstat._support.numbers import whole_number
from ldpcstat.pipeline.sweeps.values import number


def whole_from(lowest: int) -> Callable[[object], int]:
    """A reader of a whole number from `lowest` up."""

    def read(given: object) -> int:
        # A float would round a long seed. YAML reads 1e6 as text.
        exact = int(str(given)) if str(given).isdecimal() else number()(given)
        return whole_number("it", exact, lowest)

    return read
