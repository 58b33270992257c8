"""What every result can do, and the columns that its fields become in a table."""

from collections.abc import Iterator
from dataclasses import fields
from importlib import import_module
from typing import TYPE_CHECKING, Any, get_type_hints

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame

Interval = tuple[float, float]
_INTERVAL = "_interval"
_WORDS = tuple[str, ...]


def columns_of(result_type: type) -> dict[str, object]:
    """The type of each column. An interval has a column for each end, and notes are joined."""
    columns: dict[str, object] = {}
    for name, hint in get_type_hints(result_type).items():
        if name.endswith(_INTERVAL):
            columns |= dict.fromkeys(_ends_of(name), float)
        else:
            columns[name] = str if hint == _WORDS else hint
    return columns


def cells_of(values: dict[str, object]) -> dict[str, object]:
    """The same for the values of a result's fields."""
    return dict(_cells(values))


def _cells(values: dict[str, object]) -> Iterator[tuple[str, object]]:
    for name, value in values.items():
        if isinstance(value, tuple) and name.endswith(_INTERVAL):
            yield from zip(_ends_of(name), value, strict=True)
        elif isinstance(value, tuple) and all(isinstance(word, str) for word in value):
            yield name, " ".join(value)
        else:
            yield name, value


def _ends_of(interval: str) -> tuple[str, str]:
    name = interval.removesuffix(_INTERVAL)
    return f"{name}_low", f"{name}_high"


def fields_of(result: Any) -> dict[str, object]:
    """Of a dataclass, without copying its arrays."""
    return {it.name: getattr(result, it.name) for it in fields(result)}


class Result:
    """The base of the dataclasses that operations return."""

    def to_frame(self) -> "DataFrame":
        """The result as a pandas data frame, with the columns that a sweep's table has.

        Examples
        --------
        >>> import ldpcstat
        >>> run = ldpcstat.simulate("gallager:3,6", "bec", 0.1, length=120, max_frames=50)
        >>> run.to_frame()[["frames", "fer"]]
           frames  fer
        0      50  0.0
        """
        from pandas import DataFrame

        return DataFrame([cells_of(fields_of(self))])


class PlottedResult(Result):
    """A result that can draw itself."""

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the result, with the same code as a sweep's figure.

        Parameters
        ----------
        ax
            The Matplotlib axes to draw on. By default, those of a new figure.

        Returns
        -------
        Axes
            The labelled axes.

        Examples
        --------
        >>> import ldpcstat
        >>> ldpcstat.evolve("gallager:3,6", "bec", 0.4).plot().get_xlabel()
        'iteration'
        """
        # Looked up by name, as pandas does its plots: a number never depends on a figure's code.
        axes: Axes = import_module("ldpcstat.report.results").plot(self, ax)
        return axes
