"""Keep a long simulation's counts on disk, so that a retry or a request for more goes on.

A checkpoint holds the counts of a stretch of frames. A frame is the same whoever runs it, so any
number of jobs may add stretches at once, and those that follow each other add up to one run.
"""

import json
import math
import re
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple, Protocol

from ldpcstat._support.files.writing import write_text
from ldpcstat.simulation.counts import Counts

_SECONDS_BETWEEN = 5.0
_FILE_NAME = re.compile(r"(\d+)-\d+\.json")
"""The first frame, and the one after the last. Earlier versions' names have one number."""


class RunFrames(Protocol):
    """`FrameLoop.run`, with its limit on iterations."""

    def __call__(
        self,
        *,
        max_frames: int,
        max_errors: int | None,
        counts: Counts,
        on_counts: Callable[[Counts], None],
    ) -> Counts: ...


class Stretch(NamedTuple):
    first: int
    counts: Counts
    ends_on_error: bool
    """Whether its last frame is known to have failed."""

    @property
    def stop(self) -> int:
        return self.first + self.counts.frames


class Checkpoints:
    """Of one code, channel, decoder and seed, whatever the limits on frames and errors."""

    def __init__(self, folder: Path, max_errors: int | None) -> None:
        self._folder, self._max_errors = folder, max_errors
        self._error_limit = math.inf if max_errors is None else max_errors
        self._by_name: dict[str, Stretch] = {}
        self._stretches: list[Stretch] = []

    def refresh(self) -> None:
        """Read what has been saved since the last look. A file never changes under its name."""
        known, self._by_name = self._by_name, {}
        for path in self._folder.glob("*.json"):
            if stretch := known.get(path.name) or _read(path):
                self._by_name[path.name] = stretch
        self._stretches = sorted(self._by_name.values(), key=lambda it: (it.first, -it.stop))

    def has_its_errors(self, counts: Counts) -> bool:
        return counts.frame_errors >= self._error_limit

    def first_gap(self, frame: int) -> Counts:
        """The first frame from this one on that no stretch holds, and the errors known before it.

        Earlier frames may be missing too, so the errors are a lower bound.
        """
        reached = errors = 0
        for stretch in self._stretches:
            if stretch.first > max(frame, reached):
                break
            if stretch.first >= reached:  # or else it overlaps one that has been counted
                reached, errors = stretch.stop, errors + stretch.counts.frame_errors
        return Counts(frames=max(frame, reached), frame_errors=errors)

    def resume(self, counts: Counts, max_frames: int) -> Counts:
        """Add the stretches that follow on, as far as one run with these limits would pass them."""
        for stretch in self._stretches:
            if stretch.first != counts.frames or self.has_its_errors(counts):
                continue
            longer = counts.plus(stretch.counts)
            errors_before_last = longer.frame_errors - stretch.ends_on_error
            if longer.frames <= max_frames and errors_before_last < self._error_limit:
                counts = longer
        return counts

    def go_on(self, run: RunFrames, counts: Counts, max_frames: int) -> Counts:
        """As `run`, but only the frames that no stretch holds are run, and those are saved.

        Where a limit falls within a stretch, that stretch is run again up to the limit.
        """
        while True:
            counts = self.resume(counts, max_frames)
            if counts.frames >= max_frames or self.has_its_errors(counts):
                return counts
            later = (it.first for it in self._stretches if it.first > counts.frames)
            counts = self._run_stretch(run, counts, min(max_frames, next(later, max_frames)))

    def _run_stretch(self, run: RunFrames, before: Counts, stop: int) -> Counts:
        latest: Path | None = None
        due = time.monotonic() + _SECONDS_BETWEEN

        def save(counts: Counts) -> None:
            nonlocal latest, due
            ends_on_error = self.has_its_errors(counts)
            if not (ends_on_error or counts.frames == stop or time.monotonic() >= due):
                return
            added = Counts._make(now - then for now, then in zip(counts, before, strict=True))
            path = self._folder / f"{before.frames}-{counts.frames}.json"
            write_text(path, json.dumps({"ends_on_error": ends_on_error, **added._asdict()}))
            if latest:
                latest.unlink(missing_ok=True)
            latest, due = path, time.monotonic() + _SECONDS_BETWEEN

        return run(max_frames=stop, max_errors=self._max_errors, counts=before, on_counts=save)


def _read(path: Path) -> Stretch | None:
    """None for a file of another version, or one that is cut short or has just been replaced."""
    if name := _FILE_NAME.fullmatch(path.name):
        with suppress(ValueError, KeyError, TypeError, OSError):
            stored = json.loads(path.read_bytes())
            counts = Counts._make(stored[field] for field in Counts._fields)
            return Stretch(first=int(name[1]), counts=counts, ends_on_error=stored["ends_on_error"])
    return None
