"""The degree distribution or the protograph with the highest BP threshold."""

import math
from dataclasses import replace

import numpy as np

from ldpcstat._support.errors import InputError
from ldpcstat._support.notes import warned
from ldpcstat._support.options import operation
from ldpcstat._support.threads import check_jobs
from ldpcstat.channels import Channel, parse_channel
from ldpcstat.channels.base import decibels
from ldpcstat.code_design.annealing import has_degree_two_cycle
from ldpcstat.code_design.degree_distributions import best_degree_distribution
from ldpcstat.code_design.linear_programme import stability_slopes
from ldpcstat.code_design.options import DesignOptions
from ldpcstat.code_design.protographs import best_protograph
from ldpcstat.code_design.results import Design
from ldpcstat.codes import Irregular, Protograph
from ldpcstat.codes.formats import read_code
from ldpcstat.codes.formats.options import CodeOptions
from ldpcstat.codes.formats.source import Source
from ldpcstat.codes.formats.structured import degree_distribution_text
from ldpcstat.codes.formats.writers import ensemble_text
from ldpcstat.solver.channel_table import BHATTACHARYYA, channel_table
from ldpcstat.solver.thresholds import thresholds


@operation(DesignOptions)
def design(options: DesignOptions) -> Design:
    """Search for the degree distribution, or the protograph, with the highest BP threshold.

    With a `rate`, and `max_degree` or `degrees`, it optimises λ and ρ by linear programming, and
    draws no random numbers. With a `shape`, it searches for a protograph by simulated annealing.

    Returns
    -------
    Design
        The best ensemble that was found, with its threshold and its gap to capacity.

    Examples
    --------
    >>> best = design("bec", rate=0.5, degrees=[3])
    >>> best
    <Design: degree distribution of rate 0.5 on bec, BP threshold 0.42944>
    >>> design("bec", rate=0.5, max_degree=4).bp_threshold > best.bp_threshold
    True
    """
    channel = parse_channel(options.channel)
    if options.shape is None:
        return _design_degrees(options, channel)
    return _design_protograph(options, channel)


def _design_degrees(options: DesignOptions, channel: Channel) -> Design:
    constraints = options.degree_constraints()
    _check_known_range(channel, constraints.rate)
    best = best_degree_distribution(constraints, channel)
    heading = (
        f"Designed by ldpcstat for rate {constraints.rate:g} on {channel.name}. "
        "Edge shares by node degree."
    )
    result = _evaluate(degree_distribution_text(best, heading), channel)
    _check_stability_margin(result, channel, constraints.stability_margin)

    notes = list(result.notes)
    if options.seed:
        notes.append(warned("The seed has no effect without a shape: this search is not random."))
    unused = sorted(set(constraints.degrees or ()) - set(constraints.allowed))
    if unused:
        listed = ", ".join(map(str, unused))
        notes.append(warned(f"{listed} in degrees has no effect: the other limits rule it out."))
    return replace(result, notes=tuple(notes))


def _design_protograph(options: DesignOptions, channel: Channel) -> Design:
    shape = options.protograph_shape()
    _check_known_range(channel, shape.rate)
    best = best_protograph(shape, channel, seed=options.seed, jobs=check_jobs(options.jobs))
    name_on_one_line = " ".join(channel.name.split())
    text = f"# Designed by ldpcstat for {name_on_one_line}.\n{ensemble_text(best)}"
    result = _evaluate(text, channel)
    if has_degree_two_cycle(np.ascontiguousarray(best.base, np.int64)):
        note = (
            "Its columns of degree 2 form a cycle, so every lift has light codewords and a high "
            "floor. --no-degree-two-cycles forbids that, at some cost in the threshold."
        )
        return replace(result, notes=(*result.notes, note))
    return result


def _check_known_range(channel: Channel, rate: float) -> None:
    """A design is judged at its threshold and at Shannon's limit, so both must be known levels."""
    lowest, highest = channel.known_range
    if not lowest:
        return
    best_capacity = channel.capacity(lowest)
    worst_capacity = channel.capacity(highest)
    if not worst_capacity <= rate < best_capacity:
        known = f"only at the capacity {best_capacity:.3g}"
        if lowest < highest:
            known = f"from the capacity {best_capacity:.3g} to {worst_capacity:.3g}"
        raise InputError(
            f"no design can be judged on {channel.name}: it is known {known}. Give it noise levels "
            f"from a capacity well above the rate, {rate:g}, to one below it"
        )


def _check_stability_margin(result: Design, channel: Channel, required: float) -> None:
    assert isinstance(result.code, Irregular)
    bhattacharyya = channel_table(channel).mean(BHATTACHARYYA, channel.coordinate(result.spinodal))
    margin = 1 - math.prod(stability_slopes(result.code)) * bhattacharyya
    if margin < required - 1e-8:
        raise InputError(
            f"stability margin {required:g} cannot be met: the other constraints force so "
            f"many degree-2 nodes that it is {max(margin, 0):.3g}"
        )


def _evaluate(text: str, channel: Channel) -> Design:
    """Read the code file back, so that the figures are those of its rounded shares."""
    code = read_code(Source("the design", text.encode(), CodeOptions()))
    assert isinstance(code, Irregular | Protograph)
    result = thresholds(code, channel)
    if result.spinodal is None or result.shannon is None:
        reason = result.notes[-1]
        if "spinodal" in result.undetermined:
            reason = (
                "The threshold of the best design lies below its lowest known noise level, "
                f"{channel.known_range[0]:g}. Give it a level with less noise"
            )
        raise InputError(f"no design can be judged on {channel.name}. {reason}")
    return Design(
        code=code,
        text=text,
        channel=channel.name,
        rate=result.rate,
        spinodal=result.spinodal,
        shannon=result.shannon,
        error=result.error,
        gap=result.shannon - result.spinodal,
        gap_bits=channel.capacity(result.spinodal) - result.rate,
        gap_db=decibels(result.shannon, result.spinodal, channel),
        notes=channel.notes,
    )
