"""A quasi-cyclic code with filler bits, whose other bits are each sent any number of times."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from ldpcstat._support.arrays import Flags, Integers
from ldpcstat._support.errors import InputError
from ldpcstat._support.notes import WARNING
from ldpcstat.codes.ensemble import Code, Ensemble, Link, Node, Prior
from ldpcstat.codes.parity_check import ParityCheck
from ldpcstat.codes.shifts import Shifts
from ldpcstat.codes.wording import counted


class RateMatched(Code):
    """`parse_code` makes one from a name such as nr:500,1000.

    The message is the columns before the `filler`. Each of the `transmissions` has the column of
    each of its bits, in the whole lift of the `shifts`.

    `matrix` is that lift without the filler, and without each check whose one bit of degree 1 is
    not sent. Such a check tells its other bits nothing. `sent_columns` counts in that matrix.
    """

    def __init__(
        self, shifts: Shifts, filler: range, transmissions: Sequence[Integers], name: str
    ) -> None:
        assert shifts.lifting
        self._name = name
        self._shifts, self._filler, self._transmissions = shifts, filler, transmissions
        self.lifting = size = shifts.lifting
        self.dimension, self.filler_bits = filler.start, len(filler)
        self.transmission_lengths = tuple(map(len, transmissions))
        sent = np.concatenate(transmissions)
        self.length = len(sent)

        base = shifts.base
        self._copies = np.bincount(sent, minlength=base.shape[1] * size)
        self._is_filler = np.zeros(len(self._copies), bool)
        self._is_filler[filler.start : filler.stop] = True
        is_idle = (base.sum(axis=0) == 1).repeat(size) & (self._copies == 0) & ~self._is_filler
        is_idle[: self.dimension] = False
        is_kept = ~(is_idle | self._is_filler)
        self.matrix = _without(shifts.matrix(), is_idle, self._is_filler)
        self.sent_columns: Integers = (is_kept.cumsum() - 1)[sent]
        self.punctured_bits = int((self._copies[is_kept] == 0).sum())
        self.repeated_bits = self.length - int((self._copies > 0).sum())

        is_idle_block = is_idle.reshape(-1, size).all(axis=1)
        self._block_rows = np.flatnonzero(~base[:, is_idle_block].any(axis=1))
        self._block_columns = np.flatnonzero(is_kept.reshape(-1, size).any(axis=1))
        self.base = base[self._block_rows][:, self._block_columns]

        is_unknown = _left_unknown(self.matrix, self._copies[is_kept] == 0)
        self.unknown_bits = int(is_unknown[: self.dimension].sum())
        """The message bits that belief propagation cannot find, even without noise."""
        if self.unknown_bits:
            self.notes += (f"{WARNING}it {self.why_not_alone}.",)

    @property
    def name(self) -> str:
        return self._name

    @property
    def rate(self) -> float:
        return self.dimension / self.length

    @property
    def ports(self) -> float:
        return float(np.count_nonzero(self.base))

    @property
    def why_not_alone(self) -> str:
        return (
            f"cannot be decoded alone: even without noise, belief propagation leaves "
            f"{self.unknown_bits:,} of its {self.dimension:,} message bits unknown. Send more "
            "bits, or combine it with another transmission of the block, as in "
            "nr:500,600+600,rv=0+2"
        )

    def check_decodable(self) -> None:
        if self.unknown_bits:
            raise InputError(f"{self.name} {self.why_not_alone}")

    @cached_property
    def _bit_types(self) -> list[tuple[int, int, int]]:
        """The column of `base`, the copies that are sent, and the number of such bits."""
        types = []
        for index, block in enumerate(self._block_columns):
            bits = slice(block * self.lifting, (block + 1) * self.lifting)
            copies, counts = np.unique(
                self._copies[bits][~self._is_filler[bits]], return_counts=True
            )
            types += [
                (index, int(sent), int(count)) for sent, count in zip(copies, counts, strict=True)
            ]
        return types

    @property
    def variable_labels(self) -> list[str]:
        labels = []
        for index, copies, _ in self._bit_types:
            how = {0: ", punctured", 1: ""}.get(copies, f", sent {copies} times")
            labels.append(f"column {self._block_columns[index]}{how}")
        return labels

    def ensemble(self) -> Ensemble:
        """The bits of a block that are sent equally often are one type of variable.

        Filler leaves sockets open at the checks, which so hold known bits.
        """
        self.check_decodable()
        self._check_rate()
        rows, columns = self.base.nonzero()
        ports = [(edge, int(degree)) for edge, degree in enumerate(self.base[rows, columns])]

        def ports_where(is_own: Flags) -> tuple[tuple[int, int], ...]:
            return tuple(ports[edge] for edge in np.flatnonzero(is_own))

        variables = tuple(
            Node(
                share=count / self.lifting,
                ports=ports_where(columns == column),
                prior=Prior.CHANNEL if copies else Prior.NOTHING,
                copies=max(copies, 1),
            )
            for column, copies, count in self._bit_types
        )
        checks = tuple(
            Node(share=1.0, ports=ports_where(rows == row)) for row in range(len(self.base))
        )
        ensemble = Ensemble(variables=variables, checks=checks)
        if self.filler_bits % self.lifting == 0:
            return ensemble
        links = (Link(edge, edge, count) for edge, count in enumerate(ensemble.variable_edges))
        return replace(ensemble, coupling=tuple(links))

    def stretched(self, factor: int, generator: np.random.Generator) -> "RateMatched":
        """A code of the same ensemble that is `factor` times as long, with random shifts."""
        tables, size = self._shifts.tables, self.lifting * factor
        shifts = np.where(tables < 0, -1, generator.integers(size, size=tables.shape))
        within = np.arange(factor)
        return RateMatched(
            shifts=Shifts(tables=shifts, lifting=size),
            filler=range(self._filler.start * factor, self._filler.stop * factor),
            transmissions=[
                (sent[:, None] * factor + within).ravel() for sent in self._transmissions
            ],
            name=self.name,
        )

    def _repr_facts(self) -> list[str]:
        return [counted(self.length, "sent bit"), f"lifting size {self.lifting}"]


def _without(matrix: ParityCheck, is_idle: Flags, is_filler: Flags) -> ParityCheck:
    """An idle column takes its check with it."""
    is_kept_row = np.ones(matrix.shape[0], bool)
    is_kept_row[matrix.rows[is_idle[matrix.columns]]] = False
    is_kept_column = ~(is_idle | is_filler)
    is_kept = is_kept_row[matrix.rows] & is_kept_column[matrix.columns]
    return ParityCheck(
        shape=(int(is_kept_row.sum()), int(is_kept_column.sum())),
        rows=(is_kept_row.cumsum() - 1)[matrix.rows[is_kept]],
        columns=(is_kept_column.cumsum() - 1)[matrix.columns[is_kept]],
    )


def _left_unknown(matrix: ParityCheck, is_erased: Flags) -> Flags:
    """The erased bits that remain once every check with just one of them has given that away."""
    is_unknown = is_erased.copy()
    rows, columns = matrix.rows, matrix.columns
    while True:
        is_open = is_unknown[columns]
        rows, columns = rows[is_open], columns[is_open]
        found = columns[np.bincount(rows)[rows] == 1]
        if not len(found):
            return is_unknown
        is_unknown[found] = False
