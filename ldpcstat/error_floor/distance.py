"""`distance`: random searches give the lightest words, and a census proves how light none are."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ldpcstat._support.errors import InputError
from ldpcstat._support.options import operation
from ldpcstat._support.threads import check_jobs
from ldpcstat.codes import Gallager, parse_finite
from ldpcstat.codes.finite import FiniteCode, sent_length
from ldpcstat.codes.message import message_columns
from ldpcstat.codes.protograph import BaseMatrix
from ldpcstat.codes.quasi_cyclic import whole_blocks
from ldpcstat.codes.shifts import circulant_size, shifts_of
from ldpcstat.codes.systematic import parity_solver
from ldpcstat.error_floor.automorphisms import Symmetry, symmetry_of
from ldpcstat.error_floor.census import Census
from ldpcstat.error_floor.clusters import CODEWORD, STOPPING_SET
from ldpcstat.error_floor.graph import Columns, tanner_graph
from ldpcstat.error_floor.light_sets import LightSets
from ldpcstat.error_floor.options import DistanceOptions
from ldpcstat.error_floor.permanents import protograph_bound
from ldpcstat.error_floor.results import Distance
from ldpcstat.error_floor.subject import searched_code

_CODEWORDS_SHARE = 0.65
_FIRST_PROOFS_SHARE, _FIRST_PROOFS = 0.02, 0.05
_SLICES = 12
"""The random search goes in slices, after each of which a proof may have come within reach."""
_SEARCH_SLICES = 9
_ALL = 10**9
_OFTEN = 3
"""A count seems complete if every orbit was met this often."""


@operation(DistanceOptions)
def distance(options: DistanceOptions) -> Distance:
    """Find a matrix's lightest codewords and smallest stopping sets, and prove lower bounds.

    A protograph without a lifting size or a length gets only the bound on all its circulant lifts.

    Returns
    -------
    Distance
        The `distance` with a `word` of that weight, its `multiplicity`, and the `lower_bound`.

    Examples
    --------
    >>> distance("[[1, 1, 1, 1], [1, 1, 1, 1], [1, 1, 1, 1]]").protograph_bound
    24
    >>> found = distance("gallager:3,6", length=48)
    >>> found.distance == found.lower_bound == len(found.word)
    True
    """
    code = parse_finite(options.code)
    if isinstance(code, BaseMatrix | Gallager) and not (options.length or sent_length(code)):
        return _without_a_matrix(code)
    finite = searched_code(code, options.length, options.seed)
    symmetry = symmetry_of(finite.matrix, finite.copies)
    jobs = check_jobs(options.jobs)
    words, stops = (
        _Hunt(finite, symmetry, kind, options.seed, jobs) for kind in (CODEWORD, STOPPING_SET)
    )
    message = message_columns(finite)
    has_words = len(message.columns) > 0
    spent = words.run(_CODEWORDS_SHARE * options.budget) if has_words else 0.0
    if has_words and not words.light.orbits:  # a long code's light words may all be out of reach
        with suppress(InputError):
            first = parity_solver(finite, message).unit_codewords(message.columns[:1])
            words.light.add([tuple(np.flatnonzero(first).tolist())])
    stops.light.add(words.light.orbits.values())
    stops.run(max(options.budget - spent, (1 - _CODEWORDS_SHARE) * options.budget))
    about_words = words.notes("codeword", "The distance")
    if not has_words:
        about_words = iter(["The code has no codeword but 0, and so no distance."])
    result = Distance(
        code=code.name,
        length=finite.length,
        distance=words.weight,
        word=words.example,
        multiplicity=words.multiplicity,
        lower_bound=words.lower_bound if has_words else None,
        exact=words.weight == words.lower_bound,
        count_is_exact=words.is_counted,
        stopping_size=stops.weight,
        stopping_set=stops.example,
        stopping_multiplicity=stops.multiplicity,
        stopping_lower_bound=stops.lower_bound,
        protograph_bound=_bound_of(finite),
        notes=(*about_words, *stops.notes("stopping set", "The stopping distance"), *finite.notes),
    )
    if symmetry.order > 1:
        found = f"The search used {symmetry.order:,} symmetries of the graph."
        return replace(result, notes=(*result.notes, found))
    return result


def _without_a_matrix(code: BaseMatrix | Gallager) -> Distance:
    if isinstance(code, Gallager):
        bound = protograph_bound(np.ones((code.C, min(code.K, code.C + 1)), np.int64))
    else:
        bound = protograph_bound(code.base, code.punctured)
    if bound is None:
        raise InputError(f"{code.name} is too large for a bound on its lifts. Give --length")
    note = "This is a protograph. With --lifting or --length, one matrix of it is searched."
    return Distance(code=code.name, protograph_bound=bound, notes=(note, *code.reading_notes))


def _bound_of(finite: FiniteCode) -> int | None:
    """Only for a matrix of circulants, since other lifts can do better."""
    size = finite.shifts.lifting if finite.shifts else circulant_size(finite.matrix)
    if size and finite.copies.max() == 1:
        with suppress(InputError):  # it is punctured in parts of blocks, or has too many
            punctured = whole_blocks(finite.punctured, size)
            return protograph_bound(shifts_of(finite.matrix, size).base, punctured)
    return None


class _Hunt:
    """For the lightest sets of one kind."""

    def __init__(
        self, code: FiniteCode, symmetry: Symmetry, kind: int, seed: int, jobs: int
    ) -> None:
        self._jobs = jobs
        self._census = Census(tanner_graph(code.matrix, code.copies), symmetry, kind, jobs)
        self.light = LightSets(code.matrix, code.copies, symmetry, kind, seed)

    def run(self, budget: float) -> float:
        """Returns the seconds that it spent."""
        census, light = self._census, self.light
        spent = census.advance(_ALL, max(_FIRST_PROOFS_SHARE * budget, _FIRST_PROOFS), until=1)
        for _ in range(_SEARCH_SLICES):
            if self.is_counted or census.has_seen_all or spent > budget:
                break
            if light.orbits and 1.5 * census.seconds_for(light.weight) < budget - spent:
                spent += census.advance(light.weight, budget - spent, until=1)
            else:
                spent += light.search(budget / _SLICES, self._jobs)
        spent += census.advance(light.weight, budget - spent, until=1)
        light.add((census.partial or census.tally).sets)
        return spent

    @property
    def is_counted(self) -> bool:
        return bool(self._census.tally.sets)

    @property
    def weight(self) -> int | None:
        return self.light.weight if self.light.orbits else None

    @property
    def example(self) -> Columns | None:
        return min(self.light.orbits.values(), default=None)

    @property
    def lower_bound(self) -> int:
        return self._census.reached if self.is_counted else self._census.reached + 1

    @property
    def multiplicity(self) -> int | None:
        if self.is_counted:
            return int(self._census.tally.counts.sum())
        return self.light.multiplicity or None

    def notes(self, what: str, subject: str) -> Iterator[str]:
        if self.is_counted:
            yield f"{subject} is exactly {self.weight}, and the count is complete: both are proved."
            return
        if self._census.has_seen_all:
            yield f"There is no {what} at all."
            return
        if self.weight is None:
            yield f"No {what} was found. {subject} is at least {self.lower_bound}."
            return
        if self.weight == self.lower_bound:
            yield f"{subject} is exactly {self.weight}."
        else:
            yield (
                f"{subject} is not proved: it lies from {self.lower_bound} to {self.weight}, and a "
                f"lighter {what} may exist."
            )
        hits = self.light.hits
        rare = sum(count < _OFTEN for count in hits.values())
        if rare:
            yield (
                f"The count is likely too low: {rare:,} of the {len(hits):,} different "
                f"{what}s were met fewer than {_OFTEN} times. A larger budget may find more."
            )
        else:
            yield (
                f"The count seems complete, since each {what} was met at least "
                f"{min(hits.values()):,} times, but that is no proof."
            )
