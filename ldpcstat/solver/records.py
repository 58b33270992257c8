"""What the solver returns. Nothing here needs numba, so it is quick to import."""

from dataclasses import dataclass
from typing import Literal

Kind = Literal["ferromagnetic", "suboptimal", "paramagnetic"]
State = Literal["stable", "metastable", "unstable"]
MEANINGS = {
    "spinodal": "BP threshold",
    "thermodynamic": "MAP threshold",
    "bifurcation": "paramagnet unstable below",
    "stability": "ferromagnet unstable above",
    "shannon": "capacity = rate",
}
NAMES = tuple(MEANINGS)


@dataclass(frozen=True)
class Thresholds:
    """Noise levels, in the channel's own parameter; None where there is no such threshold.

    Those that `undetermined` names are None too.
    """

    code: str
    channel: str
    rate: float
    spinodal: float | None
    """The lowest noise with a locally stable suboptimal solution: the BP threshold."""
    thermodynamic: float | None
    """The lowest noise at which the ferromagnet loses: the MAP threshold."""
    bifurcation: float | None
    """The noise below which the paramagnet is unstable."""
    stability: float | None
    """The noise above which the ferromagnet is unstable."""
    shannon: float | None
    """The noise at which capacity equals the rate."""
    error: float
    """An estimate, on the safe side, of the largest absolute error among the thresholds."""
    group: str | None = None
    """With a bifurcation, the paper's group: "a" if it lies below `thermodynamic`, else "b"."""
    notes: tuple[str, ...] = ()
    undetermined: tuple[str, ...] = ()
    """The thresholds that are None because they are not known, and not because there is none."""
    ebn0: float | None = None
    """The spinodal as Eb/N0 in dB, where the level is σ²."""
    decoder: str = "sum-product"
    schedule: str = "flooding"
    iterations: int | None = None
    target: float | None = None
    """If there is one, `spinodal` is the highest noise at which the decoder reaches this rate.

    The fields below are then filled in, and the other thresholds but `shannon` do not apply.
    """
    sum_product: float | None = None
    """The threshold of unlimited sum-product, held to the same target."""
    loss: float | None = None
    loss_db: float | None = None
    floor: float | None = None
    """The error rate at which unlimited iterations come to rest, just past the waterfall."""
    always_succeeds: bool = False
    """Whether `spinodal` is None because decoding succeeds at every noise level."""
    loss_error: float = 0.0
    """An estimate of the error of `loss`, and so of `sum_product`."""


@dataclass(frozen=True)
class Solution:
    kind: Kind
    state: State
    overlap: float
    """The mean sign of the posterior field; negative for a mirror solution."""
    free_energy: float
    """The paper's f, in nats per code bit, or per message bit for an MN code."""
    entropy: float
    """The conditional entropy in bits per sent bit."""
    branch: int
    """Solutions at different noise levels with one number lie on one line between two folds."""
