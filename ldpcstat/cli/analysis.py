"""Commands on ensembles of unbounded length."""

import math
from dataclasses import asdict
from typing import Annotated

from typer import Option

import ldpcstat
from ldpcstat.channels import parse_channel
from ldpcstat.channels.base import noise_in_decibels
from ldpcstat.cli import options as given
from ldpcstat.cli.output import print_json, print_rows, say
from ldpcstat.codes.summary import summarise
from ldpcstat.report.digits import rounded
from ldpcstat.solver.accuracy import default_tolerance
from ldpcstat.solver.records import MEANINGS

_SHOWN_COLUMNS = 12
_SHOWN_ITERATIONS = 200


def thresholds(
    code: given.CodeText,
    channel: given.ChannelText,
    tolerance: given.Tolerance = None,
    punctured: given.Punctured = None,
    rows: given.Rows = None,
    entries: given.Entries = None,
    json: given.Json = False,
) -> None:
    """The BP, MAP and other thresholds of a code on a channel."""
    parsed, medium = given.read_code(code, punctured, rows, entries), parse_channel(channel)
    found = ldpcstat.thresholds(parsed, medium, tolerance)
    if json:
        return print_json(asdict(found))
    header = ["threshold", "", medium.symbol] + ["σ", "Eb/N0 (dB)"] * medium.noise_is_variance
    table = [header]
    for name, meaning in MEANINGS.items():
        noise = getattr(found, name)
        absent = "not determined" if name in found.undetermined else "none"
        cells = [name, meaning, absent if noise is None else rounded(noise, found.error)]
        if noise and medium.noise_is_variance:
            cells.append(rounded(math.sqrt(noise), found.error / math.sqrt(4 * noise)))
            decibels = noise_in_decibels(noise, found.rate)
            cells.append(rounded(decibels, 4.35 * found.error / noise, most=6))
        table.append(cells + [""] * (len(header) - len(cells)))
    say(f"{found.code} on {found.channel}, rate {found.rate:.9g}", "")
    print_rows(table)
    say("", f"Estimated error in {medium.symbol}: {found.error:.0e}.")
    say(*[f"It is in the paper's group {found.group}."] * bool(found.group), *found.notes)


def solve(
    code: given.CodeText,
    channel: given.ChannelText,
    noise: given.Noise = None,
    tolerance: given.Tolerance = None,
    punctured: given.Punctured = None,
    rows: given.Rows = None,
    entries: given.Entries = None,
    json: given.Json = False,
) -> None:
    """Every solution at one noise level, stable or not."""
    parsed = given.read_code(code, punctured, rows, entries)
    medium, level = given.read_channel(channel, noise)
    solutions = ldpcstat.solve(parsed, medium, level, tolerance)
    if json:
        return print_json([asdict(solution) for solution in solutions])
    error = tolerance or default_tolerance(len(parsed.ensemble().check_edges))
    say(f"{parsed.name} on {medium.name} at {medium.symbol} = {level:.10g}", "")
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
    say(*parsed.notes, *medium.notes)


def evolve(
    code: given.CodeText,
    channel: given.ChannelText,
    noise: given.Noise = None,
    target: Annotated[float, Option(help="Stop at this error probability.")] = 1e-6,
    iterations: Annotated[int, Option(help="Stop after this many iterations.")] = 10_000,
    punctured: given.Punctured = None,
    rows: given.Rows = None,
    entries: given.Entries = None,
    json: given.Json = False,
) -> None:
    """The error probability after each BP iteration."""
    parsed = given.read_code(code, punctured, rows, entries)
    medium, level = given.read_channel(channel, noise)
    found = ldpcstat.evolve(parsed, medium, level, iterations, target)
    if json:
        return print_json(asdict(found))
    done, width = len(found.error_probability) - 1, found.columns.shape[1]
    steps = sorted({*range(0, done, math.ceil((done + 1) / _SHOWN_ITERATIONS)), done})
    columns = range(0, width * (width > 1), math.ceil(width / _SHOWN_COLUMNS))
    labels = parsed.variable_labels
    say(f"{found.code} on {found.channel} at {medium.symbol} = {level:.10g}", "")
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
    say(*parsed.notes, *medium.notes)


def describe(
    code: given.CodeText,
    punctured: given.Punctured = None,
    rows: given.Rows = None,
    entries: given.Entries = None,
    json: given.Json = False,
) -> None:
    """The rate and degrees of a code, and how its file was read."""
    summary = summarise(given.read_code(code, punctured, rows, entries))
    if json:
        return print_json(summary._asdict())
    say(summary.code, *summary.notes, "")
    print_rows(
        [
            ("design rate", f"{summary.rate:.9g}"),
            ("edge types", summary.edge_types),
            ("variables not sent", f"{summary.unsent_share:.6g} of all"),
        ]
    )
    say("")
    print_rows(
        [("node", "degree", "share of nodes", "share of edges")]
        + [
            (side, degree, f"{share:.6f}", f"{by_edge[degree]:.6f}")
            for side, by_node, by_edge in (
                ("variable", summary.variable_nodes, summary.variable_edges),
                ("check", summary.check_nodes, summary.check_edges),
            )
            for degree, share in by_node.items()
        ]
    )
