"""Add to a construction its distance and its floor, and those of a code that it is set against."""

from dataclasses import replace

from ldpcstat._support.errors import located
from ldpcstat._support.notes import WARNING
from ldpcstat.code_design.evidence import Evidence, KnownRate, about_floor, crossing
from ldpcstat.code_design.floor_trials import MAX_FLOOR_LENGTH, FloorLevel, FloorTrials
from ldpcstat.code_design.results import Construction, Rival
from ldpcstat.code_design.trials import DEEP_FER
from ldpcstat.codes import CodeLike, parse_finite
from ldpcstat.codes.finite import FiniteCode, sent_length
from ldpcstat.codes.true_rate import rate_for_ebn0
from ldpcstat.error_floor.results import ErrorFloor
from ldpcstat.error_floor.subject import searched_code

_KNOWN_FAILURES = 10
"""A simulated point with fewer says too little of where a rate is reached."""


def check_rival(code: CodeLike, length: int) -> FiniteCode:
    """Its matrix. An ensemble has one drawn, of this length."""
    with located("against"):
        family = parse_finite(code)
        return searched_code(family, None if sent_length(family) else length, seed=0)


def with_floor(
    result: Construction,
    level: FloorLevel | None,
    against: CodeLike | None,
    trials: FloorTrials,
    jobs: int,
) -> Construction:
    """`level` is None if the floor is out of reach."""
    channel, code = trials.channel, result.protograph
    is_deep = result.fer < DEEP_FER
    evidence = Evidence(trials, result.length, jobs, weight=2 if is_deep else 1)
    noises = [point.noise for point in result.waterfall] if against is not None else []
    if level and is_deep:
        noises += evidence.bracket(level)
    elif level:
        noises += evidence.usual_levels(level, with_middle=against is not None)
    floors = evidence.curve(code, sorted(set(noises), reverse=True)) if noises else []
    if level and is_deep:
        floors += evidence.towards(code, result.fer, level, floors)
        floors.sort(key=lambda point: -point.noise)

    sampled = {point.noise for point in floors}
    known = evidence.rates(point for point in floors if point.confirmed) + [
        KnownRate(channel.coordinate(point.noise), point.fer)
        for point in result.waterfall
        if point.frame_errors >= _KNOWN_FAILURES and point.noise not in sampled
    ]
    coordinate = crossing(known, result.fer)
    reached = None if coordinate is None else channel.noise(coordinate)
    notes = about_floor(floors) if level else [_about_no_floor(result)]
    if reached is None and is_deep:
        notes.append(_how_far(result.fer, floors, known, trials))

    lightest = evidence.distance(code)
    rival = None if against is None else _rival(against, result, floors, evidence)
    if rival and not all(point.confirmed for point in rival.floors):
        notes.append(
            f"{WARNING}some rates of {rival.code} are not confirmed, and are lower bounds."
        )
    return replace(
        result,
        distance=lightest.distance,
        multiplicity=lightest.multiplicity,
        floors=tuple(floors),
        reached_noise=reached,
        reached_ebn0=channel.ebn0(reached, result.rate),
        against=rival,
        notes=(*result.notes, *dict.fromkeys(evidence.notes), *notes),
    )


def _about_no_floor(result: Construction) -> str:
    last = result.waterfall[-1]
    reason = "the channel is known at only one level"
    if result.length > MAX_FLOOR_LENGTH:
        reason = f"the code is longer than {MAX_FLOOR_LENGTH:,}"
    return (
        f"{WARNING}the floor was not looked at, since {reason}. Frame error rates below "
        f"{max(last.fer, 1 / last.frames):.0e} were not tried."
    )


def _how_far(
    fer: float, floors: list[ErrorFloor], known: list[KnownRate], trials: FloorTrials
) -> str:
    lowest = min(known, key=lambda point: point.fer, default=None)
    may_reach = any(point.fer < fer for point in floors) or not floors
    verdict = "it is not confirmed where the code" if may_reach else "no code was found that"
    note = f"{WARNING}{verdict} reaches a frame error rate of {fer:g} with this decoder."
    symbol = trials.channel.symbol
    if too_noisy := [point.noise for point in floors if point.fer > fer]:
        note += f" Its rate is still higher at {symbol} = {min(too_noisy):.4g}."
    if lowest:
        where = f"{symbol} = {trials.channel.noise(lowest.coordinate):.4g}"
        note += f" The lowest rate that is known is {lowest.fer:.1e}, at {where}."
    return note


def _rival(
    against: CodeLike, result: Construction, floors: list[ErrorFloor], evidence: Evidence
) -> Rival:
    family, finite = parse_finite(against), check_rival(against, result.length)
    length = None if sent_length(family) else result.length
    ebn0s = [point.ebn0 for point in floors if point.ebn0 is not None]
    if ebn0s:
        curve = evidence.curve(family, ebn0s=ebn0s, length=length)
    else:
        curve = evidence.curve(family, [it.noise for it in floors], length=length) if floors else []
    return Rival(
        code=family.name,
        length=finite.length,
        rate=rate_for_ebn0(family, length, None, None).value,
        edges=len(finite.matrix.rows),
        distance=evidence.distance(family, length).distance,
        floors=tuple(curve),
    )
