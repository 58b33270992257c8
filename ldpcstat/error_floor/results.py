"""What `distance`, `trapping_sets` and `floor` return. Nothing here needs numba."""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from importlib import import_module
from typing import TYPE_CHECKING

from ldpcstat._support.results import Interval, PlottedResult, Result, cells_of, fields_of
from ldpcstat.codes.finite import FiniteCode

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame

PLAIN, SAMPLED = "simulation", "importance sampling"


@dataclass(frozen=True)
class Distance(Result):
    """The lightest codewords and the smallest stopping sets of one matrix.

    A weight counts each column as often as it is sent, so a punctured one weighs nothing.

    Attributes
    ----------
    code, length
        The code's name, and its sent bits.
    distance, word
        The weight of the lightest codeword that was found, and its columns from 0.
    multiplicity
        How many codewords of that weight were found, with all their shifts.
    lower_bound
        No codeword is lighter than this, which is proved.
    exact, count_is_exact
        Whether the distance is the lower bound, and whether the multiplicity is proved too.
    stopping_size, stopping_set, stopping_multiplicity, stopping_lower_bound
        The same for stopping sets, on which decoding of erasures sticks. Only those that hold no
        smaller one are counted.
    protograph_bound
        No lift of the code's protograph by circulants has a larger distance. None if the code has
        no protograph, or too large a one. Without a matrix, this is the only number.
    notes
        How far each number can be trusted, and how the code was read.

    Examples
    --------
    >>> import ldpcstat
    >>> hamming = [[1, 1, 0, 1, 1, 0, 0], [1, 0, 1, 1, 0, 1, 0], [0, 1, 1, 1, 0, 0, 1]]
    >>> found = ldpcstat.distance(ldpcstat.parse_code(hamming, entries="bits"))
    >>> found.distance, found.multiplicity, found.exact
    (3, 7, True)
    """

    code: str
    length: int | None = None
    distance: int | None = None
    word: tuple[int, ...] | None = None
    multiplicity: int | None = None
    lower_bound: int | None = None
    exact: bool = False
    count_is_exact: bool = False
    stopping_size: int | None = None
    stopping_set: tuple[int, ...] | None = None
    stopping_multiplicity: int | None = None
    stopping_lower_bound: int | None = None
    protograph_bound: int | None = None
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class TrappingClass:
    """The sets with `size` bits that leave `unsatisfied` checks, which are `count` in number.

    In the `absorbing` ones, each bit has more satisfied checks than unsatisfied ones. In the
    `fully_absorbing` ones, so has every other bit of the code. Unless the class is `complete`, the
    three numbers are lower bounds.

    Examples
    --------
    >>> TrappingClass(5, 3, count=155, absorbing=155, fully_absorbing=155, complete=True).count
    155
    """

    size: int
    unsatisfied: int
    count: int
    absorbing: int
    fully_absorbing: int
    complete: bool


@dataclass(frozen=True)
class TrappingSets(Result):
    """The leafless elementary trapping sets of one matrix, in a range of sizes.

    Such a set is connected, no check has more than two of its bits, and each of its bits has at
    least two checks that have two.

    Attributes
    ----------
    code, length
        The code's name, and its sent bits.
    max_size, max_unsatisfied
        The range that was asked for.
    classes
        A `TrappingClass` for each pair of a size and a number of unsatisfied checks that has a set.
    complete_up_to
        Every class up to this size is complete, and one that is not listed is empty.
    notes
        How the code was read, and whether the budget ended first.

    Examples
    --------
    >>> import ldpcstat
    >>> shifts = [[1, 2, 4, 8, 16], [5, 10, 20, 9, 18], [25, 19, 7, 14, 28]]
    >>> code = ldpcstat.parse_code(shifts, entries="shifts", lifting=31)
    >>> found = ldpcstat.trapping_sets(code, 8, 2)
    >>> [(it.size, it.unsatisfied, it.count) for it in found.classes]
    [(8, 2, 465)]
    """

    code: str
    length: int
    max_size: int
    max_unsatisfied: int
    classes: tuple[TrappingClass, ...]
    complete_up_to: int
    notes: tuple[str, ...] = ()

    if TYPE_CHECKING:  # not fields, so that JSON and tables leave them out
        _list: Callable[[int, int], list[tuple[int, ...]]] = list  # type: ignore[assignment]
        _finite: FiniteCode = None  # type: ignore[assignment]

    def sets(self, size: int, unsatisfied: int) -> list[tuple[int, ...]]:
        """The columns, from 0, of each set with this `size` and so many `unsatisfied` checks."""
        return self._list(size, unsatisfied)

    def to_frame(self) -> "DataFrame":
        """A pandas data frame with a row for each class."""
        from pandas import DataFrame

        return DataFrame(map(asdict, self.classes), columns=list(TrappingClass.__annotations__))

    def plot(
        self, ax: "Axes | None" = None, *, size: int | None = None, unsatisfied: int | None = None
    ) -> "Axes":
        """Draw a set on `ax`: by default the smallest with the fewest `unsatisfied` checks.

        With a `size`, it is the one of that size.
        """
        report = import_module("ldpcstat.report.trapping_sets")
        axes: Axes = report.plot_set(self, self._finite.matrix, ax, size, unsatisfied)
        return axes


