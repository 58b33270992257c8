"""λ(x) and ρ(x) as papers print them, or their coefficients as scripts list them."""

import re
from collections.abc import Sequence

from ldpcstat._support.errors import InputError
from ldpcstat._support.files.text import without_comments
from ldpcstat.codes.formats.source import Source
from ldpcstat.codes.irregular import Irregular

_NAME = re.compile(
    r"(?<![^\W\d])\\?((?i:lambda|lam|rho)|λ|ρ)[ \t]*(?:\([ \t]*[xXz][ \t]*\)[ \t]*&?[=:]|&?=)"
)
_NUMBER = r"(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?"
_TERM = re.compile(rf"(?:({_NUMBER})(?:/([1-9]\d{{0,8}}))?\*?)?([xz](?:\^(\d{{1,9}}))?)?")
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹", "0123456789")
_REWRITES = (
    (r"@\(x\)|lambda x:|\\(?:cdot|times|q?quad|nonumber|[,;! \\\]])|\\end\{\w+\*?\}", ""),
    (r"\\[dt]?frac\{(\d+)\}\{(\d+)\}", r"\1/\2"),
    (r"\*\*|\.\^", "^"),
    (r"[·×]|\.\*", "*"),
    (r"(?<=\d),(?=\d)", "."),
    (r"\.\.\.|\band\b|[{}()$&\"]", ""),
    (r"(?<=[\dxz])\s+(?=\d)", "?"),  # two terms without a plus must not run together
    (r"\s", ""),
)


def recognises(source: Source) -> bool:
    return len(source.text) < 1_000_000 and bool(_NAME.search(without_comments(source.text)))


def read(source: Source) -> Irregular:
    source.options.refuse("a degree distribution")
    _, *parts = _NAME.split(without_comments(source.text))
    names = ["rho" if name.lower() in ("rho", "ρ") else "lambda" for name in parts[::2]]
    if sorted(names) != ["lambda", "rho"]:
        raise InputError(f"it needs lambda(x) and rho(x), once each, but has: {', '.join(names)}")
    sides = {
        name: _shares(source, name, text) for name, text in zip(names, parts[1::2], strict=True)
    }
    code = Irregular(sides["lambda"], sides["rho"], source.name)
    code.notes = ("Read as a degree distribution (edge shares).",)
    return code


def by_place(source: Source, name: str, shares: Sequence[float]) -> dict[int, float]:
    if len(shares) > 1 and shares[0] and not shares[-1]:
        raise InputError(
            f"the list {name} could start at degree 1, or at its highest degree as for polyval. "
            "Map each degree to its share instead, as in {2: 0.3, 3: 0.7}"
        )
    source.notes.append("In a list of shares, entry d, counted from 1, is for degree d.")
    return {degree: share for degree, share in enumerate(shares, 1) if share}


def _shares(source: Source, name: str, text: str) -> dict[int, float]:
    if listed := re.fullmatch(r"[\s\w.(]*\[([^]]*)\][\s);,]*", text):
        try:
            shares = list(map(float, listed[1].replace("...", " ").replace(",", " ").split()))
        except ValueError:
            raise InputError(f"the list {name} must hold numbers") from None
        return by_place(source, name, shares)
    text = re.sub("[⁰¹²³⁴-⁹]+", lambda found: "^" + found[0].translate(_SUPERSCRIPTS), text.lower())
    for pattern, replacement in _REWRITES:
        text = re.sub(pattern, replacement, text)
    found: dict[int, float] = {}
    for term in re.split(r"(?<!e)\+", text.rstrip(",;.")):
        if not term or not (parts := _TERM.fullmatch(term)):
            raise InputError(f"{name}(x): {term[:30]!r} is not a term such as 0.3x^2")
        degree = 1 + int(parts[4] or bool(parts[3]))
        if degree in found:
            raise InputError(f"{name}(x): the power {degree - 1} stands twice")
        found[degree] = float(parts[1] or 1) / int(parts[2] or 1)
    source.notes.append("The coefficient of x^(d−1) is for degree d.")
    return found
