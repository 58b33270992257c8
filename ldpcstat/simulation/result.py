"""What `simulate` returns. Nothing here needs numba, so a sweep can plan with it."""

from dataclasses import dataclass

from ldpcstat._support.results import Interval, PlottedResult
from ldpcstat.decoding.specification import FLOODING, SUM_PRODUCT


@dataclass(frozen=True)
class Simulation(PlottedResult):
    """The error rates of one matrix at one noise level. Intervals are at 95% confidence.

    `fer` and `ber` count the sent bits. `message_fer` and `message_ber` count the message, as
    papers do.

    Attributes
    ----------
    code, channel, decoder, schedule
        Their names.
    noise, ebn0
        The noise level in the channel's own parameter, and in dB where that is σ².
    length
        The number of sent bits.
    seed
        It chose the matrix and the noise.
    frames, frame_errors
        How many frames were run, and how many of them failed.
    fer, fer_interval
        The frame error rate over the `counted_bits`, with Clopper and Pearson's interval.
    ber, ber_interval
        The bit error rate over those bits. An undecided bit is half an error.
    overlap, overlap_interval
        1 − 2 `ber`, the paper's measure.
    mean_iterations, max_iterations
        The iterations that a frame took on average, and the limit on them.
    notes
        How the code was read, and any warnings.
    counted_bits
        The bits of a frame that `fer` and `ber` count: the sent ones with any that are punctured at
        random, or an MN code's message.
    half_errors, half_error_squares, total_iterations
        Sums over the frames, which add up across runs. A wrong bit is two half errors.
    rate, rate_kind
        The rate at which `ebn0` is taken, and its name: the "true rate" of a given matrix, or the
        "design rate" of one that was drawn.
    message_bits
        The bits of the message, punctured ones included. They are the first columns, unless the
        notes name others.
    message_frame_errors, message_fer, message_fer_interval
        The frames with an error in the message, and their share of all frames.
    message_ber, message_ber_interval
        The bit error rate of the message.
    message_half_errors, message_half_error_squares
        The sums over the frames, for the message alone.

    Examples
    --------
    >>> import ldpcstat
    >>> run = ldpcstat.simulate("gallager:3,6", "bec", 0.1, length=120, max_frames=100)
    >>> run.fer, round(run.fer_interval[1], 3)
    (0.0, 0.036)
    """

    code: str
    channel: str
    noise: float
    length: int
    seed: int
    frames: int
    frame_errors: int
    fer: float
    fer_interval: Interval
    ber: float
    ber_interval: Interval
    overlap: float
    overlap_interval: Interval
    mean_iterations: float
    ebn0: float | None = None
    notes: tuple[str, ...] = ()
    decoder: str = SUM_PRODUCT
    schedule: str = FLOODING
    max_iterations: int | None = None
    counted_bits: int = 0
    half_errors: int = 0
    half_error_squares: float = 0.0
    total_iterations: int = 0
    rate: float | None = None
    message_bits: int = 0
    message_frame_errors: int = 0
    message_fer: float = 0.0
    message_fer_interval: Interval = (0.0, 1.0)
    message_ber: float = 0.0
    message_ber_interval: Interval = (0.0, 1.0)
    message_half_errors: int = 0
    message_half_error_squares: float = 0.0
    rate_kind: str | None = None
