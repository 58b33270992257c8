"""How many nodes of each type a code of a given length has. Nothing here needs numba."""

import math
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ldpcstat._support.errors import InputError
from ldpcstat._support.notes import WARNING
from ldpcstat._support.numbers import whole_number
from ldpcstat.codes import Code, Irregular, Matrix
from ldpcstat.codes.ensemble import Ensemble, Node, Prior
from ldpcstat.codes.finite import circulants_of, own_length, shifts_in
from ldpcstat.codes.parity_check import MAX_EDGES
from ldpcstat.codes.protograph import BaseMatrix
from ldpcstat.codes.puncturing import left_to_send, without_share
from ldpcstat.codes.rate_matched import RateMatched
from ldpcstat.codes.reachability import blank_at_paramagnet
from ldpcstat.codes.shifts import Shifts

MAX_MEMBERS = 50_000_000
"""In all the populations of one run."""
_SHARE_SLACK = 0.05
"""How far, relative to itself, a punctured share may move to fit a length."""


class Layout(NamedTuple):
    """What to build: a draw from `ensemble`, a lift by `shifts`, or else the code's own matrix."""

    length: int
    """The bits that are sent, after any random puncturing."""
    ensemble: Ensemble | None = None
    shifts: Shifts | None = None
    notes: tuple[str, ...] = ()


def lay_out(code: Code, length: int | None, lifting: int | None, rule: str | None = None) -> Layout:
    whole, share = without_share(code)
    shifts = shifts_in(whole)
    own = own_length(whole, lifting)
    if rule and not shifts:
        raise InputError(f"a lifting rule applies to a shift matrix, and {code.name} is none")
    if length is not None:
        length = whole_number("length", length, lowest=1)
    sent = None if own is None else left_to_send(own, share)
    if whole.standard and (lifting is not None or rule or length not in (None, sent)):
        raise InputError(
            f"{code.name} is one matrix, of length {sent}. Leave out the length and the lifting, "
            "or name another code; `ldpcstat codes` lists them"
        )
    if length is None:
        if sent is None:
            needed = "a length or a lifting size" if shifts else "a length"
            raise InputError(f"{code.name} needs {needed}")
        length = sent
    if lifting is not None and length != sent:
        raise InputError(f"lifting size {lifting} gives length {sent}, not {length}")
    if own is not None and length == sent:
        bits = own
    else:
        bits = _before_puncturing(whole, length, share)
    if isinstance(whole, BaseMatrix) and shifts:
        size, rest = divmod(bits, whole.sent_columns)
        if rest or (lifting is None and not shifts.has_size(size)):
            raise _misfit_of_shifts(code, length, shifts.sizes_around(size))
        fitted, notes = replace(shifts, rule=rule or shifts.rule).fitted(size)
        if bits != own:
            notes = (f"Length {length} gives the lifting size {size}.", *notes)
        return Layout(length, shifts=fitted, notes=notes)
    if isinstance(whole, Matrix) and lifting is not None:
        return Layout(length, shifts=circulants_of(whole, int(lifting)))
    if bits == own:
        return Layout(length)
    if isinstance(whole, Matrix) and whole.punctured:
        raise InputError(f"{code.name} has length {sent}, not {length}")
    if own is None:
        return Layout(length, ensemble=whole_ensemble(whole, bits))
    drawn = f"The matrix has length {sent}, so this is a random code with its degrees."
    if isinstance(whole, Matrix) and whole.circulant_size:
        drawn = (
            f"{WARNING}the matrix has length {sent}, so this is a random code with its degrees, "
            "and without its circulants. That is another ensemble."
        )
    return Layout(length, ensemble=whole_ensemble(whole, bits), notes=(drawn,))


def _misfit_of_shifts(code: Code, length: int, sizes: list[int]) -> InputError:
    whole, share = without_share(code)
    assert isinstance(whole, BaseMatrix)
    nearest = [left_to_send(size * whole.sent_columns, share) for size in sizes]
    return InputError(
        f"length {length} fits no lifting size of {code.name}: each sends a multiple of "
        f"{whole.sent_columns} bits, and the nearest are {' and '.join(map(str, nearest))}"
    )


