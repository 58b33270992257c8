"""Importance sampling from a mixture: each frame has the bits of one set tilted towards errors.

A failed frame x has the weight p(x)/q(x), where q sums over all sets and all their images. So sets
may overlap, no failure is blamed on one, and the decoder need not share the code's symmetry.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ldpcstat._support.arrays import Floats, Integers, aligned_zeros
from ldpcstat._support.kernels.exponential import exponential
from ldpcstat._support.kernels.jit import inlined, long_kernel
from ldpcstat._support.kernels.references import by_reference
from ldpcstat._support.kernels.simd import FLOAT_LANES as LANES
from ldpcstat._support.kernels.simd import larger, load, smaller, splat, store
from ldpcstat._support.random import STRIDE, mixed
from ldpcstat.error_floor.cells import TILTS, Cells
from ldpcstat.simulation.noise import Singles

Seeds = NDArray[np.uint64]

_FRACTION_BITS = 52
_UNIT = 2.0**-_FRACTION_BITS
_SPARE_BITS = np.uint64(64 - _FRACTION_BITS)
_SECONDS_AN_ENTRY, _SECONDS_AN_IMAGE, _SECONDS_AN_ORBIT = 5e-11, 3e-10, 2e-8
_FADED = 80.0
_NO_SCORES = np.zeros((0, 0), np.float32)


@dataclass(eq=False)
class Orbit:
    """A set with its images, which are all drawn equally often and with one tilt."""

    key: int
    images: Integers
    """A row of columns for each."""
    sent_bits: int
    tilt: float
    share: float | None = None
    """Its part of the error rate, once it has been tried at the present level."""
    failing: float = 0.0
    """The share of its own frames that failed when it was last tried."""
    rounds: int = 0

    @property
    def tilt_index(self) -> int:
        return round(self.tilt / TILTS[1])


@by_reference
class _Sets(NamedTuple):
    columns: Integers
    starts: Integers
    """Of each orbit in `columns`, which has its images end to end."""
    sizes: Integers
    tilts: Singles


@by_reference
class _Sampler(NamedTuple):
    copies: Integers
    values: Singles
    scores: Singles
    kept: Integers
    others: Integers
    """With `kept`, the alias table of the untilted cells."""
    tilted_ends: Floats
    tilt_indices: Integers


class Mixture:
    """The orbits, with the number of frames that each gives."""

    def __init__(self, orbits: Sequence[Orbit], frames: Integers, copies: Integers) -> None:
        self.orbits, self.frames = orbits, frames
        self._copies = copies.astype(np.int32)
        self._images = np.array([len(orbit.images) for orbit in orbits])
        self._sent_bits = np.array([orbit.sent_bits for orbit in orbits])
        self._tilts = np.array([orbit.tilt_index for orbit in orbits])
        self._sets = _Sets(
            columns=np.concatenate([orbit.images.ravel() for orbit in orbits]).astype(np.uint32),
            starts=np.cumsum([0, *(orbit.images.size for orbit in orbits)]),
            sizes=np.array([orbit.images.shape[1] for orbit in orbits]),
            tilts=TILTS[self._tilts].astype(np.float32),
        )
        self.seconds_a_frame = (
            len(self._sets.columns) * _SECONDS_AN_ENTRY
            + int(self._images.sum()) * _SECONDS_AN_IMAGE
            + len(orbits) * _SECONDS_AN_ORBIT
        )
        """For its weight."""

    def sampler(self, cells: Cells) -> _Sampler:
        kept, others = cells.aliases
        return _Sampler(
            copies=self._copies,
            values=cells.values,
            scores=cells.scores,
            kept=np.ceil(kept.clip(max=1) / _UNIT).astype(np.int64),
            others=others.astype(np.int64),
            tilted_ends=cells.tilted.cumsum(axis=1),
            tilt_indices=self._tilts,
        )

    def llrs(self, sampler: _Sampler, drawn: Integers, seeds: Seeds) -> Singles:
        """A frame of columns for each of these orbits. The seed alone decides its noise."""
        llrs = np.empty((len(drawn), len(self._copies)), np.float32)
        _draw(self._sets, sampler, drawn, seeds, sampler.values, llrs)
        return llrs

    def scores(self, sampler: _Sampler, drawn: Integers, seeds: Seeds) -> Singles:
        """The scores of the same frames."""
        scores = np.empty((len(drawn), len(self._copies)), np.float32)
        _draw(self._sets, sampler, drawn, seeds, sampler.scores, scores)
        return scores

    def log_terms(self, cells: Cells, scores: Singles) -> Floats:
        """[frame, orbit]: the logarithms of the terms of q(x)/p(x)."""
        groups, width = -(-len(scores) // LANES), scores.shape[1]
        lanes = aligned_zeros(width, LANES, dtype=np.float32)
        sums = aligned_zeros(int(self._images.max()), LANES, dtype=np.float32)
        lowest, totals = np.empty((2, groups, len(self.orbits), LANES), np.float32)
        for group in range(groups):
            frames = scores[group * LANES : (group + 1) * LANES]
            lanes[:, : len(frames)] = frames.T
            _sum_over_images(self._sets, lanes, sums, lowest[group], totals[group])
        terms = np.log(totals) - self._sets.tilts[:, None] * lowest
        chances = self.frames / self.frames.sum() / self._images
        offsets = np.log(chances) - self._sent_bits * cells.log_norms[self._tilts]
        by_frame = terms.transpose(0, 2, 1).reshape(-1, len(self.orbits))
        return np.asarray(by_frame[: len(scores)] + offsets)


@inlined
def _tilted_cell(ends: Floats, bits: np.uint64) -> int:
    place = np.int64(bits >> _SPARE_BITS) * _UNIT
    low, high = 0, len(ends) - 1
    while low < high:
        middle = (low + high) // 2
        if ends[middle] <= place:
            low = middle + 1
        else:
            high = middle
    return low


@long_kernel
def _draw(
    sets: _Sets, sampler: _Sampler, drawn: Integers, seeds: Seeds, of_cells: Singles, rows: Singles
) -> None:
    """Each column gets the sum of `of_cells` over its sent copies."""
    copies, kept, others = sampler.copies, sampler.kept, sampler.others
    last_slot = np.uint64(len(kept) - 1)
    for frame in range(len(drawn)):
        state, row, orbit = mixed(seeds[frame]), rows[frame], drawn[frame]
        for column in range(len(row)):
            total, left = np.float32(0), copies[column]
            while left:
                state += STRIDE
                bits = mixed(state)
                slot = bits & last_slot
                other = np.uint64(others[slot])
                total += of_cells[slot if np.int64(bits >> _SPARE_BITS) < kept[slot] else other]
                left -= 1
            row[column] = total
        size = sets.sizes[orbit]
        if size:
            state += STRIDE
            images = (sets.starts[orbit + 1] - sets.starts[orbit]) // size
            first = sets.starts[orbit] + np.int64(mixed(state) >> _SPARE_BITS) % images * size
            ends = sampler.tilted_ends[sampler.tilt_indices[orbit]]
            for place in range(first, first + size):
                column = sets.columns[place]
                row[column] = 0
                for _ in range(copies[column]):
                    state += STRIDE
                    row[column] += of_cells[_tilted_cell(ends, mixed(state))]


@long_kernel
def _sum_over_images(
    sets: _Sets, scores: Singles, sums: Singles, lowest: Singles, totals: Singles
) -> None:
    """For 16 frames and each orbit: the lowest score S₀ of an image, and Σ exp(θ (S₀ − S))."""
    columns, zero = sets.columns, splat(np.float32(0))
    for orbit in range(len(sets.sizes)):
        place, stop, size = sets.starts[orbit], sets.starts[orbit + 1], sets.sizes[orbit]
        least, total, images = zero, splat(np.float32(size == 0)), 0
        while place < stop:
            score, end = zero, place + size
            while place < end:
                score = score + load(scores, columns[np.uint64(place)] * LANES)
                place += 1
            least = smaller(least, score) if images else score
            store(sums, images * LANES, score)
            images += 1
        tilt, faded = splat(sets.tilts[orbit]), splat(np.float32(-_FADED))
        for image in range(images):
            total = total + exponential(larger(tilt * (least - load(sums, image * LANES)), faded))
        store(lowest, orbit * LANES, least)
        store(totals, orbit * LANES, total)
