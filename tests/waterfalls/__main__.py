"""`make test-waterfalls`: predictions against simulations. See docs/finite-length.md."""

import argparse
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

import numpy as np
from waterfalls.cases import CASES, FLOORS, IRREGULAR, PROTOGRAPH, STANDARDS, WITH_FLOORS
from waterfalls.check import STANDARD_ERRORS, Gap, gap

import ldpcstat
from ldpcstat.finite_length.accuracy import USUAL_DB

ERRORS = {1e-2: 150, 1e-3: 50}
"""The failed frames to wait for, at each frame error rate."""


class Case(NamedTuple):
    name: str
    options: dict[str, object]
    channel: str
    length: int
    iterations: int


def measure(case: Case, fer: float) -> Gap:
    path = f"{os.environ.get('CODES')}/{case.name}" if "." in case.name else case.name
    named = IRREGULAR | PROTOGRAPH | WITH_FLOORS
    code = ldpcstat.parse_code(named.get(case.name, path), **case.options)
    found = gap(code, case.channel, case.length, case.iterations, fer, ERRORS[fer])
    print(
        f"{case.name:16}{case.channel:8}{case.length:7}{case.iterations:5}"
        f"{found.found:+9.3f} ± {found.sampling_error:.3f}{found.stated:8.2f}",
        "" if found.holds else "MISSED",
        flush=True,
    )
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fer", type=float, choices=ERRORS, default=1e-2)
    fer = parser.parse_args().fer
    cases = [Case(name, {}, *rest) for name, *rest in CASES + FLOORS]
    if os.environ.get("CODES"):
        cases += [Case(*case) for case in STANDARDS]
    print(f"At frame error rate {fer:g}, in dB: simulated less predicted, and the stated accuracy.")
    print(f"A gap may exceed that by {STANDARD_ERRORS} standard errors of its simulation.")
    with ProcessPoolExecutor(int(os.environ.get("JOBS", os.cpu_count()))) as pool:
        gaps = list(pool.map(measure, cases, [fer] * len(cases)))
    sizes = np.abs([it.found for it in gaps])
    print(f"The median gap is {np.median(sizes):.3f} dB.")
    print(f"{(sizes <= USUAL_DB).sum()} of {len(gaps)} are within {USUAL_DB} dB.")
    if missed := sum(not it.holds for it in gaps):
        sys.exit(f"{missed} of {len(gaps)} cases miss their stated accuracy.")


if __name__ == "__main__":
    main()
