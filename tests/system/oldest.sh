#!/usr/bin/env bash
# Install the lowest version of every dependency that pyproject.toml allows, and use every stage.
set -euo pipefail
project=$(realpath "$(dirname "$0")/../..")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

"$project/.venv/bin/python" -m venv environment
export PATH="$work/environment/bin:$PATH"
pins() {
    python - "$project/pyproject.toml" "$@" <<'PINS'
import re, sys, tomllib

with open(sys.argv[1], "rb") as file:
    project = tomllib.load(file)["project"]
for line in project["optional-dependencies"][sys.argv[2]] if sys.argv[2:] else project["dependencies"]:
    print("==".join(re.match(r"([\w-]+).*?>=([\d.]+)", line).groups()))
PINS
}
install() {
    pip install --disable-pip-version-check "$@" >pip.log 2>&1 || { tail -n 40 pip.log; exit 1; }
}
install "$project" $(pins)

ldpcstat init study
cd study
cp -r "$project"/tests/released/*/study/config .
sed -i '/figures: \(overlap\|\[\]\)$/d' config/config.yaml # so that every kind is drawn
for arguments in "--config strict=true" "--report report.html"; do
    snakemake --cores 2 $arguments >run.log 2>&1 || { tail -n 40 run.log results/logs/*.log; exit 1; }
done
ldpcstat thresholds gallager:3,1000 --channel bsc | grep 0.0000533
ldpcstat prune results

# The Slurm plugin needs a newer NumPy than we do, so the plugins come last.
install "$project[cluster]" $(pins cluster)
for profile in slurm generic; do
    snakemake --profile workflow/profiles/$profile --dry-run >run.log 2>&1 || { tail run.log; exit 1; }
done
echo "Every stage works with:" $(pins) $(pins cluster)
