"""The commands that draw random numbers: `simulate`, `sample` and `population`."""

import sys
from contextlib import nullcontext
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import ldpcstat
from ldpcstat._support import progress
from ldpcstat._support.files.writing import check_writable
from ldpcstat.channels import Channel, parse_channel
from ldpcstat.cli.command import ENSEMBLES, FINITE_CODES, MATRICES, Json, command, output_file
from ldpcstat.cli.curve_files import PlotFile, TableFile, check_files, write_curve
from ldpcstat.cli.curve_table import CurveTable
from ldpcstat.cli.output import at_level, print_json, print_rows, say
from ldpcstat.codes import parse_code
from ldpcstat.codes.conversion import MATRIX_FORMS, write_matrix
from ldpcstat.codes.shared_options import OUTPUT_GROUP
from ldpcstat.finite_length.theory import PATIENCE_SECONDS, SimulatedSetup, TheorySearch
from ldpcstat.report.digits import interval, rounded
from ldpcstat.simulation.curve import SimulatedCurve
from ldpcstat.simulation.levels import is_curve
from ldpcstat.simulation.options import PopulationOptions, SampleOptions, SimulateOptions
from ldpcstat.simulation.result import Simulation

if TYPE_CHECKING:
    from ldpcstat.simulation.curve_run import CurveRun


_INTERRUPTED = 130
"""The shell's exit status for Ctrl-C."""
_PATIENCE_AFTER_INTERRUPT = 2
"""The seconds for which the plot then still waits for its threshold and prediction."""


@command(
    group=FINITE_CODES,
    example="ldpcstat simulate gallager:3,6 --channel biawgn --ebn0 1:0.25:2 --length 2000 "
    "--plot curve.png",
)
def simulate(
    options: SimulateOptions, output: TableFile = None, plot: PlotFile = None, json: Json = False
) -> None:
    """Decode frames of one finite code and count the errors, at one level or along a curve."""
    from ldpcstat.simulation.curve_run import CurveRun

    check_files(output, plot, options.vectors)
    run = CurveRun(options)
    with TheorySearch(_setup_of(run)) if plot else nullcontext() as search:
        if is_curve(options.noise, options.ebn0):
            curve = _run_curve(run, output, json)
        else:
            curve = _run_one_level(run, output, json)
        # Beside JSON, remarks go to standard error.
        remark = partial(print, file=sys.stderr) if json else say
        for note in curve.notes:
            remark(note)
        written = [options.vectors, output] if curve else []
        if plot and search and curve:
            from ldpcstat.report.curves import save_curve

            progress.report("finding the threshold for the plot")
            patience = _PATIENCE_AFTER_INTERRUPT if curve.interrupted else PATIENCE_SECONDS
            theory = search.result(patience)
            save_curve(curve, theory, plot)
            for note in theory.notes:
                remark(note)
            written.append(plot)
    if not json:
        say(*(f"Wrote {path}." for path in written if path))
    if curve.interrupted:
        raise typer.Exit(_INTERRUPTED)


def _setup_of(run: "CurveRun") -> SimulatedSetup:
    return SimulatedSetup(
        code=run.simulator.family,
        channel=run.simulator.channel,
        length=run.simulator.code.length,
        decoder=run.simulator.decoder.name,
        schedule=run.options.schedule,
        iterations=run.options.iterations,
        noises=run.noises,
    )


def _run_curve(run: "CurveRun", output: Path | None, json: bool) -> SimulatedCurve:
    simulator = run.simulator
    channel, rate = simulator.channel, simulator.rate
    in_decibels = run.options.ebn0 is not None

    def as_given(noise: float) -> float:
        return (channel.ebn0(noise, rate.value) or 0.0) if in_decibels else noise

    table = CurveTable(
        unit="Eb/N0" if in_decibels else channel.symbol,
        levels=[as_given(noise) for noise in run.noises],
        max_frames=run.options.max_frames,
    )

    def on_level(so_far: SimulatedCurve) -> None:
        if not json:
            table.print_level(as_given(so_far[-1].noise), so_far[-1], so_far.seconds[-1])
        if output:  # so that even a job that is killed leaves its rows
            write_curve(so_far, output)

    if not json:
        units = f", with Eb/N0 in dB at the {rate.kind} {rate.value:.6g}" if in_decibels else ""
        _print_heading(run, units)
        say(
            f"A level's first line counts {_counted_bits(run)}, and its second the message.",
            *simulator.notes,
            "",
        )
        table.print_header()
    curve = run.run(on_level)
    if json:
        print_json(curve.records())
    if output and curve:
        write_curve(curve, output)
    return curve


def _run_one_level(run: "CurveRun", output: Path | None, json: bool) -> SimulatedCurve:
    if output:  # it has a column for the throughput
        run.load_kernels()
    found, seconds = run.run_level(run.noises[0])
    if json:
        print_json(asdict(found))
    else:
        _print_one_level(run, found)
    curve = SimulatedCurve([found], seconds=[seconds])
    if output:
        write_curve(curve, output)
    return curve


