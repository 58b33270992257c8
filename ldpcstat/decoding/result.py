"""What `Decoder.decode` returns."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ldpcstat._support.arrays import Bits, Flags, Integers


class EngineOutput(NamedTuple):
    """A row for each frame."""

    signs: NDArray[np.int8]
    iterations: Integers
    converged: Flags
    posteriors: Callable[[], np.ndarray]
    """They cost a logarithm or a copy, so they wait until somebody asks."""


class _Decisions(NamedTuple):
    signs: NDArray[np.int8]
    iterations: Integers


class Decoded(_Decisions):
    """The decoder's answer for a batch of frames. It unpacks into `signs, iterations`.

    For a single frame of shape (bits,), `message` and `converged` have no batch dimension, and the
    others have one of length 1.

    Attributes
    ----------
    message
        The message bits, of shape (..., k).
    converged
        Whether every check holds and every bit is decided, of shape (...).
    bits
        The decisions on all columns as 0 and 1, of shape (..., columns). An undecided bit is 0.
    signs
        The same as +1 for bit 0, −1 for bit 1, and 0 if undecided.
    posteriors
        The soft output: the LLRs of all columns. In fixed point they are whole numbers of steps.
    iterations
        How many each frame took, of shape (...).
    notes
        Any warnings about the input.

    Examples
    --------
    >>> import ldpcstat
    >>> found = ldpcstat.Decoder([[1, 1, 0], [0, 1, 1]]).decode([[-3.0, 1.0, -2.0]])
    >>> found.message, found.converged
    (array([[1]], dtype=uint8), array([ True]))
    """

    converged: Flags
    notes: tuple[str, ...]
    _posteriors: Callable[[], np.ndarray]
    _message_columns: Callable[[], Integers]

    @cached_property
    def bits(self) -> Bits:
        return (self.signs < 0).view(np.uint8)

    @cached_property
    def message(self) -> Bits:
        columns = self._message_columns()
        return self.bits.take(columns, axis=-1).reshape(*self.converged.shape, len(columns))

    @cached_property
    def posteriors(self) -> np.ndarray:
        return self._posteriors().reshape(self.signs.shape)


def decoded_from(
    output: EngineOutput,
    batch: tuple[int, ...],
    message_columns: Callable[[], Integers],
    notes: tuple[str, ...],
) -> Decoded:
    shape = batch or (1,)
    signs = output.signs.reshape(*shape, output.signs.shape[1])
    decoded = Decoded(signs=signs, iterations=output.iterations.reshape(shape))
    decoded.converged = output.converged.reshape(batch)
    decoded.notes = notes
    decoded._posteriors = output.posteriors
    decoded._message_columns = message_columns
    return decoded
