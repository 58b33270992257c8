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
from ldpcstat.codes.structured_matrices import as_structured
from ldpcstat.decoding.specification import FLOODING, SUM_PRODUCT, parse_decoder
from ldpcstat.report.digits import rounded
from ldpcstat.solver.accuracy import default_tolerance
from ldpcstat.solver.records import MEANINGS, Thresholds

_OF_A_DECODER = {
    "spinodal": "decoder threshold",
    "sum_product": "unlimited sum-product",
    "shannon": MEANINGS["shannon"],
}
_TUNED = ("gain", "scale", "offset")
_SHOWN_COLUMNS = 12
_SHOWN_ITERATIONS = 200


def thresholds(
    code: Code,
    channel: Channel,
    tolerance: given.Tolerance = None,
    decoder: given.DecoderName = None,
    schedule: given.Schedule = FLOODING,
    iterations: given.Iterations = None,
    target: given.Target = None,
    json: given.Json = False,
) -> None:
    """The BP, MAP and other thresholds of a code on a channel; or that of one decoder."""
    found = ldpcstat.thresholds(
        *(code, channel, tolerance),
        decoder=decoder,
        schedule=schedule,
        iterations=iterations,
        target=target,
    )
    print_json(asdict(found)) if json else _print_thresholds(found, channel)


def tune(
    code: Code,
    channel: Channel,
    bits: Annotated[int, Option(help="The bits of a message.")],
    iterations: given.Iterations = None,
    schedule: given.Schedule = FLOODING,
    target: given.Target = None,
    channel_bits: Annotated[int | None, Option(help="By default, as --bits.")] = None,
    posterior_bits: Annotated[int | None, Option(help="By default 16.")] = None,
    json: given.Json = False,
) -> None:
    """Find the gain, scale and offset that give fixed-point min-sum its highest threshold."""
    found = ldpcstat.tune(
        code, channel, bits, iterations, schedule, target, channel_bits, posterior_bits
    )
    if json:
        rule = parse_decoder(found.decoder)
        return print_json(asdict(found) | {key: getattr(rule, key) for key in _TUNED})
    _print_thresholds(found, channel)
    say("", f"--decoder {found.decoder}")


def _print_thresholds(found: Thresholds, channel: Channel) -> None:
    header = ["threshold", channel.symbol] + ["σ", "Eb/N0 (dB)"] * channel.noise_is_variance
    table = [header]
    for name, meaning in (_OF_A_DECODER if found.target else MEANINGS).items():
        noise = getattr(found, name)
        absent = "not determined" if name in found.undetermined else "none"
        if name == "spinodal" and found.always_succeeds:
            absent = "any noise"
        error = max(found.error, found.loss_error) if name == "sum_product" else found.error
        cells = [f"{meaning} ({name})", absent if noise is None else rounded(noise, error)]
        if noise and channel.noise_is_variance:
            cells.append(rounded(math.sqrt(noise), error / math.sqrt(4 * noise)))
            decibels = channel.ebn0(noise, found.rate) or 0.0
            cells.append(rounded(decibels, 4.35 * error / noise, most=6))
        table.append(cells + [""] * (len(header) - len(cells)))
    say(f"{found.code} on {found.channel}, rate {found.rate:.9g}")
    if found.target:
        limit = "any number of" if found.iterations is None else f"at most {found.iterations}"
        say(f"Decoder: {found.decoder}, {found.schedule}")
        say(f"Success: a bit error rate of {found.target:g} after {limit} iterations")
    say("")
    print_rows(table)
    say("", f"Estimated error in {channel.symbol}: {found.error:.0e}.")
    if found.loss is not None:
        amount = f"{rounded(abs(found.loss), found.loss_error, most=6)} in {channel.symbol}"
        amount += "" if found.loss_db is None else f", or {abs(found.loss_db):.3f} dB"
        verb = "lies higher by" if found.loss < -found.loss_error else "loses"
        say(f"Against unlimited sum-product, it {verb} {amount}.")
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
    decoder: given.DecoderName = None,
    schedule: given.Schedule = FLOODING,
    json: given.Json = False,
) -> None:
    """The error probability after each BP iteration."""
    level = channel.level(noise, ebn0, code.rate)
    found = ldpcstat.evolve(
        code, channel, level, iterations, target, decoder=decoder, schedule=schedule
    )
    if json:
        return print_json(asdict(found))
    done, width = len(found.error_probability) - 1, found.columns.shape[1]
    steps = sorted({*range(0, done, math.ceil((done + 1) / _SHOWN_ITERATIONS)), done})
    columns = range(0, width * (width > 1), math.ceil(width / _SHOWN_COLUMNS))
    labels = as_structured(code).variable_labels
    say(f"{found.code} on {found.channel} {at_level(channel, level, code.rate)}")
    if (found.decoder, found.schedule) != (SUM_PRODUCT, FLOODING):
        say(f"Decoder: {found.decoder}, {found.schedule}")
    say("")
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
    say(*found.notes)
