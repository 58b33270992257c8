"""Any text as LaTeX that needs no package, and only the fonts that every installation has."""

import re
import unicodedata

_GREEK = (
    "alpha beta gamma delta zeta eta theta iota kappa mu nu xi pi rho sigma tau upsilon chi psi "
    "omega Gamma Delta Theta Xi Pi Sigma Phi Psi Omega"
)
_MATHEMATICS = {
    unicodedata.lookup(f"GREEK {'SMALL' if name.islower() else 'CAPITAL'} LETTER {name}"): name
    for name in _GREEK.split()
} | {
    "ε": "varepsilon",
    "λ": "lambda",
    "µ": "mu",  # the micro sign
    "φ": "varphi",
    "Λ": "Lambda",
    "×": "times",
    "÷": "div",
    "±": "pm",
    "·": "cdot",
    "≤": "le",
    "≥": "ge",
    "≠": "ne",
    "≈": "approx",
    "∞": "infty",
    "√": "surd",
    "∂": "partial",
    "∈": "in",
    "→": "to",
    "⌊": "lfloor",
    "⌋": "rfloor",
    "⌈": "lceil",
    "⌉": "rceil",
    "⋯": "cdots",
    "⋮": "vdots",
}
_COMMANDS = {
    **{character: rf"$\{name}$" for character, name in _MATHEMATICS.items()},
    **{character: "\\" + character for character in "#$%&_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\`{}",
    '"': r"\texttt{\char34}",
    "-": "-{}",  # or the two hyphens of an option would join into a dash
    "−": "$-$",
    "–": "--",
    "—": "---",
    "…": r"\ldots{}",
    "‘": "{`}",
    "’": "{'}",
    "“": "``",
    "”": "''",
    "½": r"$\frac12$",
    "°": r"$^\circ$",
}
_PLAIN = "0123456789+-"
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻"
_LOWERED = "₀₁₂₃₄₅₆₇₈₉₊₋"
_SPECIAL = re.compile(rf"[{_RAISED}]+|[{_LOWERED}]+|-(?=-)|[^A-Za-z0-9 .,:;()/+=!?-]")
_NUMBER = re.compile(r"(?P<mantissa>-?[\d.]+)(?:e\+?(?P<sign>-?)0*(?P<exponent>\d+))?", re.ASCII)


def latex_cell(text: str) -> str:
    """A cell that is one number is set as mathematics, if it has a sign or an exponent."""
    number = _NUMBER.fullmatch(text)
    if not number:
        return latex_text(text)
    if number["exponent"]:
        return rf"${number['mantissa']}\times10^{{{number['sign']}{number['exponent']}}}$"
    if text.startswith("-"):
        return f"${text}$"
    return text


def latex_text(text: str) -> str:
    r"""Escape or spell out every character that is not plain.

    >>> print(latex_text("σ² ≤ 10⁻³, 5% --fer"))
    $\sigma$$^{2}$ $\le$ 10$^{-3}$, 5\% -{}-fer
    """
    return _SPECIAL.sub(lambda match: _spelled(match[0]), text)


def _spelled(special: str) -> str:
    """One character, or a run of raised or lowered ones."""
    for digits, sign in (_RAISED, "^"), (_LOWERED, "_"):
        if special[0] in digits:
            return f"${sign}{{{special.translate(str.maketrans(digits, _PLAIN))}}}$"
    if special in _COMMANDS:
        return _COMMANDS[special]
    is_western = special <= "ÿ" and unicodedata.normalize("NFD", special)[0].isascii()
    if (is_western and special.isprintable()) or special == "ß":
        return f"{{{special}}}"  # a bare [ or * would be an argument of the \\ before it
    return f"{{[U+{ord(special):04X}]}}"
