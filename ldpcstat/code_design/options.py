"""The options of `design`, `lift` and `construct`."""

from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY
from typing import Any

from ldpcstat._support.errors import InputError
from ldpcstat._support.numbers import whole_number
from ldpcstat._support.options import SWITCH, TEXT, InSweeps, Kind, number, option, whole
from ldpcstat.channels import ChannelLike
from ldpcstat.code_design.base_matrices import EDGES_PER_BIT, MAX_LENGTH, MIN_LENGTH, RATE_RANGE
from ldpcstat.code_design.constraints import (
    DESIGN_RATE_RANGE,
    MAX_COLUMNS,
    MAX_VARIABLE_DEGREE,
    DegreeConstraints,
    ProtographShape,
    parse_shape,
)
from ldpcstat.codes import CodeLike
from ldpcstat.codes.shared_options import (
    CODE_GROUP,
    RUN_GROUP,
    OnChannel,
    OnCode,
    jobs_option,
    seed_option,
)
from ldpcstat.decoding.options import DECODER_GROUP, DECODER_NAME, decoder_option, schedule_option
from ldpcstat.decoding.specification import MAX_ITERATIONS, DecoderLike

DEGREES_GROUP = "Degree distribution"
PROTOGRAPH_GROUP = "Protograph"
"""Headings in the help of `design`. They also say which of a sweep's blocks has an option."""

FLOOR_GROUP = "Error floor"

_MAX_CHECK_DEGREE = 2_000
_MAX_ENTRY = 30
_MAX_GIRTH = 24
_MIN_ITERATIONS = 5


def _checked_degrees(name: str, degrees: object) -> tuple[int, ...]:
    if isinstance(degrees, str):
        try:
            degrees = [int(word) for word in degrees.replace(",", " ").split()]
        except ValueError:
            raise InputError(
                f"--degrees takes whole numbers with commas between, not {degrees!r}"
            ) from None
    if not isinstance(degrees, Iterable):
        raise InputError(f"{name} is {degrees!r}, but it must be a list of whole numbers")
    return tuple(
        whole_number("an allowed degree", degree, lowest=2, highest=MAX_VARIABLE_DEGREE)
        for degree in degrees
    )


def _checked_girth(name: str, girth: int) -> int:
    if girth not in range(4, _MAX_GIRTH + 1, 2):
        raise InputError(f"{name} is {girth}, but it must be an even number from 4 to {_MAX_GIRTH}")
    return int(girth)


def _effort_option() -> Any:
    help = "The budget of work, as a multiple of the usual."
    return option(number(0.01, 1000), help, default=1, group=RUN_GROUP)


class DesignOptions(OnChannel):
    rate: float | None = option(
        number(),
        f"The design rate, from {DESIGN_RATE_RANGE[0]} to {DESIGN_RATE_RANGE[1]}. A protograph "
        "takes its rate from its shape.",
        default=None,
        group=DEGREES_GROUP,
        in_sweeps=InSweeps.LIST,
    )
    max_degree: int | None = option(
        whole(2, MAX_VARIABLE_DEGREE),
        "The highest variable degree.",
        default=None,
        group=DEGREES_GROUP,
        in_sweeps=InSweeps.LIST,
    )
    _: KW_ONLY
    min_degree: int = option(
        whole(2, MAX_VARIABLE_DEGREE), "The lowest variable degree.", default=2, group=DEGREES_GROUP
    )
    degrees: Sequence[int] | None = option(
        Kind(str, _checked_degrees),
        "The allowed variable degrees, as in 2,3,8.",
        default=None,
        group=DEGREES_GROUP,
    )
    max_degree_two_share: float = option(
        number(0, 1),
        "The highest share of variable nodes with degree 2.",
        default=1.0,
        group=DEGREES_GROUP,
    )
    max_check_degree: int | None = option(
        whole(2, _MAX_CHECK_DEGREE), "The highest check degree.", default=None, group=DEGREES_GROUP
    )
    stability_margin: float = option(
        number(0, 0.99),
        "Keep λ'(0) ρ'(1) B this far below 1 at the threshold, where B is the channel's "
        "Bhattacharyya parameter.",
        default=0.0,
        group=DEGREES_GROUP,
    )
    shape: str | Sequence[int] | None = option(
        Kind(str, lambda name, shape: parse_shape(shape)),
        "Design a protograph with these rows and columns, as in 4x7.",
        default=None,
        group=PROTOGRAPH_GROUP,
        in_sweeps=InSweeps.LIST,
    )
    unsent: int = option(
        whole(0, MAX_COLUMNS),
        "The number of punctured columns, which come first.",
        default=0,
        group=PROTOGRAPH_GROUP,
        in_sweeps=InSweeps.LIST,
    )
    max_entry: int = option(
        whole(1, _MAX_ENTRY),
        "The largest entry of the base matrix.",
        default=8,
        group=PROTOGRAPH_GROUP,
    )
    max_edges: int | None = option(
        whole(1), "The most edges in the protograph.", default=None, group=PROTOGRAPH_GROUP
    )
    no_degree_two_cycles: bool = option(
        SWITCH,
        "Forbid cycles among the columns of degree 2, which keep the distance of every lift small.",
        default=False,
        group=PROTOGRAPH_GROUP,
    )
    seed: int = seed_option()
    jobs: int | None = jobs_option(default=None)

    def degree_constraints(self) -> DegreeConstraints:
        """What the degree distribution must satisfy, for a design without a shape."""
        if self.rate is None:
            raise InputError(
                "give a --rate for a degree distribution, or a --shape for a protograph"
            )
        self._refuse(
            ["unsent", "max_entry", "max_edges", "no_degree_two_cycles"],
            reason="without a --shape this designs a degree distribution, and no protograph",
        )
        return DegreeConstraints(
            rate=self.rate,
            max_degree=self.max_degree,
            min_degree=self.min_degree,
            degrees=self.degrees,
            max_degree_two_share=self.max_degree_two_share,
            max_check_degree=self.max_check_degree,
            stability_margin=self.stability_margin,
        )

    def protograph_shape(self) -> ProtographShape:
        """What the protograph must satisfy, for a design with a shape."""
        self._refuse(
            [
                "max_degree",
                "min_degree",
                "degrees",
                "max_degree_two_share",
                "max_check_degree",
                "stability_margin",
            ],
            reason="with a shape, the only limits are on entries, edges and cycles",
        )
        rows, columns = parse_shape(self.shape)
        shape = ProtographShape(
            rows=rows,
            columns=columns,
            unsent=self.unsent,
            max_entry=self.max_entry,
            max_edges=self.max_edges,
            allows_degree_two_cycles=not self.no_degree_two_cycles,
        )
        if self.rate is not None and not abs(self.rate - shape.rate) < 1e-3:
            raise InputError(f"{shape} has the rate {shape.rate:.6g}, not {self.rate:g}")
        return shape

    def _refuse(self, names: list[str], reason: str) -> None:
        """Refuse those of these options that are not at their default."""
        changed = [name for name in names if getattr(self, name) != getattr(DesignOptions, name)]
        if changed:
            flags = ", ".join(f"--{name.replace('_', '-')}" for name in changed)
            raise InputError(f"{reason}: leave out {flags}")


