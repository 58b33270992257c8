#!/usr/bin/env bash
# Build a wheel, install it far from the checkout, and run a new study's own config with it.
set -euo pipefail
project=$(realpath "$(dirname "$0")/../..")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

"$project/.venv/bin/python" -m venv environment
export PATH="$work/environment/bin:$PATH"
pip wheel --quiet --disable-pip-version-check --no-deps --wheel-dir wheel "$project"
pip install --quiet --disable-pip-version-check wheel/*.whl

ldpcstat init "my study"
cd "my study"
snakemake --cores 16 >run.log 2>&1 || { tail -n 40 run.log; exit 1; }
snakemake --report report.html >report.log 2>&1 || { tail -n 40 report.log; exit 1; }
python - <<'CHECK'
import sys
from pathlib import Path

import pandas as pd

import ldpcstat

assert Path(ldpcstat.__file__).is_relative_to(sys.prefix)
assert Path(ldpcstat.__file__).with_name("py.typed").exists()
results = ldpcstat.load_results("results")
assert results.failures.empty and len(results.simulations) and len(results.population)
comparison = pd.read_csv("results/tables/comparison.csv")
assert len(comparison) == 34 and comparison.largest_difference.max() < 0.008
report = Path("report.html").read_text()
figures = list(Path("results/figures").glob("*.png"))
assert figures and all(figure.name in report for figure in figures)
print(f"The wheel reproduces the paper, with {len(figures)} figures.")
CHECK
