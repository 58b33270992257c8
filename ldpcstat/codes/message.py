"""Which columns of a finite code carry its message."""

from typing import NamedTuple

import numpy as np

from ldpcstat._support.arrays import Integers
from ldpcstat.codes.finite import FiniteCode
from ldpcstat.codes.rank import rank


class MessageColumns(NamedTuple):
    columns: Integers
    """In rising order."""
    notes: tuple[str, ...] = ()
    """They say which columns were taken, unless those are the first ones."""


def message_columns(code: FiniteCode) -> MessageColumns:
    """The first `dimension` columns."""
    height, width = code.matrix.shape
    return MessageColumns(np.arange(width - (rank(code.matrix) or height)))
