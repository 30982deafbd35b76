PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python envs/install.py
# Each core has a process of its own, so threads would only get in the way.
PYTEST := OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 $(BIN)/pytest --numprocesses auto --dist loadfile
# EXAMPLE/SCENARIO: docs/images/SCENARIO.png is that scenario of examples/EXAMPLE.yaml.
PICTURES := bursts/bursts sweeps/against_loss which_code/which_code stream/stream \
  relays/relays fixed_codes/fixed_codes rare_failures/rare_failures \
  tutorial/union/union tutorial/banded/banded tutorial/journal/journal

.PHONY: all setup setup-dev check test quick lint bench bench-growth bench-release bench-tightness bench-calibration record schema same-counts pictures clean

all: setup
	$(BIN)/rlnc-multicast run

setup: .venv/installed
setup-dev: .venv/installed-dev

.venv/installed: envs/requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: run make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(INSTALL) --requirement envs/requirements.txt
	$(INSTALL) --no-deps --no-build-isolation --editable .
	touch $@

.venv/installed-dev: .venv/installed envs/requirements-dev.txt
	$(INSTALL) --requirement envs/requirements-dev.txt
	touch $@

check: setup
	$(BIN)/rlnc-multicast run all check

test: lint
	$(PYTEST)

quick: setup-dev
	$(PYTEST) -m "not slow"

lint: setup-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	PATH="$$PWD/$(BIN):$$PATH" snakefmt --check Snakefile workflow benchmarks/idle.smk
	$(BIN)/snakemake --lint

bench: setup
	OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 $(BIN)/python -m benchmarks.peers

bench-growth: setup
	OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 $(BIN)/python -m benchmarks.growth

bench-release: setup
	OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 $(BIN)/python -m benchmarks.release

bench-tightness: setup
	OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 $(BIN)/python -m benchmarks.tightness

bench-calibration: setup
	OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 $(BIN)/python -m benchmarks.calibration

# Accept the current results as the record that `check` compares with.
record: all
	$(BIN)/python -m rlnc_multicast._tables.record results/points.parquet

schema: setup
	$(BIN)/python -m rlnc_multicast._config.schema

# Let this code share simulations with earlier code, once it has given the same counts. Until it is
# listed it reads no shard but its own, so `check` is a real one.
same-counts: setup-dev
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest tests/simulation/test_released.py
	$(BIN)/rlnc-multicast run check
	$(BIN)/python -m rlnc_multicast._pipeline.shards

pictures: setup
	set -e; for picture in $(PICTURES); do \
	  example=$${picture%/*}; png=$${picture##*/}.png; \
	  $(BIN)/rlnc-multicast run examples/$$example.yaml --directory build/$$example; \
	  $(BIN)/python docs/images/shrink.py build/$$example/figures/$$png docs/images/$$png; \
	done

clean:
	rm -rf .snakemake logs results/cache
