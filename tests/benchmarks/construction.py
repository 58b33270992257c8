"""Constructed codes beside the standards', judged with seeds and sets that had no part in them."""

import os
import tempfile
from typing import NamedTuple

from benchmarks.measure import command, show
from scipy.special import ndtri

import ldpcstat

_SEED = 12345
_FAILURES = 400
_PLAIN_FRAMES, _PLAIN_FAILURES = 12_000_000, 20


class Contest(NamedTuple):
    standard: str
    waterfall: float
    """The Eb/N0 at which the standard's frame error rate is near 1e-3."""
    floors: tuple[float, ...]
    """Those at which it is near 1e-5, 1e-6 and 1e-8."""
    lead: float = 0.0
    rate: str = "fer"
    decoding: dict = {"iterations": 50}  # noqa: RUF012


def construct():
    _contest(Contest("wifi:1944,1/2", 1.65, (2.2, 2.5, 3.35), lead=0.1), is_counted=True)
    _contest(Contest("nr:960,1920", 1.55, (1.95, 2.35, 3.2), rate="message_fer"), is_counted=True)


def other_constructions():
    chip = {"decoder": "min-sum:bits=6,gain=2,offset=1", "schedule": "layered", "iterations": 20}
    _contest(Contest("wifi:1944,1/2", 1.8, (2.25, 2.55, 3.4), decoding=chip))
    _contest(Contest("wifi:648,1/2", 2.3, (3.0, 3.45, 4.35)))
    _contest(Contest("wifi:1296,2/3", 2.6, (3.1, 3.5, 4.45)))
    _contest(Contest("wifi:1944,3/4", 2.95, (3.35, 3.75, 4.55)))


def _contest(contest, is_counted=False):
    """With `is_counted`, plain frames check our second level of the floor too."""
    standard, decoding = ldpcstat.describe(contest.standard), contest.decoding
    wish = {"rate": standard.true_rate, "length": standard.length, "channel": "biawgn", **decoding}
    flags = [word for name, value in wish.items() for word in (f"--{name}", value)]
    with tempfile.TemporaryDirectory() as folder:
        built, taken, memory = command("construct", *flags, "--output", f"{folder}/H.qc")
        ours = ldpcstat.parse_code(f"{folder}/H.qc")
    print(f"  beside {contest.standard}, with {built['decoder']}, {built['schedule']}")
    show(f"  construct, to a code of distance {built['distance']}", taken, "s", 240)
    show("  its peak memory", memory, "MB", 1000)
    show(
        "  its levels that are confirmed",
        sum(it["confirmed"] for it in built["floors"]),
        "",
        least=1,
    )
    show("  our edges over theirs", built["edges"] / standard.edges, "", 1.2)

    def simulated(code, ebn0, frames=10**7, failures=_FAILURES):
        limits = {"max_frames": frames, "max_errors": failures, "jobs": os.cpu_count()}
        return ldpcstat.simulate(code, "biawgn", ebn0=ebn0, seed=_SEED, **limits, **decoding)

    theirs = getattr(simulated(contest.standard, contest.waterfall), contest.rate)
    higher, lower = (
        getattr(simulated(ours, contest.waterfall - it), contest.rate) for it in (0.2, 0.07)
    )
    lead = 0.07 + 0.13 * (ndtri(theirs) - ndtri(lower)) / (ndtri(higher) - ndtri(lower))
    show(
        f"  our lead at their {theirs:.1e}, at {contest.waterfall} dB",
        lead,
        "dB",
        least=contest.lead,
    )

    curves = (
        ldpcstat.floor(code, "biawgn", ebn0=contest.floors, seed=_SEED, **decoding)
        for code in (contest.standard, ours)
    )
    for other, own in zip(*curves, strict=True):
        rates = [getattr(it, contest.rate) for it in (other, own)]
        marks = ["" if it.confirmed else "≥ " for it in (other, own)]
        both = f"theirs {marks[0]}{rates[0]:.1e}, ours {marks[1]}{rates[1]:.1e}"
        show(f"  at {own.ebn0:.2f} dB: {both}", rates[1] / rates[0], "times", 1, digits=2)
    if is_counted:
        plain = simulated(ours, contest.floors[1], _PLAIN_FRAMES, _PLAIN_FAILURES)
        counted = f"{plain.frame_errors} of {plain.frames:,} plain frames fail"
        show(f"  at {plain.ebn0:.2f} dB, {counted}; 95% below", plain.fer_interval[1], "", digits=2)
