"""The commands that build a matrix: `lift` and `construct`."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import Annotated

import ldpcstat
from ldpcstat._support.results import fields_of
from ldpcstat.channels import Channel, parse_channel
from ldpcstat.cli.command import DESIGN, Json, command, output_file
from ldpcstat.cli.curve_files import PLOT_FORMS
from ldpcstat.cli.floor_table import print_comparison, print_floor
from ldpcstat.cli.levels import gap, print_levels
from ldpcstat.cli.output import print_json, print_rows, say
from ldpcstat.code_design.options import ConstructOptions, LiftOptions
from ldpcstat.code_design.results import Construction
from ldpcstat.codes.columns import spelled
from ldpcstat.codes.conversion import form_of
from ldpcstat.report.digits import interval

MatrixFile = Annotated[Path, output_file("A .qc, .alist, .mtx, .npz, .mat or .yaml file.")]


@command(
    group=DESIGN, example="ldpcstat lift gallager:3,6 --length 1008 --girth 8 --output H.alist"
)
def lift(options: LiftOptions, output: MatrixFile, json: Json = False) -> None:
    """Build a matrix without short cycles: circulants for a protograph, or else edge growth."""
    options = replace(options, circulants=form_of(output) == ".qc")
    result = ldpcstat.lift(**vars(options))
    notes = (*result.code.notes, *result.write(output))
    rows, columns = result.code.matrix.shape
    if json:
        return print_json(
            {
                "output": str(output),
                "length": options.length,
                "rows": rows,
                "columns": columns,
                "edges": result.edges,
                "girth": result.girth,
                "lifting": result.code.shifts.lifting if result.code.shifts else None,
                "distance": result.distance,
                "floors": [asdict(point) for point in result.floors],
                "notes": notes,
            }
        )
    cycles = f"girth {result.girth}" if result.girth else "no cycle"
    say(f"Wrote {output}: {rows} rows, {columns} columns, {result.edges} ones and {cycles}.")
    if result.distance:
        say(f"The lightest codeword found has weight {result.distance}.")
    if result.floors:
        say("")
        print_floor(result.floors, parse_channel(options.channel or "biawgn"))
        say("")
    say(*notes)


@command(
    group=DESIGN,
    example="ldpcstat construct --channel biawgn --rate 0.5 --length 648 --output code.qc",
)
def construct(
    options: ConstructOptions,
    output: MatrixFile,
    plot: Annotated[
        Path | None, output_file("Draw its error rates, and those of --against, in this file.")
    ] = None,
    json: Json = False,
) -> None:
    """Build a quasi-cyclic code for a length and a rate, with a good waterfall and a low floor."""
    form_of(output)  # refuse an unknown ending before the long search
    if plot:
        form_of(plot, PLOT_FORMS)
    result = ldpcstat.construct(**vars(options))
    notes = (*result.notes, *result.write(output))
    if plot:
        from ldpcstat.report.constructions import save_construction

        save_construction(result, plot)
    if json:
        facts = {"output": str(output), **fields_of(result), "bp_threshold": result.bp_threshold}
        del facts["protograph"]
        facts["waterfall"] = [point._asdict() for point in result.waterfall]
        facts["floors"] = [asdict(point) for point in result.floors]
        if rival := result.against:
            facts["against"] = rival._asdict() | {"floors": list(map(asdict, rival.floors))}
        facts["notes"] = notes
        return print_json(facts)
    rows, columns = result.protograph.base.shape
    say(f"Wrote {output}: {rows} × {columns} circulants of size {result.lifting}.", "")
    print_rows(
        [
            ("length", result.length),
            ("dimension", result.dimension),
            ("edges", result.edges),
            ("girth", result.girth),
            ("lightest codeword found", result.distance or "none"),
            ("rate", f"{result.rate:.6g}"),
            ("unsent block columns", spelled(result.punctured) or "none"),
        ]
    )
    say("")
    channel = parse_channel(options.channel)
    _print_prediction(result, channel)
    _print_simulation(result, channel)
    _print_floor(result, channel)
    say("", *notes)
    if plot:
        say(f"Wrote {plot}.")


def _print_floor(result: Construction, channel: Channel) -> None:
    if rival := result.against:
        say("", f"Beside {rival.code}, with the same decoder:")
        print_comparison(result, rival, channel)
    elif result.floors:
        say("", "Its floor, by importance sampling:")
        print_floor(result.floors, channel)
    if result.reached_noise:
        where = f"{channel.symbol} = {result.reached_noise:.4g}"
        if result.reached_ebn0 is not None:
            where += f", or {result.reached_ebn0:.2f} dB"
        say(f"With this decoder, and floor included, it reaches FER {result.fer:g} at {where}.")


def _print_prediction(result: Construction, channel: Channel) -> None:
    levels = [
        (f"sum-product's waterfall at FER {result.fer:g}", result.predicted_noise),
        ("the best of this length", result.limit_noise),
        ("BP threshold of sum-product", result.spinodal),
    ]
    if any(noise for _, noise in levels):
        print_levels(channel, result.rate, levels)
        say(*gap(channel, result.gap, result.gap_db, "Sum-product's predicted"), "")


def _print_simulation(result: Construction, channel: Channel) -> None:
    limit = f"at most {result.iterations} iterations"
    say(f"Simulated with {result.decoder}, {result.schedule}, {limit}:")
    rows = [[channel.symbol, "Eb/N0 (dB)", "FER", "95% interval", "predicted for sum-product"]]
    for point in result.waterfall:
        rows.append(
            [
                f"{point.noise:.4g}",
                f"{point.ebn0 or 0:.2f}",
                f"{point.fer:.2g}",
                interval(point.fer_interval),
                "none" if point.predicted_fer is None else f"{point.predicted_fer:.2g}",
            ]
        )
    if not channel.noise_is_variance:
        for row in rows:
            del row[1]  # only a variance has an Eb/N0
    print_rows(rows)
    if result.simulated_fer:
        whose = f"At FER {result.simulated_fer:.2g}, this decoder's simulated"
        say(*gap(channel, result.simulated_gap, result.simulated_gap_db, whose))
