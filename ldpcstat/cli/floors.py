"""The commands about one matrix's error floor: `distance`, `trapping-sets` and `floor`."""

import sys
from contextlib import nullcontext
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import ldpcstat
from ldpcstat._support.errors import InputError
from ldpcstat._support.files.writing import write_text
from ldpcstat.cli.command import FLOORS, Json, command, output_file
from ldpcstat.cli.curve_files import PLOT_FORMS, TableFile, check_files, write_curve
from ldpcstat.cli.floor_table import FLOOR_LEGEND, rate_cells, status_of
from ldpcstat.cli.output import print_json, print_rows, say
from ldpcstat.codes.conversion import form_of
from ldpcstat.error_floor.options import DistanceOptions, FloorOptions, TrappingSetsOptions
from ldpcstat.error_floor.results import ErrorFloor, FloorCurve, TrappingSets
from ldpcstat.finite_length.theory import SimulatedSetup, TheorySearch
from ldpcstat.report.subject import short
from ldpcstat.simulation.levels import is_curve

if TYPE_CHECKING:
    from ldpcstat.error_floor.floor_run import FloorRun

_INTERRUPTED = 130
_FLOOR_ROW = "{:>8}  {:>15}  {:>15}  {:<11}  {}"


@command(group=FLOORS, example="ldpcstat distance wifi:648,1/2")
def distance(options: DistanceOptions, json: Json = False) -> None:
    """Find a matrix's lightest codewords and smallest stopping sets, with proved bounds."""
    found = ldpcstat.distance(**vars(options))
    if json:
        return print_json(asdict(found))
    say(found.code if found.length is None else f"{found.code} of length {found.length}", "")
    if found.length:
        rows = [
            ("", "lightest found", "how many", "proved at least"),
            ("codewords", found.distance, found.multiplicity, found.lower_bound),
            (
                "stopping sets",
                found.stopping_size,
                found.stopping_multiplicity,
                found.stopping_lower_bound,
            ),
        ]
        print_rows([["none" if cell is None else cell for cell in row] for row in rows])
        say("")
    if found.word:
        say(f"One such codeword, by columns from 0: {' '.join(map(str, found.word))}")
    if found.protograph_bound:
        say(f"No circulant lift of its protograph has a distance above {found.protograph_bound}.")
    say(*found.notes)


@command(
    group=FLOORS,
    example="ldpcstat trapping-sets wifi:648,1/2 --max-size 8 --max-unsatisfied 2 --plot set.png",
)
def trapping_sets(
    options: TrappingSetsOptions,
    output: Annotated[Path | None, output_file("Write every set into this .csv file.")] = None,
    plot: Annotated[
        Path | None, output_file("Draw one set in this .png, .pdf or .svg file.")
    ] = None,
    draw: Annotated[
        str | None,
        output_file(
            "The class to draw, as in 8,2. By default, one with the fewest unsatisfied checks."
        ),
    ] = None,
    json: Json = False,
) -> None:
    """Count a matrix's leafless elementary trapping sets, and how many are absorbing."""
    for path, forms in (output, (".csv", ".txt")), (plot, PLOT_FORMS):
        if path:
            form_of(path, forms)
    size, unsatisfied = _drawn_class(draw, plot)
    found = ldpcstat.trapping_sets(**vars(options))
    if json:
        print_json(asdict(found))
    else:
        _print_classes(found)
    if output:
        _write_sets(found, output)
    if plot:
        from ldpcstat.report.style import drawing

        with drawing([plot], short(found.code), width=4.4, font_size=10, dpi=200) as figure:
            found.plot(figure.subplots(), size=size, unsatisfied=unsatisfied)
    if not json:
        say(*(f"Wrote {path}." for path in (output, plot) if path))


def _drawn_class(draw: str | None, plot: Path | None) -> tuple[int | None, int | None]:
    if draw is None:
        return None, None
    words = [word.strip() for word in draw.strip("() ").split(",")]
    if len(words) != 2 or not all(map(str.isdecimal, words)) or not plot:
        raise InputError("--draw takes a size and a number of unsatisfied checks, and needs --plot")
    return int(words[0]), int(words[1])


