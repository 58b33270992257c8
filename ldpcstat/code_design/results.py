"""What `design`, `lift` and `construct` return. Nothing here needs numba, so a sweep can plan."""

from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from ldpcstat._support.files.writing import write_text
from ldpcstat._support.results import Interval, Result, cells_of, fields_of
from ldpcstat.codes import Code, Irregular, Protograph
from ldpcstat.codes.columns import spelled
from ldpcstat.codes.conversion import ENSEMBLE_FORMS, convert, form_of
from ldpcstat.codes.finite import FiniteCode, own_matrix
from ldpcstat.error_floor.results import ErrorFloor

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame


def _one_row(values: dict[str, object]) -> "DataFrame":
    from pandas import DataFrame

    return DataFrame([cells_of(values)])


@dataclass(frozen=True, eq=False)
class Design(Result):
    """A designed ensemble. Its figures are those that `thresholds` finds for its code file.

    Attributes
    ----------
    code
        The degree distribution or the protograph. Every function that takes a code takes it.
    text
        The code file, in YAML.
    channel
        The channel's name.
    rate
        The design rate.
    spinodal, bp_threshold
        Two names for the BP threshold, in the channel's own noise parameter.
    shannon
        The noise level at which the capacity equals the rate.
    error
        The estimated numerical error of those two levels.
    gap
        `shannon` − `spinodal`.
    gap_bits
        The capacity at the BP threshold, less the rate, in bits for each sent bit.
    gap_db
        The gap in dB, or None unless the noise level is the variance of Gaussian noise.
    notes
        How the channel was read, and any warnings.

    Examples
    --------
    >>> import ldpcstat
    >>> best = ldpcstat.design("bec", rate=0.5, degrees=[3])
    >>> round(best.bp_threshold, 4), round(best.gap, 4)
    (0.4294, 0.0706)
    """

    code: Irregular | Protograph
    text: str
    channel: str
    rate: float
    spinodal: float
    shannon: float
    error: float
    gap: float
    gap_bits: float
    gap_db: float | None
    notes: tuple[str, ...] = ()

    @property
    def bp_threshold(self) -> float:
        """The highest noise level that belief propagation decodes; the paper's spinodal."""
        return self.spinodal

    def write(self, path: str | Path) -> None:
        """Save `text`, the code file.

        Parameters
        ----------
        path
            The YAML file to write.
        """
        write_text(path, self.text)

    def to_frame(self) -> "DataFrame":
        """One row with a column for each attribute. The code is in the column `text`."""
        values = fields_of(self)
        del values["code"]
        return _one_row(values | {"bp_threshold": self.bp_threshold})

    def __repr__(self) -> str:
        kind = "protograph" if isinstance(self.code, Protograph) else "degree distribution"
        return (
            f"<Design: {kind} of rate {self.rate:.6g} on {self.channel}, "
            f"BP threshold {self.spinodal:.6g}>"
        )


@dataclass(frozen=True, eq=False)
class Lifted(Result):
    """One parity-check matrix of an ensemble, built to avoid short cycles.

    Attributes
    ----------
    code
        The matrix, with its punctured columns and any shifts. `simulate` and `Decoder` take it.
    ensemble
        The ensemble that it belongs to.
    girth
        The length of its shortest cycle, or None if it has no cycle.
    distance, floors
        Only if it was tuned: the weight of the lightest codeword that was found, and an
        `ErrorFloor` for each of up to two levels.
    origin
        The version, the seed and the options that made it, which its file records.

    Examples
    --------
    >>> import ldpcstat
    >>> lifted = ldpcstat.lift("[[1, 1, 1, 1], [1, 1, 1, 1], [1, 1, 1, 1]]", 40, girth=8)
    >>> lifted
    <Lifted: 30 × 40 matrix with 120 ones, girth 8>
    >>> lifted.code.shifts.lifting
    10
    """

    code: FiniteCode
    ensemble: Code
    girth: int | None
    distance: int | None = None
    floors: tuple[ErrorFloor, ...] = ()
    origin: str = ""

    @property
    def edges(self) -> int:
        """The number of ones in the matrix."""
        return len(self.code.matrix.rows)

    def write(self, path: str | Path) -> tuple[str, ...]:
        """Save the matrix.

        Parameters
        ----------
        path
            A .qc, .alist, .mtx, .npz or .mat file. A .yaml file gets only the ensemble.

        Returns
        -------
        tuple of str
            Notes on what the file lacks.
        """
        if form_of(path) in ENSEMBLE_FORMS:
            return (*convert(self.ensemble, path), "The file holds the ensemble, and no matrix.")
        return convert(self.code, path, comment=self.origin)

    def to_frame(self) -> "DataFrame":
        """One row with the ensemble's name, the matrix's size, its girth and its lifting size."""
        rows, columns = self.code.matrix.shape
        return _one_row(
            {
                "code": self.ensemble.name,
                "length": self.code.length,
                "rows": rows,
                "columns": columns,
                "edges": self.edges,
                "girth": self.girth,
                "lifting": self.code.shifts.lifting if self.code.shifts else None,
                "notes": self.code.notes,
                "distance": self.distance,
            }
        )

    def __repr__(self) -> str:
        rows, columns = self.code.matrix.shape
        cycles = f"girth {self.girth}" if self.girth else "no cycle"
        return f"<Lifted: {rows} × {columns} matrix with {self.edges} ones, {cycles}>"


