"""Notes travel with a result. Those that a reader must not miss start with `WARNING`."""

import inspect
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from ldpcstat._support.digest import PACKAGE
from ldpcstat._support.errors import with_python_names

WARNING = "Warning: "
KERNEL_FAULT = (
    "They may be wrong: there, a cached kernel could run the code of a decoder with another word "
    "length."
)


class LdpcstatWarning(UserWarning):
    """An option had no effect, or stored results may be wrong.

    Examples
    --------
    >>> import ldpcstat
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     _ = ldpcstat.Decoder([[1, 1]], scale=0.5)
    >>> print(caught[0].message)
    The scale 0.5 has no effect on sum-product: it is for the algorithm min-sum.
    """


def warned(text: str) -> str:
    """Warn the Python caller, and return the same words as a note for the result.

    A note is the same in Python, in a command and in a sweep, so only the warning loses its flags.
    """
    warnings.warn(with_python_names(text), LdpcstatWarning, stacklevel=_callers_level())
    return WARNING + text


@contextmanager
def only_as_notes() -> Iterator[None]:
    """For a caller that shows every result's notes, and would otherwise warn twice."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", LdpcstatWarning)
        yield


def _callers_level() -> int:
    """How many calls lie between `warned` and the user's own line."""
    level, frame = 0, inspect.currentframe()
    while frame and frame.f_code.co_filename.startswith(f"{PACKAGE}{os.sep}"):
        level, frame = level + 1, frame.f_back
    return level
