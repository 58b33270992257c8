"""Shifts for three rows of ones, by drawing one whole column at a time.

With the first row at 0, a column is a pair (x, y). Every cycle through it forbids one value of some
a x + b y, so a few short tables price all pairs at once.
"""

import math
from itertools import product

import numpy as np

from ldpcstat._support import progress
from ldpcstat._support.arrays import Integers
from ldpcstat._support.kernels.jit import helper, long_kernel
from ldpcstat._support.random import State, kernel_state, pick, uniform

_MAX_WALKS, _MAX_SIZE = 3000, 2000
_TEMPERATURES = (0.3, 0.36, 0.26)
_WORK_A_CALL = 10**8


def _cycles(width: int, girth: int) -> tuple[Integers, Integers]:
    """The forms (a, b) in the first column; and for each cycle, its form and its other terms."""
    found = set()
    for k in range(2, girth // 2):
        rows, columns = (
            [
                walk
                for walk in product(range(n), repeat=k)
                if all(a != b for a, b in zip(walk, (*walk[1:], walk[0]), strict=True))
            ]
            for n in (3, width)
        )
        for row, column in product(rows, (walk for walk in columns if walk[0] == 0)):
            terms = np.zeros((width, 3), int)
            for place in range(k):
                terms[column[place], row[place]] += 1
                terms[column[place], row[place - 1]] -= 1
            found.add(max(tuple((sign * terms[:, 1:]).ravel().tolist()) for sign in (1, -1)))
    forms = [(1, 0), (0, 1), *sorted({it[:2] for it in found} - {(1, 0), (0, 1)})]
    cycles = np.zeros((len(found), 1 + girth), np.int64)
    for cycle, flat in zip(cycles, sorted(found), strict=True):
        # A term is a place in the list of shifts, or of their negatives that follows it.
        places = [2 * at + (by > 0) for at, by in enumerate(flat[2:], 2) for _ in range(abs(by))]
        cycle[: 1 + len(places)] = forms.index(flat[:2]), *places
    return np.array(forms), cycles[:, : 1 + np.count_nonzero(cycles[:, 1:], axis=1).max()].astype(
        np.uint32
    )


def triple_shifts(
    width: int, size: int, girth: int, work: float, generator: np.random.Generator
) -> Integers | None:
    """None if it fails, or would be too slow."""
    if not 8 <= girth <= 12 or width ** (girth // 2 - 2) > _MAX_WALKS or size > _MAX_SIZE:
        return None
    forms, cycles = _cycles(width, girth)
    shifts, state = generator.integers(size, size=(width, 2)), kernel_state(generator)
    counts, terms = np.zeros((len(forms), size), np.int64), np.zeros(4 * width, np.uint32)
    remainders = (np.arange(size * (girth + 1)) % size).astype(np.uint32)
    for call in range(math.ceil(work / _WORK_A_CALL)):
        progress.report(f"girth {girth}: search {call + 1}")
        temperature, moves = (
            _TEMPERATURES[call % len(_TEMPERATURES)],
            _WORK_A_CALL // (cycles.size + size**2),
        )
        if _wander(
            forms, cycles, shifts, counts, terms, remainders, temperature, moves + width, state
        ):
            return np.vstack([np.zeros(width, np.int64), shifts.T])
    return None


@helper
def _cost(forms: Integers, counts: Integers, remainders: Integers, x: int, y: int, bar: int) -> int:
    size, cost = counts.shape[1], 0
    for form in range(len(forms)):
        cost += counts[
            form, remainders[np.uint64(forms[form, 0] * x + forms[form, 1] * y + 4 * size)]
        ]
        if cost > bar:
            break
    return cost


@long_kernel
def _wander(
    forms: Integers,
    cycles: Integers,
    shifts: Integers,
    counts: Integers,
    terms: Integers,
    remainders: Integers,
    temperature: float,
    moves: int,
    state: State,
) -> bool:
    width, size, clear = len(shifts), counts.shape[1], 0
    for move in range(moves):
        for place in range(2, 2 * width):
            shift = shifts[(move + place // 2) % width, place % 2]
            terms[2 * place], terms[2 * place + 1] = shift, size - shift
        for form in range(len(forms)):
            for value in range(size):
                counts[form, value] = 0
        for cycle in range(len(cycles)):
            total = np.uint64(0)
            for place in range(1, cycles.shape[1]):
                total += terms[cycles[cycle, place]]
            counts[cycles[cycle, 0], remainders[total]] += 1
        own = shifts[move % width]
        now = _cost(forms, counts, remainders, own[0], own[1], 2**30)
        clear = 0 if now else clear + 1
        if clear == width:
            return True
        # The best pair wins; failing that, any that is below a random bar.
        bar, seen = now - int(temperature * math.log(uniform(state))), 0
        for x in range(size):
            for y in range(size if counts[0, x] <= bar else 0):
                if counts[1, y] + counts[0, x] <= bar:
                    cost = _cost(forms, counts, remainders, x, y, bar)
                    seen = (0 if cost < min(bar, now) else seen) + (cost <= bar)
                    bar = cost if cost < min(bar, now) else bar
                    if cost <= bar and not pick(state, seen):
                        own[0], own[1], clear = x, y, clear * (cost == 0)
    return False