def _before_puncturing(code: Code, length: int, share: float) -> int:
    """The nearest length that fits the degrees."""
    if not share:
        return length
    unit = length_unit(code)
    bits = unit * max(1, round(length / (1 - share) / unit))
    if abs(left_to_send(bits, share) - length) > max(1, _SHARE_SLACK * share * bits):
        raise InputError(
            f"length {length} does not fit the degrees of {code.name} with a punctured share of "
            f"{share:g}: the nearest is {left_to_send(bits, share)}"
        )
    return max(bits, math.ceil(length / unit) * unit)


def nearest_length(code: Code, length: int) -> int:
    """Near `length`, a number of sent bits that fits the degrees."""
    whole, share = without_share(code)
    unit = length_unit(whole)
    return left_to_send(unit * max(1, round(length / (1 - share) / unit)), share)


def _takes_any_length(code: Code) -> bool:
    ensemble = code.ensemble()
    return isinstance(code, Irregular) and len(ensemble.variables + ensemble.checks) > 2


def length_unit(code: Code) -> int:
    """The shortest length with whole numbers of nodes."""
    if isinstance(code, BaseMatrix):
        return code.sent_columns
    if _takes_any_length(code):
        return 1
    ensemble = code.ensemble()
    shares = [node.share for node in ensemble.variables + ensemble.checks]
    shares += [link.edges for link in ensemble.coupling]
    fractions = [Fraction(share / ensemble.sent).limit_denominator(10**7) for share in shares]
    return math.lcm(*(fraction.denominator for fraction in fractions))


def _misfit(code: Code, length: int, unit: int) -> InputError:
    nearest = [n for n in (length // unit * unit, (length // unit + 1) * unit) if n]
    return InputError(
        f"length {length} does not fit the degrees of {code.name}: it must be a multiple of "
        f"{unit}, and the nearest are {' and '.join(map(str, nearest))}"
    )


def whole_ensemble(code: Code, length: int) -> Ensemble:
    """The ensemble with whole numbers of nodes, of which `length` are sent."""
    if isinstance(code, RateMatched):
        raise InputError(f"{code.name} is one matrix, and no other of its kind can be drawn")
    ensemble = code.ensemble()
    longest = int(MAX_EDGES * ensemble.sent / sum(ensemble.variable_edges))
    if not 1 <= length <= longest:
        raise InputError(f"length is {length}, but for {code.name} it must be 1 to {longest:,}")
    if _takes_any_length(code):
        return _rounded(ensemble, length)
    if (unit := length_unit(code)) > longest:
        raise InputError(
            f"no length up to {longest:,} gives whole numbers of nodes for {code.name}"
        )
    if length % unit:
        raise _misfit(code, length, unit)
    scale = length / ensemble.sent

    def counted(nodes: tuple[Node, ...]) -> tuple[Node, ...]:
        return tuple(node._replace(share=round(node.share * scale)) for node in nodes)

    return Ensemble(
        variables=counted(ensemble.variables),
        checks=counted(ensemble.checks),
        bias=ensemble.bias,
        coupling=tuple(it._replace(edges=round(it.edges * scale)) for it in ensemble.coupling),
        message_variables=ensemble.message_variables,
    )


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
        variables=tuple(
            Node(share=count, ports=((0, degree),), prior=Prior.CHANNEL)
            for degree, count in Counter(variables.tolist()).items()
        ),
        checks=tuple(
            Node(share=count, ports=((0, degree),))
            for degree, count in Counter(checks.tolist()).items()
        ),
    )


def check_can_start(code: Code, reveal: float) -> None:
    if not 0 <= reveal < 1:
        raise InputError(f"reveal is {reveal:g}, but it must be from 0 to below 1")
    if isinstance(code, RateMatched):
        return None if reveal else code.check_decodable()
    if isinstance(code, Matrix) and not (reveal or code.punctured):
        return  # it may have no ensemble
    ensemble = code.ensemble()
    if reveal and all(node.prior == Prior.CHANNEL for node in ensemble.variables):
        raise InputError(f"{code.name} sends all its bits, so it has none to reveal")
    if not reveal and blank_at_paramagnet(ensemble):
        raise InputError(
            f"{code.name} cannot start decoding by itself: every check has two or more bits that "
            "are not sent. Reveal a share of them, as with --reveal 0.05"
        )
