#!/usr/bin/env bash
# Install the lowest version of every dependency that pyproject.toml allows, and use every stage.
set -euo pipefail
project=$(realpath "$(dirname "$0")/../..")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

"$project/.venv/bin/python" -m venv environment
export PATH="$work/environment/bin:$PATH"
python - "$project/pyproject.toml" >oldest.txt <<'PINS'
import re, sys, tomllib

with open(sys.argv[1], "rb") as file:
    project = tomllib.load(file)["project"]
for line in project["dependencies"] + project["optional-dependencies"]["cluster"]:
    print("==".join(re.match(r"([\w-]+).*?>=([\d.]+)", line).groups()))
PINS
pip install --disable-pip-version-check --constraint oldest.txt "$project[cluster]" >pip.log 2>&1 ||
    { tail -n 40 pip.log; exit 1; }

ldpcstat init study
cd study
cp -r "$project"/tests/released/*/study/config .
sed -i '/figures: \(overlap\|\[\]\)$/d' config/config.yaml # so that every kind is drawn
for arguments in "--config strict=true" "--report report.html"; do
    snakemake --cores 2 $arguments >run.log 2>&1 || { tail -n 40 run.log results/logs/*.log; exit 1; }
done
ldpcstat thresholds gallager:3,1000 --channel bsc | grep 0.0000533
ldpcstat prune results
echo "Every stage works with:" $(cat ../oldest.txt)
