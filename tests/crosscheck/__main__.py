"""`make test-random`: hold the answers for random ensembles against plain iteration."""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor, as_completed

from crosscheck.draw import draw
from crosscheck.judge import faults

import ldpcstat


def try_seed(seed):
    case = draw(seed)
    try:
        found = ldpcstat.thresholds(case.code, case.channel)
        return case, list(faults(case, found)), found.undetermined
    except ldpcstat.LdpcstatError as error:
        return case, [f"refused: {error}"], ()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=2000)
    options = parser.parse_args()
    failed = undetermined = 0
    with ProcessPoolExecutor() as pool:
        seeds = range(options.first, options.first + options.count)
        for done in as_completed([pool.submit(try_seed, seed) for seed in seeds]):
            case, found, unknown = done.result()
            failed, undetermined = failed + bool(found), undetermined + bool(unknown)
            for fault in found:
                print(f"seed {case.seed}, {case.family} on {case.channel}: {fault}", flush=True)
    print(f"{undetermined} have a MAP threshold that is marked as not determined")
    print(f"{options.count - failed} passed, {failed} failed")
    sys.exit(bool(failed))


if __name__ == "__main__":
    main()
