"""`make test-floors REFERENCES=FOLDER`: published distances, trapping sets and error floors.

The folder has `reference/` with floors.csv, distances.csv and trapping-sets.csv, and matrices at
the paths that those tables give. Everything runs with its default budget.
"""

import argparse
import os
import sys
import time
from itertools import groupby
from pathlib import Path

from support import rows_of

import ldpcstat

FACTOR = 1.5


def by_file(table):
    return ((file, list(rows)) for file, rows in groupby(rows_of(table), lambda row: row["file"]))


def floors(folder):
    for row in rows_of(folder / "reference" / "floors.csv"):
        level = {key: float(row[key]) for key in ("noise", "ebn0") if row[key]}
        decoding = {key: row[key] for key in ("decoder", "schedule")}
        found = ldpcstat.floor(
            folder / row["file"],
            row["channel"],
            iterations=int(row["iterations"]),
            **level,
            **decoding,
        )
        rate = found.message_fer if row["bits"] == "message" else found.fer
        ratio = rate / float(row["fer"])
        text = f"{rate:.3g} ± {found.fer_error / found.fer:.0%}, {ratio:.2f} of the published rate"
        yield f"{row['file']}: {text}", found.confirmed and 1 / FACTOR < ratio < FACTOR


def distances(folder):
    for file, rows in by_file(folder / "reference" / "distances.csv"):
        found = ldpcstat.distance(folder / file)
        for row in rows:
            ours = found.distance, found.multiplicity, found.lower_bound
            if row["kind"] != "codeword":
                ours = found.stopping_size, found.stopping_multiplicity, found.stopping_lower_bound
            size, count = int(row["size"]), int(row["count"])
            is_enough = ours[1] == count if row["status"] == "exact" else ours[1] >= count
            text = "{1} of size {0}, none below {2}".format(*ours)
            yield f"{file}, {row['kind']}s: {text}", ours[0] == size and is_enough


def trapping_sets(folder):
    for file, rows in by_file(folder / "reference" / "trapping-sets.csv"):
        limits = (max(int(row[key]) for row in rows) for key in ("size", "unsatisfied"))
        found = ldpcstat.trapping_sets(folder / file, *limits)
        classes = {(str(it.size), str(it.unsatisfied)): it for it in found.classes if it.complete}
        holds = []
        for row in rows:
            ours = classes.get((row["size"], row["unsatisfied"]))
            absorbing = ("", str(ours and ours.fully_absorbing))
            is_counted = ours and str(ours.count) == row["leafless_elementary"]
            holds.append(bool(is_counted) and row["fully_absorbing"] in absorbing)
        yield f"{file}: {sum(holds)} of {len(rows)} classes", all(holds)


def main():
    parts = {part.__name__: part for part in (floors, distances, trapping_sets)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts)
    only = parser.parse_args().only
    folder = Path(os.environ.get("REFERENCES") or "-")
    if not (folder / "reference").is_dir():
        parser.error("set REFERENCES to the folder with the published tables and matrices")
    missed, start = 0, time.perf_counter()
    for name in [only] if only else parts:
        for text, holds in parts[name](folder):
            taken, start = time.perf_counter() - start, time.perf_counter()
            print(f"{text} ({taken:.0f} s)", "" if holds else "MISSED", flush=True)
            missed += not holds
    sys.exit(1 if missed else 0)


if __name__ == "__main__":
    main()
