"""Seeded random numbers, in Python and inside kernels."""

import numpy as np
from numpy.typing import NDArray

from ldpcstat._support.kernels.jit import inlined
from ldpcstat._support.numbers import whole_number

State = NDArray[np.uint64]
MATRIX, NOISE, POPULATION, WORDS, SEARCH = range(5)
STRIDE = np.uint64(0x9E3779B97F4A7C15)


def stream(seed: int, *purpose: int) -> np.random.Generator:
    """A generator that depends on the seed and on what it is for, and on nothing else."""
    seed = whole_number("seed", seed, lowest=0)
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=purpose))


def kernel_state(generator: np.random.Generator) -> State:
    return generator.integers(2**64, size=1, dtype=np.uint64)


@inlined
def _stirred(bits: np.uint64) -> np.uint64:
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    return (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)


@inlined
def mixed(state: np.uint64) -> np.uint64:
    """SplitMix64 (Steele, Lea and Flood, 2014), of a state that grows by `STRIDE`."""
    bits = _stirred(state)
    return bits ^ (bits >> np.uint64(31))


@inlined
def pick(state: State, count: int) -> int:
    """A random index below `count`. The high bits need no last step."""
    state[0] += STRIDE
    return int(np.int64(_stirred(state[0]) >> np.uint64(11)) * 2.0**-53 * count)


@inlined
def uniform(state: State) -> float:
    """Above 0, and at most 1."""
    return (pick(state, 2**52) + 1) * 2.0**-52
