"""The commands that draw random numbers: `simulate`, `sample` and `population`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

import ldpcstat
from ldpcstat._support.files.writing import check_writable
from ldpcstat.channels import Channel, parse_channel
from ldpcstat.cli.command import ENSEMBLES, FINITE_CODES, MATRICES, Json, command, output_file
from ldpcstat.cli.output import at_level, print_json, print_rows, say
from ldpcstat.codes import parse_code
from ldpcstat.codes.conversion import MATRIX_FORMS, write_matrix
from ldpcstat.codes.shared_options import OUTPUT_GROUP
from ldpcstat.report.digits import interval, rounded
from ldpcstat.simulation.options import PopulationOptions, SampleOptions, SimulateOptions


@command(
    group=FINITE_CODES,
    example="ldpcstat simulate gallager:3,6 --channel biawgn --ebn0 1.6 --length 2000",
)
def simulate(options: SimulateOptions, json: Json = False) -> None:
    """Decode frames of one finite code, and count the errors."""
    found = ldpcstat.simulate(**vars(options))
    if json:
        return print_json(asdict(found))
    where = at_level(parse_channel(options.channel), found.noise, found.rate or 0.0)
    say(f"{found.code} of length {found.length} on {found.channel} {where}")
    say(f"Decoder: {found.decoder}, {found.schedule}, at most {options.iterations} iterations", "")
    print_rows(
        [
            ("", "", "95% interval"),
            ("frames", found.frames, ""),
            ("frame errors", found.frame_errors, ""),
            ("frame error rate", f"{found.fer:.3g}", interval(found.fer_interval)),
            ("bit error rate", f"{found.ber:.3g}", interval(found.ber_interval)),
            ("overlap", f"{found.overlap:.6g}", interval(found.overlap_interval, digits=6)),
            ("mean iterations", f"{found.mean_iterations:.1f}", ""),
        ]
    )
    say(*found.notes)
    if options.vectors:
        say(f"Wrote {options.vectors}.")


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
