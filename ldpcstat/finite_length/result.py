"""What `predict` returns. Nothing here needs numba, so a sweep can plan with it."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from ldpcstat._support.results import PlottedResult
from ldpcstat.channels import Channel
from ldpcstat.codes import Code
from ldpcstat.codes.true_rate import DESIGN_RATE

if TYPE_CHECKING:
    from pandas import DataFrame

USUAL_DB = 0.05
"""The best accuracy that a prediction claims."""


@dataclass(frozen=True)
class Prediction(PlottedResult):
    """One point on the predicted waterfall of sum-product with flooding.

    `plot` draws the whole waterfall around the point. A copy, such as one that was pickled, no
    longer has the code itself, and draws only the point.

    Attributes
    ----------
    code, channel
        Their names.
    rate, rate_kind
        The message bits for each sent bit, at which Eb/N0 and the limit are taken. As in
        `simulate`, it is the "true rate" of a given matrix, and otherwise the "design rate".
    length
        The number of sent bits.
    iterations
        The limit on them, or None for no limit.
    noise, ebn0
        The noise level in the channel's own parameter, and in dB where that is σ².
    fer
        The frame error rate at that noise level.
    spinodal, bp_threshold
        The BP threshold, in the units of `noise`.
    alpha
        The width of the waterfall: its standard deviation in the noise level is alpha/√length.
    limit_noise, limit_ebn0
        The noise level up to which the best code of this length and rate reaches `fer`.
    limit_fer
        The frame error rate of that best code at `noise`.
    gap, gap_db
        From `noise` to `limit_noise`, as their difference and in dB.
    notes
        What the prediction covers, and any warnings.
    floor
        The frame error rate that cycles of degree-2 bits alone give here. `fer` includes it.
    accuracy_db
        A simulation should reach `fer` within this many dB of `noise`.

    Examples
    --------
    >>> import ldpcstat
    >>> point = ldpcstat.predict("gallager:3,6", "bec", length=10_000, fer=1e-2)
    >>> round(point.noise, 3), round(point.limit_noise, 3)
    (0.415, 0.488)
    """

    # In a slot, the code and channel stay out of `vars`, JSON, tables and comparisons.
    __slots__ = ("_inputs",)

    code: str
    channel: str
    rate: float
    length: int
    iterations: int | None
    noise: float
    ebn0: float | None
    fer: float
    spinodal: float
    alpha: float
    limit_noise: float | None
    limit_ebn0: float | None
    limit_fer: float
    gap: float | None
    gap_db: float | None
    notes: tuple[str, ...]
    floor: float = 0.0
    accuracy_db: float = USUAL_DB
    rate_kind: str = DESIGN_RATE

    @property
    def bp_threshold(self) -> float:
        """Another name for `spinodal`."""
        return self.spinodal

    def to_frame(self) -> "DataFrame":
        """One row, with a column for each attribute."""
        return super().to_frame().assign(bp_threshold=self.bp_threshold)

    def __getstate__(self) -> dict[str, object]:
        """Only the fields, since a channel may hold a function that cannot be pickled."""
        return vars(self)


def keep_inputs(prediction: Prediction, code: Code, channel: Channel) -> None:
    """Let the prediction be drawn later. Names would not do: a matrix need not be in a file."""
    object.__setattr__(prediction, "_inputs", (code, channel))


def inputs_of(prediction: Prediction) -> tuple[Code, Channel] | None:
    return getattr(prediction, "_inputs", None)
