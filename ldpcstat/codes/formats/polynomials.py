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
"""The left side of a definition, such as `lambda(x) =` or `ρ =`."""
_NUMBER = r"(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?"
_TERM = re.compile(
    rf"(?:(?P<numerator>{_NUMBER})(?:/(?P<denominator>[1-9]\d{{0,8}}))?\*?)?"
    r"(?P<variable>[xz](?:\^(?P<power>\d{1,9}))?)?"
)
_LIST = re.compile(r"[\s\w.(]*\[(?P<items>[^]]*)\][\s);,]*")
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
"""Applied in order, these turn the notations of LaTeX, Python and MATLAB into 0.3*x^2+…."""


def recognises(source: Source) -> bool:
    return len(source.text) < 1_000_000 and bool(_NAME.search(without_comments(source.text)))


def read(source: Source) -> Irregular:
    source.options.refuse("a degree distribution")
    _, *parts = _NAME.split(without_comments(source.text))
    names = ["rho" if name.lower() in ("rho", "ρ") else "lambda" for name in parts[::2]]
    if sorted(names) != ["lambda", "rho"]:
        raise InputError(f"it needs lambda(x) and rho(x), once each, but has: {', '.join(names)}")
    right_sides = parts[1::2]
    shares = {
        name: _shares(source, name, text) for name, text in zip(names, right_sides, strict=True)
    }
    code = Irregular(shares["lambda"], shares["rho"], name=source.name)
    code.notes = ("Read as a degree distribution (edge shares).",)
    return code


def by_place(source: Source, name: str, shares: Sequence[float]) -> dict[int, float]:
    """The shares by degree, from a list whose entry d, counted from 1, is for degree d."""
    if len(shares) > 1 and shares[0] and not shares[-1]:
        raise InputError(
            f"the list {name} could start at degree 1, or at its highest degree as for polyval. "
            "Map each degree to its share instead, as in {2: 0.3, 3: 0.7}"
        )
    source.notes.append("In a list of shares, entry d, counted from 1, is for degree d.")
    return {degree: share for degree, share in enumerate(shares, 1) if share}


def _shares(source: Source, name: str, text: str) -> dict[int, float]:
    if listed := _LIST.fullmatch(text):
        words = listed["items"].replace("...", " ").replace(",", " ").split()
        try:
            coefficients = [float(word) for word in words]
        except ValueError:
            raise InputError(f"the list {name} must hold numbers") from None
        return by_place(source, name, coefficients)

    shares: dict[int, float] = {}
    for word in _terms(text):
        term = _TERM.fullmatch(word)
        if not word or not term:
            raise InputError(f"{name}(x): {word[:30]!r} is not a term such as 0.3x^2")
        power = int(term["power"] or 1) if term["variable"] else 0
        if power + 1 in shares:
            raise InputError(f"{name}(x): the power {power} stands twice")
        shares[power + 1] = float(term["numerator"] or 1) / int(term["denominator"] or 1)
    source.notes.append("The coefficient of x^(d−1) is for degree d.")
    return shares


def _terms(text: str) -> list[str]:
    """The terms of a polynomial, each in the plain notation."""
    text = re.sub("[⁰¹²³⁴-⁹]+", lambda match: "^" + match[0].translate(_SUPERSCRIPTS), text.lower())
    for pattern, replacement in _REWRITES:
        text = re.sub(pattern, replacement, text)
    return re.split(r"(?<!e)\+", text.rstrip(",;."))
