"""All the checks, on a batch of cases. New processes and sweeps are shared by the batch."""

import re
import tempfile
import traceback
import warnings
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from differential import caches, floors, interfaces, real_data, theory
from differential.draw import draw
from differential.refusals import Unmended, following_remedies

import ldpcstat

CHECKS = ("theory", "real_data", "floors", "interfaces", "caches")
NO_CLAIM = "no claim"
_PREDICTED_LENGTH = 5000
_FLOORS_EVERY = 5
"""That check is the slowest. It takes every case only if it is asked for alone."""


class Verdict(NamedTuple):
    faults: list[str]
    refused: set[str]
    """The kinds of refusal that the case met, and overcame by their remedies."""


def _threshold(case):
    limits = {"iterations": case.iterations, "target": case.target}
    return ldpcstat.thresholds(case.parsed(), case.channel, **case.decoding, **limits)


def _tuned(case):
    settings = dict(re.findall(r"(\w*bits)=(\d+)", case.decoder))
    try:
        found = ldpcstat.tune(
            case.parsed(),
            case.channel,
            iterations=case.iterations,
            schedule=case.schedule,
            target=case.target,
            **{key: int(value) for key, value in settings.items()},
        )
    except ldpcstat.InputError as error:
        if "no decoder with" in str(error) or "cannot be told" in str(error):
            return case.decoder
        raise
    return found.decoder


def _evolution(noise, case):
    return ldpcstat.evolve(case.parsed(), case.channel, noise, interfaces.EVOLVED, **case.decoding)


def _answers(case, refused):
    """Python's, for the case as it stands once every remedy has been followed."""
    if case.is_tuned:
        decoder, case = following_remedies(_tuned, case, refused)
        case = replace(case, decoder=decoder)
    found, case = following_remedies(_threshold, case, refused)
    low, high = ldpcstat.parse_channel(case.channel).known_range
    noise = float(f"{found.spinodal or found.shannon or (low + high) / 2:.3g}")
    evolution, mended = following_remedies(partial(_evolution, noise), case, refused)
    if mended != case:
        return _answers(replace(mended, is_tuned=False), refused)
    if case.code.endswith(".qc") or case.parsed().standard:
        case = replace(case, length=None)
    simulate = partial(interfaces.simulation_of, noise=noise)
    simulation, case = following_remedies(simulate, case, refused)
    prediction = None
    if case.decoding == {"decoder": "sum-product", "schedule": "flooding"}:
        with suppress(ldpcstat.LdpcstatError):  # `make test-waterfalls` judges its numbers
            length = None if case.parsed().standard else _PREDICTED_LENGTH
            prediction = ldpcstat.predict(case.parsed(), case.channel, length, case.iterations)
    return interfaces.Answers(case, noise, found, simulation, evolution, prediction)


def _cannot_start(case, error):
    """Such a code is rightly refused, if `reveal` then lets it run."""
    if "reveal" not in str(error):
        return False
    reveal = partial(ldpcstat.simulate, channel="bec", noise=0.1, max_frames=1, reveal=0.05)
    following_remedies(lambda it: reveal(it.parsed(), length=it.length), case, set())
    return True


def _in_python(case, verdict, checks):
    try:
        answers = _answers(case, verdict.refused)
        if theory.only_for_unbounded_length(answers.thresholds):
            verdict.refused.add(NO_CLAIM)
        if "theory" in checks:
            about = answers.case, answers.thresholds, answers.noise, set()
            verdict.faults.extend(f"{answers.case}: {fault}" for fault in theory.faults(*about))
        if "real_data" in checks:
            verdict.faults.extend(f"{answers.case}: {it}" for it in real_data.faults(answers))
        if "floors" in checks and (len(checks) == 1 or case.seed % _FLOORS_EVERY == 0):
            about = floors.faults(answers, verdict.refused)
            verdict.faults.extend(f"{answers.case}: {it}" for it in about)
        return answers
    except Unmended as error:
        if _cannot_start(case, error):
            verdict.refused.add("cannot start")
        else:
            verdict.faults.append(f"{case}: {error}")
    except Exception:
        verdict.faults.append(f"{case}: {traceback.format_exc(limit=-2)}")
    return None


def judge(seeds, cores, checks=CHECKS):
    """A `Verdict` for each seed. `cores` is for the sweep."""
    verdicts = {seed: Verdict([], set()) for seed in seeds}
    with tempfile.TemporaryDirectory() as name, warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # they are compared as notes
        folder = Path(name)
        answers = [_in_python(draw(seed, folder), verdicts[seed], checks) for seed in seeds]
        answers, found = list(filter(None, answers)), []
        if "interfaces" in checks:
            found += interfaces.command_line_faults(answers)
            found += interfaces.sweep_faults(answers, folder / "study", cores)
        if "caches" in checks:
            found += caches.cache_faults(answers, folder)
    for case, fault in found:
        verdicts[case.seed].faults.append(f"{case}: {fault}")
    return verdicts
