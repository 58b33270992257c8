"""The errors that ldpcstat raises on purpose. Their messages are written for users."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class LdpcstatError(Exception):
    """Base of every error that is shown without a traceback."""


class InputError(LdpcstatError, ValueError):
    """A code, channel, noise level, file or option that cannot be used."""


class FileError(InputError):
    """The system would not read or write a file. Another try may succeed."""


class ConvergenceError(LdpcstatError, ArithmeticError):
    """The solver did not reach the accuracy asked for, so it gives no number."""


def unknown(what: str, given: object, allowed: Iterable[str]) -> str:
    """A message that names a wrong choice, its near miss and what is allowed."""
    choices = list(allowed)
    by_lower = {choice.lower(): choice for choice in choices}
    near = get_close_matches(str(given).lower(), by_lower, n=1)
    hint = f" Did you mean {by_lower[near[0]]!r}?" if near else ""
    return f"unknown {what} {given!r}.{hint} Allowed: {', '.join(choices)}"


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put the place in front of any complaint about input."""
    try:
        yield
    except InputError as error:
        if str(error).startswith(f"{place}:") or str(error).startswith(f"{place} is"):
            raise
        raise type(error)(f"{place}: {error}") from None
