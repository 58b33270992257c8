"""What the solver returns. Nothing here needs numba, so it is quick to import."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, NamedTuple

from ldpcstat._support.arrays import Floats
from ldpcstat._support.results import PlottedResult, Result, cells_of, fields_of
from ldpcstat.decoding.specification import FLOODING, SUM_PRODUCT

if TYPE_CHECKING:
    from pandas import DataFrame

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
CODING_NAMES = (
    "bp_threshold",
    "bp_threshold_error",
    "bp_threshold_ebn0",
    "map_threshold",
    "map_threshold_error",
)
"""The properties of `Thresholds` that JSON and data frames have beside its fields."""


@dataclass(frozen=True)
class Thresholds(PlottedResult):
    """The thresholds of an ensemble on a channel, for unbounded length.

    Each is a noise level in the channel's own parameter, such as p, σ² or ε. It is None if there
    is no such threshold, or if `undetermined` names it. `bp_threshold` is another name for
    `spinodal`, and `map_threshold` for `thermodynamic`.

    A result with a `target` is about one decoder. Then `spinodal` is the highest noise level at
    which that decoder reaches the target, and of the other thresholds only `shannon` applies.

    Attributes
    ----------
    code, channel
        Their names.
    rate
        The design rate, in message bits per sent bit.
    spinodal
        The BP threshold: the lowest noise level with a locally stable suboptimal solution.
    thermodynamic
        The MAP threshold: the lowest noise level at which another solution has a lower free
        energy than perfect decoding (the ferromagnet).
    bifurcation
        The noise level below which the fixed point that knows nothing (the paramagnet) is
        unstable, so that BP starts by itself.
    stability
        The noise level above which perfect decoding is unstable: the stability condition.
    shannon
        The noise level at which the capacity equals the rate.
    error
        An estimate, on the safe side, of the largest absolute error among the thresholds.
    group
        With a bifurcation, the paper's group: "a" if it lies below `thermodynamic`, else "b".
    notes
        How the code was read, why a threshold is missing, and any warnings.
    undetermined
        The paper's names of the thresholds that are None only because they are not known.
    ebn0
        The spinodal as Eb/N0 in dB, where the noise level is σ².
    decoder, schedule
        Their names.
    iterations
        The limit on iterations; None for no limit.
    target
        The bit error rate that counts as success; None for unlimited BP that must reach 0.
    sum_product
        With a target, the threshold of unlimited sum-product for the same target.
    loss, loss_db
        How far `spinodal` lies below `sum_product`, as a noise level and in dB.
    floor
        The bit error rate at which unlimited iterations come to rest, just past the waterfall.
    always_succeeds
        Whether `spinodal` is None because decoding succeeds at every noise level.
    loss_error
        An estimate of the absolute error of `loss`, and so of `sum_product`.

    Examples
    --------
    >>> import ldpcstat
    >>> result = ldpcstat.thresholds("gallager:3,6", "bec")
    >>> round(result.bp_threshold, 4), round(result.map_threshold, 4)
    (0.4294, 0.4882)
    >>> result.bp_threshold == result.spinodal
    True
    """

    code: str
    channel: str
    rate: float
    spinodal: float | None
    thermodynamic: float | None
    bifurcation: float | None
    stability: float | None
    shannon: float | None
    error: float
    group: str | None = None
    notes: tuple[str, ...] = ()
    undetermined: tuple[str, ...] = ()
    ebn0: float | None = None
    decoder: str = SUM_PRODUCT
    schedule: str = FLOODING
    iterations: int | None = None
    target: float | None = None
    sum_product: float | None = None
    loss: float | None = None
    loss_db: float | None = None
    floor: float | None = None
    always_succeeds: bool = False
    loss_error: float = 0.0

    @property
    def bp_threshold(self) -> float | None:
        """The belief-propagation threshold, as a noise level. It is always `spinodal`.

        For another decoder it is that decoder's threshold, and BP's is in `sum_product`. An
        unbiased MN code with K = 2 reaches it only once known bits have started the decoder, as
        `notes` then says, and one with K ≥ 3 has none.
        """
        return self.spinodal

    @property
    def bp_threshold_error(self) -> float | None:
        """A bound on the absolute error of `bp_threshold`: `error`, or None without a threshold."""
        return None if self.spinodal is None else self.error

    @property
    def bp_threshold_ebn0(self) -> float | None:
        """`bp_threshold` as Eb/N0 in dB. It is always `ebn0`."""
        return self.ebn0

    @property
    def map_threshold(self) -> float | None:
        """The threshold of optimal (MAP) decoding, as a noise level. It is always `thermodynamic`.

        It belongs to the code and not to a decoder, so it is None in a result with a `target`.
        """
        return self.thermodynamic

    @property
    def map_threshold_error(self) -> float | None:
        """A bound on the absolute error of `map_threshold`: `error`, or None without one."""
        return None if self.thermodynamic is None else self.error

    def to_frame(self) -> "DataFrame":
        """The result as a pandas data frame of one row, with both names of each threshold.

        Examples
        --------
        >>> import ldpcstat
        >>> frame = ldpcstat.thresholds("gallager:3,6", "bec").to_frame()
        >>> frame[["spinodal", "bp_threshold", "map_threshold"]].round(4)
           spinodal  bp_threshold  map_threshold
        0    0.4294        0.4294         0.4882
        """
        from pandas import DataFrame

        return DataFrame([cells_of(with_coding_names(self))])


def with_coding_names(thresholds: Thresholds) -> dict[str, object]:
    """The value of each field, and then of each of the `CODING_NAMES`."""
    return fields_of(thresholds) | {name: getattr(thresholds, name) for name in CODING_NAMES}


@dataclass(frozen=True)
class Solution(Result):
    """One fixed point of density evolution, which is a solution of the saddle-point equations.

    Attributes
    ----------
    kind
        "ferromagnetic" is perfect decoding, "paramagnetic" has learnt nothing from the checks,
        and "suboptimal" is any other.
    state
        "stable" if it is locally stable with the lowest free energy, "metastable" if it is only
        locally stable, and otherwise "unstable".
    overlap
        The mean sign of the posterior LLR, so 1 − 2 × the bit error rate. It is negative for a
        mirror solution.
    free_energy
        The paper's f, in nats per code bit, or per message bit for an MN code.
    entropy
        The conditional entropy, in bits per sent bit.
    branch
        Solutions at different noise levels with one number lie on one line between two folds.

    Examples
    --------
    >>> import ldpcstat
    >>> best = ldpcstat.solve("gallager:3,6", "bec", 0.45)[0]
    >>> best.kind, best.state, best.overlap
    ('ferromagnetic', 'stable', 1.0)
    """

    kind: Kind
    state: State
    overlap: float
    free_energy: float
    entropy: float
    branch: int


class Solutions(list[Solution], Result):
    """The list of every `Solution` at one noise level, in order of falling overlap.

    Parameters
    ----------
    solutions
        The items of the list. The other parameters become its attributes.
    code, channel
        Their names.
    noise, ebn0
        The noise level in the channel's own parameter, and in dB where that is σ².
    notes
        How the code and the channel were read.

    Examples
    --------
    >>> import ldpcstat
    >>> solutions = ldpcstat.solve("gallager:3,6", "bec", 0.45)
    >>> len(solutions), solutions.noise
    (3, 0.45)
    """

    # The defaults let code that rebuilds a list by its type, such as `dataclasses.asdict`, do so.
    def __init__(
        self,
        solutions: Iterable[Solution] = (),
        *,
        code: str | None = None,
        channel: str | None = None,
        noise: float | None = None,
        ebn0: float | None = None,
        notes: tuple[str, ...] = (),
    ) -> None:
        super().__init__(solutions)
        self.code = code
        self.channel = channel
        self.noise = noise
        self.ebn0 = ebn0
        self.notes = notes

    def to_frame(self) -> "DataFrame":
        """A pandas data frame with a row for each solution, like a sweep's `points`.

        Examples
        --------
        >>> import ldpcstat
        >>> ldpcstat.solve("gallager:3,6", "bec", 0.45).to_frame()[["noise", "kind", "state"]]
           noise           kind       state
        0   0.45  ferromagnetic      stable
        1   0.45     suboptimal    unstable
        2   0.45     suboptimal  metastable
        """
        from pandas import DataFrame

        point = {"code": self.code, "channel": self.channel, "noise": self.noise}
        return DataFrame([point | fields_of(solution) | {"ebn0": self.ebn0} for solution in self])


@dataclass(frozen=True, eq=False)
class Evolution(PlottedResult):
    """The bit error probability after each iteration of a decoder, for unbounded length.

    Row 0 of each array is the channel alone, and row i is the state after i iterations.

    Attributes
    ----------
    code, channel, decoder, schedule
        Their names.
    noise, ebn0
        The noise level in the channel's own parameter, and in dB where that is σ².
    target
        The bit error probability at which decoding stops.
    iterations_needed
        The first iteration at or below `target`; None if it was not reached.
    stuck
        Whether decoding came to rest above `target`.
    error_probability
        Of shape (iterations + 1,). The mean over the bits that `simulate` counts: the sent ones,
        or an MN code's message.
    columns
        Of shape (iterations + 1, variable types). The same for each variable type: a column of a
        protograph, or a position of a chain.
    error
        Of shape (iterations + 1,). An estimate of the absolute error of `error_probability`.
    notes
        How the code was read, and any warnings.

    Examples
    --------
    >>> import ldpcstat
    >>> evolution = ldpcstat.evolve("gallager:3,6", "bec", 0.4, iterations=2)
    >>> evolution.error_probability.round(3).tolist()
    [0.2, 0.157, 0.134]
    """

    code: str
    channel: str
    noise: float
    target: float
    iterations_needed: int | None
    stuck: bool
    error_probability: Floats
    columns: Floats
    error: Floats
    ebn0: float | None = None
    notes: tuple[str, ...] = ()
    decoder: str = SUM_PRODUCT
    schedule: str = FLOODING

    def to_frame(self) -> "DataFrame":
        """A pandas data frame with a row for each iteration, like a sweep's `evolution`.

        Examples
        --------
        >>> import ldpcstat
        >>> frame = ldpcstat.evolve("gallager:3,6", "bec", 0.4, iterations=1).to_frame()
        >>> frame[["iteration", "error_probability"]].round(3)
           iteration  error_probability
        0          0              0.200
        1          1              0.157
        """
        from pandas import DataFrame

        return DataFrame(list(iteration_rows(self)))


class EvolutionRow(NamedTuple):
    """One iteration of an `Evolution`, as a row of its data frame and of a sweep's table."""

    code: str
    channel: str
    noise: float
    iteration: int
    error_probability: float
    error: float
    columns: list[float]
    ebn0: float | None
    decoder: str
    schedule: str
    notes: str


def iteration_rows(evolution: Evolution) -> Iterator[EvolutionRow]:
    notes = " ".join(evolution.notes)
    for iteration, columns in enumerate(evolution.columns.tolist()):
        yield EvolutionRow(
            code=evolution.code,
            channel=evolution.channel,
            noise=evolution.noise,
            iteration=iteration,
            error_probability=evolution.error_probability[iteration],
            error=evolution.error[iteration],
            columns=columns,
            ebn0=evolution.ebn0,
            decoder=evolution.decoder,
            schedule=evolution.schedule,
            notes=notes,
        )
