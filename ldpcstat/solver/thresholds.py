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
from ldpcstat.solver.records import NAMES, Thresholds
from ldpcstat.solver.transitions import transitions


def thresholds(code: CodeLike, channel: ChannelLike, tolerance: float | None = None) -> Thresholds:
    """All thresholds of unlimited sum-product.

    A matrix has those of its degrees, unless only its structure decides whether there are any.
    """
    parsed, medium = parse_code(code), parse_channel(channel)
    found = thresholds_of(Model(parsed, medium, tolerance))
    if (structured := as_structured(parsed)) is parsed:
        return found
    try:
        truer = thresholds_of(Model(structured, medium, tolerance))
    except ConvergenceError:
        note = f"{WARNING}This matrix has a structure that its degrees leave out."
        return replace(found, notes=(*found.notes, note))
    if found.spinodal is None or truer.spinodal is None:
        return truer
    if abs(truer.spinodal - found.spinodal) <= truer.error + found.error:
        return found
    note = (
        f"{WARNING}These are the thresholds of a random code with its degrees. With its own "
        f"structure, the BP threshold is {medium.symbol} = {truer.spinodal:.6g}."
    )
    return replace(found, notes=(*found.notes, note))


def thresholds_of(model: Model) -> Thresholds:
    notes = [*model.code.notes, *model.channel.notes]
    spinodal = Estimate(math.nan)
    thermodynamic: Estimate | None = spinodal
    if not model.blank and has_unreached_bits(model.ensemble):
        thermodynamic = None
        notes.append(
            "There is no BP threshold: no check ever tells some of the unsent bits anything. "
            "The MAP threshold is not computed."
        )
    elif model.has_ferromagnet:
        spinodal, thermodynamic, why_not, _ = transitions(model)
        notes += _about_spinodal(model, spinodal.coordinate)
        notes += [f"The MAP threshold {why_not}."] * bool(why_not)
    else:
        notes.append(
            "There is no threshold: degree-1 variables keep other variables from ever becoming "
            "certain, so the error probability is above zero at every noise level. --target 1e-6 "
            "gives the noise up to which it is that low."
        )
    undetermined = [] if thermodynamic else ["thermodynamic"]
    thermodynamic = thermodynamic or Estimate(math.nan)
    exact = (model.bifurcation, model.stability, model.shannon)
    estimates = [spinodal, thermodynamic, *map(Estimate, exact)]
    values: list[float | None] = []
    error = 0.0
    for name, (coordinate, own_error) in zip(NAMES, estimates, strict=True):
        if not math.isfinite(coordinate):
            always = coordinate < 0 and name in ("thermodynamic", "stability")
            values.append(0.0 if always else None)
            continue
        noise = model.channel.noise(coordinate)
        if not model.channel.is_known_at(noise):
            side = "below" if noise < model.channel.known_range[0] else "above"
            notes.append(f"The {name} threshold lies {side} the channel's known noise levels.")
            values.append(None)
            undetermined.append(name)
            continue
        spread = own_error + model.table.error(coordinate) + 1e-12
        error = max(
            error,
            model.channel.noise(coordinate + spread) - noise + model.channel.uncertainty(noise),
        )
        values.append(noise)
    group = None
    if math.isfinite(model.bifurcation) and math.isfinite(thermodynamic.coordinate):
        group = "a" if model.bifurcation <= thermodynamic.coordinate else "b"
    lowest, thermal, bifurcation, stability, shannon = values
    return Thresholds(
        model.code.name, model.channel.name, model.rate,
        lowest, thermal, bifurcation, stability, shannon, error, group,
        tuple(notes), tuple(undetermined), model.channel.ebn0(lowest, model.rate),
        always_succeeds=spinodal.coordinate == math.inf,
    )  # fmt: skip


def _about_spinodal(model: Model, spinodal: float) -> Iterator[str]:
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
            "A paper that stops at a finite error rate prints a higher value, as --target does."
        )
