"""Commands on ensembles of unbounded length."""

import math
from dataclasses import asdict
from typing import Annotated

from typer import Option

import ldpcstat
from ldpcstat.channels import Channel
from ldpcstat.cli import options as given
from ldpcstat.cli.output import at_level, print_json, print_rows, say
from ldpcstat.codes import Code
from ldpcstat.report.digits import rounded
from ldpcstat.solver.accuracy import default_tolerance
from ldpcstat.solver.records import MEANINGS

_SHOWN_COLUMNS = 12
_SHOWN_ITERATIONS = 200


def thresholds(
    code: Code,
    channel: Channel,
    tolerance: given.Tolerance = None,
    json: given.Json = False,
) -> None:
    """The BP, MAP and other thresholds of a code on a channel."""
    found = ldpcstat.thresholds(code, channel, tolerance)
    if json:
        return print_json(asdict(found))
    header = ["threshold", "", channel.symbol] + ["σ", "Eb/N0 (dB)"] * channel.noise_is_variance
    table = [header]
    for name, meaning in MEANINGS.items():
        noise = getattr(found, name)
        absent = "not determined" if name in found.undetermined else "none"
        cells = [name, meaning, absent if noise is None else rounded(noise, found.error)]
        if noise and channel.noise_is_variance:
            cells.append(rounded(math.sqrt(noise), found.error / math.sqrt(4 * noise)))
            decibels = channel.ebn0(noise, found.rate) or 0.0
            cells.append(rounded(decibels, 4.35 * found.error / noise, most=6))
        table.append(cells + [""] * (len(header) - len(cells)))
    say(f"{found.code} on {found.channel}, rate {found.rate:.9g}", "")
    print_rows(table)
    say("", f"Estimated error in {channel.symbol}: {found.error:.0e}.")
    say(*[f"It is in the paper's group {found.group}."] * bool(found.group), *found.notes)


def solve(
    code: Code,
    channel: Channel,
    noise: given.Noise = None,
    ebn0: given.Ebn0 = None,
    tolerance: given.Tolerance = None,
    json: given.Json = False,
) -> None:
    """Every solution at one noise level, stable or not."""
    level = channel.level(noise, ebn0, code.rate)
    solutions = ldpcstat.solve(code, channel, level, tolerance)
    if json:
        notes = (*code.notes, *channel.notes)
        where = {"noise": level, "ebn0": channel.ebn0(level, code.rate), "notes": notes}
        return print_json([asdict(solution) | where for solution in solutions])
    error = tolerance or default_tolerance(len(code.ensemble().check_edges))
    say(f"{code.name} on {channel.name} {at_level(channel, level, code.rate)}", "")
    print_rows(
        [("kind", "state", "overlap", "free energy (nats)", "entropy (bits)")]
        + [
            (
                *(s.kind, s.state, rounded(s.overlap, max(1e-4, 10 * error))),
                *(rounded(s.free_energy, error), rounded(s.entropy, error)),
            )
            for s in solutions
        ]
    )
    say(*code.notes, *channel.notes)


def evolve(
    code: Code,
    channel: Channel,
    noise: given.Noise = None,
    ebn0: given.Ebn0 = None,
    target: Annotated[float, Option(help="Stop at this error probability.")] = 1e-6,
    iterations: Annotated[int, Option(help="Stop after this many iterations.")] = 10_000,
    json: given.Json = False,
) -> None:
    """The error probability after each BP iteration."""
    level = channel.level(noise, ebn0, code.rate)
    found = ldpcstat.evolve(code, channel, level, iterations, target)
    if json:
        return print_json(asdict(found))
    done, width = len(found.error_probability) - 1, found.columns.shape[1]
    steps = sorted({*range(0, done, math.ceil((done + 1) / _SHOWN_ITERATIONS)), done})
    columns = range(0, width * (width > 1), math.ceil(width / _SHOWN_COLUMNS))
    labels = code.variable_labels
    say(f"{found.code} on {found.channel} {at_level(channel, level, code.rate)}", "")
    print_rows(
        [("iteration", "error probability", *(labels[column] for column in columns))]
        + [
            (i, *(f"{p:.3e}" for p in (found.error_probability[i], *found.columns[i, columns])))
            for i in steps
        ]
    )
    if found.iterations_needed is not None:
        say("", f"It reaches {target:g} after {found.iterations_needed} iterations.")
    elif found.stuck:
        say("", f"It never reaches {target:g}: decoding is stuck after {done} iterations.")
    else:
        say("", f"It has not reached {target:g} after {done} iterations; --iterations allows more.")
    if len(steps) <= done or width > _SHOWN_COLUMNS:
        say("This is an excerpt; --json gives every iteration and column.")
    say(*code.notes, *channel.notes)