class WaterfallPoint(NamedTuple):
    """A constructed code's simulated frame error rate at one noise level."""

    noise: float
    ebn0: float | None
    predicted_fer: float | None
    fer: float
    fer_interval: Interval
    frames: int
    frame_errors: int
    small_errors: int
    """The failed frames that have only a few wrong bits."""


class Rival(NamedTuple):
    """The code that a construction was set `against`, with the same decoder."""

    code: str
    length: int
    rate: float
    edges: int
    distance: int | None
    floors: tuple[ErrorFloor, ...]
    """At the same Eb/N0 as the construction's, or on other channels at the same noise."""


@dataclass(frozen=True, eq=False)
class Construction(Result):
    """A quasi-cyclic code, with its predicted and simulated waterfall, its distance and its floor.

    Noise levels are in the channel's own parameter. The threshold and the predictions are those
    of sum-product with flooding, whatever `decoder` is. A figure that cannot be found is None.

    Attributes
    ----------
    protograph
        The base matrix with its shifts. Every function that takes a code takes it.
    channel, decoder, schedule
        Their names.
    length, dimension, rate
        The number of sent bits, the number of message bits, and their ratio.
    edges, girth
        The number of ones in the matrix, and the length of its shortest cycle.
    lifting
        The size of a circulant.
    punctured
        The columns of the base matrix that are not sent, from 0.
    iterations, fer
        The limit on iterations, and the frame error rate, that it was designed for.
    spinodal, bp_threshold
        Two names for the BP threshold, without a limit on iterations.
    predicted_noise, predicted_ebn0
        Where the frame error rate is predicted to be `fer`, as a noise level and in dB.
    limit_noise
        The same for the best code of this length and rate, by the normal approximation.
    gap, gap_db
        `limit_noise` − `predicted_noise`, and their ratio in dB.
    waterfall
        Up to three points, simulated with `decoder` and `schedule`. Each has `noise`, `ebn0`,
        `predicted_fer`, `fer`, `fer_interval`, `frames`, `frame_errors` and `small_errors`.
    floor
        The rate of failures with few wrong bits, if they are most of those at the lowest noise.
    notes
        Warnings, and what was not tried.
    simulated_fer, simulated_noise
        The point of `waterfall` that is nearest to `fer`.
    simulated_gap, simulated_gap_db
        From `simulated_noise` to the finite-length limit at `simulated_fer`.
    distance, multiplicity
        The weight of the lightest codeword that was found, and how many were. Neither is proved.
    floors
        An `ErrorFloor` for each of a few levels below the waterfall, from a search for sets that
        had no part in the design. With `against`, it also has the waterfall's levels.
    reached_noise, reached_ebn0
        Where this decoder's rate is `fer`, floor included, between simulated or confirmed points.
    against
        The other code's `code`, `length`, `rate`, `edges`, `distance` and `floors`.
    origin
        The version, the seed and the options that made it, which its file records.

    Examples
    --------
    >>> import ldpcstat
    >>> built = ldpcstat.construct("bec", 0.5, 240, iterations=10, effort=0.01)
    >>> built.code.length, built.dimension
    (240, 120)
    >>> built.waterfall[0].fer > built.waterfall[-1].fer
    True
    """

    protograph: Protograph
    channel: str
    length: int
    dimension: int
    rate: float
    edges: int
    girth: int | None
    lifting: int
    punctured: tuple[int, ...]
    iterations: int
    decoder: str
    schedule: str
    fer: float
    spinodal: float | None
    predicted_noise: float | None
    predicted_ebn0: float | None
    limit_noise: float | None
    gap: float | None
    gap_db: float | None
    waterfall: tuple[WaterfallPoint, ...]
    floor: float | None
    notes: tuple[str, ...]
    simulated_fer: float | None = None
    simulated_noise: float | None = None
    simulated_gap: float | None = None
    simulated_gap_db: float | None = None
    distance: int | None = None
    multiplicity: int | None = None
    floors: tuple[ErrorFloor, ...] = ()
    reached_noise: float | None = None
    reached_ebn0: float | None = None
    against: Rival | None = None
    origin: str = ""

    @property
    def bp_threshold(self) -> float | None:
        """The highest noise level that belief propagation decodes; the paper's spinodal."""
        return self.spinodal

    @property
    def code(self) -> FiniteCode:
        """The whole parity-check matrix, for an encoder or a decoder."""
        return own_matrix(self.protograph)

    def write(self, path: str | Path) -> tuple[str, ...]:
        """Save the code.

        Parameters
        ----------
        path
            A .qc, .alist, .mtx, .npz, .mat or .yaml file.

        Returns
        -------
        tuple of str
            Notes on what the file lacks. A .qc file lacks nothing.
        """
        return convert(self.protograph, path, comment=self.origin)

    def to_frame(self) -> "DataFrame":
        """One row with a column for each attribute, but for the code and its curves.

        `pandas.DataFrame(construction.waterfall)` has a row for each simulated point.
        """
        values = fields_of(self)
        del values["protograph"], values["waterfall"], values["floors"]
        values["against"] = self.against.code if self.against else None
        values["punctured"] = spelled(self.punctured)
        return _one_row(values | {"bp_threshold": self.bp_threshold})

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw its error rates from the waterfall to the floor on `ax`, with those of `against`."""
        axes: Axes = import_module("ldpcstat.report.constructions").plot_construction(self, ax)
        return axes

    def __repr__(self) -> str:
        rows, columns = self.protograph.base.shape
        return (
            f"<Construction: ({self.length}, {self.dimension}) code for {self.channel}, "
            f"{rows} × {columns} circulants of size {self.lifting}, girth {self.girth}>"
        )
