"""Run the levels of a curve in turn. It may end early, and an interrupt keeps what is done."""

import time
from collections.abc import Callable
from dataclasses import asdict
from typing import NamedTuple

from ldpcstat._support.errors import InputError
from ldpcstat._support.notes import warned
from ldpcstat._support.threads import check_jobs
from ldpcstat.simulation.counts import Counts
from ldpcstat.simulation.curve import SimulatedCurve
from ldpcstat.simulation.levels import is_curve, noise_levels
from ldpcstat.simulation.options import SimulateOptions
from ldpcstat.simulation.result import Simulation
from ldpcstat.simulation.simulator import Simulator
from ldpcstat.simulation.vectors import Vectors


class TimedLevel(NamedTuple):
    simulation: Simulation
    seconds: float


class CurveRun:
    """Making one checks every level. No frame is sent before `run` or `run_level`."""

    def __init__(self, options: SimulateOptions) -> None:
        if options.vectors and is_curve(options.noise, options.ebn0):
            raise InputError("a file of vectors holds one level: give only one with --vectors")
        self.options = options
        self.simulator = simulator = Simulator(options)
        self.noises = noise_levels(
            simulator.channel, options.noise, options.ebn0, simulator.rate.value
        )
        self._done: list[TimedLevel] = []
        self._running: float | None = None
        self._counts = Counts()
        """Of the level that is running."""

    def run(self, on_level: Callable[[SimulatedCurve], None] | None = None) -> SimulatedCurve:
        """`on_level` gets the curve so far, as each level ends."""
        skipped = 0
        try:
            self.load_kernels()
            for noise in self.noises:
                clean = self._noisiest_clean_level()
                if clean is not None and noise < clean:
                    skipped += 1
                    continue
                self._done.append(self.run_level(noise))
                if on_level:
                    on_level(self._curve(self._about_skipped(skipped)))
        except (KeyboardInterrupt, SystemError) as error:
            if not is_interrupt(error):
                raise
            notes = (*self._about_skipped(skipped), warned(self._about_interrupt()))
            return self._curve(notes, interrupted=True)
        return self._curve(self._about_skipped(skipped))

    def load_kernels(self) -> None:
        """Decode one frame, so that loading does not count as the first level's time."""
        self.simulator.frame_loop(self.noises[0]).run(max_frames=1, iterations=1)

    def run_level(self, noise: float) -> TimedLevel:
        options, simulator = self.options, self.simulator
        vectors = None
        if options.vectors:
            vectors = Vectors(
                options.vectors, simulator.code, options.max_frames, options.random_words
            )
        self._running, self._counts = noise, Counts()
        loop = simulator.frame_loop(noise)
        start = time.perf_counter()
        counts = loop.run(
            max_frames=options.max_frames,
            iterations=options.iterations,
            max_errors=options.max_errors,
            jobs=check_jobs(options.jobs),
            on_counts=self._keep_counts,
            on_frames=vectors.keep if vectors else None,
            wants_vectors=bool(vectors),
            doing=f"{self._named(noise)}: " if len(self.noises) > 1 else "",
        )
        seconds = time.perf_counter() - start
        found = simulator.result(loop, counts)
        if vectors:
            vectors.write(options.seed, about=asdict(found))
        self._running = None
        return TimedLevel(simulation=found, seconds=seconds)

    def _keep_counts(self, counts: Counts) -> None:
        self._counts = counts

    def _curve(self, notes: tuple[str, ...], interrupted: bool = False) -> SimulatedCurve:
        return SimulatedCurve(
            [level.simulation for level in self._done],
            seconds=[level.seconds for level in self._done],
            notes=notes,
            interrupted=interrupted,
            inputs=(self.simulator.family, self.simulator.channel),
        )

    def _noisiest_clean_level(self) -> float | None:
        runs = (level.simulation for level in self._done)
        clean = (run.noise for run in runs if not (run.frame_errors or run.message_frame_errors))
        return max(clean, default=None)

    def _named(self, noise: float) -> str:
        """A level in the unit that it was given in."""
        channel = self.simulator.channel
        if self.options.ebn0 is None:
            return f"{channel.symbol} = {noise:.10g}"
        return f"Eb/N0 = {channel.ebn0(noise, self.simulator.rate.value):.10g} dB"

    def _about_skipped(self, skipped: int) -> tuple[str, ...]:
        clean = self._noisiest_clean_level()
        if clean is None or not skipped:
            return ()
        left_out = f"{skipped:,} levels with less noise were"
        if skipped == 1:
            left_out = "1 level with less noise was"
        return (
            f"The curve ends early: no frame failed at {self._named(clean)}, so {left_out} "
            "not run.",
        )

    def _about_interrupt(self) -> str:
        text = (
            f"The curve was interrupted after {len(self._done):,} of {len(self.noises):,} levels."
        )
        if self._running is not None and self._counts.frames:
            text += (
                f" {self._named(self._running)} is left out: {self._counts.frame_errors:,} of its "
                f"first {self._counts.frames:,} frames had failed."
            )
        return text


def is_interrupt(error: BaseException | None) -> bool:
    """An interrupt that arrives as a kernel returns comes out as the cause of a `SystemError`."""
    while isinstance(error, SystemError):
        error = error.__cause__
    return isinstance(error, KeyboardInterrupt)
