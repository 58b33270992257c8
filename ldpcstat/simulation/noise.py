"""The LLRs of numbered frames. Frame i is the same whichever frames are drawn with it.

The Gaussian channel has a kernel here, which is several times as fast as `Channel.sample`.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ldpcstat._support.arrays import Floats
from ldpcstat._support.kernels.jit import helper, inlined, long_kernel
from ldpcstat._support.random import NOISE, STRIDE, mixed, stream
from ldpcstat.channels import Channel, Gaussian
from ldpcstat.simulation.counts import GROUP

Singles = NDArray[np.float32]

_LAYERS = 1024
_FRACTION_BITS = 53
_UNIT = 2.0**-_FRACTION_BITS
_SPARE_BITS = np.uint64(64 - _FRACTION_BITS)


class FrameNoise:
    def __init__(self, channel: Channel, noise: float, seed: int) -> None:
        self._channel, self._noise, self._seed = channel, noise, seed
        self.key = int(self.stream().integers(2**63))

    def stream(self, *purpose: int) -> np.random.Generator:
        """It depends on the seed and on the noise level."""
        return stream(self._seed, NOISE, int(np.float64(self._noise).view(np.uint64)), *purpose)

    def llrs(self, frames: range, length: int) -> Singles:
        """Of the all-zero word, with a row for each frame."""
        channel, noise = self._channel, self._noise
        if type(channel) is not Gaussian:  # a subclass may draw in a way of its own
            return self._by_groups(frames, length)
        seeds = np.uint64(self.key) + np.arange(frames.start, frames.stop, dtype=np.uint64)
        llrs = np.empty((len(frames), length), np.float32)
        _gaussian(llrs, seeds, 2 / noise, 2 / math.sqrt(noise), _ziggurat())
        return llrs

    def _by_groups(self, frames: range, length: int) -> Singles:
        groups = range(frames.start // GROUP, math.ceil(frames.stop / GROUP))
        llrs = np.empty((len(groups), GROUP * length), np.float32)
        for row, group in zip(llrs, groups, strict=True):
            row[:] = self._channel.sample(self._noise, len(row), self.stream(group))
        return llrs.reshape(-1, length)[frames.start % GROUP :][: len(frames)]


def standard_normals(generator: np.random.Generator, frames: int, length: int) -> Singles:
    normals = np.empty((frames, length), np.float32)
    seeds = generator.integers(2**64, size=frames, dtype=np.uint64)
    _gaussian(normals, seeds, 0.0, 1.0, _ziggurat())
    return normals


class _Ziggurat(NamedTuple):
    """Layers of equal area that cover exp(−x²/2), after Marsaglia and Tsang (2000).

    Layer i is `widths[i]` wide, and lies wholly under the curve up to `widths[i + 1]`. Layer 0 is
    the base, whose part beyond `widths[1]` stands for the tail.
    """

    widths: Floats
    heights: Floats
    """Of the curve, at those widths."""


def _stacked(tail_start: float) -> list[float]:
    """The widths of the layers on this base. They end early if they reach the top."""
    height = math.exp(-(tail_start**2) / 2)
    area = tail_start * height + math.sqrt(math.pi / 2) * math.erfc(tail_start / math.sqrt(2))
    widths = [area / height, tail_start]
    while len(widths) <= _LAYERS and (height := height + area / widths[-1]) < 1:
        widths.append(math.sqrt(-2 * math.log(height)))
    return widths


@cache
def _ziggurat() -> _Ziggurat:
    """Bisect for the base on which the last layer ends at the top."""
    low, high = 3.0, 5.0
    while low < (middle := (low + high) / 2) < high:
        if len(_stacked(middle)) > _LAYERS:
            high = middle
        else:
            low = middle
    widths = np.array([*_stacked(low), 0.0])
    return _Ziggurat(widths=widths, heights=np.exp(-(widths**2) / 2))


@inlined
def _uniform(state: np.uint64) -> float:
    """Above 0, and at most 1."""
    return float(np.int64(mixed(state) >> _SPARE_BITS) + 1) * _UNIT


@inlined
def _point(bits: np.uint64, widths: Floats) -> tuple[np.uint64, float]:
    """A layer from the low bits, and a signed place across it from the high ones."""
    layer = bits & np.uint64(_LAYERS - 1)
    return layer, (np.int64(bits) >> np.int64(_SPARE_BITS)) * (2 * _UNIT) * widths[layer]


@helper
def _at_the_edge(bits: np.uint64, ziggurat: _Ziggurat) -> float:
    """The normal number for a point that is not surely under the curve. It is exact at any size."""
    widths, heights = ziggurat
    state = bits
    while True:
        layer, x = _point(bits, widths)
        above = layer + np.uint64(1)
        if abs(x) < widths[above]:
            return x
        state += STRIDE
        if layer == 0:
            while True:  # Marsaglia's method for the tail (1964)
                beyond = -math.log(_uniform(state)) / widths[1]
                if -2 * math.log(_uniform(state + STRIDE)) > beyond * beyond:
                    return math.copysign(widths[1] + beyond, x)
                state += STRIDE + STRIDE
        height = heights[layer] + _uniform(state) * (heights[above] - heights[layer])
        if height < math.exp(-x * x / 2):
            return x
        state += STRIDE
        bits = mixed(state)


@long_kernel
def _gaussian(
    llrs: Singles, seeds: NDArray[np.uint64], mean: float, deviation: float, ziggurat: _Ziggurat
) -> None:
    """L = mean + deviation × a normal number, from 64 random bits each."""
    widths = ziggurat.widths
    for frame in range(len(llrs)):
        state, row = mixed(seeds[frame]), llrs[frame]
        for column in range(len(row)):
            state += STRIDE
            bits = mixed(state)
            layer, x = _point(bits, widths)
            if not abs(x) < widths[layer + np.uint64(1)]:
                x = _at_the_edge(bits, ziggurat)
            row[column] = mean + deviation * x
