"""Sequential linear programming, within a shrinking trust region."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ldpcstat.base import progress
from ldpcstat.base.errors import ConvergenceError, InputError
from ldpcstat.base.threads import check_jobs
from ldpcstat.channels import Channel, ChannelLike, parse_channel
from ldpcstat.codes import Irregular, Protograph
from ldpcstat.codes.formats import read_code
from ldpcstat.codes.formats.options import Options
from ldpcstat.codes.formats.source import Source
from ldpcstat.codes.formats.structured import degree_distribution_text
from ldpcstat.codes.formats.writers import ensemble_text
from ldpcstat.files.writing import write_text
from ldpcstat.optimiser.constraints import DEFAULT_ENTRY, Constraints, Shape
from ldpcstat.optimiser.protographs import best_protograph
from ldpcstat.optimiser.step import Survey, growth, improve, survey
from ldpcstat.solver.basis import FLAT, FULL, basis
from ldpcstat.solver.channel_table import BHATTACHARYYA, channel_table
from ldpcstat.solver.thresholds import thresholds

_MAX_ROUNDS = 400
_LARGEST_RADIUS, _SMALLEST_RADIUS = 0.1, 2e-5
_PATIENCE = 3


@dataclass(frozen=True, eq=False)
class Design:
    """The figures are those of `text`, the code file, as the ordinary solver finds them."""

    code: Irregular | Protograph
    text: str
    channel: str
    rate: float
    spinodal: float
    shannon: float
    error: float
    gap: float
    """shannon − spinodal."""
    gap_bits: float
    """The capacity at the spinodal, less the rate."""
    gap_db: float | None
    """Where the noise level is the variance of Gaussian noise."""

    def write(self, path: str | Path) -> None:
        write_text(path, self.text)


def design(
    channel: ChannelLike,
    rate: float | None = None,
    max_degree: int | None = None,
    *,
    min_degree: int = 2,
    degrees: Sequence[int] | None = None,
    max_degree_two_share: float = 1.0,
    max_check_degree: int | None = None,
    stability_margin: float = 0.0,
    shape: str | Sequence[int] | None = None,
    unsent: int = 0,
    max_entry: int = DEFAULT_ENTRY,
    max_edges: int | None = None,
    seed: int = 0,
    jobs: int | None = None,
) -> Design:
    """λ and ρ with the highest BP threshold that the search finds. It is deterministic.

    `degrees` lists the allowed variable degrees. `max_degree_two_share` caps the share of variable
    nodes of degree 2. With `stability_margin` m, λ'(0) ρ'(1) B is at most 1 − m at the threshold.

    With a `shape` such as "4x7", it is a protograph, whose first `unsent` columns are punctured.
    """
    medium = parse_channel(channel)
    if shape is not None:
        limits = max_degree, min_degree, degrees, max_degree_two_share, max_check_degree
        if (*limits, stability_margin) != (None, 2, None, 1.0, None, 0.0):
            raise InputError("with a shape, the only limits are the largest entry and the edges")
        return _protograph(medium, Shape.of(shape, unsent, max_entry, max_edges), rate, seed, jobs)
    if rate is None or (unsent, max_entry, max_edges) != (0, DEFAULT_ENTRY, None):
        raise InputError(
            "give a --rate for a degree distribution, or a --shape for a protograph. Only a shape "
            "takes --unsent, --max-entry and --max-edges"
        )
    constraints = Constraints(
        *(rate, max_degree, min_degree, degrees),
        *(max_degree_two_share, max_check_degree, stability_margin),
    )
    best = _search(medium, constraints)
    label = f"Designed by ldpcstat for rate {rate:g} on {medium.name}. Edge shares by node degree."
    text = degree_distribution_text(best.code, label)
    found = _judged(text, medium)
    code = found.code
    assert isinstance(code, Irregular)
    bhattacharyya = channel_table(medium).mean(BHATTACHARYYA, medium.coordinate(found.spinodal))
    if (margin := 1 - math.prod(growth(code)) * bhattacharyya) < stability_margin - 1e-8:
        raise InputError(
            f"stability margin {stability_margin:g} cannot be met: the other constraints force so "
            f"many degree-2 nodes that it is {max(margin, 0):.3g}"
        )
    return found


def _protograph(
    medium: Channel, shape: Shape, rate: float | None, seed: int, jobs: int | None
) -> Design:
    if rate is not None and not abs(rate - shape.rate) < 1e-3:
        raise InputError(f"{shape} has the rate {shape.rate:.6g}, not {rate:g}")
    best = best_protograph(shape, medium, seed, check_jobs(jobs))
    text = f"# Designed by ldpcstat for {' '.join(medium.name.split())}.\n{ensemble_text(best)}"
    return _judged(text, medium)


def _judged(text: str, medium: Channel) -> Design:
    code = read_code(Source("the design", text.encode(), Options()))
    assert isinstance(code, Irregular | Protograph)
    found = thresholds(code, medium)
    if found.spinodal is None or found.shannon is None:
        raise InputError(f"no design can be judged on {medium.name}. {found.notes[-1]}")
    return Design(
        *(code, text, medium.name, found.rate, found.spinodal, found.shannon, found.error),
        gap=found.shannon - found.spinodal,
        gap_bits=medium.capacity(found.spinodal) - found.rate,
        gap_db=10 * math.log10(found.shannon / found.spinodal)
        if medium.noise_is_variance
        else None,
    )


def _search(channel: Channel, constraints: Constraints) -> Survey:
    margin = constraints.stability_margin
    limit = (1 - margin) * (1 - 2e-4 if margin else 1)  # the last round may fall a little short
    sizes = (16, 24, 32, 48) if constraints.rate < 0.7 else (24, 32, 48)
    bases = [basis(size, family) for family in (FLAT, FULL) for size in sizes]

    def measure(shares: tuple[dict[int, float], dict[int, float]], tries: int) -> Survey | None:
        for onto in bases[:tries]:
            try:
                return survey(shares, channel, onto, limit)
            except ConvergenceError:
                continue
        return None

    if not (best := measure(constraints.first_guess(), len(bases))):
        raise ConvergenceError(f"the first guess could not be analysed on {channel.name}")
    # A step's second-order error can outweigh its gain, and the next step mends that error. So a
    # few worse steps are followed before the region shrinks.
    current, radius, idle = best, _LARGEST_RADIUS, 0
    for done in range(_MAX_ROUNDS):
        progress.report(f"round {done + 1}: threshold {channel.noise(best.value):.7g}")
        shares = improve(current, constraints, limit, radius)
        trial = shares and measure(shares, 2)
        idle = 0 if trial and trial.value > best.value + 2e-4 * radius else idle + 1
        if trial and trial.value > best.value:
            best = trial
        if trial and trial.value > best.value - radius:
            current = trial
        else:
            current, idle = best, _PATIENCE
        if idle >= _PATIENCE:
            radius, idle = radius / 2, 0
            if radius < _SMALLEST_RADIUS:
                break
    return best
