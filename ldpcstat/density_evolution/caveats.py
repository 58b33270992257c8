"""Notes for wherever `simulate`, with the same options, would not show a decoder's threshold."""

from collections.abc import Iterator

from ldpcstat._support.notes import WARNING
from ldpcstat.codes import Gallager, Irregular, PartlySent
from ldpcstat.codes.puncturing import without_share
from ldpcstat.density_evolution.crossing import Crossing, find_crossing, noise_at
from ldpcstat.density_evolution.overshoot import about_overshoot
from ldpcstat.density_evolution.problem import DecodingProblem
from ldpcstat.solver.model import Model

_DEEP_DIP = 10
"""A dip gets a warning if the error rate rises from it again by this factor."""
_EARLY_ITERATIONS = 10
"""An overshoot is looked for within this many iterations."""
_NOTE_TOLERANCE = 1e-4
"""The accuracy of a threshold that only a note gives."""


def against_simulation(problem: DecodingProblem, crossing: Crossing) -> Iterator[str]:
    """Every such note for this threshold."""
    if problem.measures_differ and problem.counts_sent_bits:
        yield "The error rate is over the bits that `evolve` and `simulate` count."
    elif problem.measures_differ:
        yield "The error rate is the mean over the variables of degree 2 or more, sent or not."
    if problem.iterations:
        yield from _about_the_last_iteration(problem, crossing)
    if not problem.is_monotone and problem.iterations != 0:
        iterations = min(problem.iterations or _EARLY_ITERATIONS, _EARLY_ITERATIONS)
        rates = crossing.searches[0].first_rates(crossing.coordinate, iterations)
        yield from about_overshoot([*rates, problem.target])
    if problem.has_gallagers_layers and problem.iterations:
        yield from _about_gallagers_layers(problem)
    if problem.sends_odd_multiples:
        yield from _about_odd_multiples(problem)


def _about_the_last_iteration(problem: DecodingProblem, crossing: Crossing) -> Iterator[str]:
    if problem.is_monotone and not problem.measures_differ:
        return
    search = crossing.searches[-1]
    last_rate = search.rate(crossing.coordinate)
    if problem.measures_differ and problem.target / 2 < last_rate < 2 * problem.target:
        probabilities, _ = search.engine.errors()
        sent_rate = problem.sent_weights @ probabilities * problem.target / last_rate
        yield f"The bits that `simulate` counts then have an error rate of {sent_rate:.2g}."
    if search.lowest_rate < min(last_rate, problem.target) / _DEEP_DIP:
        yield (
            f"{WARNING}Here the error rate falls to {search.lowest_rate:.1g}, and then rises "
            f"again. A frame of fewer than about {1 / search.lowest_rate:.0e} bits often stops at "
            "that point, so it may do better."
        )


def _about_gallagers_layers(problem: DecodingProblem) -> Iterator[str]:
    crossing = find_crossing(_with_rows_in_random_order(problem), _NOTE_TOLERANCE)
    noise = noise_at(problem.model, crossing)
    if noise:
        yield (
            f"{WARNING}This is for Gallager's layers, each of which meets every bit once, as "
            "in the .qc file that `lift` writes. `simulate` draws rows in random order, and "
            f"their threshold is {problem.model.channel.symbol} = {noise:.4g}."
        )


def _with_rows_in_random_order(problem: DecodingProblem) -> DecodingProblem:
    gallager, punctured_share = without_share(problem.model.code)
    assert isinstance(gallager, Gallager)
    unlayered = Irregular({gallager.C: 1}, {gallager.K: 1})
    code = PartlySent(unlayered, punctured_share) if punctured_share else unlayered
    return DecodingProblem(
        model=Model(code, problem.model.channel),
        decoder=problem.decoder,
        schedule=problem.schedule,
        iterations=problem.iterations,
        target=problem.target,
    )


def _about_odd_multiples(problem: DecodingProblem) -> Iterator[str]:
    note = (
        f"{WARNING}Here every message is an odd multiple of the channel's, and on those "
        "min-sum can stick until an erased bit or rounding frees it."
    )
    if problem.iterations is not None:
        yield f"{note} This is without either, so with many iterations it may do better."
        return
    noise = noise_at(problem.model, find_crossing(problem, _NOTE_TOLERANCE))
    if noise:
        yield (
            f"{note} This threshold needs a trace of erased bits. `simulate` has none, and is "
            f"sure to decode only up to {problem.model.channel.symbol} = {noise:.4g}."
        )
