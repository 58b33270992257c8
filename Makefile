# make               the paper's tables and figures, in results/
# make CONFIG=FILE   another config; CORES=4 and FLAGS='--dry-run' go to Snakemake too
# make resume        finish a run that was killed
# make report        report.html, with every table and figure
# make docs          the manual, in site/
# make pictures      the manual's pictures; CODES=FOLDER has the standards' matrices, and
#                    CURVES=FILE their published error rates
# make test          also: lint, test-manual, test-wheel, test-slurm, test-oldest, test-random,
#                    test-differential, test-waterfalls, fit-waterfalls, test-curves, test-floors,
#                    bench

PYTHON ?= python3
CORES ?= all
BIN := .venv/bin
LOG := .venv/install.log
PIP = $(BIN)/python -m pip install --disable-pip-version-check --editable
LOGGED = >$(LOG) 2>&1 || { cat $(LOG); exit 1; }
# Checks take the standards' tables from LDPCSTAT_TABLES, the cache or a wheel, and from no other host.
test fit-waterfalls bench: export LDPCSTAT_MIRROR = off
test-%: export LDPCSTAT_MIRROR = off
export CONFIG DE_SIM CODES CURVES XDSOPL PEG SIONNA DIST_M4RI REFERENCES
# Without FLAGS, only Snakemake's progress and errors are shown. Its log has the rest.
RUNNER = $(if $(FLAGS),snakemake,ldpcstat.pipeline.console)
SNAKEMAKE = $(BIN)/python -m $(RUNNER) --cores $(CORES) $(FLAGS) $${CONFIG:+--config "file=$$CONFIG"}

.PHONY: all resume report docs pictures test lint test-manual test-wheel test-slurm test-oldest \
	test-random test-differential test-waterfalls fit-waterfalls test-curves test-floors bench

all: .venv/base
	@$(SNAKEMAKE)

resume: .venv/base
	@$(SNAKEMAKE) --unlock
	@$(SNAKEMAKE) --rerun-incomplete

report: all
	@$(SNAKEMAKE) --report report.html --report-stylesheet workflow/report.css

docs: .venv/docs
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict

pictures: .venv/base
	OMP_NUM_THREADS=1 PYTHONPATH=tests $(BIN)/python docs/tools/pictures.py $(ONLY)

test: .venv/dev
	$(BIN)/python -m ldpcstat.pipeline.job compile
	OMP_NUM_THREADS=1 $(BIN)/python -m pytest -q -n auto --maxprocesses 4 --dist loadfile

lint: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint

test-manual: .venv/dev
	OMP_NUM_THREADS=1 PYTHONPATH=tests $(BIN)/python -m manual $(FLAGS)

test-wheel: .venv/dev
	tests/system/wheel.sh

test-slurm: .venv/cluster
	tests/system/slurm.sh

test-oldest: .venv/base
	tests/system/oldest.sh

test-random: .venv/dev
	OMP_NUM_THREADS=1 PYTHONPATH=tests $(BIN)/python -m crosscheck $(FLAGS)

test-differential: .venv/dev
	OMP_NUM_THREADS=1 PYTHONPATH=tests $(BIN)/python -m differential $(FLAGS)

test-waterfalls: .venv/dev
	OMP_NUM_THREADS=1 PYTHONPATH=tests $(BIN)/python -m waterfalls $(FLAGS)

fit-waterfalls: .venv/dev
	OMP_NUM_THREADS=1 PYTHONPATH=tests $(BIN)/python -m waterfalls.fit $(FLAGS)

test-floors: .venv/dev
	OMP_NUM_THREADS=1 PYTHONPATH=tests $(BIN)/python -m floors $(FLAGS)

test-curves: .venv/dev
	OMP_NUM_THREADS=1 PYTHONPATH=tests $(BIN)/python -m curves $(FLAGS)

bench: .venv/dev
	OMP_NUM_THREADS=1 PYTHONPATH=tests $(BIN)/python -m benchmarks $(ONLY)

.venv/base: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed; name one with PYTHON=")'
	$(PYTHON) -m venv .venv
	$(PIP) . $(LOGGED)
	$(BIN)/python -m compileall -q ldpcstat
	@touch $@

.venv/dev .venv/docs .venv/cluster: .venv/base
	$(PIP) '.[$(@F)]' $(LOGGED)
	@touch $@
