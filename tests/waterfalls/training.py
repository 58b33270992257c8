"""The simulations that the law's constants are fitted to. No code here is among `cases.py`'s."""

import csv
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import ldpcstat
from ldpcstat.finite_length.scaling_law import Waterfall
from ldpcstat.solver.model import Model

COUNTS = Path(__file__).with_name("training.csv")
SEED = 2
ERRORS = {0.3: 300, 0.06: 200, 0.01: 100}
"""The failed frames to wait for, where the law expects each frame error rate."""

CODES = {
    "irregular 0.4": "{lambda: {3: 0.45, 4: 0.1, 10: 0.45}, rho: {7: 0.3, 8: 0.7}}",
    "irregular 0.6": "{lambda: {3: 0.4, 15: 0.6}, rho: {14: 0.5, 15: 0.5}}",
    "protograph 3/5": "[[1,2,2,1,4],[2,1,1,3,3]]",
    "AR4JA 1/2": "{base: [[1,2,0,0,0],[0,3,1,1,1],[0,1,2,2,1]], punctured: [1]}",
    "AR4JA 2/3": "{base: [[1,2,0,0,0,0,0],[0,3,1,1,1,3,1],[0,1,2,2,1,1,3]], punctured: [1]}",
}
CASES = [
    ("gallager:3,6", "biawgn", 1200, 15),
    ("gallager:3,6", "biawgn", 2000, 200),
    ("gallager:3,6", "biawgn", 8000, 30),
    ("gallager:3,6", "bec", 2000, 20),
    ("gallager:3,6", "bec", 4000, 200),
    ("gallager:3,6", "bsc", 3000, 50),
    ("gallager:3,4", "biawgn", 1600, 30),
    ("gallager:3,4", "bec", 3000, 100),
    ("gallager:3,5", "bilc", 2500, 15),
    ("gallager:3,12", "biawgn", 4000, 20),
    ("gallager:3,12", "bec", 2400, 50),
    ("gallager:4,8", "biawgn", 1200, 100),
    ("gallager:4,8", "bsc", 2000, 15),
    ("gallager:4,8", "bec", 1200, 30),
    ("gallager:4,16", "bilc", 2000, 50),
    ("gallager:4,32", "biawgn", 2400, 200),
    ("gallager:4,32", "bec", 4000, 15),
    ("gallager:5,10", "bsc", 1500, 200),
    ("gallager:5,10", "biawgn", 3000, 20),
    ("gallager:5,7", "bec", 1400, 200),
    ("irregular 0.4", "biawgn", 1500, 20),
    ("irregular 0.4", "bec", 3000, 30),
    ("irregular 0.4", "bsc", 2500, 100),
    ("irregular 0.6", "biawgn", 4000, 50),
    ("irregular 0.6", "bilc", 1500, 15),
    ("irregular 0.6", "bec", 1500, 100),
    ("protograph 3/5", "biawgn", 1500, 200),
    ("protograph 3/5", "bec", 2500, 15),
    ("AR4JA 1/2", "biawgn", 2000, 30),
    ("AR4JA 1/2", "biawgn", 1200, 100),
    ("AR4JA 1/2", "bec", 4000, 50),
    ("AR4JA 2/3", "bsc", 2400, 20),
    # Outside the range of the fit. These show how fast the law's error grows there.
    ("gallager:3,6", "biawgn", 300, 50),
    ("gallager:4,8", "bec", 200, 200),
    ("gallager:4,8", "bsc", 500, 20),
    ("irregular 0.4", "biawgn", 600, 100),
    ("AR4JA 1/2", "biawgn", 400, 20),
    ("gallager:3,6", "biawgn", 2000, 5),
    ("gallager:3,6", "bec", 1000, 8),
    ("gallager:4,16", "bsc", 2000, 3),
    ("irregular 0.6", "biawgn", 1000, 10),
    ("AR4JA 1/2", "biawgn", 2000, 10),
]


class Count(NamedTuple):
    code: str
    channel: str
    length: int
    iterations: int
    noise: float
    frames: int
    frame_errors: int


def law_of(code: str, channel: str) -> Waterfall:
    parsed = ldpcstat.parse_code(CODES.get(code, code))
    return Waterfall(Model(parsed, ldpcstat.parse_channel(channel), 1e-6))


def simulated() -> Iterator[Count]:
    for code, channel, length, iterations in CASES:
        law = law_of(code, channel)
        for fer, errors in ERRORS.items():
            noise = float(f"{law.noise(fer, length, iterations):.5g}")
            seen = ldpcstat.simulate(
                law.model.code,
                channel,
                noise,
                length,
                seed=SEED,
                max_frames=round(2 * errors / fer),
                max_errors=errors,
                iterations=iterations,
            )
            yield Count(
                code=code,
                channel=channel,
                length=length,
                iterations=iterations,
                noise=noise,
                frames=seen.frames,
                frame_errors=seen.frame_errors,
            )


def write_counts() -> None:
    counts = []
    for count in simulated():
        print(*count, flush=True)
        counts.append(count)
    with COUNTS.open("w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([Count._fields, *counts])


def read_counts() -> list[Count]:
    kinds = Count.__annotations__
    with COUNTS.open(newline="") as file:
        rows = list(csv.DictReader(file))
    return [Count(**{name: kinds[name](cell) for name, cell in row.items()}) for row in rows]
