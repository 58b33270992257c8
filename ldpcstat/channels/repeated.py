"""The sum of several LLRs of one bit, which a receiver takes if the bit is sent again."""

import numpy as np

from ldpcstat._support.arrays import Floats
from ldpcstat.channels.base import Atoms, Channel, atom_tails
from ldpcstat.channels.standard import Gaussian

_MAX_ATOMS = 24
_MAX_SUMS = 200_000
"""A channel with few values is summed exactly, while the sums have no more values than this."""
_CELLS = 2**15
"""On each side of 0."""
_NEVER_UNDONE = 40.0
"""An LLR is below −40 with a chance under exp(−40), so a sum this far past a size stays past it."""
_LARGEST_SIZE = 1000.0
GRID_ERROR = 1e-3
"""How far the grid may move a threshold, in the noise coordinate."""


def is_summed_exactly(channel: Channel, noise: float, copies: int) -> bool:
    return type(channel) is Gaussian or _summed_atoms(channel.atoms(noise), copies) is not None


def summed_tails(channel: Channel, noise: float, copies: int, sizes: Floats) -> Floats:
    """As `Channel.tails`, for the sum of this many independent LLRs."""
    if type(channel) is Gaussian:
        return channel.tails(noise / copies, sizes)
    if atoms := _summed_atoms(channel.atoms(noise), copies):
        return atom_tails(atoms, sizes)
    return _on_a_grid(channel, noise, copies, sizes)


def _summed_atoms(atoms: Atoms, copies: int) -> Atoms | None:
    """Two sizes add with the chance that their signs agree, and else they subtract."""
    if len(atoms.magnitudes) > _MAX_ATOMS:
        return None
    own_sizes, own_weights = atoms.magnitudes.clip(max=1e12), atoms.weights
    sizes, weights = own_sizes, own_weights
    for _ in range(copies - 1):
        if 2 * len(sizes) * len(own_sizes) > _MAX_SUMS:
            return None
        first, second = np.meshgrid(sizes, own_sizes)
        wrong, own_wrong = (np.exp(-np.logaddexp(0, size)) for size in (first, second))
        differ = wrong * (1 - own_wrong) + own_wrong * (1 - wrong)
        both = np.outer(own_weights, weights)
        sums = np.append(first + second, abs(first - second)).clip(max=1e12)
        _, firsts, places = np.unique(sums.round(9), return_index=True, return_inverse=True)
        sizes = sums[firsts]
        masses = np.append(both * (1 - differ), both * differ)
        weights = np.bincount(places, masses).astype(float)
    return Atoms(sizes, weights)


def _on_a_grid(channel: Channel, noise: float, copies: int, sizes: Floats) -> Floats:
    is_in_reach = sizes <= _LARGEST_SIZE
    step = (sizes[is_in_reach].max(initial=0) + _NEVER_UNDONE) / _CELLS
    edges = step * (np.arange(_CELLS) + 0.5)
    right, wrong = channel.tails(noise, edges)
    masses = np.concatenate(
        [-np.diff(wrong, append=0)[::-1], [1 - right[0] - wrong[0]], -np.diff(right, append=0)]
    )
    total = masses
    for bit in bin(copies)[3:]:  # by squaring
        total = _added(total, total)
        if bit == "1":
            total = _added(total, masses)
    right = total[:_CELLS:-1].cumsum()[::-1]
    wrong = total[:_CELLS].cumsum()[::-1]
    tails = np.array([np.interp(sizes, edges, side) for side in (right, wrong)])
    if not is_in_reach.all():  # only a copy that is as good as certain gets that far
        tails[:, ~is_in_reach] = 1 - (1 - channel.tails(noise, sizes[~is_in_reach])) ** copies
    return tails


def _added(first: Floats, second: Floats) -> Floats:
    """The masses of a sum, with all that is beyond the grid at its ends."""
    from scipy.signal import fftconvolve

    sums = fftconvolve(first, second).clip(min=0)
    masses: Floats = sums[_CELLS:-_CELLS].copy()
    masses[0] += sums[:_CELLS].sum()
    masses[-1] += sums[-_CELLS:].sum()
    return masses
