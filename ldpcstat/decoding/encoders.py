"""The paper's two encoders, by Gaussian elimination on rows packed 64 bits to a word."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ldpcstat._support.arrays import Bits, Integers
from ldpcstat._support.errors import InputError
from ldpcstat._support.kernels.jit import inlined, kernel
from ldpcstat.codes.ensemble import Prior, biased_bit_entropy
from ldpcstat.codes.finite import FiniteCode
from ldpcstat.codes.formats.arrays import MatrixLike, parity_check
from ldpcstat.codes.parity_check import ParityCheck
from ldpcstat.codes.shifts import circulant_size
from ldpcstat.decoding.staircase_encoder import Staircase

Words = NDArray[np.uint64]

MAX_MATRIX_BITS = 4 * 10**9
_BLOCK = 64


def _message(message: ArrayLike, length: int) -> Bits:
    bits = np.asarray(message)
    if bits.shape[-1:] != (length,) or not np.isin(bits, (0, 1)).all():
        raise InputError(f"a message must be {length} bits, each 0 or 1")
    return bits


class _Echelon:
    """A matrix reduced so that each row fixes one column, its pivot, from those not yet fixed."""

    def __init__(self, matrix: ParityCheck, first_pivot: int) -> None:
        height, self.width = matrix.shape
        if height * self.width > MAX_MATRIX_BITS:
            raise InputError(
                f"an encoder is limited to {MAX_MATRIX_BITS:.0e} matrix entries, and this code "
                f"has {height} × {self.width}"
            )
        self.rows = np.zeros((height, math.ceil(self.width / 64)), np.uint64)
        self.flip(matrix.rows, matrix.columns)
        self.pivots = np.full(height, -1)
        _eliminate(self.rows, self.pivots, first_pivot)

    def flip(self, rows: Integers, columns: Integers) -> None:
        bits = np.uint64(1) << (columns % 64).astype(np.uint64)
        np.bitwise_xor.at(self.rows, (rows, columns // 64), bits)

    def complete(self, message: ArrayLike, positions: Integers, order: Integers) -> Bits:
        """Put messages at their positions, and fill in the pivots of the rows in `order`."""
        bits = _message(message, len(positions))
        words = np.zeros((math.prod(bits.shape[:-1]), self.rows.shape[1] * 64), np.uint8)
        words[:, positions] = bits.reshape(len(words), -1)
        packed = np.packbits(words, axis=1, bitorder="little")
        _substitute(self.rows, self.pivots, order, packed.view(np.uint64))
        whole = np.unpackbits(packed, axis=1, count=self.width, bitorder="little")
        return whole.reshape(*bits.shape[:-1], self.width)


class GallagerEncoder:
    """The systematic encoder of any parity-check matrix A = [C_1 | C_2].

    C_2 is often singular (with even C, always), so the parity bits go to the last columns that are
    independent, dependent rows are dropped, and `rate` is the true rate.

    Parameters
    ----------
    code
        A code from `sample`, or a parity-check matrix of shape (checks, bits).

    Attributes
    ----------
    message_length, message_positions
        The number of message bits, and the columns in which they stand.
    rank, rate
        The matrix's rank, and the message bits for each sent bit.
    is_linear
        Whether encoding takes a time in proportion to the number of edges.

    Examples
    --------
    >>> encoder = GallagerEncoder([[1, 1, 1, 0], [0, 1, 1, 1]])
    >>> encoder
    <GallagerEncoder of 2 message bits into 4, rate 0.5>
    >>> encoder.encode([1, 0])
    array([1, 0, 1, 1], dtype=uint8)
    """

    def __init__(self, code: FiniteCode | MatrixLike) -> None:
        self.matrix = code.matrix if isinstance(code, FiniteCode) else parity_check(code)
        height, width = self.matrix.shape
        shifts = code.shifts if isinstance(code, FiniteCode) else None
        lifting = shifts.lifting if shifts else circulant_size(self.matrix)
        self._staircase = _fitting_staircase(self.matrix, lifting)
        self.is_linear = self._staircase is not None
        pivots: Integers = np.arange(width - height, width)
        if not self.is_linear:
            self._echelon = _Echelon(self.matrix, first_pivot=0)
            self._order = np.flatnonzero(self._echelon.pivots >= 0)[::-1].copy()
            pivots = self._echelon.pivots[self._order]
        self.rank = len(pivots)
        self.message_positions = np.setdiff1d(np.arange(width), pivots)
        self.message_length = len(self.message_positions)
        sent = code.length if isinstance(code, FiniteCode) else width
        self.rate = self.message_length / sent

    def __repr__(self) -> str:
        return _described(self, self.matrix.shape[1])

    def encode(self, message: ArrayLike) -> Bits:
        """Encode one message or many.

        Parameters
        ----------
        message
            Bits, of shape (message_length,) or (count, message_length).

        Returns
        -------
        numpy.ndarray
            The codewords, with a bit for each column of the matrix.
        """
        if self._staircase:
            bits = _message(message, self.message_length)
            words = self._staircase.complete(bits.reshape(-1, self.message_length))
            return words.reshape(*bits.shape[:-1], self.matrix.shape[1])
        return self._echelon.complete(message, self.message_positions, self._order)


def _fitting_staircase(matrix: ParityCheck, lifting: int | None) -> Staircase | None:
    """A triangular parity part is tried first, and then one that starts with a whole block."""
    height, width = matrix.shape
    if height < width:
        for block in 0, lifting or 0:
            staircase = Staircase(matrix, block)
            if staircase.fits:
                return staircase
    return None


def _described(encoder: "GallagerEncoder | MacKayNealEncoder", bits: int) -> str:
    return (
        f"<{type(encoder).__name__} of {encoder.message_length} message bits into {bits}, "
        f"rate {encoder.rate:.4g}>"
    )


class MacKayNealEncoder:
    """The encoder of a MacKay-Neal code, which sends C_n⁻¹ C_s times the message.

    A singular C_n (with even L, every one) gets one entry flipped for each rank that it lacks, and
    no smaller change can do. `flipped` lists them, and `matrix` is [C_s | C_n] with them: decode
    with that.

    Parameters
    ----------
    code
        An MN code from `sample`.

    Examples
    --------
    >>> import ldpcstat
    >>> encoder = MacKayNealEncoder(ldpcstat.sample("mn:1,3,3", length=60))
    >>> encoder
    <MacKayNealEncoder of 20 message bits into 60, rate 0.3333>
    >>> encoder.encode(encoder.random_messages(5, np.random.default_rng(0))).shape
    (5, 60)
    """

    def __init__(self, code: FiniteCode) -> None:
        height, width = code.matrix.shape
        self.message_length = width - height
        self.bias = code.bias
        if ((code.priors == Prior.CHANNEL) != (np.arange(width) >= self.message_length)).any():
            raise InputError("this is not an MN code: its matrix is not [C_s | C_n]")
        self._echelon = echelon = _Echelon(code.matrix, first_pivot=self.message_length)
        dependent = np.flatnonzero(echelon.pivots < 0)
        free = np.setdiff1d(np.arange(self.message_length, width), echelon.pivots)
        self._order = np.append(dependent, np.flatnonzero(echelon.pivots >= 0)[::-1])
        echelon.flip(dependent, free)
        echelon.pivots[dependent] = free
        self.flipped = list(zip(dependent.tolist(), free.tolist(), strict=True))
        ones = code.matrix.rows.astype(np.int64) * width + code.matrix.columns
        rows, columns = divmod(np.setxor1d(ones, dependent * width + free), width)
        self.matrix = ParityCheck((height, width), rows, columns)
        self.rate = self.message_length / height * biased_bit_entropy(self.bias)

    def __repr__(self) -> str:
        return _described(self, self.matrix.shape[0])

    def random_messages(self, count: int, generator: np.random.Generator) -> Bits:
        """Messages with the code's bias: a bit is 0 with probability (1 + tanh F_s)/2.

        Parameters
        ----------
        count
            The number of messages.
        generator
            NumPy's source of random numbers.

        Returns
        -------
        numpy.ndarray
            Bits, of shape (count, message_length).
        """
        draws = generator.random((count, self.message_length))
        return (draws < (1 - math.tanh(self.bias)) / 2).astype(np.uint8)

    def encode(self, message: ArrayLike) -> Bits:
        """Encode one message or many.

        Parameters
        ----------
        message
            Bits, of shape (message_length,) or (count, message_length).

        Returns
        -------
        numpy.ndarray
            The bits to send, one for each check.
        """
        whole = self._echelon.complete(message, np.arange(self.message_length), self._order)
        return whole[..., self.message_length :]


@inlined
def _clear(rows: Words, target: int, source: int, pivot: int) -> None:
    """Add the source row to the target row, if that has a one at the pivot."""
    if pivot >= 0 and (rows[target, pivot >> 6] >> np.uint64(pivot & 63)) & np.uint64(1):
        changed, fixed = rows[target], rows[source]
        for word in range((pivot >> 6) + 1):  # a pivot is the last one of its row
            changed[word] ^= fixed[word]


@kernel
def _eliminate(rows: Words, pivots: Integers, first_pivot: int) -> None:
    """Gaussian elimination over GF(2). A row's pivot is its last one, or −1 if it has none."""
    # A block of rows stays in the cache while all earlier rows pass by once.
    for start in range(0, len(rows), _BLOCK):
        stop = min(start + _BLOCK, len(rows))
        for source in range(stop):
            if source >= start:
                word = rows.shape[1] - 1
                while word > 0 and not rows[source, word]:
                    word -= 1
                for bit in range(64):
                    if (rows[source, word] >> np.uint64(bit)) and 64 * word + bit >= first_pivot:
                        pivots[source] = 64 * word + bit
            for target in range(max(start, source + 1), stop):
                _clear(rows, target, source, pivots[source])


@kernel
def _substitute(rows: Words, pivots: Integers, order: Integers, words: Words) -> None:
    """Back substitution: a row's pivot bit = the XOR of the row's other bits."""
    for row in order:
        for message in range(len(words)):
            parity = np.uint64(0)
            for word in range(rows.shape[1]):
                parity ^= rows[row, word] & words[message, word]
            for shift in (32, 16, 8, 4, 2, 1):
                parity ^= parity >> np.uint64(shift)
            place = np.uint64(pivots[row] & 63)
            words[message, pivots[row] >> 6] |= (parity & np.uint64(1)) << place
