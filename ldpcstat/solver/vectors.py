"""Vector arithmetic on stretches of flat arrays.

A vector is given as an array and the offset at which it starts, so that kernels need no slices.
Lengths are multiples of `LANES`.
"""

from ldpcstat._support.arrays import Floats
from ldpcstat._support.kernels.jit import inlined
from ldpcstat._support.kernels.simd import LANES, fma, load, splat, spread, store, total


@inlined
def dot(first: Floats, at_first: int, second: Floats, at_second: int, length: int) -> float:
    """Σ_i first[at_first + i] · second[at_second + i]."""
    result = splat(0.0)
    for i in range(0, length, LANES):
        result = fma(load(first, at_first + i), load(second, at_second + i), result)
    return float(total(result))


@inlined
def sum_of(array: Floats, at: int, length: int) -> float:
    """Σ_i array[at + i]."""
    result = splat(0.0)
    for i in range(0, length, LANES):
        result = fma(load(array, at + i), splat(1.0), result)
    return float(total(result))


@inlined
def assign(target: Floats, to: int, factor: float, source: Floats, at: int, length: int) -> None:
    """target[to + i] = factor · source[at + i]."""
    for i in range(0, length, LANES):
        store(target, to + i, fma(splat(factor), load(source, at + i), splat(0.0)))


@inlined
def add(target: Floats, to: int, factor: float, source: Floats, at: int, length: int) -> None:
    """target[to + i] += factor · source[at + i]."""
    for i in range(0, length, LANES):
        store(target, to + i, fma(splat(factor), load(source, at + i), load(target, to + i)))


@inlined
def expand(matrices: Floats, to: int, values: Floats, at: int, tensor: Floats, n: int) -> None:
    """M[b, c] = Σ_a x[a] · tensor[a, b, c]: the matrix that combines any density with x.

    The density x starts at `at` in `values`, and M at `to` in `matrices`. Four sums at once hide
    the latency of each.
    """
    area = n * n
    for i in range(0, area, 4 * LANES):
        a = b = c = d = splat(0.0)
        for j in range(n):
            weight = spread(values, at + j)
            row = j * area + i
            a = fma(weight, load(tensor, row), a)
            b = fma(weight, load(tensor, row + LANES), b)
            c = fma(weight, load(tensor, row + 2 * LANES), c)
            d = fma(weight, load(tensor, row + 3 * LANES), d)
        store(matrices, to + i, a)
        store(matrices, to + i + LANES, b)
        store(matrices, to + i + 2 * LANES, c)
        store(matrices, to + i + 3 * LANES, d)


@inlined
def apply_pair(
    rows: Floats, to: int, at_a: int, at_b: int, matrices: Floats, of_a: int, of_b: int, n: int
) -> None:
    """z = a A + b B, for the row vectors a and b and the n×n matrices A and B.

    z, a and b start at `to`, `at_a` and `at_b` in `rows`, and the matrices at `of_a` and `of_b`.
    """
    for i in range(0, n, LANES):
        a = b = c = d = splat(0.0)
        for j in range(0, n, 2):
            row = j * n + i
            a = fma(spread(rows, at_a + j), load(matrices, of_a + row), a)
            b = fma(spread(rows, at_b + j), load(matrices, of_b + row), b)
            c = fma(spread(rows, at_a + j + 1), load(matrices, of_a + row + n), c)
            d = fma(spread(rows, at_b + j + 1), load(matrices, of_b + row + n), d)
        one = splat(1.0)
        store(rows, to + i, fma(fma(a, one, b), one, fma(c, one, d)))


@inlined
def apply(rows: Floats, to: int, at: int, matrices: Floats, of: int, n: int) -> None:
    """z = x M, where z and x start at `to` and `at` in `rows`, and the n×n matrix M at `of`."""
    for i in range(0, n, LANES):
        a = b = splat(0.0)
        for j in range(0, n, 2):
            a = fma(spread(rows, at + j), load(matrices, of + j * n + i), a)
            b = fma(spread(rows, at + j + 1), load(matrices, of + j * n + n + i), b)
        store(rows, to + i, fma(a, splat(1.0), b))
