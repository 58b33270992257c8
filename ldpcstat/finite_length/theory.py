"""The threshold and the predicted waterfall that go beside a simulated curve.

They can take minutes for a large ensemble, and a curve must not wait for that. So another process
finds them while the frames run, and is ended once time is up.
"""

import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from typing import NamedTuple, Self

from ldpcstat._support.errors import LdpcstatError
from ldpcstat.channels import Channel
from ldpcstat.codes import Code, Matrix
from ldpcstat.codes.finite import sent_length
from ldpcstat.codes.puncturing import without_share
from ldpcstat.decoding.specification import FLOODING, SUM_PRODUCT, parse_decoder
from ldpcstat.finite_length.result import Prediction

PATIENCE_SECONDS = 20
"""How long a finished curve waits."""
_RELATIVE_TOLERANCE = 1e-3
"""Of a decoder's threshold. It is 0.004 dB, less than the width of a line."""
_PROGRAM = "from ldpcstat.finite_length.theory import serve; serve()"


class SimulatedSetup(NamedTuple):
    """What was simulated."""

    code: Code
    channel: Channel
    length: int
    decoder: str
    schedule: str
    iterations: int | None
    noises: list[float]

    @property
    def has_law(self) -> bool:
        return (self.decoder, self.schedule) == (SUM_PRODUCT, FLOODING)


class Theory(NamedTuple):
    threshold: float | None = None
    """The decoder's, with unlimited iterations, in the channel's own parameter."""
    waterfall: tuple[Prediction, ...] = ()
    notes: tuple[str, ...] = ()
    """Why either is missing."""


def find_theory(setup: SimulatedSetup) -> Iterator[Theory]:
    """All that is known after each step: the threshold, and then any prediction."""
    from ldpcstat.finite_length.predict import waterfall_through
    from ldpcstat.finite_length.predictor import Predictor

    try:
        theory = Theory(threshold=_threshold(setup))
        if not theory.threshold:
            theory = Theory(notes=("No threshold is drawn: `ldpcstat thresholds` finds none.",))
    except LdpcstatError as error:
        theory = Theory(notes=(f"No threshold is drawn: {error}.",))
    yield theory
    if not setup.has_law:
        return
    try:
        predictor = Predictor(setup.code, setup.channel)
        points = waterfall_through(predictor, setup.length, setup.iterations, setup.noises)
        yield theory._replace(waterfall=tuple(points))
    except LdpcstatError as error:
        yield theory._replace(notes=(*theory.notes, f"No prediction is drawn: {error}."))


def _threshold(setup: SimulatedSetup) -> float | None:
    from ldpcstat.codes.structured_matrices import as_structured
    from ldpcstat.density_evolution.problem import DecodingProblem
    from ldpcstat.density_evolution.thresholds import decoder_threshold
    from ldpcstat.solver.model import Model
    from ldpcstat.solver.thresholds import thresholds_of

    code = setup.code
    whole, _ = without_share(code)
    # At another length than a matrix's own, a random code with its degrees was drawn.
    if not isinstance(whole, Matrix) or setup.length == sent_length(code):
        code = as_structured(code)
    if code.rate <= 0:
        return None
    model = Model(code, setup.channel)
    if setup.decoder == SUM_PRODUCT:
        return thresholds_of(model).spinodal
    problem = DecodingProblem(
        model=model,
        decoder=parse_decoder(setup.decoder),
        schedule=setup.schedule,
        iterations=None,
        target=None,
    )
    tolerance = _RELATIVE_TOLERANCE * min(max(*setup.noises, 1e-3), 1)
    return decoder_threshold(problem, tolerance).spinodal


def serve() -> None:
    """The other process: a setup comes in on standard input, and each step's `Theory` goes out."""
    for theory in find_theory(pickle.load(sys.stdin.buffer)):
        pickle.dump(theory, sys.stdout.buffer)
        sys.stdout.buffer.flush()


class TheorySearch:
    """Entering its `with` block starts the other process, and leaving it ends that."""

    def __init__(self, setup: SimulatedSetup) -> None:
        self._setup = setup
        self._process: subprocess.Popen[bytes] | None = None
        self._resources = ExitStack()

    def __enter__(self) -> Self:
        # A user's own channel may hold a function that cannot be pickled.
        with suppress(pickle.PicklingError, AttributeError, TypeError, OSError):
            self._start()
        return self

    def __exit__(self, *error: object) -> None:
        self._stop()
        self._resources.close()

    def _start(self) -> None:
        self._answers = self._resources.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        with tempfile.TemporaryFile() as question:
            pickle.dump(self._setup, question)
            question.seek(0)
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", _PROGRAM],
                stdin=question,
                stdout=self._answers,
                stderr=subprocess.DEVNULL,
                env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
                start_new_session=True,  # an interrupt is for the curve, which still gets its plot
            )

    def _stop(self) -> None:
        if self._process:
            self._process.kill()
            self._process.wait()

    def result(self, patience: float = PATIENCE_SECONDS) -> Theory:
        """What is known after at most this many more seconds. An interrupt ends the wait."""
        theory, steps = Theory(), 0
        reason = "it could not be found for this code and channel"
        if self._process:
            try:
                self._process.wait(patience)
            except (subprocess.TimeoutExpired, KeyboardInterrupt):
                reason = "it was not ready in time"
            self._stop()
            self._answers.seek(0)
            with suppress(EOFError, pickle.UnpicklingError):
                while True:
                    theory = pickle.load(self._answers)
                    steps += 1
        wanted = ["threshold", "prediction"] if self._setup.has_law else ["threshold"]
        missing = (f"No {what} is drawn: {reason}." for what in wanted[steps:])
        return theory._replace(notes=(*theory.notes, *missing))
