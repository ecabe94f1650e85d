PYTHON ?= python3
SEED ?= 1
BIN := .venv/bin

.PHONY: demo test lint faults bench soak lock

demo: .venv/.runs
	$(BIN)/onparity demo

test: .venv/.tests
	$(BIN)/pytest -q -n 2 --dist loadfile

lint: .venv/.tests
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The fault test at length. SEED=7 tries other faults.
faults: .venv/.tests
	ONPARITY_FAULTS=200 ONPARITY_FAULT_SEED=$(SEED) $(BIN)/pytest -q -s --timeout 1800 tests/faults/test_faults.py

# BENCH="--only book --repeats 5" picks among them.
bench: .venv/.peers
	$(BIN)/python -m benchmarks $(BENCH)

soak: .venv/.runs
	$(BIN)/python -m benchmarks.soak

# Rewrites the lock file from pyproject.toml. Needs uv.
lock:
	uv pip compile pyproject.toml --extra dev --universal --python-version 3.11 \
		--no-header --no-annotate --quiet -o requirements.lock

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "onparity needs Python 3.11+")'
	$(PYTHON) -m venv .venv

.venv/.runs: pyproject.toml requirements.lock | $(BIN)/pip
	$(BIN)/pip install --quiet -c requirements.lock -e .
	@touch $@

.venv/.tests: pyproject.toml requirements.lock | $(BIN)/pip
	$(BIN)/pip install --quiet -c requirements.lock -e '.[dev]'
	@touch $@ .venv/.runs

.venv/.peers: benchmarks/requirements.txt .venv/.tests
	$(BIN)/pip install --quiet -r $<
	@touch $@
