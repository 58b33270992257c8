"""The errors that ldpcstat raises on purpose. Their messages are written for users."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

_FLAG = re.compile(
    r"`[^`]*`"  # a command that is quoted stays as it is
    r"|(?<![\w/-])--(?!config|dry-run)(?P<name>[a-z]+(?:-[a-z]+)*)"
    r"(?: (?:(?P<number>-?\d+(?:\.\d+)?(?:e-?\d+)?)(?!\w|[.,-]\d)"
    r"|(?P<word>\d[\d,-]*\d|shifts|counts|bits|addresses|mod|floor|rows|columns|none|header|index"
    r"|both|all|generator|indices|pairs)\b))?"
)


class LdpcstatError(Exception):
    """The base of every error that ldpcstat raises on purpose.

    Its text names Python's arguments, which are also a config's keys. `for_command_line` has the
    same words with the flags.

    Examples
    --------
    >>> print(LdpcstatError("say which, with --entries bits or --punctured-share 0.1"))
    say which, with entries="bits" or punctured_share=0.1
    """

    @property
    def for_command_line(self) -> str:
        return super().__str__()

    def __str__(self) -> str:
        return with_python_names(self.for_command_line)


def with_python_names(text: str) -> str:
    """The same words, with each flag spelled as Python's argument.

    >>> with_python_names("use --punctured 10-20, --matrix all, --rows 12. Or --seed")
    'use punctured="10-20", matrix="all", rows=12. Or `seed`'
    """
    return _FLAG.sub(_as_argument, text)


def _as_argument(flag: re.Match[str]) -> str:
    if not flag["name"]:
        return flag[0]
    name = flag["name"].replace("-", "_")
    if flag["word"]:
        return f'{name}="{flag["word"]}"'
    return f"{name}={flag['number']}" if flag["number"] else f"`{name}`"


class InputError(LdpcstatError, ValueError):
    """A code, channel, noise level, file or option that cannot be used.

    Examples
    --------
    >>> import ldpcstat
    >>> try:
    ...     ldpcstat.simulate("gallager:3,6", "bec", 0.3, length=120, iterations=-1)
    ... except ldpcstat.InputError as error:
    ...     print(error)
    iterations is -1, but it must be a whole number, 0 to 1,000,000
    """


class FileError(InputError):
    """The system would not read or write a file. Another try may succeed."""


class ConvergenceError(LdpcstatError, ArithmeticError):
    """The solver did not reach the accuracy asked for, so it gives no number.

    Examples
    --------
    >>> issubclass(ConvergenceError, LdpcstatError)
    True
    """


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
        if error.for_command_line.startswith((f"{place}:", f"{place} is")):
            raise
        raise type(error)(f"{place}: {error.for_command_line}") from None
