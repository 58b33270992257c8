"""Sequential linear programming, within a shrinking trust region."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ldpcstat._support import progress
from ldpcstat._support.errors import ConvergenceError, InputError
from ldpcstat._support.files.writing import write_text
from ldpcstat._support.notes import warned
from ldpcstat._support.numbers import whole_number
from ldpcstat._support.threads import check_jobs
from ldpcstat.channels import Channel, ChannelLike, parse_channel
from ldpcstat.code_design.constraints import DEFAULT_ENTRY, Constraints, ProtographShape
from ldpcstat.code_design.linear_programme import Survey, growth, improve, survey
from ldpcstat.code_design.protographs import best_protograph
from ldpcstat.codes import Irregular, Protograph
from ldpcstat.codes.formats import read_code
from ldpcstat.codes.formats.options import CodeOptions
from ldpcstat.codes.formats.source import Source
from ldpcstat.codes.formats.structured import degree_distribution_text
from ldpcstat.codes.formats.writers import ensemble_text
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
    notes: tuple[str, ...] = ()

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
    seed, cores = whole_number("seed", seed, lowest=0), check_jobs(jobs)
    if shape is not None:
        _refuse_others(
            {
                "--max-degree": max_degree is not None,
                "--min-degree": min_degree != 2,
                "--degrees": degrees is not None,
                "--max-degree-two-share": max_degree_two_share != 1,
                "--max-check-degree": max_check_degree is not None,
                "--stability-margin": stability_margin != 0,
            },
            "with a shape, the only limits are --max-entry and --max-edges",
        )
        return _protograph(
            medium, ProtographShape.of(shape, unsent, max_entry, max_edges), rate, seed, cores
        )
    if rate is None:
        raise InputError("give a --rate for a degree distribution, or a --shape for a protograph")
    _refuse_others(
        {
            "--unsent": unsent != 0,
            "--max-entry": max_entry != DEFAULT_ENTRY,
            "--max-edges": max_edges is not None,
        },
        "without a --shape this designs a degree distribution, and no protograph",
    )
    constraints = Constraints(
        rate=rate,
        max_degree=max_degree,
        min_degree=min_degree,
        degrees=degrees,
        max_degree_two_share=max_degree_two_share,
        max_check_degree=max_check_degree,
        stability_margin=stability_margin,
    )
    _check_known_range(medium, rate)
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
    notes = list(found.notes)
    if seed:
        notes.append(warned("--seed has no effect without a --shape: this search is not random."))
    if unused := sorted(set(constraints.degrees or ()) - set(constraints.allowed)):
        listed = ", ".join(map(str, unused))
        notes.append(warned(f"{listed} in --degrees has no effect: the other limits rule it out."))
    return replace(found, notes=tuple(notes))


def _refuse_others(is_given: dict[str, bool], reason: str) -> None:
    """Refuse the flags of the other kind of design."""
    if flags := [flag for flag, given in is_given.items() if given]:
        raise InputError(f"{reason}: leave out {', '.join(flags)}")


def _check_known_range(channel: Channel, rate: float) -> None:
    """A design is judged at its threshold and at Shannon's limit, so both must be known levels."""
    lowest, highest = channel.known_range
    if not lowest:
        return
    best, worst = channel.capacity(lowest), channel.capacity(highest)
    if not worst <= rate < best:
        known = f"only at the capacity {best:.3g}"
        if lowest < highest:
            known = f"from the capacity {best:.3g} to {worst:.3g}"
        raise InputError(
            f"no design can be judged on {channel.name}: it is known {known}. Give it noise levels "
            f"from a capacity well above the rate, {rate:g}, to one below it"
        )


def _protograph(
    medium: Channel, shape: ProtographShape, rate: float | None, seed: int, jobs: int
) -> Design:
    if rate is not None and not abs(rate - shape.rate) < 1e-3:
        raise InputError(f"{shape} has the rate {shape.rate:.6g}, not {rate:g}")
    _check_known_range(medium, shape.rate)
    best = best_protograph(shape, medium, seed, jobs)
    text = f"# Designed by ldpcstat for {' '.join(medium.name.split())}.\n{ensemble_text(best)}"
    return _judged(text, medium)


def _judged(text: str, medium: Channel) -> Design:
    code = read_code(Source("the design", text.encode(), CodeOptions()))
    assert isinstance(code, Irregular | Protograph)
    found = thresholds(code, medium)
    if found.spinodal is None or found.shannon is None:
        reason = found.notes[-1]
        if "spinodal" in found.undetermined:
            reason = (
                "The threshold of the best design lies below its lowest known noise level, "
                f"{medium.known_range[0]:g}. Give it a level with less noise"
            )
        raise InputError(f"no design can be judged on {medium.name}. {reason}")
    return Design(
        *(code, text, medium.name, found.rate, found.spinodal, found.shannon, found.error),
        gap=found.shannon - found.spinodal,
        gap_bits=medium.capacity(found.spinodal) - found.rate,
        gap_db=10 * math.log10(found.shannon / found.spinodal)
        if medium.noise_is_variance
        else None,
        notes=medium.notes,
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
