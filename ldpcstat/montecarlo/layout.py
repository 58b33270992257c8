"""How many nodes of each type a code of a given length has. Nothing here needs numba."""

import math
from collections import Counter
from fractions import Fraction

import numpy as np

from ldpcstat.base.errors import InputError
from ldpcstat.codes import Code, Irregular, Protograph
from ldpcstat.codes.ensemble import Ensemble, Link, Node, Prior
from ldpcstat.codes.structure import blank_at_paramagnet

MAX_EDGES = 30_000_000
MAX_MEMBERS = 50_000_000
"""In all the populations of one run."""


def whole_ensemble(code: Code, length: int) -> Ensemble:
    """The ensemble with whole numbers of nodes, of which `length` are sent."""
    ensemble = code.ensemble()
    if not 1 <= length <= (most := int(MAX_EDGES * ensemble.sent / sum(ensemble.variable_edges))):
        raise InputError(f"length is {length}, but for {code.name} it must be 1 to {most:,}")
    if isinstance(code, Irregular) and len(ensemble.variables + ensemble.checks) > 2:
        return _rounded(ensemble, length)
    shares = [node.share for node in ensemble.variables + ensemble.checks]
    shares += [link.edges for link in ensemble.coupling]
    fractions = [Fraction(share / ensemble.sent).limit_denominator(10**7) for share in shares]
    unit = math.lcm(*(fraction.denominator for fraction in fractions))
    if unit > most:
        raise InputError(f"no length up to {most:,} gives whole numbers of nodes for {code.name}")
    if length % unit:
        nearest = [n for n in (length // unit * unit, (length // unit + 1) * unit) if n]
        raise InputError(
            f"length {length} does not fit the degrees of {code.name}: it must be a multiple of "
            f"{unit}, and the nearest are {' and '.join(map(str, nearest))}"
        )
    scale = length / ensemble.sent
    variables, checks = (
        tuple(node._replace(share=round(node.share * scale)) for node in nodes)
        for nodes in (ensemble.variables, ensemble.checks)
    )
    links = tuple(Link(*link[:2], round(link.edges * scale)) for link in ensemble.coupling)
    return Ensemble(variables, checks, ensemble.bias, links, ensemble.message_variables)


def _rounded(ensemble: Ensemble, length: int) -> Ensemble:
    """Printed shares fit no length exactly, so a few checks gain or lose an edge."""

    def degrees(nodes: tuple[Node, ...], count: int) -> np.ndarray:
        running = np.cumsum([0, *(node.share for node in nodes)])
        counts = np.diff(np.round(running / running[-1] * count)).astype(int)
        return np.repeat([node.degree for node in nodes], counts)

    variables = degrees(ensemble.variables, length)
    checks = degrees(ensemble.checks, max(1, round(length * (1 - ensemble.rate))))
    each, rest = divmod(int(variables.sum() - checks.sum()), len(checks))
    checks += each
    checks[:rest] += 1
    if checks.min() < 1:
        raise InputError(f"length {length} is too short for these degrees")
    return Ensemble(
        tuple(Node(n, ((0, d),), Prior.CHANNEL) for d, n in Counter(variables.tolist()).items()),
        tuple(Node(n, ((0, d),)) for d, n in Counter(checks.tolist()).items()),
    )


def own_length(code: Code, lifting: int | None) -> int | None:
    """The length of the one matrix that a file defines, if it does."""
    shifts = code.shifts if isinstance(code, Protograph) else None
    if isinstance(code, Protograph) and shifts and (size := lifting or shifts.lifting):
        if not 1 <= size <= MAX_EDGES / code.base.sum():
            raise InputError(
                f"lifting size {size} is not within 1 to {MAX_EDGES // code.base.sum()}"
            )
        return size * (len(code.columns) - len(code.punctured))
    if lifting is not None:
        raise InputError(f"a lifting size applies to a shift matrix, and {code.name} is none")
    return code.matrix.shape[1] if isinstance(code, Irregular) and code.matrix else None


def check_length(code: Code, length: int | None, lifting: int | None) -> Ensemble | None:
    """The ensemble to draw from, or None to use the file's own matrix."""
    own = own_length(code, lifting)
    if own and length in (None, own):
        return None
    if length is None:
        has_shifts = isinstance(code, Protograph) and code.shifts
        raise InputError(f"{code.name} needs a length" + " or a lifting size" * bool(has_shifts))
    if lifting:
        raise InputError(f"lifting size {lifting} gives length {own}, not {length}")
    return whole_ensemble(code, length)


def check_can_start(code: Code, reveal: float) -> None:
    if not 0 <= reveal < 1:
        raise InputError(f"reveal is {reveal:g}, but it must be from 0 to below 1")
    ensemble = code.ensemble()
    if reveal and all(node.prior == Prior.CHANNEL for node in ensemble.variables):
        raise InputError(f"{code.name} sends all its bits, so it has none to reveal")
    if not reveal and blank_at_paramagnet(ensemble):
        raise InputError(
            f"{code.name} cannot start decoding by itself: every check has two or more bits that "
            "are not sent. Reveal a share of them, as with --reveal 0.05 (`reveal:` in a config)"
        )
