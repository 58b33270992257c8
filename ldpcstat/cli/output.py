"""Aligned text, JSON and a line of progress."""

import json
import math
import shutil
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from ldpcstat._support import progress
from ldpcstat.channels import Channel
from ldpcstat.codes.true_rate import DESIGN_RATE

_QUIET_SECONDS = 0.2
_line_is_open = False


def say(*lines: str) -> None:
    _clear_progress()
    for line in lines:
        print(line, flush=True)


def at_level(channel: Channel, noise: float, rate: float, rate_kind: str = DESIGN_RATE) -> str:
    decibels = channel.ebn0(noise, rate)
    level = f"at {channel.symbol} = {noise:.10g}"
    if decibels is None:
        return level
    return f"{level} (Eb/N0 = {decibels:.6g} dB at the {rate_kind} {rate:.6g})"


def print_rows(rows: Iterable[Sequence[object]]) -> None:
    cells = [[str(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    say(*("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells))


def print_json(value: Any) -> None:
    say(json_text(value))


def json_text(value: object) -> str:
    return json.dumps(_plain(value), indent=2)


def _plain(value: Any) -> Any:
    """JSON has no arrays of NumPy's, and no infinity."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


@contextmanager
def showing_progress() -> Iterator[None]:
    """On a terminal, keep the latest message on one line of standard error."""
    last = time.monotonic()

    def show(message: str) -> None:
        global _line_is_open
        nonlocal last
        if time.monotonic() > last + _QUIET_SECONDS and sys.stderr.isatty():
            last, _line_is_open = time.monotonic(), True
            width = shutil.get_terminal_size().columns - 1
            print(f"\r\x1b[K{message[:width]}", end="", file=sys.stderr, flush=True)

    try:
        with progress.listening(show):
            yield
    finally:
        _clear_progress()


def _clear_progress() -> None:
    global _line_is_open
    if _line_is_open:
        print("\r\x1b[K", end="", file=sys.stderr, flush=True)
    _line_is_open = False
