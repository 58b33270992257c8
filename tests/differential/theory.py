"""At the threshold for a target error rate, a long code's simulated error rate is that target."""

import re
from dataclasses import replace

import numpy as np
from differential.draw import LONG
from differential.refusals import following_remedies

import ldpcstat

FRAMES, LONGER = 32, 10
"""A case that fails at first is judged on a code that is this many times as long."""
BIAS = 0.08
"""The share of the target that a finite length may add or take."""
STANDARD_ERRORS = {1: 2, LONGER: 4}
"""By the code's scale. The first try only picks what to judge again, so it suspects more."""
MARGIN = 0.004
"""In the noise coordinate: 0.02 dB on the Gaussian channel."""
FEW_ITERATIONS, FEW_SPOILT_BITS, SPREADS = 6, 1000, 3.5
"""Beyond the first or below the second, a frame's own noise level shows. This many of its standard
deviations are then allowed too: 0.08 dB for rate 1/2 at length 300,000."""
UNLIMITED = 300


def long_code(case, scale, refused):
    """The code to simulate, and its length. A file's own matrix is already long.

    Circulants of any size can have light codewords, so their second try is a random lift.
    """
    code = case.parsed()
    if code.standard:
        return (code if scale == 1 else code.stretched(2 * scale, np.random.default_rng(0))), None
    if case.code.endswith(".alist") or (case.code.endswith(".qc") and scale == 1):
        return code, None
    if case.code.endswith(".qc"):
        table = getattr(code, "whole", code)
        share = case.options.get("punctured_share")
        code = ldpcstat.parse_code(
            ldpcstat.Protograph(table.base, table.punctured), punctured_share=share
        )
    lengthened = replace(case, length=LONG * scale)
    _, fitting = following_remedies(
        lambda it: ldpcstat.sample(code, it.length), lengthened, refused
    )
    return code, fitting.length


class LongCode:
    def __init__(self, case, scale, refused):
        self.case, (self.code, self.length) = case, long_code(case, scale, refused)
        self.scale = scale
        self.channel = ldpcstat.parse_channel(case.channel)
        self.finite = ldpcstat.sample(self.code, self.length)
        # A matrix cannot grow, so it is run again. Each seed punctures other bits at random.
        self.seeds = range(1 if self.length else scale)
        self.frames = FRAMES * len(self.seeds)
        self.iterations = UNLIMITED if case.iterations is None else case.iterations
        self.is_inner = self.finite.matrix.column_degrees > 1

    def sent_rate(self, noise, iterations=None):
        """What `simulate` prints, and how far chance can have moved it."""
        runs = [
            ldpcstat.simulate(
                self.code,
                self.channel,
                noise,
                self.length,
                seed=seed,
                max_frames=FRAMES,
                max_errors=None,
                iterations=self.iterations if iterations is None else iterations,
                **self.case.decoding,
            )
            for seed in self.seeds
        ]
        rates = [run.ber for run in runs]
        if sum(run.frame_errors for run in runs) < 10:
            error = np.mean(rates) / 2
        elif len(runs) == 1:
            error = (runs[0].ber_interval[1] - runs[0].ber_interval[0]) / 4
        else:
            error = np.std(rates, ddof=1) / len(rates) ** 0.5
        return np.mean(rates), STANDARD_ERRORS[self.scale] * error

    def judged_rate(self, noise):
        """Over the bits that the threshold is judged on."""
        is_ideal = self.case.decoder == "sum-product" and self.case.iterations is None
        if is_ideal or (self.is_inner == self.finite.judged).all():
            return self.sent_rate(noise)
        decoder, rates = ldpcstat.Decoder(self.finite, **self.case.decoding), []
        random = np.random.default_rng(self.case.seed)
        for _ in self.seeds:
            signs = decoder.decode(self._llrs(noise, random), self.iterations).signs
            rates += list((1 - signs[:, self.is_inner].mean(axis=1)) / 2)
        return np.mean(rates), STANDARD_ERRORS[self.scale] * np.std(rates) / len(rates) ** 0.5

    def _llrs(self, noise, random):
        priors, bias = self.finite.priors, self.finite.bias
        received = self.channel.sample(noise, FRAMES * self.finite.length, random)
        llrs = self.finite.onto_columns(received.reshape(FRAMES, -1).astype(np.float32))
        is_likely = random.random((FRAMES, (priors == 2).sum())) < (1 + np.tanh(bias)) / 2
        llrs[:, priors == 2] = np.where(is_likely, 2 * bias, -2 * bias)
        return llrs

    def spoilt_bits(self, noise):
        """How many of a frame's are flipped or erased."""
        return (1 - self.channel.tails(noise, np.array([1e-9]))[0, 0]) * self.finite.length

    def moved(self, noise, step):
        level = self.channel.noise(self.channel.coordinate(noise) + step)
        return min(max(level, self.channel.known_range[0]), self.channel.known_range[1])


