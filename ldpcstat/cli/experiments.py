"""Commands that draw random numbers."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

from typer import Context, Option

import ldpcstat
from ldpcstat.channels import Channel
from ldpcstat.cli import options as given
from ldpcstat.cli.output import at_level, print_json, print_rows, say
from ldpcstat.codes import Code
from ldpcstat.decoders.rules import DEFAULT_SCALE, FLOODING
from ldpcstat.files.writing import check_writable
from ldpcstat.graphs.true_rate import rate_for_ebn0
from ldpcstat.report.digits import interval, rounded


def simulate(
    context: Context,
    code: Code,
    channel: Channel,
    noise: given.Noise = None,
    ebn0: given.Ebn0 = None,
    length: given.Length = None,
    seed: given.Seed = 0,
    max_frames: Annotated[int, Option(help="Stop after this many frames.")] = 1000,
    max_errors: Annotated[int, Option(help="Stop after this many failed frames.")] = 100,
    iterations: Annotated[int, Option(help="The most iterations for one frame.")] = 200,
    algorithm: Annotated[
        str, Option(help="The older form of --decoder. Here min-sum is min-sum:scale=0.8.")
    ] = "sum-product",
    scale: Annotated[float, Option(help="The scale of --algorithm min-sum.")] = 0.8,
    reveal: Annotated[float, Option(help="The share of unsent bits told to the decoder.")] = 0.0,
    lifting: given.Lifting = None,
    decoder: given.DecoderName = None,
    schedule: given.Schedule = FLOODING,
    jobs: given.Jobs = 1,
    vectors: Annotated[
        Path | None, Option(help="Save test vectors: a .npz, .mat, .json, .csv or .txt file.")
    ] = None,
    random_words: Annotated[
        bool, Option("--random-words", help="Vectors of random codewords, and not of zeros.")
    ] = False,
    json: given.Json = False,
) -> None:
    """Decode frames of one finite code, and count the errors."""
    source = context.get_parameter_source("scale")
    found = ldpcstat.simulate(
        code,
        channel,
        noise=noise,
        ebn0=ebn0,
        length=length,
        seed=seed,
        max_frames=max_frames,
        max_errors=max_errors,
        iterations=iterations,
        algorithm=algorithm,
        scale=scale if source and source.name == "COMMANDLINE" else DEFAULT_SCALE,
        reveal=reveal,
        lifting=lifting,
        decoder=decoder,
        schedule=schedule,
        jobs=jobs,
        vectors=vectors,
        random_words=random_words,
    )
    if json:
        return print_json(asdict(found))
    where = at_level(channel, found.noise, rate_for_ebn0(code))
    say(f"{found.code} of length {found.length} on {found.channel} {where}")
    say(f"Decoder: {found.decoder}, {found.schedule}, at most {iterations} iterations", "")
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
    say(*found.notes, *[f"Wrote {vectors}."] * bool(vectors))


def population(
    code: Code,
    channel: Channel,
    noise: given.Noise = None,
    ebn0: given.Ebn0 = None,
    seed: given.Seed = 0,
    size: Annotated[int | None, Option(help="Members per edge type; up to 50,000.")] = None,
    sweeps: Annotated[int, Option(help="Sweeps; doubled while the result drifts.")] = 400,
    start: Annotated[float | None, Option(help="The share of certain messages at first.")] = None,
    folder: Annotated[
        Path | None, Option("--output", help="A folder for the densities, as parquet, PDF and PNG.")
    ] = None,
    json: given.Json = False,
) -> None:
    """Solve the saddle-point equations by Monte Carlo, as an independent check."""
    level = channel.level(noise, ebn0, code.rate)
    if folder:
        check_writable(folder / "densities.parquet")
    found = ldpcstat.population(code, channel, level, seed, size, sweeps, start)
    if folder:
        _save_densities(found, channel, folder)
    if json:
        return print_json({key: value for key, value in vars(found).items() if key != "densities"})
    say(f"{found.code} on {found.channel} {at_level(channel, level, code.rate)}")
    say(f"{found.size} members, {found.sweeps} sweeps", "")
    print_rows(
        [("", "mean", "standard error")]
        + [
            (name, rounded(value, error / 10, most=7), f"{error:.2g}")
            for name, value, error in (
                ("overlap", found.overlap, found.overlap_error),
                ("entropy (bits)", found.entropy, found.entropy_error),
            )
        ]
    )
    say(*[f"The densities are in {folder}."] * bool(folder), *found.notes)


def _save_densities(found: "ldpcstat.Population", channel: Channel, folder: Path) -> None:
    from ldpcstat.files.parquet import schema_of, write_rows
    from ldpcstat.pipeline.results import load_table
    from ldpcstat.report.densities import save_densities
    from ldpcstat.stages.population import DENSITIES, Run, bins

    rows = ((None, *row) for row in bins([Run.of(found)]))
    write_rows(folder / f"{DENSITIES.name}.parquet", schema_of(DENSITIES.columns), rows)
    save_densities(load_table(folder, DENSITIES.name), channel, folder)
