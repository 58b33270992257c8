"""`make test-curves CURVES=FILE CODES=FOLDER`: our curves against published ones.

See docs/simulation.md, and `published.py` for the table's columns.
"""

import argparse
import os
import sys
from pathlib import Path

from curves.published import (
    Point,
    Setup,
    bit_score,
    frame_score,
    read_curves,
    simulated,
    with_their_sum,
)
from scipy.stats import norm

from ldpcstat import LdpcstatError

FALSE_ALARMS = 0.01
"""How often a whole run fails by chance, if every curve is right."""


def agrees(
    setup: Setup, points: list[Point], codes: Path, *, max_frames: int, seed: int, limit: float
) -> bool:
    frame_scores, bit_scores = [], []
    for index, point in enumerate(points):
        # Levels with one seed share their noise, and their scores could not be added up.
        own_seed = seed * len(points) + index
        ours = simulated(setup, codes, point.level, min(point.frames, max_frames), own_seed)
        if (ours.length, ours.message_bits) != (setup.length, setup.dimension):
            print(f"  It was read as a ({ours.length}, {ours.message_bits}) code.")
            return False
        frame_scores.append(frame_score(ours, point))
        bits = bit_score(ours, point)
        if bits is not None:
            bit_scores.append(bits)
        print(
            f"{point.level:8g}{ours.frames:8}{ours.message_fer:10.2e}"
            f"{point.frame_errors / point.frames:10.2e}{frame_scores[-1]:+7.1f}"
            f"{ours.message_ber:10.2e}{point.bit_errors / point.frames / setup.dimension:10.2e}"
            + ("" if bits is None else f"{bits:+7.1f}"),
            flush=True,
        )
    frame_scores, bit_scores = with_their_sum(frame_scores), with_their_sum(bit_scores)
    print(f"{'all':>8}{frame_scores[-1]:+35.1f}", *(f"{it:+26.1f}" for it in bit_scores[-1:]))
    return all(abs(score) <= limit for score in frame_scores + bit_scores)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--frames", type=int, default=10**5, help="the most for one point")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", default="", help="the files that have this in their name")
    arguments = parser.parse_args()
    table, codes = Path(os.environ.get("CURVES", "")), Path(os.environ.get("CODES") or "-")
    if not (table.is_file() and codes.is_dir()):
        parser.error("set CURVES to the table of published points, and CODES to the codes' folder")
    curves = {key: it for key, it in read_curves(table).items() if arguments.only in key.file}
    if not curves:
        parser.error(f"{table} has no curve to check")

    scores = 2 * sum(len(points) + 1 for points in curves.values())
    limit = norm.isf(FALSE_ALARMS / 2 / scores)
    print(f"A score is ours less the published value, in standard errors: at most {limit:.1f}.")
    print("   level  frames       FER published  score       BER published  score")
    agreeing = 0
    for setup, points in curves.items():
        print(f"{setup.file} on {setup.channel}:", setup.decoder, setup.schedule, setup.iterations)
        try:
            holds = agrees(
                setup, points, codes, max_frames=arguments.frames, seed=arguments.seed, limit=limit
            )
        except LdpcstatError as error:
            print(f"  {error}")
            holds = False
        agreeing += holds
        if not holds:
            print("  MISSED")
    print(f"{agreeing} of {len(curves)} curves agree.")
    sys.exit(0 if agreeing == len(curves) else 1)


if __name__ == "__main__":
    main()
