"""The thresholds of a code on a channel: bracketed on a coarse curve, polished in finer bases."""

import math
from collections.abc import Iterator
from dataclasses import replace

from ldpcstat._support.errors import ConvergenceError
from ldpcstat._support.notes import WARNING
from ldpcstat.channels import ChannelLike, parse_channel
from ldpcstat.codes import CodeLike, parse_code
from ldpcstat.codes.reachability import has_unreached_bits
from ldpcstat.codes.structured_matrices import as_structured
from ldpcstat.solver.curve import ALL_BUT_USELESS
from ldpcstat.solver.model import Model
from ldpcstat.solver.polish import Estimate
from ldpcstat.solver.records import Thresholds
from ldpcstat.solver.transitions import transitions


def thresholds(code: CodeLike, channel: ChannelLike, tolerance: float | None = None) -> Thresholds:
    """All thresholds of unlimited sum-product.

    A matrix has those of its degrees, unless only its structure decides whether there are any.
    """
    code = parse_code(code)
    channel = parse_channel(channel)
    by_degrees = thresholds_of(Model(code, channel, tolerance))
    structured = as_structured(code)
    if structured is code:
        return by_degrees
    try:
        by_structure = thresholds_of(Model(structured, channel, tolerance))
    except ConvergenceError:
        note = f"{WARNING}This matrix has a structure that its degrees leave out."
        return replace(by_degrees, notes=(*by_degrees.notes, note))
    if by_degrees.spinodal is None or by_structure.spinodal is None:
        return by_structure
    if abs(by_structure.spinodal - by_degrees.spinodal) <= by_structure.error + by_degrees.error:
        return by_degrees
    note = (
        f"{WARNING}These are the thresholds of a random code with its degrees. With its own "
        f"structure, the BP threshold is {channel.symbol} = {by_structure.spinodal:.6g}."
    )
    return replace(by_degrees, notes=(*by_degrees.notes, note))


def thresholds_of(model: Model) -> Thresholds:
    """The thresholds of the model's ensemble as noise levels, with notes on any that are absent."""
    channel = model.channel
    spinodal, thermodynamic, remarks = _bp_and_map(model)
    notes = [*model.code.notes, *channel.notes, *remarks]
    undetermined = []
    if thermodynamic is None:
        undetermined.append("thermodynamic")
        thermodynamic = Estimate(math.nan)
    estimates = {
        "spinodal": spinodal,
        "thermodynamic": thermodynamic,
        "bifurcation": Estimate(model.bifurcation),
        "stability": Estimate(model.stability),
        "shannon": Estimate(model.shannon),
    }
    levels: dict[str, float | None] = dict.fromkeys(estimates)
    error = 0.0
    for name, estimate in estimates.items():
        if estimate.coordinate == -math.inf and name in ("thermodynamic", "stability"):
            levels[name] = 0.0  # any noise at all is above it
        if not math.isfinite(estimate.coordinate):
            continue
        noise = channel.noise(estimate.coordinate)
        if channel.is_known_at(noise):
            levels[name] = noise
            error = max(error, _noise_error(model, estimate))
        else:
            side = "below" if noise < channel.known_range[0] else "above"
            notes.append(f"The {name} threshold lies {side} the channel's known noise levels.")
            undetermined.append(name)
    group = None
    if math.isfinite(model.bifurcation) and math.isfinite(thermodynamic.coordinate):
        group = "a" if model.bifurcation <= thermodynamic.coordinate else "b"
    return Thresholds(
        code=model.code.name,
        channel=channel.name,
        rate=model.rate,
        spinodal=levels["spinodal"],
        thermodynamic=levels["thermodynamic"],
        bifurcation=levels["bifurcation"],
        stability=levels["stability"],
        shannon=levels["shannon"],
        error=error,
        group=group,
        notes=tuple(notes),
        undetermined=tuple(undetermined),
        ebn0=channel.ebn0(levels["spinodal"], model.rate),
        always_succeeds=spinodal.coordinate == math.inf,
    )


def _bp_and_map(model: Model) -> tuple[Estimate, Estimate | None, list[str]]:
    """Both thresholds, and notes on them. NaN means that there is none, and None not known."""
    absent = Estimate(math.nan)
    if not model.blank and has_unreached_bits(model.ensemble):
        note = (
            "There is no BP threshold: no check ever tells some of the unsent bits anything. "
            "The MAP threshold is not computed."
        )
        return absent, None, [note]
    if not model.has_ferromagnet:
        note = (
            "There is no threshold: degree-1 variables keep other variables from ever becoming "
            "certain, so the error probability is above zero at every noise level. --target 1e-6 "
            "(target=1e-6 in Python) gives the noise up to which it is that low."
        )
        return absent, absent, [note]
    result = transitions(model)
    notes = list(_about_spinodal(model, result.spinodal.coordinate))
    if result.why_not:
        notes.append(f"The MAP threshold {result.why_not}.")
    return result.spinodal, result.thermodynamic, notes


def _noise_error(model: Model, estimate: Estimate) -> float:
    """A threshold's error as a noise level: its own, the table's and the measured channel's."""
    channel = model.channel
    noise = channel.noise(estimate.coordinate)
    spread = estimate.error + model.table.error(estimate.coordinate) + 1e-12
    return channel.noise(estimate.coordinate + spread) - noise + channel.uncertainty(noise)


def _about_spinodal(model: Model, spinodal: float) -> Iterator[str]:
    """Notes for the cases in which the spinodal is not an ordinary BP threshold."""
    if math.isnan(spinodal):
        yield "There is no BP threshold: BP fails even without noise."
    elif spinodal == math.inf:
        yield (
            "BP always succeeds: all but degree-1 variables decode at every noise level that "
            f"leaves a capacity of {1 - ALL_BUT_USELESS:.2g}."
        )
    elif model.blank:
        yield (
            "BP cannot leave the paramagnet by itself, so the spinodal is its threshold only "
            "once some known bits have started it."
        )
    if spinodal == model.stability < math.inf:
        yield (
            "Stability sets the BP threshold: just above it, the errors that remain are very few. "
            "A paper that stops at a finite error rate prints a higher value, as --target does "
            "(`target` in Python)."
        )
