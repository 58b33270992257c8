"""Tables of shifts with more blocks than a protograph may have."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ldpcstat._support.notes import WARNING
from ldpcstat.codes.degrees import degree_ensemble, degree_labels
from ldpcstat.codes.ensemble import MAX_EDGE_TYPES, Ensemble
from ldpcstat.codes.protograph import BaseMatrix, Protograph
from ldpcstat.codes.shifts import Shifts


class LargeTable(BaseMatrix):
    """A table of shifts with too many blocks for a protograph.

    As a finite code it is exact. Its ensemble is the random code with its degrees.
    """

    def _column_degrees(self) -> tuple[Counter[int], Counter[int]]:
        """How many sent columns, and how many punctured ones, have each degree."""
        degrees = self.base.sum(axis=0)
        is_punctured = np.isin(np.arange(len(degrees)), self.punctured)
        return Counter(degrees[~is_punctured].tolist()), Counter(degrees[is_punctured].tolist())

    @property
    def variable_labels(self) -> list[str]:
        return degree_labels(*self._column_degrees())

    def ensemble(self) -> Ensemble:
        sent, punctured = self._column_degrees()
        checks = Counter(self.base.sum(axis=1).tolist())
        self._check_degree("a degree", max(*sent, *punctured, *checks), 1)
        return degree_ensemble(sent, punctured, checks)


def code_of_shifts(
    shifts: Shifts,
    name: str,
    punctured: Sequence[int] = (),
    shortened: Sequence[int] = (),
    rows: int | None = None,
) -> BaseMatrix:
    """A protograph if the blocks that are kept are few enough, and otherwise a large table."""
    base = shifts.base
    code: BaseMatrix = LargeTable(
        base, punctured=punctured, rows=rows, name=name, shifts=shifts, shortened=shortened
    )
    if code.blocks <= MAX_EDGE_TYPES:
        code = Protograph(
            base, punctured=punctured, rows=rows, name=name, shifts=shifts, shortened=shortened
        )
        code.add_ensemble_note(
            "Thresholds are those of its protograph, whatever the shifts and the lifting size."
        )
    else:
        code.add_ensemble_note(too_many_blocks(code.blocks))
    return code


def too_many_blocks(blocks: int) -> str:
    """The warning that the thresholds of such a table come from its degrees alone."""
    return (
        f"{WARNING}its {blocks:,} blocks are past a protograph's limit of {MAX_EDGE_TYPES:,}, so "
        "thresholds come from its degrees alone, with or without --lifting. That is another "
        "ensemble, whose thresholds can be far from the code's own. `ldpcstat simulate` decodes "
        "the exact matrix."
    )