def _side(measured, wanted, slack=0.0):
    """−1 or +1 if a rate lies below or above `wanted`, and 0 if it is consistent with it."""
    rate, by_chance = measured
    allowed = BIAS * wanted + by_chance + slack
    return 0 if abs(rate - wanted) <= allowed else np.sign(rate - wanted)


def only_for_unbounded_length(found):
    """Such a result warns that it claims nothing about a simulation."""
    return "only for unbounded length" in " ".join(found.notes)


def _claim(found):
    """The noise that the result promises for `simulate`, which a warning may give."""
    notes = " ".join(found.notes)
    for_simulate = re.search(r"(?:their threshold is|only up to) \S+ = ([\d.e-]*\d)", notes)
    may_do_better = "may do better" in notes or "only up to" in notes
    return float(for_simulate[1]) if for_simulate else found.spinodal, may_do_better


def _threshold_fault(long, found):
    target, (noise, may_do_better) = long.case.target, _claim(found)
    if only_for_unbounded_length(found):
        return None
    if noise is None:
        return _no_threshold_fault(long, found)
    if not _side(seen := long.judged_rate(noise), target):
        return None
    # The rate can jump at a threshold, and after many iterations it is steep.
    step = MARGIN
    step += long.channel.coordinate(noise + found.error) - long.channel.coordinate(noise)
    spoilt = long.spoilt_bits(noise)
    is_steep = long.iterations > FEW_ITERATIONS or spoilt < FEW_SPOILT_BITS
    if is_steep and spoilt and long.scale > 1:
        step += SPREADS / spoilt**0.5
    for margin in step, 1e-4:  # a quantised channel's jumps can lie close together
        below, above = (long.judged_rate(long.moved(noise, side * margin)) for side in (-1, 1))
        if _side(below, target) <= 0 and (_side(above, target) >= 0 or may_do_better):
            return None
    return f"at its threshold, {noise:.6g}, a long code has an error rate of {seen[0]:.3g}"


def _no_threshold_fault(long, found):
    low, high = long.channel.known_range
    middle = found.shannon or (low + high) / 2
    succeeds = "at every" in " ".join(found.notes)
    for step in (0, -1, -2) if not succeeds else (0, 5):
        seen = long.judged_rate(noise := long.moved(middle, step))
        if _side(seen, long.case.target) == (1 if succeeds else -1):
            return f"it gives no threshold, but at {noise:.6g} the error rate is {seen[0]:.3g}"
    return None


def _evolution_fault(long, noise):
    """`evolve` gives the error rate that `simulate` counts."""
    iterations = min(long.iterations, 3)
    found = ldpcstat.evolve(long.code, long.channel, noise, iterations, 1e-12, **long.case.decoding)
    if "Gallager's layers" in " ".join(found.notes) or only_for_unbounded_length(found):
        return None
    rates = found.error_probability
    if rates.argmin() < len(rates) - 1 and rates.min() * long.finite.length < 3:
        return None  # frames stop at that iteration, before their errors rise again
    predicted, seen = found.error_probability[-1], long.sent_rate(noise, iterations)
    if _side(seen, predicted, found.error[-1] + 10 / long.finite.length / long.frames):
        return f"at {noise:.6g}, evolve gives {predicted:.3g} and a long code {seen[0]:.3g}"
    return None


def faults(case, found, noise, refused):
    """`noise` is a level near the threshold."""
    short = LongCode(case, 1, refused)
    for check, about in (_threshold_fault, found), (_evolution_fault, noise):
        if check(short, about) and (fault := check(LongCode(case, LONGER, refused), about)):
            yield fault
