"""Tune a protograph's lift against the error floor of a decoder."""

from dataclasses import replace

import numpy as np

from ldpcstat._support.errors import InputError
from ldpcstat.channels import parse_channel
from ldpcstat.code_design.evidence import Evidence, about_floor
from ldpcstat.code_design.floor_trials import MAX_FLOOR_LENGTH, UNSEEN_FACTOR, FloorTrials
from ldpcstat.code_design.options import LiftOptions
from ldpcstat.code_design.results import Lifted
from ldpcstat.code_design.shift_tuning import ShiftTuner, Tuned
from ldpcstat.codes import Code, Gallager, Protograph
from ldpcstat.codes.cycles import girth
from ldpcstat.codes.wording import counted
from ldpcstat.decoding.specification import check_schedule, parse_decoder
from ldpcstat.solver.model import Model

_BELOW_CAPACITY = 0.3
"""No floor lies nearer to Shannon's limit, in the noise coordinate."""
_ANY_GIRTH = 6
"""What is kept of a matrix that has no cycle."""


def floor_trials(ensemble: Code, options: LiftOptions) -> FloorTrials:
    """It refuses what cannot be tuned."""
    if not isinstance(ensemble, Gallager | Protograph):
        raise InputError(
            f"{ensemble.name} is not a protograph, so its lift has no shifts to tune. Leave out "
            "--tune, --channel and the decoder's options"
        )
    if options.length > MAX_FLOOR_LENGTH:
        raise InputError(
            f"length is {options.length:,}, but tuning is limited to {MAX_FLOOR_LENGTH:,}"
        )
    channel, decoder = parse_channel(options.channel or "biawgn"), parse_decoder(options.decoder)
    if len(set(channel.known_range)) == 1:
        raise InputError(
            f"{channel.name} is known at only one noise level, so it has no floor to tune"
        )
    return FloorTrials(
        channel=channel,
        decoder=decoder,
        schedule=check_schedule(options.schedule, decoder),
        iterations=options.iterations,
        seed=options.seed,
        effort=options.effort,
    )


def tuned(lifted: Lifted, trials: FloorTrials, fer: float, jobs: int) -> Lifted:
    code, channel = lifted.code, trials.channel
    assert code.shifts and code.shifts.lifting
    highest = Model(lifted.ensemble, channel).shannon - _BELOW_CAPACITY
    level = trials.level(code, fer / UNSEEN_FACTOR, channel.coordinate(trials.noise(highest)))
    is_free = np.ones(code.shifts.base.shape, bool)
    tuner = ShiftTuner(trials, level.coordinate, lifted.girth or _ANY_GIRTH, is_free)
    best = tuner.tune(Tuned(code, level.survey), jobs)

    bare = replace(best.code, notes=())
    evidence = Evidence(trials, code.length, jobs)
    floors = evidence.curve(bare, evidence.usual_levels(level))
    moved = counted(best.moves, "shift")
    summary = f"Tuning moved {moved} for {trials.decoder.name}, {trials.schedule}."
    if best.moves:
        summary += (
            f" The rough rate of the heaviest sets went from {level.survey.rate:.0e} to "
            f"{best.survey.rate:.0e}."
        )
    return replace(
        lifted,
        code=replace(bare, notes=(*code.notes, summary, *evidence.notes, *about_floor(floors))),
        girth=girth(bare.matrix, code.shifts.lifting) or None,
        distance=evidence.distance(bare).distance,
        floors=tuple(floors),
    )
