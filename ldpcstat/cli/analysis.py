"""The commands on ensembles of unbounded length: `thresholds`, `solve`, `evolve` and `tune`."""

import math
from dataclasses import asdict, replace

import ldpcstat
from ldpcstat.channels import Channel, parse_channel
from ldpcstat.cli.command import ENSEMBLES, Json, command
from ldpcstat.cli.output import at_level, print_json, print_rows, say
from ldpcstat.codes import Code, parse_code
from ldpcstat.codes.structured_matrices import as_structured
from ldpcstat.decoding.specification import FLOODING, SUM_PRODUCT, parse_decoder
from ldpcstat.density_evolution.options import EvolveOptions, ThresholdsOptions, TuneOptions
from ldpcstat.report.digits import rounded
from ldpcstat.solver.accuracy import default_tolerance
from ldpcstat.solver.options import SolveOptions
from ldpcstat.solver.records import MEANINGS, Evolution, Thresholds, with_coding_names

_DECODER_MEANINGS = {
    "spinodal": "decoder threshold",
    "sum_product": "unlimited sum-product",
    "shannon": MEANINGS["shannon"],
}
_DECIBELS_PER_RELATIVE_ERROR = 4.35
"""10 / ln 10, rounded up."""
_SHOWN_COLUMNS = 12
_SHOWN_ITERATIONS = 200


@command(group=ENSEMBLES, example="ldpcstat thresholds gallager:3,6 --channel biawgn")
def thresholds(options: ThresholdsOptions, json: Json = False) -> None:
    """Find the BP and MAP thresholds of a code on a channel, or the threshold of one decoder."""
    result = ldpcstat.thresholds(**vars(options))
    if json:
        return print_json(with_coding_names(result))
    _print_thresholds(result, parse_channel(options.channel))


@command(
    group=ENSEMBLES, example="ldpcstat tune gallager:3,6 --channel biawgn --bits 4 --iterations 10"
)
def tune(options: TuneOptions, json: Json = False) -> None:
    """Find the gain, scale and offset that give fixed-point min-sum its highest threshold."""
    result = ldpcstat.tune(**vars(options))
    if json:
        decoder = parse_decoder(result.decoder)
        settings = {"gain": decoder.gain, "scale": decoder.scale, "offset": decoder.offset}
        return print_json(with_coding_names(result) | settings)
    _print_thresholds(result, parse_channel(options.channel))
    say("", f"--decoder {result.decoder}")


def _print_thresholds(result: Thresholds, channel: Channel) -> None:
    say(f"{result.code} on {result.channel}, design rate {result.rate:.9g}")
    if result.target:
        limit = "any number of" if result.iterations is None else f"at most {result.iterations}"
        say(f"Decoder: {result.decoder}, {result.schedule}")
        say(f"Success: a bit error rate of {result.target:g} after {limit} iterations")
    say("")
    header = ["threshold", channel.symbol]
    if channel.noise_is_variance:
        header += ["σ", "Eb/N0 (dB)"]
    rows = [header]
    meanings = _DECODER_MEANINGS if result.target else MEANINGS
    for name, meaning in meanings.items():
        cells = [f"{meaning} ({name})", *_threshold_cells(result, name, channel)]
        padding = [""] * (len(header) - len(cells))
        rows.append(cells + padding)
    print_rows(rows)
    say("", f"Estimated error in {channel.symbol}: {result.error:.0e}.")
    if result.loss is not None:
        amount = f"{rounded(abs(result.loss), result.loss_error, 6)} in {channel.symbol}"
        if result.loss_db is not None:
            amount += f", or {abs(result.loss_db):.3f} dB"
        verb = "lies higher by" if result.loss < -result.loss_error else "loses"
        say(f"Against unlimited sum-product, it {verb} {amount}.")
    if result.group:
        say(f"It is in the paper's group {result.group}.")
    say(*result.notes)


