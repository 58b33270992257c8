"""`trapping_sets`: a census of leafless elementary sets, size by size."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ldpcstat._support.errors import InputError
from ldpcstat._support.notes import warned
from ldpcstat._support.options import operation
from ldpcstat._support.threads import check_jobs
from ldpcstat.codes import parse_finite
from ldpcstat.error_floor.automorphisms import Symmetry, symmetry_of
from ldpcstat.error_floor.census import Census, Tally
from ldpcstat.error_floor.clusters import ABSORBING, FULLY_ABSORBING, TRAPPING_SET
from ldpcstat.error_floor.graph import Columns, TannerGraph, tanner_graph, unsatisfied_checks
from ldpcstat.error_floor.options import TrappingSetsOptions
from ldpcstat.error_floor.results import TrappingClass, TrappingSets
from ldpcstat.error_floor.subject import searched_code

MAX_LISTED = 2_000_000
_KEPT = 300_000
"""Sets that are kept for listing, each of which stands for its images."""
_FORECAST_AFTER = 0.15
"""The seconds of search from which its growth can be told."""
_HOPELESS = 10
"""A request is refused if it is forecast to take this many times the budget."""
_SURPRISE = 30
"""One size may take this many times its forecast, and a few seconds more."""


@operation(TrappingSetsOptions)
def trapping_sets(options: TrappingSetsOptions) -> TrappingSets:
    """Count all leafless elementary trapping sets up to a size and a number of unsatisfied checks.

    A range that is far beyond the budget is refused, with one that fits.

    Returns
    -------
    TrappingSets
        The `classes`, each with its `size`, `unsatisfied`, `count` and `absorbing`.

    Examples
    --------
    >>> found = trapping_sets("gallager:3,6", 4, 2, length=96)
    >>> all(len(found.sets(it.size, it.unsatisfied)) == it.count for it in found.classes)
    True
    """
    code = parse_finite(options.code)
    finite = searched_code(code, options.length, options.seed)
    ones = np.ones(finite.matrix.shape[1], np.int64)
    graph, symmetry = tanner_graph(finite.matrix, ones), symmetry_of(finite.matrix, ones)
    census = Census(
        graph,
        symmetry,
        TRAPPING_SET,
        check_jobs(options.jobs),
        max_unsatisfied=options.max_unsatisfied,
        kept=_KEPT,
    )
    largest = min(options.max_size, len(ones))
    _count(census, largest, options)
    classes = list(_classes(census.tally, from_size=0, complete=True))
    notes = finite.notes
    if census.partial:
        classes += _classes(census.partial, from_size=census.reached + 1, complete=False)
    if census.reached < largest:
        ended = (
            f"The budget ended first. The classes up to size {census.reached} are complete, "
            "and any of the next size are lower bounds. Larger sets were not searched for."
        )
        notes = (warned(ended), *notes)
    result = TrappingSets(
        code=code.name,
        length=finite.length,
        max_size=options.max_size,
        max_unsatisfied=options.max_unsatisfied,
        classes=tuple(classes),
        complete_up_to=options.max_size if census.reached >= largest else census.reached,
        notes=notes,
    )
    tallies = census.tally, census.partial
    vars(result).update(_list=partial(_listed, graph, symmetry, *tallies), _finite=finite)
    return result


def _count(census: Census, largest: int, options: TrappingSetsOptions) -> None:
    spent, is_judged = 0.0, False
    while census.reached < largest and spent < options.budget and not census.partial:
        if not is_judged and spent > min(_FORECAST_AFTER, options.budget / 10):
            is_judged = True
            if census.seconds_for(largest) > _HOPELESS * options.budget:
                raise _too_much(census, largest, options)
        size = census.reached + 1
        limit = 3 + _SURPRISE * census.seconds_for(size)
        spent += census.search(size, min(options.budget - spent, limit))


def _too_much(census: Census, largest: int, options: TrappingSetsOptions) -> InputError:
    fitting = census.reached
    while census.seconds_for(fitting + 1) < options.budget / 3:
        fitting += 1
    return InputError(
        f"sets up to size {largest} with {options.max_unsatisfied} unsatisfied checks would take "
        f"about {census.seconds_for(largest):.0e} seconds of one core, far past the budget of "
        f"{options.budget:g}. --max-size {fitting} fits it, and fewer unsatisfied checks allow more"
    )


def _classes(tally: Tally, from_size: int, complete: bool) -> Iterator[TrappingClass]:
    for size, unsatisfied in np.argwhere(tally.counts.any(axis=2)).tolist():
        if size >= from_size:
            counts = tally.counts[size, unsatisfied]
            yield TrappingClass(
                size=size,
                unsatisfied=unsatisfied,
                count=int(counts.sum()),
                absorbing=int(counts[ABSORBING:].sum()),
                fully_absorbing=int(counts[FULLY_ABSORBING]),
                complete=complete,
            )


def _listed(
    graph: TannerGraph,
    symmetry: Symmetry,
    whole: Tally,
    partial: Tally | None,
    size: int,
    unsatisfied: int,
) -> list[Columns]:
    is_complete = size < len(whole.counts)
    tally = whole if is_complete or not partial else partial
    orbits = {symmetry.key(columns): columns for columns in tally.sets if len(columns) == size}
    wanted = [it for it in orbits.values() if len(unsatisfied_checks(graph, it)) == unsatisfied]
    count = 0
    if is_complete and 0 <= unsatisfied < whole.counts.shape[1]:
        count = whole.counts[size, unsatisfied].sum()
    sets: list[Columns] = []
    for columns in wanted if count <= MAX_LISTED else ():
        sets += map(tuple, np.sort(symmetry.orbit(columns)).tolist())
    if len(sets) < count:
        raise InputError(
            f"the {count:,} sets of class ({size},{unsatisfied}) were counted, "
            "but the range has too many to list. Ask for a smaller one"
        )
    return sorted(sets)
