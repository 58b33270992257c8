"""The commands that say what a code is, or write it to a file: `describe` and `convert`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import ldpcstat
from ldpcstat.cli.command import MATRICES, Json, command, output_file
from ldpcstat.cli.output import print_json, print_rows, say
from ldpcstat.codes import Code, parse_code
from ldpcstat.codes.conversion import ENSEMBLE_FORMS, form_of
from ldpcstat.codes.options import ConvertOptions, DescribeOptions
from ldpcstat.report.subject import short

_PICTURE_FORMS = (".png", ".pdf", ".svg")


@command(group=MATRICES, example="ldpcstat describe H.alist --plot H.png")
def describe(
    options: DescribeOptions,
    plot: Annotated[Path | None, output_file("Draw the code into a PNG, PDF or SVG file.")] = None,
    json: Json = False,
) -> None:
    """Show a code's rate and degrees, and a matrix's rank and cycles.

    It also says how the code's file was read.
    """
    if plot:
        _draw(parse_code(options.code), plot)
    result = ldpcstat.describe(**vars(options))
    if json:
        return print_json(asdict(result))
    say(result.code, *result.notes)
    for warning in result.warnings:
        say(f"Warning: {warning}")
    say("")
    _print_facts(result)
    say("")
    _print_degrees(result)


def _draw(code: Code, path: Path) -> None:
    from ldpcstat.report.matrices import draw_code
    from ldpcstat.report.style import drawing

    form_of(path, _PICTURE_FORMS)
    with drawing([path], short(code.name)) as figure:
        draw_code(figure, code)


def _print_facts(result: "ldpcstat.Description") -> None:
    rows: list[tuple[str, object]] = [
        ("design rate", f"{result.rate:.9g}"),
        ("edge types", result.edge_types),
        ("variables not sent", f"{result.unsent_share:.6g} of all"),
    ]
    matrix_facts = {
        "base graph": result.base_graph,
        "lifting size": result.lifting,
        "filler bits": result.filler_bits,
        "punctured bits": result.punctured_bits,
        "repeated bits": result.repeated_bits,
        "length (sent bits)": result.length,
        "rows": result.rows,
        "columns": result.columns,
        "edges": result.edges,
        "circulant size": result.circulant_size,
        "rank": result.rank,
        "dimension": result.dimension,
        "true rate": result.true_rate,
        "girth": result.girth,
        "4-cycles": result.four_cycles,
        "6-cycles": result.six_cycles,
    }
    for label, value in matrix_facts.items():
        if value is not None:
            rows.append((label, round(value, 9)))
    print_rows(rows)


def _print_degrees(result: "ldpcstat.Description") -> None:
    rows: list[tuple[object, ...]] = [("node", "degree", "share of nodes", "share of edges")]
    for side, node_shares, edge_shares in (
        ("variable", result.variable_nodes, result.variable_edges),
        ("check", result.check_nodes, result.check_edges),
    ):
        for degree, share in node_shares.items():
            rows.append((side, degree, f"{share:.6f}", f"{edge_shares[degree]:.6f}"))
    print_rows(rows)


@command(group=MATRICES, example="ldpcstat convert H.qc --output H.alist")
def convert(options: ConvertOptions, json: Json = False) -> None:
    """Write a code in another file format."""
    writing_notes = ldpcstat.convert(**vars(options))
    code = parse_code(options.code)
    is_ensemble = not options.generator and form_of(options.output) in ENSEMBLE_FORMS
    reading_notes = code.notes if is_ensemble else code.reading_notes
    if json:
        notes = (*reading_notes, *writing_notes)
        return print_json({"output": str(options.output), "notes": notes})
    say(*reading_notes, f"Wrote {options.output}.", *writing_notes)
