"""The code that `simulate` would decode at a length, and so its waterfall and its floor."""

from contextlib import suppress
from functools import cache, cached_property
from typing import NamedTuple

from ldpcstat._support.arrays import Floats
from ldpcstat._support.errors import InputError
from ldpcstat.channels import Channel
from ldpcstat.codes import Code, Matrix, Protograph
from ldpcstat.codes.finite import FiniteCode, own_matrix, sent_length, shifts_in
from ldpcstat.codes.puncturing import without_share
from ldpcstat.codes.structured_matrices import as_structured
from ldpcstat.codes.true_rate import CodeRate, rate_for_ebn0
from ldpcstat.finite_length.curve import ErrorCurve
from ldpcstat.finite_length.degree_two_cycles import counted_cycles, expected_cycles, twins_per_bit
from ldpcstat.finite_length.error_floor import Floor
from ldpcstat.finite_length.scaling_law import Waterfall
from ldpcstat.solver.model import Model

_TOLERANCE = 1e-6
_LONGEST_SEARCHED = 200_000
"""A longer lift is not built just for its cycles or its rank: one of this length stands for it."""
_UNCOUNTED = 0.4
"""In a random matrix, small sets that also have bits of degree 3 fail up to this often, relative
to the ensemble's cycles."""


class StandIn(NamedTuple):
    """The ensemble that stands in for the code, with what a prediction needs of it."""

    waterfall: Waterfall
    cycles: Floats
    """The expected number of cycles of degree-2 bits, for each weight."""
    twins_per_bit: float
    notes: tuple[str, ...]


class Predictor:
    """One code on one channel. It keeps the folds and floors that its predictions share."""

    def __init__(self, code: Code, channel: Channel) -> None:
        self.code = code
        self.channel = channel
        self._whole, self._punctured_share = without_share(code)
        self.own_length = sent_length(code)
        if isinstance(self._whole, Matrix) and code.rate <= 0:
            raise InputError(
                f"no waterfall is predicted for {code}: it has no fewer checks than bits, so its "
                "checks are redundant, and no ensemble is like it. `ldpcstat simulate` measures "
                "its error rate"
            )
        self._floor = cache(self._find_floor)
        self._rate = cache(self._find_rate)

    def stand_in(self, length: int | None) -> StandIn:
        """The ensemble at this length. None is a length that is still to be found."""
        if self._whole.standard and length != self.own_length:
            raise InputError(
                f"{self.code} is one matrix, of length {self.own_length}. Give a noise level or "
                "--fer for that length, or name another code; `ldpcstat codes` lists them"
            )
        is_resized = isinstance(self._whole, Matrix) and length != self.own_length
        return self._resized if is_resized else self._as_given

    def rate(self, length: int | None) -> CodeRate:
        """The rate at which `simulate` takes Eb/N0. None is a length that is still to be found."""
        return self._rate(length)

    def _find_rate(self, length: int | None) -> CodeRate:
        if length is not None and (length == self.own_length or length <= _LONGEST_SEARCHED):
            with suppress(InputError):  # the law also holds at lengths that no matrix has
                return rate_for_ebn0(self.code, length)
        return CodeRate(self.code.rate, is_true=False)

    def curve(self, length: int, iterations: int | None) -> ErrorCurve:
        """The frame error rate against the noise."""
        return ErrorCurve(
            waterfall=self.stand_in(length).waterfall,
            floor=self._floor(length),
            length=length,
            iterations=iterations,
        )

    @cached_property
    def _structured(self) -> Code:
        return as_structured(self.code)

    @cached_property
    def _as_given(self) -> StandIn:
        return self._stand_in_for(self._structured)

    @cached_property
    def _resized(self) -> StandIn:
        """A matrix at another length than its own."""
        assert isinstance(self._whole, Matrix)
        if self._whole.punctured:
            note = (
                f"The matrix has length {self.own_length}, and `simulate` takes no other. This is "
                "for a random code of its ensemble."
            )
            return self._as_given._replace(notes=(*self._as_given.notes, note))
        drawn = (
            f"The matrix has length {self.own_length}, so this is for a random code with its "
            "degrees, as `simulate` draws one."
        )
        if self._structured is self.code:
            return self._as_given._replace(notes=(*self.code.notes, drawn))
        structured, _ = without_share(self._structured)
        if shifts := shifts_in(structured):
            drawn += f" With --lifting {shifts.lifting}, both keep its protograph at any length."
        else:
            drawn += " Only at its own length do both keep its structure."
        try:
            stand_in = self._stand_in_for(self.code)
        except InputError as error:
            raise InputError(f"{error.for_command_line}. {drawn.removesuffix('.')}") from None
        return stand_in._replace(notes=(*stand_in.notes, drawn))

    def _stand_in_for(self, code: Code) -> StandIn:
        whole, _ = without_share(code)
        ensemble = whole.ensemble()
        return StandIn(
            waterfall=Waterfall(Model(code, self.channel, _TOLERANCE)),
            cycles=expected_cycles(ensemble),
            twins_per_bit=twins_per_bit(ensemble),
            notes=code.notes,
        )

    def _find_floor(self, length: int) -> Floor:
        stand_in = self.stand_in(length)
        counts = stand_in.cycles.copy()
        counts[2] += stand_in.twins_per_bit * length / (1 - self._punctured_share)
        mean = Floor(
            counts=counts,
            channel=self.channel,
            punctured_share=self._punctured_share,
            is_one_matrix=False,
        )
        if isinstance(self._whole, Protograph) and not counts.any():
            return mean  # no lift has a cycle that its base graph lacks
        finite = self._matrix(length)
        if finite is None:
            return mean
        looks_random = isinstance(self._whole, Matrix) and self._structured is self.code
        return mean._replace(
            counts=counted_cycles(finite, stand_in.cycles),
            is_one_matrix=True,
            uncounted=_UNCOUNTED * stand_in.cycles if looks_random else 0.0,
        )

    def _matrix(self, length: int) -> FiniteCode | None:
        """The code's matrix at this length, or at the next shorter one that its shifts fit."""
        whole = self._whole
        if not (isinstance(whole, Protograph) and whole.shifts):
            return own_matrix(whole) if length == self.own_length else None
        bits = min(length / (1 - self._punctured_share), _LONGEST_SEARCHED)
        for size in range(round(bits / whole.sent_columns), 0, -1):
            with suppress(InputError):
                return own_matrix(whole, whole.shifts.fitted(size)[0])
        return None
