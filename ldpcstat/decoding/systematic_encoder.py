"""The encoder of any finite code."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ldpcstat._support.arrays import Bits
from ldpcstat._support.errors import InputError
from ldpcstat._support.kernels.jit import kernel
from ldpcstat.codes import CodeLike
from ldpcstat.codes.elimination import WORD_BITS, Words
from ldpcstat.codes.given import given_code
from ldpcstat.codes.message import message_columns
from ldpcstat.codes.parity_solver import ParitySolver, row_sums
from ldpcstat.codes.systematic import parity_solver


class Encoder:
    """The systematic encoder of a finite code, to run on your own messages.

    The message stands in the first columns if they are an information set, punctured ones
    included, and else where `notes` say. `Decoder` takes it from the same place.

    Parameters
    ----------
    code
        The path of a file, a parity-check matrix, or a code from `parse_code` or `sample`.

    Attributes
    ----------
    code
        The `FiniteCode`. Its matrix has no shortened columns.
    message_length, message_positions
        The number of message bits, and the columns in which they stand.
    length, rate
        The number of sent bits, and the message bits for each of them.
    notes
        Sentences on how the code was read, and on a message that is not in the first columns.

    Examples
    --------
    >>> encoder = Encoder([[1, 1, 1, 0], [0, 1, 1, 1]])
    >>> encoder
    <Encoder of 2 message bits into 4, rate 0.5>
    >>> encoder.encode([[1, 0], [0, 1]])
    array([[1, 0, 1, 1],
           [0, 1, 1, 0]], dtype=uint8)
    """

    def __init__(self, code: CodeLike) -> None:
        self.code = given_code(code)
        self._message = message_columns(self.code)
        self._sent_columns = self.code.sent_columns
        self.message_positions = self._message.columns
        self.message_length = len(self.message_positions)
        self.length = len(self._sent_columns)
        self.rate = self.message_length / self.length
        self.notes = (*self.code.notes, *self._message.notes)

    def __repr__(self) -> str:
        return (
            f"<Encoder of {self.message_length} message bits into {self.length}, "
            f"rate {self.rate:.4g}>"
        )

    @cached_property
    def _solver(self) -> ParitySolver:
        """Made on first use, since a code that is too large for it still has syndromes."""
        return parity_solver(self.code, self._message)

    def encode(self, messages: ArrayLike, *, all_columns: bool = False) -> Bits:
        """Encode one message or many.

        Parameters
        ----------
        messages
            Bits, of shape (..., message_length).
        all_columns
            Whether to give every column of the matrix, with those that are not sent.

        Returns
        -------
        numpy.ndarray
            The sent bits in the order of sending, of shape (..., length), or else (..., columns).
        """
        solver = self._solver
        width = self.code.matrix.shape[1]

        def codewords(packed_messages: Words) -> Words:
            values = np.zeros(width, np.uint64)
            values[self.message_positions] = packed_messages
            solver.complete(values)
            return values if all_columns else values[self._sent_columns]

        bits = _checked_bits(messages, self.message_length, "a message", "")
        return _in_words(codewords, bits, width if all_columns else self.length)

    def syndrome(self, words: ArrayLike) -> Bits:
        """H times each word over GF(2), which `Decoder.decode` takes as `syndrome`.

        Parameters
        ----------
        words
            Any bits, of shape (..., columns), with the columns that are not sent.

        Returns
        -------
        numpy.ndarray
            A bit for each check, of shape (..., rows). All are 0 for a codeword.
        """
        height, width = self.code.matrix.shape
        starts, columns = self.code.matrix.adjacency()
        rows = np.arange(height)
        bits = _checked_bits(words, width, "a word", ", one for each column of the matrix")
        return _in_words(lambda values: row_sums(starts, columns, values, rows), bits, height)


def _checked_bits(values: ArrayLike, length: int, what: str, detail: str) -> Bits:
    wanted = f"{what} has {length:,} bits{detail}"
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"{wanted}, but the rows of this input differ in length") from None
    if array.dtype.kind not in "biuf":
        raise InputError(f"{wanted}, each the number 0 or 1, but this input holds {array.dtype}")
    if array.shape[-1:] != (length,):
        remedy = ". Transpose it" if array.ndim == 2 and len(array) == length else ""
        raise InputError(f"{wanted}, but the last axis of the shape {array.shape} differs{remedy}")
    is_bit = (array == 0) | (array == 1)
    if not is_bit.all():
        place = [int(index) for index in np.unravel_index(is_bit.argmin(), array.shape)]
        raise InputError(f"the bits of {what} are 0 or 1, but {place} is {array[tuple(place)]}")
    # A copy is always writable, so the kernel meets one type of array.
    return np.array(array, np.uint8, order="C")


def _in_words(function: Callable[[Words], Words], bits: Bits, length: int) -> Bits:
    """Apply a function of bits to 64 frames at a time, one in each bit of a word."""
    frames = bits.reshape(math.prod(bits.shape[:-1]), bits.shape[-1])
    results = np.empty((len(frames), length), np.uint8)
    for start in range(0, len(frames), WORD_BITS):
        group = slice(start, start + WORD_BITS)
        words = np.zeros(frames.shape[1], np.uint64)
        _pack(frames[group], words)
        _unpack(function(words), results[group])
    return results.reshape(*bits.shape[:-1], length)


@kernel
def _pack(frames: Bits, words: Words) -> None:
    for frame in range(len(frames)):
        for column in range(len(words)):
            words[column] |= np.uint64(frames[frame, column]) << np.uint64(frame)


@kernel
def _unpack(words: Words, frames: Bits) -> None:
    for frame in range(len(frames)):
        for column in range(len(words)):
            frames[frame, column] = (words[column] >> np.uint64(frame)) & np.uint64(1)
