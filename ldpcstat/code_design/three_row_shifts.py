"""Shifts for three rows of ones, by drawing one whole column at a time.

With the first row's shifts at 0, a column is a pair (x, y). Every cycle through it forbids one
value of some linear form a x + b y, so a few short tables price all pairs at once.
"""

import math
from itertools import product

import numpy as np

from ldpcstat._support import progress
from ldpcstat._support.arrays import Integers
from ldpcstat._support.kernels.jit import helper, long_kernel
from ldpcstat._support.random import State, kernel_state, pick, uniform

_MAX_WALKS = 3000
_MAX_SIZE = 2000
_TEMPERATURES = (0.3, 0.36, 0.26)
_WORK_PER_CALL = 10**8


def three_row_shifts(
    width: int, size: int, girth: int, work: float, generator: np.random.Generator
) -> Integers | None:
    """[3, width] shifts with this girth, or None if the search fails or would be too slow."""
    if not 8 <= girth <= 12 or width ** (girth // 2 - 2) > _MAX_WALKS or size > _MAX_SIZE:
        return None
    forms, cycles = _cycle_tables(width, girth)
    shifts = generator.integers(size, size=(width, 2))
    state = kernel_state(generator)
    counts = np.zeros((len(forms), size), np.int64)
    terms = np.zeros(4 * width, np.uint32)
    remainders = (np.arange(size * (girth + 1)) % size).astype(np.uint32)  # quicker than dividing
    moves = _WORK_PER_CALL // (cycles.size + size**2) + width
    for call in range(math.ceil(work / _WORK_PER_CALL)):
        progress.report(f"girth {girth}: search {call + 1}")
        temperature = _TEMPERATURES[call % len(_TEMPERATURES)]
        if _redraw(forms, cycles, shifts, counts, terms, remainders, temperature, moves, state):
            return np.vstack([np.zeros(width, np.int64), shifts.T])
    return None


def _closed_walks(nodes: int, steps: int) -> list[tuple[int, ...]]:
    """The cyclic sequences of nodes in which no node follows itself."""
    return [
        walk
        for walk in product(range(nodes), repeat=steps)
        if all(walk[step] != walk[step - 1] for step in range(steps))
    ]


def _cycle_equations(width: int, girth: int) -> list[tuple[int, ...]]:
    """For each short cycle through column 0, the coefficients of x₀, y₀, x₁, … in its total shift.

    The cycle closes in the lift if that total is 0.
    """
    equations = set()
    for steps in range(2, girth // 2):
        column_walks = [walk for walk in _closed_walks(width, steps) if walk[0] == 0]
        for rows, columns in product(_closed_walks(3, steps), column_walks):
            coefficients = np.zeros((width, 3), int)
            for step in range(steps):
                coefficients[columns[step], rows[step]] += 1
                coefficients[columns[step], rows[step - 1]] -= 1
            forwards = coefficients[:, 1:].ravel()
            backwards = -forwards  # the same cycle, so only one of the two is kept
            equations.add(max(tuple(forwards.tolist()), tuple(backwards.tolist())))
    return sorted(equations)


def _cycle_tables(width: int, girth: int) -> tuple[Integers, Integers]:
    """The forms (a, b) of column 0; and for each cycle, its form's index and then its terms.

    The terms sum to the value of the form that closes the cycle. Each is an index into a list that
    has every shift followed by its negative. The index 0 pads a row, and adds nothing.
    """
    equations = _cycle_equations(width, girth)
    forms: list[tuple[int, ...]] = [(1, 0), (0, 1)]
    forms += sorted({equation[:2] for equation in equations} - set(forms))
    cycles = np.zeros((len(equations), 1 + girth), np.int64)
    for cycle, equation in zip(cycles, equations, strict=True):
        terms = []
        for place, coefficient in enumerate(equation[2:], start=2):
            term = 2 * place + 1 if coefficient > 0 else 2 * place
            terms += [term] * abs(coefficient)
        cycle[0] = forms.index(equation[:2])
        cycle[1 : 1 + len(terms)] = terms
    max_terms = np.count_nonzero(cycles[:, 1:], axis=1).max()
    return np.array(forms), cycles[:, : 1 + max_terms].astype(np.uint32)


@helper
def _cycles_closed(
    forms: Integers, counts: Integers, remainders: Integers, x: int, y: int, limit: int
) -> int:
    """Σ counts[form, (a x + b y) mod size] over the forms. It stops early above `limit`."""
    size = counts.shape[1]
    cycles = 0
    for form in range(len(forms)):
        value = forms[form, 0] * x + forms[form, 1] * y + 4 * size  # never negative
        cycles += counts[form, remainders[np.uint64(value)]]
        if cycles > limit:
            break
    return cycles


@long_kernel
def _redraw(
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
    """Draw the columns again in turn, and return True once none of them is on a short cycle.

    A column takes a pair with the fewest cycles, if that is fewer than it has. Failing that, it
    takes any pair with at most (its cycles − temperature × ln u), for a uniform random u.
    """
    width = len(shifts)
    size = counts.shape[1]
    clear_columns = 0
    for move in range(moves):
        # The columns are rotated, so that the one to draw stands as column 0 in the tables.
        for place in range(2, 2 * width):
            shift = shifts[(move + place // 2) % width, place % 2]
            terms[2 * place] = shift
            terms[2 * place + 1] = size - shift
        for form in range(len(forms)):
            for value in range(size):
                counts[form, value] = 0
        for cycle in range(len(cycles)):
            total = np.uint64(0)
            for place in range(1, cycles.shape[1]):
                total += terms[cycles[cycle, place]]
            counts[cycles[cycle, 0], remainders[total]] += 1

        column = shifts[move % width]
        current_cost = _cycles_closed(forms, counts, remainders, column[0], column[1], 2**30)
        clear_columns = 0 if current_cost else clear_columns + 1
        if clear_columns == width:
            return True
        limit = current_cost - int(temperature * math.log(uniform(state)))
        choices = 0
        for x in range(size):
            if counts[0, x] > limit:
                continue
            for y in range(size):
                if counts[1, y] + counts[0, x] > limit:
                    continue
                cost = _cycles_closed(forms, counts, remainders, x, y, limit)
                if cost > limit:
                    continue
                if cost < min(limit, current_cost):
                    limit = cost
                    choices = 0
                choices += 1
                if pick(state, choices) == 0:  # so each choice so far is equally likely
                    column[0] = x
                    column[1] = y
                    if cost:
                        clear_columns = 0
    return False