class LiftOptions(OnCode):
    length: int = option(
        whole(1), "The number of sent bits.", group=CODE_GROUP, in_sweeps=InSweeps.LIST
    )
    girth: int | None = option(
        Kind(int, _checked_girth, limits=f"an even number from 4 to {_MAX_GIRTH}"),
        "The lowest girth that will do.",
        default=None,
        group=CODE_GROUP,
    )
    _: KW_ONLY
    seed: int = seed_option()
    effort: float = _effort_option()
    circulants: bool = option(
        SWITCH,
        "Insist on a quasi-cyclic matrix. Then gallager:C,K is lifted from a base matrix of ones.",
        default=False,
        has_flag=False,  # the command decides by the ending of its output file
    )
    tune: bool = option(
        SWITCH,
        "Move the shifts of a protograph's lift to lower its floor. A decoder's options imply it.",
        default=False,
        group=FLOOR_GROUP,
    )
    channel: ChannelLike | None = option(
        TEXT,
        "The channel to tune for, by default biawgn. Naming one turns tuning on.",
        default=None,
        group=FLOOR_GROUP,
        in_sweeps=InSweeps.ABSENT,
    )
    decoder: DecoderLike | None = decoder_option(InSweeps.ONE_VALUE)
    schedule: str = schedule_option(InSweeps.ONE_VALUE)
    iterations: int = option(
        whole(1, MAX_ITERATIONS),
        "The most iterations for one frame.",
        default=50,
        group=DECODER_GROUP,
    )
    fer: float = option(
        number(1e-12, 1e-4), "The frame error rate to tune at.", default=1e-8, group=FLOOR_GROUP
    )
    jobs: int | None = jobs_option(default=None)

    @property
    def is_tuned(self) -> bool:
        """Any option about the floor asks for it."""
        names = "tune", "channel", "decoder", "schedule", "iterations", "fer"
        return any(getattr(self, name) != getattr(LiftOptions, name) for name in names)


class ConstructOptions(OnChannel):
    # `base_shapes` checks the rate and the length, since it can name the nearest that work.
    rate: float = option(
        number(),
        f"The lowest rate that will do, from {RATE_RANGE[0]} to {RATE_RANGE[1]}.",
        group=CODE_GROUP,
        in_sweeps=InSweeps.LIST,
    )
    length: int = option(
        whole(1)._replace(limits=""),
        f"The number of sent bits, from {MIN_LENGTH} to {MAX_LENGTH:,}.",
        group=CODE_GROUP,
        in_sweeps=InSweeps.LIST,
    )
    iterations: int = option(
        whole(_MIN_ITERATIONS, MAX_ITERATIONS),
        "The most iterations for one frame.",
        default=50,
        group=DECODER_GROUP,
    )
    fer: float = option(
        number(1e-12, 0.1),
        "The frame error rate to design for, floor included.",
        default=1e-3,
        group=CODE_GROUP,
    )
    _: KW_ONLY
    decoder: DecoderLike | None = option(
        DECODER_NAME,
        "sum-product (the default), or min-sum with its settings, as in "
        "min-sum:bits=6,gain=2,offset=1.",
        default=None,
        group=DECODER_GROUP,
    )
    schedule: str = schedule_option(InSweeps.ONE_VALUE)
    max_edges: int | None = option(
        whole(1),
        f"The most ones in the matrix; by default {EDGES_PER_BIT} for each sent bit.",
        default=None,
        group=CODE_GROUP,
    )
    effort: float = _effort_option()
    seed: int = seed_option()
    jobs: int | None = jobs_option(default=None)
    against: CodeLike | None = option(
        TEXT,
        "Another code, such as wifi:1944,1/2, to set beside the result with the same decoder.",
        default=None,
        group=CODE_GROUP,
    )