@dataclass(frozen=True)
class HarmfulSet:
    """A set of `size` bits, with these `columns`, that leaves `unsatisfied` checks.

    With its shifts it stands for `count` sets, which carry this `share` of the error rate.

    Examples
    --------
    >>> HarmfulSet(size=2, unsatisfied=0, count=27, share=0.4, columns=(3, 9)).share
    0.4
    """

    size: int
    unsatisfied: int
    count: int
    share: float
    columns: tuple[int, ...]


@dataclass(frozen=True)
class ErrorFloor(PlottedResult):
    """The frame error rates of one matrix and decoder at one level, however low they are.

    Attributes
    ----------
    code, channel, decoder, schedule, max_iterations, length, seed
        What was decoded, and how.
    noise, ebn0, rate, rate_kind
        The level, and the rate at which it is in dB, as in a `Simulation`.
    fer, fer_error, message_fer, message_fer_error
        The frame error rates of the sent bits and of the message, each with its standard error.
    confirmed
        Whether checks that do not rest on the list of sets agree. **If not, both rates are only
        lower bounds**, whatever their errors, and the notes say why.
    fer_interval, message_fer_interval
        At 95% confidence. They reach up to 1 if the rates are not confirmed.
    method, frames
        "simulation" where plain frames fail often enough, or else "importance sampling"; and the
        frames that the estimate rests on.
    sets
        Each `HarmfulSet` that carries much of the rate, the heaviest first.
    notes
        How the code was read, and any warnings.

    Examples
    --------
    >>> import ldpcstat
    >>> found = ldpcstat.floor("gallager:3,6", "bec", 0.7, length=120)
    >>> found.fer, found.confirmed, found.method
    (1.0, True, 'simulation')
    """

    code: str
    channel: str
    noise: float
    ebn0: float | None
    rate: float
    rate_kind: str
    length: int
    seed: int
    decoder: str
    schedule: str
    max_iterations: int
    fer: float
    fer_error: float
    fer_interval: Interval
    message_fer: float
    message_fer_error: float
    message_fer_interval: Interval
    confirmed: bool
    method: str
    frames: int
    sets: tuple[HarmfulSet, ...] = ()
    notes: tuple[str, ...] = ()

    def to_frame(self) -> "DataFrame":
        """A pandas data frame of one row, with `heaviest_sets` in words in place of the sets."""
        return FloorCurve([self]).to_frame()

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw its point on `ax`, or on new axes."""
        return FloorCurve([self]).plot(ax)

    @property
    def heaviest_sets(self) -> str:
        """As (size, unsatisfied checks), each with the share of all listed sets of that class."""
        shares: dict[tuple[int, int], float] = {}
        for it in self.sets:
            shares[it.size, it.unsatisfied] = shares.get((it.size, it.unsatisfied), 0) + it.share
        ranked = sorted(shares.items(), key=lambda item: -item[1])[:3]
        return ", ".join(f"({a},{b}) {share:.0%}" for (a, b), share in ranked)


class FloorCurve(list[ErrorFloor]):
    """The `iterable` of an `ErrorFloor` for each level, in the order that was asked for.

    Examples
    --------
    >>> import ldpcstat
    >>> curve = ldpcstat.floor("gallager:3,6", "bec", [0.6, 0.7], length=120)
    >>> curve.to_frame()[["noise", "fer", "confirmed"]]
       noise  fer  confirmed
    0    0.6  1.0       True
    1    0.7  1.0       True
    """

    def records(self) -> list[dict[str, object]]:
        """What `--json` prints."""
        return [asdict(point) for point in self]

    def to_frame(self) -> "DataFrame":
        """A pandas data frame with a row for each level."""
        from pandas import DataFrame

        rows = [fields_of(point) | {"heaviest_sets": point.heaviest_sets} for point in self]
        return DataFrame([cells_of({k: v for k, v in it.items() if k != "sets"}) for it in rows])

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the rates on `ax`, or on new axes. A lower bound is an arrow that points up."""
        axes: Axes = import_module("ldpcstat.report.floors").plot_floor(self, ax)
        return axes
