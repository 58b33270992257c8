"""On a short code, a sampled floor that says that it is confirmed is what simulation counts."""

from dataclasses import replace

from differential.refusals import Unmended, following_remedies

import ldpcstat
from ldpcstat.error_floor.floor_run import FloorRun
from ldpcstat.error_floor.options import FloorOptions

LENGTH, FAILURES, MAX_FRAMES = 144, 150, 3_000_000
BUDGETS = 3, 15
"""Both are far below the default. The second is tried if the first confirms nothing."""
RATE = 2e-4
FACTOR = 1.5
CONFIRMED, UNCONFIRMED = "floor confirmed", "floor not confirmed"


class WithoutPlainFrames(FloorRun):
    """It would otherwise count these rates, and not sample them."""

    def _plain(self, trial, budget):
        return super()._plain(trial, budget=0)


def short_case(case):
    if case.code.startswith("nr:"):
        K = 20 + case.seed % 60
        return replace(case, code=f"nr:{K},{K * (2 + case.seed % 7)}", length=None)
    return replace(case, length=LENGTH)


def simulated(case, noise, iterations, **limits):
    code, options = case.parsed(), {"iterations": iterations, **case.decoding, **limits}
    return ldpcstat.simulate(code, case.channel, noise, case.length, case.seed, **options)


def level_of(case, noise, iterations):
    """Ever less noise, until the frame error rate is near `RATE`; None if it never gets there."""
    channel = ldpcstat.parse_channel(case.channel)
    for _ in range(40):
        run = simulated(case, noise, iterations, max_frames=int(10 / RATE), max_errors=20)
        if run.fer < 2 * RATE:
            return noise if run.frame_errors else None
        noise = channel.noise(channel.coordinate(noise) - (0.3 if run.fer > 0.02 else 0.12))
        if not channel.is_known_at(noise) or channel.capacity(noise) > 1 - 1e-6:
            break
    return None


def faults(answers, outcomes):
    """`outcomes` gets whether it was confirmed, unless the case has no such level."""
    iterations = min(answers.iterations, 30)
    try:
        _, case = following_remedies(
            lambda it: simulated(it, answers.noise, 1, max_frames=1),
            short_case(answers.case),
            set(),
        )
    except Unmended:  # it is too short for this ensemble
        return
    noise = level_of(case, answers.noise, iterations)
    if noise is None or ldpcstat.sample(case.parsed(), case.length, case.seed).bias:
        return
    plain = simulated(case, noise, iterations, max_frames=MAX_FRAMES, max_errors=FAILURES)
    options = {"length": case.length, "seed": case.seed, "iterations": iterations, **case.decoding}
    for budget in BUDGETS:
        asked = FloorOptions(case.parsed(), case.channel, noise, **options, budget=budget, jobs=1)
        (found,) = WithoutPlainFrames(asked).run()
        yield from _disagreements(found, plain)
        if found.confirmed:
            break
    outcomes.add(CONFIRMED if found.confirmed else UNCONFIRMED)


def _disagreements(found, plain):
    for name, failures in ("fer", plain.frame_errors), ("message_fer", plain.message_frame_errors):
        ratio = getattr(found, name) / max(getattr(plain, name), 1e-300)
        if failures >= 100 and (ratio > FACTOR or (found.confirmed and ratio < 1 / FACTOR)):
            where = f"at {found.noise!r} and length {plain.length}"
            yield f"{where}, its {name} is {ratio:.2f} of the count"
