"""The commands that build a matrix: `lift` and `construct`."""

from pathlib import Path
from typing import Annotated

from typer import Option

import ldpcstat
from ldpcstat.channels import Channel
from ldpcstat.cli import options as given
from ldpcstat.cli.levels import gap, print_levels
from ldpcstat.cli.output import print_json, print_rows, say
from ldpcstat.codes import Code
from ldpcstat.codes.columns import spelled
from ldpcstat.codes.conversion import form_of
from ldpcstat.decoding.specification import FLOODING
from ldpcstat.report.digits import interval

Output = Annotated[Path, Option(help="A .qc, .alist, .mtx, .npz, .mat or .yaml file.")]
Length = Annotated[int, Option(help="The number of sent bits.")]
Effort = Annotated[float, Option(help="The budget of work, as a multiple of the usual.")]


def lift(
    code: Code,
    length: Length,
    output: Output,
    girth: Annotated[int | None, Option(help="The lowest girth that will do.")] = None,
    seed: given.Seed = 0,
    effort: Effort = 1,
    json: given.Json = False,
) -> None:
    """Build a matrix without short cycles: circulants for a protograph, or else edge growth."""
    circulants = form_of(output) == ".qc"
    found = ldpcstat.lift(code, length, girth, seed=seed, effort=effort, circulants=circulants)
    notes, (height, width) = (*found.code.notes, *found.write(output)), found.code.matrix.shape
    if json:
        size = found.code.shifts.lifting if found.code.shifts else None
        facts = {"length": length, "rows": height, "columns": width, "edges": found.edges}
        return print_json(
            {"output": str(output), **facts, "girth": found.girth, "lifting": size, "notes": notes}
        )
    cycles = f"girth {found.girth}" if found.girth else "no cycle"
    say(f"Wrote {output}: {height} rows, {width} columns, {found.edges} ones and {cycles}.", *notes)


def construct(
    channel: Channel,
    rate: Annotated[float, Option(help="The lowest rate that will do.")],
    length: Length,
    output: Output,
    iterations: Annotated[int, Option(help="The most iterations for one frame.")] = 50,
    fer: Annotated[float, Option(help="The frame error rate to design for.")] = 1e-3,
    decoder: given.DecoderName = None,
    schedule: given.Schedule = FLOODING,
    max_edges: Annotated[int | None, Option(help="By default 4.2 for each sent bit.")] = None,
    effort: Effort = 1,
    seed: given.Seed = 0,
    jobs: given.AllJobs = None,
    json: given.Json = False,
) -> None:
    """Search, lift and simulate a quasi-cyclic code for a length and a rate."""
    form_of(output)
    found = ldpcstat.construct(
        *(channel, rate, length, iterations, fer),
        decoder=decoder,
        schedule=schedule,
        max_edges=max_edges,
        effort=effort,
        seed=seed,
        jobs=jobs,
    )
    notes = (*found.notes, *found.write(output))
    if json:
        facts = {key: value for key, value in vars(found).items() if key != "protograph"}
        points = [point._asdict() for point in found.waterfall]
        return print_json({"output": str(output)} | facts | {"waterfall": points, "notes": notes})
    height, width = found.protograph.base.shape
    say(f"Wrote {output}: {height} × {width} circulants of size {found.lifting}.", "")
    facts = {name: getattr(found, name) for name in ("length", "dimension", "edges", "girth")}
    unsent = spelled(found.punctured) or "none"
    print_rows([*facts.items(), ("rate", f"{found.rate:.6g}"), ("unsent block columns", unsent)])
    say("")
    levels = [
        (f"predicted for sum-product at FER {fer:g}", found.predicted_noise),
        ("the best of this length", found.limit_noise),
    ]
    levels.append(("BP threshold of sum-product", found.spinodal))
    if any(noise for _, noise in levels):
        print_levels(channel, found.rate, levels)
        say(*gap(channel, found.gap, found.gap_db, "Sum-product's predicted"), "")
    say(f"Simulated with {found.decoder}, {found.schedule}, at most {iterations} iterations:")
    header = [channel.symbol, "Eb/N0 (dB)", "FER", "95% interval", "predicted for sum-product"]
    rows = [
        [
            *(f"{it.noise:.4g}", f"{it.ebn0 or 0:.2f}", f"{it.fer:.2g}", interval(it.fer_interval)),
            "none" if it.predicted_fer is None else f"{it.predicted_fer:.2g}",
        ]
        for it in found.waterfall
    ]
    print_rows(row if channel.noise_is_variance else row[:1] + row[2:] for row in [header, *rows])
    if found.simulated_fer:
        whose = f"At FER {found.simulated_fer:.2g}, this decoder's simulated"
        say(*gap(channel, found.simulated_gap, found.simulated_gap_db, whose))
    say("", *notes)
