"""Every refusal is one of our errors, has a cause, and names a remedy that works."""

import re
from dataclasses import replace

import ldpcstat


class Unmended(Exception):
    """A refusal that names no remedy, or whose remedy was refused too."""


def _with_setting(case, match):
    name = re.sub(r",posterior_bits=\d+", "", case.decoder)
    return replace(case, decoder=f"{name},{match[1]}")


REMEDIES = {
    "length": (
        r"the nearest (?:is|are)(?: \d+ and)? (\d+)",
        lambda case, match: replace(case, length=int(match[1])),
    ),
    "posteriors": (r"Use (posterior_bits=\d+)", _with_setting),
    "schedule": (r"it floods", lambda case, match: replace(case, schedule="flooding")),
    "repeats": (r"Use (gallager-a)", lambda case, match: replace(case, decoder=match[1])),
    "own length": (
        r"has length (\d+), not",
        lambda case, match: replace(case, length=int(match[1])),
    ),
}


def following_remedies(ask, case, refused):
    """`ask(case)`, and the case that gave it. The kind of each refusal is added to `refused`."""
    followed = set()
    while True:
        try:
            return ask(case), case
        except ldpcstat.LdpcstatError as error:
            found = [
                (kind, remedy, match)
                for kind, (pattern, remedy) in REMEDIES.items()
                if (match := re.search(pattern, str(error))) and kind not in followed
            ]
            if not found:
                raise Unmended(f"refused{' again' if followed else ''}: {error}") from error
            kind, remedy, match = found[0]
            followed.add(kind)
            refused.add(kind)
            case = remedy(case, match)
