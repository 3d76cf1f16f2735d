# Each target sets up .venv first, with uv if it is there and otherwise with pip.
PYTHON ?= python3
BIN := .venv/bin

ifneq ($(shell command -v uv),)
CREATE := uv venv --quiet --python $(PYTHON) .venv
INSTALL := uv pip install --quiet --compile-bytecode --python $(BIN)/python --constraint constraints.txt
else
CREATE := $(PYTHON) -m venv .venv
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt
endif

# Two processes with several BLAS threads each only get in each other's way.
PYTEST := OMP_NUM_THREADS=1 $(BIN)/pytest --dist loadgroup --no-loadscope-reorder

.PHONY: install demo test test-slow test-all test-lowest lint generate

install: .venv/.installed

demo: .venv/.installed
	$(BIN)/pd-pipeline demo demo

test: .venv/.installed-dev
	$(PYTEST) --numprocesses 2 -m "not slow"

# Whole runs, servers, browsers, kills, installs and real data.
# These often wait for a server, so a third process keeps two cores busy.
test-slow: .venv/.installed-dev
	$(PYTEST) --numprocesses 3 -m "slow and not long"

# Run this after a change to the EDF or to how files are stored.
test-all: test test-slow
	$(PYTEST) --numprocesses 2 -m long

# The quick tests on the oldest libraries that pyproject.toml allows. Run it when a bound or an import changes.
test-lowest:
	$(PYTHON) -m venv --clear .venv/lowest
	sed -n '/^dependencies/,/^]/s/.*"\(.*\)>=\([^,"]*\).*/\1==\2/p' pyproject.toml > .venv/lowest/bounds.txt
	.venv/lowest/bin/python -m pip install --quiet --constraint .venv/lowest/bounds.txt --editable ".[dev]"
	OMP_NUM_THREADS=1 .venv/lowest/bin/pytest --dist loadgroup --numprocesses 2 -m "not slow"

lint: .venv/.installed-dev .venv/.installed-celery
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo
	$(BIN)/sqlfluff lint --processes 2 sql

# Rewrites the files that derive from the declarations of tables and settings.
generate: .venv/.installed
	$(BIN)/python scripts/generate.py

$(BIN)/python:
	$(CREATE)

.venv/.installed: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing into .venv; the first time takes a few minutes."
	$(INSTALL) --editable .
	@touch $@

# An extra, such as .venv/.installed-benchmarks.
.venv/.installed-%: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing the extra $* into .venv; the first time takes a few minutes."
	$(INSTALL) --editable ".[$*]"
	@touch $@ .venv/.installed
