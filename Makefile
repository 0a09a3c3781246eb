PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable

.PHONY: demo test lint docs bench

demo: .venv/base.installed
	$(BIN)/deltakw demo

test: .venv/test.installed
	$(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder

lint: .venv/dev.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy

docs: .venv/base.installed
	$(BIN)/python docs/generate.py

bench: .venv/bench.installed
	$(BIN)/python -m benchmarks.weekly
	$(BIN)/python -m benchmarks.public_files
	$(BIN)/python -m benchmarks.adaptive
	$(BIN)/python -m benchmarks.assessment
	$(BIN)/python -m benchmarks.batteries
	$(BIN)/python -m benchmarks.simulation
	$(BIN)/python -m benchmarks.year
	$(BIN)/python -m benchmarks.crashes

$(BIN)/python:
	@$(PYTHON) -c 'import sys; v = sys.version_info; sys.exit(not (3, 11) <= v < (3, 14) and "deltakw needs Python 3.11, 3.12 or 3.13, and this is %d.%d. Name another, as in: make PYTHON=python3.13" % v[:2])'
	$(PYTHON) -m venv .venv

.venv/base.installed: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing into .venv; this takes a few minutes the first time."
	$(INSTALL) .
	touch $@

.venv/%.installed: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing into .venv; this takes a few minutes the first time."
	$(INSTALL) ".[$*]"
	touch .venv/base.installed $@
