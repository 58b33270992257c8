"""A case has the same counts whoever compiled its kernels, and whatever was loaded before them."""

import os
import re
import shutil

import numpy as np
from differential.interfaces import command_faults, simulate_command, start_commands

COMPILERS = 3


def _kind(answers):
    """Cases that differ in this are likely to need different kernels."""
    bits = re.search(r"bits=(\d+)", answers.case.decoder)
    return "floating" if not bits else "narrow" if int(bits[1]) < 6 else "wide"


def cache_faults(all_answers, folder):
    """A few cases fill an empty cache at once. Then all run from it, in two random orders."""
    random, cache = np.random.default_rng(all_answers[0].case.seed), folder / "cache"
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache)}

    def start(chosen):
        commands = [simulate_command(answers, jobs=1) for answers in chosen]
        return start_commands(commands, environment), [(it.case, it.simulation) for it in chosen]

    # With the same steps before it, two processes give a kernel the same serial number.
    alike = sorted(all_answers, key=lambda it: (it.case.code.endswith(".qc"), it.case.channel))
    firsts = {_kind(it): it for it in alike if not it.case.decoder.startswith("gallager")}
    for run in [start([answers]) for answers in list(firsts.values())[:COMPILERS]]:
        for case, fault in command_faults(*run):
            yield case, f"from an empty cache, {fault}"
    order = [all_answers[place] for place in random.permutation(len(all_answers))]
    for chosen in order, order[::-1]:
        for case, fault in command_faults(*start(chosen)):
            yield case, f"from a cache that others filled, {fault}"
    shutil.rmtree(cache)