def _threshold_cells(result: Thresholds, name: str, channel: Channel) -> list[str]:
    """One threshold to its known digits: the noise level, and σ and Eb/N0 where they apply."""
    noise = getattr(result, name)
    if noise is None:
        if name == "spinodal" and result.always_succeeds:
            return ["any noise"]
        return ["not determined" if name in result.undetermined else "none"]
    error = result.error
    if name == "sum_product":
        error = max(error, result.loss_error)
    cells = [rounded(noise, error)]
    if noise and channel.noise_is_variance:
        cells.append(rounded(math.sqrt(noise), error / math.sqrt(4 * noise)))
        ebn0 = channel.ebn0(noise, result.rate) or 0.0
        cells.append(rounded(ebn0, _DECIBELS_PER_RELATIVE_ERROR * error / noise, 6))
    return cells


@command(group=ENSEMBLES, example="ldpcstat solve gallager:3,6 --channel biawgn --noise 0.85")
def solve(options: SolveOptions, json: Json = False) -> None:
    """List every fixed point of density evolution at one noise level, stable or not."""
    solutions = ldpcstat.solve(**vars(options))
    if json:
        shared = {"noise": solutions.noise, "ebn0": solutions.ebn0, "notes": solutions.notes}
        return print_json([asdict(solution) | shared for solution in solutions])
    code = parse_code(options.code)
    channel = parse_channel(options.channel)
    noise = channel.level(options.noise, options.ebn0, code.rate)
    error = options.tolerance or default_tolerance(len(code.ensemble().check_edges))
    say(f"{code.name} on {channel.name} {at_level(channel, noise, code.rate)}", "")
    header = ("kind", "state", "overlap", "free energy (nats)", "entropy (bits)")
    rows = [
        (
            solution.kind,
            solution.state,
            rounded(solution.overlap, max(1e-4, 10 * error)),
            rounded(solution.free_energy, error),
            rounded(solution.entropy, error),
        )
        for solution in solutions
    ]
    print_rows([header, *rows])
    say(*solutions.notes)


@command(group=ENSEMBLES, example="ldpcstat evolve gallager:3,6 --channel biawgn --ebn0 1.5")
def evolve(options: EvolveOptions, json: Json = False) -> None:
    """Run density evolution, and give the bit error probability after each iteration."""
    code = parse_code(options.code)
    channel = parse_channel(options.channel)
    noise = channel.level(options.noise, options.ebn0, code.rate)
    result = ldpcstat.evolve(**vars(replace(options, noise=noise, ebn0=None)))
    if json:
        return print_json(asdict(result))
    say(f"{result.code} on {result.channel} {at_level(channel, noise, code.rate)}")
    if (result.decoder, result.schedule) != (SUM_PRODUCT, FLOODING):
        say(f"Decoder: {result.decoder}, {result.schedule}")
    say("")
    is_excerpt = _print_iterations(result, code)
    say("", _outcome(result))
    if is_excerpt:
        say("This is an excerpt; --json gives every iteration and column.")
    say(*result.notes)


def _print_iterations(result: Evolution, code: Code) -> bool:
    """Print evenly spaced iterations and variable types. Returns whether any were left out."""
    row_count, type_count = result.columns.shape
    last = row_count - 1
    iterations = [*range(0, last, math.ceil(row_count / _SHOWN_ITERATIONS)), last]
    columns = []
    if type_count > 1:
        columns = list(range(0, type_count, math.ceil(type_count / _SHOWN_COLUMNS)))
    labels = as_structured(code).variable_labels
    rows = [["iteration", "error probability", *(labels[column] for column in columns)]]
    for iteration in iterations:
        probabilities = [result.error_probability[iteration], *result.columns[iteration, columns]]
        rows.append([str(iteration), *(f"{probability:.3e}" for probability in probabilities)])
    print_rows(rows)
    return len(iterations) < row_count or type_count > _SHOWN_COLUMNS


def _outcome(result: Evolution) -> str:
    target = f"{result.target:g}"
    done = len(result.error_probability) - 1
    if result.iterations_needed is not None:
        return f"It reaches {target} after {result.iterations_needed} iterations."
    if result.stuck:
        return f"It never reaches {target}: decoding is stuck after {done} iterations."
    return f"It has not reached {target} after {done} iterations; --iterations allows more."
