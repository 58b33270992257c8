"""Commands that say what a matrix is, or write one."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

from typer import Option

import ldpcstat
from ldpcstat.cli import options as given
from ldpcstat.cli.output import print_json, print_rows, say
from ldpcstat.codes import Code
from ldpcstat.codes.conversion import ENSEMBLE_FORMS, form_of
from ldpcstat.report.subject import short

_PICTURES = (".png", ".pdf", ".svg")
_FACTS = {
    "length": "length (sent bits)",
    **{name: name.replace("_", " ") for name in ("rows", "columns", "edges", "circulant_size")},
    **{name: name.replace("_", " ") for name in ("rank", "dimension", "true_rate", "girth")},
    "four_cycles": "4-cycles",
    "six_cycles": "6-cycles",
}


def describe(
    code: Code,
    plot: Annotated[Path | None, Option(help="Draw it into a PNG, PDF or SVG file.")] = None,
    json: given.Json = False,
) -> None:
    """The rate and degrees of a code, a matrix's rank and cycles, and how its file was read."""
    if plot:
        from ldpcstat.report.matrices import draw_code
        from ldpcstat.report.style import drawing

        form_of(plot, _PICTURES)
        with drawing([plot], short(code.name)) as figure:
            draw_code(figure, code)
    found = ldpcstat.describe(code)
    if json:
        return print_json(asdict(found))
    say(found.code, *found.notes, *(f"Warning: {warning}" for warning in found.warnings), "")
    facts = {label: getattr(found, name) for name, label in _FACTS.items()}
    print_rows(
        [
            ("design rate", f"{found.rate:.9g}"),
            ("edge types", found.edge_types),
            ("variables not sent", f"{found.unsent_share:.6g} of all"),
            *((label, round(value, 9)) for label, value in facts.items() if value is not None),
        ]
    )
    say("")
    print_rows(
        [("node", "degree", "share of nodes", "share of edges")]
        + [
            (side, degree, f"{share:.6f}", f"{by_edge[degree]:.6f}")
            for side, by_node, by_edge in (
                ("variable", found.variable_nodes, found.variable_edges),
                ("check", found.check_nodes, found.check_edges),
            )
            for degree, share in by_node.items()
        ]
    )


def convert(
    code: Code,
    output: Annotated[Path, Option(help="A .alist, .mtx, .npz, .mat, .qc or .yaml file.")],
    json: given.Json = False,
) -> None:
    """Write a code in another form."""
    lost = ldpcstat.convert(code, output)
    read = code.notes if form_of(output) in ENSEMBLE_FORMS else code.reading_notes
    if json:
        return print_json({"output": str(output), "notes": (*read, *lost)})
    say(*read, f"Wrote {output}.", *lost)
