PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed

.PHONY: all setup check test lint bench bench-growth record clean

all: setup
	$(BIN)/snakemake --cores all

setup: $(INSTALLED)

$(INSTALLED): envs/requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: run make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --requirement envs/requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation --editable .
	touch $@

check: setup
	$(BIN)/snakemake --cores all all check

test: lint
	$(BIN)/pytest

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	PATH="$$PWD/$(BIN):$$PATH" snakefmt --check Snakefile workflow benchmarks/idle.smk
	$(BIN)/snakemake --lint

bench: setup
	OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 $(BIN)/python -m benchmarks.peers

bench-growth: setup
	OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 $(BIN)/python -m benchmarks.growth

# Accept the current results as the record that `check` compares with.
record: all
	$(BIN)/python -m rlnc_multicast._tables.record results/points.parquet

clean:
	rm -rf .snakemake logs results/cache
