PYTHON ?= python3
SEED ?= 1
BIN := .venv/bin
COMPILED := .venv-compiled
LOWEST := .venv-lowest
# With PYTHONSAFEPATH, `python -m` does not take onparity from this folder.
RUN_COMPILED := ONPARITY_BUILD=compiled PYTHONSAFEPATH=1 PYTHONPATH= $(COMPILED)/bin/python
PYTEST_FLAGS := -q -n 2 --dist loadfile

# Only what is under $(COMPILED) compiles, whatever the caller's environment says.
export ONPARITY_BUILD := interpreted

.PHONY: install demo test compiled test-compiled test-lowest lint faults bench soak lock always

install: .venv/.runs
	@echo "onparity is installed. To put it on your path: . $(BIN)/activate"

# DEMO="--seconds 3600" keeps it running for an hour.
demo: .venv/.runs
	$(BIN)/onparity demo $(DEMO)

# TESTS="tests/core -x" goes to pytest, and TESTS="-m slow" runs those that this leaves out.
test: .venv/.tests
	$(BIN)/pytest $(PYTEST_FLAGS) -m 'not slow' $(TESTS)

compiled: $(COMPILED)/.built

# Left to itself, pytest would put this folder ahead of the install.
test-compiled: compiled
	$(RUN_COMPILED) -m pytest $(PYTEST_FLAGS) -o pythonpath= --import-mode=append $(TESTS)

# Each direct dependency at the lowest version that pyproject.toml allows, and the rest at their latest.
test-lowest: $(LOWEST)/.tests
	$(LOWEST)/bin/pytest $(PYTEST_FLAGS) $(TESTS)

lint: .venv/.tests
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The fault tests at length: in one process, then on real ones. SEED=7 tries other faults.
faults: .venv/.tests
	ONPARITY_STORM_FAULTS=10000 ONPARITY_FAULT_SEED=$(SEED) $(BIN)/pytest -q -s --timeout 1800 tests/faults/test_storm.py
	ONPARITY_FAULTS=200 ONPARITY_FAULT_SEED=$(SEED) $(BIN)/pytest -q -s --timeout 1800 tests/faults/test_faults.py
	$(BIN)/pytest -q tests/faults/test_long_steps.py

# BENCH="--only orders --repeats 5" picks among them. BENCH="--scale 0.02" is a quick trial.
bench: .release/.installed compiled $(COMPILED)/.peers
	$(RUN_COMPILED) -m benchmarks $(BENCH)

soak: compiled
	$(RUN_COMPILED) -m benchmarks.soak

# Rewrites the lock file from pyproject.toml. Needs uv.
lock:
	uv pip compile pyproject.toml --extra dev --universal --python-version 3.11 \
		--no-header --no-annotate --quiet -o requirements.lock

$(BIN)/pip $(COMPILED)/bin/pip $(LOWEST)/bin/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "onparity needs Python 3.11+")'
	$(PYTHON) -m venv $(@:/bin/pip=)

.venv/.runs: pyproject.toml requirements.lock | $(BIN)/pip
	@echo "Installing onparity and what it needs in .venv. This takes about a minute, once."
	$(BIN)/pip install -c requirements.lock -e .
	@touch $@

.venv/.tests: pyproject.toml requirements.lock | $(BIN)/pip
	@echo "Installing what the tests need in .venv. This takes a minute or two, once."
	$(BIN)/pip install --quiet -c requirements.lock -e '.[dev]'
	@touch $@ .venv/.runs

$(LOWEST)/.tests: pyproject.toml building/lowest.py | $(LOWEST)/bin/pip
	$(LOWEST)/bin/python -m building.lowest > $(LOWEST)/constraints.txt
	$(LOWEST)/bin/pip install --quiet -c $(LOWEST)/constraints.txt -e '.[dev]'
	@touch $@

# Rewritten only when it differs. Unlike the files' times, it shows a file that was removed.
$(COMPILED)/.sources: always | $(COMPILED)/bin/pip
	@find pyproject.toml requirements.lock building onparity services shared \
		-name __pycache__ -prune -o -type f -exec cksum {} + | sort > $@.new
	@cmp -s $@.new $@ && rm $@.new || mv $@.new $@

# The .pth file makes `benchmarks` and `tests` importable, and comes after the install on the path.
$(COMPILED)/.built: $(COMPILED)/.sources
	@echo "Compiling onparity into $(COMPILED). This takes a few minutes."
	$(RUN_COMPILED) -m pip install --quiet -c requirements.lock '.[dev]'
	@pwd > "$$(echo $(COMPILED)/lib/python*/site-packages)/checkout.pth"
	@touch $@

$(COMPILED)/.peers: benchmarks/requirements.txt | $(COMPILED)/.built
	$(COMPILED)/bin/pip install --quiet -r $<
	@touch $@

# The benchmarks' baseline: an earlier release, from the history, compiled, with the packages that
# it locked. `make bench RELEASE=main` measures against another commit.
RELEASE := c6dcfec

# Rewritten only when it differs, so that only another commit is compiled again.
.release/.commit: always
	@mkdir -p .release
	@git rev-parse --quiet --verify --short=7 '$(RELEASE)^{commit}' > $@.new || { \
		echo "make bench measures against commit $(RELEASE), which is not in this history." \
			"Use a full clone, or run 'git fetch --unshallow'." >&2; exit 1; }
	@cmp -s $@.new $@ && rm $@.new || mv $@.new $@

.release/.installed: .release/.commit
	@echo "Compiling $(RELEASE) into .release. This takes a few minutes, once."
	rm -rf .release/source .release/.venv && mkdir .release/source
	git archive $$(cat $<) | tar -x -C .release/source
	$(PYTHON) -m venv .release/.venv
	ONPARITY_BUILD=compiled PYTHONPATH= .release/.venv/bin/pip install --quiet \
		-c .release/source/requirements.lock .release/source
	@touch $@