def _print_classes(found: TrappingSets) -> None:
    say(f"{found.code} of length {found.length}", "")
    rows: list[tuple[object, ...]] = [
        ("size", "unsatisfied", "count", "absorbing", "fully absorbing")
    ]
    for it in found.classes:
        counts = it.count, it.absorbing, it.fully_absorbing
        rows.append((it.size, it.unsatisfied, *(n if it.complete else f"≥ {n}" for n in counts)))
    if found.classes:
        print_rows(rows)
        say("")
    say(
        f"There is no {'other ' if found.classes else ''}leafless elementary set of up to "
        f"{found.complete_up_to} bits with at most {found.max_unsatisfied} unsatisfied checks.",
        *found.notes,
    )


def _write_sets(found: TrappingSets, path: Path) -> None:
    lines = ["size,unsatisfied,columns"]
    for it in found.classes:
        sets = found.sets(it.size, it.unsatisfied)
        lines += [f"{it.size},{it.unsatisfied},{' '.join(map(str, columns))}" for columns in sets]
    write_text(path, "\n".join(lines) + "\n")


@command(
    group=FLOORS,
    example="ldpcstat floor wifi:648,1/2 --channel biawgn --ebn0 3:0.5:5 --plot floor.png",
)
def floor(
    options: FloorOptions,
    output: TableFile = None,
    plot: Annotated[
        Path | None,
        output_file("Draw the floor, a plain simulation of the waterfall and its prediction."),
    ] = None,
    json: Json = False,
) -> None:
    """Estimate error rates far below the reach of simulation, and the sets that cause them."""
    from ldpcstat.error_floor.floor_run import FloorRun

    check_files(output, plot)
    run = FloorRun(options)

    def on_level(so_far: FloorCurve) -> None:
        if not json:
            _print_row(so_far[-1], in_decibels=options.ebn0 is not None)
        if output:
            write_curve(so_far, output)

    with TheorySearch(_setup_of(run)) if plot else nullcontext() as search:
        if not json:
            _print_heading(run)
        curve = run.run(on_level)
        if json and curve:
            records = curve.records()
            print_json(records if is_curve(options.noise, options.ebn0) else records[0])
        elif curve:
            say("", *_closing_lines(curve))
        if output and curve:
            write_curve(curve, output)
        if plot and search and curve:
            from ldpcstat.report.floors import save_floors

            whole = FloorCurve([*curve, *(() if run.interrupted else run.lead_in())])
            save_floors([whole], search.result(), plot)
    if curve and not json:
        say(*(f"Wrote {path}." for path in (output, plot) if path))
    if run.interrupted:
        print(f"Interrupted after {len(curve)} of {len(run.noises)} levels.", file=sys.stderr)
        raise typer.Exit(_INTERRUPTED)


def _setup_of(run: "FloorRun") -> SimulatedSetup:
    setting = run.setting
    return SimulatedSetup(
        code=run.simulator.family,
        channel=setting.channel,
        length=setting.code.length,
        decoder=setting.decoder.name,
        schedule=setting.schedule,
        iterations=setting.iterations,
        noises=run.noises,
    )


def _print_heading(run: "FloorRun") -> None:
    simulator, setting, rate = run.simulator, run.setting, run.simulator.rate
    in_decibels = run.options.ebn0 is not None
    units = f", with Eb/N0 in dB at the {rate.kind} {rate.value:.6g}" if in_decibels else ""
    say(
        f"{simulator.family.name} of length {setting.code.length} on {setting.channel.name}{units}",
        f"Decoder: {setting.decoder.name}, {setting.schedule}, "
        f"at most {setting.iterations} iterations",
        *simulator.notes,
        "",
        _FLOOR_ROW.format(
            "Eb/N0" if in_decibels else setting.channel.symbol,
            "FER",
            "message FER",
            "",
            "heaviest sets",
        ),
    )


def _print_row(point: ErrorFloor, in_decibels: bool) -> None:
    level = f"{point.ebn0 if in_decibels else point.noise:.6g}"
    row = _FLOOR_ROW.format(level, *rate_cells(point), status_of(point), point.heaviest_sets)
    say(row.rstrip())


def _closing_lines(curve: FloorCurve) -> list[str]:
    lines = [FLOOR_LEGEND]
    return lines + list(dict.fromkeys(point.notes[0] for point in curve if not point.confirmed))
