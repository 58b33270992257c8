"""Keep a long simulation's counts on disk, so that a retry or a request for more goes on."""

import json
import time
from contextlib import suppress
from pathlib import Path

from ldpcstat._support.files.writing import write_text
from ldpcstat.simulation.counts import Counts

_SECONDS_BETWEEN = 5.0


class Checkpoints:
    """Of one code, channel, decoder and seed, whatever the limits on frames and errors."""

    def __init__(self, folder: Path, max_frames: int, max_errors: int | None) -> None:
        self._folder, self._max_frames, self._max_errors = folder, max_frames, max_errors
        self._latest: Path | None = None
        self._due = time.monotonic()

    def resume(self) -> Counts:
        """The furthest counts that a run from the first frame would pass, with these limits."""
        usable = [Counts()]
        for path in self._folder.glob("[0-9]*.json"):
            with suppress(ValueError, FileNotFoundError):  # cut short, or just replaced
                stored = json.loads(path.read_bytes())
                ends_on_error, counts = stored.pop("ends_on_error"), Counts(**stored)
                errors_before = counts.frame_errors - ends_on_error
                is_reached = self._max_errors is None or errors_before < self._max_errors
                if counts.frames <= self._max_frames and is_reached:
                    usable.append(counts)
        return max(usable)

    def save(self, counts: Counts) -> None:
        """At the end of the run, and now and then on the way."""
        ends_on_error = counts.frame_errors == self._max_errors
        if not (
            ends_on_error or counts.frames == self._max_frames or time.monotonic() >= self._due
        ):
            return
        path = self._folder / f"{counts.frames}.json"
        write_text(path, json.dumps({"ends_on_error": ends_on_error, **counts._asdict()}))
        if self._latest:
            self._latest.unlink(missing_ok=True)
        self._latest, self._due = path, time.monotonic() + _SECONDS_BETWEEN
