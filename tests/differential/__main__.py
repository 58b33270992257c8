"""`make test-differential`: one answer, however it is asked. See docs/contributing.md."""

import argparse
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor, as_completed

from differential.batch import CHECKS, NO_CLAIM, judge
from differential.floors import CONFIRMED, UNCONFIRMED


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=2000)
    parser.add_argument("--batch", type=int, default=200, help="the cases in one sweep")
    parser.add_argument("--jobs", type=int, help="batches at once; by default one a core")
    parser.add_argument("--checks", nargs="+", choices=CHECKS, default=CHECKS)
    options = parser.parse_args()
    seeds = range(options.first, options.first + options.count)
    failed, refused = 0, Counter()
    with ProcessPoolExecutor(options.jobs) as pool:
        batches = [
            pool.submit(judge, seeds[start:][: options.batch], 1 + number % 2, options.checks)
            for number, start in enumerate(range(0, len(seeds), options.batch))
        ]
        for done, batch in enumerate(as_completed(batches), start=1):
            for verdict in batch.result().values():
                failed += bool(verdict.faults)
                refused.update(verdict.refused)
                for fault in verdict.faults:
                    print(fault[:1500])
            print(f"{done} of {len(batches)} batches done", flush=True)
    print(f"{refused.pop(NO_CLAIM, 0) / len(seeds):.1%} warn that they hold at no real length")
    confirmed, doubted = refused.pop(CONFIRMED, 0), refused.pop(UNCONFIRMED, 0)
    print(f"{confirmed} of {confirmed + doubted} floors were confirmed")
    for kind, count in refused.most_common():
        print(f"{count / len(seeds):.1%} were refused, and mended as advised: {kind}")
    print(f"{len(seeds) - failed} passed, {failed} failed")
    sys.exit(bool(failed) or doubted > max(confirmed / 9, 2))


if __name__ == "__main__":
    main()
