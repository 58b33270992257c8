"""Print a curve as it runs: two lines for each level, which fit a terminal of 80 columns."""

from collections.abc import Sequence

from ldpcstat._support.results import Interval
from ldpcstat.cli.output import say
from ldpcstat.simulation.curve import throughput
from ldpcstat.simulation.result import Simulation

_MESSAGE = "message"
_RATE_WIDTH, _INTERVAL_WIDTH = len("1.23e-4"), len("1.2e-4–1.3e-4")


class CurveTable:
    """Its columns have fixed widths, since a row is printed before the next is known."""

    def __init__(self, unit: str, levels: Sequence[float], max_frames: int) -> None:
        count_width = len(str(max_frames))
        self._columns = [
            (unit, max(len(_level(level)) for level in levels)),
            ("frames", max(min(count_width, 9), len(_MESSAGE))),
            ("errors", 0),
            ("FER", _RATE_WIDTH),
            ("95% interval", _INTERVAL_WIDTH),
            ("BER", _RATE_WIDTH),
            ("95% interval", _INTERVAL_WIDTH),
            ("Mbit/s", 0),
        ]

    def print_header(self) -> None:
        self._print(*(heading for heading, _ in self._columns))

    def print_level(self, level: float, run: Simulation, seconds: float | None) -> None:
        self._print(
            _level(level),
            str(run.frames),
            str(run.frame_errors),
            *_rate_cells(run.fer, run.fer_interval),
            *_rate_cells(run.ber, run.ber_interval),
            f"{throughput(run, seconds) or 0:.3g}",
        )
        self._print(
            "",
            _MESSAGE,
            str(run.message_frame_errors),
            *_rate_cells(run.message_fer, run.message_fer_interval),
            *_rate_cells(run.message_ber, run.message_ber_interval),
        )

    def _print(self, *cells: str) -> None:
        widths = (max(len(heading), width) for heading, width in self._columns)
        say("  ".join(map(str.rjust, cells, widths)))


def _level(level: float) -> str:
    return f"{level:.10g}"


def _rate_cells(rate: float, ends: Interval) -> tuple[str, str]:
    return short_rate(rate, decimals=2), "–".join(short_rate(end, decimals=1) for end in ends)


def short_rate(rate: float, decimals: int) -> str:
    """With no padding in the exponent.

    >>> short_rate(0.0123, 1), short_rate(1, 2), short_rate(0, 2)
    ('1.2e-2', '1.00', '0')
    """
    if rate == 0:
        return "0"
    return f"{rate:.{decimals}e}".replace("e-0", "e-").removesuffix("e+00")