def _print_heading(run: "CurveRun", levels: str) -> None:
    simulator, options = run.simulator, run.options
    code = f"{simulator.family.name} of length {simulator.code.length}"
    decoder = f"{simulator.decoder.name}, {options.schedule}"
    say(f"{code} on {simulator.channel.name}{levels}")
    say(f"Decoder: {decoder}, at most {options.iterations} iterations")


def _counted_bits(run: "CurveRun") -> str:
    """In words, the bits that `fer` and `ber` count."""
    code = run.simulator.code
    if not code.judged[code.sent_columns].any():
        return "the MN code's message"
    if code.judged.sum() > code.length:
        return "the sent bits and those punctured at random"
    return "the sent bits"


def _print_one_level(run: "CurveRun", found: Simulation) -> None:
    rate = run.simulator.rate
    _print_heading(run, " " + at_level(run.simulator.channel, found.noise, rate.value, rate.kind))
    say("")
    print_rows(
        [
            ("", "", "95% interval"),
            ("frames", found.frames, ""),
            ("frame errors", found.frame_errors, ""),
            ("frame error rate", f"{found.fer:.3g}", interval(found.fer_interval)),
            ("bit error rate", f"{found.ber:.3g}", interval(found.ber_interval)),
            ("overlap", f"{found.overlap:.6g}", interval(found.overlap_interval, digits=6)),
            ("mean iterations", f"{found.mean_iterations:.1f}", ""),
            ("message errors", found.message_frame_errors, ""),
            ("message FER", f"{found.message_fer:.3g}", interval(found.message_fer_interval)),
            ("message BER", f"{found.message_ber:.3g}", interval(found.message_ber_interval)),
        ]
    )
    say(
        f"The last three rows count the {found.message_bits} message bits, and the others "
        f"{_counted_bits(run)}.",
        *found.notes,
    )


@command(group=MATRICES, example="ldpcstat sample gallager:3,6 --length 1000 --output H.alist")
def sample(
    options: SampleOptions,
    output: Annotated[Path, output_file("A .mtx, .npz, .mat or .qc file, or else an alist.")],
    json: Json = False,
) -> None:
    """Draw a random parity-check matrix without double edges, or lift a matrix of shifts."""
    drawn = ldpcstat.sample(**vars(options))
    form = output.suffix.lower() if output.suffix.lower() in MATRIX_FORMS else ".alist"
    notes = (*drawn.notes, *write_matrix(drawn, output, form))
    if json:
        return print_json({"output": str(output), "length": drawn.length, "notes": notes})
    (height, width), ones = drawn.matrix.shape, len(drawn.matrix.rows)
    say(f"Wrote {output}: {height} rows, {width} columns and {ones} ones.", *notes)


@command(group=ENSEMBLES, example="ldpcstat population gallager:3,6 --channel biawgn --noise 0.9")
def population(
    options: PopulationOptions,
    folder: Annotated[
        Path | None,
        typer.Option(
            "--output",
            help="A folder for the densities, as parquet, PDF and PNG.",
            rich_help_panel=OUTPUT_GROUP,
        ),
    ] = None,
    json: Json = False,
) -> None:
    """Run density evolution by Monte Carlo (population dynamics), as an independent check."""
    channel = parse_channel(options.channel)
    if folder:
        check_writable(folder / "densities.parquet")
    found = ldpcstat.population(**vars(options))
    if folder:
        _save_densities(found, channel, folder)
    if json:
        return print_json({key: value for key, value in vars(found).items() if key != "densities"})
    where = at_level(channel, found.noise, parse_code(options.code).rate)
    say(f"{found.code} on {found.channel} {where}")
    say(f"{found.size} members, {found.sweeps} sweeps", "")
    means = {
        "overlap": (found.overlap, found.overlap_error),
        "entropy (bits)": (found.entropy, found.entropy_error),
    }
    rows = [
        (name, rounded(mean, error / 10, most=7), f"{error:.2g}")
        for name, (mean, error) in means.items()
    ]
    print_rows([("", "mean", "standard error"), *rows])
    if folder:
        say(f"The densities are in {folder}.")
    say(*found.notes)


def _save_densities(found: "ldpcstat.Population", channel: Channel, folder: Path) -> None:
    from ldpcstat._support.files.parquet import schema_of, write_rows
    from ldpcstat.pipeline.results import load_table
    from ldpcstat.pipeline.stages.population import DENSITIES, PopulationRun, bins
    from ldpcstat.report.densities import save_densities

    rows = ((None, *row) for row in bins([PopulationRun.of(found)]))
    write_rows(folder / f"{DENSITIES.name}.parquet", schema_of(DENSITIES.columns), rows)
    save_densities(load_table(folder, DENSITIES.name), channel, folder)
