"""Print sampled error rates, of which those that are not confirmed show as lower bounds."""

from collections.abc import Sequence

from ldpcstat.channels import Channel
from ldpcstat.cli.curve_table import short_rate
from ldpcstat.cli.output import print_rows
from ldpcstat.code_design.results import Construction, Rival
from ldpcstat.error_floor.results import PLAIN, ErrorFloor
from ldpcstat.report.subject import short

FLOOR_LEGEND = "Errors are standard errors. A set (a,b) has a bits and leaves b checks unsatisfied."


def rate_cells(point: ErrorFloor) -> list[str]:
    """Of the sent bits, and of the message."""
    rates = (point.fer, point.fer_error), (point.message_fer, point.message_fer_error)
    if not point.confirmed:
        return [f"≥ {short_rate(rate, decimals=1)}" for rate, _ in rates]
    return [f"{short_rate(rate, decimals=2)} ±{error / (rate or 1):4.0%}" for rate, error in rates]


def status_of(point: ErrorFloor) -> str:
    if not point.confirmed:
        return "lower bound"
    return "simulated" if point.method == PLAIN else "confirmed"


def _level_heading(channel: Channel) -> str:
    return "Eb/N0 (dB)" if channel.noise_is_variance else channel.symbol


def _level(point: ErrorFloor) -> str:
    return f"{point.noise:.4g}" if point.ebn0 is None else f"{point.ebn0:.2f}"


def print_floor(points: Sequence[ErrorFloor], channel: Channel) -> None:
    rows = [[_level(it), *rate_cells(it), status_of(it), it.heaviest_sets] for it in points]
    print_rows([[_level_heading(channel), "FER", "message FER", "", "heaviest sets"], *rows])


def print_comparison(ours: Construction, rival: Rival, channel: Channel) -> None:
    rows: list[list[object]] = [["", "constructed", "", short(rival.code), ""]]
    for name in "length", "rate", "edges", "distance":
        own, theirs = (getattr(code, name) for code in (ours, rival))
        label = "lightest codeword found" if name == "distance" else name
        rows.append(
            [label, f"{own:.6g}" if own else "none", "", f"{theirs:.6g}" if theirs else "none", ""]
        )
    rows.append([_level_heading(channel), *["FER", "message FER"] * 2])
    for place, point in enumerate(ours.floors):
        others = rate_cells(rival.floors[place]) if rival.floors else ["", ""]
        rows.append([_level(point), *rate_cells(point), *others])
    print_rows(rows)
