"""The function that draws each kind of figure."""

from collections.abc import Callable

from matplotlib.figure import Figure

from ldpcstat.report import (
    decoders,
    densities,
    diagrams,
    evolution,
    families,
    floors,
    overviews,
    waterfalls,
)
from ldpcstat.report.data import Data
from ldpcstat.report.subject import Subject

PAINTERS: dict[str, Callable[[Figure, Data, Subject], None]] = {
    "overlap": diagrams.overlap,
    "free_energy": diagrams.free_energy,
    "fields": densities.fields,
    "densities": densities.densities,
    "thresholds": overviews.thresholds,
    "gap": overviews.gap,
    "design": overviews.design,
    "waterfall": waterfalls.waterfall,
    "floor": floors.floor,
    "needed": families.needed,
    "scaling": waterfalls.scaling,
    "construction": waterfalls.construction,
    "evolution": evolution.evolution,
    "wave": evolution.wave,
    "loss": decoders.loss,
}
