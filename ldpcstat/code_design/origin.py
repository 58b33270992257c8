"""The line in a built code's file that says how to build it again."""

import shlex
from collections.abc import Mapping

from ldpcstat import __version__


def origin(command: str, flags: Mapping[str, object], code: str | None = None) -> str:
    """A flag whose value is None or False is left out.

    >>> origin("lift", {"length": 96, "girth": None, "tune": True, "seed": 0}, code="my code.yaml")
    ... # doctest: +ELLIPSIS
    "Made by ldpcstat ...: lift 'my code.yaml' --length 96 --tune --seed 0"
    """
    words = [command] if code is None else [command, code]
    for name, value in flags.items():
        if value is not None and value is not False:
            words.append(f"--{name.replace('_', '-')}")
            if value is not True:
                words.append(
                    str(value).removesuffix(".0") if isinstance(value, float) else str(value)
                )
    return " ".join(f"Made by ldpcstat {__version__}: {shlex.join(words)}".splitlines())
