"""What `simulate` returns for several levels. Nothing here needs numba."""

from collections.abc import Iterable
from importlib import import_module
from typing import TYPE_CHECKING

from ldpcstat._support.results import PlottedResult, cells_of, fields_of
from ldpcstat.channels import Channel
from ldpcstat.codes import Code
from ldpcstat.simulation.result import Simulation

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame


class SimulatedCurve(list[Simulation], PlottedResult):
    """The list of a `Simulation` for each level that was run, in the order that was asked for.

    Two curves are equal if their simulations are, however long those took.

    Parameters
    ----------
    simulations
        The items of the list. The other parameters become its attributes.
    seconds
        How long the frames of each level took.
    notes
        Why any levels are missing. Each simulation has its own notes on the code.
    interrupted
        Whether an interrupt ended the curve.
    inputs
        The code and the channel, from which `plot` finds the threshold and the prediction. A copy,
        such as one that was pickled, no longer has them, and draws only its points.

    Examples
    --------
    >>> import ldpcstat
    >>> curve = ldpcstat.simulate("gallager:3,6", "bec", [0.7, 0.1, 0.05], length=120)
    >>> [run.fer for run in curve]
    [1.0, 0.0]
    >>> print(*curve.notes)
    The curve ends early: no frame failed at ε = 0.1, so 1 level with less noise was not run.
    """

    def __init__(
        self,
        simulations: Iterable[Simulation] = (),
        *,
        seconds: Iterable[float] = (),
        notes: tuple[str, ...] = (),
        interrupted: bool = False,
        inputs: tuple[Code, Channel] | None = None,
    ) -> None:
        super().__init__(simulations)
        self.notes = notes
        self.interrupted = interrupted
        self.inputs = inputs
        # By simulation, so that the times still fit once the list has been sorted or added to.
        self._seconds = dict(zip(self, seconds, strict=False))

    @property
    def seconds(self) -> list[float | None]:
        """How long the frames of each level took, or None for a level that was added later."""
        return [self._seconds.get(run) for run in self]

    def records(self) -> list[dict[str, object]]:
        """What `--json` prints: each level's fields, with its `seconds` and `throughput_mbps`.

        The throughput is in millions of message bits a second. The last level also has the curve's
        own notes.
        """
        records = [
            fields_of(run) | {"seconds": seconds, "throughput_mbps": throughput(run, seconds)}
            for run, seconds in zip(self, self.seconds, strict=True)
        ]
        if records:
            records[-1]["notes"] = (*self[-1].notes, *self.notes)
        return records

    def to_frame(self) -> "DataFrame":
        """A row for each of the `records`, with a column for each end of an interval."""
        from pandas import DataFrame

        return DataFrame([cells_of(record) for record in self.records()])

    def plot(self, ax: "Axes | None" = None, *, theory: bool = True) -> "Axes":
        """Draw the frame error rates, with the decoder's threshold and any predicted waterfall.

        Parameters
        ----------
        ax
            The Matplotlib axes to draw on. By default, those of a new figure.
        theory
            Whether to find the threshold and the prediction, which takes some seconds. One that
            is refused, or is not ready after 20 seconds, is left out with a warning.

        Returns
        -------
        Axes
            The labelled axes.

        Examples
        --------
        >>> import ldpcstat
        >>> curve = ldpcstat.simulate("gallager:3,6", "bec", "0.4:0.05:0.5", length=120)
        >>> curve.plot(theory=False).get_ylabel()
        'frame error rate'
        """
        axes: Axes = import_module("ldpcstat.report.curves").plot_curve(self, ax, theory)
        return axes

    def __getstate__(self) -> dict[str, object]:
        """A channel may hold a function that cannot be pickled."""
        return vars(self) | {"inputs": None}


def throughput(run: Simulation, seconds: float | None) -> float | None:
    """In millions of message bits a second."""
    return run.frames * run.message_bits / seconds / 1e6 if seconds else None
